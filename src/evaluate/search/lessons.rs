//! The latest results for one shape, each of which answers for all positions that agree with it on its reason.
//!
//! They are stored across: for each bit and value, which of them it rules out. So one step tests hundreds. In some games
//! a lesson answers for many positions and in others for few, so it keeps as many pages as have been paying.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::Outcome;
use crate::evaluate::code::{Bits, LANES, Lanes, Position};

pub const WORK_PER_PAGE: usize = 3;

pub struct Lessons<const W: usize> {
    /// The newest first.
    pages: VecDeque<Page<W>>,
    most_pages: usize,
    /// The bits that some lesson has needed to be 0, and to be 1.
    needed: [Bits<W>; 2],
    /// Since the last review: how many of the older half of the pages were read, and how often one had the answer.
    old_reads: u64,
    old_hits: u64,
}

struct Page<const W: usize> {
    outcomes: Vec<Outcome<W>>,
    used: Lanes,
    /// At twice a bit plus a value: the lessons that do not apply if it has that.
    ruled_out: Vec<Lanes>,
}

impl<const W: usize> Default for Lessons<W> {
    fn default() -> Self {
        Lessons { pages: VecDeque::new(), most_pages: 2, needed: [Bits::EMPTY; 2], old_reads: 0, old_hits: 0 }
    }
}

/// What came of looking for a lesson.
pub struct Lookup<const W: usize> {
    pub outcome: Option<Outcome<W>>,
    pub pages_read: usize,
    /// Whether it is about to be forgotten.
    pub is_old: bool,
}

impl<const W: usize> Lessons<W> {
    pub fn find(&mut self, position: &Position<W>, most_pages: usize) -> Lookup<W> {
        let mut rows: SmallVec<[u16; 128]> = SmallVec::new();
        for (value, differing) in [(1, position.bits & self.needed[0]), (0, !position.bits & self.needed[1])] {
            for bit in differing.members() {
                rows.push(2 * bit as u16 + value);
            }
        }
        let mut lookup = Lookup { outcome: None, pages_read: 0, is_old: false };
        for page in self.pages.iter().take(most_pages) {
            lookup.pages_read += 1;
            lookup.outcome = page.find(&rows, position.counter);
            if lookup.outcome.is_some() {
                break;
            }
        }
        let old_reads = lookup.pages_read.saturating_sub(self.most_pages / 2);
        lookup.is_old = old_reads > 0 && lookup.outcome.is_some();
        self.old_reads += old_reads as u64;
        self.old_hits += u64::from(lookup.is_old);
        lookup
    }

    /// `saving` is the work that a lesson saves where it applies. Gives the bytes by which it has grown.
    pub fn add(&mut self, bits: Bits<W>, outcome: Outcome<W>, width: usize, saving: u64, limit: usize) -> usize {
        let mut growth = 0;
        if self.pages.front().is_none_or(|page| page.outcomes.len() == LANES) {
            let before = self.pages.len();
            if before >= self.most_pages {
                self.review(saving, limit);
            }
            self.pages.truncate(self.most_pages - 1);
            self.pages.push_front(Page {
                outcomes: Vec::new(),
                used: Lanes::EMPTY,
                ruled_out: vec![Lanes::EMPTY; 2 * width],
            });
            let bytes = LANES * size_of::<Outcome<W>>() + 2 * width * size_of::<Lanes>();
            growth = bytes * self.pages.len().saturating_sub(before);
        }
        self.needed[0] |= outcome.reason.bits & !bits;
        self.needed[1] |= outcome.reason.bits & bits;
        self.pages[0].add(bits, outcome);
        growth
    }

    fn review(&mut self, saving: u64, limit: usize) {
        let has_paid = self.old_hits.saturating_mul(saving) > self.old_reads * WORK_PER_PAGE as u64;
        self.most_pages = if has_paid { self.most_pages + 1 } else { self.most_pages - 1 }.min(limit).max(2);
        (self.old_reads, self.old_hits) = (self.old_reads / 2, self.old_hits / 2);
    }
}

impl<const W: usize> Page<W> {
    fn add(&mut self, bits: Bits<W>, outcome: Outcome<W>) {
        let lane = self.outcomes.len();
        self.outcomes.push(outcome);
        self.used.insert(lane);
        for bit in outcome.reason.bits.members() {
            self.ruled_out[2 * bit + usize::from(!bits.contains(bit))].insert(lane);
        }
    }

    #[inline]
    fn find(&self, rows: &[u16], counter: i64) -> Option<Outcome<W>> {
        /// Asking whether any lesson is left costs more than a row does.
        const ROWS_AT_ONCE: usize = 8;
        let mut left = self.used;
        for rows in rows.chunks(ROWS_AT_ONCE) {
            left = left & !rows.iter().fold(Lanes::EMPTY, |out, &row| out | self.ruled_out[usize::from(row)]);
            if left.is_empty() {
                return None;
            }
        }
        let applying = left.members().map(|lane| &self.outcomes[lane]);
        applying
            .filter(|outcome| outcome.reason.window.contains(counter))
            .min_by_key(|own| own.reason.bits.len())
            .copied()
    }
}
