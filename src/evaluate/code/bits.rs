//! Positions, and the parts of them that a result depends on.

use std::ops::{BitAnd, BitOr, BitOrAssign, BitXor, Not};

/// A set of `64 * W` bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bits<const W: usize>(pub [u64; W]);

impl<const W: usize> Bits<W> {
    pub const EMPTY: Self = Bits([0; W]);

    #[inline]
    pub fn contains(&self, bit: usize) -> bool {
        self.0[bit / 64 % W] >> (bit % 64) & 1 == 1
    }

    #[inline]
    pub fn insert(&mut self, bit: usize) {
        self.0[bit / 64 % W] |= 1 << (bit % 64);
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    pub fn len(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    /// In ascending order.
    #[inline]
    pub fn members(self) -> Members<W> {
        Members { rest: self, word: 0 }
    }
}

pub struct Members<const W: usize> {
    rest: Bits<W>,
    word: usize,
}

impl<const W: usize> Iterator for Members<W> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        while *self.rest.0.get(self.word)? == 0 {
            self.word += 1;
        }
        let word = &mut self.rest.0[self.word];
        let bit = word.trailing_zeros() as usize;
        *word &= *word - 1;
        Some(64 * self.word + bit)
    }
}

macro_rules! word_by_word {
    ($($operator:ident $method:ident),+) => {$(
        impl<const W: usize> $operator for Bits<W> {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                Bits(std::array::from_fn(|word| self.0[word].$method(other.0[word])))
            }
        }
    )+};
}

word_by_word!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl<const W: usize> BitOrAssign for Bits<W> {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl<const W: usize> Not for Bits<W> {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Bits(self.0.map(|word| !word))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Position<const W: usize> {
    pub bits: Bits<W>,
    /// 0 for a definition that has none.
    pub counter: i64,
}

/// The values of a counter from `low` to `high`. The extreme numbers stand for no bound.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Window {
    pub low: i64,
    pub high: i64,
}

impl Window {
    pub const ALL: Window = Window { low: i64::MIN, high: i64::MAX };

    #[inline]
    pub fn contains(self, counter: i64) -> bool {
        self.low <= counter && counter <= self.high
    }

    #[inline]
    pub fn narrow(&mut self, other: Window) {
        *self = Window { low: self.low.max(other.low), high: self.high.min(other.high) };
    }

    pub fn includes(self, other: Window) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// The counters that are in it once `shift` is added.
    #[inline]
    pub fn before(self, shift: i64) -> Window {
        let back = |end: i64| if end == i64::MIN || end == i64::MAX { end } else { end.saturating_sub(shift) };
        Window { low: back(self.low), high: back(self.high) }
    }
}

/// Why a formula has its value in a position. It has the same wherever these bits are the same and the counter is in
/// this window.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Reason<const W: usize> {
    pub bits: Bits<W>,
    pub window: Window,
}

impl<const W: usize> Reason<W> {
    pub const NONE: Self = Reason { bits: Bits::EMPTY, window: Window::ALL };

    #[inline]
    pub fn include(&mut self, other: Self) {
        self.bits |= other.bits;
        self.window.narrow(other.window);
    }
}

/// Bits with values.
#[derive(Clone, Copy)]
pub struct Pattern<const W: usize> {
    pub mask: Bits<W>,
    /// Within the mask.
    pub ones: Bits<W>,
}

impl<const W: usize> Pattern<W> {
    pub const ANY: Self = Pattern { mask: Bits::EMPTY, ones: Bits::EMPTY };

    pub fn require(&mut self, bit: usize, value: bool) {
        self.mask.insert(bit);
        if value {
            self.ones.insert(bit);
        }
    }

    #[inline]
    pub fn mismatches(&self, bits: Bits<W>) -> Bits<W> {
        (bits ^ self.ones) & self.mask
    }

    #[inline]
    pub fn matches(&self, bits: Bits<W>) -> bool {
        self.mismatches(bits).is_empty()
    }
}

/// One bit for each of 256 patterns, which the processor can handle in a step or two.
pub type Lanes = Bits<4>;
pub const LANES: usize = 256;
