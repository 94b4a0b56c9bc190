//! Counts by cases on the shown variables, on the circuit itself, and remembers the count of each part that it meets.
//!
//! A shown variable that is no longer read doubles the count. Parts with no common variable multiply, since every
//! quantifier can be moved to the one part that it concerns. A part with no shown variable has one model or none, and
//! a solver says which. Sums stay nodes, so cases that leave the same bound meet again.

use std::sync::Arc;

use hashbrown::HashMap;
use num_bigint::BigUint;

use super::branching::priorities;
use super::parts::{Part, Workspace};
use crate::circuit::{Lit, Lowering, Prefix, Qbf, Quantifier, Var, lower};
use crate::solve::Use;
use crate::solve::engine::conjuncts;
use crate::solve::searcher::Searcher;
use crate::solve::session::compacted;
use crate::solve::space::Space;
use crate::source::{Fallible, Fault, deeper};
use crate::technique::Technique;

pub enum Pause {
    OutOfSteps,
    OutOfMemory,
    Failed(Fault),
}

pub struct Counter {
    /// For its options and prefix.
    space: Space,
    workspace: Workspace,
    clauses: Vec<Lit>,
    /// By variable.
    is_shown: Vec<bool>,
    levels: Vec<u32>,
    priorities: Vec<u32>,
    shown_count: usize,
    known: HashMap<Vec<Lit>, BigUint>,
    known_bytes: usize,
    /// Of the greatest count of any case so far.
    pub most_bits: u64,
    most_steps: u64,
    most_bytes: usize,
}

impl Counter {
    pub fn new(space: &Space, shown: &[Var]) -> Fallible<Counter> {
        const MOST_BYTES: u64 = 2 << 30;
        let (qbf, images) = compacted(&space.qbf, &space.prefix);
        // What a selection promises may rest on another part.
        let Qbf { mut circuit, clauses, prefix } =
            lower(&qbf, Lowering::Selections, &space.options.tuning, &space.budget)?;
        let clauses: Vec<Lit> = clauses.iter().map(|clause| circuit.any(clause.iter().copied())).collect();
        let clauses = conjuncts(&circuit, clauses);
        let mut is_shown = vec![false; circuit.len()];
        for &var in shown {
            is_shown[images[var as usize].index()] = true;
        }
        let mut options = space.options.clone();
        options.threads = 1;
        Ok(Counter {
            levels: prefix.levels(circuit.len()),
            priorities: priorities(&circuit, &clauses, &space.budget)?,
            space: Space { qbf: Arc::default(), prefix, costs: Vec::new(), symbols: None, options, ..space.clone() },
            workspace: Workspace::new(circuit),
            clauses,
            is_shown,
            shown_count: shown.len(),
            known: HashMap::new(),
            known_bytes: 0,
            most_bits: 0,
            most_steps: 0,
            most_bytes: (space.budget.memory() / 4).min(MOST_BYTES) as usize,
        })
    }

    /// After a pause it starts again, but with the counts of all parts that it has finished.
    pub fn count(&mut self, most_steps: u64) -> Result<BigUint, Pause> {
        (self.most_steps, self.workspace.steps) = (most_steps, 0);
        self.count_conjunction(self.clauses.clone(), self.shown_count)
    }

    fn check(&self) -> Result<(), Pause> {
        /// With the tables beside the circuit, and their spare room.
        const BYTES_PER_INPUT: usize = 24;
        self.space.budget.check().map_err(|stop| Pause::Failed(stop.into()))?;
        if BYTES_PER_INPUT * self.workspace.circuit.size() + self.known_bytes > self.most_bytes {
            return Err(Pause::OutOfMemory);
        }
        if self.workspace.steps > self.most_steps { Err(Pause::OutOfSteps) } else { Ok(()) }
    }

    fn quantifier(&self, var: Var) -> Quantifier {
        self.space.prefix[self.levels[var as usize] as usize].quantifier
    }

    /// Counts over `open` shown variables, which include all that it reads.
    fn count_conjunction(&mut self, mut conjuncts: Vec<Lit>, mut open: usize) -> Result<BigUint, Pause> {
        let parts = loop {
            self.check()?;
            let Some(opened) = self.workspace.opened(conjuncts) else { return Ok(BigUint::ZERO) };
            let units: Vec<Lit> =
                opened.iter().copied().filter(|lit| self.workspace.circuit.is_variable(lit.var())).collect();
            if units.is_empty() {
                break self.workspace.parts(&opened);
            }
            if units.iter().any(|unit| self.quantifier(unit.var()) == Quantifier::Forall) {
                return Ok(BigUint::ZERO);
            }
            open -= units.iter().filter(|unit| self.is_shown[unit.index()]).count();
            conjuncts = self.workspace.assigned(&opened, &units);
        };
        if parts.len() > 1 {
            Technique::IndependentParts.note();
        }
        let mut product = BigUint::from(1u8);
        for part in parts {
            let shown = part.vars.iter().filter(|&&var| self.is_shown[var as usize]).count();
            open -= shown;
            product *= deeper(|| self.count_part(part, shown))?;
            self.most_bits = self.most_bits.max(product.bits());
            if product == BigUint::ZERO {
                return Ok(product);
            }
        }
        Ok(product << open)
    }

    fn count_part(&mut self, part: Part, shown: usize) -> Result<BigUint, Pause> {
        const BYTES_PER_ENTRY: usize = 120;
        if let Some(count) = self.known.get(&part.conjuncts) {
            Technique::RememberedCount.note();
            return Ok(count.clone());
        }
        let candidates = part.vars.iter().filter(|&&var| self.is_shown[var as usize]);
        let count = match (
            candidates.max_by_key(|&&var| (self.priorities[var as usize], std::cmp::Reverse(var))),
            &part.conjuncts[..],
        ) {
            (None, _) => BigUint::from(self.is_true(&part).map_err(Pause::Failed)?),
            // The complement of a disjunction is a conjunction, which may fall apart.
            (_, &[only]) if shown == part.vars.len() && self.workspace.circuit.is_conjunction(only.var()) => {
                Technique::CountedComplement.note();
                (BigUint::from(1u8) << shown) - self.count_conjunction(vec![!only], shown)?
            }
            (Some(&var), conjuncts) => {
                let [with, without] = [true, false].map(|value| [conjuncts, &[Lit::new(var, value)]].concat());
                self.count_conjunction(with, shown)? + self.count_conjunction(without, shown)?
            }
        };
        self.known_bytes += BYTES_PER_ENTRY + size_of_val(&part.conjuncts[..]) + count.bits() as usize / 8;
        self.known.insert(part.conjuncts, count.clone());
        Ok(count)
    }

    fn is_true(&mut self, part: &Part) -> Fallible<bool> {
        /// Starting a solver takes about as long.
        const STEPS_PER_CALL: u64 = 5_000;
        Technique::DecidedPart.note();
        self.workspace.steps += STEPS_PER_CALL;
        let (source, mut qbf, mut prefix) = (&self.workspace.circuit, Qbf::default(), Prefix::default());
        let mut images = HashMap::from([(0, Lit::TRUE)]);
        // The variables are numbered in the order of the prefix.
        for &var in &part.vars {
            let image = *images.entry(var).or_insert(qbf.circuit.variable(0));
            prefix.push(self.quantifier(var), [image.var()]);
        }
        qbf.clauses = qbf.circuit.import_cone(source, &part.conjuncts, &mut images).chunks(1).collect();
        let space = Space { qbf: Arc::new(qbf), prefix, ..self.space.clone() };
        Ok(Searcher::new(&space, Use::Once)?.solve(&[], &[])?.truth)
    }
}
