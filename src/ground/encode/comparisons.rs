//! Compares terms. A comparison with an undefined side is false.

use std::collections::BTreeMap;

use super::{Case, Cases, Distinctions, Encoder, Operand, Ways, WeightedSum};
use crate::circuit::{Exclusion, Lit, Provided};
use crate::data::{Comparison, Operator, Value};
use crate::source::Span;
use crate::technique::Technique;

/// One side of a comparison.
pub enum Side {
    Whole(Operand),
    /// It is kept apart for as long as the other side may turn out to be a constant.
    Apart(Box<Pair>),
}

/// `a + b`, `a - b` or the absolute value of either, where both are small unknown integers.
pub struct Pair {
    operator: Operator,
    parts: [Operand; 2],
    is_absolute: bool,
    span: Span,
}

/// The side of a comparison on which something stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Hand {
    Left,
    Right,
}

impl Hand {
    fn other(self) -> Hand {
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
    /// The sum or difference of `parts` as a side.
    pub fn pair(&mut self, operator: Operator, parts: [Operand; 2], span: Span) -> Side {
        let is_small = |part: &Operand| matches!(part, Operand::Cases(cases) if cases.options.iter().all(|case| case.value.as_small().is_some()));
        if parts.iter().all(is_small) {
            Side::Apart(Box::new(Pair { operator, parts, is_absolute: false, span }))
        } else {
            Side::Whole(self.arithmetic(operator, &parts[0], &parts[1], span))
        }
    }

    pub fn absolute_side(&mut self, side: Side, span: Span) -> Side {
        match side {
            Side::Whole(operand) => Side::Whole(self.absolute(&operand, span)),
            Side::Apart(pair) => Side::Apart(Box::new(Pair { is_absolute: true, ..*pair })),
        }
    }

    fn whole(&mut self, side: Side) -> Operand {
        match side {
            Side::Whole(operand) => operand,
            Side::Apart(pair) => {
                let value = self.arithmetic(pair.operator, &pair.parts[0], &pair.parts[1], pair.span);
                if pair.is_absolute { self.absolute(&value, pair.span) } else { value }
            }
        }
    }

    /// A side as one operand, and if that is affordable as one with a case for each value, which an injection needs.
    pub fn by_values(&mut self, side: Side, distinctions: &mut Distinctions) -> Operand {
        let Side::Apart(pair) = side else { return self.whole(side) };
        let [Operand::Cases(left), Operand::Cases(right)] = &pair.parts else { unreachable!("both parts have cases") };
        if left.options.len() * right.options.len() > self.setting.tuning.most_distinct_pairs {
            return self.whole(Side::Apart(pair));
        }
        let value = distinctions.table(pair.operator, [left, right], || self.tabulate(pair.operator, left, right));
        if pair.is_absolute { self.absolute(&value, pair.span) } else { value }
    }

    /// A sum or difference of small integers. Given its value, either part determines the other.
    fn tabulate(&mut self, operator: Operator, left: &Cases, right: &Cases) -> Operand {
        Technique::TabulatedPair.note();
        let mut ways: BTreeMap<i64, Ways> = BTreeMap::new();
        for (a, b) in left.options.iter().flat_map(|a| right.options.iter().map(move |b| (a, b))) {
            let value = operator.apply(self.setting.integer(a.value), self.setting.integer(b.value));
            self.add_way(ways.entry(value.expect("small integers do not overflow")).or_default(), a.when, b.when);
        }
        let case = |(value, ways)| Case {
            value: self.setting.universe.integer(value),
            when: self.some_way(ways, Exclusion::Both),
        };
        let (options, defined) = (ways.into_iter().map(case).collect(), self.circuit.and(left.defined, right.defined));
        self.cases(options, Some(defined))
    }

    /// Neither side may overflow.
    pub fn compare_sides(&mut self, comparison: Comparison, left: Side, right: Side) -> Lit {
        let small = |side: &Side| if let Side::Whole(Operand::Known(value)) = side { value.as_small() } else { None };
        if let (Side::Apart(pair), Some(bound)) = (&left, small(&right)) {
            return self.compare_pair(comparison, pair, bound, Hand::Right);
        }
        if let (Some(bound), Side::Apart(pair)) = (small(&left), &right) {
            return self.compare_pair(comparison, pair, bound, Hand::Left);
        }
        let (left, right) = (self.whole(left), self.whole(right));
        self.compare(comparison, &left, &right)
    }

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

    /// Moves one part to the side of the bound, which takes a linear number of gates instead of a quadratic one.
    fn compare_pair(&mut self, comparison: Comparison, pair: &Pair, bound: i64, bound_hand: Hand) -> Lit {
        let mut against = |bound: i64, hand: Hand| {
            let inverse = if pair.operator == Operator::Add { Operator::Subtract } else { Operator::Add };
            let bound = Operand::Known(self.setting.universe.integer(bound));
            let moved = self.arithmetic(inverse, &bound, &pair.parts[1], pair.span);
            self.compare_at(comparison, &moved, hand, &pair.parts[0])
        };
        if !pair.is_absolute {
            return against(bound, bound_hand);
        }
        let (above, below) = (against(bound, bound_hand), against(-bound, bound_hand.other()));
        match comparison {
            Comparison::Equal if bound < 0 => Lit::FALSE,
            Comparison::Unequal if bound < 0 => self.circuit.and(pair.parts[0].defined(), pair.parts[1].defined()),
            Comparison::Equal => self.circuit.or(above, below),
            Comparison::Less | Comparison::AtMost if bound_hand == Hand::Left => self.circuit.or(above, below),
            _ => self.circuit.and(above, below),
        }
    }

    fn compare_at(&mut self, comparison: Comparison, one: &Operand, hand: Hand, other: &Operand) -> Lit {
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
