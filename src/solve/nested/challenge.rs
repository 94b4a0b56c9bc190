//! A negated quantifier, as the level around it checks it and learns from it.
//!
//! A counterexample is first made as general as can be: it asks as little of the proposal as it can, or differs from it
//! as little as it can. The lesson is that the conditions under which it wins must not all hold.

use std::rc::Rc;

use hashbrown::HashSet;

use super::Surroundings;
use super::layout::{Layout, Pair, Posed};
use super::level::{Level, Win};
use super::mirror::Mirror;
use super::proposer::Proposer;
use crate::circuit::{Lit, Qbf, Var};
use crate::solve::meter::Halting;
use crate::technique::Technique;

pub struct Challenge {
    outer: Rc<Layout>,
    number: usize,
    /// It is started when it is first asked.
    inner: Option<Box<Level>>,
    mirror: Option<Mirror>,
    /// If it has an order: one literal for the outer parts of each link, and of each gain.
    pub bounds: Vec<Lit>,
    pub leads: Vec<Lit>,
    /// Literals under which it has had no counterexample.
    reason: Option<Rc<[Lit]>>,
    /// If it has no givens, and a counterexample: the variables of the formula that are true in that.
    pub refutation: Vec<Var>,
}

#[derive(Default)]
pub struct Lessons {
    pub clauses: Vec<Vec<Lit>>,
    /// What to wish for next, to propose a counterexample itself.
    pub better: Option<Vec<Lit>>,
}

impl Challenge {
    pub fn new(outer: &Rc<Layout>, number: usize, qbf: &mut Qbf, around: &Surroundings) -> Halting<Challenge> {
        let (posed, mut bounds, mut leads) = (&outer.posed[number], Vec::new(), Vec::new());
        if let Some(order) = &posed.inner.order {
            let parts = |pair: &Pair| pair.outer.iter().map(|&lit| posed.outer(lit)).collect::<Vec<Lit>>();
            bounds = posed.inner.links.values().map(|link| qbf.circuit.any(parts(link))).collect();
            leads = order.gains.iter().map(|gain| qbf.circuit.all(parts(gain))).collect();
        }
        // Each mirror takes a pass over the whole level.
        let has_mirror = outer.posed.len() <= around.meter.tuning().most_mirrors;
        let mirror = if has_mirror { Mirror::new(posed, outer, qbf, around)? } else { None };
        let (outer, refutation) = (outer.clone(), Vec::new());
        Ok(Challenge { outer, number, inner: None, mirror, bounds, leads, reason: None, refutation })
    }

    pub fn posed(&self) -> &Posed {
        &self.outer.posed[self.number]
    }

    pub fn claim(&self) -> Lit {
        self.posed().claim
    }

    /// Those with a lower one are examined first. It is idle to improve on a proposal that fails anyway.
    pub fn rank(&self) -> (bool, usize) {
        (self.posed().inner.order.is_some(), self.posed().inner.depth)
    }

    /// The nodes whose values it reads.
    pub fn outputs(&self) -> impl Iterator<Item = Lit> {
        let mirrored = self.mirror.iter().flat_map(|mirror| mirror.images.iter().chain([&mirror.premise]));
        self.posed().givens.iter().chain(&self.bounds).chain(&self.leads).chain(mirrored).copied()
    }

    /// A proposal with more of these leaves less to gain.
    pub fn wishes(&self) -> impl Iterator<Item = Lit> {
        self.leads.iter().map(|&lead| !lead)
    }

    /// After it has been met.
    pub fn reason(&self) -> Rc<[Lit]> {
        self.reason.clone().expect("a claim that holds has been examined")
    }

    pub fn add_single_changes(&mut self, qbf: &mut Qbf, around: &Surroundings) -> Halting<()> {
        let posed = &self.outer.posed[self.number];
        self.mirror.as_mut().map_or(Ok(()), |mirror| mirror.add_single_changes(posed, qbf, around))
    }

    /// The inner level, and the assumptions that give it the proposal.
    pub fn given(&mut self, proposer: &mut Proposer, around: &Rc<Surroundings>) -> Halting<(&mut Level, Vec<Lit>)> {
        let (posed, holds) = (&self.outer.posed[self.number], proposer.model());
        let values = posed.inner.givens.iter().zip(&posed.givens).map(|(own, &outer)| own.lit.signed(holds(outer)));
        let inner = match &mut self.inner {
            Some(inner) => inner,
            absent => absent.insert(Box::new(Level::new(posed.inner.clone(), around)?)),
        };
        Ok((inner, values.collect()))
    }

    /// Adds lessons unless the proposal does not make its claim, or meets it.
    pub fn examine(
        &mut self,
        proposer: &mut Proposer,
        lessons: &mut Lessons,
        around: &Rc<Surroundings>,
    ) -> Halting<()> {
        let is_settled = {
            let holds = proposer.model();
            !holds(self.claim()) || self.reason.as_ref().is_some_and(|reason| reason.iter().all(|&lit| holds(lit)))
        };
        around.meter.tick(2)?;
        if is_settled {
            return Ok(());
        }
        let layout = self.outer.clone();
        let posed = &layout.posed[self.number];
        let (inner, mut assumptions) = self.given(proposer, around)?;
        assumptions.insert(0, inner.is_strict);
        if !inner.solve(&assumptions, None)? {
            let core = inner.proposer.core().into_iter().filter(|&lit| lit != inner.is_strict);
            self.reason = Some(core.map(|lit| posed.outer(lit)).collect());
            return Ok(());
        }
        let lesson = |conditions: Vec<Lit>| conditions.into_iter().chain([posed.claim]).map(|lit| !lit).collect();
        let win = inner.win();
        lessons.clauses.push(lesson(inner.conditions(&win, &posed.givens, &mut proposer.circuit)?));
        if posed.givens.is_empty() {
            let holds = inner.proposer.model();
            let chosen = posed.inner.own.iter().filter(|own| holds(own.lit)).map(|own| own.source).collect();
            drop(holds);
            self.refutation = chosen;
        } else if posed.inner.order.is_some() && !posed.inner.posed.is_empty() {
            let (best, gained) = shrunk(inner, win, assumptions)?;
            lessons.clauses.push(lesson(inner.conditions(&best, &posed.givens, &mut proposer.circuit)?));
            lessons.better =
                Some(self.leads.iter().zip(gained).map(|(lead, is_gained)| lead.signed(!is_gained)).collect());
        } else if let Some(conditions) = self.least_change(&assumptions, proposer, around)? {
            lessons.clauses.push(lesson(conditions));
        }
        Ok(())
    }

    /// The conditions of the counterexample that is nearest to the proposal, where its mirror has one.
    fn least_change(
        &mut self,
        assumptions: &[Lit],
        proposer: &mut Proposer,
        around: &Surroundings,
    ) -> Halting<Option<Vec<Lit>>> {
        let (Some(mirror), Some(inner)) = (&mut self.mirror, &mut self.inner) else { return Ok(None) };
        let holds = proposer.model();
        if !holds(mirror.premise) {
            return Ok(None);
        }
        let same: Vec<Lit> =
            inner.layout.own.iter().zip(&mirror.images).map(|(own, &image)| own.lit.signed(holds(image))).collect();
        drop(holds);
        let is_found = inner.solve(assumptions, Some(&same))?;
        assert!(is_found, "it has just had a counterexample");
        Technique::LeastChange.note();
        let holds = inner.proposer.model();
        let changes: Vec<Lit> = same.into_iter().map(|lit| !lit).filter(|&change| holds(change)).collect();
        let conditions = mirror.after(&changes, &mut proposer.circuit);
        around.meter.tick(10 * mirror.take_work())?;
        Ok(Some(conditions))
    }

    /// Whether a proposal that meets the other conjuncts of its level would pass, but for the strictness, as its own
    /// counterexample.
    pub fn is_faithful(&self) -> bool {
        self.mirror.as_ref().is_some_and(|mirror| mirror.is_faithful)
    }
}

/// Gives a level with an order each of its own models as the one to beat, until it cannot. Gives the last, and which
/// gains that has. The first assumption is the strictness, and the others are the givens.
fn shrunk(inner: &mut Level, mut win: Win, mut assumptions: Vec<Lit>) -> Halting<(Win, Vec<bool>)> {
    let layout = inner.layout.clone();
    let order = layout.order.as_ref().expect("it has an order");
    let pairs: Vec<&Pair> = order.gains.iter().chain(layout.links.values()).collect();
    let gained = |inner: &mut Level| -> Vec<bool> {
        let holds = inner.proposer.model();
        pairs.iter().map(|pair| holds(pair.inner)).collect()
    };
    let count = |gained: &[bool]| gained.iter().filter(|&&is_gained| is_gained).count();
    let mut best = gained(inner);
    loop {
        // What no claim has needed can most likely go all at once, as the clauses outside a core can.
        let needed: HashSet<Var> = win.needs().map(Lit::var).collect();
        let hasty: Vec<bool> =
            pairs.iter().zip(&best).map(|(pair, &had)| had || !needed.contains(&pair.inner.var())).collect();
        let mut next = None;
        for target in if hasty == best { vec![&best] } else { vec![&hasty, &best] } {
            for (pair, &is_gained) in pairs.iter().zip(target) {
                for lit in &pair.outer {
                    assumptions[1 + layout.position_of(lit.var())] = lit.signed(!is_gained);
                }
            }
            if inner.solve(&assumptions[usize::from(*target != best)..], None)? {
                next = Some(gained(inner)).filter(|next| count(next) > count(&best));
            }
            if next.is_some() {
                break;
            }
        }
        let Some(next) = next else { return Ok((win, best[..order.gains.len()].to_vec())) };
        Technique::ShrunkCounterexample.note();
        (win, best) = (inner.win(), next);
    }
}
