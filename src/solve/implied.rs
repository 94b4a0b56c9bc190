//! Finds which of some gates the clauses of a formula plainly imply, by a very short search for each.

use hashbrown::{HashMap, HashSet};

use super::cdcl::{Mode, Solver};
use super::compile::{Compiled, compile};
use super::meter::Meter;
use crate::budget::{Budget, Stop};
use crate::circuit::{Clauses, Lit, Node, Prefix, Qbf, Quantifier, Tests, Var};
use crate::technique::Technique;
use crate::tuning::Tuning;

/// A failed search may take as long as reading the formula did, so it gives up after this many.
const MOST_FAILURES: usize = 16;
const CONFLICTS_PER_PROBE: u64 = 20;

/// The candidates that it could not show. No quantifier gate may be under them or the clauses.
pub fn unimplied(qbf: &Qbf, candidates: &[Lit], tuning: &Tuning, budget: &Budget) -> Result<Vec<Lit>, Stop> {
    let units: Vec<Lit> = qbf.clauses.iter().filter(|clause| clause.len() == 1).map(|clause| clause[0]).collect();
    let stated: HashSet<Lit> = qbf.circuit.leaves(&units, |_| true).into_iter().collect();
    let mut open = qbf.circuit.leaves(candidates, |_| true);
    open.retain(|candidate| !stated.contains(candidate));
    let denied = |disjuncts: &[Lit]| {
        let mut denials = qbf.circuit.leaves(&disjuncts.iter().map(|&lit| !lit).collect::<Vec<Lit>>(), |_| true);
        denials.sort_unstable();
        denials
    };
    if !open.is_empty() {
        let clauses: HashSet<Vec<Lit>> = qbf.clauses.iter().filter(|clause| clause.len() > 1).map(denied).collect();
        open.retain(|&candidate| !clauses.contains(&denied(&[candidate])));
    }
    if open.is_empty() {
        return Ok(open);
    }
    let (used, mut prefix) =
        (qbf.circuit.reachable(qbf.clauses.lits().iter().chain(&open).copied()), Prefix::default());
    prefix.push(
        Quantifier::Exists,
        (1..used.len() as Var).filter(|&node| used[node as usize] && qbf.circuit.is_variable(node)),
    );
    let Compiled { instance, names } = compile(qbf, &prefix, &[], &open, tuning, budget)?;
    let mut solver = Solver::new(Mode::Focused, &Meter::alone(budget, 0, *tuning));
    instance.load(&mut solver, budget)?;
    let mut left = Vec::new();
    for candidate in open {
        let name = names[candidate.index()].expect("it is an output").signed(candidate.is_positive());
        let halted = |_| budget.stopped().unwrap_or(Stop::GaveUp);
        if left.len() < MOST_FAILURES && solver.refutes(&[!name], CONFLICTS_PER_PROBE).map_err(halted)? {
            solver.add_clause(&[name]);
        } else {
            left.push(candidate);
        }
    }
    Ok(left)
}

/// Takes out of one-element tests the premises that follow from the clauses in which no such tests are. Those clauses
/// stay as they are, so nothing is simplified by what it establishes itself.
pub fn drop_implied_premises(qbf: &mut Qbf, all: &[Tests], tuning: &Tuning, budget: &Budget) -> Result<(), Stop> {
    let used = qbf.used();
    // Where one of its two parts is plainly true, the gate is the other, and may stand for more than the tests.
    let is_whole =
        |tests: &&Tests| used[tests.gate.index()] && tests.gate != tests.some_test && !tests.some_test.is_constant();
    let all: Vec<&Tests> = all.iter().filter(is_whole).filter(|tests| !tests.gate.is_constant()).collect();
    if all.is_empty() {
        return Ok(());
    }
    let mut is_excluded = vec![false; used.len()];
    for tests in &all {
        is_excluded[tests.gate.index()] = true;
    }
    for node in 1..used.len() {
        is_excluded[node] |= matches!(qbf.circuit.node(node as Var), Node::Exists(_))
            || qbf.circuit.inputs(node as Var).iter().any(|input| is_excluded[input.index()]);
    }
    let is_plain = |lits: &[Lit]| lits.iter().all(|lit| !is_excluded[lit.index()]);
    let plain: Clauses = qbf.clauses.iter().filter(|clause| is_plain(clause)).collect();
    let all: Vec<&Tests> =
        all.into_iter().filter(|tests| is_plain(&tests.premises) && is_plain(&[tests.some_test])).collect();
    let premises: Vec<Lit> = all.iter().flat_map(|tests| &tests.premises).copied().collect();

    let whole = std::mem::replace(&mut qbf.clauses, plain);
    let left: HashSet<Lit> = unimplied(qbf, &premises, tuning, budget)?.into_iter().collect();
    qbf.clauses = whole;
    let mut replacements = HashMap::new();
    for Tests { gate, premises, some_test } in all {
        let premises = qbf.circuit.leaves(premises, |_| true);
        if !premises.iter().all(|premise| left.contains(premise)) {
            Technique::ImpliedPremise.note();
            let kept =
                qbf.circuit.all(premises.into_iter().filter(|premise| left.contains(premise)).chain([*some_test]));
            replacements.insert(gate.var(), kept.signed(gate.is_positive()));
        }
    }
    qbf.replace(&replacements);
    Ok(())
}
