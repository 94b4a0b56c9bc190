//! Terms, atoms and comparisons.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::{Binding, Draft, Frame, GAVE_UP, Made, Progress};
use crate::circuit::Lit;
use crate::data::{Comparison, Miss, Operator, Tuple, Value};
use crate::logic::{Scope, SymbolRef, Term};

/// The most values of a term that depends on the position, where each needs a case of its own.
const MOST_CASES: i64 = 4096;
/// Sums, counters and what is added to them stay below this, so that nothing computed from them overflows.
pub const LARGEST_NUMBER: i64 = 1 << 60;

#[derive(Clone)]
pub enum Operand {
    Known(Value),
    Undefined,
    /// The counter of the position, with this added.
    Counter(i64),
    Sum(Box<Sum>),
    /// Values, each with when it has that. It is undefined where none holds.
    Cases(Vec<(Value, Lit)>),
}

#[derive(Clone, Default)]
pub struct Sum {
    constant: i64,
    terms: Vec<(Lit, i64)>,
}

pub type Operands = SmallVec<[Operand; 4]>;

impl Sum {
    fn add(&mut self, wire: Lit, weight: i64) -> Made<()> {
        match wire {
            Lit::TRUE => self.constant = self.constant.checked_add(weight).ok_or(GAVE_UP)?,
            Lit::FALSE => {}
            _ => self.terms.push((wire, weight)),
        }
        Ok(())
    }

    /// With `factor` times the other added.
    fn plus(mut self, other: &Sum, factor: i64) -> Made<Sum> {
        for &(wire, weight) in other.terms.iter().chain(&[(Lit::TRUE, other.constant)]) {
            self.add(wire, weight.checked_mul(factor).ok_or(GAVE_UP)?)?;
        }
        self.checked()
    }

    fn checked(self) -> Made<Sum> {
        let weights = self.terms.iter().map(|&(_, weight)| weight).chain([self.constant]);
        let magnitude: i128 = weights.map(|weight| i128::from(weight).abs()).sum();
        if self.terms.is_empty() || magnitude < LARGEST_NUMBER.into() { Ok(self) } else { Err(GAVE_UP) }
    }
}

impl Draft<'_, '_, '_> {
    pub(super) fn integer(&self, value: Value) -> i64 {
        self.context.universe.as_integer(value).expect("only integers are computed with")
    }

    #[inline]
    pub(super) fn term(&mut self, term: &Term, frame: &mut Frame) -> Made<Operand> {
        match term {
            Term::Const(value) => Ok(Operand::Known(*value)),
            Term::Var(slot, _) => Ok(match frame[*slot] {
                Binding::Element(value) => Operand::Known(value),
                Binding::Counter(shift) => Operand::Counter(shift),
                _ => unreachable!("a variable stands for an element"),
            }),
            _ => crate::source::deeper(|| self.compound_term(term, frame)),
        }
    }

    fn compound_term(&mut self, term: &Term, frame: &mut Frame) -> Made<Operand> {
        let universe = self.context.universe;
        match term {
            Term::Apply(symbol, args) => {
                let (function, args) = (self.resolve(*symbol, frame), self.terms(args, frame)?);
                self.mapped(&args, |draft, row| draft.result(&function, row))
            }
            Term::Binary(operator, sides, _) => {
                let sides = [self.term(&sides[0], frame)?, self.term(&sides[1], frame)?];
                self.arithmetic(*operator, sides)
            }
            Term::Abs(inner, _) => {
                let inner = self.term(inner, frame)?;
                self.mapped(&[inner], |draft, row| {
                    Ok(Some(universe.integer(draft.integer(row[0]).checked_abs().ok_or(GAVE_UP)?)))
                })
            }
            Term::Rank(domain, inner) => {
                let inner = self.term(inner, frame)?;
                self.mapped(&[inner], |_, row| {
                    Ok(domain.position(row[0], universe).map(|at| universe.integer(at as i64)))
                })
            }
            Term::Sum(scope) => self.at(self.site.within_term(), |draft| draft.sum(scope, frame)),
            Term::Extreme(extreme, scope) => {
                self.at(self.site.within_term(), |draft| draft.extreme(extreme.direction, scope, frame))
            }
            Term::If(condition, branches) => self.conditional(condition, branches, frame),
            Term::Within(domain, inner) => {
                let inner = self.term(inner, frame)?;
                self.mapped(&[inner], |_, row| Ok(domain.contains(row[0], universe).then_some(row[0])))
            }
            Term::Value(call) => self.value_of(call, frame),
            Term::Const(_) | Term::Var(..) => self.term(term, frame),
        }
    }

    pub(super) fn terms(&mut self, terms: &[Term], frame: &mut Frame) -> Made<Operands> {
        let mut operands = Operands::new();
        for term in terms {
            operands.push(self.term(term, frame)?);
        }
        Ok(operands)
    }

    fn arithmetic(&mut self, operator: Operator, sides: [Operand; 2]) -> Made<Operand> {
        use Operand::{Counter, Known};
        use Operator::{Add, Multiply, Subtract};
        let shifted = |shift: i64, step: Option<i64>| {
            let sum = step.and_then(|step| shift.checked_add(step));
            sum.filter(|&sum| Value::small(sum).is_some()).map(Counter).ok_or(GAVE_UP)
        };
        let has_sum = sides.iter().any(|side| matches!(side, Operand::Sum(_)));
        match (operator, &sides) {
            (Add, [Counter(shift), Known(step)] | [Known(step), Counter(shift)]) => {
                return shifted(*shift, Some(self.integer(*step)));
            }
            (Subtract, [Counter(shift), Known(step)]) => return shifted(*shift, self.integer(*step).checked_neg()),
            (Multiply, [Operand::Sum(sum), Known(factor)] | [Known(factor), Operand::Sum(sum)]) => {
                return Ok(Operand::Sum(Box::new(Sum::default().plus(sum, self.integer(*factor))?)));
            }
            (Add | Subtract, [left, right]) if has_sum => {
                if let (Some(left), Some(right)) = (self.as_sum(left), self.as_sum(right)) {
                    return Ok(Operand::Sum(Box::new(left.plus(&right, if operator == Add { 1 } else { -1 })?)));
                }
            }
            _ => {}
        }
        self.mapped(&sides, |draft, row| match operator.apply(draft.integer(row[0]), draft.integer(row[1])) {
            Ok(result) => Ok(Some(draft.context.universe.integer(result))),
            Err(Miss::Undefined) => Ok(None),
            Err(Miss::Overflow | Miss::NotInteger) => Err(GAVE_UP),
        })
    }

    fn as_sum(&self, operand: &Operand) -> Option<Sum> {
        match operand {
            Operand::Known(value) => {
                Some(Sum { constant: self.context.universe.as_integer(*value)?, terms: Vec::new() })
            }
            Operand::Sum(sum) => Some((**sum).clone()),
            _ => None,
        }
    }

    fn sum(&mut self, scope: &Scope, frame: &mut Frame) -> Made<Operand> {
        let mut sum = Sum::default();
        let _ = self.each_member(scope, frame, &mut |draft, frame, counts| {
            let Some(weight) = &scope.weight else { return sum.add(counts, 1).map(|()| Progress::Open) };
            let weight = draft.term(weight, &mut frame.clone())?;
            for (value, when) in draft.cases(&weight)? {
                sum.add(draft.sketch.all([counts, when]), draft.integer(value))?;
            }
            Ok(Progress::Open)
        })?;
        let sum = sum.checked()?;
        let known = Operand::Known(self.context.universe.integer(sum.constant));
        Ok(if sum.terms.is_empty() { known } else { Operand::Sum(Box::new(sum)) })
    }

    pub(super) fn cases(&mut self, operand: &Operand) -> Made<Vec<(Value, Lit)>> {
        let sum = match operand {
            Operand::Known(value) => return Ok(vec![(*value, Lit::TRUE)]),
            Operand::Undefined => return Ok(Vec::new()),
            Operand::Cases(cases) => return Ok(cases.clone()),
            Operand::Counter(_) => return Err(GAVE_UP),
            Operand::Sum(sum) => sum,
        };
        let low: i64 = sum.terms.iter().map(|&(_, weight)| weight.min(0)).sum();
        let high: i64 = sum.terms.iter().map(|&(_, weight)| weight.max(0)).sum();
        if high - low > MOST_CASES {
            return Err(GAVE_UP);
        }
        let case = |total: i64| {
            let bounds =
                [self.sketch.at_least(&sum.terms, total.into()), !self.sketch.at_least(&sum.terms, (total + 1).into())];
            (self.context.universe.integer(sum.constant + total), self.sketch.all(bounds))
        };
        Ok((low..=high).map(case).collect())
    }

    /// Calls `visit` with each combination of values, and when the operands have those.
    pub(super) fn each_combination(
        &mut self,
        operands: &[Operand],
        (row, when): (&mut Tuple, Lit),
        visit: &mut impl FnMut(&mut Self, &[Value], Lit) -> Made<()>,
    ) -> Made<()> {
        let Some(next) = operands.get(row.len()) else { return visit(self, row, when) };
        for (value, own) in self.cases(next)? {
            self.pulse.tick(5)?;
            let when = self.sketch.all([when, own]);
            row.push(value);
            if when != Lit::FALSE {
                self.each_combination(operands, (row, when), visit)?;
            }
            row.pop();
        }
        if self.sketch.size() > super::LARGEST_SKETCH { Err(GAVE_UP) } else { Ok(()) }
    }

    fn mapped(
        &mut self,
        operands: &[Operand],
        function: impl Fn(&Self, &[Value]) -> Made<Option<Value>>,
    ) -> Made<Operand> {
        if let Some(row) = known_row(operands) {
            return Ok(function(self, &row)?.map_or(Operand::Undefined, Operand::Known));
        }
        let mut ways: BTreeMap<Value, Vec<Lit>> = BTreeMap::new();
        self.each_combination(operands, (&mut Tuple::new(), Lit::TRUE), &mut |draft, row, when| {
            if let Some(result) = function(draft, row)? {
                ways.entry(result).or_default().push(when);
            }
            Ok(())
        })?;
        Ok(Operand::Cases(ways.into_iter().map(|(value, ways)| (value, self.sketch.any(ways))).collect()))
    }

    /// Whether the operands are defined, and `holds` for their values.
    pub(super) fn for_values(
        &mut self,
        operands: &[Operand],
        mut holds: impl FnMut(&mut Self, &[Value]) -> Made<Lit>,
    ) -> Made<Lit> {
        if let Some(row) = known_row(operands) {
            return holds(self, &row);
        }
        let mut ways = Vec::new();
        self.each_combination(operands, (&mut Tuple::new(), Lit::TRUE), &mut |draft, row, when| {
            let wire = holds(draft, row)?;
            ways.push(draft.sketch.all([when, wire]));
            Ok(())
        })?;
        Ok(self.sketch.any(ways))
    }

    pub(super) fn atom(&mut self, symbol: SymbolRef, args: &[Term], frame: &mut Frame) -> Made<Lit> {
        let (relation, args) = (self.resolve(symbol, frame), self.terms(args, frame)?);
        self.for_values(&args, |draft, row| draft.member(&relation, row))
    }

    pub(super) fn comparison(&mut self, comparison: Comparison, sides: &[Term; 2], frame: &mut Frame) -> Made<Lit> {
        let universe = self.context.universe;
        match [self.term(&sides[0], frame)?, self.term(&sides[1], frame)?] {
            [Operand::Known(left), Operand::Known(right)] => Ok(Lit::constant(comparison.holds(left, right, universe))),
            [Operand::Counter(shift), other] => self.counter_against(comparison, (shift, true), other),
            [other, Operand::Counter(shift)] => self.counter_against(comparison, (shift, false), other),
            sides => {
                let (Some(left), Some(right)) = (self.as_sum(&sides[0]), self.as_sum(&sides[1])) else {
                    return self
                        .for_values(&sides, |_, row| Ok(Lit::constant(comparison.holds(row[0], row[1], universe))));
                };
                let Sum { constant, terms } = right.plus(&left, -1)?;
                let [at_most, less] = [0, 1].map(|gap| self.sketch.at_least(&terms, gap - i128::from(constant)));
                Ok(self.ordered(comparison, at_most, less))
            }
        }
    }

    fn counter_against(&mut self, comparison: Comparison, (shift, is_left): (i64, bool), other: Operand) -> Made<Lit> {
        self.for_values(&[other], |draft, row| {
            let Some(other) = draft.context.universe.as_integer(row[0]) else {
                return Ok(Lit::constant(comparison == Comparison::Unequal));
            };
            let [at_most, less] = [0, 1].map(|gap| draft.sketch.counter_at_most(other.saturating_sub(shift + gap)));
            Ok(if is_left {
                draft.ordered(comparison, at_most, less)
            } else {
                draft.ordered(comparison, !less, !at_most)
            })
        })
    }

    /// A comparison, given when the left side is at most the right one and when it is less.
    fn ordered(&mut self, comparison: Comparison, at_most: Lit, less: Lit) -> Lit {
        match comparison {
            Comparison::AtMost => at_most,
            Comparison::Less => less,
            Comparison::Equal => self.sketch.all([at_most, !less]),
            Comparison::Unequal => !self.sketch.all([at_most, !less]),
        }
    }
}

pub fn known_row(operands: &[Operand]) -> Option<Tuple> {
    operands.iter().map(|operand| if let Operand::Known(value) = operand { Some(*value) } else { None }).collect()
}
