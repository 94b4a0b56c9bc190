//! Integers as two's complement circuits, each as wide as its range needs, so that nothing wraps.

use std::collections::VecDeque;

use super::{Circuit, Lit};
use crate::connectives::Sign;

/// A term of a sum: its weight where the literal is true, and else 0.
#[derive(Clone, Copy, Debug)]
pub struct Weighted {
    pub lit: Lit,
    pub weight: i128,
}

/// A value that is taken only where a literal is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Provided<T> {
    pub value: T,
    pub when: Lit,
}

/// Least significant bit first; the last is the sign. Callers keep `low` and `high` within 64 bits before they
/// multiply, so that the ranges fit `i128`.
#[derive(Clone, Debug)]
pub struct Bits {
    bits: Vec<Lit>,
    pub low: i128,
    pub high: i128,
}

pub struct Division {
    pub quotient: Bits,
    pub remainder: Bits,
}

fn width_of(low: i128, high: i128) -> usize {
    let width = |value: i128| 129 - (value ^ value >> 127).leading_zeros() as usize;
    width(low).max(width(high))
}

fn bit_of(value: i128, position: usize) -> bool {
    value >> position.min(127) & 1 == 1
}

impl Bits {
    fn from_fn(low: i128, high: i128, bit: impl FnMut(usize) -> Lit) -> Bits {
        let mut bits: Vec<Lit> = (0..width_of(low, high)).map(bit).collect();
        if low >= 0 || high < 0 {
            let sign = bits.len() - 1;
            bits[sign] = Lit::constant(high < 0);
        }
        Bits { bits, low, high }
    }

    pub fn constant(value: i128) -> Bits {
        Bits::from_fn(value, value, |position| Lit::constant(bit_of(value, position)))
    }

    /// A natural number that is known to be at most `high`.
    pub fn unsigned(bits: &[Lit], high: i128) -> Bits {
        Bits::from_fn(0, high, |position| bits.get(position).copied().unwrap_or(Lit::FALSE))
    }

    /// The value of the true case, or 0. At most one case may be true.
    pub fn select(circuit: &mut Circuit, cases: &[Provided<Bits>]) -> Bits {
        let low = cases.iter().map(|case| case.value.low).min().expect("there is a case");
        let high = cases.iter().map(|case| case.value.high).max().expect("there is a case");
        Bits::from_fn(low, high, |position| {
            let mut ways: Vec<Lit> =
                cases.iter().map(|case| circuit.and(case.when, case.value.bit(position))).collect();
            circuit.or_of(&mut ways)
        })
    }

    /// `constant` plus the weights of the true literals, by a network of full adders.
    pub fn weighted_sum(circuit: &mut Circuit, terms: &[Weighted], constant: i128) -> Bits {
        let low = constant + terms.iter().map(|term| term.weight.min(0)).sum::<i128>();
        let high = constant + terms.iter().map(|term| term.weight.max(0)).sum::<i128>();
        let mut columns = vec![VecDeque::new(); width_of(low, high) + 1];
        let unsigned =
            terms.iter().map(|term| Weighted { lit: term.lit.signed(term.weight > 0), weight: term.weight.abs() });
        for Weighted { lit, weight } in unsigned.chain([Weighted { lit: Lit::TRUE, weight: low }]) {
            for (position, column) in columns.iter_mut().enumerate() {
                if bit_of(weight, position) {
                    column.push_back(lit);
                }
            }
        }
        Bits::from_fn(low, high, |position| {
            while columns[position].len() > 1 {
                let mut next = || columns[position].pop_front().unwrap_or(Lit::FALSE);
                let (sum, carry) = full_adder(circuit, next(), next(), next());
                columns[position].push_back(sum);
                columns[position + 1].push_back(carry);
            }
            columns[position].pop_front().unwrap_or(Lit::FALSE)
        })
    }

    pub fn width(&self) -> usize {
        self.bits.len()
    }

    pub fn bit(&self, position: usize) -> Lit {
        self.bits[position.min(self.bits.len() - 1)]
    }

    pub fn sign(&self) -> Lit {
        self.bit(usize::MAX)
    }

    /// The same number, given that it lies in this range.
    pub fn narrowed(&self, low: i128, high: i128) -> Bits {
        Bits::from_fn(low, high, |position| self.bit(position))
    }

    pub fn add(&self, circuit: &mut Circuit, other: &Bits) -> Bits {
        self.ripple(circuit, other, Sign::Positive, self.low + other.low, self.high + other.high)
    }

    pub fn subtract(&self, circuit: &mut Circuit, other: &Bits) -> Bits {
        self.ripple(circuit, other, Sign::Negative, self.low - other.high, self.high - other.low)
    }

    /// Adds `other` under `sign`. Its negation is its complement plus one.
    fn ripple(&self, circuit: &mut Circuit, other: &Bits, sign: Sign, low: i128, high: i128) -> Bits {
        let mut carry = Lit::FALSE.under(sign);
        Bits::from_fn(low, high, |position| {
            let sum;
            (sum, carry) = full_adder(circuit, self.bit(position), other.bit(position).under(sign), carry);
            sum
        })
    }

    pub fn multiply(&self, circuit: &mut Circuit, other: &Bits) -> Bits {
        let corners = [self.low * other.low, self.low * other.high, self.high * other.low, self.high * other.high];
        let (low, high) =
            (corners.into_iter().fold(i128::MAX, i128::min), corners.into_iter().fold(i128::MIN, i128::max));
        // The product is right modulo 2^width, which is enough because it fits.
        let width = width_of(low, high);
        let mut product = vec![Lit::FALSE; width];
        for shift in (0..width).filter(|&shift| other.bit(shift) != Lit::FALSE) {
            let mut carry = Lit::FALSE;
            for (position, bit) in product[shift..].iter_mut().enumerate() {
                let partial = circuit.and(self.bit(position), other.bit(shift));
                (*bit, carry) = full_adder(circuit, *bit, partial, carry);
            }
        }
        Bits::from_fn(low, high, |position| product[position])
    }

    pub fn choose(circuit: &mut Circuit, condition: Lit, then: &Bits, otherwise: &Bits) -> Bits {
        let (low, high) = (then.low.min(otherwise.low), then.high.max(otherwise.high));
        Bits::from_fn(low, high, |position| circuit.ite(condition, then.bit(position), otherwise.bit(position)))
    }

    fn negate_if(&self, circuit: &mut Circuit, condition: Lit) -> Bits {
        if condition == Lit::FALSE {
            return self.clone();
        }
        let negated = Bits::constant(0).subtract(circuit, self);
        Bits::choose(circuit, condition, &negated, self)
    }

    pub fn abs(&self, circuit: &mut Circuit) -> Bits {
        let least = if self.low <= 0 && 0 <= self.high { 0 } else { self.low.abs().min(self.high.abs()) };
        self.negate_if(circuit, self.sign()).narrowed(least, self.low.abs().max(self.high.abs()))
    }

    /// The quotient rounded down and the remainder with the sign of `divisor`; anything if that is zero.
    pub fn divide(&self, circuit: &mut Circuit, divisor: &Bits) -> Division {
        let (top, bottom) = (self.abs(circuit), divisor.abs(circuit));
        let largest_rest = (bottom.high - 1).max(0);
        let mut rest = Bits::constant(0);
        let mut digits = vec![Lit::FALSE; top.width()];
        for position in (0..top.width()).rev() {
            let shifted: Vec<Lit> = [top.bit(position)].into_iter().chain(rest.bits.iter().copied()).collect();
            let shifted = Bits::unsigned(&shifted, 2 * rest.high + 1);
            let reduced = shifted.subtract(circuit, &bottom);
            digits[position] = !reduced.sign();
            rest =
                Bits::choose(circuit, digits[position], &reduced, &shifted).narrowed(0, largest_rest.min(shifted.high));
        }
        let signs_differ = circuit.xor(self.sign(), divisor.sign());
        let inexact = circuit.any(rest.bits.iter().copied());
        let rounds = circuit.and(signs_differ, inexact);
        let magnitude =
            Bits::unsigned(&digits, top.high).add(circuit, &Bits::unsigned(&[rounds], 1)).narrowed(0, top.high);
        let complement = bottom.subtract(circuit, &rest);
        let remainder = Bits::choose(circuit, rounds, &complement, &rest).narrowed(0, largest_rest);
        let quotient = magnitude.negate_if(circuit, signs_differ);
        let by_positive = if divisor.high > 0 { self.high } else { 0 };
        let by_negative = if divisor.low < 0 { -self.low } else { 0 };
        let highest = by_positive.max(by_negative).clamp(0, quotient.high);
        Division {
            quotient: quotient.narrowed(quotient.low, highest),
            remainder: remainder.negate_if(circuit, divisor.sign()),
        }
    }

    pub fn less(&self, circuit: &mut Circuit, other: &Bits) -> Lit {
        if self.high < other.low || self.low >= other.high {
            return Lit::constant(self.high < other.low);
        }
        let width = self.width().max(other.width());
        (0..width).fold(Lit::FALSE, |below, position| {
            let is_magnitude = position + 1 < width;
            majority(circuit, self.bit(position).signed(!is_magnitude), other.bit(position).signed(is_magnitude), below)
        })
    }

    pub fn equal(&self, circuit: &mut Circuit, other: &Bits) -> Lit {
        if self.high < other.low || other.high < self.low {
            return Lit::FALSE;
        }
        let positions = 0..self.width().max(other.width());
        let mut same: Vec<Lit> =
            positions.map(|position| circuit.iff(self.bit(position), other.bit(position))).collect();
        circuit.and_of(&mut same)
    }
}

fn majority(circuit: &mut Circuit, a: Lit, b: Lit, c: Lit) -> Lit {
    let mut sorted = [a, b, c];
    sorted.sort_unstable();
    let [a, b, c] = sorted;
    if a.is_constant() {
        return if a == Lit::TRUE { circuit.or(b, c) } else { circuit.and(b, c) };
    }
    let (both, some) = (circuit.and(a, b), circuit.or(a, b));
    let with_third = circuit.and(some, c);
    circuit.or(both, with_third)
}

fn full_adder(circuit: &mut Circuit, a: Lit, b: Lit, c: Lit) -> (Lit, Lit) {
    let partial = circuit.xor(a, b);
    (circuit.xor(partial, c), majority(circuit, a, b, c))
}
