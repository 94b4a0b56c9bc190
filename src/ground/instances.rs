//! Lists the instances of a first-order quantifier by a join over the conditions found in its body.

use std::rc::Rc;

use super::grounder::{Frame, Grounder};
use super::guards::{Assumptions, Context, Guards};
use crate::data::{Cond, Plan, Query};
use crate::logic::{Formula, Scope};
use crate::source::{Diagnostic, Fallible};

pub struct GuardedPlan<'a> {
    plan: Plan,
    /// The parts of the body that the join does not decide.
    residual: Vec<&'a Formula>,
    assumptions: Assumptions,
    /// The plan's scratch slots start here.
    frame_size: usize,
}

/// Projects the final size of one run over the instances from its size so far.
struct Forecast {
    instances: u64,
    size_at_start: u64,
    size_at_half: u64,
    is_cleared: bool,
}

impl<'a> Grounder<'a> {
    /// Visits each instance that can matter, for as long as `visit` returns true. It is given the undecided
    /// parts of the body: disjuncts under `forall`, conjuncts otherwise.
    pub fn each_instance(
        &mut self,
        scope: &'a Scope,
        is_universal: bool,
        frame: &mut Frame,
        mut visit: impl FnMut(&mut Self, &[&'a Formula], &mut Frame) -> Fallible<bool>,
    ) -> Fallible<()> {
        let guarded = self.plan_for(scope, is_universal, frame)?;
        let all_parts: Option<Vec<&Formula>> =
            self.facts_read.as_ref().map(|_| scope.body.parts(!is_universal).iter().collect());
        let parts = all_parts.as_deref().unwrap_or(&guarded.residual);
        // A comparison of comprehensions can nest a quantifier inside a copy of itself.
        let saved: crate::data::Tuple = scope.vars.iter().map(|var| frame[var.slot]).collect();
        let mut forecast =
            Forecast { instances: 0, size_at_start: self.size(), size_at_half: self.size(), is_cleared: false };
        self.join().each(&guarded.plan, frame, |frame| {
            let goes_on = visit(self, parts, frame)?;
            forecast.instances += 1;
            if forecast.instances.is_power_of_two() || forecast.instances.is_multiple_of(1024) {
                self.check_forecast(&mut forecast, &guarded.plan, frame)?;
            }
            Ok(goes_on)
        })?;
        scope.vars.iter().zip(saved).for_each(|(var, value)| frame[var.slot] = value);
        Ok(())
    }

    fn plan_for(&mut self, scope: &'a Scope, is_universal: bool, frame: &Frame) -> Fallible<Rc<GuardedPlan<'a>>> {
        if let Some(known) = &self.plans[scope.site.id]
            && known.frame_size >= frame.len()
            && known.assumptions.hold(self, frame)
        {
            return Ok(known.clone());
        }
        let mut guards = Guards::new(self, frame);
        let mut context = Context::outermost();
        guards.declare(&scope.vars, &mut context);
        let (mut conds, mut residual) = (Vec::new(), Vec::new());
        for part in scope.body.parts(!is_universal) {
            let guard = guards.may_be(!is_universal, part, &context)?;
            conds.push(guard.cond);
            residual.extend((!guard.is_exact).then_some(part));
        }
        let query =
            Query::new(scope.vars.iter().map(|var| var.for_join()).collect(), Cond::all(conds), guards.next_slot);
        let plan = query
            .plan()
            .map_err(|_| Diagnostic::at(scope.site.span, "cannot list the instances of this quantifier"))?;
        let guarded = Rc::new(GuardedPlan { plan, residual, assumptions: guards.assumptions, frame_size: frame.len() });
        self.plans[scope.site.id] = Some(guarded.clone());
        Ok(guarded)
    }

    /// Refuses a sentence early if the rate at which it grows would take it past the limit or the machine's memory.
    #[cold]
    fn check_forecast(&mut self, forecast: &mut Forecast, plan: &Plan, frame: &Frame) -> Fallible<()> {
        const ENOUGH_TO_TELL: u64 = 1 << 20;
        // No gate or literal takes less, so a forecast errs on the side of trying.
        const BYTES_PER_UNIT: u64 = 6;
        const MARGIN: f64 = 2.0;
        self.check_size()?;
        let size = self.size() + self.stack.len() as u64;
        self.budget.report_size(size);
        if !forecast.instances.is_power_of_two() || forecast.is_cleared {
            return Ok(());
        }
        let recent = size.saturating_sub(std::mem::replace(&mut forecast.size_at_half, size));
        let rate = recent as f64 / forecast.instances.div_ceil(2) as f64;
        if forecast.instances < 8 || size.saturating_sub(forecast.size_at_start) < ENOUGH_TO_TELL {
            return Ok(());
        }
        let in_memory = self.budget.memory() / BYTES_PER_UNIT;
        // Under a memory limit of the user's, running out is an unknown answer and no error.
        let room = if self.budget.has_memory_limit() { self.limits.ground } else { self.limits.ground.min(in_memory) };
        let too_many = MARGIN * room as f64 / rate + forecast.instances as f64;
        if plan.rows < too_many {
            return Ok(());
        }
        if !plan.is_product()
            && (self.join().count(plan, &mut frame.clone(), too_many as u64)? as f64) < too_many.floor()
        {
            forecast.is_cleared = true;
            return Ok(());
        }
        let expected = (plan.rows * rate) as u64;
        self.expect_size(expected)?;
        let message = format!(
            "grounding this takes about {:.1e} gates and literals, which do not fit in this machine's memory",
            expected as f64
        );
        Err(Diagnostic::new(message).help("`--memory-limit` makes soq try within the memory that you name").into())
    }
}
