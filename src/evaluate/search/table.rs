//! The results that all threads share, by position. Where it is full, the cheapest half goes.
//!
//! The counter is no part of the key: an entry answers for all of its window. Only where two windows with the same
//! value are not one within the other is the newer kept apart, under its own counter.

use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashTable;

use super::Outcome;
use crate::data::mix;
use crate::evaluate::code::{Bits, Position};
use crate::evaluate::shapes::Shape;
use crate::technique::Technique;

/// Enough for threads to meet seldom.
const SHARDS: usize = 64;

pub struct Table<const W: usize> {
    shards: Vec<Mutex<HashTable<Entry<W>>>>,
    most_per_shard: usize,
}

#[derive(Clone, Copy)]
struct Entry<const W: usize> {
    hash: u64,
    bits: Bits<W>,
    outcome: Outcome<W>,
    shape: Shape,
    /// The logarithm of the work that it took.
    effort: u8,
}

impl<const W: usize> Table<W> {
    pub fn new(bytes: usize, most_entries: usize) -> Self {
        // A hash table has up to twice the room that it needs.
        let most_per_shard = (bytes / (2 * size_of::<Entry<W>>())).min(most_entries).div_ceil(SHARDS);
        let shards = (0..SHARDS).map(|_| Mutex::default()).collect();
        Table { shards, most_per_shard }
    }

    /// The same on every run, so that what is forgotten is too.
    #[inline]
    pub fn hash(shape: Shape, bits: &Bits<W>) -> u64 {
        bits.0.iter().fold(mix(shape.0.into(), 0), |hash, &word| mix(hash, word))
    }

    fn shard(&self, hash: u64) -> MutexGuard<'_, HashTable<Entry<W>>> {
        self.shards[(hash >> 40) as usize % SHARDS].lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self, shape: Shape, position: &Position<W>) -> Option<Outcome<W>> {
        let hash = Self::hash(shape, &position.bits);
        let shard = self.shard(hash);
        let is_same = |entry: &Entry<W>| entry.shape == shape && entry.bits == position.bits;
        let answers = |entry: &Entry<W>| is_same(entry) && entry.outcome.reason.window.contains(position.counter);
        shard.find(hash, is_same)?;
        let found = shard.find(hash, answers).or_else(|| shard.find(mix(hash, position.counter as u64), answers));
        found.map(|entry| entry.outcome)
    }

    pub fn put(&self, shape: Shape, position: &Position<W>, outcome: Outcome<W>, work: u64) {
        let hash = Self::hash(shape, &position.bits);
        let mut entry = Entry { hash, bits: position.bits, outcome, shape, effort: work.max(1).ilog2() as u8 };
        let mut shard = self.shard(hash);
        if shard.len() >= self.most_per_shard {
            forget_cheapest(&mut shard);
        }
        let is_rival = |old: &Entry<W>| {
            old.hash == hash && old.shape == shape && old.bits == position.bits && old.outcome.value == outcome.value
        };
        if let Some(old) = shard.find_mut(hash, is_rival) {
            if outcome.reason.window.includes(old.outcome.reason.window) {
                *old = Entry { effort: entry.effort.max(old.effort), ..entry };
                return;
            }
            Technique::SecondWindow.note();
            entry.hash = mix(hash, position.counter as u64);
        }
        shard.insert_unique(entry.hash, entry, |entry| entry.hash);
    }
}

fn forget_cheapest<const W: usize>(shard: &mut HashTable<Entry<W>>) {
    Technique::ForgottenPositions.note();
    let mut efforts: Vec<u8> = shard.iter().map(|entry| entry.effort).collect();
    let median = *efforts.select_nth_unstable(shard.len() / 2).1;
    shard.retain(|entry| entry.effort > median);
}
