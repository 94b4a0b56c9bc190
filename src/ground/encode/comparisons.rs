//! Compares terms. A comparison with an undefined side is false.

use super::{Case, Cases, Encoder, Operand, Ways, WeightedSum};
use crate::circuit::{Exclusion, Lit, Provided};
use crate::data::{Comparison, Value};

/// The side of a comparison on which something stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hand {
    Left,
    Right,
}

impl Hand {
    pub(super) fn other(self) -> Hand {
        if self == Hand::Left { Hand::Right } else { Hand::Left }
    }
}

/// Visits the conditions of each value that both sorted lists have.
#[inline]
pub fn common_options(left: &[Case], right: &[Case], mut visit: impl FnMut(Lit, Lit)) {
    let (short, mut long) = if left.len() <= right.len() { (left, right) } else { (right, left) };
    for case in short {
        if long.first().is_some_and(|next| next.value < case.value) {
            long = &long[long.partition_point(|other| other.value < case.value)..];
        }
        if let [other, rest @ ..] = long
            && other.value == case.value
        {
            visit(case.when, other.when);
            long = rest;
        }
    }
}

impl Encoder<'_> {
    /// The operand must have values.
    pub fn has_value(&mut self, operand: &Operand, value: Value) -> Lit {
        match operand {
            // One adder serves all values, where each would have a counter of its own.
            Operand::Sum { defined, .. } => {
                let number = Operand::Bits { bits: self.bits_of(operand), defined: *defined };
                self.compare(Comparison::Equal, &number, &Operand::Known(value))
            }
            _ => self.compare(Comparison::Equal, operand, &Operand::Known(value)),
        }
    }

    pub(super) fn compare_at(&mut self, comparison: Comparison, one: &Operand, hand: Hand, other: &Operand) -> Lit {
        match hand {
            Hand::Left => self.compare(comparison, one, other),
            Hand::Right => self.compare(comparison, other, one),
        }
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: &Operand, right: &Operand) -> Lit {
        if let (Operand::Known(left), Operand::Known(right)) = (left, right) {
            return Lit::constant(comparison.holds(*left, *right, self.setting.universe));
        }
        if let Some(settled) = Operand::first_without_value([left, right]) {
            assert!(matches!(settled, Operand::Undefined), "the caller deals with overflows");
            return Lit::FALSE;
        }
        let holds = match comparison {
            Comparison::Equal => self.equal(left, right),
            Comparison::Unequal => !self.equal(left, right),
            Comparison::Less => self.less(left, right),
            Comparison::AtMost => !self.less(right, left),
        };
        self.circuit.all([holds, left.defined(), right.defined()])
    }

    /// A count against a count or a constant is one counter, over their difference.
    fn difference(&mut self, left: &Operand, right: &Operand) -> Option<WeightedSum> {
        (self.is_linear(left) && self.is_linear(right)).then(|| {
            let mut difference = (*self.sum_of(left)).clone();
            difference.add_scaled(&self.sum_of(right), -1);
            difference
        })
    }

    fn reaches(&mut self, sum: &WeightedSum, bound: i128) -> Lit {
        if self.setting.options.plain {
            return self.circuit.at_least(&sum.terms, bound - sum.constant, self.setting.tuning);
        }
        self.circuit.linear_by_cases(&sum.terms, bound - sum.constant)
    }

    /// Compares a number with each case of the other side, if those are few or include names, which have no bits.
    fn against_each_case(&mut self, comparison: Comparison, left: &Operand, right: &Operand) -> Option<Lit> {
        let (cases, hand, number): (&Cases, Hand, &Operand) = match (left, right) {
            (Operand::Cases(cases), number) => (cases, Hand::Left, number),
            (number, Operand::Cases(cases)) => (cases, Hand::Right, number),
            _ => return None,
        };
        let integers: Vec<&Case> = cases.options.iter().filter(|case| self.is_integer(case.value)).collect();
        let has_names = integers.len() < cases.options.len();
        let are_few = matches!(number, Operand::Sum { .. }) && integers.len() <= self.setting.tuning.most_counted_cases;
        if !has_names && !are_few {
            return None;
        }
        let mut ways = Ways::default();
        for case in integers {
            let holds = self.compare_at(comparison, &Operand::Known(case.value), hand, number);
            self.add_way(&mut ways, case.when, holds);
        }
        Some(self.some_way(ways, Exclusion::Conditions))
    }

    /// Right wherever both sides are defined.
    fn equal(&mut self, left: &Operand, right: &Operand) -> Lit {
        if let (Some(left), Some(right)) = (left.options(), right.options()) {
            let mut ways = Ways::default();
            common_options(&left, &right, |a, b| self.add_way(&mut ways, a, b));
            return self.some_way(ways, Exclusion::Both);
        }
        if [left, right].iter().any(|side| matches!(side, Operand::Known(value) if !self.is_integer(*value))) {
            return Lit::FALSE;
        }
        if let Some(holds) = self.against_each_case(Comparison::Equal, left, right) {
            return holds;
        }
        if let Some(sum) = self.difference(left, right) {
            let (reaches, passes) = (self.reaches(&sum, 0), self.reaches(&sum, 1));
            return self.circuit.and(reaches, !passes);
        }
        let (left, right) = (self.bits_of(left), self.bits_of(right));
        left.equal(self.circuit, &right)
    }

    /// Right wherever both sides are defined.
    fn less(&mut self, left: &Operand, right: &Operand) -> Lit {
        if let (Some(left), Some(right)) = (left.options(), right.options()) {
            return self.less_by_cases(&left, &right);
        }
        if let Some(holds) = self.against_each_case(Comparison::Less, left, right) {
            return holds;
        }
        if let Some(sum) = self.difference(left, right) {
            return !self.reaches(&sum, 0);
        }
        let (left, right) = (self.bits_of(left), self.bits_of(right));
        left.less(self.circuit, &right)
    }

    /// The integers of some cases in ascending order, each with its condition.
    pub(super) fn ascending(&self, options: &[Case]) -> Vec<Provided<i128>> {
        let as_integer = |case: &Case| Provided { value: self.integer(case.value), when: case.when };
        let mut sorted: Vec<Provided<i128>> = options.iter().map(as_integer).collect();
        sorted.sort_unstable();
        sorted
    }

    /// Walks up the right side with a ladder of gates that say "the left side is below this".
    fn less_by_cases(&mut self, left: &[Case], right: &[Case]) -> Lit {
        let (left, right) = (self.ascending(left), self.ascending(right));
        if left[left.len() - 1].value < right[0].value {
            return Lit::TRUE;
        }
        let (mut passed, mut below, mut ways) = (0, Lit::FALSE, Ways::default());
        for Provided { value: bound, when } in right {
            let reached = left.partition_point(|case| case.value < bound);
            below = if reached == left.len() {
                Lit::TRUE
            } else {
                self.circuit.any(left[passed..reached].iter().map(|case| case.when).chain([below]))
            };
            passed = reached;
            self.add_way(&mut ways, when, below);
        }
        self.some_way(ways, Exclusion::Conditions)
    }
}
