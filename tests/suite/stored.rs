//! What users stored in each version of a format must go on opening. The files in `tests/stored` are never rewritten.

use crate::common::*;

#[test]
fn version_1_of_tables_certificates_models_and_split_folders() {
    let run = |command: &str| {
        let script = format!("cd '{}' && soq {command}", project("tests/stored/1").display());
        Folder::with(&[]).shell(&script).exits(0).out
    };
    assert!(run("decode formula.qdimacs answer").contains("n = 700"));
    assert!(run("join jobs").contains("n = 700"));
    assert!(run("verify formula.qcir --certificate strategy.aag").starts_with("VERIFIED"));
    assert_eq!(run("check source.soq --model model"), "This is a model.\n");
}

fn copy_of(stored: &str) -> Folder {
    let folder = Folder::with(&[]);
    folder.shell(&format!("cp -r '{}'/* .", project("tests/stored").join(stored).display())).exits(0);
    folder
}

#[test]
fn a_stored_certificate_verifies_against_its_specification_and_can_be_renewed() {
    let folder = copy_of("1");
    assert!(folder.soq("verify source.soq --certificate strategy.aag").exits(0).out.starts_with("VERIFIED"));
    folder.soq("verify source.soq --certificate strategy.aag --renew new.aag").exits(0);
    assert!(folder.soq("verify source.soq --certificate new.aag").exits(0).out.starts_with("VERIFIED"));
}

#[test]
fn a_certificate_of_another_grounding_is_renewed_with_its_options_and_verdict() {
    let folder = copy_of("1-regrounded");
    let (verify, old) = ("verify source.soq --certificate strategy.aag", folder.read("strategy.aag"));
    folder.soq(verify).refuses("grounds it differently");
    folder.soq(&format!("{verify} --renew strategy.aag")).refuses("will not be written over");
    folder.soq(&format!("{verify} --renew source.soq")).refuses("will not be written over");
    folder.soq(&format!("{verify} --renew new.aag -c n=1")).refuses("is true, but this one is false");
    assert!(!folder.path("new.aag").exists());
    folder.soq(&format!("{verify} --renew new.aag")).exits(0);
    let verified = folder.soq("verify source.soq --certificate new.aag").exits(0).out;
    assert_eq!(verified, "VERIFIED\nThe strategy wins, so the formula is true.\nThis is for n = 30.\n");
    assert_eq!(folder.read("strategy.aag"), old);
}

#[test]
fn the_gallery_of_the_first_release_has_its_answers_and_draws_no_warning() {
    let folder = copy_of("1-gallery");
    folder.shell(&format!("cp -r '{}' .", project("examples/data").display())).exits(0);
    let instances = folder.read("instances.tsv");
    assert!(instances.lines().count() >= 19);
    for line in instances.lines() {
        let [example, holds, fails] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        for (arguments, verdict) in [(holds, "SATISFIABLE"), (fails, "UNSATISFIABLE")] {
            let ran = folder.soq(&format!("solve {example} {arguments}")).exits(0);
            assert!(ran.out.starts_with(verdict) && !ran.err.contains("warning"), "{example} {arguments} {ran:?}");
        }
    }
}

#[test]
fn version_2_of_tables_and_a_model_in_json() {
    let folder = copy_of("2");
    let model = "SATISFIABLE\nrebate = {tea -> 0.25}\nshelf = {tea -> top; jam -> \"low down\"}\n";
    assert_eq!(folder.soq("decode formula.qdimacs answer").exits(0).out, model);
    assert_eq!(folder.soq("check source.soq --model model.json").exits(0).out, "This is a model.\n");
}

#[test]
fn version_2_of_split_folders_joins_and_resumes() {
    let folder = copy_of("split-2");
    assert_eq!(folder.soq("join count").exits(0).out, "3\n");
    assert_eq!(folder.soq("join optimum --pending").exits(0).out, "2\n");
    assert!(folder.soq("join optimum").exits(0).out.contains("(not proved optimal)"));
    folder.soq("job optimum 2").exits(0);
    assert!(folder.soq("join optimum").exits(0).out.contains("# objective: 5.5 (optimal)\ntake = {tea; "));
    folder.shell("rm count/*.out; for part in 1 2 3; do soq job count $part; done").exits(0);
    assert_eq!(folder.soq("join count").exits(0).out, "3\n");
}

#[test]
fn a_split_folder_of_version_1_is_resumed_by_jobs() {
    let folder = copy_of("1");
    folder.shell("rm jobs/*.out; soq job jobs 1 && soq job jobs 2").exits(0);
    assert!(folder.soq("join jobs").exits(0).out.contains("n = 700"));
}
