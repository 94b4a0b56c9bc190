//! Counts and sums that the data decides, as functions of their free variables.
//!
//! With its table such a term is like any known function, and a join can solve for its arguments. Without one, a guard
//! only knows where the sum has a term.

use std::sync::Arc;

use super::context::{Binding, Context};
use super::guards::Guard;
use super::terms::SAFE;
use super::{Analysis, Purpose};
use crate::connectives::{Connective, Sign};
use crate::data::{
    Cond, Domain, Expr, Join, KnownFunction, LARGEST_ARITY, Query, Relation, Sort, Table, Tuple, TupleSet, Value,
    Variable,
};
use crate::ground::store::{Store, SumOver};
use crate::logic::{Scope, SymbolRef};
use crate::source::Fallible;

impl<'a> Analysis<'_, 'a> {
    /// The sum with the symbols that it is about here, if the data gives those.
    pub(super) fn sum_over(&mut self, scope: &'a Scope, context: &Context<'a>) -> Option<SumOver<'a>> {
        let mut symbols = Tuple::new();
        for slot in scope.free_symbols() {
            let id = self.symbol(SymbolRef::Local(slot), context).filter(|&id| self.store[id].is_known())?;
            symbols.push(id.for_slot());
        }
        Some(SumOver { scope, symbols })
    }
}

/// The terms of a sum, for all values of its free variables at once.
pub struct Summands {
    query: Query,
    /// The variables of the query that stand for the free ones.
    arguments: Vec<Variable>,
    weight: Option<Expr>,
}

impl Summands {
    /// Nothing unless a join finds exactly those, from what is in the store already.
    pub fn of<'a>(sum: &SumOver<'a>, store: &Store<'a>) -> Option<Summands> {
        let scope = sum.scope;
        let mut frame = vec![Value::default(); scope.site.free.last().map_or(0, |last| last + 1)];
        for (slot, &id) in scope.free_symbols().into_iter().zip(&sum.symbols) {
            frame[slot] = id;
        }
        let (mut analysis, mut context) = (Analysis::new(store, &frame, Purpose::Instances), Context::default());
        let mut arguments = Vec::new();
        for free in scope.free_variables()? {
            let (argument, term) = analysis.variable(free.domain);
            context.bind(free.slot, Binding::Term(term));
            arguments.push(argument);
        }
        let (vars, inner) = analysis.rename(&scope.vars, &context);
        let parts = analysis.all_may_be(Sign::Positive, scope.body.parts(Connective::And), &inner);
        let Guard { cond, is_exact } = Guard::junction(Connective::And, parts);
        let weight = analysis.plain_terms(&scope.weight, &inner)?.pop().map(|known| known.expr);
        let cond = Cond::all([cond, analysis.may_weigh(scope.weight.as_ref(), &inner)]);
        let query = Query::new([arguments.clone(), vars].concat(), cond, analysis.next_slot);
        (is_exact && arguments.len() < LARGEST_ARITY).then_some(Summands { query, arguments, weight })
    }

    /// Adds them up. Nothing if that takes more than `steps`, or if a total is too large for a join to compute with.
    pub fn tabulate(&self, steps: u64, join: Join<'_>) -> Fallible<Option<KnownFunction>> {
        let plan = self.query.plan(join).expect("every variable has a type to walk");
        if plan.cost > steps as f64 {
            return Ok(None);
        }
        let (mut rows, mut totals) = (TupleSet::default(), Vec::<i128>::new());
        let left = std::cell::Cell::new(steps);
        Join { allowance: Some(&left), ..join }.each(&plan, &mut Vec::new(), |frame| {
            // A known term cannot overflow, and one that is undefined adds nothing.
            let weight = self.weight.as_ref().map_or(Ok(1), |weight| weight.integer(frame, join.universe));
            if let Ok(weight) = weight {
                let row = rows.insert(&self.arguments.iter().map(|argument| frame[argument.slot]).collect::<Tuple>());
                totals.resize(rows.len(), 0);
                totals[row.number] += i128::from(weight);
            }
            Ok(true)
        })?;
        let is_usable = left.get() > 0 && totals.iter().all(|total| total.abs() < SAFE);
        Ok(is_usable.then(|| self.function(&rows, &totals, join)))
    }

    /// It is 0 wherever it has no row.
    fn function(&self, rows: &TupleSet, totals: &[i128], join: Join<'_>) -> KnownFunction {
        let (mut cells, mut low, mut high) = (Vec::new(), 0, 0);
        for (number, &total) in totals.iter().enumerate() {
            let total = i64::try_from(total).expect("the totals are safe");
            cells.extend_from_slice(rows.row(number, self.arguments.len()));
            cells.push(join.universe.integer(total));
            (low, high) = (total.min(low), total.max(high));
        }
        let types = self.arguments.iter().map(|argument| argument.domain.clone().expect("a free variable has a type"));
        let sort: Sort = types.chain([Arc::new(Domain::range("", low, high))]).collect();
        let graph = Relation::new(&sort, Table::new(sort.len(), cells, totals.len()));
        KnownFunction { graph, otherwise: Some(Value::ZERO) }
    }
}
