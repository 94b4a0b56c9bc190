//! Grounds comparisons of terms. One with an undefined side is false.

use super::arithmetic::options_of;
use super::grounder::{Frame, Grounder};
use super::operand::{Operand, WeightedSum};
use crate::circuit::Lit;
use crate::data::{Comparison, Operator, Value};
use crate::logic::Term;
use crate::source::{Fallible, Span};

/// `a + b`, `a - b` or the absolute value of either, taken apart.
struct Pair {
    operator: Operator,
    sides: [Operand; 2],
    is_absolute: bool,
    span: Span,
}

/// Visits the conditions of each value that both sorted lists have.
#[inline]
pub fn common_options(left: &[(Value, Lit)], right: &[(Value, Lit)], mut visit: impl FnMut(Lit, Lit)) {
    let (short, mut long) = if left.len() <= right.len() { (left, right) } else { (right, left) };
    for &(value, when) in short {
        if long.first().is_some_and(|next| next.0 < value) {
            long = &long[long.partition_point(|other| other.0 < value)..];
        }
        if let [(same, other), rest @ ..] = long
            && *same == value
        {
            visit(when, *other);
            long = rest;
        }
    }
}

impl<'a> Grounder<'a> {
    pub fn comparison(&mut self, comparison: Comparison, sides: &'a [Term; 2], frame: &mut Frame) -> Fallible<Lit> {
        let (left, right) = (self.side(&sides[0], frame)?, self.side(&sides[1], frame)?);
        Ok(match (left, right) {
            (Err(pair), Ok(Operand::Known(bound))) if bound.as_small().is_some() => {
                self.compare_pair(comparison, &pair, bound, false)
            }
            (Ok(Operand::Known(bound)), Err(pair)) if bound.as_small().is_some() => {
                self.compare_pair(comparison, &pair, bound, true)
            }
            (left, right) => {
                let (left, right) =
                    (left.unwrap_or_else(|pair| self.combine(&pair)), right.unwrap_or_else(|pair| self.combine(&pair)));
                self.compare(comparison, &left, &right)
            }
        })
    }

    /// The side's value, or its two parts if both are small unknown integers.
    fn side(&mut self, term: &'a Term, frame: &mut Frame) -> Fallible<Result<Operand, Box<Pair>>> {
        let (inner, is_absolute) = if let Term::Abs(inner, _) = term { (&**inner, true) } else { (term, false) };
        let Term::Binary(operator @ (Operator::Add | Operator::Subtract), sides, span) = inner else {
            return self.term(term, frame).map(Ok);
        };
        let pair = Pair {
            operator: *operator,
            sides: [self.term(&sides[0], frame)?, self.term(&sides[1], frame)?],
            is_absolute,
            span: *span,
        };
        let is_small = |side: &Operand| matches!(side, Operand::Cases(cases) if cases.options.iter().all(|option| option.0.as_small().is_some()));
        Ok(if pair.sides.iter().all(is_small) { Err(Box::new(pair)) } else { Ok(self.combine(&pair)) })
    }

    fn combine(&mut self, pair: &Pair) -> Operand {
        let value = self.arithmetic(pair.operator, &pair.sides[0], &pair.sides[1], pair.span);
        if pair.is_absolute { self.absolute(&value, pair.span) } else { value }
    }

    /// Moves one part to the side of the bound, which takes a linear number of gates instead of a quadratic one.
    fn compare_pair(&mut self, comparison: Comparison, pair: &Pair, bound: Value, bound_is_left: bool) -> Lit {
        let bound = self.integer(bound) as i64;
        let mut against = |bound: i64, bound_is_left: bool| {
            let inverse = if pair.operator == Operator::Add { Operator::Subtract } else { Operator::Add };
            let moved =
                self.arithmetic(inverse, &Operand::Known(self.universe.integer(bound)), &pair.sides[1], pair.span);
            if bound_is_left {
                self.compare(comparison, &moved, &pair.sides[0])
            } else {
                self.compare(comparison, &pair.sides[0], &moved)
            }
        };
        if !pair.is_absolute {
            return against(bound, bound_is_left);
        }
        let (above, below) = (against(bound, bound_is_left), against(-bound, !bound_is_left));
        match comparison {
            Comparison::Equal if bound < 0 => Lit::FALSE,
            Comparison::Unequal if bound < 0 => self.circuit.and(pair.sides[0].defined(), pair.sides[1].defined()),
            Comparison::Equal => self.circuit.or(above, below),
            Comparison::Less | Comparison::AtMost if bound_is_left => self.circuit.or(above, below),
            _ => self.circuit.and(above, below),
        }
    }

    pub fn compare(&mut self, comparison: Comparison, left: &Operand, right: &Operand) -> Lit {
        if let (Operand::Known(left), Operand::Known(right)) = (left, right) {
            return Lit::constant(comparison.holds(*left, *right, self.universe));
        }
        match Operand::first_without_value([left, right]) {
            Some(Operand::Overflow(span)) => return self.overflow(span),
            Some(_) => return Lit::FALSE,
            None => {}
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
        [left, right].iter().all(|side| matches!(side, Operand::Sum(..) | Operand::Known(_))).then(|| {
            let mut difference = (*self.sum_of(left)).clone();
            difference.add_scaled(&self.sum_of(right), -1);
            difference
        })
    }

    /// Whether an unknown element with few cases meets a count, which then gets a counter for each.
    fn against_each_case(&mut self, comparison: Comparison, left: &Operand, right: &Operand) -> Option<Lit> {
        const FEW_CASES: usize = 32;
        let (cases, cases_are_left) = match (left, right) {
            (Operand::Cases(cases), Operand::Sum(..)) => (cases, true),
            (Operand::Sum(..), Operand::Cases(cases)) => (cases, false),
            // Names among the cases have no bits.
            (Operand::Cases(cases), Operand::Bits(..))
                if cases.options.iter().any(|option| self.universe.as_integer(option.0).is_none()) =>
            {
                (cases, true)
            }
            (Operand::Bits(..), Operand::Cases(cases))
                if cases.options.iter().any(|option| self.universe.as_integer(option.0).is_none()) =>
            {
                (cases, false)
            }
            _ => return None,
        };
        let integers: Vec<&(Value, Lit)> =
            cases.options.iter().filter(|option| self.universe.as_integer(option.0).is_some()).collect();
        (integers.len() <= FEW_CASES || integers.len() < cases.options.len()).then(|| {
            let way = |&&(value, when): &&(Value, Lit)| {
                let known = Operand::Known(value);
                let holds = if cases_are_left {
                    self.compare(comparison, &known, right)
                } else {
                    self.compare(comparison, left, &known)
                };
                self.circuit.and(when, holds)
            };
            let mut ways: Vec<Lit> = integers.iter().map(way).collect();
            self.circuit.or_of(&mut ways)
        })
    }

    /// Right wherever both sides are defined.
    fn equal(&mut self, left: &Operand, right: &Operand) -> Lit {
        if let (Some(left), Some(right)) = (options_of(left), options_of(right)) {
            let mut ways = Vec::new();
            common_options(&left, &right, |a, b| ways.push(self.circuit.and(a, b)));
            return self.circuit.or_of(&mut ways);
        }
        if [left, right]
            .iter()
            .any(|side| matches!(side, Operand::Known(value) if self.universe.as_integer(*value).is_none()))
        {
            return Lit::FALSE;
        }
        if let Some(sum) = self.difference(left, right) {
            let (reaches, passes) =
                (self.circuit.at_least(&sum.terms, -sum.constant), self.circuit.at_least(&sum.terms, 1 - sum.constant));
            return self.circuit.and(reaches, !passes);
        }
        self.against_each_case(Comparison::Equal, left, right).unwrap_or_else(|| {
            let (left, right) = (self.bits_of(left), self.bits_of(right));
            left.equal(&mut self.circuit, &right)
        })
    }

    /// Right wherever both sides are defined.
    fn less(&mut self, left: &Operand, right: &Operand) -> Lit {
        if let (Some(left), Some(right)) = (options_of(left), options_of(right)) {
            return self.less_by_cases(&left, &right);
        }
        if let Some(sum) = self.difference(left, right) {
            return !self.circuit.at_least(&sum.terms, -sum.constant);
        }
        self.against_each_case(Comparison::Less, left, right).unwrap_or_else(|| {
            let (left, right) = (self.bits_of(left), self.bits_of(right));
            left.less(&mut self.circuit, &right)
        })
    }

    /// Walks up the right side with a ladder of gates that say "the left side is below this".
    fn less_by_cases(&mut self, left: &[(Value, Lit)], right: &[(Value, Lit)]) -> Lit {
        let ascending = |options: &[(Value, Lit)]| {
            let mut sorted: Vec<(i128, Lit)> =
                options.iter().map(|&(value, when)| (self.integer(value), when)).collect();
            sorted.sort_unstable();
            sorted
        };
        let (left, right) = (ascending(left), ascending(right));
        if left[left.len() - 1].0 < right[0].0 {
            return Lit::TRUE;
        }
        let (mut passed, mut below, mut ways) = (0, Lit::FALSE, Vec::new());
        for (bound, when) in right {
            let reached = left.partition_point(|option| option.0 < bound);
            below = if reached == left.len() {
                Lit::TRUE
            } else {
                self.circuit.any(left[passed..reached].iter().map(|option| option.1).chain([below]))
            };
            passed = reached;
            ways.push(self.circuit.and(when, below));
        }
        self.circuit.or_of(&mut ways)
    }
}
