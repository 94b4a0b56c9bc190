//! Lists the models of a formula that asks for a minimal set, with a short clause for each set.
//!
//! Take a model, and a move of the inner level that would beat it but for the strictness. Wherever the links of that
//! move hold and its other givens are the same, it is such a move again. So in that *region* every model leaves it no
//! gain. Those are listed, and then the region is ruled out, with all the larger sets in it.

use std::rc::Rc;

use hashbrown::HashSet;

use super::Surroundings;
use super::challenge::{Challenge, EqualMove};
use super::level::Level;
use crate::circuit::{Lit, Var};
use crate::solve::meter::Halting;
use crate::technique::Technique;

pub struct Listing {
    /// The position of the challenge with the order.
    challenge: usize,
    is_reflected: bool,
    /// The givens that it reads apart from its order, as the outermost level has them.
    others: Vec<Lit>,
    /// The shown variables that are not fixed by the assumptions of every class.
    loose: Vec<Lit>,
    shown: Vec<Lit>,
    /// Whether two models with the same shown values are always in the same regions.
    has_shown_regions: bool,
    class: Option<Class>,
    /// How many regions have been ruled out, and the wishes that their models have all had.
    regions: usize,
    held: Vec<Lit>,
}

/// The models of one region.
struct Class {
    region: Vec<Lit>,
    /// That the move has no gain.
    ties: Vec<Lit>,
}

impl Listing {
    /// Nothing unless a challenge with an order has to be met.
    pub fn new(level: &mut Level, shown: Vec<Lit>) -> Option<Listing> {
        let held = level.wishes.bold.clone();
        let Level { proposer, challenges, .. } = level;
        let is_required = |own: &Challenge| own.posed().inner.order.is_some() && proposer.is_fact(own.claim());
        let number = challenges.iter().position(is_required)?;
        let (challenge, posed) = (&challenges[number], challenges[number].posed());
        let others: Vec<Lit> = posed.inner.unlinked_givens().into_iter().map(|given| posed.outer(given)).collect();
        let nodes = |lits: &[Lit]| lits.iter().map(|lit| lit.var()).collect::<HashSet<Var>>();
        let (is_reflected, read) = (challenge.is_reflected(), nodes(&others));
        let (bounds, leads): (HashSet<Lit>, HashSet<Lit>) =
            (challenge.bounds.iter().copied().collect(), challenge.leads.iter().copied().collect());
        let is_paired = |lit: Lit| is_reflected && bounds.contains(&lit) && leads.contains(&lit);
        let loose = shown
            .iter()
            .copied()
            .filter(|&lit| !read.contains(&lit.var()) && !is_paired(lit) && !is_paired(!lit))
            .collect();
        let (under_regions, is_shown) =
            (proposer.circuit.cone(others.iter().chain(&challenge.bounds).copied(), |_| true), nodes(&shown));
        let has_shown_regions =
            under_regions.iter().all(|node| !proposer.circuit.is_variable(*node) || is_shown.contains(node));
        Some(Listing {
            challenge: number,
            is_reflected,
            others,
            loose,
            shown,
            has_shown_regions,
            class: None,
            regions: 0,
            held,
        })
    }

    /// Whether there is a model besides the one that the level has and those before. The level then has that.
    pub fn advance(&mut self, level: &mut Level, around: &Rc<Surroundings>) -> Halting<bool> {
        if self.class.is_none() {
            self.held.retain({
                let holds = level.proposer.model();
                move |&wish| holds(wish)
            });
            self.class = self.class_of(level, around)?;
        }
        let Some(Class { region, ties }) = &self.class else {
            self.block(level);
            level.is_met_by_wishes = false;
            return level.solve(&[], None);
        };
        let mut open: Vec<Lit> = self.loose.iter().copied().filter(|&lit| !level.proposer.is_fixed(lit)).collect();
        if !open.is_empty() {
            let fixed: HashSet<Var> = region.iter().chain(ties).map(|lit| lit.var()).collect();
            open.retain(|lit| !fixed.contains(&lit.var()));
        }
        if !open.is_empty() || !self.has_shown_regions {
            self.block(level);
            level.is_met_by_wishes &= self.has_shown_regions;
        }
        if !open.is_empty() && level.solve(&[&region[..], ties].concat(), None)? {
            Technique::SharedMinimum.note();
            return Ok(true);
        }
        Technique::BlockedRegion.note();
        level.proposer.add_clause(&region.iter().map(|&lit| !lit).collect::<Vec<Lit>>());
        (self.class, self.regions) = (None, self.regions + 1);
        self.enter_next_region(level, around)
    }

    fn enter_next_region(&mut self, level: &mut Level, around: &Surroundings) -> Halting<bool> {
        let tuning = around.meter.tuning();
        // Where models are few they are hard to find, and each wish that is given up could cost a long refutation.
        if self.regions < tuning.first_blocked_models {
            return level.solve(&[], None);
        }
        if level.proposer.conflicts() > tuning.conflicts_per_model * self.regions as u64 {
            for lesson in level.challenges[self.challenge].single_changes(&mut level.proposer, around)? {
                level.proposer.learn(&lesson);
            }
        }
        level.solve_holding(&mut self.held)
    }

    fn block(&self, level: &mut Level) {
        let blocking: Vec<Lit> = {
            let holds = level.proposer.model();
            self.shown.iter().map(|&lit| lit.signed(!holds(lit))).collect()
        };
        level.proposer.add_clause(&blocking);
    }

    /// Nothing if the inner level has no move at all.
    fn class_of(&self, level: &mut Level, around: &Rc<Surroundings>) -> Halting<Option<Class>> {
        let Level { proposer, challenges, .. } = level;
        let challenge = &mut challenges[self.challenge];
        let found = if self.is_reflected {
            Some(challenge.reflection(proposer))
        } else {
            challenge.equal_move(proposer, around)?
        };
        let holds = proposer.model();
        let others = self.others.iter().map(|&lit| lit.signed(holds(lit)));
        Ok(found.map(|EqualMove { needs, ties }| Class { region: others.chain(needs).collect(), ties }))
    }
}
