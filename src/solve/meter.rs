//! Counts an engine's work, and is the one place where an engine is paused or stopped.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use crate::budget::Budget;
use crate::tuning::Tuning;

/// Why an engine has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// It was told to stop. What it has learnt is intact.
    Stopped,
    /// The formula is beyond it, or beyond its share of memory.
    GaveUp,
}

pub type Halting<T> = Result<T, Halt>;

/// Called with the work done since its last call. It may block while other engines have their turn.
type Checkpoint = Box<dyn FnMut(u64) -> Halting<()>>;

/// A unit of work is meant to take about ten nanoseconds. Clones share one count.
#[derive(Clone)]
pub struct Meter(Rc<Inner>);

struct Inner {
    unreported: Cell<u64>,
    reported: Cell<u64>,
    checkpoint: RefCell<Checkpoint>,
    memory: usize,
    seed: u32,
    tuning: Tuning,
}

impl Meter {
    pub fn new(
        memory: usize,
        seed: u32,
        tuning: Tuning,
        checkpoint: impl FnMut(u64) -> Halting<()> + 'static,
    ) -> Meter {
        let checkpoint: RefCell<Checkpoint> = RefCell::new(Box::new(checkpoint));
        Meter(Rc::new(Inner { unreported: Cell::new(0), reported: Cell::new(0), checkpoint, memory, seed, tuning }))
    }

    /// For an engine that runs alone on the caller's thread.
    pub fn alone(budget: &Budget, seed: u32, tuning: Tuning) -> Meter {
        let budget = budget.clone();
        Meter::new(usize::MAX, seed, tuning, move |_| budget.check().map_err(|_| Halt::Stopped))
    }

    pub fn seed(&self) -> u32 {
        self.0.seed
    }

    pub fn tuning(&self) -> &Tuning {
        &self.0.tuning
    }

    /// The bytes that the engine may use.
    pub fn memory(&self) -> usize {
        self.0.memory
    }

    pub fn require_memory(&self, bytes: usize) -> Halting<()> {
        if bytes <= self.0.memory { Ok(()) } else { Err(Halt::GaveUp) }
    }

    /// All the work so far.
    pub fn spent(&self) -> u64 {
        self.0.reported.get() + self.0.unreported.get()
    }

    #[inline]
    pub fn tick(&self, work: usize) -> Halting<()> {
        let unreported = self.0.unreported.get() + work as u64;
        if unreported < self.0.tuning.work_between_checkpoints {
            self.0.unreported.set(unreported);
            return Ok(());
        }
        self.0.unreported.set(0);
        self.0.reported.update(|reported| reported + unreported);
        self.0.checkpoint.borrow_mut()(unreported)
    }
}
