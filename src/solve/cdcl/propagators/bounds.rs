//! Propagates linear inequalities over numbers by their bounds, with no literal for any bound.
//!
//! A number is spelt by binary digits. It has two views: itself, and its distance from its greatest value, whose
//! digits are the complements. So only lower bounds are kept. True digits raise a bound, and so does an inequality in
//! which the other terms leave little slack. When all digits have values, the bounds are the values and every
//! inequality has been checked on them. So stopping any other propagation early costs no soundness.

use std::collections::VecDeque;

use super::bound_reasons::{Cause, History, Implied, Raise};
use super::{ByLiteral, Conflict, Kind, Progress, Propagator};
use crate::circuit::Lit;
use crate::solve::cdcl::trail::{Reason, Trail, Truth};
use crate::technique::Technique;
use crate::tuning::Tuning;

#[derive(Clone, Debug)]
pub struct Number {
    /// The least significant first.
    pub digits: Vec<Lit>,
}

/// Twice the position of a number, and one more for its complement.
pub type View = usize;

#[derive(Clone, Copy, Debug)]
pub struct Scaled {
    pub view: View,
    /// Positive.
    pub factor: i128,
}

/// Where `condition` holds, the terms add up to at most `capacity`.
#[derive(Clone, Debug)]
pub struct Inequality {
    pub condition: Lit,
    pub terms: Vec<Scaled>,
    pub capacity: i128,
}

/// An inequality of one term: where `condition` holds, a view is at most `most`.
#[derive(Clone, Copy)]
struct Ceiling {
    most: i128,
    condition: Lit,
}

/// What a literal sets off when it becomes true.
#[derive(Clone, Copy)]
enum Trigger {
    Digit { view: View, place: u32 },
    Ceiling { view: View, most: i128 },
    Inequality(u32),
}

pub(super) struct ViewState {
    pub digits: Vec<Lit>,
    pub greatest: i128,
    pub least: i128,
    /// What its true digits add up to.
    spelt: i128,
    inequalities: Vec<u32>,
    /// Sorted.
    ceilings: Vec<Ceiling>,
    /// How often it has been raised in the episode `raised_in`.
    raises: u32,
    raised_in: u64,
    /// Whether a low value is tried first.
    is_kept_low: bool,
}

pub struct Bounds {
    pub(super) views: Vec<ViewState>,
    pub(super) inequalities: Vec<Inequality>,
    pub(super) history: History,
    triggers: ByLiteral<Trigger>,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    /// New ceilings that the bounds may already decide.
    unchecked: Vec<(View, Ceiling)>,
    head: usize,
    /// One run of propagation, up to a fixpoint or a conflict.
    episode: u64,
    /// The numbers before this one have all their digits.
    first_open: usize,
    most_raises: u32,
}

impl Bounds {
    pub fn new(tuning: &Tuning) -> Bounds {
        Bounds {
            views: Vec::new(),
            inequalities: Vec::new(),
            history: History::default(),
            triggers: ByLiteral::default(),
            queue: VecDeque::new(),
            is_queued: Vec::new(),
            unchecked: Vec::new(),
            head: 0,
            episode: 0,
            first_open: 0,
            most_raises: tuning.most_raises,
        }
    }

    pub fn add_number(&mut self, number: &Number) {
        assert_eq!(self.head, 0, "numbers come before any propagation");
        for is_itself in [true, false] {
            let digits: Vec<Lit> = number.digits.iter().map(|digit| digit.signed(is_itself)).collect();
            for (place, &digit) in (0..).zip(&digits) {
                self.triggers.push(digit, Trigger::Digit { view: self.views.len(), place });
            }
            self.history.add_view();
            self.views.push(ViewState {
                greatest: (1 << digits.len()) - 1,
                digits,
                least: 0,
                spelt: 0,
                inequalities: Vec::new(),
                ceilings: Vec::new(),
                raises: 0,
                raised_in: 0,
                is_kept_low: is_itself,
            });
        }
    }

    /// The trail must be at level 0.
    pub fn add(&mut self, inequality: &Inequality, trail: &Trail) {
        let [Scaled { view, factor }] = inequality.terms[..] else {
            self.add_adjustable(inequality);
            return;
        };
        let ceiling = Ceiling { most: inequality.capacity.div_euclid(factor), condition: inequality.condition };
        if trail.is_open(ceiling.condition) {
            let ceilings = &mut self.views[view].ceilings;
            ceilings.insert(ceilings.partition_point(|other| other.most <= ceiling.most), ceiling);
            self.triggers.push(ceiling.condition, Trigger::Ceiling { view, most: ceiling.most });
        }
        self.unchecked.push((view, ceiling));
    }

    pub fn add_adjustable(&mut self, inequality: &Inequality) -> u32 {
        let number = self.inequalities.len() as u32;
        for term in &inequality.terms {
            self.views[term.view].inequalities.push(number);
        }
        self.triggers.push(inequality.condition, Trigger::Inequality(number));
        self.inequalities.push(inequality.clone());
        self.is_queued.push(false);
        self.enqueue(number);
        number
    }

    /// The trail must be at level 0.
    pub fn lower_capacity(&mut self, number: u32, capacity: i128) {
        self.inequalities[number as usize].capacity = capacity;
        self.enqueue(number);
    }

    pub fn least(&self, view: View) -> i128 {
        self.views[view].least
    }

    /// If `lit` is the highest digit of a view, that view is tried high.
    pub fn prefer(&mut self, lit: Lit) {
        for trigger in self.triggers.of(lit) {
            if let Trigger::Digit { view, place } = *trigger
                && place as usize + 1 == self.views[view].digits.len()
            {
                (self.views[view].is_kept_low, self.views[view ^ 1].is_kept_low) = (false, true);
            }
        }
    }

    /// The highest open digit of some number, with the value that takes the number to one of its bounds.
    pub fn next_digit(&mut self, trail: &Trail) -> Option<Lit> {
        while let Some(itself) = self.views.get(2 * self.first_open) {
            let low = 2 * self.first_open + usize::from(!itself.is_kept_low);
            let (view, complement) = (&self.views[low], &self.views[low ^ 1]);
            if let Some(place) = view.digits.iter().rposition(|&digit| trail.is_open(digit)) {
                let most_without = view.greatest - complement.spelt - (1 << place);
                return Some(view.digits[place].signed(most_without < view.least));
            }
            self.first_open += 1;
        }
        None
    }

    #[inline]
    fn enqueue(&mut self, number: u32) {
        if !std::mem::replace(&mut self.is_queued[number as usize], true) {
            self.queue.push_back(number);
        }
    }

    fn imply(
        &mut self,
        lit: Lit,
        implied: Implied,
        trail: &mut Trail,
        conflict: &mut Vec<Lit>,
    ) -> Result<(), Conflict> {
        match trail.truth(lit) {
            Truth::True => {}
            Truth::Open => trail.assign(lit, Reason::Propagator(Kind::Bounds, self.history.note(implied, trail))),
            Truth::False => {
                conflict.push(lit);
                self.explain_implied(implied, self.history.len(), trail, conflict);
                return Err(Conflict);
            }
        }
        Ok(())
    }

    /// Does nothing if the view is known to be as high.
    fn raise(
        &mut self,
        view: View,
        value: i128,
        cause: Cause,
        trail: &mut Trail,
        conflict: &mut Vec<Lit>,
    ) -> Result<(), Conflict> {
        let before = self.views[view].least;
        if value <= before {
            return Ok(());
        }
        Technique::RaisedBound.note();
        self.views[view].least = value;
        self.history.push(Raise { view, value, cause }, trail);
        if value + self.views[view ^ 1].least > self.views[view].greatest {
            self.explain_crossing(view, trail, conflict);
            return Err(Conflict);
        }
        for at in 0..self.views[view].inequalities.len() {
            let number = self.views[view].inequalities[at];
            if !trail.is_false(self.inequalities[number as usize].condition) {
                self.enqueue(number);
            }
        }
        let passed = |bound: i128| self.views[view].ceilings.partition_point(|ceiling| ceiling.most < bound);
        for at in passed(before)..passed(value) {
            let Ceiling { most, condition } = self.views[view].ceilings[at];
            self.imply(!condition, Implied::ByBound { view, value: most + 1 }, trail, conflict)?;
        }
        match self.views[view].digits[..] {
            [only] => self.imply(only, Implied::ByBound { view, value: 1 }, trail, conflict),
            _ => Ok(()),
        }
    }

    fn react(&mut self, lit: Lit, trail: &mut Trail, conflict: &mut Vec<Lit>) -> Result<(), Conflict> {
        // All digits are counted first, so that undoing them need not know where a conflict came.
        for trigger in self.triggers.of(lit) {
            if let Trigger::Digit { view, place } = *trigger {
                self.views[view].spelt += 1 << place;
            }
        }
        for at in 0..self.triggers.of(lit).len() {
            match self.triggers.of(lit)[at] {
                Trigger::Digit { view, .. } => {
                    self.raise(view, self.views[view].spelt, Cause::Digits, trail, conflict)?
                }
                Trigger::Ceiling { view, most } => {
                    self.raise(view ^ 1, self.views[view].greatest - most, Cause::Condition(lit), trail, conflict)?
                }
                Trigger::Inequality(number) => self.enqueue(number),
            }
        }
        Ok(())
    }

    fn check_ceiling(
        &mut self,
        view: View,
        ceiling: Ceiling,
        trail: &mut Trail,
        conflict: &mut Vec<Lit>,
    ) -> Result<(), Conflict> {
        let Ceiling { most, condition } = ceiling;
        if self.views[view].least > most {
            self.imply(!condition, Implied::ByBound { view, value: most + 1 }, trail, conflict)
        } else if trail.is_true(condition) {
            self.raise(view ^ 1, self.views[view].greatest - most, Cause::Condition(condition), trail, conflict)
        } else {
            Ok(())
        }
    }

    fn check(&mut self, number: u32, trail: &mut Trail, conflict: &mut Vec<Lit>) -> Result<(), Conflict> {
        let Inequality { condition, terms, capacity } = &self.inequalities[number as usize];
        let slack = capacity - terms.iter().map(|term| term.factor * self.views[term.view].least).sum::<i128>();
        if slack < 0 {
            return self.imply(!*condition, Implied::ByExcess(number), trail, conflict);
        }
        if !trail.is_true(*condition) {
            return Ok(());
        }
        for term in 0..terms.len() {
            let Scaled { view, factor } = self.inequalities[number as usize].terms[term];
            let most = self.views[view].least + if factor == 1 { slack } else { slack / factor };
            let value = self.views[view].greatest - most;
            if value > self.views[view ^ 1].least && self.may_raise_again(view ^ 1) {
                self.raise(view ^ 1, value, Cause::Inequality { number, term: term as u32 }, trail, conflict)?;
                let raises = self.views[view ^ 1].raises;
                if raises > 1 && raises.is_power_of_two() {
                    self.refute_cycle(view ^ 1, conflict)?;
                }
            }
        }
        Ok(())
    }

    /// Inequalities that feed each other could otherwise creep through a wide range, one step at a time.
    fn may_raise_again(&mut self, view: View) -> bool {
        let (most, state) = (self.most_raises + self.views.len() as u32, &mut self.views[view]);
        if std::mem::replace(&mut state.raised_in, self.episode) != self.episode {
            state.raises = 0;
        }
        state.raises += 1;
        state.raises <= most
    }
}

impl Propagator for Bounds {
    #[inline]
    fn propagate(
        &mut self,
        trail: &mut Trail,
        conflict: &mut Vec<Lit>,
        work: &mut usize,
    ) -> Result<Progress, Conflict> {
        /// After this many steps it lets the caller look at the budget.
        const LONGEST_RUN: usize = 50_000;
        if self.views.is_empty() {
            return Ok(Progress::Done);
        }
        let (length, pause_at) = (trail.len(), *work + LONGEST_RUN);
        while let Some((view, ceiling)) = self.unchecked.pop() {
            self.check_ceiling(view, ceiling, trail, conflict)?;
        }
        while self.head < length {
            self.head += 1;
            self.react(trail.lits()[self.head - 1], trail, conflict)?;
        }
        while *work < pause_at
            && let Some(number) = self.queue.pop_front()
        {
            self.is_queued[number as usize] = false;
            *work += 2 * self.inequalities[number as usize].terms.len();
            self.check(number, trail, conflict)?;
        }
        if trail.len() > length || !self.queue.is_empty() {
            return Ok(Progress::Unfinished);
        }
        self.episode += 1;
        Ok(Progress::Done)
    }

    fn explain(&mut self, token: u32, _: usize, trail: &Trail, reason: &mut Vec<Lit>) {
        let (implied, known) = self.history.implication(token);
        self.explain_implied(implied, known, trail, reason);
    }

    #[inline]
    fn undo(&mut self, length: usize, trail: &Trail) {
        if self.views.is_empty() {
            return;
        }
        for &lit in &trail.lits()[length.min(self.head)..self.head] {
            for trigger in self.triggers.of(lit) {
                if let Trigger::Digit { view, place } = *trigger {
                    self.views[view].spelt -= 1 << place;
                }
            }
        }
        self.head = self.head.min(length);
        self.history.undo(length, |view, least| self.views[view].least = least);
        for number in self.queue.drain(..) {
            self.is_queued[number as usize] = false;
        }
        self.episode += 1;
        self.first_open = 0;
    }
}
