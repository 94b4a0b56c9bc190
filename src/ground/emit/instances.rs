//! Lists the instances of a first-order quantifier by a join over the conditions found in its body.

use std::rc::Rc;

use super::confining::MOST_WALKED;
use super::forecast::Forecast;
use super::sum_tables::Untabulated;
use super::{Emitter, Progress};
use crate::connectives::Quantifier;
use crate::data::Plan;
use crate::ground::analysis::{Assumptions, Instances};
use crate::ground::setting::Frame;
use crate::logic::{Formula, Scope, Theory};
use crate::source::Fallible;

struct GuardedPlan<'a> {
    plan: Plan,
    /// The parts of the body that the join does not decide.
    residual: Vec<&'a Formula>,
    assumptions: Assumptions,
    untabulated: Untabulated<'a>,
    /// The plan's scratch slots start here.
    frame_size: usize,
}

/// By site, the plans that were last made for it, the latest first. A definition has one for each relation that it
/// is called with.
pub struct Plans<'a>(Vec<Vec<Rc<GuardedPlan<'a>>>>);

impl Plans<'_> {
    pub fn new(theory: &Theory) -> Self {
        Plans(vec![Vec::new(); theory.sites])
    }
}

impl<'a> Emitter<'a> {
    /// Visits each instance that can matter, until one decides. `visit` is given the undecided parts of the body:
    /// disjuncts under `forall`, conjuncts otherwise.
    pub(super) fn each_instance(
        &mut self,
        quantifier: Quantifier,
        scope: &'a Scope,
        frame: &mut Frame,
        mut visit: impl FnMut(&mut Self, &[&'a Formula], &mut Frame) -> Fallible<Progress>,
    ) -> Fallible<Progress> {
        let frame_size = frame.len();
        let guarded = self.plan_to_run(quantifier, scope, frame)?;
        // The facts that a join has read are noted by grounding its conditions as well.
        let all_parts: Option<Vec<&Formula>> =
            self.facts.is_some().then(|| scope.body.parts(quantifier.guard_connective()).iter().collect());
        let parts = all_parts.as_deref().unwrap_or(&guarded.residual);
        // A comparison of comprehensions can nest a quantifier inside a copy of itself.
        let saved = scope.row(frame);
        if guarded.plan.rows > MOST_WALKED as f64
            && !guarded.residual.is_empty()
            && let Some(sort) = self.confined_sort(quantifier, scope, guarded.plan.rows, frame)?
        {
            frame.truncate(frame_size);
            let parts: Vec<&Formula> = scope.body.parts(quantifier.guard_connective()).iter().collect();
            let progress = self.each_row_of(&sort, scope, frame, |emitter, frame| visit(emitter, &parts, frame))?;
            scope.put_row(&saved, frame);
            return Ok(progress);
        }
        let mut forecast = Forecast::new(quantifier, &guarded.plan, parts, self.matrix.size());
        let mut progress = Progress::Open;
        self.setting.join().each(&guarded.plan, frame, |frame| {
            progress = visit(self, parts, frame)?;
            if progress == Progress::Open && forecast.count_instance() {
                self.check_forecast(&mut forecast, frame)?;
            }
            Ok(progress == Progress::Open)
        })?;
        guarded.untabulated.count_visits(forecast.instances());
        frame.truncate(frame_size);
        scope.put_row(&saved, frame);
        Ok(progress)
    }

    /// The number of tuples that satisfy the body, if a join decides that and no facts are to be noted.
    pub(super) fn count_by_join(&mut self, scope: &'a Scope, frame: &mut Frame) -> Fallible<Option<u128>> {
        let frame_size = frame.len();
        let guarded = self.plan_for(Quantifier::Exists, scope, frame)?;
        let mut count = None;
        if guarded.residual.is_empty() && self.facts.is_none() {
            let saved = scope.row(frame);
            count = Some(self.setting.join().count(&guarded.plan, frame)?);
            scope.put_row(&saved, frame);
        }
        frame.truncate(frame_size);
        Ok(count)
    }

    pub(super) fn expected_instances(
        &mut self,
        quantifier: Quantifier,
        scope: &'a Scope,
        frame: &Frame,
    ) -> Fallible<f64> {
        Ok(self.plan_for(quantifier, scope, &mut frame.clone())?.plan.rows)
    }

    /// A plan is made anew when a sum in its guard has got a table.
    #[inline]
    fn plan_to_run(
        &mut self,
        quantifier: Quantifier,
        scope: &'a Scope,
        frame: &mut Frame,
    ) -> Fallible<Rc<GuardedPlan<'a>>> {
        let frame_size = frame.len();
        loop {
            let guarded = self.plan_for(quantifier, scope, frame)?;
            if guarded.untabulated.is_empty() || !self.tabulate_sums(&guarded.untabulated, &guarded.plan)? {
                return Ok(guarded);
            }
            self.plans.0[scope.site.id].retain(|kept| !Rc::ptr_eq(kept, &guarded));
            frame.truncate(frame_size);
        }
    }

    /// Lengthens the frame by what the plan needs loaded into it.
    fn plan_for(
        &mut self,
        quantifier: Quantifier,
        scope: &'a Scope,
        frame: &mut Frame,
    ) -> Fallible<Rc<GuardedPlan<'a>>> {
        let frame_size = frame.len();
        for known in &self.plans.0[scope.site.id] {
            if known.frame_size >= frame_size && known.assumptions.hold(&self.store, frame) {
                return Ok(known.clone());
            }
            frame.truncate(frame_size);
        }
        let Instances { query, residual, assumptions, untabulated } =
            self.analysed(|store| Instances::of(quantifier, scope, store, frame))?;
        let plan = query.plan(self.setting.join()).expect("every variable has a type to walk");
        let is_loaded = assumptions.hold(&self.store, frame);
        assert!(is_loaded, "a guard is right for the frame in which it was made");
        let untabulated = Untabulated::new(untabulated);
        let guarded = Rc::new(GuardedPlan { plan, residual, assumptions, untabulated, frame_size });
        let kept = &mut self.plans.0[scope.site.id];
        kept.insert(0, guarded.clone());
        kept.truncate(self.setting.tuning.most_kept_plans);
        Ok(guarded)
    }
}
