//! Checks comparisons between terms.

use std::sync::Arc;

use super::order::Order;
use super::scope::Checker;
use super::terms::Type;
use super::{Formula, Term};
use crate::data::{Comparison, Domain, Value};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::Expr;

const HOW_TO_ORDER: &str = "a column of type `Decimal` compares with any number, and one of dates with any date in quotes, as `\"2024-03-09\"`";

impl Checker<'_, '_> {
    pub fn compare_terms(&mut self, comparison: Comparison, sides: [&Expr; 2], span: Span) -> Option<Formula> {
        let (left, right) = (self.term(sides[0]), self.term(sides[1]));
        self.compare_checked(comparison, [left?, right?], sides, span)
    }

    /// `sides` is the text of the terms.
    pub fn compare_checked(
        &mut self,
        comparison: Comparison,
        terms: [(Term, Type); 2],
        sides: [&Expr; 2],
        span: Span,
    ) -> Option<Formula> {
        if terms.iter().all(|(_, ty)| self.is_number(ty)) {
            let ([left, right], _) = self.aligned(terms, span);
            return Some(Formula::compare(comparison, left, right));
        }
        let [(left, left_type), (right, right_type)] = terms;
        let types = [&left_type, &right_type];
        let order = matches!(comparison, Comparison::Less | Comparison::AtMost).then(|| self.order_of(types));
        let natural = match &order {
            Some(Order::Of(domain)) if self.vocabulary.has_numerals(domain) => Some(&**domain),
            _ => None,
        };
        self.check_fixed_side(&left_type, &right_type, natural, sides[0].span)?;
        self.check_fixed_side(&right_type, &left_type, natural, sides[1].span)?;

        let has_decimal = types.iter().any(|ty| ty.places().is_some());
        let [left, right] = match order {
            _ if has_decimal => {
                let error = self.refusal(types, "that is no number", span);
                return self.vocabulary.fail(error.help("a column of decimals is declared with the type `Decimal`"));
            }
            None if self.can_be_equal(&left_type, &right_type) => [left, right],
            None => return self.vocabulary.fail(self.refusal(types, "their types have no element in common", span)),
            Some(Order::Of(domain)) => self.vocabulary.ranks(&domain, [left, right], span),
            Some(Order::None) if types.iter().any(|ty| self.vocabulary.may_grow(&self.domain_of(ty))) => [left, right],
            Some(unusable) => return self.vocabulary.fail(self.refusal_to_order(types, &unusable, span)),
        };
        Some(Formula::compare(comparison, left, right))
    }

    fn order_of(&mut self, types: [&Type; 2]) -> Order {
        let order = self.vocabulary.order_between(types[0], types[1]);
        if matches!(order, Order::None) {
            // This warns of any cell that spoils an order, which is the cause of the error to come.
            for ty in types {
                self.vocabulary.ascending(&self.domain_of(ty));
            }
        }
        order
    }

    /// For a side that is a literal or a `const`. `natural` is the type of numbers or dates that orders both sides.
    fn check_fixed_side(&mut self, own: &Type, other: &Type, natural: Option<&Domain>, span: Span) -> Option<()> {
        let universe = self.vocabulary.universe;
        match (own, other) {
            (Type::Literal(value) | Type::Const(value), _)
                if natural.is_some_and(|order| order.contains(*value, universe)) => {}
            (Type::Literal(value), Type::Of(domain)) => self.expect_beside(*value, domain, span)?,
            (Type::Const(value), Type::Of(domain)) if natural.is_some() => {
                let (element, name) = (universe.literal(*value), &domain.name);
                let doubt = format!("`{element}` has no place in the order of `{name}`, so this is false");
                self.vocabulary.report(Diagnostic::at(span, doubt).warning().help(HOW_TO_ORDER));
            }
            _ => {}
        }
        Some(())
    }

    fn refusal(&self, types: [&Type; 2], why: &str, span: Span) -> Diagnostic {
        let [left, right] = types.map(|ty| self.describe(ty));
        Diagnostic::at(span, format!("cannot compare {left} with {right}: {why}"))
    }

    fn refusal_to_order(&self, types: [&Type; 2], order: &Order, span: Span) -> Diagnostic {
        if let Order::Ambiguous([one, other]) = order {
            let why = format!("`{}` and `{}` order their elements differently", one.name, other.name);
            let help = "list the elements that they share in one order, or compare within one type";
            return self.refusal(types, &why, span).help(help);
        }
        let error = self.refusal(types, "no one type orders both", span);
        let has_numerals = types.iter().any(|ty| self.vocabulary.has_numerals(&self.domain_of(ty)));
        if has_numerals { error.help(HOW_TO_ORDER) } else { error }
    }

    /// An element that is written beside a term must be of its type.
    fn expect_beside(&mut self, value: Value, domain: &Arc<Domain>, span: Span) -> Option<()> {
        let vocabulary = &mut *self.vocabulary;
        if Arc::ptr_eq(domain, &vocabulary.integers)
            || domain.contains(value, vocabulary.universe)
            || vocabulary.may_grow(domain)
            || vocabulary.surroundings(domain).contains(value, vocabulary.universe)
        {
            return Some(());
        }
        let error = vocabulary.not_in_type(value, &vocabulary.surroundings(domain), span);
        let is_column = vocabulary.has_numerals(domain) && vocabulary.universe.as_integer(value).is_some();
        vocabulary.fail(if is_column { error.help(HOW_TO_ORDER) } else { error })
    }

    pub fn can_be_equal(&self, left: &Type, right: &Type) -> bool {
        let (vocabulary, universe) = (&*self.vocabulary, self.vocabulary.universe);
        match (left, right) {
            (Type::Of(a), Type::Of(b)) => {
                a.is_empty()
                    || b.is_empty()
                    || vocabulary.may_grow(a)
                    || vocabulary.may_grow(b)
                    || a.meets(b, universe)
                    || vocabulary.surroundings(a).meets(&vocabulary.surroundings(b), universe)
            }
            (Type::Of(_), Type::Const(_)) | (Type::Const(_), Type::Of(_)) => true,
            (Type::Of(domain), Type::Literal(_)) | (Type::Literal(_), Type::Of(domain)) => {
                !Arc::ptr_eq(domain, &vocabulary.integers)
            }
            (Type::Literal(a) | Type::Const(a), Type::Literal(b) | Type::Const(b)) => {
                vocabulary.type_with(&[*a, *b]).is_some() || vocabulary.awaits_elements()
            }
        }
    }
}
