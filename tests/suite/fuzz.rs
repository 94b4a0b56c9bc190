//! Mutates our own test files and reads them. Any answer or error will do, but no panic, hang or runaway memory.
//!
//! `SOQ_FUZZ_SECONDS` runs each reader for that long instead of for a fixed number of rounds.

use std::time::{Duration, Instant};

use fastrand::Rng;
use soq::{Budget, Certificate, Error, Format, Input, Limits};

use crate::common::*;
use crate::oracles::facts::RandomFacts;
use crate::saved_files::{SAMPLES, folder};

const TOKENS: [&str; 24] = [
    "(",
    ")",
    "{",
    "}",
    "[",
    "]",
    ".",
    "..",
    ",",
    ";",
    "::",
    "\"",
    "\n",
    " 0 ",
    "-",
    "~",
    "\\",
    "é",
    "\u{feff}",
    "#",
    "9223372036854775807",
    "-9223372036854775808",
    "4294967296",
    "2147483648",
];

fn mutate(rng: &mut Rng, seeds: &[(String, Vec<u8>)]) -> (String, Vec<u8>) {
    let (name, mut bytes) = seeds[rng.usize(..seeds.len())].clone();
    for _ in 0..rng.choice([1, 1, 1, 2, 4]).unwrap() {
        // Whole words are swapped more often than bytes, so that many mutants get past the parser.
        let donor = if rng.bool() { bytes.clone() } else { seeds[rng.usize(..seeds.len())].1.clone() };
        let mut piece = |bytes: &[u8]| {
            let is_edge = |&at: &usize| {
                at == 0
                    || at == bytes.len()
                    || !(bytes[at - 1].is_ascii_alphanumeric() && bytes[at].is_ascii_alphanumeric())
            };
            let edges: Vec<usize> = (0..=bytes.len()).filter(is_edge).collect();
            let first = rng.usize(..edges.len());
            edges[first]..edges[(first + rng.choice([0, 1, 1, 1, 2, 5, 30]).unwrap()).min(edges.len() - 1)]
        };
        let (range, donated) = (piece(&bytes), donor[piece(&donor)].to_vec());
        let new = match rng.u8(..12) {
            0 => vec![rng.u8(..)],
            1 => donated.repeat(rng.usize(..300)),
            2..5 => TOKENS[rng.usize(..TOKENS.len())].into(),
            5 => rng.i32(-3..40).to_string().into(),
            _ => donated,
        };
        bytes.splice(range, new);
    }
    (name, bytes)
}

fn fuzz(
    endings: &[&str],
    more: Vec<(&str, String)>,
    read: impl Fn(&Folder, &str, Limits, &Budget) -> Result<(), Error>,
) {
    let files = ["tests/cases", "examples", "std"].iter().flat_map(|folder| files_under(&project(folder)));
    let files = files.map(|path| (path.file_name().unwrap().display().to_string(), std::fs::read(&path).unwrap()));
    let samples = SAMPLES
        .iter()
        .map(|sample| (sample.0, sample.1.to_owned()))
        .chain(more)
        .map(|(name, text)| (name.to_owned(), text.into()));
    let seeds: Vec<_> =
        files.chain(samples).filter(|seed| endings.iter().any(|ending| seed.0.ends_with(ending))).collect();
    let (folder, mut limits, started) = (folder(), Limits::default(), Instant::now());
    (limits.ground, limits.domain, limits.depth) = (200_000, 100_000, 2000);
    let seconds: Option<u64> = std::env::var("SOQ_FUZZ_SECONDS").ok().map(|seconds| seconds.parse().unwrap());
    let (mut rng, mut rounds, mut accepted) = (Rng::with_seed(seconds.unwrap_or(0)), 0, 0);
    while seconds.map_or(rounds < 2000, |seconds| started.elapsed().as_secs() < seconds) {
        let (name, bytes) = mutate(&mut rng, &seeds);
        let name = format!("mutant-{name}");
        folder.write(&name, &bytes);
        let (budget, before) = (Budget::new(Some(Duration::from_millis(500)), Some(4 << 30)), Instant::now());
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| read(&folder, &name, limits, &budget)));
        let is_runaway = before.elapsed().as_secs() > 30 || budget.stopped() == Some(soq::Stop::Memory);
        assert!(outcome.is_ok() && !is_runaway, "{name}:\n{}", String::from_utf8_lossy(&bytes));
        (rounds, accepted) = (rounds + 1, accepted + usize::from(matches!(outcome, Ok(Ok(())))));
    }
    println!("{endings:?}: {rounds} mutants, of which {accepted} were accepted");
    assert!(0 < accepted && accepted < rounds);
}

fn ground_and_solve(input: Input, limits: Limits, budget: &Budget) -> Result<(), Error> {
    let formula = input.limits(limits).load(budget)?.ground(Default::default())?;
    formula.write(Format::Qdimacs, true, &mut std::io::sink())?;
    formula.solve(&options(soq::Engine::Abstraction, 1))?.try_for_each(|model| model.map(drop))
}

fn fuzz_input(ending: &str) {
    fuzz(&[ending], Vec::new(), |folder, name, limits, budget| {
        ground_and_solve(Input::new().file(folder.path(name)), limits, budget)
    });
}

#[test]
fn specifications() {
    fuzz_input(".soq");
}

#[test]
fn bule_programs() {
    fuzz_input(".bul");
}

#[test]
fn qdimacs() {
    fuzz_input(".qdimacs");
}

#[test]
fn qcir() {
    fuzz_input(".qcir");
}

#[test]
fn data() {
    let tables =
        vec![("t.csv", "Title\n\nfrom;to;\n\"a\"\"b\";3.0;\n3; c\n".to_owned()), ("u.csv", "a\tb\nb\tc\n".to_owned())];
    fuzz(&["s.lp", ".col", ".apx", ".af", ".tgf", ".csv"], tables, |folder, name, limits, budget| {
        let is_graph = [".lp", ".col", ".csv"].iter().any(|ending| name.ends_with(ending));
        let (input, path) =
            (Input::new().file(folder.path(if is_graph { "echo.soq" } else { "attacks.soq" })), folder.path(name));
        ground_and_solve(
            if name.ends_with(".csv") { input.table("edge", path) } else { input.file(path) },
            limits,
            budget,
        )
    });
}

#[test]
fn terms_and_directives_in_facts() {
    let made = |seed: u64| RandomFacts::random(&mut Rng::with_seed(seed), 1).files.concat();
    fuzz(&[".asp"], (0..20).map(|seed| ("d.asp", made(seed))).collect(), |folder, name, limits, budget| {
        ground_and_solve(Input::new().file(folder.path("echo.soq")).file(folder.path(name)), limits, budget)
    });
}

#[test]
fn manifests_and_the_answers_of_parts() {
    let stored = project("tests/stored/split-2/optimum");
    let seeds = ["manifest.json", "part-1.soq.out", "part-3.soq"]
        .map(|name| (name, std::fs::read_to_string(stored.join(name)).unwrap()));
    fuzz(&["manifest.json", ".soq.out", "part-3.soq"], seeds.to_vec(), |folder, name, limits, budget| {
        let jobs = Folder::with(&[]);
        for path in files_under(&stored) {
            let own = path.file_name().unwrap().to_str().unwrap();
            let is_mutated = own == name.trim_start_matches("mutant-");
            std::fs::copy(if is_mutated { folder.path(name) } else { path.clone() }, jobs.path(own))?;
        }
        ground_and_solve(Input::new().file(jobs.path("part-3.soq")), limits, budget)?;
        soq::join(&jobs.path(""), false, &limits, budget).map(drop)
    });
}

#[test]
fn named_columns_matrices_and_json() {
    let specification = "type A\ntype B\ngiven worth :: (heir: A, item: B) -> (value: Decimal) else 0\ngiven m :: (A, B) -> Int else 0
        given staff :: (name: A, salary: Int)\nx :: A\nminimize max{a :: A, b :: B where a < x : worth(a, b) + m(a, b)}.";
    let more = [
        ("m.matrix", ";a;b;c\n2024-01-02;1;;1.2E+03\n9,5;-2;3;\n"),
        ("o.json", r#"{"m": {"a": {"b": 3, "c": null}}}"#),
    ];
    let more = more.map(|(name, text)| (name, text.to_owned())).into();
    fuzz(&["estate.csv", ".json", ".matrix"], more, |folder, name, limits, budget| {
        let (input, path) = (Input::new().text("a.soq", specification), folder.path(name));
        ground_and_solve(
            if name.ends_with(".matrix") { input.table("m", path) } else { input.file(path) },
            limits,
            budget,
        )
    });
}

#[test]
fn aiger() {
    let text = "p cnf 3 4\na 1 2 0\ne 3 0\n1 2 -3 0\n-1 -2 -3 0\n1 -2 3 0\n-1 2 3 0\n";
    let (formula, mut bytes) = (ground("xor.qdimacs", text), Vec::new());
    formula.certify(&options(soq::Engine::Auto, 1)).unwrap().0.write(&mut bytes).unwrap();
    fuzz(&[".aag"], vec![("c.aag", String::from_utf8(bytes).unwrap())], |folder, name, limits, budget| {
        formula.verify(&Certificate::read(&folder.path(name), &limits, budget)?).map(drop)
    });
}

#[test]
fn solver_answers_and_variable_tables() {
    let formula = ground(
        "t.soq",
        "type T = {a; \"b c\"; 3}\ntype N = {1..900}\np :: (T, T)\nf :: (T) -> T\nn :: N\npartial g :: T -> {0.5; 2}\nk :: () -> Decimal\nk = 1\n~defined(g(a)) & p(a, a) & p(f(a), 3) & n > 7.",
    );
    let answers =
        ["SAT\nv 1 -2 0\n", "s SATISFIABLE\nv +1\nv -3 0\n", "r UNSAT\n"].map(|answer| ("a.out", answer.to_owned()));
    let tables = [Format::Qdimacs, Format::Qcir].map(|format| ("f.table", export(&formula, format)));
    let clean = Folder::with(&[("f", &tables[0].1), ("a", "SAT\n")]);
    fuzz(&[".out", ".table"], answers.into_iter().chain(tables).collect(), |folder, name, limits, budget| {
        let (formula, answer) = if name.ends_with(".out") {
            (clean.path("f"), folder.path(name))
        } else {
            (folder.path(name), clean.path("a"))
        };
        soq::decode(&formula, &answer, false, &limits, budget).map(drop)
    });
}
