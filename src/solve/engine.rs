//! The trait behind which every engine and every pipeline of engines stands.

use super::meter::{Halting, Meter};
use super::sat::Backend;
use super::strategy::Strategy;
use crate::circuit::{Circuit, Lit, Prefix, Qbf, Var};

/// Decides one formula again and again. Clauses and assumptions are over its outermost block, which must then be existential.
pub trait Decider {
    fn add_clause(&mut self, clause: &[Lit]);

    fn solve(&mut self, assumptions: &[Lit]) -> Halting<Strategy>;
}

/// What an engine is asked for, and what it may spend.
#[derive(Clone)]
pub struct Task {
    pub meter: Meter,
    /// Whether the answer must be a whole strategy.
    pub certifies: bool,
    /// For engines that make many SAT calls.
    pub backend: Backend,
}

/// A formula as one gate, with nothing else in its circuit. Variables have the ids that they had.
pub struct Game {
    pub circuit: Circuit,
    pub root: Lit,
    pub prefix: Prefix,
}

/// A circuit whose first nodes are variables with the ids of those in `prefix`, and the identity map of `nodes` nodes.
pub fn same_variables(prefix: &Prefix, nodes: usize) -> (Circuit, Vec<Lit>) {
    let mut circuit = Circuit::default();
    if let Some(last) = prefix.vars().max() {
        for _ in 0..last {
            circuit.variable(0);
        }
    }
    (circuit, (0..nodes as Var).map(Lit::positive).collect())
}

impl Game {
    pub fn new(qbf: &Qbf) -> Game {
        let (mut circuit, mut images) = same_variables(&qbf.prefix, qbf.circuit.len());
        circuit.import(&qbf.circuit, &qbf.used(), &mut images);
        let mut clauses: Vec<Lit> =
            qbf.clauses.iter().map(|clause| circuit.any(clause.iter().map(|lit| lit.mapped(&images)))).collect();
        Game { root: circuit.and_of(&mut clauses), circuit, prefix: qbf.prefix.clone() }
    }
}

/// For each node, the level of the innermost variable under it.
pub fn node_levels(circuit: &Circuit, prefix: &Prefix) -> Vec<u32> {
    let mut levels = prefix.levels(circuit.len());
    for var in (1..circuit.len() as Var).filter(|&var| !circuit.is_variable(var)) {
        levels[var as usize] = circuit.inputs(var).iter().map(|input| levels[input.index()]).max().unwrap_or(0);
    }
    levels
}

/// The conjuncts of `root`, with nested conjunctions opened.
pub fn conjuncts(circuit: &Circuit, roots: impl IntoIterator<Item = Lit>) -> Vec<Lit> {
    let (mut found, mut seen) = (Vec::new(), hashbrown::HashSet::new());
    let mut pending: Vec<Lit> = roots.into_iter().collect();
    pending.reverse();
    while let Some(lit) = pending.pop() {
        if !seen.insert(lit) {
            continue;
        }
        if lit.is_positive() && circuit.is_conjunction(lit.var()) {
            pending.extend(circuit.inputs(lit.var()).iter().rev())
        } else {
            found.push(lit)
        }
    }
    found
}
