//! `split` and `join`.

use crate::common::*;
use crate::oracles::formula::RandomFormula;
use crate::oracles::seeds::check;

const SOLVE_ALL: &str = "for part in jobs/part-*; do soq solve $part > $part.out; done";

/// A true and a false formula for each leading quantifier.
fn four_kinds() -> Vec<(String, bool)> {
    let text = |lead: &str, k: usize| {
        format!("type T = {{1..6}}\n{lead} count{{x :: T : p(x) | q(x)}} >= {k} & count{{x :: T : q(x)}} < 4.")
    };
    let (exists, forall) =
        ("p :: (T)\n~p(2).\nforall q :: (T) where q <= {1; 2} :", "forall p :: (T) : exists q :: (T) :");
    vec![(text(exists, 5), true), (text(exists, 6), false), (text(forall, 3), true), (text(forall, 4), false)]
}

#[test]
fn joined_answers_are_those_of_brute_force() {
    check(60, |rng, size| {
        let random = RandomFormula::random(rng, size);
        let ((name, text), truth, (leader, block)) =
            (random.file(), random.truth_after(&[]), random.blocks().remove(0));
        let folder = Folder::with(&[(name, &text)]);
        let ran =
            folder.shell(&format!("soq split {name} --parts {} -o jobs; {SOLVE_ALL}; soq join jobs", rng.usize(1..9)));
        let opening: Vec<bool> = block.iter().map(|var| ran.out.contains(&format!("V {var} 0"))).collect();
        assert_eq!(ran.code, Some(if truth { 10 } else { 20 }), "{text}{ran:?}");
        assert!(leader != truth || random.truth_after(&opening) == truth, "{text}{ran:?}");
    });
}

#[test]
fn a_needed_answer_that_is_missing_cut_short_or_foreign_is_named() {
    let folder = Folder::with(&[("f.soq", &four_kinds()[1].0)]);
    folder.shell(&format!("soq split f.soq --parts 4 -o jobs; {SOLVE_ALL}; soq join jobs")).exits(0);
    folder
        .shell("cd jobs; rm part-1.qcir.out; truncate -s -3 part-2.qcir.out; cp part-4.qcir.out part-3.qcir.out")
        .exits(0);
    let ran = folder.soq("join jobs").exits(3);
    for words in [
        "part-1.qcir has no answer",
        "part-2.qcir has an answer that is cut short",
        "part-3.qcir has an answer to another",
    ] {
        assert!(ran.out == "UNKNOWN\n" && ran.err.contains(words), "{ran:?}");
    }
    folder.soq("split f.soq --parts 2 -o jobs").refuses("not empty");
}

#[test]
#[ignore = "needs GNU parallel"]
fn parts_run_under_gnu_parallel_across_an_interruption() {
    for (text, truth) in four_kinds() {
        let folder = Folder::with(&[("f.soq", &text)]);
        folder.soq("split f.soq --parts 8 -o jobs").exits(0);
        let run = |gate: &str| {
            format!("exec parallel -j1 --joblog log --resume '{gate} soq solve {{}} > {{}}.out' ::: jobs/part-*.qcir")
        };
        // The third job hangs until the whole run is stopped.
        let mut first = folder.shell_command(&run("[ {#} != 3 ] || { touch stuck; sleep 60; };")).spawn().unwrap();
        wait_until(|| folder.path("stuck").exists());
        folder.shell(&format!("kill -TERM {}", first.id())).exits(0);
        first.wait().unwrap();
        assert!(!folder.path("jobs/part-4.qcir.out").exists());
        let early = folder.soq("join jobs").out;
        folder.shell(&run(""));
        let joined = folder.soq("join jobs").exits(0).out;
        assert!(
            joined.starts_with(if truth { "SAT" } else { "UNSAT" }) && (early == "UNKNOWN\n" || early == joined),
            "{text}{joined}"
        );
        folder.write("model", joined);
        folder.soq("check f.soq --model model").exits(i32::from(!truth));
    }
}
