//! Evaluates games position by position: searches a recursive definition itself, on arguments that are known.
//!
//! `docs/games.md` describes the method. It knows no game, and uses neither the grounder nor a solver.

mod code;
mod compile;
mod counters;
mod judge;
mod line;
mod pulse;
mod rules;
mod search;
mod shapes;
mod sketch;
mod stand_ins;

use std::sync::Arc;

pub use compile::{Binding, Chain, Frame, Question};
pub use judge::Judge;
pub use line::{Choice, graph};
pub use pulse::{Halt, Halting};
pub use rules::{Part, Rules};
pub use stand_ins::{Column, StandIn, StandIns};

use crate::budget::{Budget, Limits};
use crate::data::Universe;
use crate::tuning::Tuning;

/// What all searches of one theory share, on any thread.
pub struct Evaluator<'e> {
    context: Context<'e>,
    memory: Box<dyn search::Memory>,
    threads: usize,
}

pub struct Context<'c> {
    rules: Arc<Rules>,
    universe: &'c Universe,
    limits: &'c Limits,
    tuning: &'c Tuning,
    shapes: shapes::Shapes,
    /// For its code and lessons.
    bytes_per_thread: usize,
}

/// What an evaluator may use.
#[derive(Clone, Copy)]
pub struct Resources<'r> {
    limits: &'r Limits,
    tuning: &'r Tuning,
    bytes: usize,
    threads: usize,
}

impl<'r> Resources<'r> {
    /// It leaves half of the memory to the engines beside it.
    pub fn within(budget: &Budget, limits: &'r Limits, tuning: &'r Tuning, threads: usize) -> Self {
        Resources { limits, tuning, bytes: usize::try_from(budget.memory() / 2).unwrap_or(usize::MAX), threads }
    }
}

impl<'e> Evaluator<'e> {
    pub fn new(rules: Arc<Rules>, universe: &'e Universe, resources: Resources<'e>) -> Self {
        let Resources { limits, tuning, bytes, threads } = resources;
        let memory = search::memory(rules.width(), bytes / 2, tuning.most_positions);
        let bytes_per_thread = (bytes / 4 / threads).min(tuning.most_code_bytes);
        let context =
            Context { rules, universe, limits, tuning, shapes: shapes::Shapes::new(bytes / 4), bytes_per_thread };
        Evaluator { context, memory, threads }
    }

    pub fn rules(&self) -> &Rules {
        &self.context.rules
    }
}
