//! External solvers, and decoding what they print.

use crate::common::*;

/// Its one model has p and r true, and q false; its variables are numbered in that order.
const ONE_MODEL: &str = "p, q, r :: ()\np | q | r.\np | q.\n~q | ~p.\n~q | p.\nr | q.\n";

#[test]
fn each_solver_dialect_decodes_and_a_partial_assignment_is_completed() {
    let folder = Folder::with(&[("one.soq", ONE_MODEL)]);
    let expected = folder.soq("solve one.soq").out;
    for formula in ["f.qdimacs", "f.qcir"] {
        folder.soq(&format!("ground one.soq --no-bounds -o {formula}")).exits(0);
        for answer in [
            "s cnf 1 3 5\nV 1 0\nV -2 0\nV 3 0\n",
            "s cnf 1 3 5\nV -2 0\n",
            "SAT\nv 1 -2 3 0\n",
            "V 1 -2 3 0\nr SAT\n",
            "c banner\ns cnf 1\nv +1 -2 +3\n",
            "s cnf 1\nV  +1 -2 +3\n",
            "s SATISFIABLE\nv 1 -2\nv 3 0\n",
            "SAT\n",
            "c unsat\nc Satisfiable\n",
            "c Unknown\ns cnf 1 3 5\n",
        ] {
            folder.write("answer", answer);
            assert_eq!(folder.soq(&format!("decode {formula} answer")).exits(0).out, expected, "{answer}");
        }
    }
    for (answer, why) in
        [("s cnf 1 3 5\nV 2 0\n", "does not win"), ("hello\n", "no verdict"), ("SAT\nv 99 0\n", "no variable")]
    {
        folder.write("answer", answer);
        folder.soq("decode f.qdimacs answer").refuses(why);
    }
    for (answer, code, verdict) in [
        ("s cnf -1 3 5\n", 3, "UNKNOWN\n"),
        ("c UNKNOWN\n", 3, "UNKNOWN\n"),
        ("c Unsatisfiable\n", 0, "UNSATISFIABLE\n"),
    ] {
        folder.write("answer", answer);
        assert_eq!(folder.soq("decode f.qdimacs answer").exits(code).out, verdict);
    }
}

#[test]
fn a_solver_that_says_it_gives_up_means_unknown() {
    let folder = Folder::with(&[("one.soq", ONE_MODEL)]);
    for script in ["echo 'c UNKNOWN'; echo 'c exit 0'", "echo 'c Unknown'; exit 30", "echo 's INDETERMINATE'; exit 15"]
    {
        folder.write("solver", script);
        assert_eq!(folder.soq("solve one.soq --no-bounds --solver 'sh solver'").exits(3).out, "UNKNOWN\n");
    }
}

#[test]
#[ignore = "needs CaDiCaL"]
fn a_wrapped_sat_solver_gets_dimacs() {
    let folder = Folder::with(&[
        ("one.soq", ONE_MODEL),
        ("two.soq", "p :: ()\nforall q :: () : exists r :: () : p & (q <=> r)."),
    ]);
    let flags = "--no-bounds --solver 'env cadical' --solver-format dimacs -n 0";
    assert_eq!(folder.soq(&format!("solve one.soq {flags}")).exits(0).out, folder.soq("solve one.soq -n 0").out);
    folder.soq(&format!("solve two.soq {flags}")).refuses("universal variables");
}

#[test]
fn a_solver_that_fails_gives_no_answer_and_leaves_no_file() {
    let folder = Folder::with(&[("one.soq", ONE_MODEL), ("tmp/keep", "")]);
    for script in [
        "kill -SEGV $$",
        "echo rubbish",
        "echo 's cnf 1 3 5'; exit 20",
        "echo 's cnf 1 3 5'; echo 'V x'; exit 10",
        "exit 7",
    ] {
        folder.write("solver", script);
        let ran = folder.shell("TMPDIR=tmp soq solve one.soq --no-bounds --solver 'sh solver'");
        assert!(
            matches!(ran.code, Some(1 | 3)) && !ran.out.contains("SATISFIABLE") && !ran.err.is_empty(),
            "{script}: {ran:?}"
        );
    }
    folder.shell("TMPDIR=tmp soq solve one.soq --no-bounds --solver './absent; touch hacked'").refuses("absent");
    assert_eq!((files_under(&folder.path("tmp")).len(), folder.path("hacked").exists()), (1, false));
}

#[test]
#[cfg(target_os = "linux")]
fn a_time_limit_ends_the_solver_and_its_children() {
    let folder =
        Folder::with(&[("one.soq", ONE_MODEL), ("tmp/keep", ""), ("solver", "sleep 600 & echo $! > pid; wait")]);
    folder.shell("TMPDIR=tmp soq solve one.soq --no-bounds --solver 'sh solver' --time-limit 1").exits(3);
    let is_gone = || {
        std::fs::read_to_string(format!("/proc/{}/stat", folder.read("pid").trim()))
            .map_or(true, |stat| stat.contains(") Z"))
    };
    wait_until(is_gone);
    assert_eq!(files_under(&folder.path("tmp")).len(), 1);
}
