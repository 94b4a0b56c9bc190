//! Estimates the steps that grounding a formula takes under the bounds so far. That is the most that more bounds
//! could save.

use super::context::Context;
use super::{Analysis, Purpose};
use crate::connectives::Quantifier;
use crate::data::{Cond, Query, Value};
use crate::ground::store::Store;
use crate::logic::{Formula, Scope, Term};

/// It errs on the high side, and is infinite for what it cannot follow.
pub fn grounding_work<'a>(formulas: &[&'a Formula], store: &Store<'a>, frame: &[Value]) -> f64 {
    let mut estimator = Estimator {
        analysis: Analysis::new(store, frame, Purpose::Bounds),
        visits: store.setting().tuning.most_estimated_parts,
    };
    formulas.iter().map(|formula| estimator.formula(formula, &Context::default())).sum()
}

struct Estimator<'s, 'a> {
    analysis: Analysis<'s, 'a>,
    /// Quantifiers and calls left to visit.
    visits: usize,
}

impl<'a> Estimator<'_, 'a> {
    fn may_visit(&mut self, context: &Context<'a>) -> bool {
        self.visits = self.visits.saturating_sub(1);
        self.visits > 0 && context.names() <= 2 * self.analysis.setting.tuning.deepest_bound_rule
    }

    fn formula(&mut self, formula: &'a Formula, context: &Context<'a>) -> f64 {
        let operands = formula.operands();
        let mut work: f64 = operands.terms.into_iter().map(|term| self.term(term, context)).sum();
        for scope in operands.comprehensions {
            work += self.scope(Quantifier::Exists, scope, context);
        }
        work + match formula {
            Formula::Atom { .. } | Formula::Compare { .. } => 1.0,
            Formula::Junction(..) | Formula::Iff(_) => {
                formula.children().iter().map(|part| self.formula(part, context)).sum()
            }
            Formula::FirstOrder(quantifier, scope) => self.scope(*quantifier, scope, context),
            Formula::SecondOrder(..) if !self.may_visit(context) => f64::INFINITY,
            Formula::SecondOrder(_, binder) => self.formula(&binder.body, &context.hiding(binder.slot)),
            Formula::Call(_, call) => {
                let definition = &self.analysis.setting.theory.definitions[call.definition];
                if definition.is_recursive || !self.may_visit(context) {
                    return f64::INFINITY;
                }
                let inlined = self.analysis.inline(call, context);
                crate::source::deeper(|| self.formula(inlined.body, &inlined.context))
            }
        }
    }

    fn term(&mut self, term: &'a Term, context: &Context<'a>) -> f64 {
        let within: f64 = term.children().iter().map(|child| self.term(child, context)).sum();
        within
            + match term {
                Term::Sum(scope) | Term::Extreme(_, scope) => self.scope(Quantifier::Exists, scope, context),
                Term::If(formula, _) | Term::Value(formula) => self.formula(formula, context),
                // An unknown value is handled case by case.
                Term::Apply(symbol, _) => {
                    match self.analysis.symbol(*symbol, context).map(|id| &self.analysis.store[id]) {
                        Some(instance) if !instance.is_known() => {
                            instance.signature.result.as_ref().expect("only functions are applied").len() as f64
                        }
                        _ => 1.0,
                    }
                }
                _ => 0.0,
            }
    }

    fn scope(&mut self, quantifier: Quantifier, scope: &'a Scope, context: &Context<'a>) -> f64 {
        if !self.may_visit(context) {
            return f64::INFINITY;
        }
        let (vars, inner) = self.analysis.rename(&scope.vars, context);
        let parts = scope.body.parts(quantifier.guard_connective());
        self.analysis.fuel = self.analysis.setting.tuning.guard_fuel;
        let guards = self.analysis.all_may_be(quantifier.goal(), parts, &inner);
        let mut each = scope.weight.as_ref().map_or(0.0, |weight| self.term(weight, &inner));
        for (part, _) in parts.iter().zip(&guards).filter(|(_, guard)| !guard.is_exact) {
            each += self.formula(part, &inner);
        }
        let query = Query::new(vars, Cond::all(guards.into_iter().map(|guard| guard.cond)), self.analysis.next_slot);
        let plan = query.steady_plan(self.analysis.setting.join()).expect("every variable has a type to walk");
        plan.cost + plan.rows.max(1.0) * each
    }
}
