//! The order of decisions in the search engine: outermost first, then the most active.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::circuit::Var;

/// The greatest comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    level: Reverse<u32>,
    /// The bits of a float that is not negative order as it does.
    activity: u64,
    var: Reverse<Var>,
}

/// With each conflict, earlier bumps come to count this much.
const DECAY: f64 = 0.95;
/// Past this, all activities are scaled down, so that none overflows.
const LARGEST_INCREMENT: f64 = 1e100;

pub struct DecisionOrder {
    /// A variable may be in it more than once; entries with an old activity are skipped.
    heap: BinaryHeap<Entry>,
    is_queued: Vec<bool>,
    activity: Vec<f64>,
    levels: Vec<u32>,
    increment: f64,
}

impl DecisionOrder {
    pub fn new(levels: Vec<u32>) -> DecisionOrder {
        DecisionOrder {
            heap: BinaryHeap::new(),
            is_queued: vec![false; levels.len()],
            activity: vec![0.0; levels.len()],
            levels,
            increment: 1.0,
        }
    }

    fn entry(&self, var: Var) -> Entry {
        let (level, activity) = (self.levels[var as usize], self.activity[var as usize]);
        Entry { level: Reverse(level), activity: activity.to_bits(), var: Reverse(var) }
    }

    pub fn offer(&mut self, var: Var) {
        if !std::mem::replace(&mut self.is_queued[var as usize], true) {
            self.heap.push(self.entry(var));
        }
    }

    pub fn next(&mut self) -> Option<Var> {
        while let Some(entry @ Entry { var: Reverse(var), .. }) = self.heap.pop() {
            if entry == self.entry(var) && std::mem::take(&mut self.is_queued[var as usize]) {
                return Some(var);
            }
        }
        None
    }

    pub fn bump(&mut self, var: Var) {
        self.activity[var as usize] += self.increment;
        if self.is_queued[var as usize] {
            self.heap.push(self.entry(var));
        }
    }

    /// Makes later bumps count for more.
    pub fn decay(&mut self) {
        self.increment /= DECAY;
        let is_large = self.increment > LARGEST_INCREMENT;
        if is_large {
            for activity in &mut self.activity {
                *activity *= LARGEST_INCREMENT.recip();
            }
            self.increment *= LARGEST_INCREMENT.recip();
        }
        if is_large || self.heap.len() > 4 * self.levels.len() {
            self.heap = (0..self.levels.len() as Var)
                .filter(|&var| self.is_queued[var as usize])
                .map(|var| self.entry(var))
                .collect();
        }
    }
}
