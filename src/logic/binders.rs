//! Checks the binders of quantifiers, comprehensions and aggregates.

use super::relations::Expected;
use super::scope::{Checker, Local};
use super::vocabulary::counted;
use super::{Formula, Parameter, Scope, SecondOrder, Signature, Term, TypedVariable};
use crate::connectives::Quantifier;
use crate::data::Slot;
use crate::source::Span;
use crate::syntax::ast::{Binder, Binding, Name};

enum Bound {
    Element(TypedVariable),
    Symbol(Name, Slot, Signature),
}

/// Checked binders, with what stands in their scope.
struct Within<T> {
    bound: Vec<Bound>,
    /// What `in` and `where` require.
    condition: Formula,
    body: T,
}

/// What follows the binders of a comprehension or an aggregate.
pub enum Collected {
    Condition(Formula),
    Weight(Term),
}

impl Checker<'_, '_> {
    /// Checks `body` with the binders in scope.
    fn within<T>(&mut self, binding: &Binding, body: impl FnOnce(&mut Self) -> Option<T>) -> Option<Within<T>> {
        let outer = self.locals.len();
        let (mut bound, mut conditions) = (Vec::new(), Vec::new());
        for binder in &binding.binders {
            let before = self.locals.len();
            let condition = self.bind_all(binder, outer, &mut bound);
            if condition.is_none() && self.locals.len() == before {
                let (Binder::Members { names, .. } | Binder::Typed(crate::syntax::ast::TypedNames { names, .. })) =
                    binder;
                for name in names {
                    self.bind(name, Local::Broken, outer);
                }
            }
            conditions.push(condition);
        }
        if let Some(guard) = &binding.guard {
            conditions.push(self.formula(guard));
        }
        let body = body(self);
        self.locals.truncate(outer);
        let condition = Formula::all(conditions.into_iter().collect::<Option<Vec<Formula>>>()?);
        Some(Within { bound, condition, body: body? })
    }

    fn bind_all(&mut self, binder: &Binder, outer: usize, bound: &mut Vec<Bound>) -> Option<Formula> {
        let mut bind_element = |checker: &mut Self, name: &Name, domain: &std::sync::Arc<crate::data::Domain>| {
            let slot = checker.bind(name, Local::Typed(Parameter::Element(domain.clone())), outer);
            let var = TypedVariable { name: name.text.clone(), slot, domain: domain.clone() };
            bound.push(Bound::Element(var.clone()));
            var.term()
        };
        match binder {
            Binder::Typed(typed) => {
                let signature = self.vocabulary.signature(typed)?;
                if let (None, Some(domain)) = (&typed.columns, &signature.result) {
                    for name in &typed.names {
                        bind_element(self, name, domain);
                    }
                } else {
                    for name in &typed.names {
                        let slot = self.bind(name, Local::Typed(Parameter::Symbol(signature.clone())), outer);
                        bound.push(Bound::Symbol(name.clone(), slot, signature.clone()));
                    }
                }
                Some(Formula::TRUE)
            }
            Binder::Members { names, is_tuple, relation: text } => {
                let width = if *is_tuple { names.len() } else { 1 };
                let relation = self.relation(text, Expected::Arity(width))?;
                if relation.sort.len() != width {
                    let message = format!(
                        "this relation has {}, but is matched with {}",
                        counted(relation.sort.len(), "column"),
                        counted(width, "variable")
                    );
                    return self.error_with_help(text.span, message, "write a tuple as `(x, y) in R`");
                }
                let mut members = Vec::new();
                for names in names.chunks(width) {
                    let terms: Vec<Term> = names
                        .iter()
                        .zip(&relation.sort)
                        .map(|(name, domain)| bind_element(self, name, domain))
                        .collect();
                    members.push(relation.holds_for(terms));
                }
                Some(Formula::all(members))
            }
        }
    }

    pub fn quantified(&mut self, quantifier: Quantifier, binding: &Binding, span: Span) -> Option<Formula> {
        let Within { bound, condition, body } =
            self.within(binding, |checker| checker.formula(binding.body.as_ref()?))?;
        let mut formula = Formula::junction(quantifier.guard_connective(), [condition.under(quantifier.goal()), body]);
        let mut vars = Vec::new();
        for one in bound.into_iter().rev() {
            match one {
                Bound::Element(var) => vars.insert(0, var),
                Bound::Symbol(name, slot, signature) => {
                    let body = Formula::quantified(quantifier, std::mem::take(&mut vars), formula, span);
                    formula =
                        Formula::SecondOrder(quantifier, SecondOrder::new(name.text, slot, signature, body, name.span));
                }
            }
        }
        Some(Formula::quantified(quantifier, vars, formula, span))
    }

    /// The body of a comprehension or a count, which may be left out.
    pub fn collected_condition(&mut self, binding: &Binding) -> Option<Collected> {
        binding.body.as_ref().map_or(Some(Formula::TRUE), |body| self.formula(body)).map(Collected::Condition)
    }

    /// The scope of a comprehension or an aggregate.
    pub fn first_order(
        &mut self,
        binding: &Binding,
        span: Span,
        body: impl FnOnce(&mut Self) -> Option<Collected>,
    ) -> Option<Box<Scope>> {
        let Within { bound, condition, body } = self.within(binding, body)?;
        let element = |one: Bound| match one {
            Bound::Element(var) => Some(var),
            Bound::Symbol(name, ..) => self.error(name.span, "only elements can be collected, counted or summed over"),
        };
        let vars = bound.into_iter().map(element).collect::<Option<_>>()?;
        Some(match body {
            Collected::Condition(body) => Scope::new(vars, Formula::all([condition, body]), None, span),
            Collected::Weight(weight) => Scope::new(vars, condition, Some(weight), span),
        })
    }
}
