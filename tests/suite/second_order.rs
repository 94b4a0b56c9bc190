//! Fixpoints, minimal sets and independent parts: against brute force, and by the method that each wording should get.

use std::cell::Cell;

use soq::Technique::{self, *};

use crate::common::*;
use crate::oracles::clauses::extreme_subsets;
use crate::oracles::minimality::{Statement, Theme, independent_games, random_statement};
use crate::oracles::seeds::check;
use crate::questions::compare;

/// Each of `rules` must apply to some statements that are meant for it, and decline some near misses.
fn compare_theme(theme: Theme, cases: u32, rules: &[Technique], others: &[Technique]) {
    let tallies: Vec<[Cell<u32>; 2]> = rules.iter().map(|_| Default::default()).collect();
    reaching(others, || {
        check(cases, |rng, size| {
            let Statement { text, models, is_near_miss } = random_statement(rng, size, theme);
            let before: Vec<u64> = rules.iter().map(|rule| rule.uses()).collect();
            ground("s.soq", &text);
            for ((rule, before), [applied, declined]) in rules.iter().zip(before).zip(&tallies) {
                applied.update(|count| count + u32::from(!is_near_miss && rule.uses() > before));
                declined.update(|count| count + u32::from(is_near_miss && rule.uses() == before));
            }
            let are_plain: &[bool] = if rng.u8(..8) == 0 { &[false, true] } else { &[false] };
            compare(&text, &models, are_plain, rng);
        })
    });
    for (rule, tally) in rules.iter().zip(tallies) {
        assert!(tally.iter().all(|count| count.get() >= 3), "{rule:?} applied and declined: {tally:?}");
    }
}

#[test]
fn horn_conditions_equations_and_their_near_misses() {
    compare_theme(Theme::Fixpoint, 150, &[EliminatedQuantifier, PinnedRelation], &[MergedInstances]);
}

#[test]
fn monotone_properties_and_their_near_misses() {
    compare_theme(
        Theme::Monotone,
        100,
        &[OneElementTests, CountAsStrictness],
        &[ImpliedPremise, SharedSymbol, ClosedPart],
    );
}

#[test]
fn minimal_sets_of_any_property() {
    let others = [
        NestedSearch,
        MinimalByWishes,
        GrownModel,
        DroppedCopies,
        SingleChange,
        LeastChange,
        BlockedRegion,
        ReleasedWish,
        SharedLevel,
        ClosedPart,
    ];
    compare_theme(Theme::Minimal, 450, &[DeletionsAsSubsets, MergedInstances], &others);
}

#[test]
fn minimal_by_derived_sets_several_symbols_and_sums() {
    compare_theme(Theme::Derived, 250, &[], &[SharedMinimum, BlockedRegion, LeastChange, MinimalByWishes]);
}

#[test]
fn minimal_unsatisfiable_and_maximal_satisfiable_sets_of_clauses() {
    reaching(&[TimidProposal, ShrunkCounterexample, DeletionsAsSubsets, SingleChange], || {
        check(100, |rng, size| {
            let (text, models) = extreme_subsets(rng, size);
            compare(&text, &models, &[false], rng);
        })
    });
}

#[test]
fn games_that_share_no_variable() {
    reaching(&[ClosedPart, SkippedPart], || {
        check(100, |rng, _| {
            let (text, models) = independent_games(rng);
            compare(&text, &models, &[false], rng);
        })
    });
}

const GRAPH: &str = "type T = {1..7}\ne :: (T, T)\ne = {1,2; 2,3; 3,1; 3,4}\np :: (T)\n\
                     define closed(S :: (T)) := S(1) & forall (x, y) in e : S(x) => S(y).\n\
                     define covers(S :: (T)) := forall (x, y) in e : S(x) | S(y).\n\
                     define three(S :: (T)) := covers(S) & count{x :: T : S(x)} = 3.\n\
                     define mixed(S :: (T)) := covers(S) & forall x in S where x > 3 : exists y in S : y < x.\n";

/// The lines of `--stats` about quantifiers, without their places.
fn methods(sentences: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for quantifier in ground("g.soq", &format!("{GRAPH}{sentences}")).measure().quantifiers {
        lines.push(format!("{}: {}", quantifier.name, quantifier.method));
        lines.extend(quantifier.obstacles.into_iter().map(|(_, fault)| fault));
    }
    lines
}

#[test]
fn every_wording_of_minimality_gets_the_method_of_its_property() {
    let wordings = [
        "~exists S :: (T) : S < p & F(S)",
        "forall S :: (T) where S <= p : F(S) => S = p",
        "forall S :: (T) : F(S) => ~(p > S)",
        "forall S :: (T) : S != p & S <= p => ~F(S)",
        "forall S :: (T) where F(S) : (forall x in S : p(x)) => forall x in p : S(x)",
        "forall x in p : ~exists S :: (T) : S <= p & ~S(x) & F(S)",
        "~exists S :: (T) : S <= p & count{x :: T : S(x)} < count{x :: T : p(x)} & F(S)",
    ];
    let properties = [
        ("closed", "S: least fixpoint of `closed`"),
        ("covers", "S: tests of single elements"),
        ("mixed", "S: minimal sets, by shrinking"),
    ];
    for (property, method) in properties {
        let models = wordings.map(|wording| {
            let sentences = format!("F(p).\n{wording}.\n").replace('F', property);
            assert_eq!(methods(&sentences)[0], method, "{sentences}");
            let mut models: Vec<String> =
                all_models(&ground("g.soq", &format!("{GRAPH}{sentences}"))).iter().map(ToString::to_string).collect();
            models.sort();
            models
        });
        assert!(!models[0].is_empty() && models.iter().all(|own| *own == models[0]), "{models:?}");
    }
}

#[test]
fn statistics_name_the_conjunct_that_is_in_the_way() {
    assert_eq!(
        methods(
            "define nearly(S :: (T)) := closed(S) & (S(5) => S(6) | S(7)).\nnearly(p) & ~exists S :: (T) : S < p & nearly(S)."
        )[..2],
        ["S: minimal sets, by shrinking", "no fixpoint, since `S(5) => S(6) | S(7)` is not Horn"]
    );
    let lines = methods("mixed(p) & ~exists S :: (T) : S < p & mixed(S).");
    let fault =
        "no tests of single elements, since `forall x in S where x > 3 : exists y in S : y < x` is not monotone";
    assert!(lines.iter().any(|line| line == fault), "{lines:?}");
    assert_eq!(
        methods("forall S :: (T) : three(S) => exists x in S : ~p(x)."),
        ["S: counterexamples, from a solver of its own"]
    );
    assert_eq!(
        methods(
            "define sure(x :: T) := forall R :: (T) : mixed(R) & (~exists S :: (T) : S < R & mixed(S)) => R(x).\nshow sure."
        )[..2],
        ["R: decided by itself, before the search", "S: minimal sets, by shrinking"]
    );
    for quantifier in ["exists", "~exists"] {
        let ruled_out = format!("{quantifier} S :: (T) : three(S) & S(1) & ~S(1) & p(1).");
        assert_eq!(methods(&ruled_out), ["S: decided in grounding"]);
    }
    assert_eq!(methods("exists S :: (T) : three(S) & S <= p."), ["S: chosen along with the symbols around it"]);
}

#[test]
fn a_quantifier_that_a_fixpoint_decides_still_gives_its_witness_or_counterexample() {
    let solve = |sentence: &str| {
        Folder::with(&[("g.soq", &format!("{GRAPH}p = {{}}\n{sentence}"))]).soq("solve g.soq").exits(0).out
    };
    assert_eq!(solve("exists S :: (T) : closed(S) & ~S(5)."), "SATISFIABLE\n# witness: S = {1; 2; 3; 4}\n");
    assert_eq!(solve("forall S :: (T) : closed(S) => S(5)."), "UNSATISFIABLE\n# counterexample: S = {1; 2; 3; 4}\n");
    let least = "closed(R) & forall S :: (T) : closed(S) => R <= S";
    assert_eq!(solve(&format!("exists R :: (T) : {least}.")), "SATISFIABLE\n# witness: R = {1; 2; 3; 4}\n");
    assert_eq!(solve(&format!("~exists R :: (T) : {least}.")), "UNSATISFIABLE\n# counterexample: R = {1; 2; 3; 4}\n");
    let two_claims = "forall S :: (T) : closed(S) => S(4).\n\
                      forall R :: (T) : mixed(R) & (~exists S :: (T) : S < R & mixed(S)) => R(3).";
    assert_eq!(solve(two_claims), "UNSATISFIABLE\n# counterexample: R = {1; 2; 4}\n");
}

/// The literal translations are cubic and quadratic, and far past the limit.
#[test]
fn least_relations_and_certain_answers_are_ground_in_linear_size() {
    let roads: String = (0..1000).map(|pair| format!("road({}, {}).\n", 2 * pair, 2 * pair + 1)).collect();
    let rows = |name: usize| format!("emp({name}, 1, {}).\nemp({name}, 2, 70000).\n", 59_500 + name);
    let staff: String = (1..=1000).map(rows).collect();
    let folder = Folder::with(&[("roads.lp", &roads), ("staff.lp", &staff)]);
    let tuples = |specification: &str, data: &str, symbol: &str| {
        let arguments =
            format!("solve {} {data} --max-ground 200000 --output-format json", project(specification).display());
        folder.soq(&format!("{arguments} --plain")).refuses("--max-ground");
        folder.soq(&arguments).exits(0).json()["models"][0][symbol].as_array().unwrap().len()
    };
    assert_eq!(tuples("examples/reachability.soq", "roads.lp", "linked"), 4000);
    assert_eq!(tuples("benches/race/certain_answers.soq", "staff.lp", "certain"), 500);
}

#[test]
fn a_recursive_call_is_never_moved_under_a_quantifier() {
    let text = "inductive far(y :: T) := y = 1 | exists x :: T : e(x, y) & far(x) & exists S :: (T) : three(S) & ~S(x).\n\
                p = far.";
    let shown = |plain: bool| {
        let mut options = soq::GroundOptions::default();
        options.plain = plain;
        all_models(&load("g.soq", &format!("{GRAPH}{text}")).ground(options).unwrap())[0].to_string()
    };
    assert_eq!([shown(false), shown(true)], ["p = {1; 2; 3; 4}\n"; 2]);
}
