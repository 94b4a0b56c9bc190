//! The sides of a comparison, whose outermost operation is put off until it is known what they are compared with.

use super::comparisons::Hand;
use super::{Encoder, Operand};
use crate::circuit::Lit;
use crate::data::{Comparison, Operator};
use crate::source::Span;
use crate::technique::Technique;

/// One side of a comparison.
#[derive(Clone)]
pub enum Side {
    Whole(Operand),
    Apart(Box<Pair>),
    /// The absolute value of a sum whose negation cannot overflow.
    Absolute(Operand, Span),
}

/// `a + b`, `a - b` or the absolute value of either, where both are small unknown integers.
#[derive(Clone)]
pub struct Pair {
    pub(super) operator: Operator,
    pub(super) parts: [Operand; 2],
    pub(super) is_absolute: bool,
    pub(super) span: Span,
}

impl Encoder<'_> {
    /// The sum or difference of `parts` as a side.
    pub fn pair(&mut self, operator: Operator, parts: [Operand; 2], span: Span) -> Side {
        let is_small = |part: &Operand| match part {
            Operand::Cases(cases) => cases.options.iter().all(|case| case.value.as_small().is_some()),
            _ => false,
        };
        if parts.iter().all(is_small) {
            Side::Apart(Box::new(Pair { operator, parts, is_absolute: false, span }))
        } else {
            Side::Whole(self.arithmetic(operator, &parts[0], &parts[1], span))
        }
    }

    pub fn absolute_side(&mut self, side: Side, span: Span) -> Side {
        match side {
            Side::Whole(operand) => match &operand {
                Operand::Sum { sum, .. } if !self.setting.options.plain && sum.range.low > i64::MIN.into() => {
                    Side::Absolute(operand, span)
                }
                _ => Side::Whole(self.absolute(&operand, span)),
            },
            Side::Absolute(..) => side,
            Side::Apart(pair) => Side::Apart(Box::new(Pair { is_absolute: true, ..*pair })),
        }
    }

    /// A side as one operand. An absolute value has no linear form, so it gets cases if it can.
    pub fn whole(&mut self, side: Side) -> Operand {
        match side {
            Side::Whole(operand) => operand,
            Side::Absolute(sum, span) => self.absolute(&sum, span),
            Side::Apart(pair) if pair.is_absolute => self.by_values(Side::Apart(pair)),
            Side::Apart(pair) => self.computed(&pair),
        }
    }

    /// A side as one operand, and if that is affordable as one with a case for each value.
    pub fn by_values(&mut self, side: Side) -> Operand {
        match side {
            Side::Apart(pair) => self.tabulated(&pair).unwrap_or_else(|| self.computed(&pair)),
            _ => self.whole(side),
        }
    }

    fn computed(&mut self, pair: &Pair) -> Operand {
        let value = self.arithmetic(pair.operator, &pair.parts[0], &pair.parts[1], pair.span);
        if pair.is_absolute { self.absolute(&value, pair.span) } else { value }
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
        let is_equation = matches!(comparison, Comparison::Equal | Comparison::Unequal);
        if !is_equation && let Some(holds) = self.order_by_signs(comparison, &left, &right) {
            return holds;
        }
        // Bounds, which are all that a sum propagates, say little about an equation.
        let has_values = |side: &Side| matches!(side, Side::Apart(_) | Side::Whole(Operand::Cases(_)));
        let (left, right) = match is_equation && has_values(&left) && has_values(&right) {
            true => (self.by_values(left), self.by_values(right)),
            false => (self.whole(left), self.whole(right)),
        };
        self.compare(comparison, &left, &right)
    }

    /// `abs(s)` is the greater of `s` and `-s`. So it is below a term if both are, and above if either is.
    fn order_by_signs(&mut self, comparison: Comparison, left: &Side, right: &Side) -> Option<Lit> {
        if let Some(signed) = self.with_either_sign(left) {
            let holds = signed.map(|left| self.compare_sides(comparison, Side::Whole(left), right.clone()));
            return Some(self.circuit.all(holds));
        }
        let signed = self.with_either_sign(right)?;
        let holds = signed.map(|right| self.compare_sides(comparison, left.clone(), Side::Whole(right)));
        Some(self.circuit.any(holds))
    }

    /// What an absolute value is taken of, and its negation. The literal translation does not look inside.
    fn with_either_sign(&mut self, side: &Side) -> Option<[Operand; 2]> {
        let (inner, span) = match side {
            Side::Absolute(sum, span) => (sum.clone(), *span),
            Side::Apart(pair) if pair.is_absolute && !self.setting.options.plain => {
                (self.arithmetic(pair.operator, &pair.parts[0], &pair.parts[1], pair.span), pair.span)
            }
            _ => return None,
        };
        Technique::SplitAbsolute.note();
        let zero = Operand::Known(self.setting.universe.integer(0));
        let negation = self.arithmetic(Operator::Subtract, &zero, &inner, span);
        Some([inner, negation])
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
