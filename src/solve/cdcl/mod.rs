//! A conflict-driven SAT solver with propagators for sums, bounds on numbers and least fixpoints.
//!
//! It exists because those, and listing models within one search, need the trail itself, which neither CaDiCaL nor
//! batsat opens far enough. It has no inprocessing: on hard clauses, CaDiCaL races it.
//!
//! Each level is propagated to the end before the next decision. A call that is halted leaves the trail as it is, and
//! the next call keeps as much of it as agrees with its assumptions.

mod analysis;
mod as_sat;
mod clauses;
mod listing;
mod order;
mod phases;
mod probing;
mod propagators;
mod repair;
mod schedule;
mod search;
mod trail;

pub use listing::Listing;
pub use propagators::{Completion, Inequality, Number, Scaled, Sum, SumTerm};
pub use repair::{Damaged, Occurrences, Repair};
pub use schedule::Mode;

use analysis::Analysis;
use clauses::ClauseStore;
use order::Order;
use phases::Phases;
use propagators::Propagators;
use schedule::Schedule;
use trail::{Reason, Trail};

use super::meter::Meter;
use crate::circuit::{Clauses, Lit, Var, normalise};

pub struct Solver {
    trail: Trail,
    clauses: ClauseStore,
    propagators: Propagators,
    order: Order,
    phases: Phases,
    schedule: Schedule,
    analysis: Analysis,
    /// The false literals of the conflict in hand, or the clause that is being added.
    scratch: Vec<Lit>,
    core: Vec<Lit>,
    wishes: Vec<Lit>,
    is_refuted: bool,
    /// For breaking ties between variables, unless the seed is 0.
    rng: Option<fastrand::Rng>,
    meter: Meter,
}

/// A constraint whose limit can be lowered later.
#[derive(Clone, Copy)]
pub enum Limit {
    Sum(u32),
    Inequality(u32),
}

impl Solver {
    pub fn new(mode: Mode, meter: &Meter) -> Solver {
        let mut solver = Solver {
            trail: Trail::default(),
            clauses: ClauseStore::default(),
            propagators: Propagators::new(meter.tuning()),
            order: Order::default(),
            phases: Phases::default(),
            schedule: Schedule::new(mode, meter.tuning()),
            analysis: Analysis::default(),
            scratch: Vec::new(),
            core: Vec::new(),
            wishes: Vec::new(),
            is_refuted: false,
            rng: (meter.seed() != 0).then(|| fastrand::Rng::with_seed(meter.seed().into())),
            meter: meter.clone(),
        };
        solver.make_room_for(0);
        solver
    }

    pub fn new_variable(&mut self) -> Lit {
        let var = self.trail.add_variable();
        self.make_room_for(var);
        Lit::positive(var)
    }

    /// Makes the variables up to `last` that it does not have.
    pub fn declare(&mut self, last: Var) {
        while self.trail.variables() <= last as usize {
            self.new_variable();
        }
    }

    fn make_room_for(&mut self, var: Var) {
        /// What a variable's first activity is scaled by, so that one conflict outweighs it.
        const NEGLIGIBLE: f64 = 1e-6;
        let rank = self.rng.as_mut().map_or(1.0 / f64::from(var + 1), |rng| 1.0 - rng.f64());
        self.order.add_variable(NEGLIGIBLE * rank);
        self.clauses.add_variable();
        self.phases.add_variable();
        self.analysis.add_variable();
    }

    /// Makes room for the watches of clauses that are about to be added, which saves growing each list many times.
    pub fn expect_clauses(&mut self, clauses: &Clauses) {
        self.clauses.reserve(clauses);
    }

    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.backtrack(0);
        if clause.iter().any(|&lit| self.trail.is_true(lit)) {
            return;
        }
        self.scratch.clear();
        self.scratch.extend(clause.iter().filter(|&&lit| self.trail.is_open(lit)));
        if !normalise(&mut self.scratch) {
            return;
        }
        match self.scratch[..] {
            [] => self.is_refuted = true,
            [unit] => self.trail.assign(unit, Reason::None),
            _ => _ = self.clauses.add(&self.scratch, None),
        }
    }

    /// The same, but the search goes on from as much of its trail as the clause allows, as after a conflict.
    pub fn add_clause_in_place(&mut self, clause: &[Lit]) {
        let mut clause: Vec<Lit> = clause.iter().copied().filter(|&lit| !self.is_fact(!lit)).collect();
        if !normalise(&mut clause) {
            return;
        }
        if clause.len() < 2 || !clause.iter().all(|&lit| self.trail.is_false(lit)) {
            return self.add_clause(&clause);
        }
        clause.sort_unstable_by_key(|&lit| std::cmp::Reverse(self.trail.origin(lit).position));
        let [highest, second] = [clause[0], clause[1]].map(|lit| self.trail.origin(lit).level as usize);
        self.backtrack(second.min(highest - 1));
        let reason = self.clauses.add(&clause, None);
        if second < highest {
            self.trail.assign(clause[0], reason);
        }
    }

    /// From now on, this many first levels do not count against a learnt clause. Hundreds of assumptions that seldom
    /// change would make every clause look poor.
    pub fn discount_levels(&mut self, levels: usize) {
        self.analysis.discount_levels(levels);
    }

    /// The next search keeps none of the decisions so far.
    pub fn restart(&mut self) {
        self.backtrack(0);
    }

    /// No variable may come twice.
    pub fn add_at_most_one(&mut self, members: &[Lit]) {
        self.backtrack(0);
        if let Some(&chosen) = members.iter().find(|&&member| self.trail.is_true(member)) {
            for &other in members.iter().filter(|&&member| member != chosen) {
                self.add_clause(&[!other]);
            }
            return;
        }
        let open: Vec<Lit> = members.iter().copied().filter(|&member| self.trail.is_open(member)).collect();
        self.clauses.add_at_most_one(&open);
    }

    pub fn add_sum(&mut self, sum: &Sum) -> Limit {
        self.backtrack(0);
        Limit::Sum(self.propagators.sums.add(sum, &self.trail))
    }

    /// Numbers are counted from 0 in the order in which they are added, which must be before the first call.
    pub fn add_number(&mut self, number: &Number) {
        self.propagators.bounds.add_number(number);
        if number.digits.len() > 1 {
            // Once all else is decided, the bounds tell what the digits can be.
            for digit in &number.digits {
                self.order.withdraw(digit.var());
            }
        }
    }

    pub fn add_inequality(&mut self, inequality: &Inequality) {
        self.backtrack(0);
        self.propagators.bounds.add(inequality, &self.trail);
    }

    pub fn add_adjustable_inequality(&mut self, inequality: &Inequality) -> Limit {
        self.backtrack(0);
        Limit::Inequality(self.propagators.bounds.add_adjustable(inequality))
    }

    /// What a [view of a number](Scaled::view) is known to reach in every model.
    pub fn floor_of(&mut self, view: usize) -> i128 {
        self.backtrack(0);
        self.propagators.bounds.least(view)
    }

    /// `capacity` must be no more than it was.
    pub fn lower_limit(&mut self, limit: Limit, capacity: i128) {
        self.backtrack(0);
        match limit {
            Limit::Sum(number) => self.propagators.sums.lower_capacity(number, capacity),
            Limit::Inequality(number) => self.propagators.bounds.lower_capacity(number, capacity),
        }
    }

    /// Requires the rules of a program to hold just where its least fixpoint has them.
    pub fn add_fixpoint(&mut self, completion: &Completion) {
        completion.each_clause(|clause| self.add_clause(clause));
        self.propagators.unfounded.add(completion);
    }

    /// The next decisions give the variables of `lits` those values.
    pub fn prefer(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.backtrack(0);
        for lit in lits {
            self.phases.prefer(lit);
            self.propagators.bounds.prefer(lit);
        }
    }

    /// From now on it decides these before anything else. A wish then fails only where the assumptions and other
    /// wishes rule it out, so no model has all the wishes that the one found has, and more.
    pub fn wish_for(&mut self, wishes: &[Lit]) {
        if wishes == self.wishes {
            return;
        }
        self.backtrack(0);
        let is_same_order = wishes.iter().map(|wish| wish.var()).eq(self.wishes.iter().map(|wish| wish.var()));
        for wish in self.wishes.drain(..).filter(|_| !is_same_order) {
            self.order.put_first(wish.var(), false);
        }
        for &wish in wishes {
            self.order.put_first(wish.var(), true);
            self.phases.wish(wish);
        }
        self.wishes.extend(wishes);
    }

    pub fn conflicts(&self) -> u64 {
        self.schedule.conflicts()
    }

    /// How much recent conflicts have had to do with it.
    pub fn activity(&self, var: Var) -> f64 {
        self.order.activity(var)
    }

    /// The search keeps coming back to `model`.
    pub fn guide_by(&mut self, model: impl Iterator<Item = Lit>) {
        self.backtrack(0);
        self.phases.guide_by(model);
    }

    /// Counts work that the caller has done for it.
    pub fn charge(&mut self, work: usize) {
        self.analysis.work += work;
    }

    /// After a true answer, and before anything is added.
    #[inline]
    pub fn holds(&self, lit: Lit) -> bool {
        self.trail.is_true(lit)
    }

    /// After a false answer: assumptions that cannot all hold.
    pub fn core(&self) -> &[Lit] {
        &self.core
    }

    /// The literals that are known to hold in every model. The list only grows.
    pub fn facts(&self) -> &[Lit] {
        &self.trail.lits()[..self.trail.end_of(0)]
    }

    pub fn is_fact(&self, lit: Lit) -> bool {
        self.trail.is_true(lit) && self.trail.origin(lit).level == 0
    }
}
