//! The query for the instances of a first-order quantifier that can matter.

use super::context::{Assumptions, Binding, Context};
use super::terms::KnownTerm;
use super::{Analysed, Analysis, Purpose};
use crate::connectives::Quantifier;
use crate::data::{Cond, Query, Value};
use crate::ground::store::{Store, SumOver};
use crate::logic::{Formula, Scope, TypedVariable};

pub struct Instances<'a> {
    pub query: Query,
    /// The parts of the body that the query does not decide: disjuncts under `forall`, and else conjuncts.
    pub residual: Vec<&'a Formula>,
    pub assumptions: Assumptions,
    /// The counts and sums whose tables might narrow the query.
    pub untabulated: Vec<SumOver<'a>>,
}

impl<'a> Instances<'a> {
    /// An instance matters where its body may have the value that the quantifier's player wants.
    pub fn of(quantifier: Quantifier, scope: &'a Scope, store: &Store<'a>, frame: &[Value]) -> Analysed<'a, Self> {
        let (mut analysis, mut context) = (Analysis::new(store, frame, Purpose::Instances), Context::default());
        for var in &scope.vars {
            analysis.open.push(var.for_join());
            context.bind(var.slot, Binding::Term(KnownTerm::slot(var.slot, &var.domain)));
        }
        let (mut conds, mut residual) = (Vec::new(), Vec::new());
        let parts = scope.body.parts(quantifier.guard_connective());
        for (part, guard) in parts.iter().zip(analysis.all_may_be(quantifier.goal(), parts, &context)) {
            conds.push(guard.cond);
            if !guard.is_exact {
                residual.push(part);
            }
        }
        conds.push(analysis.may_weigh(scope.weight.as_ref().filter(|_| scope.site.is_sum), &context));
        let vars = scope.vars.iter().map(TypedVariable::for_join).collect();
        let query = Query::new(vars, Cond::all(conds), analysis.next_slot);
        let Analysis { assumptions, untabulated, needs, .. } = analysis;
        Analysed { result: Instances { query, residual, assumptions, untabulated }, needs }
    }
}
