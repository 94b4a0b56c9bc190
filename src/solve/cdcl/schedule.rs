//! When the search restarts, changes its mode and forgets clauses.

use crate::tuning::Tuning;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// It restarts as soon as what it learns gets worse, which suits refuting.
    Focused,
    /// It restarts seldom and keeps near one assignment, which suits finding a model.
    Stable,
}

pub struct Schedule {
    pub mode: Mode,
    conflicts: u64,
    /// Moving averages of the glue of learnt clauses.
    recent_glue: f64,
    usual_glue: f64,
    last_restart: u64,
    stable_restarts: u64,
    mode_changes: u64,
    next_mode_change: u64,
    forgettings: u64,
    next_forgetting: u64,
    tuning: Tuning,
}

impl Schedule {
    pub fn new(mode: Mode, tuning: &Tuning) -> Schedule {
        Schedule {
            mode,
            conflicts: 0,
            recent_glue: 0.0,
            usual_glue: 0.0,
            last_restart: 0,
            stable_restarts: 0,
            mode_changes: 0,
            next_mode_change: tuning.conflicts_per_mode,
            forgettings: 0,
            next_forgetting: tuning.conflicts_per_forgetting,
            tuning: *tuning,
        }
    }

    pub fn conflicts(&self) -> u64 {
        self.conflicts
    }

    pub fn note_conflict(&mut self, glue: usize) {
        self.conflicts += 1;
        let follow =
            |average: &mut f64, window: u64| *average += (glue as f64 - *average) / window.min(self.conflicts) as f64;
        follow(&mut self.recent_glue, 32);
        follow(&mut self.usual_glue, 8192);
    }

    /// By how much older conflicts count less.
    pub fn decay(&self) -> f64 {
        if self.mode == Mode::Stable { 0.95 } else { 0.92 }
    }

    /// Says whether it has. The stretches grow, and stable ones are twice as long.
    pub fn change_mode_if_due(&mut self) -> bool {
        if self.conflicts < self.next_mode_change {
            return false;
        }
        self.mode = if self.mode == Mode::Stable { Mode::Focused } else { Mode::Stable };
        self.mode_changes += 1;
        let length = (1 + self.mode_changes / 2) * if self.mode == Mode::Stable { 2 } else { 1 };
        self.next_mode_change = self.conflicts + self.tuning.conflicts_per_mode * length;
        true
    }

    pub fn take_restart(&mut self) -> bool {
        const LEAST_FOCUSED_RUN: u64 = 16;
        const WORSE: f64 = 1.15;
        let run = self.conflicts - self.last_restart;
        let is_due = match self.mode {
            Mode::Focused => run >= LEAST_FOCUSED_RUN && self.recent_glue > WORSE * self.usual_glue,
            Mode::Stable => run >= self.tuning.conflicts_per_restart * luby(self.stable_restarts + 1),
        };
        if is_due {
            self.last_restart = self.conflicts;
            self.stable_restarts += u64::from(self.mode == Mode::Stable);
        }
        is_due
    }

    /// The intervals stop growing, so that a long listing keeps a bounded number of clauses.
    pub fn take_forgetting(&mut self) -> bool {
        const MOST_GROWTH: u64 = 150;
        if self.conflicts < self.next_forgetting {
            return false;
        }
        self.forgettings += 1;
        let first = self.tuning.conflicts_per_forgetting;
        self.next_forgetting = self.conflicts + first + self.forgettings.min(MOST_GROWTH) * first.div_ceil(25);
        true
    }
}

/// 1, 1, 2, 1, 1, 2, 4, …, from position 1.
fn luby(mut position: u64) -> u64 {
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}
