//! The inputs in `tests/cases`, whose first line gives the right answer.

use std::collections::BTreeSet;
use std::path::PathBuf;

use soq::{Format, Input};

use crate::common::*;

/// Each file with what follows its `expect:`.
fn cases() -> Vec<(PathBuf, String)> {
    let case = |path: PathBuf| {
        let expected =
            std::fs::read_to_string(&path).ok()?.lines().next()?.get(1..)?.strip_prefix(" expect: ")?.to_owned();
        Some((path, expected))
    };
    let cases: Vec<_> = files_under(&project("tests/cases")).into_iter().filter_map(case).collect();
    assert!(cases.len() >= 85);
    cases
}

fn numbers(text: &str) -> Vec<i64> {
    text.split(|c: char| !c.is_ascii_digit() && c != '-').filter_map(|word| word.parse().ok()).collect()
}

fn is_satisfiable(expected: &str) -> bool {
    expected.starts_with("sat") || (expected.contains(" models") && !expected.starts_with('0'))
}

/// Checks the rules that some solver relies on, and gives the number of blocks.
pub fn assert_strict_qdimacs(text: &str) -> usize {
    let lines: Vec<&str> = text.lines().skip_while(|line| line.starts_with("c ")).collect();
    let (header, blocks) =
        (numbers(lines[0]), lines[1..].iter().take_while(|line| line.starts_with(['a', 'e'])).count());
    let (prefix, clauses) = lines[1..].split_at(blocks);
    let variables =
        |line: &&str| numbers(line.strip_suffix(" 0").unwrap()).iter().map(|lit| lit.abs()).collect::<Vec<_>>();
    let mut bound: Vec<i64> = prefix.iter().flat_map(variables).collect();
    bound.sort();
    assert!(text.ends_with('\n') && clauses.len() as i64 == header[1] && bound[bound.len() - 1] <= header[0]);
    assert_eq!(bound, Vec::from_iter(clauses.iter().flat_map(variables).collect::<BTreeSet<_>>()));
    assert!(prefix[blocks - 1].starts_with('e') && prefix.windows(2).all(|pair| pair[0][..1] != pair[1][..1]));
    assert!(clauses.iter().map(variables).all(|vars| BTreeSet::from_iter(&vars).len() == vars.len()));
    blocks
}

#[test]
fn each_case_has_its_answer() {
    for (path, expected) in cases() {
        let wants_all = !expected.starts_with("error") && expected.contains(" models");
        let ran = Folder::with(&[]).soq(&format!(
            "solve '{}' --output-format json -n {}",
            path.display(),
            u8::from(!wants_all)
        ));
        if expected.starts_with("error") {
            let name = path.file_name().unwrap().display();
            ran.refuses(&numbers(&expected).first().map_or("error".to_owned(), |line| format!("{name}:{line}:")));
            continue;
        }
        let answer = ran.exits(0).json();
        assert_eq!(answer["result"], if is_satisfiable(&expected) { "sat" } else { "unsat" }, "{path:?}");
        let models: Vec<String> = answer["models"].as_array().unwrap().iter().map(ToString::to_string).collect();
        if wants_all {
            assert_eq!(
                [models.len(), BTreeSet::from_iter(&models).len()],
                [numbers(&expected)[0] as usize; 2],
                "{path:?}"
            );
        }
        if let Some((_, objective)) = expected.split_once("objective") {
            assert_eq!(answer["objective"], serde_json::json!(numbers(objective)), "{path:?}");
        }
        let blocks = assert_strict_qdimacs(&export(&ground_input(Input::new().file(&path)), Format::Qdimacs));
        // Clauses may need a last block for their gates.
        assert!(
            expected.split_once("at most").is_none_or(|(_, most)| blocks as i64 <= numbers(most)[0] + 1),
            "{path:?}"
        );
    }
}

#[test]
#[ignore = "needs depqbf"]
fn depqbf_gives_each_export_the_same_answer() {
    for (path, expected) in cases().into_iter().filter(|case| !case.1.starts_with("error")) {
        let qdimacs = export(&ground_input(Input::new().file(&path)), Format::Qdimacs);
        assert_eq!(depqbf(&qdimacs), is_satisfiable(&expected), "{path:?}");
    }
}

#[test]
fn error_messages() {
    let message = |(path, _): (PathBuf, String)| {
        let name = path.file_name().unwrap().to_str().unwrap();
        Folder::with(&[(name, &std::fs::read_to_string(&path).unwrap())]).soq(&format!("solve {name}")).exits(1).err
    };
    let messages: Vec<String> = cases().into_iter().filter(|case| case.1.starts_with("error")).map(message).collect();
    insta::assert_snapshot!(messages.join("\n"));
}

#[test]
fn check_reports_every_error_at_once() {
    let text =
        "type Node = {a; b}\nedge :: (Node, Nod)\np :: (Node)\np(a) & & p(b).\nforall x :: Node : q(x).\np(a, b).\n";
    insta::assert_snapshot!(Folder::with(&[("many.soq", text)]).soq("check many.soq").exits(1).err);
}

#[test]
fn ground_output_in_each_format() {
    let text = "type T = {a; b}\np :: (T)\nf :: T\np(f).\nforall q :: (T) : q < p => exists r :: () : r <=> q(a) & q(b) | p(b).\n";
    let formula = ground("small.soq", text);
    let formats = [Format::Qdimacs, Format::Qcir, Format::Text, Format::Dot, Format::Bule];
    insta::assert_snapshot!(formats.map(|format| export(&formula, format)).join("\n"));
}
