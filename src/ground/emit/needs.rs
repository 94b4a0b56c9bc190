//! Runs the analyses, which only read, and computes for them what they find missing.

use std::time::Instant;

use super::Emitter;
use crate::connectives::Sign;
use crate::data::Value;
use crate::ground::analysis::{Analysed, BoundRules, Need, grounding_work};
use crate::ground::bounds::{Derivation, Round};
use crate::ground::setting::Frame;
use crate::ground::store::{Feasibility, InstanceId, Store};
use crate::logic::{Formula, Usage};
use crate::source::{Fallible, deeper};

impl<'a> Emitter<'a> {
    /// Repeats an analysis for as long as meeting its needs adds anything to the store.
    pub(super) fn analysed<T>(&mut self, analyse: impl Fn(&Store<'a>) -> Analysed<'a, T>) -> Fallible<T> {
        loop {
            let Analysed { result, needs } = analyse(&self.store);
            let mut has_changed = false;
            for need in needs {
                let (started, before) = (Instant::now(), self.needs_time);
                has_changed |= deeper(|| self.meet(need))?;
                self.needs_time = before + started.elapsed();
            }
            if !has_changed {
                return Ok(result);
            }
        }
    }

    /// Says whether the store now has what was needed.
    fn meet(&mut self, need: Need<'a>) -> Fallible<bool> {
        match need {
            Need::ClosedRelation(scope) => {
                if self.store.closed_relation(scope).is_none() {
                    let id = self.comprehension(scope, Usage::Rows, &mut vec![Value::default(); scope.frame_size()])?;
                    self.store.add_closed_relation(scope, id);
                }
                Ok(true)
            }
            Need::Induction(application, focuses) => self.induction(&application, &focuses).map(|_| true),
            Need::UpperBound(application) => {
                let id = self.bound_induction(&application)?;
                Ok(self.store[id].is_informative())
            }
        }
    }

    /// Bounds `targets` by what it takes for each of `formulas` to have `value`. They may take `free_work` steps
    /// beyond those that they could save.
    pub(super) fn derive_bounds(
        &mut self,
        targets: &[InstanceId],
        formulas: &[&'a Formula],
        value: Sign,
        free_work: u64,
        frame: &mut Frame,
    ) -> Fallible<Bounded> {
        let (started, factor) = (Instant::now(), self.setting.tuning.bound_work_per_step as f64);
        let needs_time = self.needs_time;
        let (mut derivation, mut at_stake) = (Derivation::start(targets, &mut self.store), 0.0);
        loop {
            let rules = self.analysed(|store| BoundRules::of(targets, formulas, value, store, frame))?;
            let worth = |store: &Store<'a>, frame: &Frame| {
                let work = grounding_work(formulas, store, frame);
                at_stake = work.max(at_stake);
                free_work as f64 + factor * work
            };
            if derivation.advance(&rules, worth, &mut self.store, frame)? == Round::Last {
                let feasibility = derivation.finish(&mut self.store);
                self.bounds_time += started.elapsed().saturating_sub(self.needs_time - needs_time);
                return Ok(Bounded { feasibility, at_stake });
            }
        }
    }
}

pub struct Bounded {
    pub feasibility: Feasibility,
    /// The steps that grounding would have taken with no bounds; 0 if no rule applied.
    pub at_stake: f64,
}
