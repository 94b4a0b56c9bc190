//! The latest results for one shape, each of which answers for all positions that agree with it on its reason.
//!
//! They are stored across: for each bit and value, which of them it rules out. So one step tests hundreds.

use std::collections::VecDeque;

use super::Outcome;
use crate::evaluate::code::{Bits, LANES, Lanes, Position};

pub struct Lessons<const W: usize> {
    /// The newest first.
    pages: VecDeque<Page<W>>,
}

struct Page<const W: usize> {
    outcomes: Vec<Outcome<W>>,
    unused: Lanes,
    /// The bits that some lesson needs to be 0, and to be 1.
    needed: [Bits<W>; 2],
    /// For each bit: the lessons that do not apply if it is 0, and if it is 1.
    ruled_out: Vec<[Lanes; 2]>,
}

impl<const W: usize> Default for Lessons<W> {
    fn default() -> Self {
        Lessons { pages: VecDeque::new() }
    }
}

impl<const W: usize> Lessons<W> {
    /// One that applies, and how many pages were read before its own; or else how many were read.
    pub fn find(&self, position: &Position<W>, most_pages: usize) -> (Option<Outcome<W>>, usize) {
        let mut pages = self.pages.iter().take(most_pages).enumerate();
        let found = pages.find_map(|(number, page)| Some((page.find(position)?, number)));
        found.map_or((None, self.pages.len().min(most_pages)), |(outcome, number)| (Some(outcome), number))
    }

    /// Gives the bytes by which it has grown.
    pub fn add(&mut self, bits: Bits<W>, outcome: Outcome<W>, width: usize, most_pages: usize) -> usize {
        let mut growth = 0;
        if self.pages.front().is_none_or(|page| page.outcomes.len() == LANES) {
            if self.pages.len() > most_pages {
                self.pages.pop_back();
            } else {
                growth = LANES * size_of::<Outcome<W>>() + width * size_of::<[Lanes; 2]>();
            }
            let (needed, ruled_out) = ([Bits::EMPTY; 2], vec![[Lanes::EMPTY; 2]; width]);
            self.pages.push_front(Page { outcomes: Vec::new(), unused: !Lanes::EMPTY, needed, ruled_out });
        }
        self.pages[0].add(bits, outcome);
        growth
    }
}

impl<const W: usize> Page<W> {
    fn add(&mut self, bits: Bits<W>, outcome: Outcome<W>) {
        let (lane, read) = (self.outcomes.len(), outcome.reason.bits);
        self.outcomes.push(outcome);
        self.unused.0[lane / 64] &= !(1 << (lane % 64));
        self.needed[0] |= read & !bits;
        self.needed[1] |= read & bits;
        for bit in read.members() {
            self.ruled_out[bit][usize::from(!bits.contains(bit))].insert(lane);
        }
    }

    #[inline]
    fn find(&self, Position { bits, counter }: &Position<W>) -> Option<Outcome<W>> {
        let mut left = !self.unused;
        for (value, differing) in [(1, *bits & self.needed[0]), (0, !*bits & self.needed[1])] {
            for bit in differing.members() {
                left = left & !self.ruled_out[bit][value];
                if left.is_empty() {
                    return None;
                }
            }
        }
        let applying = left.members().map(|lane| &self.outcomes[lane]);
        applying.filter(|outcome| outcome.reason.window.contains(*counter)).last().copied()
    }
}
