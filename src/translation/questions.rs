//! Questions about all models, in the user's terms.

use hashbrown::HashMap;
use num_bigint::BigUint;

use super::Translation;
use super::settling::without_idle_blocks;
use crate::budget::Budget;
use crate::circuit::{Lit, Quantifier, Var};
use crate::ground::{Consequences, Entry, Legend, Replies, Role, Score};
use crate::model::{Interpretation, Model};
use crate::naming::{Atoms, Naming, relation_of};
use crate::solve::{Counted, Shown, Slack, SolveOptions, Space, count, possibilities};
use crate::source::Fallible;

impl Translation {
    pub fn space(&self, options: &SolveOptions, budget: &Budget) -> Space {
        // Witnesses can only be read from the outermost block, which is worth an alternation.
        let prefix = match (&self.tree, &self.naming) {
            (Some(tree), Naming::Symbols(legend)) if legend.entries.iter().any(|entry| entry.role == Role::Witness) => {
                without_idle_blocks(&tree.shortest_prefix(|_| true), &self.qbf)
            }
            _ => self.qbf.prefix.clone(),
        };
        let is_nested = self.tree.is_some() && !self.options.plain && prefix.len() <= options.tuning.most_nested_blocks;
        let has_universal = prefix.iter().any(|block| !block.quantifier.is_exists());
        Space {
            symbols: (is_nested && has_universal).then(|| self.symbols().into()),
            qbf: self.qbf.clone(),
            prefix,
            costs: self.scores.iter().flat_map(Score::costs).collect(),
            is_plain: self.options.plain,
            options: options.clone(),
            budget: budget.clone(),
        }
    }

    /// Nothing if each model of the formula has its exact costs.
    pub fn slack(&self) -> Option<Slack> {
        let digits: Vec<Var> = self.scores.iter().flat_map(Score::digits).collect();
        (!self.slack.is_empty()).then(|| Slack::new(&self.qbf, &self.slack, &digits, self.limits))
    }

    /// The number of models that a listing would give, and their objective if there are any.
    pub fn count(&self, options: &SolveOptions, budget: &Budget) -> Fallible<(BigUint, Vec<Option<i64>>)> {
        let space = self.space(options, budget);
        let Counted { number, model } = count(&space, Shown::new(self.naming.shown(Quantifier::Exists), &space))?;
        match &self.naming {
            Naming::Symbols(legend) if model.truth => {
                Ok((number * legend.free_combinations(self.limits.domain)?, self.objective_of(&model)))
            }
            _ => Ok((number, Vec::new())),
        }
    }

    /// Nothing if there is no model.
    pub fn consequences(&self, kind: Consequences, options: &SolveOptions, budget: &Budget) -> Fallible<Option<Model>> {
        let space = self.space(options, budget);
        match &self.naming {
            Naming::Symbols(legend) => self.tuples(legend, kind, &space),
            Naming::Atoms(atoms) => literals(atoms, kind, &space),
        }
    }

    fn tuples(&self, legend: &Legend, kind: Consequences, space: &Space) -> Fallible<Option<Model>> {
        let queries = legend.queries(kind, self.limits.domain)?;
        let Some(found) = possibilities(space, &queries.lits, &queries.numbers)? else { return Ok(None) };
        let numbers: HashMap<&[Lit], _> = queries.numbers.iter().map(Vec::as_slice).zip(&found.numbers).collect();
        let values = |digits: &[Lit]| numbers[digits].iter().copied().collect();
        let replies = Replies { kind, is_possible: &|lit| found.has(lit), values: &values };
        let value = |(number, entry): (usize, &Entry)| {
            (entry.name.clone(), relation_of(legend, number, legend.consequences(number, &replies)))
        };
        Ok(Some(Model { values: legend.shown().map(value).collect(), ..Model::default() }))
    }
}

/// The shown literals, of either sign, that are consequences.
fn literals(atoms: &Atoms, kind: Consequences, space: &Space) -> Fallible<Option<Model>> {
    let both_signs =
        atoms.shown(Quantifier::Exists).into_iter().flat_map(|var| [Lit::new(var, true), Lit::new(var, false)]);
    let shown: Vec<Lit> = both_signs.filter(|lit| !atoms.hidden.contains(lit)).collect();
    let asked: Vec<Lit> = shown.iter().map(|&lit| kind.asked(lit)).collect();
    let Some(found) = possibilities(space, &asked, &[])? else { return Ok(None) };
    let included = shown.into_iter().filter(|&lit| kind.includes(lit, |lit| found.has(lit)));
    let values = included.map(|lit| (atoms.names[lit.index()].clone(), Interpretation::Truth(lit.is_positive())));
    Ok(Some(Model { style: atoms.style, values: values.collect(), ..Model::default() }))
}
