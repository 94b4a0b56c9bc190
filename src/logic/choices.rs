//! Checks `if`, `min` and `max`.

use std::sync::Arc;

use super::binders::{Within, quantify};
use super::order::Order;
use super::scope::Checker;
use super::terms::Type;
use super::{Direction, Extreme, Formula, Scope, Term, TypedVariable};
use crate::connectives::Quantifier;
use crate::data::{Comparison, Domain, Operator};
use crate::source::Span;
use crate::syntax::ast::{Binding, Expr};

/// Where types do not bound the term of an extreme over relations, as in a recursion, it is taken to have 49 bits. This
/// multiple of it is asked for, so that a term which can go beyond them is an error of overflow, and never cut off.
const SPARE_FACTOR: i64 = 1 << 15;

/// Has the calls in a branch wait for those of its condition, which may be what ends their recursion.
pub fn guard_calls(branch: &mut Formula, condition: &Formula) {
    let guards = condition.callees();
    if !guards.is_empty() {
        let mut wait = |part: &mut Formula| {
            if let Formula::Call(_, call) = part {
                call.guards.extend(&guards);
            }
        };
        branch.walk_mut(&mut wait, &mut |_| {});
    }
}

/// As two implications, which are clauses where the whole must hold.
pub fn either(condition: Formula, mut then: Formula, mut otherwise: Formula) -> Formula {
    guard_calls(&mut then, &condition);
    guard_calls(&mut otherwise, &condition);
    Formula::all([Formula::any([!condition.clone(), then]), Formula::any([condition, otherwise])])
}

/// What an aggregate compares: a number, or the position of an element in its order.
struct Measure {
    term: Term,
    ty: Type,
    order: Option<Arc<Domain>>,
}

impl Checker<'_, '_> {
    pub fn conditional_formula(&mut self, parts: &[Expr; 3]) -> Option<Formula> {
        let [condition, then, otherwise] = parts.each_ref().map(|part| self.formula(part));
        Some(either(condition?, then?, otherwise?))
    }

    pub fn conditional_term(&mut self, parts: &[Expr; 3], span: Span) -> Option<(Term, Type)> {
        let (condition, then, otherwise) = (self.formula(&parts[0]), self.term(&parts[1]), self.term(&parts[2]));
        let branches = [then?, otherwise?];
        let has_values = |ty: &Type| !matches!(ty, Type::Of(domain) if domain.is_empty());
        let are_numbers = branches.iter().all(|(_, ty)| self.is_number(ty));
        let ([then, otherwise], ty) = if are_numbers && branches.iter().any(|(_, ty)| has_values(ty)) {
            self.aligned(branches, span)
        } else {
            let [one, other] = branches.each_ref().map(|(term, ty)| self.values_of(term, ty));
            (branches.map(|(term, _)| term), Type::Of(self.union_of(&one, &other, span)?))
        };
        Some((Term::conditional(condition?, then, otherwise), ty))
    }

    /// The type whose declaration orders two elements that are not numbers.
    fn order_for(&mut self, left: &Type, right: &Type, span: Span) -> Option<Arc<Domain>> {
        match self.vocabulary.order_between(left, right) {
            Order::Of(domain) => Some(self.vocabulary.ascending(&domain)),
            _ => self.error(span, "`min` and `max` need numbers, or elements that one type puts in order"),
        }
    }

    /// `min(s, t)` or `max(s, t)`.
    pub fn extreme_of_two(&mut self, operator: Operator, sides: [(Term, Type); 2], span: Span) -> Option<(Term, Type)> {
        if sides.iter().all(|(_, ty)| self.is_number(ty)) {
            let ([left, right], ty) = self.aligned(sides, span);
            return Some((Term::binary(operator, left, right, span), ty));
        }
        let order = self.order_for(&sides[0].1, &sides[1].1, span)?;
        let [one, other] = sides.each_ref().map(|(term, ty)| self.values_of(term, ty));
        let ty = Type::Of(self.union_of(&one, &other, span)?);
        let [left, right] = sides.map(|(term, _)| Term::Rank(order.clone(), Box::new(term)));
        Some((self.vocabulary.element_at(&order, Term::binary(operator, left, right, span), span), ty))
    }

    /// `min{…}` or `max{…}`.
    pub fn extreme(&mut self, operator: Operator, binding: &Binding, span: Span) -> Option<(Term, Type)> {
        let within = self
            .within(binding, |checker| binding.body.as_ref().map_or(Some(None), |body| checker.term(body).map(Some)))?;
        let body = match (within.body.clone(), within.elements().as_deref()) {
            (Some(body), _) => body,
            (None, Some([only])) => (only.term(), Type::Of(only.domain.clone())),
            (None, _) => return self.error(span, "this needs `:` and the term whose values it compares"),
        };
        self.extreme_of(operator, Within { body, bound: within.bound, condition: within.condition }, span)
    }

    pub fn extreme_of(&mut self, operator: Operator, within: Within<(Term, Type)>, span: Span) -> Option<(Term, Type)> {
        let direction = if operator == Operator::Min { Direction::Minimize } else { Direction::Maximize };
        let (elements, Within { bound, condition, body }) = (within.elements(), within);
        let Measure { term, ty, order } = self.measure(body, span)?;
        let extreme = Extreme { direction, is_threshold: elements.is_none() };
        let scope = match elements {
            Some(vars) => Scope::new(vars, condition, Some(term), span),
            // The extreme is the furthest number that some instance reaches.
            None => {
                let (variable, reaches) = self.threshold(direction, term, span);
                let (vars, reaches) = (vec![variable], Formula::all([condition, reaches]));
                let weight = Some(vars[0].term());
                Scope::new(vars, quantify(Quantifier::Exists, bound, reaches, span), weight, span)
            }
        };
        let term = Term::Extreme(extreme, scope);
        Some((order.iter().fold(term, |rank, order| self.vocabulary.element_at(order, rank, span)), ty))
    }

    /// A variable for the values of `term`, and the formula that `term` reaches it.
    fn threshold(&mut self, direction: Direction, mut term: Term, span: Span) -> (TypedVariable, Formula) {
        let values = self.values_of(&term, &self.computed_type([]));
        let (mut low, mut high) = values.integers().expect("it is a number");
        if !values.is_bounded() {
            (low, high) = (low.max(i64::MIN / SPARE_FACTOR), high.min(i64::MAX / SPARE_FACTOR));
            let factor = Term::Const(self.vocabulary.universe.integer(SPARE_FACTOR));
            let has_room = Formula::defined(Term::binary(Operator::Multiply, term.clone(), factor, span));
            term = Term::conditional(has_room, term, Term::undefined());
        }
        let variable = self.fresh_variables(&vec![Arc::new(Domain::range("Int", low, high))]).remove(0);
        let reaches = direction.reaches(term, variable.term(), Comparison::AtMost);
        (variable, reaches)
    }

    fn measure(&mut self, (term, ty): (Term, Type), span: Span) -> Option<Measure> {
        if self.is_number(&ty) {
            return Some(Measure { term, ty: self.computed_type([&ty]), order: None });
        }
        let order = self.order_for(&ty, &ty, span)?;
        let ty = Type::Of(self.domain_of(&ty));
        Some(Measure { term: Term::Rank(order.clone(), Box::new(term)), ty, order: Some(order) })
    }
}
