//! Narrows assumptions that have no model to some that are needed for that.
//!
//! Leaving one out can make an easy question as hard as the whole problem. So narrowing has a time of its own, after which
//! the smallest set that was refuted stands.

use std::time::Duration;

use super::{Memory, Question};
use crate::report::Error;
use crate::solve::minimal_among;

/// The chosen assumptions must have no model. Gives some that have none either, and whether each of those is needed.
pub fn narrow(memory: &mut Memory, question: Question<'_>, time: Duration) -> Result<(Vec<usize>, bool), Error> {
    let budget = question.budget.timed(time);
    let (_lead, mut refuted) = (question.budget.lead(&budget), question.chosen.to_vec());
    let outcome = minimise(memory, Question { budget: &budget, ..question }, &mut refuted);
    refuted.sort_unstable();
    match outcome {
        Ok(()) => Ok((refuted, true)),
        // Without an assumption, the formula may also be past a limit.
        Err(Error::Stopped(_) | Error::Invalid(_)) => Ok((refuted, false)),
        Err(error) => Err(error),
    }
}

/// At any point, `refuted` has no model.
fn minimise(memory: &mut Memory, question: Question<'_>, refuted: &mut Vec<usize>) -> Result<(), Error> {
    let needed = minimal_among(question.chosen.len(), &mut |chosen| {
        // Asking with none of them is the likeliest to be hard, and so comes last.
        let has_model = chosen.is_empty() || memory.has_model(Question { chosen, ..question })?;
        if !has_model && chosen.len() < refuted.len() {
            *refuted = chosen.to_vec();
        }
        Ok::<bool, Error>(has_model)
    })?;
    *refuted = needed;
    // If two are needed, there is a model without one of them, and so without both.
    if refuted.len() == 1 && !memory.has_model(Question { chosen: &[], ..question })? {
        refuted.clear();
    }
    Ok(())
}
