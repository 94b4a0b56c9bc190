//! Models, optima, ranks, counts and consequences against brute force, by the default route and by the plain one.

use std::collections::BTreeSet;

use fastrand::Rng;
use soq::{
    Consequences, Engine, Formula, FunctionEncoding, GroundOptions, InductiveEncoding, Model, SolveOptions, Technique,
};

use crate::common::*;
use crate::oracles::clauses::weighted_clauses;
use crate::oracles::constraints::{Theme, random_problem};
use crate::oracles::formula::RandomFormula;
use crate::oracles::questions::{Outcome, ranked, tuples};
use crate::oracles::seeds::check;
use crate::oracles::sharing::shared_formulas;
use crate::oracles::specification::Specification;
use crate::splitting::compare_parts;

/// Listings are cut here, and far sooner where each model takes a call of the general engines.
const MOST_LISTED: usize = 600;
const MOST_LISTED_SLOWLY: usize = 25;

type Printed = (String, Vec<Option<i64>>);

fn printed(model: &Model) -> Printed {
    (model.to_string(), model.objective().to_vec())
}

fn wanted(model: &Outcome) -> Printed {
    (model.shown.clone(), model.objective.clone())
}

/// Asks every question, by each route, with thresholds and threads drawn at random.
pub fn compare(text: &str, all: &[Outcome], are_plain: &[bool], rng: &mut Rng) {
    let by_rank = ranked(all);
    for &plain in are_plain {
        let mut ground = GroundOptions::default();
        (ground.plain, ground.bounds) = (plain, rng.bool());
        if rng.u8(..4) == 0 {
            ground.functions = [FunctionEncoding::OneHot, FunctionEncoding::Binary][rng.usize(..2)];
            ground.inductive = [InductiveEncoding::Auto, InductiveEncoding::Ranked][rng.usize(..2)];
        }
        let (problem, tuning) = load_tuned(text, rng);
        let formula = problem.ground(ground).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let mut options = options(Engine::Auto, 0);
        (options.tuning, options.seed) = (random_tuning(rng), rng.u32(..3));
        options.threads = [1, 1, 1, 2, 4][rng.usize(..5)];
        let context = format!("\n{text}{ground:?}\n{tuning:?}\n{options:?}");
        let most = if plain || formula.measure().blocks > 1 { MOST_LISTED_SLOWLY } else { MOST_LISTED };
        compare_best(&formula, &options, all, most, &context);
        if formula.has_objective() {
            compare_ranks(&formula, options, &by_rank, most, &context);
        }
    }
    // From a copy, so that the caller's random cases do not depend on it.
    let mut rng = rng.clone();
    if rng.u8(..5) == 0 {
        compare_parts(text, all, &mut rng);
    }
}

pub fn compare_best(formula: &Formula, options: &SolveOptions, all: &[Outcome], most: usize, context: &str) {
    let by_rank = ranked(all);
    let best: Vec<&Outcome> = by_rank.iter().copied().take_while(|model| model.cost == by_rank[0].cost).collect();
    let expected: BTreeSet<Printed> = best.iter().map(|model| wanted(model)).collect();
    let check_improvements = || improvement_check(all, &by_rank, context);
    let found = formula.solve(options).unwrap().on_improvement(check_improvements()).take(most);
    let found: Vec<Printed> = found.map(|model| printed(&model.unwrap())).collect();
    let distinct: BTreeSet<Printed> = found.iter().cloned().collect();
    assert!(distinct.is_subset(&expected), "{:?} is no best model{context}", distinct.difference(&expected).next());
    assert_eq!([found.len(), distinct.len()], [best.len().min(most); 2], "{context}");

    // Only here is symmetry broken.
    let mut only_one = options.clone();
    only_one.models = 1;
    if options.seed > 0 {
        only_one.tuning = options.tuning.breaking_at_once();
    }
    let one = formula
        .solve(&only_one)
        .unwrap()
        .on_improvement(check_improvements())
        .next()
        .map(|model| printed(&model.unwrap()));
    assert!(one.as_ref().map_or(best.is_empty(), |one| expected.contains(one)), "{one:?} is no best model{context}");

    assert_eq!(formula.count(options).unwrap().to_u128(), Some(best.len() as u128), "{context}");
    let sets = || best.iter().map(|model| tuples(&model.shown));
    for (kind, expected) in
        [(Consequences::Cautious, sets().reduce(|a, b| &a & &b)), (Consequences::Brave, sets().reduce(|a, b| &a | &b))]
    {
        let found = formula.consequences(kind, options).unwrap().map(|values| tuples(&values.to_string()));
        assert_eq!(found, expected, "{kind:?}{context}");
    }
}

/// Each model on the way must have the value that it is given, and be better than the last.
fn improvement_check<'c>(all: &'c [Outcome], by_rank: &'c [&Outcome], context: &'c str) -> impl FnMut(&Model) + 'c {
    let mut last: Option<&Outcome> = None;
    move |model| {
        let (shown, objective) = printed(model);
        let own = all.iter().find(|own| own.objective == objective && own.shown == shown);
        let own = own.unwrap_or_else(|| panic!("{shown} is no model with {objective:?}{context}"));
        assert!(last.replace(own).is_none_or(|last| own.cost < last.cost), "{objective:?} is no better{context}");
        assert_bound_holds(model, by_rank, context);
    }
}

/// On the first term at which it differs from the optimum, a bound must be on the far side from any worse value.
pub fn assert_bound_holds(model: &Model, by_rank: &[&Outcome], context: &str) {
    let optimum = &by_rank[0].objective;
    let Some(at) = (0..optimum.len()).find(|&at| model.bound()[at] != optimum[at]) else { return };
    let bound = model.bound()[at].unwrap_or_else(|| panic!("a term that can be defined has no bound{context}"));
    if let Some(least) = optimum[at].filter(|&least| least != 0) {
        assert_eq!(bound < least, by_rank[0].cost[at] == least, "bound {:?} for {optimum:?}{context}", model.bound());
    }
}

fn compare_ranks(formula: &Formula, mut options: SolveOptions, by_rank: &[&Outcome], most: usize, context: &str) {
    const MOST_RANKS: usize = 4;
    let ranks = by_rank.chunk_by(|a, b| a.cost == b.cost).take(MOST_RANKS);
    let length = ranks.map(<[_]>::len).sum::<usize>().min(most);
    (options.ranked, options.models) = (true, if length == by_rank.len() { 0 } else { length });
    let found = models(formula, &options);
    let objectives: Vec<_> = found.iter().map(|model| (model.objective(), model.is_optimal())).collect();
    let expected = by_rank[..length].iter().map(|model| (&model.objective[..], model.cost == by_rank[0].cost));
    assert_eq!(objectives, expected.collect::<Vec<_>>(), "{context}");
    let (found, all): (BTreeSet<_>, BTreeSet<_>) =
        (found.iter().map(printed).collect(), by_rank.iter().map(|m| wanted(m)).collect());
    assert!(found.len() == length && found.is_subset(&all), "{found:?}{context}");
}

fn compare_theme(theme: Theme, cases: u32, techniques: &[Technique]) {
    reaching(techniques, || {
        check(cases, |rng, size| {
            let (text, all) = random_problem(rng, size, theme, false);
            compare(&text, &all, &[false, true], rng);
        })
    });
}

#[test]
fn recursion_and_sums_over_a_graph() {
    use Technique::*;
    compare_theme(
        Theme::Graph,
        100,
        &[UnfoundedSet, PropagatedSum, SumAsClauses, ListedInPlace, HalvedListing, NextRank],
    );
}

#[test]
fn weighted_clauses_that_take_some_search() {
    use Technique::*;
    let techniques =
        [Descent, RelaxedCore, HarvestedCore, ShrunkCore, HardenedTerm, SharedFacts, ClausalWorker, ForgottenClause];
    reaching(&techniques, || {
        check(150, |rng, size| {
            let (text, all) = weighted_clauses(rng, size);
            compare(&text, &all, &[false], rng);
        })
    });
}

#[test]
fn formulas_that_several_sentences_share() {
    use Technique::*;
    reaching(&[StatedAlternatives, Ladder, PropagatedSum, UnfoundedSet, LinearNumber, LadderAsNumber], || {
        check(200, |rng, size| {
            let (text, all) = shared_formulas(rng, size);
            compare(&text, &all, &[false, true], rng);
        })
    });
}

#[test]
fn functions_of_functions_and_their_sums() {
    use Technique::*;
    compare_theme(
        Theme::Functions,
        60,
        &[
            SupportClauses,
            ConverseSupport,
            Ladder,
            SplitSum,
            Injection,
            TabulatedPair,
            SplitAbsolute,
            UnfoundedSet,
            SingleConsequence,
        ],
    );
}

#[test]
fn numbers_that_are_ordered_and_added() {
    use Technique::*;
    compare_theme(
        Theme::Numbers,
        150,
        &[LinearNumber, LadderAsNumber, SplitAbsolute, RaisedBound, RefutedCycle, Bisection],
    );
}

#[test]
fn a_number_is_listed_if_it_is_equated_with_a_term_whose_values_matter() {
    let is_a_number = |gaps: &str| {
        let text = format!(
            "type M = {{1..3}}\ntype P = {{0..40}}\ntype G = {gaps}\nat :: (M) -> P\ngap :: (M) -> G\n\
             forall i :: M where i < 3 : gap(i) = at(i + 1) - at(i).\ngap(1) != gap(2).\nminimize at(3).\n"
        );
        let before = Technique::LinearNumber.uses();
        assert_eq!(models(&ground("ruler.soq", &text), &options(Engine::Auto, 1))[0].objective(), [Some(3)]);
        Technique::LinearNumber.uses() > before
    };
    assert!(is_a_number("{1..3}"));
    assert!(!is_a_number("{1..40}"));
}

#[test]
fn sums_and_recursion_under_quantifiers() {
    let by_propagators = std::cell::Cell::new(0);
    let before = Technique::DigitsAfterModel.uses();
    check(30, |rng, size| {
        let theme = [Theme::Graph, Theme::Functions, Theme::Numbers][rng.usize(..3)];
        let (text, all) = random_problem(rng, size, theme, true);
        compare(&text, &all, &[false, true], rng);
        let mut options = options(Engine::Auto, 1);
        options.tuning = options.tuning.without_nested_search();
        let mut models = ground("q.soq", &text).solve(&options).unwrap();
        assert_eq!(models.next().is_some(), !all.is_empty(), "{text}");
        by_propagators.update(|count| count + u32::from(models.method() == "expansion on the structured formula"));
    });
    assert!(by_propagators.get() >= 5, "{by_propagators:?}");
    assert!(Technique::DigitsAfterModel.uses() >= before + 5);
}

#[test]
fn every_construct_of_the_language() {
    use Technique::*;
    reaching(&[CountedByListing, IndependentParts, RememberedCount, CountedComplement, DecidedPart], || {
        check(350, |rng, size| {
            let specification = Specification::random(rng, size);
            compare(&specification.text, &specification.outcomes(), &[false, true], rng);
        })
    });
}

#[test]
fn formula_files_with_any_number_of_blocks() {
    check(300, |rng, size| {
        let random = RandomFormula::random(rng, size.min(3));
        let ((name, text), (is_existential, block)) = (random.file(), random.blocks().remove(0));
        let block = if is_existential { block.len() } else { 0 };
        let moves = (0..1 << block).map(|bits| (0..block).map(|at| bits >> at & 1 == 1).collect::<Vec<bool>>());
        let winning: Vec<Vec<bool>> = moves.filter(|opening| random.truth_after(opening)).collect();
        let (formula, mut options) = (ground(name, &text), options(Engine::Auto, 0));
        options.tuning = random_tuning(rng);
        assert_eq!(formula.count(&options).unwrap().to_u128(), Some(winning.len() as u128), "{text}");
        for kind in [Consequences::Cautious, Consequences::Brave] {
            let is_included = |&(at, value): &(usize, bool)| match kind {
                Consequences::Cautious => winning.iter().all(|opening| opening[at] == value),
                _ => winning.iter().any(|opening| opening[at] == value),
            };
            let literals = (0..block).flat_map(|at| [(at, true), (at, false)]).filter(is_included);
            let expected = (!winning.is_empty()).then(|| literals.map(|(_, value)| value).collect::<Vec<bool>>());
            let signs = |model: Model| model.values().map(|(_, value)| value.to_string() == "true").collect();
            assert_eq!(formula.consequences(kind, &options).unwrap().map(signs), expected, "{kind:?}\n{text}");
        }
    });
}
