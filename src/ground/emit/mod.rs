//! The emitter: walks the sentences, and gives their gates and clauses with one record for each.
//!
//! Its fields are private to this folder. What a step needs to know of where it stands is passed to it, and what
//! it finds out is returned.

mod assertions;
mod calls;
mod census;
mod choices;
mod combinations;
mod comprehensions;
mod confining;
mod evaluation;
mod facts;
mod forecast;
mod formulas;
mod games;
mod inductive;
mod instances;
mod items;
mod memo;
mod needs;
mod objectives;
mod quantifiers;
mod restricting;
mod splitting;
mod sum_tables;
mod symbolic;
mod terms;
mod unfolding;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub use games::{GameAtom, Lead};
pub use items::Itemised;

use super::encode::Distinctions;
use super::matrix::Matrix;
use super::store::{Constraints, Feasibility, Instance, Store};
use super::{Legend, Score, Setting};
use crate::circuit::{Closed, Lit, Qbf, QuantifierTree, Tests, Var, set_aside_closed};
use crate::connectives::Sign;
use crate::data::Value;
use crate::logic::{Sentence, Sorting};
use crate::record::{Claim, Record, Treatment};
use crate::source::{Fallible, Sources, Span};

pub struct Grounding {
    pub qbf: Qbf,
    pub tree: QuantifierTree,
    pub legend: Legend,
    /// The quantifiers that the formula has only stand-ins for.
    pub closed: Vec<Closed>,
    /// What has taken the place of quantifiers over smaller or larger sets, outside all others.
    pub tests: Vec<Tests>,
    pub game_atoms: Vec<GameAtom>,
    pub leads: Vec<Lead>,
    pub treatments: Vec<Treatment>,
    /// By place: the quantifiers whose symmetry has been broken.
    pub restricted: BTreeMap<Span, Arc<Sorting>>,
    pub scores: Vec<Score>,
    /// The variables of the numbers in them that the formula only bounds.
    pub slack: Vec<Var>,
    /// One for each sentence.
    pub records: Vec<Record>,
    /// Of the unknown symbols and of the quantified ones.
    pub bounds_time: Duration,
}

/// Whether a junction, a quantifier or a list of clauses still depends on the parts that are to come.
#[derive(Clone, Copy, PartialEq, Eq)]
#[must_use]
enum Progress {
    Open,
    Decided,
}

struct Emitter<'a> {
    setting: &'a Setting<'a>,
    matrix: Matrix<'a>,
    store: Store<'a>,
    /// The inputs of the gates and clauses under construction.
    stack: Vec<Lit>,
    /// The size of the junctions so far, without those that are remembered for other instances.
    unshared_size: u64,
    plans: instances::Plans<'a>,
    memos: memo::Memos,
    listings: comprehensions::Listings,
    quantifiers: quantifiers::Quantifiers,
    calls: unfolding::Calls,
    exploration: inductive::Exploration,
    bounds_time: Duration,
    /// For the relations that analyses have needed. Those would be computed with or without bounds.
    needs_time: Duration,
    /// The claims of the sentence in hand.
    claims: Vec<Claim>,
    /// The terms that it requires to differ.
    distinctions: Distinctions,
    leads: Vec<Lead>,
    continuations: combinations::Continuations,
    /// Present only while the facts of one item are collected.
    facts: Option<facts::FactLog>,
}

pub fn ground<'a>(setting: &'a Setting<'a>, sources: &Sources) -> Fallible<Grounding> {
    /// Finding a line number takes a pass over the file, which is not for every one of a million sentences.
    const ALWAYS_ANNOUNCED: usize = 20;
    const BETWEEN_ANNOUNCEMENTS: Duration = Duration::from_millis(500);
    let Setting { theory, options, budget, .. } = setting;
    let (started, mut emitter) = (Instant::now(), Emitter::new(setting)?);
    budget.announce("deriving bounds".to_owned());
    let feasibility = if options.bounds { emitter.bound_unknowns()? } else { Feasibility::Possible };
    let feasibility = emitter.settle_unknowns()?.and(feasibility);
    if feasibility == Feasibility::Impossible {
        emitter.matrix.clauses.push(&[]);
    }

    let (mut records, mut last_announced) = (Vec::new(), started);
    for sentence in setting.sentences() {
        if records.len() < ALWAYS_ANNOUNCED || last_announced.elapsed() > BETWEEN_ANNOUNCEMENTS {
            budget.announce(format!("grounding {}", sources.place(sentence.span)));
            last_announced = Instant::now();
        }
        records.push(emitter.record(sentence, |emitter, frame| emitter.assert_sentence(&sentence.formula, frame))?);
    }
    if feasibility == Feasibility::Impossible {
        // Under bounds that contradict each other, a sentence that holds may have been ground to one that does not.
        for record in &mut records {
            record.claims.clear();
        }
    }
    let scores = if options.objectives { emitter.scores()? } else { Vec::new() };
    let slack = emitter.slack_variables();
    let Emitter { mut matrix, store, quantifiers, leads, bounds_time, .. } = emitter;
    let claimed = records.iter().flat_map(|record| &record.claims).flat_map(|claim| &claim.groups).copied().collect();
    let closed = if setting.sets_aside_closed {
        set_aside_closed(&mut matrix.circuit, &mut matrix.clauses, &claimed, budget)?
    } else {
        Vec::new()
    };
    let game_atoms = games::game_atoms(theory, store.instances());
    let prenexed = prenex(setting, matrix, store.into_instances(), records)?;
    Ok(Grounding {
        closed,
        tests: quantifiers.tests,
        game_atoms,
        leads,
        restricted: quantifiers.census.restricted.clone(),
        treatments: quantifiers.census.treatments(),
        scores,
        slack,
        bounds_time,
        ..prenexed
    })
}

fn prenex(
    setting: &Setting<'_>,
    matrix: Matrix<'_>,
    instances: Vec<Instance>,
    records: Vec<Record>,
) -> Fallible<Grounding> {
    setting.budget.announce("prenexing".to_owned());
    let Matrix { mut circuit, mut clauses, .. } = matrix;
    let tree = QuantifierTree::lift(&mut circuit, &mut clauses, setting.limits, setting.budget)?;
    let prefix = tree.shortest_prefix(|binder| binder.group == 0);
    let mut legend = Legend::new(instances, setting.theory, setting.universe);
    legend.add_copies(&tree.copies, &circuit);
    let qbf = Qbf { circuit, clauses, prefix };
    let (closed, tests, game_atoms, leads, treatments, restricted, scores, slack, bounds_time) = Default::default();
    Ok(Grounding {
        qbf,
        tree,
        legend,
        closed,
        tests,
        game_atoms,
        leads,
        treatments,
        restricted,
        scores,
        slack,
        records,
        bounds_time,
    })
}

impl<'a> Emitter<'a> {
    fn new(setting: &'a Setting<'a>) -> Fallible<Self> {
        Ok(Emitter {
            setting,
            matrix: Matrix::new(setting),
            store: Store::new(setting)?,
            stack: Vec::new(),
            unshared_size: 0,
            plans: instances::Plans::new(setting.theory),
            memos: memo::Memos::default(),
            listings: comprehensions::Listings::default(),
            quantifiers: quantifiers::Quantifiers::default(),
            calls: unfolding::Calls::default(),
            exploration: inductive::Exploration::default(),
            bounds_time: Duration::ZERO,
            needs_time: Duration::ZERO,
            claims: Vec::new(),
            distinctions: Distinctions::default(),
            leads: Vec::new(),
            continuations: Default::default(),
            facts: None,
        })
    }

    /// Bounds the unknown symbols by all sentences together.
    fn bound_unknowns(&mut self) -> Fallible<Feasibility> {
        let sentences: Vec<&Sentence> = self.setting.sentences().collect();
        let formulas: Vec<_> = sentences.iter().map(|sentence| &sentence.formula).collect();
        let frame_size = sentences.iter().map(|sentence| sentence.frame_size).fold(0, usize::max);
        let (mut unknowns, mut frame) = (self.store.unknowns(), vec![Value::default(); frame_size]);
        // Bounds would list their values. The solver narrows them without that.
        unknowns.retain(|&id| !self.store.is_magnitude(id));
        // What the sentences need of a game must be checked, and not taken for granted.
        unknowns.retain(|&id| !self.setting.theory.symbols[id.index()].is_stand_in());
        let free_work = self.setting.tuning.free_bound_work;
        Ok(self.derive_bounds(&unknowns, &formulas, Sign::Positive, free_work, &mut frame)?.feasibility)
    }

    fn settle_unknowns(&mut self) -> Fallible<Feasibility> {
        let mut feasibility = Feasibility::Possible;
        for id in self.store.unknowns() {
            let span = self.setting.theory.symbols[id.index()].span;
            let own = self.store.settle(id, Constraints::TopLevel, 0, &mut self.matrix);
            feasibility = feasibility.and(own.map_err(|fault| fault.or_at(span))?);
        }
        Ok(feasibility)
    }

    /// Lets `emit` add the clauses of a sentence, in a new frame, and says what came of it.
    fn record(
        &mut self,
        sentence: &Sentence,
        emit: impl FnOnce(&mut Self, &mut Vec<Value>) -> Fallible<()>,
    ) -> Fallible<Record> {
        let (started, size, first_clause) = (Instant::now(), self.matrix.size(), self.matrix.clauses.len());
        let outcome = emit(self, &mut vec![Value::default(); sentence.frame_size]);
        outcome.and_then(|()| self.finish_sentence()).map_err(|fault| fault.or_at(sentence.span))?;
        self.matrix.check_overflows(first_clause)?;
        Ok(Record {
            span: sentence.span,
            label: sentence.label.clone(),
            clauses: first_clause..self.matrix.clauses.len(),
            size: self.matrix.size() - size,
            time: started.elapsed(),
            claims: std::mem::take(&mut self.claims),
            items: Vec::new(),
        })
    }

    fn finish_sentence(&mut self) -> Fallible<()> {
        if !self.distinctions.is_empty() {
            self.matrix.distinguish(&std::mem::take(&mut self.distinctions))?;
        }
        self.matrix.check_size()
    }
}
