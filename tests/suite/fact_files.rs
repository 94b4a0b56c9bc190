//! Fact files mean what they mean to gringo.

use std::collections::BTreeSet;

use fastrand::Rng;
use soq::{Budget, Input, Interpretation};

use crate::common::*;
use crate::oracles::facts::RandomFacts;
use crate::oracles::seeds::check;

const ECHO: &str = "type T\ngiven p :: (T)\ngiven q :: (T, T)\nshow p, q.\n";

/// Each as gringo prints it, but for quotes.
fn facts_read(files: &[&str], overrides: &[(String, String)]) -> BTreeSet<String> {
    let input = Input::new().text("echo.soq", ECHO);
    let input = files.iter().enumerate().fold(input, |input, (at, text)| input.text(format!("{at}.lp"), *text));
    let input = overrides.iter().fold(input, |input, (name, value)| input.constant(name, value));
    let problem = input.load(&Budget::default()).unwrap_or_else(|error| panic!("{error}\n{files:?}"));
    let model = all_models(&problem.ground(Default::default()).unwrap()).remove(0);
    let mut facts = BTreeSet::new();
    for (name, value) in model.values() {
        let Interpretation::Relation(rows) = value else { panic!("{value}") };
        for row in rows {
            let cells: Vec<String> = row.iter().map(|cell| cell.to_string().replace(['"', '\\'], "")).collect();
            facts.insert(format!("{name}({}).", cells.join(",")));
        }
    }
    facts
}

fn random_files_are_read_as(expected: impl Fn(&RandomFacts) -> BTreeSet<String>) {
    let met = std::sync::Mutex::new(BTreeSet::new());
    check(400, |rng: &mut Rng, size| {
        let random = RandomFacts::random(rng, size);
        let (first, second) = (&random.files[0], &random.files[1]);
        assert_eq!(facts_read(&[first, second], &random.overrides), expected(&random), "{first}---\n{second}");
        let forms = ["..", ";", "**", "|", "#const", "#program other", "#show", "%* %*", ",)", ":~", "-f("];
        met.lock().unwrap().extend(forms.into_iter().filter(|form| first.contains(form)));
    });
    assert_eq!(met.into_inner().unwrap().len(), 11);
}

#[test]
fn random_files_have_the_facts_that_they_were_made_from() {
    random_files_are_read_as(|random| random.facts.clone());
}

#[test]
#[ignore = "needs gringo"]
fn random_files_have_the_facts_that_gringo_prints() {
    random_files_are_read_as(|random| {
        let folder = Folder::with(&[("0.lp", &random.files[0]), ("1.lp", &random.files[1])]);
        let flags: String = random.overrides.iter().map(|(name, value)| format!(" -c {name}={value}")).collect();
        let printed = folder.shell(&format!("gringo --text 0.lp 1.lp{flags}")).exits(0).out;
        printed.lines().filter(|line| line.starts_with(['p', 'q'])).map(|line| line.replace('"', "")).collect()
    });
}

#[test]
fn corners_of_terms_and_comments() {
    for (text, facts) in [
        ("p(-2**2). p(2**3**2). p(2** -1).", "p(0). p(4). p(512)."),
        ("p(-7/2). p(-7\\2). p(0x1F). p(0o17). p(0b101).", "p(-1). p(-3). p(15). p(31). p(5)."),
        ("p(1..2..3). p(5..4).", "p(1). p(2). p(3)."),
        ("p(-9223372036854775808). p(007).", "p(-9223372036854775808). p(007)."),
        ("p(()). p(f()). p(#infimum). p(f((a,b),-g(#sup))).", "p(#inf). p(()). p(f((a,b),-g(#sup))). p(f)."),
        ("p(a). %* 50% *% p(b).\n*% p(c).", "p(a). p(c)."),
        ("#const n = 1. [override]\n#const n = 2.\np(n). p(n(n)).", "p(1). p(n(1))."),
        ("#program base(k). p(a). #program base(). p(b).", "p(b)."),
        ("#theory t { a { . : 1, binary, left }; &b/0 : a, any }. p(a).", "p(a)."),
        ("#!/usr/bin/env clingo\n# roads\np(a).", "p(a)."),
    ] {
        assert_eq!(Vec::from_iter(facts_read(&[text], &[])).join(" "), facts, "{text}");
    }
}

#[test]
fn all_else_is_refused_by_name() {
    let folder = Folder::with(&[("echo.soq", ECHO)]);
    let doubling: String = (0..60).map(|at| format!("#const c{at} = f(c{0}, c{0}). ", at + 1)).collect();
    for (text, words) in [
        ("#false.", "not `#false`"),
        ("#external p(a). [true]", "not `#external`"),
        ("#edge (a,a).", "not `#edge`"),
        ("#program other. #include \"b.lp\".", "not `#include`"),
        ("#script (python) x = 1 #end. #const n = 1.", "not `#script`"),
        ("#shwo p/1.", "`#shwo` is no directive"),
        ("p(b) :- p(a).", "not rules"),
        (":- p(a).", "not rules or constraints"),
        ("1 { p(b) }.", "not choice rules"),
        ("p(b); p(c).", "not disjunctions"),
        ("-p(a).", "not classical negation"),
        ("not p(a).", "not `not`"),
        ("p(X).", "`X` is a variable"),
        ("p(@f(1)).", "script's function"),
        ("p(new-york).", "write \"new-york\""),
        ("p(\"1\" + 1).", "`\"1\"` is none"),
        ("p(1..n).", "-c n="),
        ("p(2**63).", "64 bits"),
        ("p(-(-9223372036854775808)).", "64 bits"),
        ("p((1..100000)*(1..100000)).", "--max-domain"),
        ("p(f(1..100000, 1..100000)).", "--max-domain"),
        (&format!("{doubling} p(c0)."), "--max-domain"),
        (&format!("p({}1).", "-~".repeat(100_000)), "--max-nesting"),
        ("#const m = n. #const n = m+1. p(m).", "depends on itself"),
        ("#const n = 1. #const n = 1.", "defined twice"),
        ("#const n = 1..2. p(n).", "one value"),
        ("#show p/1 p(b).", "expected `.`"),
        ("#minimize { 1 : p(a) } p(b).", "expected `.`"),
        ("#show p(a. p(b).", "leaves a bracket open"),
        ("%* %* *% p(b).", "never closed"),
    ] {
        folder.write("d.lp", format!("p(a).\n{text}\n"));
        let ran = folder.soq("solve echo.soq d.lp");
        assert!(ran.err.contains("d.lp:2:"), "{text}: {ran:?}");
        ran.refuses(words);
    }
}

#[test]
fn what_may_be_a_slip_draws_a_warning() {
    let folder = Folder::with(&[("echo.soq", ECHO)]);
    for (text, words) in [
        ("p(\"a\").", "`\"a\"` and `a` are one element"),
        ("p(f(\"a\")).", "`\"a\"` and `a` are one element"),
        ("p(\"7\"). p(3+4).", "`\"7\"` and `7` are one element"),
        ("p(6/(0..1)).", "divides by zero"),
        ("p(2024-10-11).", "a date needs quotes"),
        ("#program step(t). p(b).", "only `#program base` is read"),
        ("p(\"b\"). p(\"c d\").", ""),
    ] {
        folder.write("d.lp", format!("p(a). q(a,a).\n{text}\n"));
        let warnings = folder.soq("solve echo.soq d.lp").exits(0).err;
        assert!(warnings.contains(words) && warnings.contains("d.lp:2:") != words.is_empty(), "{text}: {warnings}");
    }
}

#[test]
fn an_override_reaches_fact_files_whatever_reads_them() {
    let folder = Folder::with(&[
        ("echo.soq", ECHO),
        ("including.soq", &format!("{ECHO}const n = 9\ninclude \"d.lp\"\nassert |p| = n.")),
        ("a.bul", "p[X] :: #exists[0] on(X).\np[X] :: on(X)."),
        ("d.lp", "#const n = 1.\np(1..n)."),
        ("free.facts", "p(n). p(a-1). p(f(1..2))."),
    ]);
    assert!(folder.soq("solve including.soq -c n=2").exits(0).out.contains("p = {1; 2}"));
    assert!(folder.soq("solve a.bul d.lp -c n=2").exits(0).out.contains("on(1) on(2)"));
    folder.soq("solve a.bul d.lp -c n=2 --certificate c.aag").exits(0);
    assert!(folder.soq("verify a.bul d.lp --certificate c.aag").exits(0).out.contains("This is for n = 2."));
    folder.soq("solve a.bul d.lp -c m=2").refuses("`--const`");
    folder.soq("solve echo.soq free.facts -c n=2").refuses("overrides nothing");
    assert!(folder.soq("solve echo.soq free.facts").exits(0).out.contains(r#"p = {n; "a-1"; "f(1)"; "f(2)"}"#));
}
