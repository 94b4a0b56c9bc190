//! The value of a term, as far as grounding can know it.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use smallvec::SmallVec;

use crate::circuit::{Bits, Lit, Weighted};
use crate::data::{Interval, Value};
use crate::source::Span;

pub type Operands = SmallVec<[Operand; 4]>;

#[derive(Clone, Debug)]
pub enum Operand {
    Known(Value),
    Undefined,
    Overflow(Span),
    Cases(Rc<Cases>),
    Sum { sum: Rc<WeightedSum>, defined: Lit },
    Bits { bits: Rc<Bits>, defined: Lit },
}

/// One value of a term, and the condition under which it has that value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Case {
    pub value: Value,
    pub when: Lit,
}

/// Cases that exclude each other, sorted by value id. One holds exactly when `defined` does.
#[derive(Debug, PartialEq, Eq)]
pub struct Cases {
    /// A few are held in place, which saves a cache miss on each lookup of a function.
    pub options: SmallVec<[Case; 6]>,
    pub defined: Lit,
}

/// The first case nearly always tells terms apart.
impl Hash for Cases {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.options.first().hash(state);
    }
}

/// Kept as a sum until it is used, so that a comparison can choose the counter that suits its bound.
#[derive(Clone, Debug, Default)]
pub struct WeightedSum {
    pub constant: i128,
    pub terms: Vec<Weighted>,
    /// Its values wherever it is defined. That is narrower than the weights alone suggest where the literals depend on
    /// each other, as the bits of a number and the cases of a term do.
    pub range: Interval,
    /// The most terms of any result of a recursive call that has gone into it.
    pub inherited: Option<usize>,
}

impl Interval {
    pub fn of(bits: &Bits) -> Interval {
        Interval { low: bits.low, high: bits.high }
    }

    /// Of a value in it that counts only where `lit` holds.
    pub fn only_if(self, lit: Lit) -> Interval {
        match lit {
            Lit::TRUE => self,
            Lit::FALSE => Interval::point(0),
            _ => Interval { low: self.low.min(0), high: self.high.max(0) },
        }
    }
}

impl WeightedSum {
    pub fn add(&mut self, lit: Lit, weight: i128) {
        self.range = self.range.plus(Interval::point(weight).only_if(lit));
        if lit == Lit::TRUE {
            self.constant += weight;
        } else if lit != Lit::FALSE && weight != 0 {
            self.terms.push(Weighted { lit, weight });
        }
    }

    pub fn add_scaled(&mut self, other: &WeightedSum, factor: i128) {
        let range = self.range.plus(other.range.times(factor));
        self.constant += other.constant * factor;
        self.inherited = self.inherited.max(other.inherited);
        for &Weighted { lit, weight } in &other.terms {
            self.add(lit, weight * factor);
        }
        self.range = range;
    }

    /// Its values if its literals were independent.
    pub fn loose_range(&self) -> Interval {
        let widen = |range: Interval, term: &Weighted| range.plus(Interval::point(term.weight).only_if(term.lit));
        self.terms.iter().fold(Interval::point(self.constant), widen)
    }
}

impl Operand {
    pub fn defined(&self) -> Lit {
        match self {
            Operand::Known(_) | Operand::Overflow(_) => Lit::TRUE,
            Operand::Undefined => Lit::FALSE,
            Operand::Cases(cases) => cases.defined,
            Operand::Sum { defined, .. } | Operand::Bits { defined, .. } => *defined,
        }
    }

    /// Its cases, unless it is held as a number or has no value.
    pub fn options(&self) -> Option<Cow<'_, [Case]>> {
        match self {
            Operand::Known(value) => Some(vec![Case { value: *value, when: Lit::TRUE }].into()),
            Operand::Cases(cases) => Some(cases.options.as_slice().into()),
            _ => None,
        }
    }

    /// How many values it can have at most.
    pub fn most_values(&self) -> u64 {
        let range = match self {
            Operand::Undefined | Operand::Overflow(_) => return 0,
            Operand::Known(_) => return 1,
            Operand::Cases(cases) => return cases.options.len() as u64,
            Operand::Sum { sum, .. } => sum.range,
            Operand::Bits { bits, .. } => Interval::of(bits),
        };
        u64::try_from(range.high - range.low + 1).unwrap_or(u64::MAX)
    }

    /// The operand that settles any operation on `operands`, if one of them has no value.
    pub fn first_without_value<'o>(operands: impl IntoIterator<Item = &'o Operand> + Clone) -> Option<Operand> {
        let overflow = operands.clone().into_iter().find(|operand| matches!(operand, Operand::Overflow(_)));
        overflow.or_else(|| operands.into_iter().find(|operand| matches!(operand, Operand::Undefined))).cloned()
    }
}
