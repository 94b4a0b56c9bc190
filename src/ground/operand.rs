//! The value of a term, as far as grounding can know it.

use std::rc::Rc;

use super::grounder::Grounder;
use crate::circuit::{Bits, Lit};
use crate::data::{Domain, Value};
use crate::source::{Fallible, Span};

/// A few are held in place, which saves a cache miss on each lookup of a function.
pub type Options = smallvec::SmallVec<[(Value, Lit); 6]>;

#[derive(Clone, Debug)]
pub enum Operand {
    Known(Value),
    Undefined,
    Overflow(Span),
    Cases(Rc<Cases>),
    /// A number, and the condition under which it is defined.
    Sum(Rc<WeightedSum>, Lit),
    Bits(Rc<Bits>, Lit),
}

/// Values with conditions that exclude each other, sorted by value id. One holds exactly when `defined` does.
#[derive(Debug)]
pub struct Cases {
    pub options: Options,
    pub defined: Lit,
}

/// Kept as a sum until it is used, so that a comparison can choose the counter that suits its bound.
#[derive(Clone, Debug, Default)]
pub struct WeightedSum {
    pub constant: i128,
    pub terms: Vec<(Lit, i128)>,
}

impl WeightedSum {
    pub fn add(&mut self, lit: Lit, weight: i128) {
        match lit {
            Lit::TRUE => self.constant += weight,
            _ if lit != Lit::FALSE && weight != 0 => self.terms.push((lit, weight)),
            _ => {}
        }
    }

    pub fn add_scaled(&mut self, other: &WeightedSum, factor: i128) {
        self.constant += other.constant * factor;
        other.terms.iter().for_each(|&(lit, weight)| self.add(lit, weight * factor));
    }

    pub fn range(&self) -> (i128, i128) {
        let widen = |(low, high): (i128, i128), &(_, weight): &(Lit, i128)| (low + weight.min(0), high + weight.max(0));
        self.terms.iter().fold((self.constant, self.constant), widen)
    }
}

impl Operand {
    pub fn defined(&self) -> Lit {
        match self {
            Operand::Known(_) | Operand::Overflow(_) => Lit::TRUE,
            Operand::Undefined => Lit::FALSE,
            Operand::Cases(cases) => cases.defined,
            Operand::Sum(_, defined) | Operand::Bits(_, defined) => *defined,
        }
    }

    /// The operand that settles any operation on `operands`, if one of them has no value.
    pub fn first_without_value<'o>(operands: impl IntoIterator<Item = &'o Operand> + Clone) -> Option<Operand> {
        let overflow = operands.clone().into_iter().find(|operand| matches!(operand, Operand::Overflow(_)));
        overflow.or_else(|| operands.into_iter().find(|operand| matches!(operand, Operand::Undefined))).cloned()
    }
}

pub fn fits_64_bits(low: i128, high: i128) -> bool {
    i64::try_from(low).is_ok() && i64::try_from(high).is_ok()
}

impl Grounder<'_> {
    /// The integer that type checking has made sure `value` is.
    pub fn integer(&self, value: Value) -> i128 {
        self.universe.as_integer(value).map_or(0, i128::from)
    }

    /// Merges options with the same value. `defined` may be left out where the caller cannot tell.
    pub fn cases(&mut self, mut options: Vec<(Value, Lit)>, defined: Option<Lit>) -> Operand {
        options.retain(|option| option.1 != Lit::FALSE);
        options.sort_unstable();
        let merge = |same: &[(Value, Lit)]| (same[0].0, self.circuit.any(same.iter().map(|option| option.1)));
        let options: Vec<(Value, Lit)> = options.chunk_by(|a, b| a.0 == b.0).map(merge).collect();
        let defined = defined.unwrap_or_else(|| self.circuit.any(options.iter().map(|option| option.1)));
        match options.as_slice() {
            [] => Operand::Undefined,
            [(value, _)] if defined == Lit::TRUE => Operand::Known(*value),
            _ => Operand::Cases(Rc::new(Cases { options: options.into(), defined })),
        }
    }

    pub fn bits_of(&mut self, operand: &Operand) -> Rc<Bits> {
        Rc::new(match operand {
            Operand::Bits(bits, _) => return bits.clone(),
            Operand::Known(value) => Bits::constant(self.integer(*value)),
            Operand::Sum(sum, _) => Bits::weighted_sum(&mut self.circuit, &sum.terms, sum.constant),
            Operand::Cases(cases) => {
                let options: Vec<(Lit, Bits)> =
                    cases.options.iter().map(|&(value, when)| (when, Bits::constant(self.integer(value)))).collect();
                Bits::select(&mut self.circuit, &options)
            }
            Operand::Undefined | Operand::Overflow(_) => Bits::constant(0),
        })
    }

    /// The operand as a sum of literals, which is right wherever it is defined.
    pub fn sum_of(&mut self, operand: &Operand) -> Rc<WeightedSum> {
        const FEW_CASES: usize = 3;
        let mut sum = WeightedSum::default();
        match operand {
            Operand::Sum(sum, _) => return sum.clone(),
            Operand::Cases(cases) if cases.options.len() <= FEW_CASES => {
                cases.options.iter().for_each(|&(value, when)| sum.add(when, self.integer(value)));
            }
            _ => {
                let bits = self.bits_of(operand);
                let top = bits.width() - 1;
                (0..=top).for_each(|at| sum.add(bits.bit(at), if at == top { -(1 << at) } else { 1 << at }));
            }
        }
        Rc::new(sum)
    }

    /// The ways in which the operand is an element of `domain`, and whether it is whenever it is defined.
    pub fn options_within(&mut self, operand: &Operand, domain: &Domain) -> Fallible<(Vec<(Value, Lit)>, bool)> {
        let mut options = match operand {
            Operand::Known(value) => vec![(*value, Lit::TRUE)],
            Operand::Cases(cases) => cases.options.to_vec(),
            Operand::Undefined | Operand::Overflow(_) => Vec::new(),
            Operand::Sum(_, defined) | Operand::Bits(_, defined) => {
                let bits = self.bits_of(operand);
                let (low, high) = domain
                    .integers()
                    .map_or((0, -1), |(low, high)| (bits.low.max(low.into()), bits.high.min(high.into())));
                let count = u64::try_from((high - low + 1).max(0)).unwrap_or(u64::MAX);
                self.expect_size(count.min(domain.len()))?;
                let universe = self.universe;
                let in_range =
                    (low..=high).take_while(|_| count <= domain.len()).map(|integer| universe.integer(integer as i64));
                let mut options = Vec::new();
                for value in in_range.chain(domain.values(universe).take_while(|_| count > domain.len())) {
                    self.check_size()?;
                    let same = bits
                        .equal(&mut self.circuit, &Bits::constant(universe.as_integer(value).map_or(0, i128::from)));
                    options.push((value, self.circuit.and(same, *defined)));
                }
                options.retain(|option| option.1 != Lit::FALSE && domain.contains(option.0, universe));
                options.sort_unstable();
                return Ok((options, false));
            }
        };
        let count = options.len();
        options.retain(|option| domain.contains(option.0, self.universe));
        let is_total = options.len() == count;
        Ok((options, is_total))
    }
}
