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
