//! Runs a property on seeded generators.

use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

/// More than soq wants for the default nesting. On less, it would map a stack of its own at every step of every case.
const STACK: usize = 200 << 20;

/// Calls `property` with a generator and a size from 1 to 4, which shrinks on failure.
/// `SOQ_EFFORT` multiplies the number of cases.
pub fn check(cases: u32, property: impl Fn(&mut Rng, usize)) {
    let effort = std::env::var("SOQ_EFFORT").map_or(1, |effort| effort.parse().unwrap());
    let config = Config { cases: cases * effort, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = stacker::grow(STACK, || {
        runner.run(&(any::<u64>().no_shrink(), 1..=4usize), |(seed, size)| {
            property(&mut Rng::with_seed(seed), size);
            Ok(())
        })
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}
