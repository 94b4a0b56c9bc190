//! Counts the best models that differ on some variables.
//!
//! Listing them suits a few models that are hard to find, and decomposing the formula suits many. The two take turns,
//! each twice as long as the last, until one has the number.

mod branching;
mod decomposition;
mod parts;

use std::time::Instant;

use num_bigint::BigUint;

use decomposition::{Counter, Pause};

use super::listing::Lister;
use super::searcher::{Searcher, Shown};
use super::space::Space;
use super::{Answer, Use};
use crate::source::Fallible;
use crate::technique::Technique;

/// Once some case has had more models than this many bits can count, listing is unlikely to end.
const LISTABLE_BITS: u64 = 32;

pub struct Counted {
    pub number: BigUint,
    /// One of the models, if there is any.
    pub model: Answer,
}

pub fn count(space: &Space, shown: Shown) -> Fallible<Counted> {
    let mut searcher = Searcher::new(space, Use::Repeated)?;
    let mut last = searcher.optimise()?;
    if !last.truth {
        return Ok(Counted { number: BigUint::ZERO, model: last });
    }
    let model = last.clone();
    let counted = |number: BigUint| Ok(Counted { number: number << shown.unconstrained.len(), model });
    let mut counter = Some(Counter::new(&space.within(&space.costs_of(&last)), &shown.constrained)?);
    let mut lister = Lister::new(space.clone(), searcher, shown.constrained, &last);
    let (mut listed, mut steps) = (1u64, space.options.tuning.first_counting_steps);
    loop {
        let started = Instant::now();
        match counter.as_mut().map(|counter| counter.count(steps)) {
            Some(Ok(count)) => return counted(count),
            Some(Err(Pause::Failed(fault))) => return Err(fault),
            Some(Err(Pause::OutOfMemory)) => counter = None,
            Some(Err(Pause::OutOfSteps)) | None => {}
        }
        steps = steps.saturating_mul(2);
        let seems_endless = counter.as_ref().is_some_and(|counter| counter.most_bits > LISTABLE_BITS);
        let end_of_turn = Instant::now() + if seems_endless { started.elapsed() / 8 } else { 2 * started.elapsed() };
        loop {
            let Some(model) = lister.next(&last)? else {
                Technique::CountedByListing.note();
                return counted(BigUint::from(listed));
            };
            (last, listed) = (model, listed + 1);
            if counter.is_some() && Instant::now() >= end_of_turn {
                break;
            }
        }
    }
}
