//! Finds values of a leading `forall` that make its sentence false.
//!
//! A winning first move of the universal player is not enough. It has values for every leading `forall`, also for
//! those of sentences that hold, and those values are no counterexamples.

use hashbrown::{HashMap, HashSet};

use super::Translation;
use crate::budget::Budget;
use crate::circuit::{Circuit, Group, Lit, Prefix, Qbf, Quantifier, QuantifierTree, Var};
use crate::ground::{Legend, Role};
use crate::model::Model;
use crate::naming::{Naming, is_printable, model_of, settled_first};
use crate::record::Claim;
use crate::solve::{Answer, Session, SolveOptions, Use, decide, minimal_conflict};
use crate::source::Fallible;

/// Refutes the claims of one formula, each by itself, at a cost that depends on the claim alone.
pub struct Refuter<'r> {
    qbf: &'r Qbf,
    legend: &'r Legend,
    /// The entry of each symbol that a claim may be about.
    entries: HashMap<Group, usize>,
    /// The variables that no quantifier gate binds: unknown symbols, witnesses and ranks.
    unknowns: HashSet<Var>,
    /// By node.
    levels: Vec<u32>,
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
            levels: qbf.prefix.levels(qbf.circuit.len()),
        }
    }

    /// Values that break the claim, if it is false and depends on no unknown symbol.
    pub fn refute(&self, claim: &Claim, options: &SolveOptions, budget: &Budget) -> Fallible<Option<Model>> {
        let entries: Vec<usize> = claim.groups.iter().map(|group| self.entries[group]).collect();
        let root = self.qbf.clauses.get(claim.clause).last().copied().unwrap_or(Lit::FALSE);
        let cone = self.qbf.circuit.cone([root], |_| true);
        if cone.iter().any(|var| self.unknowns.contains(var))
            || !entries.iter().all(|&number| is_printable(self.legend, number))
        {
            return Ok(None);
        }
        let own: HashSet<Var> = entries.iter().flat_map(|&number| self.legend.entries[number].vars()).collect();
        let Alone { qbf, images } = self.alone(root, &cone, &own);
        let found = if root == Lit::FALSE { Answer::default() } else { decide(&qbf, options, budget)? };
        let is_chosen = |var: &Var| images.get(var).is_some_and(|&image| found.holds(image));
        let answer = Answer { truth: found.truth, chosen: own.into_iter().filter(is_chosen).collect() };
        Ok((!answer.truth).then(|| model_of(self.legend, &entries, &answer)))
    }

    /// The closed gate `root` as a formula of its own, in which the variables `first` are universal and outermost.
    fn alone(&self, root: Lit, cone: &[Var], first: &HashSet<Var>) -> Alone {
        let source = &self.qbf.circuit;
        let mut vars: Vec<Var> = cone.iter().copied().filter(|&var| source.is_variable(var)).collect();
        vars.sort_by_key(|var| (!first.contains(var), self.levels[*var as usize]));
        let (mut circuit, mut prefix) = (Circuit::default(), Prefix::default());
        let mut images = HashMap::from([(0, Lit::TRUE)]);
        for var in vars {
            let image = circuit.variable(0);
            prefix.push(self.qbf.prefix[self.levels[var as usize] as usize].quantifier, [image.var()]);
            images.insert(var, image);
        }
        let clauses = [circuit.import_cone(source, &[root], &mut images)].into_iter().collect();
        Alone { qbf: Qbf { circuit, clauses, prefix }, images }
    }
}

/// Part of a formula, and what each of its nodes has become.
struct Alone {
    qbf: Qbf,
    images: HashMap<Var, Lit>,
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
                claims.find_map(|claim| refuter.refute(claim, options, budget).ok()?)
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
