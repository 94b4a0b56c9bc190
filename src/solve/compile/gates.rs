//! The clauses for each kind of gate.
//!
//! A selection gets a clause for each way, and no variable. That is right where at most one condition holds, and
//! every model gives the functions legal values, or can for those whose quantifier does not matter in it.

use smallvec::SmallVec;

use super::Compiler;
use crate::circuit::{Exclusion, Function, Lit, NEGATIVE, Node, POSITIVE, Provided, Var, ways_of};
use crate::solve::cdcl::Completion;
use crate::source::deeper;
use crate::technique::Technique;

type Lits = SmallVec<[Lit; 8]>;

/// What becomes of an input that nothing else reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Inputs {
    Inlined,
    /// For a gate that is spelt out in both directions, and so reads it twice.
    Named,
}

impl Compiler<'_> {
    pub(super) fn define(&mut self, gate: Var) {
        if let Function::Fixpoint(program) = self.circuit.function(gate) {
            let parameters = self.circuit.inputs(gate).iter().map(|&input| self.name(input)).collect();
            return self.instance.fixpoints.push(Completion {
                program,
                parameters,
                first_rule: self.first_rules[&gate],
            });
        }
        for (lit, opposite) in [(Lit::positive(gate), NEGATIVE), (!Lit::positive(gate), POSITIVE)] {
            let is_always_spelt = match self.circuit.node(gate) {
                Node::AtLeast(_) => false,
                // That a true way makes it true propagates much, and the converse little for its size.
                Node::Select(_) => !lit.is_positive(),
                _ => true,
            };
            if is_always_spelt || self.polarities[gate as usize] != opposite {
                let name = self.name(lit);
                self.spell(&[!name], lit, Inputs::Named);
            }
        }
    }

    pub(super) fn first_rule(&mut self, fixpoint: Var) -> Var {
        *self.first_rules.entry(fixpoint).or_insert_with(|| {
            let Function::Fixpoint(program) = self.circuit.function(fixpoint) else {
                unreachable!("a member reads one")
            };
            let first = self.instance.variables + 1;
            self.instance.variables += program.rules.len() as Var;
            self.undefined.push(fixpoint);
            first
        })
    }

    /// Requires a literal of a gate, unless one of some names holds. A linear constraint takes one such at most.
    pub(super) fn spell(&mut self, unless: &[Lit], lit: Lit, treatment: Inputs) {
        let inputs = self.circuit.inputs(lit.var());
        match self.circuit.function(lit.var()) {
            Function::And if lit.is_positive() => {
                for &input in inputs {
                    self.require(unless, [input], treatment);
                }
            }
            Function::And => self.require(unless, inputs.iter().map(|&input| !input), treatment),
            Function::Select(exclusion) => {
                self.spell_selection(unless, lit, exclusion);
                if lit.is_positive() && exclusion == Exclusion::Conditions {
                    self.support_second_term(unless, lit.var());
                }
            }
            Function::AtLeast(threshold) => {
                let condition = unless.first().map_or(Lit::TRUE, |&name| !name);
                self.spell_linear(condition, lit, &threshold);
            }
            Function::Fixpoint(_) | Function::Member(_) => unreachable!("its rules name it"),
        }
    }

    fn spell_selection(&mut self, unless: &[Lit], lit: Lit, exclusion: Exclusion) {
        Technique::SupportClauses.note();
        let names: Vec<Lit> = self.circuit.inputs(lit.var()).iter().map(|&input| self.name(input)).collect();
        let unless = unless.iter().copied();
        for Provided { when, value } in ways_of(&names) {
            self.add_clause(unless.clone().chain([!when, value.signed(lit.is_positive())]));
            if lit.is_positive() && exclusion == Exclusion::Both {
                self.add_clause(unless.clone().chain([!value, when]));
            }
        }
        if lit.is_positive() {
            self.add_clause(unless.clone().chain(ways_of(&names).map(|way| way.when)));
            self.add_clause(unless.chain(ways_of(&names).map(|way| way.value)));
        }
    }

    /// Requires one of `parts`, unless one of some names holds.
    pub(super) fn require(&mut self, unless: &[Lit], parts: impl IntoIterator<Item = Lit>, treatment: Inputs) {
        let (mut pending, mut names, mut spread) = (Lits::from_iter(parts), Lits::from_slice(unless), None);
        if pending.contains(&Lit::TRUE) {
            return;
        }
        while let Some(part) = pending.pop() {
            let node = part.var();
            let is_inlined = treatment == Inputs::Inlined
                && self.names[part.index()].is_none()
                && self.readers[part.index()] == 1
                && !matches!(self.circuit.node(node), Node::Member(_));
            if is_inlined && !part.is_positive() && self.circuit.is_conjunction(node) {
                pending.extend(self.circuit.inputs(node).iter().map(|&input| !input));
            } else if is_inlined && spread.is_none() {
                spread = Some(part);
            } else {
                names.push(self.name(part));
            }
        }
        let Some(spread) = spread else { return self.add_clause(names) };
        let is_linear = matches!(self.circuit.node(spread.var()), Node::AtLeast(_));
        if names.len() <= if is_linear { 1 } else { self.tuning.longest_repeated_clause } {
            return deeper(|| self.spell(&names, spread, treatment));
        }
        names.push(self.name(spread));
        self.add_clause(names);
    }
}
