//! Puts a solver's answer in the user's terms.

use super::Translation;
use crate::budget::Budget;
use crate::circuit::{Prefix, Quantifier};
use crate::ground::{Choice, Role};
use crate::model::Model;
use crate::naming::{Naming, model_of, settled_first, shown_model};
use crate::solve::{Answer, SolveOptions};

pub enum Verdict {
    True(Model),
    /// With any counterexample.
    False(Option<Model>),
    /// With the reasons.
    Unknown(Vec<String>),
}

impl Translation {
    /// The entries whose values a winning first move under `prefix` gives as witnesses.
    pub fn witnesses(&self, prefix: &Prefix) -> Vec<usize> {
        match &self.naming {
            Naming::Symbols(legend) => settled_first(legend, Role::Witness, prefix, Quantifier::Exists),
            Naming::Atoms(_) => Vec::new(),
        }
    }

    /// The model that a winning first move of the existential player stands for.
    pub fn model(&self, witnesses: &[usize], answer: &Answer, choices: &[Choice]) -> Model {
        let legend = match &self.naming {
            Naming::Atoms(atoms) => return atoms.model(Quantifier::Exists, answer),
            Naming::Symbols(legend) => legend,
        };
        let objective: Vec<Option<i64>> =
            self.scores.iter().map(|score| score.value(|lit| answer.holds(lit))).collect();
        Model {
            witnesses: (!witnesses.is_empty()).then(|| Box::new(model_of(legend, witnesses, answer))),
            bound: objective.clone(),
            objective,
            ..shown_model(legend, answer, choices)
        }
    }

    pub fn verdict(&self, answer: &Answer, options: &SolveOptions, budget: &Budget) -> Verdict {
        if answer.truth {
            Verdict::True(self.model(&self.witnesses(&self.qbf.prefix), answer, &[]))
        } else {
            Verdict::False(self.counterexample(&self.qbf.prefix, answer, options, budget))
        }
    }
}
