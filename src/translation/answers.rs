//! Puts a solver's answer in the user's terms.

use super::Translation;
use crate::arrange::Arrange;
use crate::budget::Budget;
use crate::circuit::{Prefix, Quantifier};
use crate::ground::{Choice, Legend, Role};
use crate::model::Model;
use crate::naming::{Naming, model_of, named_apart, settled_first, shown_model};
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
        let objective = self.objective_of(answer);
        Model {
            witnesses: self.witness_values(legend, witnesses, answer).map(Box::new),
            bound: objective.clone(),
            objective,
            places: self.scores.iter().map(|score| score.places).collect(),
            ..shown_model(legend, answer, choices)
        }
    }

    pub(super) fn objective_of(&self, answer: &Answer) -> Vec<Option<i64>> {
        self.scores.iter().map(|score| score.value(|lit| answer.holds(lit))).collect()
    }

    /// Those of the entries and those of the games, in the order of the text.
    fn witness_values(&self, legend: &Legend, entries: &[usize], answer: &Answer) -> Option<Model> {
        let own = (!entries.is_empty()).then(|| model_of(legend, entries, answer));
        let Some(results) = &self.game_results else { return own };
        let mut values = Vec::new();
        for (group, opening) in results.witnesses(answer) {
            values.extend(opening.values.iter().map(|value| (group, value.clone())));
        }
        let groups = entries.iter().map(|&number| legend.entries[number].group);
        values.extend(groups.zip(own.unwrap_or_default().values));
        values.arrange_by_key(|(group, _)| *group);
        (!values.is_empty()).then(|| named_apart(values.into_iter().map(|(_, value)| value)))
    }

    pub fn verdict(&self, answer: &Answer, options: &SolveOptions, budget: &Budget) -> Verdict {
        self.verdict_under(&self.qbf.prefix, answer, options, budget)
    }

    pub fn verdict_under(&self, prefix: &Prefix, answer: &Answer, options: &SolveOptions, budget: &Budget) -> Verdict {
        if answer.truth {
            Verdict::True(self.model(&self.witnesses(prefix), answer, &[]))
        } else {
            Verdict::False(self.counterexample(prefix, answer, options, budget))
        }
    }
}
