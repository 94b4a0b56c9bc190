//! Checks operations on numbers. An integer that meets a decimal is scaled to the places of that.

use std::sync::Arc;

use super::scope::Checker;
use super::terms::Type;
use super::{Term, range_of};
use crate::data::{Decimal, Domain, Operator};
use crate::source::Span;
use crate::syntax::ast::Expr;

impl Checker<'_, '_> {
    pub fn is_number(&self, ty: &Type) -> bool {
        match ty {
            Type::Of(domain) => domain.integers().is_some(),
            Type::Literal(value) | Type::Const(value) => self.vocabulary.universe.as_integer(*value).is_some(),
        }
    }

    /// That of a result which is a decimal if one of `operands` is.
    pub fn computed_type<'t>(&self, operands: impl IntoIterator<Item = &'t Type>) -> Type {
        let is_decimal = operands.into_iter().any(|ty| ty.places().is_some());
        Type::Of(self.vocabulary.decimals.as_ref().filter(|_| is_decimal).unwrap_or(&self.vocabulary.integers).clone())
    }

    /// An integer or a decimal.
    pub fn number(&mut self, expr: &Expr) -> Option<(Term, Type)> {
        let (term, ty) = self.term(expr)?;
        if self.is_number(&ty) {
            return Some((term, ty));
        }
        let message = format!("expected an integer, but this is {}", self.describe(&ty));
        match &ty {
            Type::Of(domain) if self.vocabulary.has_dates(domain) => {
                let help = format!("the number of dates before it is `count{{d :: {} : d < …}}`", domain.name);
                self.error_with_help(expr.span, message, &help)
            }
            Type::Of(domain) if self.vocabulary.has_numerals(domain) => self.error_with_help(
                expr.span,
                message,
                "to compute with a column, give it the type `Decimal` or `Int`",
            ),
            _ => self.error(expr.span, message),
        }
    }

    pub fn integer_term(&mut self, expr: &Expr) -> Option<Term> {
        match self.number(expr)? {
            (term, ty) if ty.places().is_none() => Some(term),
            _ => self.error(expr.span, "expected an integer, but this is a decimal"),
        }
    }

    pub fn decimal(&mut self, decimal: Decimal, span: Span) -> Option<(Term, Type)> {
        let decimals = self.vocabulary.decimals.clone()?;
        match self.vocabulary.held(decimal, decimals.places?) {
            Ok(value) => Some((Term::Const(value), Type::Of(decimals))),
            Err(error) => self.vocabulary.fail(error.placed(span)),
        }
    }

    /// A number as it is held in a type with these places.
    pub fn scaled(&self, (term, ty): (Term, Type), places: Option<u32>, span: Span) -> Term {
        let universe = self.vocabulary.universe;
        let Some(factor) = places.filter(|&places| places > 0 && ty.places().is_none()).map(|own| 10_i64.pow(own))
        else {
            return term;
        };
        let known = if let Term::Const(value) = term { universe.as_integer(value) } else { None };
        match known.and_then(|integer| integer.checked_mul(factor)) {
            Some(units) => Term::Const(universe.integer(units)),
            None => Term::binary(Operator::Multiply, term, Term::Const(universe.integer(factor)), span),
        }
    }

    /// Two numbers in the same units, and the type of those.
    pub fn aligned(&self, sides: [(Term, Type); 2], span: Span) -> ([Term; 2], Type) {
        let ty = self.computed_type(sides.iter().map(|(_, ty)| ty));
        (sides.map(|side| self.scaled(side, ty.places(), span)), ty)
    }

    pub fn arithmetic(&mut self, operator: Operator, sides: &[Expr; 2], span: Span) -> Option<(Term, Type)> {
        let (left, right) = (self.number(&sides[0]), self.number(&sides[1]));
        let sides = [left?, right?];
        let decimals = sides.iter().filter(|(_, ty)| ty.places().is_some()).count();
        let ([left, right], ty) = match operator {
            Operator::Add | Operator::Subtract => self.aligned(sides, span),
            Operator::Multiply if decimals == 2 => {
                return self.error_with_help(
                    span,
                    "two decimals cannot be multiplied",
                    "one factor must be an integer",
                );
            }
            Operator::Divide | Operator::Modulo if decimals > 0 => {
                let help = "multiply the other side instead: `a / b <= c` is `a <= b * c` for a positive b";
                return self.error_with_help(
                    span,
                    "decimals cannot be divided, since the result would not be exact",
                    help,
                );
            }
            _ => {
                let ty = self.computed_type(sides.iter().map(|(_, ty)| ty));
                (sides.map(|(term, _)| term), ty)
            }
        };
        Some((Term::binary(operator, left, right, span), ty))
    }

    /// A type that has all the values of a term, and for a computed one few others.
    pub fn values_of(&self, term: &Term, ty: &Type) -> Arc<Domain> {
        let domain = self.domain_of(ty);
        if !domain.is_all_integers() {
            return domain;
        }
        let (low, high) =
            range_of(term, &self.vocabulary.theory, &|slot| &self.signatures[&slot], self.vocabulary.universe);
        Arc::new(Domain::range(&domain.name, low, high).with_places(domain.places))
    }
}
