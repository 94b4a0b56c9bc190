//! Checks the binders of quantifiers, comprehensions and aggregates.

use std::sync::Arc;

use super::members::TypedRelation;
use super::relations::Expected;
use super::scope::{Checker, Local, Meaning};
use super::terms::Type;
use super::vocabulary::counted;
use super::{Formula, Parameter, Scope, SecondOrder, Signature, SymbolRef, Term, TypedVariable};
use crate::connectives::Quantifier;
use crate::data::{Comparison, Domain, Slot};
use crate::source::Span;
use crate::syntax::ast::{Binder, Binding, Expr, Name, TypeExpr, TypedNames};

pub enum Bound {
    Element(TypedVariable),
    Symbol { name: Name, slot: Slot, signature: Signature },
}

/// Checked binders, with what stands in their scope.
pub struct Within<T> {
    pub bound: Vec<Bound>,
    /// What `in` and `where` require.
    pub condition: Formula,
    pub body: T,
}

impl<T> Within<T> {
    /// Nothing if it binds a relation or function.
    pub fn elements(&self) -> Option<Vec<TypedVariable>> {
        self.bound.iter().map(|one| if let Bound::Element(var) = one { Some(var.clone()) } else { None }).collect()
    }
}

/// What follows the binders of a comprehension or an aggregate.
pub enum Collected {
    Condition(Formula),
    Weight(Term),
}

/// One list of binders, as far as it has been read.
struct List {
    /// The number of locals outside it.
    outer: usize,
    bound: Vec<Bound>,
}

pub fn quantify(quantifier: Quantifier, bound: Vec<Bound>, mut formula: Formula, span: Span) -> Formula {
    let mut vars = Vec::new();
    for one in bound.into_iter().rev() {
        match one {
            Bound::Element(var) => vars.insert(0, var),
            Bound::Symbol { name, slot, signature } => {
                let body = Formula::quantified(quantifier, std::mem::take(&mut vars), formula, span);
                formula =
                    Formula::SecondOrder(quantifier, SecondOrder::new(name.text, slot, signature, body, name.span));
            }
        }
    }
    Formula::quantified(quantifier, vars, formula, span)
}

impl Checker<'_, '_> {
    /// Checks `body` with the binders in scope.
    pub fn within<T>(&mut self, binding: &Binding, body: impl FnOnce(&mut Self) -> Option<T>) -> Option<Within<T>> {
        let (mut list, mut conditions) = (List { outer: self.locals.len(), bound: Vec::new() }, Vec::new());
        for binder in &binding.binders {
            let condition = self.bind_all(binder, &mut list);
            if condition.is_none() {
                for name in binder.names() {
                    self.bind(name, Local::Broken, self.locals.len());
                }
            }
            conditions.push(condition);
        }
        if let Some(guard) = &binding.guard {
            conditions.push(self.formula(guard));
        }
        let body = body(self);
        self.locals.truncate(list.outer);
        let condition = Formula::all(conditions.into_iter().collect::<Option<Vec<Formula>>>()?);
        Some(Within { bound: list.bound, condition, body: body? })
    }

    fn bind_all(&mut self, binder: &Binder, list: &mut List) -> Option<Formula> {
        match binder {
            Binder::Typed(typed) => self.bind_typed(typed, list),
            Binder::Members { patterns, is_tuple, relation } => self.bind_members(patterns, *is_tuple, relation, list),
            Binder::Bounded { names, comparison, is_above, relation } => {
                self.bind_bounded(names, (*comparison, *is_above), relation, list)
            }
        }
    }

    fn bind_element(&mut self, name: &Name, domain: &Arc<Domain>, list: &mut List) -> Term {
        let slot = self.bind(name, Local::Typed(Parameter::Element(domain.clone())), list.outer);
        let var = TypedVariable { name: name.text.clone(), slot, domain: domain.clone() };
        list.bound.push(Bound::Element(var.clone()));
        var.term()
    }

    fn bind_symbol(&mut self, name: &Name, signature: &Signature, list: &mut List) -> Slot {
        let slot = self.bind(name, Local::Typed(Parameter::Symbol(signature.clone())), list.outer);
        list.bound.push(Bound::Symbol { name: name.clone(), slot, signature: signature.clone() });
        slot
    }

    /// The variable of this name that the list has bound already, and with which it joins.
    fn earlier(&self, name: &Name, list: &List) -> Option<TypedVariable> {
        let Meaning::Variable(var) = self.meaning(name) else { return None };
        let is_own = list.bound.iter().any(|one| matches!(one, Bound::Element(own) if own.slot == var.slot));
        (is_own && name.text != "_").then_some(var)
    }

    fn bind_typed(&mut self, typed: &TypedNames, list: &mut List) -> Option<Formula> {
        let (None, Some(ty), false) = (&typed.columns, &typed.result, typed.is_partial) else {
            let signature = self.vocabulary.signature(typed, super::vocabulary::Vocabulary::domain)?;
            for name in &typed.names {
                self.bind_symbol(name, &signature, list);
            }
            return Some(Formula::TRUE);
        };
        let (domain, set) = match ty {
            TypeExpr::Set(set) if set.mentions(&|name| self.is_local(name)) || self.vocabulary.is_computed(set) => {
                let set = self.relation(set, Expected::Arity(1))?;
                (set.sort[0].clone(), Some(set))
            }
            _ => (self.vocabulary.domain(ty)?, None),
        };
        let (universe, mut conditions) = (self.vocabulary.universe, Vec::new());
        let earlier: Vec<Option<TypedVariable>> = typed.names.iter().map(|name| self.earlier(name, list)).collect();
        for (name, earlier) in typed.names.iter().zip(earlier) {
            let term = match earlier {
                Some(var) => {
                    let term = self.joined(name, var, &domain)?;
                    conditions
                        .push(self.whole_type(domain.clone(), name.span).holds_within(vec![term.clone()], universe));
                    term
                }
                None => self.bind_element(name, &domain, list),
            };
            conditions.extend(set.as_ref().map(|set| set.holds_within(vec![term], universe)));
        }
        Some(Formula::all(conditions))
    }

    fn joined(&mut self, name: &Name, var: TypedVariable, column: &Arc<Domain>) -> Option<Term> {
        self.beside_column((var.term(), Type::Of(var.domain)), column, name.span)
    }

    fn bind_members(&mut self, patterns: &[Expr], is_tuple: bool, text: &Expr, list: &mut List) -> Option<Formula> {
        let width = if is_tuple { patterns.len() } else { 1 };
        let relation = self.relation_or_graph(text, Expected::Arity(width))?;
        if relation.sort.len() != width {
            let (columns, variables) = (counted(relation.sort.len(), "column"), counted(width, "variable"));
            let message = format!("this relation has {columns}, but is matched with {variables}");
            return self.error_with_help(text.span, message, "write a tuple as `(x, y) in R`");
        }
        let mut members = Vec::new();
        for tuple in patterns.chunks(width) {
            let mut terms = Vec::new();
            for (pattern, domain) in tuple.iter().zip(&relation.sort) {
                terms.push(match pattern.as_name().map(|name| (name, self.earlier(name, list))) {
                    None => self.member_term(pattern, text, &relation, domain)?,
                    Some((name, Some(var))) => self.joined(name, var, domain)?,
                    Some((name, None)) => {
                        self.warn_if_hiding(name, patterns, is_tuple, text);
                        self.bind_element(name, domain, list)
                    }
                });
            }
            members.push(relation.holds_for(terms, self.vocabulary.universe));
        }
        Some(Formula::all(members))
    }

    fn bind_bounded(
        &mut self,
        names: &[Name],
        (comparison, is_above): (Comparison, bool),
        text: &Expr,
        list: &mut List,
    ) -> Option<Formula> {
        if self.readings(text).term && !self.readings(text).relation {
            let help = "an element needs a type, as in `k :: {0..9} where k < n`";
            return self.error_with_help(text.span, "expected a relation, whose subsets or supersets are meant", help);
        }
        let limit = self.relation(text, Expected::Any)?;
        let sort = self.sort_around(&limit, is_above, text.span)?;
        self.vocabulary.note_occurring(&sort);
        let mut conditions = Vec::new();
        for name in names {
            let slot = self.bind_symbol(name, &Signature::relation(&sort), list);
            let (own, span) =
                (TypedRelation::of_symbol(SymbolRef::Local(slot), &sort, name.span), name.span.to(text.span));
            let [inner, outer] = if is_above { [&limit, &own] } else { [&own, &limit] };
            conditions.push(self.inclusion(comparison, inner, outer, span));
        }
        Some(Formula::all(conditions))
    }

    pub fn quantified(&mut self, quantifier: Quantifier, binding: &Binding, span: Span) -> Option<Formula> {
        let Within { bound, condition, body } =
            self.within(binding, |checker| checker.formula(binding.body.as_ref()?))?;
        let formula = Formula::junction(quantifier.guard_connective(), [condition.under(quantifier.goal()), body]);
        Some(quantify(quantifier, bound, formula, span))
    }

    /// The body of a comprehension or a count, which may be left out.
    pub fn collected_condition(&mut self, binding: &Binding) -> Option<Collected> {
        binding.body.as_ref().map_or(Some(Formula::TRUE), |body| self.formula(body)).map(Collected::Condition)
    }

    /// The scope of a comprehension, a count or a sum.
    pub fn first_order(
        &mut self,
        binding: &Binding,
        span: Span,
        body: impl FnOnce(&mut Self) -> Option<Collected>,
    ) -> Option<Box<Scope>> {
        let Within { bound, condition, body } = self.within(binding, body)?;
        let element = |one: Bound| match one {
            Bound::Element(var) => Some(var),
            Bound::Symbol { name, .. } => {
                self.error(name.span, "only elements can be collected, counted or summed over")
            }
        };
        let vars = bound.into_iter().map(element).collect::<Option<_>>()?;
        Some(match body {
            Collected::Condition(body) => Scope::new(vars, Formula::all([condition, body]), None, span),
            Collected::Weight(weight) => Scope::new(vars, condition, Some(weight), span),
        })
    }
}
