//! A negated quantifier, as the level around it checks it and learns from it.
//!
//! A counterexample is first made as general as can be: it asks as little of the proposal as it can, or differs from it
//! as little as it can. The lesson is that the conditions under which it wins must not all hold.

use std::cell::RefCell;
use std::rc::Rc;

use hashbrown::HashSet;

use super::Surroundings;
use super::layout::{Layout, Pair, Posed};
use super::level::Level;
use super::mirror::Mirror;
use super::proposer::Proposer;
use super::shrinking::{Shrunk, shrunk};
use crate::circuit::{Lit, Qbf, Var};
use crate::solve::meter::Halting;

pub struct Challenge {
    outer: Rc<Layout>,
    number: usize,
    /// It is started when it is first asked.
    inner: Option<Rc<RefCell<Level>>>,
    mirror: Option<Mirror>,
    /// How many lessons that has given.
    changes: usize,
    has_single_changes: bool,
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

/// Literals of the outer level, all true, about a move of the inner one.
pub struct EqualMove {
    /// The bounds without which it breaks a link.
    pub needs: Vec<Lit>,
    /// The literals without which it has a gain.
    pub ties: Vec<Lit>,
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
        Ok(Challenge {
            outer,
            number,
            inner: None,
            mirror,
            changes: 0,
            has_single_changes: false,
            bounds,
            leads,
            reason: None,
            refutation,
        })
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

    fn inner(&mut self, around: &Rc<Surroundings>) -> Halting<Rc<RefCell<Level>>> {
        let inner = match self.inner.take() {
            Some(inner) => inner,
            None => Level::shared(&self.posed().inner, around)?,
        };
        Ok(self.inner.insert(inner).clone())
    }

    /// The assumptions that give the inner level the proposal, after one that says whether it is to be strict.
    fn question(&self, is_strict: Lit, proposer: &mut Proposer) -> Vec<Lit> {
        let (posed, holds) = (self.posed(), proposer.model());
        let values = posed.inner.givens.iter().zip(&posed.givens).map(|(own, &outer)| own.lit.signed(holds(outer)));
        [is_strict].into_iter().chain(values).collect()
    }

    fn is_settled(&self, proposer: &mut Proposer) -> bool {
        let holds = proposer.model();
        !holds(self.claim()) || self.reason.as_ref().is_some_and(|reason| reason.iter().all(|&lit| holds(lit)))
    }

    /// Adds lessons unless the proposal does not make its claim, or meets it.
    pub fn examine(
        &mut self,
        proposer: &mut Proposer,
        lessons: &mut Lessons,
        around: &Rc<Surroundings>,
    ) -> Halting<()> {
        around.meter.tick(2)?;
        if self.is_settled(proposer) {
            return Ok(());
        }
        let (layout, inner) = (self.outer.clone(), self.inner(around)?);
        let (posed, inner) = (&layout.posed[self.number], &mut *inner.borrow_mut());
        let question = self.question(inner.is_strict, proposer);
        if !inner.solve(&question, None)? {
            let core = inner.proposer.core().into_iter().filter(|&lit| lit != inner.is_strict);
            self.reason = Some(core.map(|lit| posed.outer(lit)).collect());
            return Ok(());
        }
        let win = inner.win();
        let mut refuting = vec![inner.conditions(&win, &posed.givens, &mut proposer.circuit)?];
        if posed.givens.is_empty() {
            let holds = inner.proposer.model();
            self.refutation = posed.inner.own.iter().filter(|own| holds(own.lit)).map(|own| own.source).collect();
        } else if posed.inner.order.is_some() && !posed.inner.posed.is_empty() {
            let Shrunk { win, has_gains } = shrunk(inner, win, question)?;
            refuting.push(inner.conditions(&win, &posed.givens, &mut proposer.circuit)?);
            lessons.better = Some(self.leads.iter().zip(has_gains).map(|(lead, has)| lead.signed(!has)).collect());
        } else if let Some(mirror) = &mut self.mirror {
            refuting.extend(mirror.least_change(inner, &question, proposer, around)?);
            self.changes += 1;
        }
        lessons.clauses.extend(refuting.into_iter().map(|conditions| self.lesson(conditions)));
        // Where the wishes keep missing, the proposals had better know all that one element can do.
        if self.changes == around.meter.tuning().changes_before_all {
            lessons.clauses.extend(self.single_changes(proposer, around)?);
        }
        Ok(())
    }

    fn lesson(&self, conditions: Vec<Lit>) -> Vec<Lit> {
        conditions.into_iter().chain([self.claim()]).map(|lit| !lit).collect()
    }

    /// The lessons of all changes of one element, the first time that it is asked.
    pub fn single_changes(&mut self, proposer: &mut Proposer, around: &Surroundings) -> Halting<Vec<Vec<Lit>>> {
        let Some(mirror) = self.mirror.as_mut().filter(|_| !self.has_single_changes) else { return Ok(Vec::new()) };
        let changes = mirror.single_changes(&self.outer.posed[self.number], &mut proposer.circuit, around)?;
        self.has_single_changes = true;
        Ok(changes.into_iter().map(|conditions| self.lesson(conditions)).collect())
    }

    /// A move that would beat the proposal but for the strictness. Nothing if the inner level has none.
    pub fn equal_move(&mut self, proposer: &mut Proposer, around: &Rc<Surroundings>) -> Halting<Option<EqualMove>> {
        let inner = self.inner(around)?;
        let inner = &mut *inner.borrow_mut();
        if !inner.solve(&self.question(!inner.is_strict, proposer), None)? {
            return Ok(None);
        }
        let (layout, holds) = (&inner.layout, inner.proposer.model());
        let needed = layout.links.values().zip(&self.bounds).filter(|(link, _)| !holds(link.inner));
        let gains = layout.order.iter().flat_map(|order| &order.gains).zip(&self.leads);
        Ok(Some(EqualMove {
            needs: needed.map(|(_, &bound)| bound).collect(),
            ties: gains.filter(|(gain, _)| holds(gain.inner)).map(|(_, &lead)| !lead).collect(),
        }))
    }

    /// The proposal as such a move, which it is if the challenge [is reflected](Self::is_reflected).
    pub fn reflection(&self, proposer: &mut Proposer) -> EqualMove {
        let holds = proposer.model();
        EqualMove {
            needs: self.bounds.iter().copied().filter(|&bound| holds(bound)).collect(),
            ties: self.wishes().filter(|&wish| holds(wish)).collect(),
        }
    }

    /// Whether each proposal is itself a move of the inner level, which has a gain just where it has no lead and needs
    /// a bound just where it has it.
    pub fn is_reflected(&self) -> bool {
        let (inner, Some(mirror)) = (&*self.posed().inner, &self.mirror) else { return false };
        let Some(order) = &inner.order else { return false };
        let pairs = order.gains.iter().zip(&self.leads).chain(inner.links.values().zip(&self.bounds));
        mirror.is_faithful_on(pairs.map(|(pair, &outer)| (pair.inner, !outer)))
    }

    /// Whether a counterexample would be a proposal too, with all the wishes of the one that it beats and more.
    pub fn is_met_by_wishes(&self, qbf: &mut Qbf, around: &Surroundings) -> Halting<bool> {
        let (posed, Some(mirror)) = (self.posed(), &self.mirror) else { return Ok(false) };
        let (bounds, leads): (HashSet<Lit>, HashSet<Lit>) =
            (self.bounds.iter().copied().collect(), self.leads.iter().copied().collect());
        let is_bounded = |&lead: &Lit| lead.is_constant() || (bounds.contains(&lead) && !leads.contains(&!lead));
        // The solver decides the digits of a number last, whatever is wished.
        let has_digit = self.leads.iter().any(|lead| qbf.circuit.cells.number_of(lead.var()).is_some());
        Ok(self.is_reflected()
            && !has_digit
            && self.leads.iter().all(is_bounded)
            && posed.inner.unlinked_givens().is_empty()
            && mirror.is_onto(posed, &self.outer, qbf, around)?)
    }
}
