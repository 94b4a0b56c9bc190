//! Refuses a quantifier early if its instances would take the formula past the limit or the machine's memory.
//!
//! The first instances say little about the others, so their rate only prompts a closer look. That grounds a random
//! sample of the whole range, and counts only what no other instance can share. Whether it is taken depends on the
//! input alone, since it decides in which order atoms get their variables.

use fastrand::Rng;

use super::Emitter;
use crate::circuit::Lit;
use crate::connectives::Quantifier;
use crate::data::{Join, Plan};
use crate::ground::setting::Frame;
use crate::logic::Formula;
use crate::source::{Diagnostic, Fallible};
use crate::technique::Technique;

/// The least of this many estimates counts, so that a few large instances which are drawn by chance refuse nothing.
const ESTIMATES: usize = 4;
const INSTANCES_PER_ESTIMATE: usize = 8;
const MOST_DRAWS_PER_ESTIMATE: usize = 4096;
/// For the steps of a join that have to be listed to draw from them.
const MOST_STEPS: u64 = 50_000_000;
/// How many times the room an estimate must be.
const MARGIN: f64 = 2.0;
/// No gate or literal takes less, so a forecast errs on the side of trying.
const BYTES_PER_UNIT: u64 = 6;

/// One run over the instances of a quantifier.
pub struct Forecast<'f, 'a> {
    quantifier: Quantifier,
    plan: &'f Plan,
    /// What is ground for each instance.
    parts: &'f [&'a Formula],
    instances: u64,
    size_at_start: u64,
    size_at_half: u64,
    is_cleared: bool,
}

impl<'f, 'a> Forecast<'f, 'a> {
    pub fn new(quantifier: Quantifier, plan: &'f Plan, parts: &'f [&'a Formula], size: u64) -> Self {
        Forecast { quantifier, plan, parts, instances: 0, size_at_start: size, size_at_half: size, is_cleared: false }
    }

    pub fn instances(&self) -> u64 {
        self.instances
    }

    /// Says whether it is time for a check.
    #[inline]
    pub fn count_instance(&mut self) -> bool {
        self.instances += 1;
        self.instances.is_power_of_two() || self.instances.is_multiple_of(1024)
    }
}

impl<'a> Emitter<'a> {
    #[cold]
    pub(super) fn check_forecast(&mut self, forecast: &mut Forecast<'_, 'a>, frame: &Frame) -> Fallible<()> {
        let (budget, limits, tuning) = (self.setting.budget, self.setting.limits, self.setting.tuning);
        self.matrix.check_size()?;
        let size = self.matrix.size() + self.stack.len() as u64;
        budget.report_size(size);
        if !forecast.instances.is_power_of_two() || forecast.is_cleared || self.facts.is_some() {
            return Ok(());
        }
        let recent = size.saturating_sub(std::mem::replace(&mut forecast.size_at_half, size));
        let rate = recent as f64 / forecast.instances.div_ceil(2) as f64;
        if size.saturating_sub(forecast.size_at_start) < tuning.least_forecast_size
            || forecast.plan.rows < tuning.least_sampled_instances as f64
            || forecast.plan.rows * rate < tuning.least_sampled_size as f64
        {
            return Ok(());
        }
        forecast.is_cleared = true;
        let in_memory = budget.memory() / BYTES_PER_UNIT;
        // Under a memory limit of the user's, running out is an unknown answer and no error.
        let room = if budget.has_memory_limit() { limits.ground } else { limits.ground.min(in_memory) };
        let expected = self.sampled_size(forecast, frame)?;
        if expected < MARGIN * room as f64 {
            return Ok(());
        }
        self.matrix.expect_size(expected as u64)?;
        let message = format!(
            "grounding this takes about {expected:.1e} gates and literals, which do not fit in this machine's memory"
        );
        Err(Diagnostic::new(message).help("`--memory-limit` makes soq try within the memory that you name").into())
    }

    /// A low estimate of what all the instances take. The gates that it makes are in no clause.
    fn sampled_size(&mut self, forecast: &Forecast<'_, 'a>, frame: &Frame) -> Fallible<f64> {
        Technique::SampledForecast.note();
        let steps = std::cell::Cell::new(MOST_STEPS);
        let join = Join { allowance: Some(&steps), ..self.setting.join() };
        let (quantifier, mut rng, mut least) = (forecast.quantifier, Rng::with_seed(0), f64::INFINITY);
        let (mut frame, unshared) = (frame.clone(), self.unshared_size);
        // A sample that outnumbered the instances would multiply the work at each level of nested quantifiers.
        let wanted = (forecast.plan.rows as usize / ESTIMATES).clamp(1, INSTANCES_PER_ESTIMATE);
        for _ in 0..ESTIMATES {
            let (mut draws, mut instances, mut total) = (0, 0, 0.0);
            while draws < MOST_DRAWS_PER_ESTIMATE && instances < wanted {
                draws += 1;
                let weight = join.draw(forecast.plan, &mut frame, &mut rng)?;
                if weight == 0.0 {
                    continue;
                }
                instances += 1;
                let lit = self.junction(quantifier.guard_connective(), forecast.parts.iter().copied(), &mut frame)?;
                let size = std::mem::replace(&mut self.unshared_size, unshared) - unshared;
                if lit == Lit::constant(quantifier.is_exists()) {
                    // Instances like this one decide the quantifier, so the rest may never be reached.
                    return Ok(0.0);
                }
                total += weight * (size + u64::from(!lit.is_constant())) as f64;
            }
            least = least.min(total / draws as f64);
        }
        Ok(least)
    }

    /// Runs `work`, whose gates other instances may use as well.
    #[inline]
    pub(super) fn shared<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let unshared = self.unshared_size;
        let result = work(self);
        self.unshared_size = unshared;
        result
    }
}
