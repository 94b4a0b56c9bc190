//! From a position to the next one, and from a reason about that back to one about this.

use super::bits::{Bits, Position, Reason};
use super::conditions::Conditions;
use crate::circuit::Lit;
use crate::evaluate::sketch::Count;

pub struct Transfer<const W: usize> {
    /// The bits that are 1 whatever the position, and those that are the complements of their copies.
    pub flipped: Bits<W>,
    /// Those that are copied and stay in place, as most do.
    pub kept: Bits<W>,
    pub moved: Vec<Shift>,
    /// The others, each with its test.
    pub computed: Vec<(usize, Lit)>,
    pub counter: Count,
}

/// Bits that all come from one word, and go the same distance.
pub struct Shift {
    pub from: usize,
    pub to: usize,
    pub rotation: u32,
    /// Where they end up.
    pub mask: u64,
}

impl<const W: usize> Transfer<W> {
    pub fn copy(&mut self, source: usize, target: usize) {
        if source == target {
            return self.kept.insert(target);
        }
        let (from, to, rotation) = (source / 64, target / 64, (target.wrapping_sub(source) % 64) as u32);
        match self.moved.iter_mut().find(|shift| (shift.from, shift.to, shift.rotation) == (from, to, rotation)) {
            Some(shift) => shift.mask |= 1 << (target % 64),
            None => self.moved.push(Shift { from, to, rotation, mask: 1 << (target % 64) }),
        }
    }

    /// Where the copies of these bits are.
    #[inline]
    pub fn copies(&self, bits: Bits<W>) -> Bits<W> {
        let mut copies = bits & self.kept;
        for shift in &self.moved {
            copies.0[shift.to] |= bits.0[shift.from].rotate_left(shift.rotation) & shift.mask;
        }
        copies
    }

    #[inline]
    pub fn apply(&self, position: &Position<W>, conditions: &Conditions<W>) -> Position<W> {
        let mut bits = self.copies(position.bits) ^ self.flipped;
        for &(bit, test) in &self.computed {
            if conditions.holds(test, position) {
                bits.insert(bit);
            }
        }
        let counter = match self.counter {
            Count::Known(counter) => counter,
            Count::Shifted(shift) => position.counter + shift,
        };
        Position { bits, counter }
    }

    /// Adds to `reason` what makes the next position agree with `next` on all that `later` is about.
    #[inline]
    pub fn explain(
        &self,
        (next, later): (&Position<W>, &Reason<W>),
        (position, contested): (&Position<W>, Bits<W>),
        conditions: &Conditions<W>,
        reason: &mut Reason<W>,
    ) {
        reason.bits |= later.bits & self.kept;
        for shift in &self.moved {
            reason.bits.0[shift.from] |= (later.bits.0[shift.to] & shift.mask).rotate_right(shift.rotation);
        }
        for &(bit, test) in self.computed.iter().filter(|(bit, _)| later.bits.contains(*bit)) {
            conditions.explain(test.signed(next.bits.contains(bit)), position, contested, reason);
        }
        if let Count::Shifted(shift) = self.counter {
            reason.window.narrow(later.window.before(shift));
        }
    }
}
