//! Finds values of a leading `forall` that make a formula false.

use hashbrown::HashSet;

use super::Translation;
use crate::budget::Budget;
use crate::circuit::{Lit, Prefix, Qbf, Quantifier, QuantifierTree, Var};
use crate::ground::{Legend, Role};
use crate::model::Model;
use crate::naming::{Naming, is_printable, model_of, settled_first};
use crate::record::Claim;
use crate::solve::{Answer, SolveOptions, decide};
use crate::source::Fallible;

/// Refutes the claims of one formula, each by itself.
pub struct Refuter<'r> {
    pub qbf: &'r Qbf,
    pub tree: &'r QuantifierTree,
    pub legend: &'r Legend,
    pub options: &'r SolveOptions,
    pub budget: &'r Budget,
}

impl Refuter<'_> {
    /// Values that break the claim, if it is false and depends on no unknown symbol.
    pub fn refute(&self, claim: &Claim) -> Fallible<Option<Model>> {
        let Refuter { qbf, tree, legend, options, budget } = *self;
        let is_own = |&number: &usize| {
            legend.entries[number].role == Role::Counterexample && claim.groups.contains(&legend.entries[number].group)
        };
        let entries: Vec<usize> = (0..legend.entries.len()).filter(is_own).collect();
        let own: HashSet<Var> = entries.iter().flat_map(|&number| legend.entries[number].vars()).collect();
        let mut alone = Qbf { clauses: [qbf.clauses.get(claim.clause)].into_iter().collect(), ..qbf.clone() };
        let used = alone.used();
        if tree.binders.iter().any(|binder| binder.is_free && binder.vars.iter().any(|&var| used[var as usize])) {
            return Ok(None);
        }
        alone.prefix = Prefix::default();
        alone.prefix.push(Quantifier::Forall, qbf.prefix.vars().filter(|var| own.contains(var)));
        for block in qbf.prefix.iter() {
            alone.prefix.push(block.quantifier, block.vars.iter().copied().filter(|var| !own.contains(var)));
        }
        let answer = decide(&alone, options, budget)?;
        let is_refuted = !answer.truth && entries.iter().all(|&number| is_printable(legend, number));
        Ok(is_refuted.then(|| model_of(legend, &entries, &answer, &[])))
    }
}

impl Translation {
    /// What a winning first move of the universal player stands for, if the user has names for it.
    pub(super) fn refutation(&self, prefix: &Prefix, answer: &Answer) -> Option<Model> {
        match &self.naming {
            Naming::Atoms(atoms) => {
                atoms.is_led_by(Quantifier::Forall).then(|| atoms.model(Quantifier::Forall, answer))
            }
            Naming::Symbols(legend) => {
                let entries = settled_first(legend, Role::Counterexample, prefix, Quantifier::Forall);
                (!entries.is_empty() && !prefix.leading(Quantifier::Forall).is_empty())
                    .then(|| model_of(legend, &entries, answer, &[]))
            }
        }
    }

    /// `answer` says that the formula is false under `prefix`.
    pub fn counterexample(
        &self,
        prefix: &Prefix,
        answer: &Answer,
        options: &SolveOptions,
        budget: &Budget,
    ) -> Option<Model> {
        let (Naming::Symbols(legend), Some(tree)) = (&self.naming, &self.tree) else {
            return self.refutation(prefix, answer);
        };
        let is_only_sentence = self.qbf.clauses.len() == 1 && self.qbf.clauses.lits() != [Lit::FALSE];
        if is_only_sentence && let Some(known) = self.refutation(prefix, answer) {
            return Some(known);
        }
        let refuter = Refuter { qbf: &self.qbf, tree, legend, options, budget };
        self.records.iter().flat_map(|record| &record.claims).find_map(|claim| refuter.refute(claim).ok()?)
    }
}
