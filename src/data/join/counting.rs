//! Counts the solutions of a join without taking its last step, where the number of ways on is known at once.

use super::run::{Frame, Halt};
use super::{Join, Plan, Step};
use crate::data::{Tuple, Value};
use crate::source::Fallible;
use crate::technique::Technique;

impl Join<'_> {
    pub fn count(&self, plan: &Plan, frame: &mut Frame) -> Fallible<u128> {
        let length = frame.len();
        frame.resize(length.max(plan.frame_size), Value::default());
        let (first, last) = plan.steps.split_at(plan.steps.len().saturating_sub(1));
        let mut count = 0;
        let flow = self.run(first, frame, &mut |frame| {
            count += self.ways(last, frame)?;
            Ok(())
        });
        frame.truncate(length);
        match flow.err().and_then(|halt| self.fault_of(halt)) {
            Some(fault) => Err(fault),
            None => Ok(count),
        }
    }

    fn ways(&self, steps: &[Step], frame: &mut Frame) -> Result<u128, Halt> {
        match steps {
            [Step::Each(_, domain)] => Ok(domain.count()),
            [Step::Range(_, Some(domain), bounds)] if domain.as_range().is_some() => {
                Technique::CountedRange.note();
                let integers = self.narrowed(domain.integers(), bounds, frame)?;
                Ok(integers.map_or(0, |integers| u128::from(integers.end().abs_diff(*integers.start())) + 1))
            }
            [Step::Scan(lookup, _)] if lookup.relation.is_finished() => {
                let mut key = Tuple::new();
                if !self.fill(&mut key, &lookup.key, frame)? {
                    return Ok(0);
                }
                Ok(lookup.relation.table().index(lookup.mask).matching(&key).len() as u128)
            }
            _ => {
                let mut ways = 0;
                self.run(steps, frame, &mut |_| {
                    ways += 1;
                    Ok(())
                })?;
                Ok(ways)
            }
        }
    }
}
