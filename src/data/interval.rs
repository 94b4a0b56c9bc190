//! Ranges of integers, and what arithmetic makes of them.

/// The integers from `low` to `high`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Interval {
    pub fn point(value: i128) -> Interval {
        Interval { low: value, high: value }
    }

    pub fn fits_64_bits(self) -> bool {
        i64::try_from(self.low).is_ok() && i64::try_from(self.high).is_ok()
    }

    pub fn plus(self, other: Interval) -> Interval {
        Interval { low: self.low + other.low, high: self.high + other.high }
    }

    pub fn times(self, factor: i128) -> Interval {
        let (one, other) = (self.low * factor, self.high * factor);
        Interval { low: one.min(other), high: one.max(other) }
    }
}
