//! Ranges of integers, and what arithmetic makes of them.

use super::Operator;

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

    /// The least that holds both.
    pub fn hull(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// Of the absolute values. Nothing if one may overflow.
    pub fn abs(self) -> Option<Interval> {
        let absolute = Interval { low: self.low.max(-self.high).max(0), high: self.high.max(-self.low) };
        absolute.fits_64_bits().then_some(absolute)
    }

    /// Holds the result for any operands in the two, which must fit 64 bits. Nothing unless it is sure that all
    /// those results exist.
    pub fn apply(operator: Operator, left: Interval, right: Interval) -> Option<Interval> {
        let result = match operator {
            Operator::Add => left.plus(right),
            Operator::Subtract => left.plus(right.times(-1)),
            Operator::Multiply => left.times(right.low).hull(left.times(right.high)),
            Operator::Min => Interval { low: left.low.min(right.low), high: left.high.min(right.high) },
            Operator::Max => Interval { low: left.low.max(right.low), high: left.high.max(right.high) },
            Operator::Divide if right.low > 0 => left.over(right.low).hull(left.over(right.high)),
            Operator::Modulo if right.low > 0 => {
                let quotients = left.over(right.low).hull(left.over(right.high));
                if quotients.low == quotients.high {
                    left.plus(right.times(-quotients.low))
                } else {
                    Interval { low: 0, high: right.high - 1 }
                }
            }
            _ => return None,
        };
        result.fits_64_bits().then_some(result)
    }

    /// Of the quotients by a positive divisor, rounded down.
    fn over(self, divisor: i128) -> Interval {
        // Division is much faster on 64 bits.
        let quotient = |dividend: i128| i128::from((dividend as i64).div_euclid(divisor as i64));
        Interval { low: quotient(self.low), high: quotient(self.high) }
    }
}
