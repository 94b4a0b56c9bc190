//! Many patterns of which none may match, such as the lines of a board.
//!
//! Why none matches is a set of bits that has a mismatch with each. The smaller that is, the more moves leave it alone,
//! so it is made minimal.

use std::cell::RefCell;

use super::bits::{Bits, LANES, Lanes, Pattern};
use crate::arrange::Arrange;

pub struct Forbidden<const W: usize> {
    /// The smallest first.
    patterns: Vec<Pattern<W>>,
    /// For `LANES` patterns at a time.
    chunks: Vec<Chunk>,
    /// The bits that some pattern wants to be 0, and to be 1.
    wanted: [Bits<W>; 2],
    /// For each bit and value that it may have: its row in each chunk.
    rows: Vec<u16>,
    scratch: RefCell<Vec<Lanes>>,
}

struct Chunk {
    /// For each row, the patterns that it does not match.
    refuted: Vec<Lanes>,
    unused: Lanes,
}

impl<const W: usize> Forbidden<W> {
    pub fn new(mut patterns: Vec<Pattern<W>>) -> Self {
        patterns.arrange_by_key(|pattern| pattern.mask.len());
        let mut wanted = [Bits::EMPTY; 2];
        for pattern in &patterns {
            wanted[0] |= pattern.mask & !pattern.ones;
            wanted[1] |= pattern.ones;
        }
        let width = (wanted[0] | wanted[1]).members().last().map_or(0, |last| last + 1);
        let (mut rows, mut count) = (vec![0; 2 * width], 0);
        for (value, wanted) in wanted.iter().rev().enumerate() {
            for bit in wanted.members() {
                rows[2 * bit + value] = count;
                count += 1;
            }
        }
        let chunk = |own: &[Pattern<W>]| {
            let (mut refuted, mut used) = (vec![Lanes::EMPTY; count.into()], Lanes::EMPTY);
            for (lane, pattern) in own.iter().enumerate() {
                used.insert(lane);
                for bit in pattern.mask.members() {
                    refuted[usize::from(rows[2 * bit + usize::from(!pattern.ones.contains(bit))])].insert(lane);
                }
            }
            Chunk { refuted, unused: !used }
        };
        let chunks = patterns.chunks(LANES).map(chunk).collect();
        Forbidden { patterns, chunks, wanted, rows, scratch: RefCell::default() }
    }

    pub fn len(&self) -> usize {
        self.patterns.len()
    }

    /// The bits that do not match some pattern.
    #[inline]
    fn refuting(&self, bits: Bits<W>) -> Bits<W> {
        (bits & self.wanted[0]) | (!bits & self.wanted[1])
    }

    #[inline]
    fn row(&self, bit: usize, bits: Bits<W>) -> usize {
        self.rows[2 * bit + usize::from(bits.contains(bit))].into()
    }

    /// The patterns of a chunk that match `bits` on `among`.
    #[inline]
    fn left(&self, chunk: &Chunk, among: Bits<W>, bits: Bits<W>) -> Lanes {
        !among.members().fold(chunk.unused, |refuted, bit| refuted | chunk.refuted[self.row(bit, bits)])
    }

    /// The smallest that matches.
    #[inline]
    pub fn find(&self, bits: Bits<W>) -> Option<&Pattern<W>> {
        const FEW: usize = 64;
        if self.patterns.len() <= FEW {
            return self.patterns.iter().find(|pattern| pattern.matches(bits));
        }
        let refuting = self.refuting(bits);
        let first = |(number, chunk)| Some(number * LANES + self.left(chunk, refuting, bits).members().next()?);
        self.chunks.iter().enumerate().find_map(first).map(|number| &self.patterns[number])
    }

    /// Adds to `reason` bits that show that none matches, and none that it could do without. It does without those in
    /// `contested` first.
    pub fn refute(&self, bits: Bits<W>, contested: Bits<W>, reason: &mut Bits<W>) {
        let (refuting, chunks, mut scratch) = (self.refuting(bits), self.chunks.len(), self.scratch.borrow_mut());
        scratch.clear();
        scratch.extend(self.chunks.iter().map(|chunk| self.left(chunk, refuting & *reason, bits)));
        if scratch.iter().all(Lanes::is_empty) {
            return;
        }
        let candidates = refuting & !*reason;
        let order: smallvec::SmallVec<[usize; 64]> =
            (candidates & contested).members().chain((candidates & !contested).members()).collect();
        // After the patterns that are left come, for each number of last candidates, those that they leave.
        scratch.extend_from_within(..);
        for &bit in order.iter().skip(1).rev() {
            let (row, start) = (self.row(bit, bits), scratch.len() - chunks);
            for (at, chunk) in self.chunks.iter().enumerate() {
                let left = scratch[start + at] & !chunk.refuted[row];
                scratch.push(left);
            }
        }
        let (left, by_later) = scratch.split_at_mut(chunks);
        for (&bit, by_later) in order.iter().zip(by_later.chunks(chunks).rev()) {
            if left.iter().zip(by_later).any(|(&left, &by_later)| !(left & by_later).is_empty()) {
                reason.insert(bit);
                let row = self.row(bit, bits);
                for (left, chunk) in left.iter_mut().zip(&self.chunks) {
                    *left = *left & !chunk.refuted[row];
                }
            }
        }
    }
}
