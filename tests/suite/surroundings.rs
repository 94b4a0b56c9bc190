//! Among other tools: their descriptors and links, their signals, and the limits that they set.

use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use crate::common::*;

const SMALL: &str = "p, q :: ()\np | q.\n";

fn names_in(folder: &Folder, inner: &str) -> Vec<String> {
    let entries = std::fs::read_dir(folder.path(inner)).unwrap();
    entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned()).collect()
}

#[test]
fn a_descriptor_is_written_where_it_stands() {
    let folder = Folder::with(&[("a.soq", SMALL)]);
    let formula = folder.soq("ground a.soq").out;
    for script in [
        "echo before > log; soq ground a.soq -o /dev/stdout >> log; echo after >> log",
        "{ echo before; soq ground a.soq -o /dev/stdout; echo after; } > log",
        "{ echo before; soq ground a.soq -o log; echo after; } > log",
        "{ echo before >&2; soq ground a.soq -o /dev/stderr; echo after >&2; } 2> log",
        "{ echo before >&5; soq ground a.soq -o /dev/fd/5; } 5> log; echo after >> log",
        "ln -s /dev/fd/5 link; { echo before >&5; soq ground a.soq -o link; echo after >&5; } 5>> log",
        "mkfifo pipe; soq ground a.soq -o pipe & { echo before; cat pipe; echo after; } > log",
    ] {
        folder.shell(&format!("rm -f log; {script}")).exits(0);
        assert_eq!(folder.read("log"), format!("before\n{formula}after\n"), "{script}");
    }
    folder.shell("soq solve a.soq --certificate /dev/stdout > log").exits(0);
    assert!(folder.read("log").starts_with("aag ") && folder.read("log").contains("\nSATISFIABLE\np = "));
    folder.soq("ground a.soq -o /dev/fd/77").refuses("cannot write /dev/fd/77");
}

#[test]
fn links_are_followed_and_stay() {
    let folder = Folder::with(&[("a.soq", SMALL), ("inner/old", "")]);
    let links = "ln -s new inner/dangling; ln -s inner/dangling one; ln -s inner/old other; ln -s inner/made jobs";
    folder.shell(&format!("{links}; ln -s round round")).exits(0);
    for command in ["ground a.soq -o one", "ground a.soq -o other", "split a.soq --parts 2 -o jobs/"] {
        folder.soq(command).exits(0);
    }
    assert!(["one", "other", "jobs", "inner/dangling"].iter().all(|name| folder.path(name).is_symlink()));
    assert!(["inner/new", "inner/old"].iter().all(|name| folder.read(name).contains("p cnf")));
    assert!(folder.path("inner/made/manifest.json").exists());
    folder.soq("ground a.soq -o round").refuses("circle");
}

#[test]
fn split_fills_an_empty_folder_and_leaves_it_itself() {
    let folder = Folder::with(&[("a.soq", SMALL), ("file", "")]);
    let identity = || folder.path("jobs").metadata().map(|own| (own.ino(), own.permissions().mode())).unwrap();
    folder.shell("mkdir -m 2750 jobs").exits(0);
    let before = identity();
    folder.shell("cd jobs; ulimit -f 0; soq split ../a.soq --parts 2 -o .").refuses("cannot write");
    assert!(names_in(&folder, "jobs").is_empty());
    folder.shell("cd jobs; soq split ../a.soq --parts 2 -o . && test -f manifest.json").exits(0);
    assert_eq!(identity(), before);
    assert!(names_in(&folder, "jobs").iter().all(|name| !name.starts_with('.')));
    folder.soq("split a.soq --parts 2 -o file").refuses("cannot write file");
}

fn send(folder: &Folder, signal: &str, child: &Child) {
    folder.shell(&format!("kill -{signal} {}", child.id())).exits(0);
}

pub fn has_ended(process: &str) -> bool {
    std::fs::read_to_string(format!("/proc/{}/stat", process.trim())).map_or(true, |stat| stat.contains(") Z"))
}

/// `soq`, once its solver has started a child and has written that one's id to `pid`.
fn with_slow_solver(prelude: &str) -> (Folder, Child) {
    let folder = Folder::with(&[("a.soq", SMALL), ("solver", "sleep 600 & echo $! > id; mv id pid; wait")]);
    let script =
        format!("mkdir tmp; export TMPDIR=tmp; exec {prelude} soq solve a.soq --solver 'sh solver' > out 2> err");
    let child = folder.shell_command(&script).spawn().unwrap();
    wait_until(|| folder.path("pid").exists());
    assert_eq!(names_in(&folder, "tmp").len(), 1);
    (folder, child)
}

#[test]
#[cfg(target_os = "linux")]
fn no_signal_leaves_a_solver_or_its_file() {
    for signal in ["HUP", "INT", "TERM", "QUIT", "XCPU", "USR1", "USR2", "ALRM"] {
        // The tests themselves may run under `nohup`.
        let (folder, mut child) = with_slow_solver("env --default-signal");
        send(&folder, signal, &child);
        assert_eq!((child.wait().unwrap().code(), folder.read("out")), (Some(3), "UNKNOWN\n".to_owned()), "{signal}");
        wait_until(|| has_ended(&folder.read("pid")));
        assert!(names_in(&folder, "tmp").is_empty(), "{signal}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn under_nohup_a_closed_terminal_stops_nothing() {
    let (folder, mut child) = with_slow_solver("nohup");
    send(&folder, "HUP", &child);
    std::thread::sleep(std::time::Duration::from_millis(200));
    // The solver then ends with no answer, which is an error and not `UNKNOWN`.
    folder.shell("kill $(cat pid)").exits(0);
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

/// Nobody reads its models, so it cannot end in good order.
fn stuck_listing(folder: &Folder) -> Child {
    folder.write("many.soq", "type T = {1..60}\np :: (T)\nexists x :: T : p(x).");
    let mut child =
        folder.shell_command("exec soq solve many.soq -n 0").stdout(std::process::Stdio::piped()).spawn().unwrap();
    std::io::Read::read_exact(child.stdout.as_mut().unwrap(), &mut [0]).unwrap();
    child
}

#[test]
fn a_second_signal_ends_the_process_but_an_echo_does_not() {
    let folder = Folder::with(&[]);
    let child = stuck_listing(&folder);
    folder.shell(&format!("kill -TERM {0}; kill -INT {0}; kill -TERM {0}; sleep 0.3", child.id())).exits(0);
    let ran = Ran::from(child.wait_with_output().unwrap()).exits(0);
    assert!(ran.out.ends_with("and there may be more\n"));

    let mut child = stuck_listing(&folder);
    folder.shell("sleep 0.3").exits(0);
    while child.try_wait().unwrap().is_none() {
        folder.shell(&format!("kill -TERM {}; sleep 0.2", child.id()));
    }
    assert_eq!(child.wait().unwrap().signal(), Some(15));
}

#[test]
#[cfg(target_os = "linux")]
fn a_small_problem_runs_in_a_small_address_space() {
    let folder = Folder::with(&[("f.qdimacs", "p cnf 3 3\na 1 0\ne 2 3 0\n1 2 3 0\n-1 -2 3 0\n-3 1 -2 0\n")]);
    let examples = project("examples");
    for limit in ["-v 150000", "-v 300000", "-v 500000", "-d 100000"] {
        let run = |command: &str| folder.shell(&format!("ulimit {limit}; soq {command} --threads 16"));
        for engine in ["auto", "abstraction", "expansion", "search", "residual", "elimination", "diagrams", "skolem"] {
            run(&format!("solve f.qdimacs --no-preprocess --engine {engine}")).exits(10);
        }
        for example in ["queens.soq", "tic_tac_toe.soq", "bomb.soq"] {
            run(&format!("solve '{}'", examples.join(example).display())).exits(0);
        }
        run("solve f.qdimacs --max-nesting 100000").refuses("`ulimit` leaves no room");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_large_problem_stops_before_ulimit_ends_it() {
    // No forecast sees these grow.
    let folder = Folder::with(&[("a.bul", "#ground n[1..20000].\nn[X] :: #exists p(X).\nn[X], n[Y] :: p(X) | ~p(Y).")]);
    for limit in ["-v 400000", "-v 570000", "-d 300000"] {
        for command in ["soq solve a.bul", "yes c | soq solve -"] {
            let ran = folder.shell(&format!("ulimit {limit}; {command}")).exits(3);
            assert!(ran.out == "UNKNOWN\n" && ran.err.contains("memory limit"), "{limit}: {ran:?}");
        }
    }
}

#[test]
fn the_variables_of_cadical_change_nothing() {
    let folder = Folder::with(&[("f.qdimacs", "p cnf 3 3\na 1 0\ne 2 3 0\n1 2 3 0\n-1 -2 3 0\n-3 1 -2 0\n")]);
    let commands = format!(
        "soq solve '{}' --plain --threads 1 && soq solve f.qdimacs --certificate c.aag; soq verify f.qdimacs --certificate c.aag",
        project("examples/queens.soq").display()
    );
    let clean = folder.shell(&commands).exits(0).out;
    let options = "CADICAL_FACTOR=1 CADICAL_FACTORCHECK=2 CADICAL_CHECK=1 CADICAL_REVERSE=1 CADICAL_LRAT=1";
    assert_eq!(folder.shell(&format!("export {options}; {commands}")).exits(0).out, clean);
    let traced = folder.shell(&format!("export CADICAL_LIDRUP_TRACE=trace; {commands}")).exits(0).out;
    assert!(traced.starts_with("SATISFIABLE") && traced.contains("VERIFIED") && !folder.path("trace").exists());
}
