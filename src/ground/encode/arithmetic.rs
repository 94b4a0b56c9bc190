//! Arithmetic on terms that may be unknown: by cases where there are few, else by binary circuits.

use std::rc::Rc;

use super::{Case, Encoder, Operand, WeightedSum};
use crate::circuit::{Bits, Lit};
use crate::data::{Interval, Miss, Operator};
use crate::source::Span;

impl Encoder<'_> {
    pub fn arithmetic(&mut self, operator: Operator, left: &Operand, right: &Operand, span: Span) -> Operand {
        if let (Operand::Known(left), Operand::Known(right)) = (left, right) {
            return match operator.apply(self.setting.integer(*left), self.setting.integer(*right)) {
                Ok(integer) => Operand::Known(self.setting.universe.integer(integer)),
                Err(Miss::Overflow) => Operand::Overflow(span),
                Err(_) => Operand::Undefined,
            };
        }
        if let Some(settled) = Operand::first_without_value([left, right]) {
            return settled;
        }
        let defined = self.circuit.and(left.defined(), right.defined());
        if let (Some(left), Some(right)) = (left.options(), right.options())
            && (left.len().min(right.len()) == 1 || left.len() * right.len() <= self.setting.tuning.most_case_pairs)
        {
            return self.by_cases(operator, &left, &right, defined, span);
        }
        if matches!(operator, Operator::Min | Operator::Max) {
            return self.extreme_of_two(operator, [left, right], defined);
        }
        if let Some(sum) = self.linear(operator, left, right) {
            return self.sum(sum, defined, span);
        }
        let (left, right) = (self.bits_of(left), self.bits_of(right));
        let circuit = &mut *self.circuit;
        match operator {
            Operator::Add => number(left.add(circuit, &right), defined, span),
            Operator::Subtract => number(left.subtract(circuit, &right), defined, span),
            Operator::Multiply => number(left.multiply(circuit, &right), defined, span),
            Operator::Divide | Operator::Modulo => {
                let is_zero = right.equal(circuit, &Bits::constant(0));
                let division = left.divide(circuit, &right);
                let result = if operator == Operator::Divide { division.quotient } else { division.remainder };
                number(result, circuit.and(defined, !is_zero), span)
            }
            _ => unreachable!("the other operators are Bule's, whose terms are all known"),
        }
    }

    fn by_cases(&mut self, operator: Operator, left: &[Case], right: &[Case], defined: Lit, span: Span) -> Operand {
        let (mut options, mut is_total) = (Vec::new(), true);
        for a in left {
            for b in right {
                match operator.apply(self.setting.integer(a.value), self.setting.integer(b.value)) {
                    Ok(integer) => options.push(Case {
                        value: self.setting.universe.integer(integer),
                        when: self.circuit.and(a.when, b.when),
                    }),
                    Err(Miss::Overflow) => return Operand::Overflow(span),
                    Err(_) => is_total = false,
                }
            }
        }
        self.cases(options, is_total.then_some(defined))
    }

    /// Whether adding and comparing it is best done on a sum of literals.
    pub(super) fn is_linear(&self, operand: &Operand) -> bool {
        match operand {
            Operand::Sum { .. } | Operand::Known(_) => true,
            Operand::Cases(_) => !self.setting.options.plain,
            _ => false,
        }
    }

    /// Sums stay sums under addition and under multiplication by a constant.
    fn linear(&mut self, operator: Operator, left: &Operand, right: &Operand) -> Option<WeightedSum> {
        let mut result = WeightedSum::default();
        match (operator, left, right) {
            (Operator::Multiply, Operand::Sum { sum, .. }, Operand::Known(factor))
            | (Operator::Multiply, Operand::Known(factor), Operand::Sum { sum, .. })
// Larger weights could leave 128 bits.
if sum.loose_range().fits_64_bits() => {
                result.add_scaled(sum, self.integer(*factor));
            }
            (Operator::Add | Operator::Subtract, ..) if self.is_linear(left) && self.is_linear(right) => {
                result.add_scaled(&self.sum_of(left), 1);
                result.add_scaled(&self.sum_of(right), if operator == Operator::Add { 1 } else { -1 });
            }
            _ => return None,
        }
        Some(result)
    }

    pub fn absolute(&mut self, operand: &Operand, span: Span) -> Operand {
        if let Some(settled) = Operand::first_without_value([operand]) {
            return settled;
        }
        let Some(options) = operand.options() else {
            return number(self.bits_of(operand).abs(self.circuit), operand.defined(), span);
        };
        let magnitude = |case: &Case| {
            Some(Case {
                value: self.setting.universe.integer(self.setting.integer(case.value).checked_abs()?),
                ..*case
            })
        };
        match options.iter().map(magnitude).collect() {
            Some(options) => self.cases(options, Some(operand.defined())),
            None => Operand::Overflow(span),
        }
    }
}

fn number(bits: Bits, defined: Lit, span: Span) -> Operand {
    if defined == Lit::FALSE {
        Operand::Undefined
    } else if Interval::of(&bits).fits_64_bits() {
        Operand::Bits { bits: Rc::new(bits), defined }
    } else {
        Operand::Overflow(span)
    }
}
