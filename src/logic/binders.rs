//! Checks the binders of quantifiers, comprehensions and aggregates.

use super::scope::{Checker, Local};
use super::vocabulary::counted;
use super::{Formula, Parameter, SecondOrder, Signature, Term, TypedVariable};
use crate::data::Slot;
use crate::source::Span;
use crate::syntax::ast::{Binder, Binding, Name};

enum Bound {
    Element(TypedVariable),
    Symbol(Name, Slot, Signature),
}

impl Checker<'_, '_> {
    /// Checks `body` with the binders in scope. Gives what they bind, their conditions and the checked body.
    fn within<T>(
        &mut self,
        binding: &Binding,
        body: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<(Vec<Bound>, Formula, T)> {
        let outer = self.locals.len();
        let (mut bound, mut conditions) = (Vec::new(), Vec::new());
        for binder in &binding.binders {
            let before = self.locals.len();
            let condition = self.bind_all(binder, outer, &mut bound);
            if condition.is_none() && self.locals.len() == before {
                let (Binder::Members { names, .. } | Binder::Typed(crate::syntax::ast::TypedNames { names, .. })) =
                    binder;
                names.iter().for_each(|name| _ = self.bind(name, Local::Broken, outer));
            }
            conditions.push(condition);
        }
        conditions.extend(binding.guard.iter().map(|guard| self.formula(guard)));
        let body = body(self);
        self.locals.truncate(outer);
        Some((bound, Formula::junction(true, conditions.into_iter().collect::<Option<Vec<Formula>>>()?), body?))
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
                    typed.names.iter().for_each(|name| _ = bind_element(self, name, domain));
                } else {
                    for name in &typed.names {
                        let slot = self.bind(name, Local::Typed(Parameter::Symbol(signature.clone())), outer);
                        bound.push(Bound::Symbol(name.clone(), slot, signature.clone()));
                    }
                }
                Some(Formula::constant(true))
            }
            Binder::Members { names, is_tuple, relation: text } => {
                let width = if *is_tuple { names.len() } else { 1 };
                let relation = self.relation(text, Err(width))?;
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
                Some(Formula::junction(true, members))
            }
        }
    }

    pub fn quantified(&mut self, is_universal: bool, binding: &Binding, span: Span) -> Option<Formula> {
        let (bound, condition, body) = self.within(binding, |checker| checker.formula(binding.body.as_ref()?))?;
        let mut formula = Formula::junction(!is_universal, [if is_universal { !condition } else { condition }, body]);
        let mut vars = Vec::new();
        for one in bound.into_iter().rev() {
            match one {
                Bound::Element(var) => vars.insert(0, var),
                Bound::Symbol(name, slot, signature) => {
                    let body = Formula::quantified(is_universal, std::mem::take(&mut vars), formula, span);
                    formula = Formula::SecondOrder(
                        is_universal,
                        SecondOrder::new(name.text, slot, signature, body, name.span),
                    );
                }
            }
        }
        Some(Formula::quantified(is_universal, vars, formula, span))
    }

    /// For a comprehension or an aggregate: its variables, its whole condition and any weight.
    pub fn first_order(
        &mut self,
        binding: &Binding,
        body: impl FnOnce(&mut Self) -> Option<(Formula, Option<Term>)>,
    ) -> Option<(Vec<TypedVariable>, Formula, Option<Term>)> {
        let (bound, condition, (body, weight)) = self.within(binding, body)?;
        let element = |one: Bound| match one {
            Bound::Element(var) => Some(var),
            Bound::Symbol(name, ..) => self.error(name.span, "only elements can be collected, counted or summed over"),
        };
        Some((
            bound.into_iter().map(element).collect::<Option<_>>()?,
            Formula::junction(true, [condition, body]),
            weight,
        ))
    }
}
