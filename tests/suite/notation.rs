//! Random specifications in the short forms, against the meaning of each form.

use fastrand::Rng;
use soq::{Budget, Engine, Error, Format, Input, Technique};

use crate::common::*;
use crate::limits::capped;
use crate::oracles::notation::Specification;
use crate::oracles::seeds::check;
use crate::questions::compare;

/// One over relations, within a range that ends at a recursive term, may take a quantifier for each integer of 49 bits.
fn has_extreme_beyond_the_limit(text: &str) -> bool {
    let is_refused = |error: Error| error.to_string().contains("grounding this takes about 2.8e14");
    text.contains("..t") && text.contains("{R") && load("a.soq", text).ground(Default::default()).is_err_and(is_refused)
}

#[test]
fn every_question_has_the_answer_of_brute_force() {
    use Technique::*;
    let techniques = [
        UnfoldedTerm,
        InlinedTerm,
        ChosenSum,
        ExtremeOfNumbers,
        ExtremeAsQuantifier,
        ExtremeAsUnknown,
        ConfinedVariable,
    ];
    reaching(&techniques, || {
        check(350, |rng, size| {
            let Specification { text, models, .. } = Specification::random(rng, size.min(3));
            if !has_extreme_beyond_the_limit(&text) {
                compare(&text, &models, &[false, true], rng);
            }
        })
    });
}

#[test]
fn a_false_assertion_is_an_error_at_its_place() {
    check(300, |rng, size| {
        let Specification { text, broken_assertion, .. } = Specification::random(rng, size.min(3));
        let input = Input::new().text("a.soq", &text).text("b.soq", &broken_assertion);
        let Err(Error::Invalid(report)) = input.load(&Budget::default()) else { panic!("{text}{broken_assertion}") };
        let [message] = report.messages() else { panic!("{report}") };
        assert_eq!(
            (&*message.text, &*message.place.as_ref().unwrap().file),
            ("the data breaks this assertion", "b.soq"),
            "{text}"
        );
    });
}

#[test]
fn exported_formulas_decode_to_models_and_those_pass_the_check() {
    check(150, |rng, size| {
        let Specification { text, models: all, .. } = Specification::random(rng, size.min(3));
        let (problem, options) = (load("random.soq", &text), options(Engine::Auto, 1));
        let qdimacs = export(&problem.ground(Default::default()).unwrap(), Format::Qdimacs);
        let folder = Folder::with(&[("f.qdimacs", &qdimacs)]);
        folder.write("answer", folder.soq("solve f.qdimacs").out);
        let (limits, budget) = Default::default();
        let decoded = soq::decode(&folder.path("f.qdimacs"), &folder.path("answer"), false, &limits, &budget).unwrap();
        assert_eq!(decoded.model.is_some(), !all.is_empty(), "{text}");
        let Some(model) = decoded.model else { return };
        assert!(all.iter().any(|known| known.shown == model.to_string()), "{model}{text}");
        for written in [model.to_string(), model.to_json()] {
            folder.write("model", &written);
            let blame =
                problem.check_model(&folder.path("model"), &options).unwrap_or_else(|error| panic!("{error}{text}"));
            assert_eq!(blame, None, "{written}\n{text}");
        }
    });
}

#[test]
fn the_generator_reaches_every_form_and_both_answers() {
    let samples: Vec<_> = (0..500).map(|seed| Specification::random(&mut Rng::with_seed(seed), 3)).collect();
    let forms = [
        r"define t\d+\(x",
        r"define t\d+\(k",
        r"define r\d+\(x",
        r"define r\d+\(k",
        r"\bt\d+\(\S+ - 1",
        "show P, value",
        r"\(if ",
        r"min\{x",
        r"max\{R",
        r"min\{R",
        r"max\(",
        r"\|P\|",
        r"count\(",
        r"count\{",
        r"sum\(",
        r"distinct\{",
        r"distinct\(",
        r"defined\(",
        r"\) != \(",
        r"\) in e",
        r"\) in (f|clue)\b",
        " ∪ ",
        " ∩ ",
        " ∖ ",
        r" - P\)",
        r"R\d+ <= ",
        r"R\d+ >=? ",
        r"exists! x",
        r"(exists|∃)! R",
        r"\(_, ",
        r"\(\d, x",
        r"\((x\d+), x\d+\) in \S+, \(",
        r"x\d+ :: \{",
        "partial f",
        "partial k",
        "partial R",
        r"const total = (min|max|sum)",
        r"Upto = \{-1\.\.(min|max|sum|\|)",
        r"rule\d+: ",
        r"minimize max\{R",
        r"\d\.\d+ \+",
    ];
    for form in forms {
        let pattern = regex_lite::Regex::new(form).unwrap();
        assert!(samples.iter().filter(|sample| pattern.is_match(&sample.text)).count() >= 3, "{form}");
    }
    let satisfiable = samples.iter().filter(|sample| !sample.models.is_empty()).count();
    assert!((300..490).contains(&satisfiable), "{satisfiable}");
}

#[test]
fn a_range_without_a_known_end_is_not_walked_by_a_join() {
    let text = "type T = {1..3}\ntype U = {1..2}\nP :: (U, T)\nf :: T -> T
define t(k :: Int) := if k <= 0 then f(1) else min(f(2), t(k - 1)).
forall x :: T : f(x) = 2.
count{u :: U, x :: T where P(u, x) : exists y :: {x..t(2)} : u = 1} = 1.";
    // One of the pairs (1, 1) and (1, 2), and any of the other four.
    assert_eq!(all_models(&ground("a.soq", text)).len(), 2 * 16);
}

#[test]
fn a_range_without_a_known_end_in_a_sum_is_not_walked_by_a_join() {
    // `w(x)` is defined only on `T`, so a join for any `x` beyond `y` that differs from it would find none.
    for (test, models) in [
        ("exists! x :: R : x != w(x)", 0),
        ("sum{x :: R where x != w(x) : x} > 0", 0),
        ("sum{x :: R where x != w(x) : x} = 0", 8),
    ] {
        let text = format!(
            "type T = {{1..3}}\nP :: (T)\nw :: T -> T\nw = {{1 -> 1; 2 -> 2; 3 -> 3}}
define t(k :: Int) := if k <= 0 then |P| else min(3, t(k - 1)).
exists y :: T : {}.",
            test.replace('R', "{y..t(|P|)}")
        );
        let ran = capped(&Folder::with(&[("a.soq", &text)]), "solve a.soq --count");
        assert_eq!(ran.out.lines().last(), Some(&*models.to_string()), "{test}\n{}", ran.err);
    }
}

#[test]
fn a_recursive_sum_does_not_double_with_each_level() {
    // Without bounds, grounding does not know `P` and `f`.
    for (step, value) in [
        ("t(k - 1, x) + t(k - 2, x)", 2 * 267_914_296),
        ("1 + t(k - 1, f(x))", 42),
        ("max(t(k - 1, 1), t(k - 1, 2) + x)", 81),
        ("t(k - 1, x) - (if P(f(x)) then 0 else t(k - 2, x))", 2),
    ] {
        let text = format!(
            "type T = {{1..3}}\nP :: (T)\nf :: T -> T\nforall x :: T : P(x) & f(x) = x.
define t(k :: Int, x :: T) := if k <= 0 then |P - {{x}}| else {step}.\nminimize t(40, 1)."
        );
        let folder = Folder::with(&[("a.soq", &text)]);
        let ran = capped(&folder, "solve a.soq --no-bounds").exits(0);
        assert!(ran.out.contains(&format!("# objective: {value} (optimal)")), "{step}\n{}", ran.out);
    }
}
