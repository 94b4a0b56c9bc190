//! Why each bound was raised, and the literals that those causes come down to.
//!
//! A bound has no literal, so it is replaced by its cause until only conditions and digits are left. Each step asks for
//! no more than it needs, and so may rest on an earlier and weaker bound.

use std::collections::BinaryHeap;

use super::Conflict;
use super::bounds::{Bounds, Inequality, Scaled, View};
use crate::circuit::Lit;
use crate::solve::cdcl::trail::Trail;
use crate::technique::Technique;

#[derive(Clone, Copy)]
pub enum Cause {
    Digits,
    /// That of an inequality with one term.
    Condition(Lit),
    /// The other terms of an inequality leave this one little room.
    Inequality {
        number: u32,
        term: u32,
    },
}

#[derive(Clone, Copy)]
pub struct Raise {
    pub view: View,
    pub value: i128,
    pub cause: Cause,
}

/// Why a literal is true.
#[derive(Clone, Copy)]
pub enum Implied {
    ByBound {
        view: View,
        value: i128,
    },
    /// The terms of this inequality exceed its capacity.
    ByExcess(u32),
}

struct Entry {
    raise: Raise,
    /// The one before it for the same view.
    previous: Option<u32>,
    trail_length: u32,
    is_fact: bool,
    /// While it waits to be explained: how much of its value is needed.
    needed: Option<i128>,
}

struct Implication {
    implied: Implied,
    /// The number of entries at the time.
    known: u32,
    position: u32,
}

#[derive(Default)]
pub struct History {
    entries: Vec<Entry>,
    /// By view.
    latest: Vec<Option<u32>>,
    implications: Vec<Implication>,
    /// The entries that wait to be explained, the latest first.
    waiting: BinaryHeap<u32>,
}

impl History {
    pub fn add_view(&mut self) {
        self.latest.push(None);
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn push(&mut self, raise: Raise, trail: &Trail) {
        let previous = self.latest[raise.view].replace(self.entries.len() as u32);
        let (trail_length, is_fact) = (trail.len() as u32, trail.level() == 0);
        self.entries.push(Entry { raise, previous, trail_length, is_fact, needed: None });
    }

    /// Gives the token for a literal that is about to be assigned.
    pub fn note(&mut self, implied: Implied, trail: &Trail) -> u32 {
        self.implications.push(Implication { implied, known: self.entries.len() as u32, position: trail.len() as u32 });
        self.implications.len() as u32 - 1
    }

    pub fn implication(&self, token: u32) -> (Implied, usize) {
        let Implication { implied, known, .. } = self.implications[token as usize];
        (implied, known as usize)
    }

    /// Calls `lower` with each view that loses a raise, and its bound after that.
    pub fn undo(&mut self, length: usize, mut lower: impl FnMut(View, i128)) {
        while let Some(entry) = self.entries.pop_if(|entry| entry.trail_length as usize > length) {
            self.latest[entry.raise.view] = entry.previous;
            lower(entry.raise.view, self.value(entry.previous));
        }
        self.implications.truncate(self.implications.partition_point(|known| (known.position as usize) < length));
    }

    fn value(&self, entry: Option<u32>) -> i128 {
        entry.map_or(0, |entry| self.entries[entry as usize].raise.value)
    }

    /// The last raise of the view among the first `known`.
    fn last_among(&self, view: View, known: usize) -> Option<u32> {
        let mut entry = self.latest[view];
        while let Some(later) = entry.filter(|&entry| entry as usize >= known) {
            entry = self.entries[later as usize].previous;
        }
        entry
    }

    /// Lets the first raise of the view that reaches `value` wait for its explanation. `entry` does reach it.
    fn require(&mut self, entry: Option<u32>, value: i128) {
        let Some(mut entry) = entry.filter(|_| value > 0) else { return };
        while let Some(earlier) =
            self.entries[entry as usize].previous.filter(|&earlier| self.value(Some(earlier)) >= value)
        {
            entry = earlier;
        }
        let Entry { needed, is_fact: false, .. } = &mut self.entries[entry as usize] else { return };
        if needed.is_none() {
            self.waiting.push(entry);
        }
        *needed = (*needed).max(Some(value));
    }

    /// Requires bounds from among the first `known` under which `terms` add up to `total` or more.
    fn require_total(&mut self, terms: impl Iterator<Item = Scaled> + Clone, total: i128, known: usize) {
        let reached: i128 = terms.clone().map(|term| term.factor * self.value(self.last_among(term.view, known))).sum();
        let mut spare = reached - total;
        debug_assert!(spare >= 0);
        for Scaled { view, factor } in terms {
            let entry = self.last_among(view, known);
            if entry.is_some_and(|entry| !self.entries[entry as usize].is_fact) {
                let given_up = if factor == 1 { spare } else { spare / factor }.min(self.value(entry));
                spare -= factor * given_up;
                self.require(entry, self.value(entry) - given_up);
            }
        }
    }
}

impl Bounds {
    /// `known` is the number of raises that there were when it was implied.
    pub(super) fn explain_implied(&mut self, implied: Implied, known: usize, trail: &Trail, reason: &mut Vec<Lit>) {
        match implied {
            Implied::ByBound { view, value } => self.history.require(self.history.last_among(view, known), value),
            Implied::ByExcess(number) => {
                let Inequality { terms, capacity, .. } = &self.inequalities[number as usize];
                self.history.require_total(terms.iter().copied(), capacity + 1, known);
            }
        }
        self.explain_waiting(trail, reason);
    }

    /// The lower bound of the view has passed its upper one.
    pub(super) fn explain_crossing(&mut self, view: View, trail: &Trail, conflict: &mut Vec<Lit>) {
        let both = [view, view ^ 1].map(|view| Scaled { view, factor: 1 });
        self.history.require_total(both.into_iter(), self.views[view].greatest + 1, self.history.len());
        self.explain_waiting(trail, conflict);
    }

    fn explain_waiting(&mut self, trail: &Trail, reason: &mut Vec<Lit>) {
        while let Some(at) = self.history.waiting.pop() {
            let entry = &mut self.history.entries[at as usize];
            let (Raise { view, cause, .. }, mut needed) = (entry.raise, entry.needed.take().expect("it was waiting"));
            match cause {
                Cause::Condition(condition) => reason.push(!condition),
                Cause::Digits => {
                    for (place, &digit) in self.views[view].digits.iter().enumerate().rev() {
                        if needed > 0 && trail.is_true(digit) && trail.origin(digit).position < entry.trail_length {
                            reason.push(!digit);
                            needed -= 1 << place;
                        }
                    }
                }
                Cause::Inequality { number, term } => {
                    let Inequality { condition, terms, capacity } = &self.inequalities[number as usize];
                    reason.push(!*condition);
                    // Were the view below what is needed, its complement would be at least this.
                    let too_much = self.views[view].greatest - needed + 1;
                    let others = (0..).zip(terms).filter(|(other, _)| *other != term).map(|(_, other)| *other);
                    self.history.require_total(
                        others,
                        capacity + 1 - terms[term as usize].factor * too_much,
                        at as usize,
                    );
                }
            }
        }
    }

    /// Fails if the last raise of the view comes from an earlier one of its own, through differences alone. Those
    /// add up to `view >= view + gain`, so their conditions cannot all hold, however wide the range is.
    pub(super) fn refute_cycle(&self, view: View, conflict: &mut Vec<Lit>) -> Result<(), Conflict> {
        let (mut entry, mut conditions) = (self.history.latest[view], Vec::new());
        while let Some(at) = entry.filter(|_| conditions.len() < self.views.len()) {
            let Raise { view: raised, cause, .. } = self.history.entries[at as usize].raise;
            if raised == view && !conditions.is_empty() {
                Technique::RefutedCycle.note();
                conflict.extend(conditions);
                return Err(Conflict);
            }
            let Cause::Inequality { number, term } = cause else { break };
            let Inequality { condition, terms, .. } = &self.inequalities[number as usize];
            if terms.len() != 2 || terms[0].factor != terms[1].factor {
                break;
            }
            conditions.push(!*condition);
            entry = self.history.last_among(terms[1 - term as usize].view, at as usize);
        }
        Ok(())
    }
}
