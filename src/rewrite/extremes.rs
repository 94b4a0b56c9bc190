//! Says with quantifiers how `min` or `max` compares with a term.
//!
//! The greatest of some terms reaches a mark just if one of them does. It stays below the mark just if the mark and one
//! of the terms are defined, and none reaches it. The least is the same with the order turned round.

use super::copying::{Substitution, Workshop, joined, quantified};
use crate::connectives::{Connective, Quantifier};
use crate::data::{Comparison, Operator};
use crate::logic::{Direction, Formula, Term};
use crate::technique::Technique;

pub fn is_extreme(term: &Term) -> bool {
    direction_of(term).is_some()
}

fn direction_of(term: &Term) -> Option<Direction> {
    match term {
        Term::Extreme(extreme, _) => Some(extreme.direction),
        Term::Binary(Operator::Min, ..) => Some(Direction::Minimize),
        Term::Binary(Operator::Max, ..) => Some(Direction::Maximize),
        _ => None,
    }
}

/// Whether grounding could not cope with it, as it takes one quantifier for each value.
pub fn is_wide_threshold(term: &Term) -> bool {
    const MOST_VALUES: u64 = 10_000;
    is_threshold(term) && term.scope().is_some_and(|scope| scope.vars[0].domain.len() > MOST_VALUES)
}

pub fn is_threshold(term: &Term) -> bool {
    matches!(term, Term::Extreme(extreme, _) if extreme.is_threshold)
}

impl Workshop<'_> {
    pub fn quantify_extremes(&mut self, formula: &mut Formula) {
        let mut replace = |part: &mut Formula| {
            while let Some(quantified) = self.as_quantifiers(part) {
                Technique::ExtremeAsQuantifier.note();
                *part = quantified;
            }
        };
        formula.walk_mut(&mut replace, &mut |_| {});
    }

    fn as_quantifiers(&mut self, formula: &Formula) -> Option<Formula> {
        let Formula::Compare { sign, comparison, sides } = formula else { return None };
        if self.is_exhausted() || formula.defined_term().is_some() || !sides.iter().any(is_extreme) {
            return None;
        }
        let is_worth = |at: &usize| self.is_worth_quantifying(&sides[*at], &sides[1 - at], *comparison);
        let at = (0..2).filter(is_worth).max_by_key(|&at| is_threshold(&sides[at]))?;
        let (extreme, mark) = (&sides[at], &sides[1 - at]);
        // A term that becomes a conjunct may be ground before the condition that ends its recursion. That of a
        // threshold is one already.
        let may_lose_guard = !is_threshold(extreme) && self.theory.may_unfold_endlessly(formula);
        if may_lose_guard || (formula.size() > self.tuning.largest_inlined_term && !is_wide_threshold(extreme)) {
            return None;
        }
        let is_on_far_side = (at == 1) == (direction_of(extreme) == Some(Direction::Maximize));
        let holds = match comparison {
            Comparison::Less | Comparison::AtMost if is_on_far_side => self.reaches(extreme, mark, *comparison),
            Comparison::Less | Comparison::AtMost => {
                Formula::all([self.both_defined(extreme, mark), !self.reaches(extreme, mark, comparison.opposite())])
            }
            Comparison::Equal => self.is_at(extreme, mark),
            Comparison::Unequal => Formula::all([self.both_defined(extreme, mark), !self.is_at(extreme, mark)]),
        };
        Some(holds.under(*sign))
    }

    /// Over relations there is no other way but one quantifier for each value. Else it must read an unknown, and not be
    /// shared by comparisons with several marks.
    fn is_worth_quantifying(&self, extreme: &Term, mark: &Term, comparison: Comparison) -> bool {
        if !is_extreme(extreme) || !self.is_integer(mark) {
            return false;
        }
        let (own, whole) = (extreme.free_slots(), Formula::defined(extreme.clone()));
        let is_shared = extreme.scope().is_some() && mark.free_slots().iter().any(|slot| !own.contains(slot));
        let is_open = self.reads_unknown(&whole) || whole.symbol_slots().iter().any(|slot| own.contains(slot));
        is_threshold(extreme) || (is_open && !is_shared && matches!(comparison, Comparison::Less | Comparison::AtMost))
    }

    fn is_integer(&self, term: &Term) -> bool {
        match term {
            Term::Const(value) => self.universe.as_integer(*value).is_some(),
            Term::Var(_, domain) | Term::Within(domain, _) => domain.integers().is_some(),
            Term::Apply(symbol, _) => {
                self.signature(*symbol).result.as_ref().is_some_and(|own| own.integers().is_some())
            }
            Term::If(_, branches) => branches.iter().all(|branch| self.is_integer(branch)),
            Term::Value(call) => {
                let result = &self.theory.definitions[call.callees()[0]].result;
                result.as_ref().is_some_and(|own| own.integers().is_some())
            }
            _ => true,
        }
    }

    /// That one of its terms is as far as `mark`, or with `Less` further.
    pub(super) fn reaches(&mut self, extreme: &Term, mark: &Term, comparison: Comparison) -> Formula {
        let direction = direction_of(extreme).expect("it is an extreme");
        let formula = match extreme {
            Term::Extreme(_, scope) if is_threshold(extreme) => {
                let (one, span) = (Term::Const(self.universe.integer(1)), scope.site.span);
                let threshold = match (comparison, direction) {
                    (Comparison::Less, Direction::Maximize) => Term::binary(Operator::Add, mark.clone(), one, span),
                    (Comparison::Less, Direction::Minimize) => {
                        Term::binary(Operator::Subtract, mark.clone(), one, span)
                    }
                    _ => mark.clone(),
                };
                let body = self.copy(&scope.body, Substitution::of_terms([(scope.vars[0].slot, threshold)]));
                return Formula::all([self.has_value(mark), body]);
            }
            Term::Extreme(_, scope) => {
                let weight = scope.weight.clone().expect("an extreme has a term");
                let body =
                    joined(Connective::And, [scope.body.clone(), direction.reaches(weight, mark.clone(), comparison)]);
                quantified(Quantifier::Exists, scope.vars.clone(), body, scope.site.span)
            }
            _ => {
                let either =
                    extreme.children().iter().map(|side| direction.reaches(side.clone(), mark.clone(), comparison));
                Formula::all([self.has_value(extreme), Formula::any(either)])
            }
        };
        self.copy(&formula, Substitution::default())
    }

    fn is_at(&mut self, extreme: &Term, mark: &Term) -> Formula {
        Formula::all([self.reaches(extreme, mark, Comparison::AtMost), !self.reaches(extreme, mark, Comparison::Less)])
    }

    fn both_defined(&mut self, extreme: &Term, mark: &Term) -> Formula {
        Formula::all([self.has_value(mark), self.has_value(extreme)])
    }

    pub(super) fn has_value(&mut self, term: &Term) -> Formula {
        let formula = match term {
            Term::Const(_) | Term::Var(..) => Formula::TRUE,
            Term::Apply(symbol, args) if self.all_fit(args, &self.signature(*symbol).sort) => Formula::TRUE,
            Term::Extreme(extreme, scope) if extreme.is_threshold => {
                let (low, high) = scope.vars[0].domain.integers().expect("it is a range");
                let nearest = if extreme.direction == Direction::Maximize { low } else { high };
                self.reaches(term, &Term::Const(self.universe.integer(nearest)), Comparison::AtMost)
            }
            Term::Extreme(_, scope) => {
                let body = [scope.body.clone(), self.has_value(scope.weight.as_ref().expect("an extreme has a term"))];
                quantified(Quantifier::Exists, scope.vars.clone(), joined(Connective::And, body), scope.site.span)
            }
            _ if is_extreme(term) => {
                Formula::all(term.children().iter().map(|side| self.has_value(side)).collect::<Vec<_>>())
            }
            _ => Formula::defined(term.clone()),
        };
        self.copy(&formula, Substitution::default())
    }
}
