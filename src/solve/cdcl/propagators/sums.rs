//! Propagates sums of weighted literals against a capacity, by their slack.
//!
//! The terms come in groups, and a group counts with the greatest weight among its true literals. That is how the
//! values of a function enter: as a ladder of literals that each say "at least this much". A literal that would raise
//! its group by more than the slack is false.

use std::ops::Range;

use super::{ByLiteral, Conflict, Kind, Progress, Propagator};
use crate::circuit::Lit;
use crate::solve::cdcl::trail::{Reason, Trail};
use crate::technique::Technique;

#[derive(Clone, Copy, Debug)]
pub struct SumTerm {
    pub lit: Lit,
    /// Positive.
    pub weight: i128,
    /// Groups are counted from 0, and the terms of one stand together.
    pub group: u32,
}

/// Where `condition` holds, the groups add up to at most `capacity`.
#[derive(Clone, Debug)]
pub struct Sum<'s> {
    pub condition: Lit,
    pub terms: &'s [SumTerm],
    pub capacity: i128,
}

struct Term {
    weight: i128,
    lit: Lit,
    constraint: u32,
    /// Among the groups of all constraints.
    group: u32,
}

struct Constraint {
    /// The heaviest first. The condition is one of them, and weighs more than all others together.
    terms: Range<u32>,
    /// Those before this one have values.
    first_open: u32,
    condition_weight: i128,
    /// With the weight of the condition added.
    capacity: i128,
    slack: i128,
    /// In the order of the trail.
    raises: Vec<Raise>,
}

/// A true literal that has made its group heavier.
#[derive(Clone, Copy)]
struct Raise {
    by: i128,
    lit: Lit,
    group: u32,
    position: u32,
    first_open_before: u32,
}

#[derive(Default)]
pub struct Sums {
    terms: Vec<Term>,
    constraints: Vec<Constraint>,
    /// By group.
    heights: Vec<i128>,
    /// The terms of each literal.
    occurrences: ByLiteral<u32>,
    /// The constraint of each raise, in the order of the trail.
    history: Vec<u32>,
    /// The constraints that are new, or have been tightened.
    unchecked: Vec<u32>,
    head: usize,
    /// By group: the last explanation that has a literal of it.
    explained_in: Vec<u64>,
    explanations: u64,
}

impl Sums {
    /// The trail must be at level 0.
    pub fn add(&mut self, sum: &Sum, trail: &Trail) -> u32 {
        let (constraint, first_group, first) =
            (self.constraints.len() as u32, self.heights.len() as u32, self.terms.len());
        let condition_weight = 1 + sum.terms.iter().map(|term| term.weight).sum::<i128>();
        self.terms.push(Term { weight: condition_weight, lit: sum.condition, constraint, group: first_group });
        for &SumTerm { lit, weight, group } in sum.terms.iter().filter(|term| !trail.is_false(term.lit)) {
            self.terms.push(Term { weight, lit, constraint, group: first_group + 1 + group });
        }
        self.terms[first..].sort_by_key(|term| std::cmp::Reverse(term.weight));
        let groups = self.heights.len() + 1 + sum.terms.last().map_or(0, |last| last.group as usize + 1);
        self.heights.resize(groups, 0);
        self.explained_in.resize(groups, 0);
        let (terms, capacity) = (first as u32..self.terms.len() as u32, condition_weight + sum.capacity.max(-1));
        self.constraints.push(Constraint {
            terms: terms.clone(),
            first_open: terms.start,
            condition_weight,
            capacity,
            slack: capacity,
            raises: Vec::new(),
        });
        for term in terms {
            let lit = self.terms[term as usize].lit;
            if trail.is_true(lit) {
                self.raise(term, 0);
            } else {
                self.occurrences.push(lit, term);
            }
        }
        self.unchecked.push(constraint);
        constraint
    }

    /// The trail must be at level 0.
    pub fn lower_capacity(&mut self, number: u32, capacity: i128) {
        let constraint = &mut self.constraints[number as usize];
        let capacity = constraint.condition_weight + capacity.max(-1);
        constraint.slack -= constraint.capacity - capacity;
        constraint.capacity = capacity;
        self.unchecked.push(number);
    }

    /// Counts a true term. Says whether that has taken any slack.
    #[inline]
    fn raise(&mut self, term: u32, position: usize) -> bool {
        let Term { weight, lit, constraint: number, group } = self.terms[term as usize];
        let by = weight - self.heights[group as usize];
        if by > 0 {
            let constraint = &mut self.constraints[number as usize];
            self.heights[group as usize] = weight;
            constraint.slack -= by;
            let first_open_before = constraint.first_open;
            constraint.raises.push(Raise { by, lit, group, position: position as u32, first_open_before });
            self.history.push(number);
        }
        by > 0
    }

    #[inline]
    fn check(
        &mut self,
        number: u32,
        trail: &mut Trail,
        conflict: &mut Vec<Lit>,
        work: &mut usize,
    ) -> Result<(), Conflict> {
        let constraint = &mut self.constraints[number as usize];
        if constraint.slack < 0 {
            self.explain_excess(number, None, trail.len(), trail, conflict);
            return Err(Conflict);
        }
        for at in constraint.first_open..constraint.terms.end {
            let term = &self.terms[at as usize];
            if term.weight <= constraint.slack {
                break;
            }
            *work += 1;
            if trail.is_open(term.lit) && term.weight - self.heights[term.group as usize] > constraint.slack {
                Technique::PropagatedSum.note();
                trail.assign(!term.lit, Reason::Propagator(Kind::Sums, at));
            }
            if at == constraint.first_open && !trail.is_open(term.lit) {
                constraint.first_open += 1;
            }
        }
        Ok(())
    }

    /// Appends the complements of true literals before `position` that exceed the capacity, together with `extra`.
    fn explain_excess(
        &mut self,
        number: u32,
        extra: Option<u32>,
        position: usize,
        trail: &Trail,
        reason: &mut Vec<Lit>,
    ) {
        let (constraint, extra) = (&self.constraints[number as usize], extra.map(|term| &self.terms[term as usize]));
        let earlier =
            &constraint.raises[..constraint.raises.partition_point(|raise| (raise.position as usize) < position)];
        let others = earlier.iter().filter(|raise| extra.is_none_or(|extra| extra.group != raise.group));
        let total = others.clone().map(|raise| raise.by).sum::<i128>() + extra.map_or(0, |extra| extra.weight);
        let mut spare = total - constraint.capacity - 1;
        debug_assert!(spare >= 0);
        self.explanations += 1;
        for raise in others.rev().take_while(|raise| trail.origin(raise.lit).level > 0) {
            let explained_in = &mut self.explained_in[raise.group as usize];
            if *explained_in == self.explanations {
                continue;
            }
            if raise.by <= spare {
                spare -= raise.by;
            } else {
                *explained_in = self.explanations;
                reason.push(!raise.lit);
            }
        }
    }
}

impl Propagator for Sums {
    #[inline]
    fn propagate(
        &mut self,
        trail: &mut Trail,
        conflict: &mut Vec<Lit>,
        work: &mut usize,
    ) -> Result<Progress, Conflict> {
        let length = trail.len();
        if self.constraints.is_empty() {
            self.head = length;
        }
        while let Some(number) = self.unchecked.pop() {
            self.check(number, trail, conflict, work)?;
        }
        while self.head < length && trail.len() == length {
            let (lit, position) = (trail.lits()[self.head], self.head);
            self.head += 1;
            for at in 0..self.occurrences.of(lit).len() {
                let term = self.occurrences.of(lit)[at];
                *work += 3;
                if self.raise(term, position) {
                    self.check(self.terms[term as usize].constraint, trail, conflict, work)?;
                }
            }
        }
        Ok(if trail.len() == length { Progress::Done } else { Progress::Unfinished })
    }

    fn explain(&mut self, term: u32, position: usize, trail: &Trail, reason: &mut Vec<Lit>) {
        self.explain_excess(self.terms[term as usize].constraint, Some(term), position, trail, reason);
    }

    #[inline]
    fn undo(&mut self, length: usize, _: &Trail) {
        self.head = self.head.min(length);
        while let Some(&number) = self.history.last() {
            let constraint = &mut self.constraints[number as usize];
            let Some(raise) = constraint.raises.pop_if(|raise| raise.position as usize >= length) else { break };
            self.history.pop();
            self.heights[raise.group as usize] -= raise.by;
            constraint.slack += raise.by;
            constraint.first_open = raise.first_open_before;
        }
    }
}
