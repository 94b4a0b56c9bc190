//! Finds bounds on the values of a term from the types of its parts. They are loose, but never wrong.

use super::{Formula, Signature, SymbolRef, Term, Theory};
use crate::data::{Domain, Interval, Operator, Slot, Universe, product};
use crate::source::deeper;

/// A term outside this overflows, which is an error.
const ALL: Interval = Interval { low: i64::MIN as i128, high: i64::MAX as i128 };

/// `local` gives the signature of the function in a slot.
pub fn range_of<'t>(
    term: &Term,
    theory: &'t Theory,
    local: &impl Fn(Slot) -> &'t Signature,
    universe: &Universe,
) -> (i64, i64) {
    let Interval { low, high } = Ranger { theory, local, universe }.term(term);
    (low as i64, high as i64)
}

struct Ranger<'r, 't, L> {
    theory: &'t Theory,
    local: &'r L,
    universe: &'r Universe,
}

fn of_type(domain: &Domain) -> Interval {
    domain.integers().map_or(ALL, |(low, high)| Interval { low: low.into(), high: high.into() })
}

fn magnitude(range: Interval) -> i128 {
    range.high.max(-range.low)
}

impl<'t, L: Fn(Slot) -> &'t Signature> Ranger<'_, 't, L> {
    fn term(&self, term: &Term) -> Interval {
        let Interval { low, high } = deeper(|| self.unclamped(term));
        Interval { low: low.clamp(ALL.low, ALL.high), high: high.clamp(ALL.low, ALL.high) }
    }

    fn unclamped(&self, term: &Term) -> Interval {
        match term {
            Term::Const(value) => self.universe.as_integer(*value).map_or(ALL, |own| Interval::point(own.into())),
            Term::Var(_, domain) | Term::Within(domain, _) => of_type(domain),
            Term::Apply(symbol, _) => {
                let signature = match *symbol {
                    SymbolRef::Global(number) => &self.theory.symbols[number].signature,
                    SymbolRef::Local(slot) => (self.local)(slot),
                };
                of_type(signature.result.as_ref().expect("only functions are applied"))
            }
            Term::Binary(operator, sides, _) => operation(*operator, self.term(&sides[0]), self.term(&sides[1])),
            Term::Abs(inner, _) => Interval { low: 0, high: magnitude(self.term(inner)) },
            Term::Rank(domain, _) => Interval { low: 0, high: domain.len().saturating_sub(1).into() },
            Term::Sum(scope) => {
                let each = scope.weight.as_ref().map_or(Interval::point(1), |weight| self.term(weight));
                each.hull(Interval::point(0)).times(i128::from(product(&scope.sort())).min(ALL.high))
            }
            Term::Extreme(_, scope) => self.term(scope.weight.as_ref().expect("an extreme has a term")),
            Term::If(_, branches) => self.term(&branches[0]).hull(self.term(&branches[1])),
            Term::Value(call) => {
                let Formula::Call(_, call) = &**call else { unreachable!("a value is that of a call") };
                of_type(self.theory.definitions[call.definition].result.as_ref().expect("it names a term"))
            }
        }
    }
}

fn operation(operator: Operator, left: Interval, right: Interval) -> Interval {
    let around_zero = |most: i128| Interval { low: -most, high: most };
    Interval::apply(operator, left, right).unwrap_or_else(|| match operator {
        Operator::Divide => around_zero(magnitude(left)),
        Operator::Modulo => around_zero(magnitude(right)),
        Operator::Add => left.plus(right),
        Operator::Subtract => left.plus(right.times(-1)),
        _ => left.times(right.low).hull(left.times(right.high)),
    })
}
