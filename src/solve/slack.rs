//! Gives a model its exact costs, where the formula only bounds some of the numbers that they are made of.
//!
//! The exact costs are the least that those numbers allow while the declared unknowns stay as they are. All other
//! variables, such as ranks and witnesses, may change with them. Only the part of the formula that hangs together with
//! the numbers through such variables is solved again, since the rest reads nothing that changes.

use petgraph::unionfind::UnionFind;

use super::Answer;
use super::answer::NodeSet;
use super::nested::Symbols;
use super::searcher::Searcher;
use super::session::Use;
use super::space::{Means, Space};
use crate::budget::Limits;
use crate::circuit::{Clauses, Cost, Extraction, Lit, Node, Qbf, Var, Weighted};
use crate::source::Fallible;
use crate::technique::Technique;
use crate::tuning::Tuning;

pub struct Slack {
    /// The nodes of that part that may change.
    free: NodeSet,
    /// Those that read one of them.
    clauses: Clauses,
    /// The size of all that those depend on.
    wires: u64,
    limits: Limits,
}

impl Slack {
    /// `numbers` are the variables of the numbers, and `digits` those that only name parts of the costs. `qbf` must
    /// have no clause but those of the problem: one that breaks a symmetry could rule out the exact values.
    pub fn new(qbf: &Qbf, numbers: &[Var], digits: &[Var], limits: Limits) -> Slack {
        let circuit = &qbf.circuit;
        let mut open: NodeSet = numbers.iter().chain(digits).copied().collect();
        open.extend((1..circuit.len() as Var).filter(|&node| matches!(circuit.node(node), Node::Variable(1..))));
        let parts = parts_among(&mut open, qbf);
        let wanted: NodeSet = numbers.iter().map(|&var| parts.find(var)).collect();
        let free: NodeSet = (1..circuit.len() as Var).filter(|&node| wanted.contains(parts.find(node))).collect();
        let clauses: Clauses =
            qbf.clauses.iter().filter(|clause| clause.iter().any(|lit| free.contains(lit.var()))).collect();
        let is_read = circuit.reachable(clauses.lits().iter().copied());
        let inputs: usize = circuit.gates_among(&is_read).map(|gate| circuit.inputs(gate).len()).sum();
        Slack { free, wires: (inputs + clauses.lits().len()) as u64, clauses, limits }
    }

    /// The work of a search beside which taking it up once costs little.
    pub fn rest(&self, tuning: &Tuning) -> u64 {
        /// Starting a solver takes about as long as reading this many.
        const WIRES_PER_START: u64 = 1000;
        tuning.rest_per_slack_wire * (WIRES_PER_START + self.wires)
    }

    /// Changes only the terms of the costs in `model`.
    pub fn take_up(&self, model: &mut Answer, space: &Space) -> Fallible<()> {
        let circuit = &space.qbf.circuit;
        let roots: Vec<Lit> = self.clauses.lits().iter().copied().chain(space.cost_lits()).collect();
        let copy =
            Extraction::of(circuit, &roots, |var| (!self.free.contains(var)).then(|| model.chosen.contains(var)));

        let image = |clause: &[Lit]| clause.iter().map(|&lit| copy.image(lit)).collect::<Vec<Lit>>();
        let clauses = self.clauses.iter().map(image).collect();
        let still_open = |Cost { terms, waiver }: &Cost| {
            let images = terms.iter().map(|term| Weighted { lit: copy.image(term.lit), ..*term });
            let cost =
                Cost { terms: images.filter(|term| !term.lit.is_constant()).collect(), waiver: copy.image(*waiver) };
            (!cost.terms.is_empty() && cost.waiver != Lit::TRUE).then_some(cost)
        };
        let costs = space.costs.iter().filter_map(still_open).collect();
        let images: Vec<Lit> = space.cost_lits().map(|term| copy.image(term)).collect();

        let (Space { is_plain, options, budget, .. }, no_symbols) = (space, Symbols::default());
        let symbols = space.symbols.as_deref().unwrap_or(&no_symbols);
        let means = Means { symbols, is_plain: *is_plain, options, limits: &self.limits, budget };
        let best = Searcher::new(&Space { costs, ..means.space(copy, clauses)? }, Use::Repeated)?.optimise()?;
        assert!(best.truth, "the model itself has values for the numbers");
        for (term, image) in space.cost_lits().zip(images) {
            if model.holds(term) != best.holds(image) {
                Technique::TakenUpSlack.note();
                model.chosen.set(term.var(), best.holds(image) == term.is_positive());
            }
        }
        Ok(())
    }
}

/// Adds to `open` the gates that read it, and joins its nodes where they meet in a gate or a clause.
fn parts_among(open: &mut NodeSet, qbf: &Qbf) -> UnionFind<Var> {
    let mut parts = UnionFind::new(qbf.circuit.len());
    for gate in qbf.circuit.gates_among(&qbf.used()) {
        for input in qbf.circuit.inputs(gate) {
            if open.contains(input.var()) {
                open.set(gate, true);
                parts.union(gate, input.var());
            }
        }
    }
    for clause in qbf.clauses.iter() {
        let mut nodes = clause.iter().map(|lit| lit.var()).filter(|&node| open.contains(node));
        if let Some(first) = nodes.next() {
            for other in nodes {
                parts.union(first, other);
            }
        }
    }
    parts
}
