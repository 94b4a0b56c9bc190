//! Turns a strategy for the simplified clauses into one for the original ones.

use crate::circuit::{Copied, Lit, Var};
use crate::solve::strategy::{Owners, Strategy};

#[derive(Clone, Debug)]
pub enum Step {
    /// The owner of the first literal makes it true wherever all the others are false. None of them is quantified after it.
    Flip(Lit, Vec<Lit>),
    /// Where the universal variable is true, each original takes the value of its copy.
    Merge(Var, Vec<Copied>),
}

#[derive(Clone, Debug, Default)]
pub struct Trail {
    pub steps: Vec<Step>,
    pub owners: Owners,
}

impl Trail {
    /// An expansion forgets which value of its variable the universal player needed.
    pub fn keeps_universal_strategies(&self) -> bool {
        self.steps.iter().all(|step| matches!(step, Step::Flip(..)))
    }

    pub fn undo(&self, mut strategy: Strategy) -> Strategy {
        for step in self.steps.iter().rev() {
            match step {
                Step::Flip(witness, others) if self.owners.of(witness.var()) == strategy.winner => {
                    let others: Vec<Lit> = others.iter().map(|&other| strategy.value(!other, &self.owners)).collect();
                    let (is_needed, before) = (strategy.circuit.all(others), strategy.value(*witness, &self.owners));
                    let after = strategy.circuit.or(before, is_needed);
                    strategy.functions.insert(witness.var(), after.signed(witness.is_positive()));
                }
                Step::Merge(universal, copies) if strategy.winner.is_exists() && strategy.is_whole => {
                    for &Copied { original, copy } in copies {
                        let [selector, then, otherwise] =
                            [*universal, copy, original].map(|var| strategy.value(Lit::positive(var), &self.owners));
                        let merged = strategy.circuit.ite(selector, then, otherwise);
                        strategy.functions.insert(original, merged);
                        strategy.functions.remove(&copy);
                    }
                }
                _ => {}
            }
        }
        strategy
    }
}
