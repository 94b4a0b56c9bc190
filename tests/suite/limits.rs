//! Each limit, and each fault of the surroundings. Every run is under a cap on memory and processor time.

use crate::common::*;

/// Runs one `soq` command. The caps stop a runaway; they are not measurements.
pub fn capped(folder: &Folder, arguments: &str) -> Ran {
    capped_at(4000, 60, folder, arguments)
}

pub fn capped_at(megabytes: u32, seconds: u32, folder: &Folder, arguments: &str) -> Ran {
    folder.shell(&format!("ulimit -d {megabytes}000; ulimit -t {seconds}; exec soq {arguments}"))
}

fn run(name: &str, text: &str, flags: &str) -> Ran {
    capped(&Folder::with(&[(name, text)]), &format!("solve {name} {flags}"))
}

/// In a wording that is seen neither as an injection nor as symmetric, and so is hard.
const PIGEONS: &str = "type P = {0..30}\ntype H = {1..30}\nf :: (P) -> H\nforall x, y :: P, h :: H : x + 0 < y & f(x) = h + 0 => f(y) != h.\n";
const HUGE: &str = "type T = {1..900}\np :: (T, T, T)\nforall x, y, z :: T : p(x, y, z) | p(z, y, x).\n";
const FRUITLESS: &str = "type T = {1..90000}\np :: ()\nforall x, y, z :: T : (4 * x * y + z * z) mod 4 = 3 => p.\n";

#[test]
fn nesting() {
    let nested =
        |open: &str, close: &str, depth: usize| format!("p :: ()\n{}p{}.", open.repeat(depth), close.repeat(depth));
    for (open, close) in [("(", ")"), ("~~", ""), ("p => ", ""), ("exists q :: () : q & ", ""), ("(p <=> ", ")")] {
        let deep = run("n.soq", &nested(open, close, 200_000), "");
        // What needs no brackets may be flat once it is read.
        if !close.is_empty() || deep.code != Some(0) {
            deep.refuses("--max-nesting");
        }
        run("n.soq", &nested(open, close, 2000), "").exits(0);
    }
    run("n.soq", &nested("(", ")", 20_000), "--max-nesting 30000").exits(0);
    run("n.bul", &format!("#ground p[{}a{}].", "f(".repeat(200_000), ")".repeat(200_000)), "").refuses("--max-nesting");
}

#[test]
fn domain_size_and_numbers_in_headers() {
    run("d.soq", "type T = {0; 1..9000000000}\np :: (T)\nforall x :: T : p(x).", "").refuses("--max-");
    run("d.bul", "#ground n[1..9000000000].", "").refuses("--max-");
    let folder = Folder::with(&[
        ("s.soq", "type Node\ntype Arg"),
        ("g.col", "p edge 9000000000 0\n"),
        ("g.af", "p af 9000000000\n"),
    ]);
    ["g.col", "g.af"].iter().for_each(|data| capped(&folder, &format!("solve s.soq {data}")).refuses("--max-domain"));
    // Nothing is sized by a header's word.
    run("h.qdimacs", "p cnf 2000000000 2000000000\n2000000000 0\n", "").exits(10);
    run("h.qdimacs", "p cnf 1 1\n99999999999999999999999 0\n", "").refuses("h.qdimacs:2:");
    run("h.qcir", "#QCIR-G14 99999999999\nexists(1)\noutput(1)\n", "").exits(10);
}

#[test]
fn ground_size() {
    run("g.soq", &HUGE.replace("900", "90000"), "").refuses("g.soq:3:");
    run("g.soq", HUGE, "--max-ground 100000").refuses("--max-ground");
    run("g.bul", "#ground n[1..9000].\nn[X] :: #exists p(X).\nn[X], n[Y] :: p(X) | p(Y).", "--max-ground 100000")
        .refuses("--max-ground");
}

#[test]
fn unfolding_depth() {
    let countdown = "p :: ()\ndefine d(k :: Int) := k = 0 & p | k > 0 & ~d(k - 1).\nd(100000).";
    run("u.soq", countdown, "").exits(0);
    run("u.soq", countdown, "--max-depth 1000").refuses("--max-depth");
    run("u.soq", "define d(k :: Int) := d(k + 1).\nd(0).", "").refuses("--max-depth");
    run("u.bul", "#ground n[0].\nn[X] :: #ground n[X+1].", "").refuses("u.bul:2:");
    run("u.bul", "#ground n[z].\nn[X] :: #ground n[s(X)].", "").refuses("u.bul:2:");
}

#[test]
fn rewriting_stops_on_long_and_on_doubling_chains_of_definitions() {
    let chain = |length: usize, step: &str| {
        let define =
            |at: usize| format!("define d{}(S :: (T)) := {}.\n", at + 1, step.replace("BEFORE", &format!("d{at}(S)")));
        let definitions: String = (0..length).map(define).collect();
        format!(
            "type T = {{1..3}}\np :: (T)\ndefine d0(S :: (T)) := S(1) & forall R :: (T) : S <= R => R(2).\n{definitions}\
             d{length}(p) & ~exists S :: (T) : S < p & d{length}(S).\n"
        )
    };
    for text in [chain(20_000, "S(1) & (S(3) & ~S(3) | BEFORE)"), chain(200, "(BEFORE | ~S(1)) & (BEFORE | S(1))")] {
        assert_eq!(run("c.soq", &text, "").exits(0).out, "SATISFIABLE\np = {1; 2}\n");
    }
}

#[test]
fn rewriting_is_not_quadratic_in_the_conjuncts_under_a_guard() {
    let conjuncts: Vec<String> = (1..=30_000).map(|at| format!("S({at})")).collect();
    let text = format!(
        "type T = {{1..30000}}\np :: (T)\nminimize |p|.\n~exists S :: (T) : ~S(30000) & forall x :: T : p(x) => {}.",
        conjuncts.join(" & ")
    );
    let ran = run("c.soq", &text, "--stats").exits(0);
    assert!(ran.out.contains("objective: 1 (optimal)") && ran.err.contains("`S`: least solution"), "{}", ran.err);
}

#[test]
fn decompressed_size() {
    let folder = Folder::with(&[]);
    folder.shell("yes c | head -c 30000000 | gzip -1 > z.qdimacs.gz").exits(0);
    capped(&folder, "solve z.qdimacs.gz --max-input 10").refuses("--max-input");
}

#[test]
fn a_hundred_thousand_conjuncts() {
    let conjuncts: Vec<String> = (1..=100_000).map(|at| format!("(p({at}) | ~p({}))", at + 1)).collect();
    run("c.soq", &format!("type T = {{1..100001}}\np :: (T)\n{}.", conjuncts.join(" & ")), "").exits(0);
}

#[test]
fn a_circuit_a_million_gates_deep() {
    let mut text = "#QCIR-G14\nexists(1)\nforall(2)\nexists(3)\noutput(1000003)\n".to_owned();
    text.extend(
        (4..=1_000_003)
            .rev()
            .map(|gate| format!("{gate} = {}({}, {})\n", ["and", "or"][gate % 2], gate - 1, gate % 3 + 1)),
    );
    let folder = Folder::with(&[("deep.qcir", &text)]);
    capped(&folder, "solve deep.qcir").exits(10);
    capped(&folder, "ground deep.qcir -o deep.qdimacs").exits(0);
}

#[test]
fn time_and_memory_limits_hold_in_each_phase() {
    for (text, limit) in [
        (FRUITLESS, "--time-limit 0.3"),
        (PIGEONS, "--time-limit 0.3"),
        (HUGE, "--memory-limit 100 --max-ground 2000000000"),
    ] {
        assert_eq!(run("l.soq", text, limit).exits(3).out, "UNKNOWN\n");
    }
    let game = PIGEONS.replace("f :: (P) -> H\n", "~exists f :: (P) -> H : ");
    for engine in ["auto", "abstraction", "expansion", "search", "residual", "elimination", "diagrams", "skolem"] {
        run("l.soq", &game, &format!("--time-limit 0.3 --engine {engine}")).exits(3);
    }
    Folder::with(&[]).shell("yes c | soq solve - --memory-limit 60").exits(3);
    Folder::with(&[]).shell("sleep 2 | soq solve - --time-limit 0.2").exits(3);
}

#[test]
fn limits_hold_in_the_nested_search_and_in_independent_parts() {
    let fits = "define fits(S :: (P)) := exists f :: (P) -> H : forall x, y in S, h :: H : x + 0 < y & f(x) = h + 0 => f(y) != h.";
    for question in [
        "p :: (P)\n~fits(p) & forall S :: (P) where S < p : fits(S).",
        "define spares(z :: P) := fits({x :: P : z > 0 | x >= 0}).\nshow spares.",
    ] {
        let text = format!("type P = {{0..30}}\ntype H = {{1..30}}\n{fits}\n{question}\n");
        for threads in [1, 3] {
            assert_eq!(run("l.soq", &text, &format!("--time-limit 0.4 --threads {threads}")).exits(3).out, "UNKNOWN\n");
        }
        let (formula, budget) =
            (ground("l.soq", &text), soq::Budget::new(Some(std::time::Duration::from_millis(300)), None));
        let first = formula
            .with_budget(&budget)
            .solve(&options(soq::Engine::Auto, 1))
            .and_then(|mut models| models.next().unwrap());
        assert!(matches!(first, Err(soq::Error::Stopped(soq::Stop::Time))), "{text}");
    }
}

#[test]
fn an_engine_with_thousands_of_solvers_stays_within_ulimit() {
    let game = project("benches/race/matches.soq");
    let command = format!("soq solve {} -c heap=14 --engine expansion --threads 1", game.display());
    let ran = Folder::with(&[]).shell(&format!("ulimit -d 600000; ulimit -t 60; exec {command}")).exits(0);
    assert!(ran.out.starts_with("SATISFIABLE"), "{}", ran.out);
}

#[test]
fn a_limit_keeps_the_best_model_so_far_and_its_bound() {
    let text = PIGEONS.replace("{1..30}", "{1..31}") + "minimize 5 + count{x :: P : f(x) = 31}.";
    let stopped = |flags: &str| run("o.soq", &text, &format!("--time-limit 3 {flags}")).exits(0);
    side_by_side(["--output-format json", "--output-format json --plain", ""], |flags| {
        let ran = stopped(flags);
        if flags.is_empty() {
            return assert!(ran.out.contains("# objective: 6 (not proved optimal)\n# bound: 5\n"), "{}", ran.out);
        }
        let (answer, keys) = (ran.json(), ["objective", "bound", "optimal", "complete"]);
        assert_eq!(serde_json::json!(keys.map(|key| &answer[key])), serde_json::json!([[6], [5], false, false]));
    });
}

/// Each keeps one propagator busy for hours: a market split, too many jobs for one machine, and a tour that cannot close.
/// The order in that hides its symmetry.
const BEYOND_PROPAGATORS: [&str; 3] = [
    "type T = {1..70}\ntype K = {1..9}\np :: (T)\n\
     forall k :: K : sum{x in p : (x * x * x * 7919 + k * k * x * 104729) mod 1009} = 17000.",
    "type T = {1..30}\ntype V = {0..289999999999}\nt :: (T) -> V\n\
     forall x, y :: T where x < y : t(x) + 10000000000 <= t(y) | t(y) + 10000000000 <= t(x).",
    "type L = {1..15}\ntype R = {16..29}\ntype N = {1..29}\nuse :: (N, N)\n\
     inductive seen(y :: N) := y = 1 | exists x :: N : seen(x) & use(x, y).\n\
     forall (x, y) in use : x in L <=> y in R.\n\
     forall x :: N : x > 0 & seen(x) & count{y :: N : use(x, y)} = 1 & count{y :: N : use(y, x)} = 1.",
];

#[test]
fn limits_and_interrupts_hold_in_each_propagator_and_question() {
    let questions = ["--threads 1", "--threads 3 --count", "--consequences brave"];
    for (text, question) in BEYOND_PROPAGATORS.iter().zip(questions) {
        assert_eq!(run("l.soq", text, &format!("--time-limit 0.5 {question}")).exits(3).out, "UNKNOWN\n");
        // The library has no supervisor to end the process, so here the solver itself must stop.
        let (formula, budget) = (ground("l.soq", text), soq::Budget::default());
        let mut models = formula.with_budget(&budget).solve(&options(soq::Engine::Auto, 1)).unwrap();
        std::thread::spawn(move || {
            std::thread::sleep(std::time::Duration::from_millis(300));
            budget.cancel();
        });
        assert!(matches!(models.next(), Some(Err(soq::Error::Stopped(soq::Stop::Cancelled)))), "{text}");
    }
}

/// Sends `signal` to a command once `is_ready` holds.
fn interrupt(folder: &Folder, command: &str, signal: &str, is_ready: impl Fn() -> bool) -> Option<i32> {
    let mut child = folder.shell_command(&format!("exec {command}")).spawn().unwrap();
    wait_until(is_ready);
    folder.shell(&format!("kill -{signal} {}", child.id())).exits(0);
    child.wait().unwrap().code()
}

#[test]
fn an_interrupt_keeps_the_models_found() {
    let folder = Folder::with(&[("many.soq", "type T = {1..60}\np :: (T)\nexists x :: T : p(x).")]);
    let has_output = || folder.path("out").metadata().is_ok_and(|file| file.len() > 100);
    assert_eq!(interrupt(&folder, "soq solve many.soq -n 0 --output-format json > out", "INT", has_output), Some(0));
    let answer: serde_json::Value = serde_json::from_str(&folder.read("out")).unwrap();
    assert!(answer["result"] == "sat" && answer["complete"] == false && answer["models"][0].is_object());
}

#[test]
fn a_fault_while_writing_leaves_the_old_file() {
    let folder = Folder::with(&[("big.soq", &HUGE.replace("900", "120")), ("out.txt", "good")]);
    let is_writing = || files_under(&folder.path("")).len() > 2;
    // A cap on the size of files fails a write as a full disk does.
    folder.shell("trap '' XFSZ; ulimit -f 100; soq ground big.soq -o out.txt").refuses("cannot write");
    assert_eq!(interrupt(&folder, "soq ground big.soq -o out.txt", "INT", is_writing), Some(3));
    assert!(!is_writing());
    assert_eq!(interrupt(&folder, "soq ground big.soq -o out.txt", "KILL", is_writing), None);
    assert_eq!(folder.read("out.txt"), "good");
}

#[test]
fn a_closed_pipe_ends_quietly_and_an_input_is_never_written_over() {
    let text = HUGE.replace("900", "40");
    let folder = Folder::with(&[("big.soq", &text), ("main.soq", "include \"big.soq\"")]);
    for command in ["ground big.soq", "solve big.soq -n 0"] {
        assert_eq!(folder.shell(&format!("(soq {command}; echo $? >&2) | head -n 1")).err, "0\n");
    }
    for command in ["ground big.soq -o ./big.soq", "ground main.soq -o big.soq", "solve big.soq --certificate big.soq"]
    {
        folder.soq(command).refuses("is an input");
    }
    assert_eq!(folder.read("big.soq"), text);
}

#[test]
fn odd_names_stay_text_in_every_output() {
    let names = ["say \"hi\"", "two\nlines", "a --> b", "back\\slash", "}; 0\np cnf 1 1", "# %"];
    let table: String = names.iter().map(|name| format!("\"{}\"\n", name.replace('"', "\"\""))).collect();
    let text = "type T\np :: (T)\nforall x :: T : p(x) & exists q :: () : q <=> p(x).";
    let folder = Folder::with(&[("s.soq", text), ("t.csv", &table), ("answer", "SAT\n")]);
    let soq = |command: &str| folder.soq(&format!("{command} s.soq --data T=t.csv --header no --no-bounds")).exits(0);
    let expected = serde_json::json!(names.map(|name| [name]));
    assert_eq!(soq("solve --output-format json").json()["models"][0]["p"], expected);
    folder.write("model", soq("solve").out);
    soq("check --model model");
    for file in ["f.qdimacs", "f.qcir"] {
        soq(&format!("ground -o {file}"));
        assert_eq!(
            folder.soq(&format!("decode {file} answer --output-format json")).json()["models"][0]["p"],
            expected
        );
    }
    soq("ground -o f.bul");
    folder.soq("solve f.bul").exits(0);
    let is_balanced = |line: &str| line.replace("\\\\", "").replace("\\\"", "").matches('"').count().is_multiple_of(2);
    assert!(
        ["trace --format dot", "ground --format dot"].iter().all(|command| soq(command).out.lines().all(is_balanced))
    );
}
