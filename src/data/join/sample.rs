//! Draws solutions of a join at random, from its whole range and without listing it.
//!
//! A draw takes one way on at each step, and multiplies its weight by the number of ways there were, as in Knuth's
//! estimate of a search tree. The mean of weight times cost, over all draws, is the cost of all solutions together.

use fastrand::Rng;

use super::run::{Frame, Halt};
use super::{Join, Plan, Step};
use crate::data::{Tuple, Value};
use crate::source::Fallible;

impl Join<'_> {
    /// Puts a solution in `frame`, and gives the number of solutions that it stands for: 0 after a dead end.
    pub fn draw(&self, plan: &Plan, frame: &mut Frame, rng: &mut Rng) -> Fallible<f64> {
        frame.resize(frame.len().max(plan.frame_size), Value::default());
        match self.walk(&plan.steps, frame, rng) {
            Ok(weight) => Ok(weight),
            Err(halt) => self.fault_of(halt).map_or(Ok(0.0), Err),
        }
    }

    fn walk(&self, steps: &[Step], frame: &mut Frame, rng: &mut Rng) -> Result<f64, Halt> {
        let mut weight = 1.0;
        for step in steps {
            weight *= self.take_one_way(step, frame, rng)?;
            if weight == 0.0 {
                break;
            }
        }
        Ok(weight)
    }

    /// Gives the number of ways.
    fn take_one_way(&self, step: &Step, frame: &mut Frame, rng: &mut Rng) -> Result<f64, Halt> {
        match step {
            Step::Each(slot, domain) if !domain.is_empty() => {
                frame[*slot] = domain.value(rng.u64(..domain.len()), self.universe);
                Ok(domain.len() as f64)
            }
            Step::Range(slot, Some(domain), bounds) if domain.as_range().is_some() => {
                let Some(integers) = self.narrowed(domain.integers(), bounds, frame)? else { return Ok(0.0) };
                frame[*slot] = self.universe.integer(rng.i64(integers.clone()));
                Ok(integers.end().abs_diff(*integers.start()) as f64 + 1.0)
            }
            Step::Pruned(walk, _) => self.take_one_way(walk, frame, rng),
            Step::Scan(lookup, slots) if lookup.relation.is_finished() => {
                let (mut key, index) = (Tuple::new(), lookup.relation.table().index(lookup.mask));
                let rows = if self.fill(&mut key, &lookup.key, frame)? { index.matching(&key) } else { 0..0 };
                if let Some(row) = rng.choice(rows.clone()) {
                    super::run::bind(frame, slots, &index.row(row)[key.len()..]);
                }
                Ok(rows.len() as f64)
            }
            Step::Inverse(inverse) => {
                let entries = self.preimage(inverse, frame)?;
                if let Some(entry) = rng.choice(entries) {
                    frame[inverse.slot] = entry.value;
                }
                Ok(entries.len() as f64)
            }
            Step::Union(branches) | Step::Cases(branches) | Step::Division(branches) if !branches.is_empty() => {
                let branch = &branches[rng.usize(..branches.len())];
                Ok(branches.len() as f64 * self.walk(branch, frame, rng)?)
            }
            _ => {
                let (mut ways, mut chosen) = (0, frame.clone());
                self.run(std::slice::from_ref(step), frame, &mut |frame| {
                    ways += 1;
                    if rng.u64(..ways) == 0 {
                        chosen.clone_from(frame);
                    }
                    Ok(())
                })?;
                *frame = chosen;
                Ok(ways as f64)
            }
        }
    }
}
