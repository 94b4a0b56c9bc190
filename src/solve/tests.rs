//! Each preprocessing rule, alone and combined, and the engines at their thresholds, against brute force: the winner, first moves and whole strategies.

use super::Engine;
use super::engine::Task;
use super::meter::{Halt, Halting, Meter};
use super::pipeline::{Preparation, Recipe, on_simplified_circuit, simplify_clauses};
use super::preprocess::{CircuitRules, ClauseRules};
use super::sat::Backend;
use super::strategy::Strategy;
use crate::circuit::{Lit, Qbf, Quantifier, Var};
use crate::technique::Technique;
use crate::tuning::Tuning;

#[allow(dead_code)]
#[path = "../../tests/suite/oracles/formula.rs"]
mod formula;
#[path = "../../tests/suite/oracles/seeds.rs"]
mod seeds;
#[path = "../../tests/suite/oracles/thresholds.rs"]
mod thresholds;

use formula::RandomFormula;

fn qbf_of(random: &RandomFormula) -> Qbf {
    let (mut qbf, mut nodes) = (Qbf::default(), Vec::new());
    for &is_existential in &random.is_existential {
        nodes.push(qbf.circuit.variable(0));
        qbf.prefix.push(Quantifier::winner(is_existential), [nodes.len() as Var]);
    }
    let lits = |nodes: &[Lit], own: &[i32]| -> Vec<Lit> {
        own.iter().map(|&lit| nodes[lit.unsigned_abs() as usize - 1].signed(lit > 0)).collect()
    };
    for gate in &random.gates {
        nodes.push(qbf.circuit.all(lits(&nodes, gate)));
    }
    qbf.clauses = random.clauses.iter().map(|clause| lits(&nodes, clause)).collect();
    qbf
}

/// Follows the strategy against every play. A function sees false for each variable that is not chosen yet.
fn always_wins(random: &RandomFormula, strategy: &Strategy, play: &[bool]) -> bool {
    let (truth, var) = (strategy.winner.is_exists(), play.len() as Var + 1);
    let after = |value: bool| always_wins(random, strategy, &[play, &[value]].concat());
    match random.is_existential.get(play.len()) {
        None => random.matrix_holds(play) == truth,
        Some(&player) if player != truth => after(false) && after(true),
        Some(_) => {
            let mut values = vec![false; strategy.circuit.len()];
            for (&var, input) in &strategy.inputs {
                values[input.index()] = play.get(var as usize - 1) == Some(&true);
            }
            strategy.circuit.evaluate(&mut values);
            after(strategy.functions.get(&var).is_some_and(|function| function.holds(&values)))
        }
    }
}

fn random_task(rng: &mut fastrand::Rng) -> Task {
    Task {
        meter: Meter::alone(&Default::default(), 0, Tuning::lowered(thresholds::picker(rng))),
        certifies: rng.bool(),
        backend: [Backend::Batsat, Backend::IncrementalCadical][rng.usize(..2)],
    }
}

fn assert_right(random: &RandomFormula, strategy: &Strategy, task: &Task, method: &str) {
    let (truth, (leader, block)) = (random.truth_after(&[]), random.blocks().remove(0));
    let context = || format!("{method}, whole {}, {:?}\n{}", task.certifies, task.meter.tuning(), random.file().1);
    assert_eq!(strategy.winner.is_exists(), truth, "{}", context());
    let is_set = |&var: &i32| strategy.functions.get(&(var as Var)) == Some(&Lit::TRUE);
    let opening: Vec<bool> = block.iter().map(is_set).collect();
    assert!(leader != truth || random.truth_after(&opening) == truth, "{}", context());
    assert!(!task.certifies || always_wins(random, strategy, &[]), "{}", context());
}

/// `run` gets the rules that are on: each alone, then a random set, then all.
fn check_rules(rules: usize, run: impl Fn(&Qbf, &dyn Fn(usize) -> bool, &Task) -> Halting<Strategy>) {
    seeds::check(1000, |rng, size| {
        let random = RandomFormula::random(rng, size);
        let (qbf, truth) = (qbf_of(&random), random.truth_after(&[]));
        for mask in (0..rules).map(|rule| 1 << rule).chain([rng.u32(..), u32::MAX]) {
            let task = random_task(rng);
            match run(&qbf, &|rule| mask >> rule & 1 == 1, &task) {
                Err(Halt::GaveUp) if task.certifies && !truth => {}
                outcome => assert_right(&random, &outcome.unwrap(), &task, &format!("rules {mask:b}")),
            }
        }
    });
}

#[test]
fn clause_rules_keep_the_winner_and_carry_strategies_back() {
    check_rules(7, |qbf, is_on, task| {
        let recipe = Recipe { preparation: Preparation::Clauses, engine: Engine::Abstraction, backend: task.backend };
        recipe.on_simplified_clauses(qbf, &simplify_clauses(qbf, ClauseRules::chosen(is_on), task)?, task)
    });
}

#[test]
fn circuit_rules_keep_the_winner_and_carry_strategies_back() {
    check_rules(5, |qbf, is_on, task| {
        let mut rules = CircuitRules::chosen(is_on);
        rules.definitions |= rules.one_sided;
        rules.miniscoping &= !task.certifies;
        on_simplified_circuit(Engine::Abstraction, qbf, rules, task)
    });
}

/// The portfolio would run them on other threads, where the uses of a technique cannot be counted.
#[test]
fn engines_are_right_past_their_thresholds() {
    seeds::check(1500, |rng, size| {
        let random = RandomFormula::random(rng, size);
        for engine in [Engine::Abstraction, Engine::Expansion, Engine::Residual, Engine::Search] {
            let mut task = random_task(rng);
            // It alone has a whole strategy for every formula.
            task.certifies &= engine == Engine::Abstraction;
            let recipe = Recipe { preparation: Preparation::None, engine, backend: task.backend };
            let strategy = recipe.decide(&qbf_of(&random), &Default::default(), &task).unwrap();
            assert_right(&random, &strategy, &task, &recipe.to_string());
        }
    });
    for technique in [Technique::IgnoredInnerBlocks, Technique::LearntStrategy, Technique::ForgottenConstraints] {
        assert!(technique.uses() >= 5, "hardly reached: {technique:?}");
    }
}

#[test]
fn decision_diagrams_are_right_across_collections() {
    for engine in [Engine::Diagrams, Engine::Skolem] {
        let before = Technique::CollectedNodes.uses();
        seeds::check(1500, |rng, size| {
            let (random, task) = (RandomFormula::random(rng, size), Task { certifies: false, ..random_task(rng) });
            let recipe = Recipe { preparation: Preparation::None, engine, backend: task.backend };
            let strategy = recipe.decide(&qbf_of(&random), &Default::default(), &task).unwrap();
            assert_eq!(strategy.winner, Quantifier::winner(random.truth_after(&[])), "{recipe}");
            if strategy.winner.is_exists() || engine == Engine::Diagrams {
                assert_right(&random, &strategy, &task, &recipe.to_string());
            }
        });
        assert!(Technique::CollectedNodes.uses() >= before + 100, "{engine:?}");
    }
}
