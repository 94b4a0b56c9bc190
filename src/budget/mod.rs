//! Time, memory, cancellation and size limits, shared by every phase.

mod cgroups;
mod memory;

use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

/// Why a run ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit passed.
    #[error("the time limit was reached")]
    Time = 1,
    /// The process grew past the memory limit.
    #[error("the memory limit was reached")]
    Memory = 2,
    /// [`Budget::cancel`] was called.
    #[error("interrupted")]
    Cancelled = 3,
    /// Every engine, or the external solver, gave up.
    #[error("the solver gave up")]
    GaveUp = 4,
}

/// Bounds on the size of an input. Past one, the input is refused as bad.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Gates and literals of the ground formula, and tuples derived on the way to it.
    pub ground: u64,
    /// Depth of brackets, operators and terms within one statement. The default is lower under a small `ulimit`.
    pub nesting: usize,
    /// Elements that a type, a range or a file header may list.
    pub domain: u64,
    /// Depth of recursive definitions, and rounds of Bule rules that build new terms.
    pub depth: usize,
    /// Bytes of one input file, after decompression.
    pub input: u64,
}

impl Default for Limits {
    fn default() -> Self {
        let affordable =
            memory::address_space().map_or(u64::MAX, |allowed| allowed / 4 / Limits::STACK_PER_LEVEL as u64);
        let nesting = affordable.min(10_000) as usize;
        Limits { ground: 1_000_000_000, nesting, domain: 100_000_000, depth: 200_000, input: 2_000_000_000 }
    }
}

impl Limits {
    /// The bytes of stack that any pass takes for one level of nesting, at most.
    pub(crate) const STACK_PER_LEVEL: usize = 16 << 10;

    /// Whether the stack for this much nesting leaves room for the run.
    pub(crate) fn has_room_for_stack(&self) -> bool {
        memory::address_space()
            .is_none_or(|allowed| self.nesting as u64 <= allowed / 2 / Limits::STACK_PER_LEVEL as u64)
    }

    /// Arenas are indexed by 32 bits, whatever the limit says.
    pub(crate) fn largest_formula(&self) -> u64 {
        self.ground.min(i32::MAX as u64)
    }
}

/// What a run may spend. Clones share one clock and one cancel switch.
///
/// ```
/// let budget = soq::Budget::new(Some(std::time::Duration::from_secs(60)), None);
/// assert_eq!(budget.stopped(), None);
/// budget.clone().cancel();
/// assert_eq!(budget.stopped(), Some(soq::Stop::Cancelled));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Budget(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    stop: AtomicU8,
    memory_limit: Option<u64>,
    activity: Mutex<String>,
    ground_size: AtomicU64,
    /// Those that stop when it does.
    followers: Mutex<Vec<Budget>>,
}

/// While it lives, one budget stops when another does.
pub(crate) struct Lead {
    leader: Budget,
    follower: Budget,
}

impl Drop for Lead {
    fn drop(&mut self) {
        self.leader.followers().retain(|own| !Arc::ptr_eq(&own.0, &self.follower.0));
    }
}

/// How many threads `ulimit` has room for, each with its stack and its allocator's reserve.
pub(crate) fn affordable_threads() -> usize {
    const BYTES_PER_THREAD: u64 = 512 << 20;
    memory::address_space().map_or(usize::MAX, |allowed| (allowed / BYTES_PER_THREAD).max(1) as usize)
}

const WATCH_INTERVAL: Duration = Duration::from_millis(5);

impl Budget {
    /// Starts the clock. `memory` is in bytes and bounds the resident size of the whole process. Without it,
    /// the run stops shortly before a control group or `ulimit` would end the process.
    pub fn new(time: Option<Duration>, memory: Option<u64>) -> Self {
        let budget = Budget::unwatched(memory);
        let deadline = time.and_then(|time| Instant::now().checked_add(time));
        if deadline.is_some() || memory.is_some() || memory::is_confined() {
            let shared = Arc::downgrade(&budget.0);
            std::thread::spawn(move || watch(&shared, deadline));
        }
        budget
    }

    fn unwatched(memory_limit: Option<u64>) -> Budget {
        Budget(Arc::new(Shared { memory_limit, ..Shared::default() }))
    }

    /// One with as much memory, which stops only while another [leads](Self::lead) it. It is for a solver that outlives
    /// the call which made it.
    pub(crate) fn detached(&self) -> Budget {
        Budget::unwatched(self.0.memory_limit)
    }

    /// One with as much memory and a clock of its own.
    pub(crate) fn timed(&self, time: Duration) -> Budget {
        Budget::new(Some(time), self.0.memory_limit)
    }

    pub(crate) fn lead(&self, follower: &Budget) -> Lead {
        self.followers().push(follower.clone());
        if let Some(reason) = self.stopped() {
            follower.halt(reason);
        }
        Lead { leader: self.clone(), follower: follower.clone() }
    }

    fn followers(&self) -> MutexGuard<'_, Vec<Budget>> {
        self.0.followers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Asks the run to stop. Any thread may call it.
    pub fn cancel(&self) {
        self.halt(Stop::Cancelled);
    }

    /// The reason to stop, once there is one.
    #[inline]
    pub fn stopped(&self) -> Option<Stop> {
        match self.0.stop.load(Relaxed) {
            0 => None,
            1 => Some(Stop::Time),
            2 => Some(Stop::Memory),
            _ => Some(Stop::Cancelled),
        }
    }

    /// One line on what the run is doing, for a progress display.
    pub fn progress(&self) -> String {
        let activity = self.0.activity.lock().map(|text| text.clone()).unwrap_or_default();
        match self.0.ground_size.load(Relaxed) {
            0 => activity,
            size => format!("{activity} ({size} gates and literals)"),
        }
    }

    #[inline]
    pub(crate) fn check(&self) -> Result<(), Stop> {
        self.stopped().map_or(Ok(()), Err)
    }

    pub(crate) fn announce(&self, activity: String) {
        if let Ok(mut current) = self.0.activity.lock() {
            *current = activity;
        }
    }

    pub(crate) fn report_size(&self, size: u64) {
        self.0.ground_size.store(size, Relaxed);
    }

    pub(crate) fn has_memory_limit(&self) -> bool {
        self.0.memory_limit.is_some()
    }

    /// The bytes that the run can count on: its limit, else what the system has for it. Of what `ulimit` allows,
    /// half goes to reserves.
    pub(crate) fn memory(&self) -> u64 {
        let wanted = self.0.memory_limit.unwrap_or_else(memory::physical);
        memory::address_space().map_or(wanted, |allowed| wanted.min(allowed / 2))
    }

    /// Whether the process has taken more than half of that. It asks the system, so it is not for inner loops.
    pub(crate) fn is_short_of_memory(&self) -> bool {
        memory::resident() > self.memory() / 2
    }

    fn halt(&self, reason: Stop) {
        // The first reason stands.
        let _ = self.0.stop.compare_exchange(0, reason as u8, Relaxed, Relaxed);
        for follower in self.followers().iter() {
            follower.halt(reason);
        }
    }
}

fn watch(shared: &Weak<Shared>, deadline: Option<Instant>) {
    while let Some(budget) = shared.upgrade().map(Budget) {
        if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return budget.halt(Stop::Time);
        }
        if budget.0.memory_limit.map_or_else(memory::is_nearly_exhausted, |limit| memory::resident() > limit) {
            return budget.halt(Stop::Memory);
        }
        drop(budget);
        std::thread::sleep(WATCH_INTERVAL);
    }
}
