//! Refuses a sentence early if the rate at which it grows would take it past the limit or the machine's memory.

use super::Emitter;
use crate::data::Plan;
use crate::ground::setting::Frame;
use crate::source::{Diagnostic, Fallible};

/// Projects the final size of one run over the instances from its size so far.
pub struct Forecast {
    instances: u64,
    size_at_start: u64,
    size_at_half: u64,
    is_cleared: bool,
}

impl Forecast {
    pub fn new(size: u64) -> Forecast {
        Forecast { instances: 0, size_at_start: size, size_at_half: size, is_cleared: false }
    }

    /// Says whether it is time for a check.
    #[inline]
    pub fn count_instance(&mut self) -> bool {
        self.instances += 1;
        self.instances.is_power_of_two() || self.instances.is_multiple_of(1024)
    }
}

impl Emitter<'_> {
    #[cold]
    pub(super) fn check_forecast(&mut self, forecast: &mut Forecast, plan: &Plan, frame: &Frame) -> Fallible<()> {
        // No gate or literal takes less, so a forecast errs on the side of trying.
        const BYTES_PER_UNIT: u64 = 6;
        const MARGIN: f64 = 2.0;
        let (budget, limits) = (self.setting.budget, self.setting.limits);
        self.matrix.check_size()?;
        let size = self.matrix.size() + self.stack.len() as u64;
        budget.report_size(size);
        if !forecast.instances.is_power_of_two() || forecast.is_cleared {
            return Ok(());
        }
        let recent = size.saturating_sub(std::mem::replace(&mut forecast.size_at_half, size));
        let rate = recent as f64 / forecast.instances.div_ceil(2) as f64;
        if forecast.instances < 8
            || size.saturating_sub(forecast.size_at_start) < self.setting.tuning.least_forecast_size
        {
            return Ok(());
        }
        let in_memory = budget.memory() / BYTES_PER_UNIT;
        // Under a memory limit of the user's, running out is an unknown answer and no error.
        let room = if budget.has_memory_limit() { limits.ground } else { limits.ground.min(in_memory) };
        let too_many = MARGIN * room as f64 / rate + forecast.instances as f64;
        if plan.rows < too_many {
            return Ok(());
        }
        if !plan.is_product()
            && (self.setting.join().count(plan, &mut frame.clone(), too_many as u64)? as f64) < too_many.floor()
        {
            forecast.is_cleared = true;
            return Ok(());
        }
        let expected = (plan.rows * rate) as u64;
        self.matrix.expect_size(expected)?;
        let message = format!(
            "grounding this takes about {:.1e} gates and literals, which do not fit in this machine's memory",
            expected as f64
        );
        Err(Diagnostic::new(message).help("`--memory-limit` makes soq try within the memory that you name").into())
    }
}
