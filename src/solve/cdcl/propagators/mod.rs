//! Constraints that are not clauses. Each kind has its own state, reasons and undo, and reads the trail at its own pace.

mod bound_reasons;
mod bounds;
mod completion;
mod sums;
mod unfounded;

pub use bounds::{Inequality, Number, Scaled};
pub use completion::Completion;
pub use sums::{Sum, SumTerm};

use bounds::Bounds;
use sums::Sums;
use unfounded::Unfounded;

use super::trail::Trail;
use crate::circuit::Lit;
use crate::tuning::Tuning;

/// A constraint is broken. The false literals that break it have been appended to a list.
#[derive(Clone, Copy, Debug)]
pub struct Conflict;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Done,
    /// It has implied a literal, or has paused so that the budget can be looked at.
    Unfinished,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Sums,
    Bounds,
    Unfounded,
}

pub trait Propagator {
    /// Once it is done and all variables have values, its constraints hold. Adds its steps to `work`.
    fn propagate(&mut self, trail: &mut Trail, conflict: &mut Vec<Lit>, work: &mut usize)
    -> Result<Progress, Conflict>;

    /// Appends false literals that stand before `position`, and imply the literal there, which it gave this token.
    fn explain(&mut self, token: u32, position: usize, trail: &Trail, reason: &mut Vec<Lit>);

    /// The trail is about to be cut to `length`, where a level ends.
    fn undo(&mut self, length: usize, trail: &Trail);
}

pub struct Propagators {
    pub sums: Sums,
    pub bounds: Bounds,
    pub unfounded: Unfounded,
}

impl Propagators {
    pub fn new(tuning: &Tuning) -> Propagators {
        Propagators { sums: Sums::default(), bounds: Bounds::new(tuning), unfounded: Unfounded::default() }
    }

    pub fn of_kind(&mut self, kind: Kind) -> &mut dyn Propagator {
        match kind {
            Kind::Sums => &mut self.sums,
            Kind::Bounds => &mut self.bounds,
            Kind::Unfounded => &mut self.unfounded,
        }
    }

    /// The clauses must have been propagated. A dearer kind runs only when the cheaper ones are done.
    #[inline]
    pub fn propagate(
        &mut self,
        trail: &mut Trail,
        conflict: &mut Vec<Lit>,
        work: &mut usize,
    ) -> Result<Progress, Conflict> {
        if self.sums.propagate(trail, conflict, work)? == Progress::Unfinished
            || self.bounds.propagate(trail, conflict, work)? == Progress::Unfinished
        {
            return Ok(Progress::Unfinished);
        }
        self.unfounded.propagate(trail, conflict, work)
    }

    #[inline]
    pub fn undo(&mut self, length: usize, trail: &Trail) {
        self.sums.undo(length, trail);
        self.bounds.undo(length, trail);
        self.unfounded.undo(length, trail);
    }
}

/// A list for each literal. Most have none, and those after the last that has one take no room.
pub struct ByLiteral<T>(Vec<Vec<T>>);

impl<T> Default for ByLiteral<T> {
    fn default() -> Self {
        ByLiteral(Vec::new())
    }
}

impl<T> ByLiteral<T> {
    pub fn push(&mut self, lit: Lit, item: T) {
        if self.0.len() <= lit.code() {
            self.0.resize_with(lit.code() + 1, Vec::new);
        }
        self.0[lit.code()].push(item);
    }

    #[inline]
    pub fn of(&self, lit: Lit) -> &[T] {
        self.0.get(lit.code()).map_or(&[], Vec::as_slice)
    }
}
