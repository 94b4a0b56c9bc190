//! Arithmetic on terms that may be unknown: by cases where there are few, else by binary circuits.

use std::rc::Rc;

use super::grounder::Grounder;
use super::operand::{Operand, WeightedSum, fits_64_bits};
use crate::circuit::{Bits, Lit};
use crate::data::{Miss, Operator, Value};
use crate::source::Span;

/// Cases propagate better than bits, but two unknown terms have the product of their cases.
const MOST_PAIRS: usize = 400;

pub fn options_of(operand: &Operand) -> Option<std::borrow::Cow<'_, [(Value, Lit)]>> {
    match operand {
        Operand::Known(value) => Some(vec![(*value, Lit::TRUE)].into()),
        Operand::Cases(cases) => Some(cases.options.as_slice().into()),
        _ => None,
    }
}

impl Grounder<'_> {
    pub fn arithmetic(&mut self, operator: Operator, left: &Operand, right: &Operand, span: Span) -> Operand {
        if let (Operand::Known(left), Operand::Known(right)) = (left, right) {
            return match operator.apply(self.integer(*left) as i64, self.integer(*right) as i64) {
                Ok(integer) => Operand::Known(self.universe.integer(integer)),
                Err(Miss::Overflow) => Operand::Overflow(span),
                Err(_) => Operand::Undefined,
            };
        }
        if let Some(settled) = Operand::first_without_value([left, right]) {
            return settled;
        }
        let defined = self.circuit.and(left.defined(), right.defined());
        if let (Some(left), Some(right)) = (options_of(left), options_of(right))
            && (left.len().min(right.len()) == 1 || left.len() * right.len() <= MOST_PAIRS)
        {
            return self.by_cases(operator, &left, &right, defined, span);
        }
        if let Some(sum) = self.linear(operator, left, right) {
            return self.sum_operand(sum, defined, span);
        }
        let (left, right) = (self.bits_of(left), self.bits_of(right));
        let circuit = &mut self.circuit;
        let (result, defined) = match operator {
            Operator::Add => (left.add(circuit, &right), defined),
            Operator::Subtract => (left.subtract(circuit, &right), defined),
            Operator::Multiply => (left.multiply(circuit, &right), defined),
            _ => {
                let is_zero = right.equal(circuit, &Bits::constant(0));
                let (quotient, remainder) = left.divide(circuit, &right);
                (if operator == Operator::Divide { quotient } else { remainder }, circuit.and(defined, !is_zero))
            }
        };
        number(result, defined, span)
    }

    fn by_cases(
        &mut self,
        operator: Operator,
        left: &[(Value, Lit)],
        right: &[(Value, Lit)],
        defined: Lit,
        span: Span,
    ) -> Operand {
        let (mut options, mut defined) = (Vec::new(), Some(defined));
        for (&(a, when_a), &(b, when_b)) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            match operator.apply(self.integer(a) as i64, self.integer(b) as i64) {
                Ok(integer) => options.push((self.universe.integer(integer), self.circuit.and(when_a, when_b))),
                Err(Miss::Overflow) => return Operand::Overflow(span),
                Err(_) => defined = None,
            }
        }
        self.cases(options, defined)
    }

    /// Sums stay sums under addition and under multiplication by a constant.
    fn linear(&mut self, operator: Operator, left: &Operand, right: &Operand) -> Option<WeightedSum> {
        let mut result = WeightedSum::default();
        match (operator, left, right) {
            (Operator::Multiply, Operand::Sum(sum, _), Operand::Known(factor))
            | (Operator::Multiply, Operand::Known(factor), Operand::Sum(sum, _)) => {
                result.add_scaled(sum, self.integer(*factor));
            }
            (
                Operator::Add | Operator::Subtract,
                Operand::Sum(..) | Operand::Known(_),
                Operand::Sum(..) | Operand::Known(_),
            ) => {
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
        let Some(options) = options_of(operand) else {
            return number(self.bits_of(operand).abs(&mut self.circuit), operand.defined(), span);
        };
        let magnitude = |&(value, when): &(Value, Lit)| {
            Some((self.universe.integer(self.integer(value).abs().try_into().ok()?), when))
        };
        match options.iter().map(magnitude).collect() {
            Some(options) => self.cases(options, Some(operand.defined())),
            None => Operand::Overflow(span),
        }
    }
}

fn number(bits: Bits, defined: Lit, span: Span) -> Operand {
    match defined {
        Lit::FALSE => Operand::Undefined,
        _ if fits_64_bits(bits.low, bits.high) => Operand::Bits(Rc::new(bits), defined),
        _ => Operand::Overflow(span),
    }
}
