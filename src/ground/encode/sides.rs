//! The sides of a comparison, whose outermost operation is put off until it is known what they are compared with.

use std::collections::BTreeMap;

use super::comparisons::Hand;
use super::{Case, Cases, Distinctions, Encoder, Operand, Ways};
use crate::circuit::{Exclusion, Lit};
use crate::data::{Comparison, Operator};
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
}
