//! Checks terms, and comparisons between them.

use std::sync::Arc;

use super::binders::Collected;
use super::order::Order;
use super::scope::{Checker, Meaning, Wanted};
use super::vocabulary::counted;
use super::{Formula, Term};
use crate::data::{Comparison, Domain, Sort, Value};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Expr, Kind, Name};

#[derive(Clone)]
pub enum Type {
    Of(Arc<Domain>),
    /// An element as it is written. It must be in the expected type.
    Literal(Value),
    /// A `const`, which makes its atom false where it is outside the expected type.
    Const(Value),
}

impl Checker<'_, '_> {
    pub fn term(&mut self, expr: &Expr) -> Option<(Term, Type)> {
        let universe = self.vocabulary.universe;
        let literal = |value: Value| Some((Term::Const(value), Type::Literal(value)));
        let computed = match &expr.kind {
            Kind::Integer(integer) => return literal(universe.integer(*integer)),
            Kind::Text(text) => return literal(universe.element(text)),
            Kind::Name(name) => return self.application(name, None, expr.span),
            Kind::Apply(name, args) => return self.application(name, Some(args), expr.span),
            Kind::Arithmetic(operator, sides) => {
                let (left, right) = (self.integer_term(&sides[0]), self.integer_term(&sides[1]));
                Term::Binary(*operator, Box::new([left?, right?]), expr.span)
            }
            Kind::Count(binding) => {
                Term::Sum(self.first_order(binding, expr.span, |checker| checker.collected_condition(binding))?)
            }
            Kind::Sum(binding) => Term::Sum(self.first_order(binding, expr.span, |checker| match &binding.body {
                Some(weight) => checker.integer_term(weight).map(Collected::Weight),
                None => checker.error(expr.span, "a sum needs `:` and the term to add up"),
            })?),
            Kind::Set(_) | Kind::Comprehension(_) => return self.error(expr.span, "expected an element, found a set"),
            Kind::Tuple(_) => return self.error(expr.span, "expected an element, found a tuple"),
            _ => return self.error(expr.span, "expected an element, found a formula"),
        };
        Some((computed, Type::Of(self.vocabulary.integers.clone())))
    }

    fn application(&mut self, name: &Name, args: Option<&[Expr]>, span: Span) -> Option<(Term, Type)> {
        let meaning = self.meaning(&name.text);
        let is_constant = matches!(&meaning, Meaning::Symbol(_, signature) if signature.result.is_some() && signature.sort.is_empty());
        if args.is_none() && !is_constant && !self.is_local(&name.text) {
            if let Some(&value) = self.vocabulary.consts.get(&name.text) {
                return Some((Term::Const(value), Type::Const(value)));
            }
            if let Some(value) = self.vocabulary.element(&name.text) {
                return Some((Term::Const(value), Type::Literal(value)));
            }
        }
        match (meaning, args) {
            (Meaning::Variable(var), None) => Some((var.term(), Type::Of(var.domain))),
            (Meaning::Variable(_), Some(_)) => {
                self.error(name.span, format!("`{}` is a variable, and takes no arguments", name.text))
            }
            (Meaning::Symbol(symbol, super::Signature { sort, result: Some(result) }), _) => Some((
                Term::Apply(symbol, self.arguments(name, &sort, args.unwrap_or_default(), span)?),
                Type::Of(result),
            )),
            (Meaning::Symbol(..) | Meaning::Definition(_), _) => {
                self.error(span, format!("expected an element, but `{}` is a predicate", name.text))
            }
            (Meaning::Broken, _) => None,
            (Meaning::Nothing, Some([inner])) if name.text == "abs" => {
                Some((Term::Abs(Box::new(self.integer_term(inner)?), span), Type::Of(self.vocabulary.integers.clone())))
            }
            // The name may be an element of a type whose declaration is broken.
            (Meaning::Nothing, None)
                if self.vocabulary.doubtful.iter().any(|name| name.starts_with(char::is_uppercase)) =>
            {
                None
            }
            (Meaning::Nothing, _) => self.undeclared(name, Wanted::Term),
        }
    }

    pub fn check_arity(&mut self, name: &Name, wanted: usize, found: usize, span: Span) -> Option<()> {
        if wanted == found {
            return Some(());
        }
        self.error(span, format!("`{}` takes {}, but is given {found}", name.text, counted(wanted, "argument")))
    }

    pub fn arguments(&mut self, name: &Name, sort: &Sort, args: &[Expr], span: Span) -> Option<Vec<Term>> {
        self.check_arity(name, sort.len(), args.len(), span)?;
        let terms: Vec<Option<Term>> = args.iter().zip(sort).map(|(arg, domain)| self.term_in(arg, domain)).collect();
        terms.into_iter().collect()
    }

    /// A term that fits where an element of `wanted` is expected.
    pub fn term_in(&mut self, expr: &Expr, wanted: &Arc<Domain>) -> Option<Term> {
        let (term, ty) = self.term(expr)?;
        match ty {
            Type::Literal(value) if !wanted.contains(value, self.vocabulary.universe) => {
                self.vocabulary.fail(self.vocabulary.not_in_type(value, wanted, expr.span))
            }
            Type::Of(found) if !self.fits(&found, wanted) => {
                let wanted = if Arc::ptr_eq(wanted, &self.vocabulary.integers) {
                    "an integer".to_owned()
                } else {
                    format!("an element of `{}`", wanted.name)
                };
                self.error(expr.span, format!("expected {wanted}, but this has type `{}`", found.name))
            }
            _ => Some(term),
        }
    }

    pub fn fits(&self, found: &Domain, wanted: &Domain) -> bool {
        // A type that the data has left empty must not make the specification ill-typed.
        wanted.is_empty()
            || (found.integers().is_some() && wanted.integers().is_some())
            || found.is_subset(wanted, self.vocabulary.universe)
    }

    fn is_integer(&self, ty: &Type) -> bool {
        match ty {
            Type::Of(domain) => domain.integers().is_some(),
            Type::Literal(value) | Type::Const(value) => self.vocabulary.universe.as_integer(*value).is_some(),
        }
    }

    fn describe(&self, ty: &Type) -> String {
        match ty {
            Type::Of(domain) => format!("an element of `{}`", domain.name),
            Type::Literal(value) | Type::Const(value) => format!("`{}`", self.vocabulary.universe.literal(*value)),
        }
    }

    pub fn integer_term(&mut self, expr: &Expr) -> Option<Term> {
        let (term, ty) = self.term(expr)?;
        if self.is_integer(&ty) {
            Some(term)
        } else {
            self.error(expr.span, format!("expected an integer, but this is {}", self.describe(&ty)))
        }
    }

    pub fn compare_terms(&mut self, comparison: Comparison, sides: &[Expr; 2], span: Span) -> Option<Formula> {
        let (left, right) = (self.term(&sides[0]), self.term(&sides[1]));
        let ((left, left_type), (right, right_type)) = (left?, right?);
        if self.is_integer(&left_type) && self.is_integer(&right_type) {
            return Some(Formula::compare(comparison, left, right));
        }
        for (literal, other, side) in [(&left_type, &right_type, &sides[0]), (&right_type, &left_type, &sides[1])] {
            if let (Type::Literal(value), Type::Of(domain)) = (literal, other) {
                self.expect_beside(*value, domain, side.span)?;
            }
        }
        let refusal = |why: &str| {
            let (left, right) = (self.describe(&left_type), self.describe(&right_type));
            Diagnostic::at(span, format!("cannot compare {left} with {right}: {why}"))
        };
        let error = match comparison {
            Comparison::Equal | Comparison::Unequal if self.can_be_equal(&left_type, &right_type) => {
                return Some(Formula::compare(comparison, left, right));
            }
            Comparison::Equal | Comparison::Unequal => refusal("their types have no element in common"),
            Comparison::Less | Comparison::AtMost => match self.vocabulary.order_between(&left_type, &right_type) {
                Order::Of(domain) => {
                    let rank = |term: Term| Term::Rank(domain.clone(), Box::new(term));
                    return Some(Formula::compare(comparison, rank(left), rank(right)));
                }
                Order::Ambiguous([one, other]) => {
                    refusal(&format!("`{}` and `{}` order their elements differently", one.name, other.name))
                        .help("list the elements that they share in one order, or compare within one type")
                }
                Order::None => refusal("no one type orders both"),
            },
        };
        self.vocabulary.fail(error)
    }

    /// An element that is written beside a term must be of its type.
    fn expect_beside(&mut self, value: Value, domain: &Arc<Domain>, span: Span) -> Option<()> {
        let vocabulary = &mut *self.vocabulary;
        if Arc::ptr_eq(domain, &vocabulary.integers)
            || domain.contains(value, vocabulary.universe)
            || vocabulary.surroundings(domain).contains(value, vocabulary.universe)
        {
            return Some(());
        }
        vocabulary.fail(vocabulary.not_in_type(value, &vocabulary.surroundings(domain), span))
    }

    fn can_be_equal(&self, left: &Type, right: &Type) -> bool {
        let (vocabulary, universe) = (&*self.vocabulary, self.vocabulary.universe);
        match (left, right) {
            (Type::Of(a), Type::Of(b)) => {
                a.is_empty()
                    || b.is_empty()
                    || a.meets(b, universe)
                    || vocabulary.surroundings(a).meets(&vocabulary.surroundings(b), universe)
            }
            (Type::Of(_), Type::Const(_)) | (Type::Const(_), Type::Of(_)) => true,
            (Type::Of(domain), Type::Literal(_)) | (Type::Literal(_), Type::Of(domain)) => {
                !Arc::ptr_eq(domain, &vocabulary.integers)
            }
            (Type::Literal(a) | Type::Const(a), Type::Literal(b) | Type::Const(b)) => {
                vocabulary.type_with(&[*a, *b]).is_some()
            }
        }
    }
}
