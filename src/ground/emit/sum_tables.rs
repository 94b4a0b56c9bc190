//! Decides when the counts and sums in the guard of a quantifier get their tables.
//!
//! A table covers all values of a sum's variables, of which the quantifier may need few. So it gets no more steps than
//! the instances have been that were visited without it, and is tried again once those are several times as many.

use std::cell::Cell;

use super::Emitter;
use crate::data::Plan;
use crate::ground::analysis::Summands;
use crate::ground::store::SumOver;
use crate::source::Fallible;
use crate::technique::Technique;

/// All attempts together then cost little beside the visits.
const GROWTH_BETWEEN_ATTEMPTS: u64 = 4;

/// The sums that one plan has had to do without.
pub struct Untabulated<'a> {
    sums: Vec<SumOver<'a>>,
    /// The plan's instances so far.
    visited: Cell<u64>,
    /// How many were at stake then.
    last_attempt: Cell<u64>,
}

impl<'a> Untabulated<'a> {
    pub fn new(sums: Vec<SumOver<'a>>) -> Self {
        Untabulated { sums, visited: Cell::new(0), last_attempt: Cell::new(0) }
    }

    #[inline]
    pub fn count_visits(&self, instances: u64) {
        self.visited.update(|visited| visited + instances);
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.sums.is_empty()
    }
}

impl<'a> Emitter<'a> {
    /// To be called before `plan` runs. Says whether one of its sums now has a table, so that it is out of date.
    pub(super) fn tabulate_sums(&mut self, untabulated: &Untabulated<'a>, plan: &Plan) -> Fallible<bool> {
        let tuning = self.setting.tuning;
        let at_stake = untabulated.visited.get().saturating_add(plan.rows as u64);
        let due = untabulated.last_attempt.get().saturating_mul(GROWTH_BETWEEN_ATTEMPTS);
        if at_stake <= due.max(tuning.most_untabulated_instances) {
            return Ok(false);
        }
        untabulated.last_attempt.set(at_stake);
        let steps =
            at_stake.min(tuning.sum_table_work + tuning.sum_table_work_per_row * self.setting.theory.data_rows());
        for sum in &untabulated.sums {
            if self.store.sum_table(sum).is_none()
                && let Some(summands) = Summands::of(sum, &self.store)
                && let Some(table) = summands.tabulate(steps, self.setting.join())?
            {
                Technique::TabulatedSum.note();
                self.store.add_sum_table(sum, table);
            }
        }
        Ok(untabulated.sums.iter().any(|sum| self.store.sum_table(sum).is_some()))
    }
}
