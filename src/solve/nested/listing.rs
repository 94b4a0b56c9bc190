//! Lists the models of a formula that asks for a minimal set, with a short clause for each set.
//!
//! Take a model, and a move of the inner level that would beat it but for the strictness. Wherever the links of that
//! move hold and its other givens are the same, it is such a move again. So in that *region* every model leaves it no
//! gain. Those are listed, and then the region is ruled out, with all the larger sets in it.

use std::rc::Rc;

use hashbrown::HashSet;

use super::Surroundings;
use super::level::Level;
use crate::circuit::{Lit, Var};
use crate::solve::meter::Halting;
use crate::technique::Technique;

pub struct Listing {
    /// The position of the challenge with the order.
    challenge: usize,
    /// The givens that it reads apart from its order, as the outermost level has them.
    others: Vec<Lit>,
    shown: Vec<Lit>,
    /// By node.
    is_shown: Vec<bool>,
    class: Option<Class>,
}

/// The models of one region.
struct Class {
    region: Vec<Lit>,
    /// The region, and that the move has no gain.
    assumptions: Vec<Lit>,
}

impl Listing {
    /// Nothing unless a challenge with an order has to be met.
    pub fn new(level: &mut Level, shown: Vec<Lit>) -> Option<Listing> {
        let has_order = |at: &usize| level.challenges[*at].posed().inner.order.is_some();
        let ordered: Vec<usize> = (0..level.challenges.len()).filter(has_order).collect();
        let challenge = ordered.into_iter().find(|&at| level.proposer.is_fact(level.challenges[at].claim()))?;
        let posed = level.challenges[challenge].posed();
        let inner = &*posed.inner;
        let unlinked =
            (0..inner.clauses.len()).filter(|at| !inner.links.contains_key(at)).map(|at| inner.clauses.get(at)[0]);
        let read =
            inner.circuit.reachable(unlinked.chain(inner.posed.iter().flat_map(|own| own.givens.iter().copied())));
        let others =
            inner.givens.iter().filter(|given| read[given.lit.index()]).map(|given| posed.outer(given.lit)).collect();
        let mut is_shown = vec![false; level.proposer.circuit.len()];
        for lit in &shown {
            is_shown[lit.index()] = true;
        }
        Some(Listing { challenge, others, shown, is_shown, class: None })
    }

    /// Whether there is a model besides the one that the level has and those before. The level then has that.
    pub fn advance(&mut self, level: &mut Level, around: &Rc<Surroundings>) -> Halting<bool> {
        let blocking: Vec<Lit> = {
            let holds = level.proposer.model();
            self.shown.iter().map(|&lit| lit.signed(!holds(lit))).collect()
        };
        if self.class.is_none() {
            self.class = self.class_of(level, around)?;
        }
        let Some(Class { region, assumptions }) = &self.class else {
            level.proposer.add_clause(&blocking);
            return level.solve(&[], None);
        };
        let fixed: HashSet<Var> = assumptions.iter().map(|lit| lit.var()).collect();
        let is_single = blocking.iter().all(|lit| fixed.contains(&lit.var()) || level.proposer.is_fact(!*lit));
        // Otherwise the same shown values could come again from another region.
        if !is_single || !region.iter().all(|lit| self.is_shown[lit.index()]) {
            level.proposer.add_clause(&blocking);
        }
        if !is_single && level.solve(assumptions, None)? {
            Technique::SharedMinimum.note();
            return Ok(true);
        }
        Technique::BlockedRegion.note();
        level.proposer.add_clause(&region.iter().map(|&lit| !lit).collect::<Vec<Lit>>());
        self.class = None;
        level.solve(&[], None)
    }

    /// Nothing if the inner level has no move at all.
    fn class_of(&self, level: &mut Level, around: &Rc<Surroundings>) -> Halting<Option<Class>> {
        let Level { proposer, challenges, .. } = level;
        let challenge = &mut challenges[self.challenge];
        let layout = challenge.posed().inner.clone();
        let order = layout.order.as_ref().expect("it has an order");
        let (inner, mut givens) = challenge.given(proposer, around)?;
        givens.insert(0, !inner.is_strict);
        if !inner.solve(&givens, None)? {
            return Ok(None);
        }
        let holds = inner.proposer.model();
        let is_bound: Vec<bool> = layout.links.values().map(|link| !holds(link.inner)).collect();
        let could_gain: Vec<bool> = order.gains.iter().map(|gain| holds(gain.inner)).collect();
        drop(holds);

        let holds = proposer.model();
        let mut region: Vec<Lit> = self.others.iter().map(|&lit| lit.signed(holds(lit))).collect();
        region.extend(challenge.bounds.iter().zip(is_bound).filter(|(_, is_bound)| *is_bound).map(|(&bound, _)| bound));
        drop(holds);
        region.retain(|&lit| !proposer.is_fact(lit));
        let no_gains =
            challenge.leads.iter().zip(could_gain).filter(|(_, could_gain)| *could_gain).map(|(&lead, _)| !lead);
        Ok(Some(Class { assumptions: region.iter().copied().chain(no_gains).collect(), region }))
    }
}
