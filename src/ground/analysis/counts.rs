//! Reads a count that only asks for none, some or all of its tuples as the quantifier that it is.

use super::Analysis;
use super::context::Context;
use super::guards::Guard;
use crate::connectives::{Quantifier, Sign};
use crate::data::{Comparison, Cond, product};
use crate::logic::{Scope, Term};
use crate::technique::Technique;

impl<'a> Analysis<'_, 'a> {
    /// Where a comparison may have `value`. Nothing unless it is of that kind.
    pub(super) fn count_may_be(
        &mut self,
        value: Sign,
        comparison: Comparison,
        sides: &'a [Term; 2],
        context: &Context<'a>,
    ) -> Option<Guard> {
        let is_on_left = counted(&sides[0]).is_some();
        let [count, other] = if is_on_left { [&sides[0], &sides[1]] } else { [&sides[1], &sides[0]] };
        let scope = counted(count)?;
        let other = self.plain_terms([other], context)?.pop().filter(|known| known.expr.is_constant())?;
        let bound = other.expr.integer(&[], self.setting.universe).ok()?;
        let has_value = |count: i64| {
            let order = if is_on_left { count.cmp(&bound) } else { bound.cmp(&count) };
            comparison.accepts(order) == value.is_positive()
        };
        let (quantifier, sign) = as_quantifier(scope, bound, has_value)?;
        Technique::CountAsQuantifier.note();
        let (vars, inner) = self.rename(&scope.vars, context);
        let body = self.may_be(sign, &scope.body, &inner);
        if body.may_be_endless(scope) {
            return Some(Guard::ANYWHERE);
        }
        Some(Guard { cond: Cond::quantified(quantifier, vars, body.cond), ..body })
    }
}

fn counted(term: &Term) -> Option<&Scope> {
    match term {
        Term::Sum(scope) if scope.weight.is_none() => Some(scope),
        _ => None,
    }
}

/// That some or all tuples give the body this sign, if that is so for just the counts that `is_wanted`. The answer of
/// that test may change only at `bound`, so a count beside it stands for all beyond.
fn as_quantifier(scope: &Scope, bound: i64, is_wanted: impl Fn(i64) -> bool) -> Option<(Quantifier, Sign)> {
    let all = i64::try_from(product(&scope.sort())).ok()?;
    // Each end of the range, the way inward from it, and what every tuple is like there.
    for (end, inward, sign) in [(0, 1, Sign::Negative), (all, -1, Sign::Positive)] {
        let (next, beyond) = (end + inward, end + 2 * inward);
        if (bound == end || bound == next) && is_wanted(end) != is_wanted(next) && is_wanted(next) == is_wanted(beyond)
        {
            return Some(if is_wanted(end) { (Quantifier::Forall, sign) } else { (Quantifier::Exists, !sign) });
        }
    }
    None
}
