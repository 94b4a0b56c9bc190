//! Gives the stand-ins for games their values, and keeps the witnesses of those that lead a sentence.

use std::sync::Arc;

use hashbrown::HashMap;

use super::Translation;
use super::contest::{Contest, Decision};
use crate::budget::Budget;
use crate::circuit::{Group, Lit, Qbf};
use crate::data::{Tuple, Value};
use crate::evaluate::{Evaluator, Judge, Resources, StandIns};
use crate::ground::{GameAtom, Lead};
use crate::load::Loaded;
use crate::logic::Formula;
use crate::model::Model;
use crate::record::{Method, Treatment};
use crate::solve::{Answer, SolveOptions};
use crate::source::{Fallible, with_stack_for};
use crate::technique::Technique;

/// The games that a formula has only stand-ins for.
pub struct Games {
    pub stand_ins: StandIns,
    pub atoms: Vec<GameAtom>,
    pub leads: Vec<Lead>,
    pub loaded: Arc<Loaded>,
}

/// What has come of them.
#[derive(Default)]
pub struct Results {
    leads: Vec<Lead>,
    /// By symbol and row.
    decisions: HashMap<(usize, Tuple), Decision>,
    /// For statistics.
    pub method: String,
}

impl Games {
    /// The second-order quantifiers of the games.
    pub fn treatments(&self) -> Vec<Treatment> {
        let mut symbols: Vec<usize> = self.atoms.iter().map(|atom| atom.symbol).collect();
        symbols.dedup();
        let theory = &self.stand_ins.rules.theory;
        let mut pending: Vec<&Formula> = symbols.iter().map(|&own| &self.stand_ins.of_symbol(own).formula).collect();
        let (mut is_seen, mut treatments) = (vec![false; theory.definitions.len()], Vec::new());
        while let Some(formula) = pending.pop() {
            let mut note = |part: &Formula| match part {
                Formula::SecondOrder(_, binder) => {
                    treatments.push(Treatment {
                        name: binder.name.clone(),
                        span: binder.site.span,
                        method: Method::Evaluated,
                    });
                }
                Formula::Call(_, call) if !std::mem::replace(&mut is_seen[call.definition], true) => {
                    pending.push(&theory.definitions[call.definition].body);
                }
                _ => {}
            };
            formula.walk(&mut note, &mut |_| {});
        }
        treatments
    }

    /// Adds a unit clause for each stand-in that matters.
    pub(super) fn decide(
        &self,
        qbf: &mut Qbf,
        translation: &Translation,
        options: &SolveOptions,
        budget: &Budget,
    ) -> Fallible<Results> {
        // Mapping a stack takes longer than a small game, so they share one.
        with_stack_for(self.loaded.limits.nesting, || self.decide_each(qbf, translation, options, budget))
    }

    fn decide_each(
        &self,
        qbf: &mut Qbf,
        translation: &Translation,
        options: &SolveOptions,
        budget: &Budget,
    ) -> Fallible<Results> {
        /// Seeing which stand-ins still matter takes about as long for this many wires as a position does.
        const WIRES_PER_POSITION: usize = 20;
        let Loaded { limits, universe, .. } = &*self.loaded;
        let resources = Resources::within(budget, limits, &options.tuning, options.thread_count());
        let evaluator = Evaluator::new(self.stand_ins.rules.clone(), universe, resources);
        let mut contest = Contest::new(self, Judge::new(&evaluator), translation.options, options, budget);
        let (mut results, mut units) = (Results { leads: self.leads.clone(), ..Results::default() }, Vec::new());
        let (mut matters, mut last_review) = (qbf.used(), 0);
        let between_reviews = ((qbf.circuit.size() + qbf.clauses.lits().len()) / WIRES_PER_POSITION) as u64;
        for atom in &self.atoms {
            let lead = self.leads.iter().find(|lead| lead.symbol == atom.symbol);
            if !matters[atom.lit.index()] && lead.is_none() {
                Technique::SkippedGame.note();
                continue;
            }
            let decision = contest.decide(atom, lead.map(|lead| lead.value))?;
            units.push(atom.lit.signed(decision.truth));
            if lead.is_some() {
                results.decisions.insert((atom.symbol, atom.row.clone()), decision);
            }
            // What an objective reads always matters, though the clause that says so always holds.
            if translation.scores.is_empty() && contest.progress() - last_review > between_reviews {
                let rest = qbf.assigned(&units);
                if rest.clauses.iter().any(|clause| clause.iter().all(|&lit| lit == Lit::FALSE)) {
                    break;
                }
                (matters, last_review) = (rest.used(), contest.progress());
            }
        }
        let is_read = qbf.used();
        for unit in units.into_iter().filter(|unit| is_read[unit.index()]) {
            qbf.clauses.push(&[unit]);
        }
        Ok(Results { method: contest.method(), ..results })
    }
}

impl Results {
    fn decision(&self, lead: &Lead, holds: impl Fn(Lit) -> bool) -> Option<&Decision> {
        let value = |cases: &Vec<(Value, Lit)>| cases.iter().find(|(_, when)| holds(*when)).map(|(value, _)| *value);
        self.decisions.get(&(lead.symbol, lead.args.iter().map(value).collect::<Option<Tuple>>()?))
    }

    /// The witnesses that go with a model, each lot with the group of the first symbol that comes after it.
    pub fn witnesses(&self, answer: &Answer) -> Vec<(Group, &Model)> {
        let opening = |lead: &Lead| Some((lead.next_group, &self.decision(lead, |lit| answer.holds(lit))?.opening));
        self.leads.iter().filter_map(opening).collect()
    }

    /// The first moves that refute a sentence, if that depends on no unknown.
    pub fn counterexample(&self) -> Option<Model> {
        self.leads.iter().find_map(|lead| {
            let Decision { truth, opening } = self.decision(lead, |lit| lit == Lit::TRUE)?;
            (*truth != lead.value.is_positive() && !opening.values.is_empty()).then(|| opening.clone())
        })
    }
}
