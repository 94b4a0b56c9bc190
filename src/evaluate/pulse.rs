//! Counts the evaluator's work, and is the one place where it is stopped.

/// Why the evaluator has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// A checkpoint has told it to stop. What it has learnt is intact.
    Stopped,
    /// The question is beyond it: too many values to try, a recursion that does not end, or a term that overflows.
    GaveUp,
}

pub type Halting<T> = Result<T, Halt>;

/// Called with the work since its last call.
pub type Checkpoint<'c> = &'c mut dyn FnMut(u64) -> Halting<()>;

/// A unit of work is meant to take about ten nanoseconds, as an engine's does.
pub struct Pulse<'p> {
    spent: u64,
    reported: u64,
    interval: u64,
    checkpoint: Checkpoint<'p>,
}

impl<'p> Pulse<'p> {
    pub fn new(interval: u64, checkpoint: Checkpoint<'p>) -> Self {
        Pulse { spent: 0, reported: 0, interval, checkpoint }
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    #[inline]
    pub fn tick(&mut self, work: usize) -> Halting<()> {
        self.spent += work as u64;
        if self.spent - self.reported < self.interval {
            return Ok(());
        }
        let unreported = self.spent - std::mem::replace(&mut self.reported, self.spent);
        (self.checkpoint)(unreported)
    }
}
