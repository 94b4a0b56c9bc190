//! Gives a model its exact costs, where the formula only bounds some of the numbers that they are made of.
//!
//! The exact costs are the least that those numbers allow while all else stays as it is. The clauses that do not read
//! them hold whatever they are, so only the others are solved again. A best model needs none of this.

use super::Answer;
use super::answer::NodeSet;
use super::nested::Symbols;
use super::searcher::Searcher;
use super::session::Use;
use super::space::{Means, Space};
use crate::budget::Limits;
use crate::circuit::{Clauses, Extraction, Lit, Node, Qbf, Var, Weighted};
use crate::source::Fallible;
use crate::technique::Technique;
use crate::tuning::Tuning;

pub struct Slack {
    /// The variables of the numbers, and the digits of costs that depend on them.
    free: NodeSet,
    /// Those that read the numbers.
    clauses: Clauses,
    /// The size of all that those depend on.
    wires: u64,
    limits: Limits,
}

impl Slack {
    /// `numbers` are the variables of the numbers, and `digits` those that only name parts of the costs. `qbf` must
    /// have no clause but those of the problem: one that breaks a symmetry could rule out the exact values.
    pub fn new(Qbf { circuit, clauses, .. }: &Qbf, numbers: &[Var], digits: &[Var], limits: Limits) -> Slack {
        let (mut free, digits): (NodeSet, NodeSet) =
            (numbers.iter().copied().collect(), digits.iter().copied().collect());
        let mut readers = free.clone();
        for node in 1..circuit.len() as Var {
            if circuit.inputs(node).iter().any(|input| readers.contains(input.var())) {
                readers.set(node, true);
            }
        }
        let clauses: Clauses =
            clauses.iter().filter(|clause| clause.iter().any(|lit| readers.contains(lit.var()))).collect();
        free.extend(clauses.lits().iter().map(|lit| lit.var()).filter(|&var| digits.contains(var)));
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

    /// Changes no variable of `model` that is shown, or a witness.
    pub fn take_up(&self, model: &mut Answer, space: &Space) -> Fallible<()> {
        let circuit = &space.qbf.circuit;
        let terms = || space.costs.iter().flatten().map(|term| term.lit);
        let roots: Vec<Lit> = self.clauses.lits().iter().copied().chain(terms()).collect();
        let is_fixed = |var: Var| circuit.node(var) == Node::Variable(0) && !self.free.contains(var);
        let copy = Extraction::of(circuit, &roots, |var| is_fixed(var).then(|| model.chosen.contains(var)));

        let image = |clause: &[Lit]| clause.iter().map(|&lit| copy.image(lit)).collect::<Vec<Lit>>();
        let clauses = self.clauses.iter().map(image).collect();
        let open_terms = |terms: &Vec<Weighted>| {
            let images = terms.iter().map(|term| Weighted { lit: copy.image(term.lit), ..*term });
            images.filter(|term| !term.lit.is_constant()).collect::<Vec<Weighted>>()
        };
        let costs = space.costs.iter().map(open_terms).filter(|terms| !terms.is_empty()).collect();
        let images: Vec<Lit> = terms().map(|term| copy.image(term)).collect();

        let (Space { is_plain, options, budget, .. }, no_symbols) = (space, Symbols::default());
        let symbols = space.symbols.as_deref().unwrap_or(&no_symbols);
        let means = Means { symbols, is_plain: *is_plain, options, limits: &self.limits, budget };
        let best = Searcher::new(&Space { costs, ..means.space(copy, clauses)? }, Use::Repeated)?.optimise()?;
        assert!(best.truth, "the model itself has values for the numbers");
        for (term, image) in terms().zip(images) {
            if model.holds(term) != best.holds(image) {
                Technique::TakenUpSlack.note();
                model.chosen.set(term.var(), best.holds(image) == term.is_positive());
            }
        }
        Ok(())
    }
}
