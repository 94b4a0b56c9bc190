//! Random values for thresholds, so that small inputs meet the code for large ones.

use std::ops::RangeInclusive;

/// Picks each threshold at its default, which ends its range, at its least value or near that.
pub fn picker(rng: &mut fastrand::Rng) -> impl FnMut(RangeInclusive<u64>) -> u64 {
    let lowered_in_four = rng.u8(..=4);
    move |range| match (rng.u8(..4) < lowered_in_four, rng.bool()) {
        (false, _) => *range.end(),
        (true, true) => *range.start(),
        (true, false) => rng.u64(*range.start()..=*range.end().min(&8)),
    }
}
