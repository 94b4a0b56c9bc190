//! Checks terms.

use std::sync::Arc;

use super::binders::{Bound, Collected, Within};
use super::named::Named;
use super::relations::Expected;
use super::scope::{Checker, Meaning, Wanted};
use super::sets::type_of_values;
use super::vocabulary::counted;
use super::{Formula, Scope, Signature, SymbolRef, Term, TypedVariable};
use crate::data::{Domain, Operator, Sort, Value};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Binder, Binding, Expr, Kind, Name};

#[derive(Clone)]
pub enum Type {
    Of(Arc<Domain>),
    /// An element as it is written. It must be in the expected type.
    Literal(Value),
    /// A `const`, which makes its atom false where it is outside the expected type.
    Const(Value),
}

impl Type {
    /// Present for a decimal.
    pub fn places(&self) -> Option<u32> {
        if let Type::Of(domain) = self { domain.places } else { None }
    }
}

fn literal(value: Value) -> (Term, Type) {
    (Term::Const(value), Type::Literal(value))
}

impl Checker<'_, '_> {
    pub fn term(&mut self, expr: &Expr) -> Option<(Term, Type)> {
        let (universe, span) = (self.vocabulary.universe, expr.span);
        let count = match &expr.kind {
            Kind::Integer(integer) => return Some(literal(universe.integer(*integer))),
            Kind::Text(text) => return Some(self.mentioned(universe.element(text))),
            Kind::Decimal(decimal) => return self.decimal(*decimal, span),
            Kind::Name(name) => return self.application(name, None, span),
            Kind::Apply(name, args) => return self.application(name, Some(args), span),
            Kind::Arithmetic(operator, sides) => return self.arithmetic(*operator, sides, span),
            Kind::If(parts) => return self.conditional_term(parts, span),
            Kind::Extreme(operator, binding) => return self.extreme(*operator, binding, span),
            Kind::Sum(binding) => return self.sum(binding, span),
            Kind::Count(binding) => {
                Term::Sum(self.first_order(binding, span, |checker| checker.collected_condition(binding))?)
            }
            Kind::Size(set) => self.size(set, span)?,
            Kind::Set(_) | Kind::Comprehension(_) | Kind::SetOperation(..) => {
                let help = "a set is named as in `define S := {1; 2}.`, and its size is `|S|`";
                return self.error_with_help(span, "expected an element, found a set", help);
            }
            Kind::Tuple(_) => return self.error(span, "expected an element, found a tuple"),
            _ => {
                return self.error_with_help(
                    span,
                    "expected an element, found a formula",
                    "as a number, it is `if F then 1 else 0`",
                );
            }
        };
        Some((count, self.computed_type([])))
    }

    fn mentioned(&mut self, element: Value) -> (Term, Type) {
        self.vocabulary.mentioned.insert(element);
        literal(element)
    }

    fn sum(&mut self, binding: &Binding, span: Span) -> Option<(Term, Type)> {
        let mut types = Vec::new();
        let only = match binding.binders.iter().flat_map(Binder::names).collect::<Vec<&Name>>()[..] {
            [name] if name.text != "_" => Some(Expr::new(Kind::Name(name.clone()), name.span)),
            _ => None,
        };
        let scope = self.first_order(binding, span, |checker| {
            let Some(weight) = binding.body.as_ref().or(only.as_ref()) else {
                return checker.error(span, "a sum needs `:` and the term to add up");
            };
            let (weight, ty) = checker.number(weight)?;
            types.push(ty);
            Some(Collected::Weight(weight))
        })?;
        Some((Term::Sum(scope), self.computed_type(&types)))
    }

    /// A `const` or an element.
    fn value(&mut self, name: &Name) -> Option<(Term, Type)> {
        match self.vocabulary.consts.get(&name.text) {
            Some(&value) if self.vocabulary.decimal_consts.contains(&name.text) => {
                self.decimal(self.vocabulary.as_decimal(value).expect("it is a decimal"), name.span)
            }
            Some(&value) => Some((Term::Const(value), Type::Const(value))),
            None => Some(self.mentioned(self.vocabulary.universe.name(&name.text))),
        }
    }

    fn application(&mut self, name: &Name, args: Option<&[Expr]>, span: Span) -> Option<(Term, Type)> {
        let meaning = self.meaning(name);
        let is_constant = matches!(&meaning, Meaning::Symbol(_, signature) if signature.is_constant());
        if args.is_none() && !is_constant && !self.is_local(&name.text) && self.vocabulary.is_value(name) {
            return self.value(name);
        }
        match (meaning, args) {
            (Meaning::Variable(var), None) => Some((var.term(), Type::Of(var.domain))),
            (Meaning::Variable(_), Some(_)) => {
                self.error(name.span, format!("`{}` is a variable, and takes no arguments", name.text))
            }
            (Meaning::Symbol(symbol, signature @ Signature { result: Some(_), .. }), _) => {
                let args = self.arguments(name, &signature.sort, args.unwrap_or_default(), span)?;
                let result = signature.result.as_ref().expect("it is a function");
                Some((
                    Term::applied(symbol, &signature, args),
                    Type::Of(result.proper.as_ref().unwrap_or(result).clone()),
                ))
            }
            (Meaning::Definition(number), _) if self.vocabulary.headings[number].named == Named::Term => {
                let definition = &self.vocabulary.theory.definitions[number];
                let (parameters, result) = (definition.parameters.clone(), definition.result.clone()?);
                let call = Formula::call(number, self.passed(name, &parameters, args.unwrap_or_default(), span)?, span);
                Some((Term::Value(Box::new(call)), Type::Of(result)))
            }
            (Meaning::Symbol(..) | Meaning::Definition(_), _) => {
                self.error(span, format!("expected an element, but `{}` is a predicate", name.text))
            }
            (Meaning::Broken, _) => None,
            (Meaning::Nothing, Some(args)) => self.built_in(name, args, span),
            // The name may be an element of a type whose declaration is broken.
            (Meaning::Nothing, None) if self.vocabulary.has_broken_type() => None,
            (Meaning::Nothing, None) if self.vocabulary.awaits_elements() => Some(self.awaited_element(name)),
            (Meaning::Nothing, None) => self.undeclared(name, Wanted::Term),
        }
    }

    /// Among bound variables, it is as likely to be a slip for one of those.
    fn awaited_element(&mut self, name: &Name) -> (Term, Type) {
        if !self.locals.is_empty() {
            let doubt = format!("`{}` is not bound or declared, so the data must have it as an element", name.text);
            self.vocabulary.report(Diagnostic::at(name.span, doubt).warning().help("in quotes, it draws no warning"));
        }
        self.mentioned(self.vocabulary.universe.name(&name.text))
    }

    fn built_in(&mut self, name: &Name, args: &[Expr], span: Span) -> Option<(Term, Type)> {
        let operator = if name.text == "min" { Operator::Min } else { Operator::Max };
        match (name.text.as_str(), args) {
            ("abs", [inner]) => {
                let (inner, ty) = self.number(inner)?;
                Some((Term::Abs(Box::new(inner), span), self.computed_type([&ty])))
            }
            ("count", [set]) => Some((self.size(set, span)?, self.computed_type([]))),
            ("sum", [set]) => {
                let (var, condition) = self.element_of(set)?;
                let (weight, ty) = (var.term(), Type::Of(var.domain.clone()));
                if !self.is_number(&ty) {
                    let help = "a term is added up as in `sum{x in S : weight(x)}`";
                    return self.error_with_help(set.span, "expected a set of numbers", help);
                }
                Some((Term::Sum(Scope::new(vec![var], condition, Some(weight), span)), self.computed_type([&ty])))
            }
            ("min" | "max", [set]) => {
                let (var, condition) = self.element_of(set)?;
                let (bound, body) = (vec![Bound::Element(var.clone())], (var.term(), Type::Of(var.domain.clone())));
                self.extreme_of(operator, Within { bound, condition, body }, span)
            }
            ("min" | "max", [first, others @ ..]) if others.len() < self.vocabulary.limits.nesting => {
                let first = self.term(first);
                others.iter().fold(first, |so_far, other| {
                    let other = self.term(other);
                    self.extreme_of_two(operator, [so_far?, other?], span)
                })
            }
            _ => self.undeclared(name, Wanted::Term),
        }
    }

    /// A variable, and the formula which says that it is in the set.
    fn element_of(&mut self, set: &Expr) -> Option<(TypedVariable, Formula)> {
        let relation = self.relation(set, Expected::Arity(1))?;
        let (vars, condition) = self.tuples_of(&relation);
        let [var] = vars.as_slice() else { return self.error(set.span, "expected a set of single elements") };
        Some((var.clone(), condition))
    }

    /// Whether it is sure to have a value.
    pub fn is_total(&self, term: &Term) -> bool {
        let Term::Apply(symbol, args) = term else { return matches!(term, Term::Const(_) | Term::Var(..)) };
        let signature = match symbol {
            SymbolRef::Global(number) => &self.vocabulary.theory.symbols[*number].signature,
            SymbolRef::Local(slot) => &self.signatures[slot],
        };
        args.iter()
            .zip(&signature.sort)
            .all(|(arg, domain)| matches!(arg, Term::Var(_, own) if own.is_subset(domain, self.vocabulary.universe)))
    }

    pub fn domain_of(&self, ty: &Type) -> Arc<Domain> {
        match ty {
            Type::Of(domain) => domain.clone(),
            Type::Literal(value) | Type::Const(value) => type_of_values(vec![*value], self.vocabulary.universe),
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
        let is_number = self.is_number(&ty);
        let is_written = matches!(expr.kind, Kind::Decimal(_)) || matches!(ty, Type::Literal(_));
        let (term, ty) = match wanted.places {
            Some(_) if is_number => (self.scaled((term, ty), wanted.places, expr.span), Type::Of(wanted.clone())),
            _ => (term, ty),
        };
        let may_be_outside =
            !is_written || self.vocabulary.may_grow(wanted) || (is_number && self.vocabulary.is_occurring(wanted));
        match (&term, &ty) {
            (Term::Const(value), _)
                if !may_be_outside
                    && ty.places() == wanted.places
                    && !wanted.contains(*value, self.vocabulary.universe) =>
            {
                self.vocabulary.fail(self.vocabulary.not_in_type(*value, wanted, expr.span))
            }
            (_, Type::Of(found)) if !self.fits(found, wanted) => {
                let wanted = if Arc::ptr_eq(wanted, &self.vocabulary.integers) {
                    "an integer".to_owned()
                } else {
                    format!("an element of `{}`", wanted.name)
                };
                self.error(expr.span, format!("expected {wanted}, but this has type `{}`", found.name))
            }
            (_, Type::Literal(_) | Type::Const(_)) if wanted.places.is_some() => {
                self.error(expr.span, format!("expected a number, but this is {}", self.describe(&ty)))
            }
            _ => Some(term),
        }
    }

    /// A term that may or may not be an element of `column`.
    pub fn beside_column(&mut self, (term, ty): (Term, Type), column: &Arc<Domain>, span: Span) -> Option<Term> {
        if self.is_number(&ty) && column.places.is_some() {
            return Some(self.scaled((term, ty), column.places, span));
        }
        if self.can_meet(&self.domain_of(&ty), column) {
            return Some(term);
        }
        self.error(span, format!("expected an element of `{}`, but this is {}", column.name, self.describe(&ty)))
    }

    pub fn fits(&self, found: &Domain, wanted: &Domain) -> bool {
        let is_within = (found.integers().is_some() && wanted.integers().is_some())
            || found.is_subset(wanted, self.vocabulary.universe);
        // A type that the data has left empty must not make the specification ill-typed.
        wanted.is_empty()
            || found.is_empty()
            || self.vocabulary.may_grow(wanted)
            || (found.places == wanted.places && is_within)
    }

    /// Whether it makes sense to ask if an element of the one is in the other.
    pub fn can_meet(&self, one: &Arc<Domain>, other: &Arc<Domain>) -> bool {
        self.fits(one, other)
            || (one.places == other.places && self.can_be_equal(&Type::Of(one.clone()), &Type::Of(other.clone())))
    }

    pub fn describe(&self, ty: &Type) -> String {
        match ty {
            Type::Of(domain) if domain.places.is_some() => "a decimal".to_owned(),
            Type::Of(domain) => format!("an element of `{}`", domain.name),
            Type::Literal(value) | Type::Const(value) => format!("`{}`", self.vocabulary.universe.literal(*value)),
        }
    }
}
