//! Checks formulas, and puts them in negation normal form as it goes.

use super::scope::{Checker, Meaning, Wanted};
use super::{Argument, Formula, Parameter, Signature};
use crate::connectives::Quantifier;
use crate::data::Comparison;
use crate::source::Span;
use crate::syntax::ast::{Expr, Kind, Name};

/// What one side of a comparison can be read as. A name may allow several readings.
#[derive(Clone, Copy, Default)]
struct Readings {
    term: bool,
    relation: bool,
    function: bool,
    formula: bool,
    is_broken: bool,
}

impl Checker<'_, '_> {
    pub fn formula(&mut self, expr: &Expr) -> Option<Formula> {
        match &expr.kind {
            Kind::Truth(value) => Some(Formula::constant(*value)),
            Kind::Name(name) => self.atom(name, &[], expr.span),
            Kind::Apply(name, args) => self.atom(name, args, expr.span),
            Kind::Not(inner) => self.formula(inner).map(|inner| !inner),
            Kind::Junction(connective, parts) => Some(Formula::junction(*connective, self.formulas(parts)?)),
            Kind::Implies(sides) => {
                let mut parts = self.formulas(sides.as_slice())?;
                parts[0].negate();
                Some(Formula::any(parts))
            }
            Kind::Iff(sides) => Some(Formula::Iff(self.formulas(sides.as_slice())?.try_into().ok()?)),
            Kind::Compare(comparison, sides) => self.comparison(*comparison, sides, expr.span),
            Kind::Member(sides) => self.membership(&sides[0], &sides[1]),
            Kind::Quantified(quantifier, binding) => self.quantified(*quantifier, binding, expr.span),
            Kind::Set(_) | Kind::Comprehension(_) => self.error(expr.span, "expected a formula, found a set"),
            _ => self.error(expr.span, "expected a formula, found a term"),
        }
    }

    /// Checks all, so that an error in one does not hide another.
    fn formulas(&mut self, exprs: &[Expr]) -> Option<Vec<Formula>> {
        exprs.iter().map(|expr| self.formula(expr)).collect::<Vec<Option<Formula>>>().into_iter().collect()
    }

    fn atom(&mut self, name: &Name, args: &[Expr], span: Span) -> Option<Formula> {
        match self.meaning(&name.text) {
            Meaning::Symbol(symbol, Signature { sort, result: None }) => {
                Some(Formula::atom(symbol, self.arguments(name, &sort, args, span)?, span))
            }
            Meaning::Symbol(..) => self.error_with_help(
                span,
                format!("expected a formula, but `{}` is a function", name.text),
                "compare its result with `=`",
            ),
            Meaning::Variable(_) => {
                self.error(span, format!("expected a formula, but `{}` stands for an element", name.text))
            }
            Meaning::Definition(number) => {
                let parameters = self.vocabulary.theory.definitions[number].parameters.clone();
                self.check_arity(name, parameters.len(), args.len(), span)?;
                let args: Vec<Option<Argument>> =
                    args.iter().zip(&parameters).map(|(arg, parameter)| self.argument(arg, parameter)).collect();
                Some(Formula::call(number, args.into_iter().collect::<Option<_>>()?, span))
            }
            Meaning::Broken => None,
            Meaning::Nothing => self.undeclared(name, Wanted::Predicate),
        }
    }

    fn argument(&mut self, arg: &Expr, parameter: &Parameter) -> Option<Argument> {
        match parameter {
            Parameter::Element(domain) => self.term_in(arg, domain).map(Argument::Element),
            Parameter::Symbol(Signature { sort, result: None }) => self.relation_argument(arg, sort),
            Parameter::Symbol(wanted) => {
                let (symbol, found) = self.function(arg)?;
                let results_fit = found
                    .result
                    .iter()
                    .zip(&wanted.result)
                    .all(|(found, wanted)| found.is_subset(wanted, self.vocabulary.universe));
                if !results_fit || !self.is_same_sort(&found.sort, &wanted.sort) {
                    return self.error(
                        arg.span,
                        format!("expected a function of sort `{wanted}`, but this has sort `{found}`"),
                    );
                }
                Some(Argument::Symbol(symbol))
            }
        }
    }

    fn function(&mut self, expr: &Expr) -> Option<(super::SymbolRef, Signature)> {
        let Kind::Name(name) = &expr.kind else { return self.error(expr.span, "expected the name of a function") };
        match self.meaning(&name.text) {
            Meaning::Symbol(symbol, signature) if signature.result.is_some() => Some((symbol, signature)),
            Meaning::Broken => None,
            Meaning::Nothing => self.undeclared(name, Wanted::Term),
            _ => self.error(expr.span, format!("expected a function, but `{}` is none", name.text)),
        }
    }

    fn readings(&self, expr: &Expr) -> Readings {
        let none = Readings::default();
        let (name, is_bare) = match &expr.kind {
            Kind::Name(name) => (&name.text, true),
            Kind::Apply(name, _) => (&name.text, false),
            Kind::Set(_) | Kind::Comprehension(_) => return Readings { relation: true, ..none },
            Kind::Integer(_)
            | Kind::Text(_)
            | Kind::Arithmetic(..)
            | Kind::Count(_)
            | Kind::Sum(_)
            | Kind::Tuple(_) => return Readings { term: true, ..none },
            _ => return Readings { formula: true, ..none },
        };
        let term = is_bare
            && !self.is_local(name)
            && (self.vocabulary.consts.contains_key(name) || self.vocabulary.element(name).is_some());
        let predicate =
            |arity: usize| Readings { term, relation: is_bare && arity > 0, formula: !is_bare || arity == 0, ..none };
        match self.meaning(name) {
            Meaning::Symbol(_, Signature { sort, result: None }) => predicate(sort.len()),
            Meaning::Definition(number) => predicate(self.vocabulary.theory.definitions[number].parameters.len()),
            Meaning::Symbol(_, Signature { sort, .. }) if is_bare && !sort.is_empty() => {
                Readings { term, function: true, ..none }
            }
            Meaning::Broken => Readings { is_broken: true, ..none },
            Meaning::Nothing if !term && is_bare => none,
            _ => Readings { term: true, ..none },
        }
    }

    fn comparison(&mut self, comparison: Comparison, sides: &[Expr; 2], span: Span) -> Option<Formula> {
        let [left, right] = [self.readings(&sides[0]), self.readings(&sides[1])];
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::Unequal);
        let signed = |formula: Formula| if comparison == Comparison::Unequal { !formula } else { formula };
        let are_terms = left.term && right.term;
        if left.is_broken || right.is_broken {
            None
        } else if (left.relation && right.relation)
            || (!are_terms && (left.relation && !left.term || right.relation && !right.term))
        {
            self.compare_relations(comparison, sides, span)
        } else if (left.function && right.function)
            || (!are_terms && (left.function && !left.term || right.function && !right.term))
        {
            if !is_equality {
                return self.error(span, "functions can only be compared by `=` and `!=`");
            }
            self.equal_functions(sides, span).map(signed)
        } else if !are_terms && (left.formula && !left.term || right.formula && !right.term) {
            let are_propositions = sides.iter().all(|side| matches!(side.kind, Kind::Name(_) | Kind::Truth(_)));
            match comparison {
                _ if is_equality && are_propositions => {
                    Some(signed(Formula::Iff(self.formulas(sides)?.try_into().ok()?)))
                }
                _ if !left.formula || !right.formula => self.compare_terms(comparison, sides, span),
                _ if is_equality => self.error_with_help(
                    span,
                    "formulas cannot be compared by `=` or `!=`",
                    "\"if and only if\" is `<=>`",
                ),
                _ => self.error_with_help(
                    span,
                    "formulas have no order",
                    "\"is implied by\" is `<==`, and \"implies\" is `=>`",
                ),
            }
        } else {
            self.compare_terms(comparison, sides, span)
        }
    }

    fn equal_functions(&mut self, sides: &[Expr; 2], span: Span) -> Option<Formula> {
        let (left, right) = (self.function(&sides[0]), self.function(&sides[1]));
        let ((left, signature), (right, other)) = (left?, right?);
        let results_meet = signature
            .result
            .iter()
            .zip(&other.result)
            .all(|(a, b)| self.fits(a, b) || a.meets(b, self.vocabulary.universe));
        if !results_meet || !self.is_same_sort(&signature.sort, &other.sort) {
            return self
                .error(span, format!("cannot compare a function of sort `{signature}` with one of sort `{other}`"));
        }
        let vars = self.fresh_variables(&signature.sort);
        let apply = |symbol: super::SymbolRef| super::Term::Apply(symbol, vars.iter().map(|var| var.term()).collect());
        let agree = Formula::compare(Comparison::Equal, apply(left), apply(right));
        Some(Formula::quantified(Quantifier::Forall, vars, agree, span))
    }
}
