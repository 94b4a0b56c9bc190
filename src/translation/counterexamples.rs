//! Finds values of a leading `forall` that make its sentence false.
//!
//! A winning first move of the universal player is not enough. It has values for every leading `forall`, also for
//! those of sentences that hold, and those values are no counterexamples.

use hashbrown::{HashMap, HashSet};

use super::Translation;
use crate::budget::Budget;
use crate::circuit::{Extraction, Group, Lit, Prefix, Qbf, Quantifier, QuantifierTree, Var};
use crate::ground::{Legend, Role};
use crate::model::Model;
use crate::naming::{Naming, is_printable, model_of, settled_first};
use crate::record::Claim;
use crate::solve::{Answer, Means, Session, SolveOptions, Use, any_model, minimal_conflict};
use crate::source::Fallible;

/// Refutes the claims of one formula, each by itself, at a cost that depends on the claim alone.
pub struct Refuter<'r> {
    qbf: &'r Qbf,
    legend: &'r Legend,
    /// The entry of each symbol that a claim may be about.
    entries: HashMap<Group, usize>,
    /// The variables that no quantifier gate binds: unknown symbols, witnesses and ranks.
    unknowns: HashSet<Var>,
}

impl<'r> Refuter<'r> {
    pub fn new(qbf: &'r Qbf, tree: &QuantifierTree, legend: &'r Legend) -> Self {
        let claimed = legend.entries.iter().enumerate().filter(|(_, entry)| entry.role == Role::Counterexample);
        let free = tree.binders.iter().filter(|binder| binder.is_free);
        Refuter {
            qbf,
            legend,
            entries: claimed.map(|(number, entry)| (entry.group, number)).collect(),
            unknowns: free.flat_map(|binder| binder.vars.iter().copied()).collect(),
        }
    }

    /// Values that break the claim, if it is false and depends on no unknown symbol.
    pub fn refute(&self, claim: &Claim, means: Means<'_>) -> Fallible<Option<Model>> {
        let entries: Vec<usize> = claim.groups.iter().map(|group| self.entries[group]).collect();
        let (source, root) =
            (&self.qbf.circuit, self.qbf.clauses.get(claim.clause).last().copied().unwrap_or(Lit::FALSE));
        if source.cone([root], |_| true).iter().any(|var| self.unknowns.contains(var))
            || !entries.iter().all(|&number| is_printable(self.legend, number))
        {
            return Ok(None);
        }
        // With its own gates opened, the negation has the symbols of the claim for its unknowns.
        let (conjuncts, _) = source.conjuncts_within(!root, |_| true);
        let copy = Extraction::of(source, &conjuncts, |_| None);
        let own = entries.iter().flat_map(|&number| self.legend.entries[number].vars());
        let images: Vec<(Var, Lit)> = own.filter_map(|var| Some((var, *copy.images.get(&var)?))).collect();
        let clauses = conjuncts.iter().map(|&conjunct| [copy.image(conjunct)]).collect();
        let found = any_model(&means.space(copy, clauses)?)?;
        let chosen = images.into_iter().filter(|(_, image)| found.holds(*image)).map(|(var, _)| var).collect();
        Ok(found.truth.then(|| model_of(self.legend, &entries, &Answer { truth: false, chosen })))
    }
}

impl Translation {
    /// `answer` says that the formula is false under `prefix`. There is none either if the budget runs out first.
    pub fn counterexample(
        &self,
        prefix: &Prefix,
        answer: &Answer,
        options: &SolveOptions,
        budget: &Budget,
    ) -> Option<Model> {
        if let Some(opening) = self.game_results.as_ref().and_then(|results| results.counterexample()) {
            return Some(opening);
        }
        match (&self.naming, &self.tree) {
            (Naming::Atoms(atoms), _) => {
                atoms.is_led_by(Quantifier::Forall).then(|| atoms.model(Quantifier::Forall, answer))
            }
            (Naming::Symbols(legend), Some(tree)) => {
                if let Some(entries) = self.only_claim(legend, prefix) {
                    return Some(model_of(legend, &entries, answer));
                }
                let mut claims = self.records.iter().flat_map(|record| &record.claims).peekable();
                claims.peek()?;
                let refuter = Refuter::new(&self.qbf, tree, legend);
                let symbols = self.symbols();
                claims.find_map(|claim| refuter.refute(claim, self.means(&symbols, options, budget)).ok()?)
            }
            (Naming::Symbols(legend), None) => self.needed_part(legend, answer, options, budget).ok()?,
        }
    }

    /// The symbols of the claim that is the whole formula, if they lead `prefix`. Any refutation then breaks that claim.
    fn only_claim(&self, legend: &Legend, prefix: &Prefix) -> Option<Vec<usize>> {
        let claim = self.records.iter().flat_map(|record| &record.claims).next()?;
        let mut entries = settled_first(legend, Role::Counterexample, prefix, Quantifier::Forall);
        entries.retain(|&number| claim.groups.contains(&legend.entries[number].group));
        let is_all = self.qbf.clauses.len() == 1 && !prefix.leading(Quantifier::Forall).is_empty();
        (is_all && entries.len() == claim.groups.len()).then_some(entries)
    }

    /// For an exported formula, which does not say where its sentences are: the symbols of a refutation that it
    /// cannot do without. If the formula is true once the other player may choose a symbol, then all else can hold,
    /// so it is that symbol's own sentence which its value breaks.
    fn needed_part(
        &self,
        legend: &Legend,
        answer: &Answer,
        options: &SolveOptions,
        budget: &Budget,
    ) -> Fallible<Option<Model>> {
        let leading: HashSet<Var> = self.qbf.prefix.leading(Quantifier::Forall).iter().copied().collect();
        let vars_of = |number: usize| legend.entries[number].vars().into_iter().filter(|var| leading.contains(var));
        let mut entries = settled_first(legend, Role::Counterexample, &self.qbf.prefix, Quantifier::Forall);
        entries.retain(|&number| vars_of(number).next().is_some());
        if entries.is_empty() {
            return Ok(None);
        }
        let named: HashSet<Var> = entries.iter().flat_map(|&number| vars_of(number)).collect();
        let others = self.qbf.prefix[0].vars.iter().filter(|var| !named.contains(*var));
        let rest = self.qbf.assigned(&others.map(|&var| answer.literal(var)).collect::<Vec<Lit>>());
        let mut prefix = Prefix::default();
        prefix.push(Quantifier::Exists, rest.prefix[0].vars.iter().copied());
        for block in &rest.prefix[1..] {
            prefix.push(block.quantifier, block.vars.iter().copied());
        }
        let values: Vec<Vec<Lit>> =
            entries.iter().map(|&number| vars_of(number).map(|var| answer.literal(var)).collect()).collect();
        let mut session = Session::new(&rest, &prefix, options, Use::Repeated, budget)?;
        let needed: Vec<usize> = minimal_conflict(&mut session, &values)?.into_iter().map(|at| entries[at]).collect();
        Ok((!needed.is_empty()).then(|| model_of(legend, &needed, answer)))
    }
}
