//! Runs the analyses, which only read, and computes for them what they find missing.

use super::Emitter;
use crate::connectives::Sign;
use crate::data::Value;
use crate::ground::analysis::{Analysed, BoundRules, Need};
use crate::ground::bounds::{Derivation, Round};
use crate::ground::setting::Frame;
use crate::ground::store::{Feasibility, InstanceId, Store};
use crate::logic::Formula;
use crate::source::{Fallible, deeper};

impl<'a> Emitter<'a> {
    /// Repeats an analysis for as long as meeting its needs adds anything to the store.
    pub(super) fn analysed<T>(&mut self, analyse: impl Fn(&Store<'a>) -> Analysed<'a, T>) -> Fallible<T> {
        loop {
            let Analysed { result, needs } = analyse(&self.store);
            let mut has_changed = false;
            for need in needs {
                has_changed |= deeper(|| self.meet(need))?;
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
                    let id = self.comprehension(scope, &mut vec![Value::default(); scope.frame_size()])?;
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

    /// Bounds `targets` by what it takes for each of `formulas` to have `value`.
    pub(super) fn derive_bounds(
        &mut self,
        targets: &[InstanceId],
        formulas: &[&'a Formula],
        value: Sign,
        frame: &mut Frame,
    ) -> Fallible<Feasibility> {
        let mut derivation = Derivation::start(targets, &mut self.store);
        loop {
            let rules = self.analysed(|store| BoundRules::of(targets, formulas, value, store, frame))?;
            if derivation.advance(&rules, &mut self.store, frame)? == Round::Last {
                return Ok(derivation.finish(&mut self.store));
            }
        }
    }
}
