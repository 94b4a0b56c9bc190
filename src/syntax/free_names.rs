//! The names that a piece of text takes from outside: what has to be declared before it can be checked.

use super::ast::{Binder, Expr, Kind, Name, TypeExpr, TypedNames};

#[derive(Default)]
pub struct FreeNames<'t> {
    bound: Vec<&'t str>,
    /// Those that stand where only a type can.
    pub types: Vec<&'t Name>,
    pub others: Vec<&'t Name>,
    /// The literal sets that stand where only a type can, and have no variable in them.
    pub fixed_sets: Vec<&'t TypeExpr>,
}

impl<'t> FreeNames<'t> {
    pub fn of(expr: &'t Expr) -> Self {
        FreeNames::of_definition(&[], expr)
    }

    pub fn of_definition(parameters: &'t [TypedNames], body: &'t Expr) -> Self {
        let mut free = FreeNames::default();
        for typed in parameters {
            free.add_types(typed);
        }
        free.bound.extend(parameters.iter().flat_map(|typed| &typed.names).map(|name| name.text.as_str()));
        free.add(body);
        free
    }

    fn add_types(&mut self, typed: &'t TypedNames) {
        for own in typed.types() {
            match own {
                TypeExpr::Named(name) => self.types.push(name),
                TypeExpr::Set(set) => {
                    if !set.contains(&|part| part.binding().is_some())
                        && !set.mentions(&|name| self.bound.contains(&name))
                    {
                        self.fixed_sets.push(own);
                    }
                    self.add(set);
                }
            }
        }
    }

    fn add(&mut self, expr: &'t Expr) {
        if let Kind::Name(name) | Kind::Apply(name, _) = &expr.kind
            && !self.bound.contains(&name.text.as_str())
        {
            self.others.push(name);
        }
        let Some(binding) = expr.binding() else {
            return expr.children().into_iter().for_each(|child| self.add(child));
        };
        let outer = self.bound.len();
        for binder in &binding.binders {
            match binder {
                Binder::Typed(typed) => self.add_types(typed),
                Binder::Members { relation, .. } | Binder::Bounded { relation, .. } => self.add(relation),
            }
            self.bound.extend(binder.names().into_iter().map(|name| name.text.as_str()));
        }
        for part in binding.guard.iter().chain(&binding.body) {
            self.add(part);
        }
        self.bound.truncate(outer);
    }
}
