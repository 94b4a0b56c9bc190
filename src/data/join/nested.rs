//! The moves that take values from a plan of their own: that of an existential, or one for each case of a condition.

use super::Step;
use super::partial::{Move, Partial, Pending};
use super::planner::Planner;
use crate::data::{Cond, Variable};

/// One of the ways in which a condition can hold. No two have a solution in common.
pub struct Case {
    /// Variables of its own, whose values follow from those of the others.
    pub auxiliary: Vec<Variable>,
    pub cond: Cond,
}

impl From<Cond> for Case {
    fn from(cond: Cond) -> Case {
        Case { auxiliary: Vec::new(), cond }
    }
}

/// The open variables of one conjunct, and every other conjunct over just those.
pub struct Subquery {
    pub vars: Vec<Variable>,
    helpers: Vec<Cond>,
    enforces: Vec<usize>,
}

impl Subquery {
    pub fn of(partial: &Partial, at: usize) -> Subquery {
        let slots = &partial.pending[at].slots;
        let vars: Vec<Variable> = partial.unbound.iter().filter(|var| slots.contains(&var.slot)).cloned().collect();
        let mut subquery = Subquery { vars, helpers: Vec::new(), enforces: vec![at] };
        if subquery.is_typed() {
            for (other, Pending { cond, slots: its_slots }) in partial.pending.iter().enumerate() {
                if other != at && partial.open(its_slots).all(|slot| slots.contains(&slot)) {
                    subquery.enforces.push(other);
                    subquery.helpers.push(cond.clone());
                }
            }
        }
        subquery
    }

    fn is_typed(&self) -> bool {
        self.vars.iter().all(|var| var.domain.is_some())
    }

    /// The number of tuples of its variables' types.
    pub fn product(&self) -> f64 {
        self.vars.iter().map(|var| var.domain.as_ref().map_or(f64::INFINITY, |domain| domain.len() as f64)).product()
    }

    /// The move that runs each of `plans`, and makes `step` of their steps.
    fn to_move(&self, plans: Vec<Partial>, step: impl FnOnce(Vec<Vec<Step>>) -> Step) -> Move {
        let total = |of: fn(&Partial) -> f64| plans.iter().map(of).sum::<f64>();
        let (fan_out, work, setup) =
            (total(|plan| plan.rows), total(|plan| plan.cost - plan.setup), total(|plan| plan.setup));
        let step = step(plans.into_iter().map(|plan| plan.steps).collect());
        Move { step, binds: self.vars.clone(), enforces: self.enforces.clone(), fan_out, work, setup }
    }
}

impl Planner<'_> {
    /// A disjunction or an existential as the source of values.
    pub fn nested(&mut self, partial: &Partial, at: usize) -> Option<Move> {
        let (cond, subquery) = (&partial.pending[at].cond, Subquery::of(partial, at));
        if subquery.is_typed() {
            self.fuel = self.fuel.checked_sub(cond.children().len().pow(2))?;
        }
        if let Cond::Exists(_, hidden, body) = cond {
            return self.listing_within(&subquery, hidden, (**body).clone());
        }
        let branches = cond.children();
        let first_to_hold = |at: usize| {
            let earlier_fail = branches[..at].iter().map(|earlier| !earlier.clone());
            Case::from(Cond::all([branches[at].clone()].into_iter().chain(earlier_fail)))
        };
        self.union(subquery, (0..branches.len()).map(first_to_hold).collect(), Step::Union)
    }

    /// Lists the tuples for which some values of `hidden` satisfy `body`.
    pub fn listing_within(&mut self, subquery: &Subquery, hidden: &[Variable], body: Cond) -> Option<Move> {
        let inner = self.plan_within(subquery, hidden, body)?;
        let slots = subquery.vars.iter().map(|var| var.slot).collect();
        let all = subquery.to_move(vec![inner], |steps| Step::Distinct(steps.concat(), slots));
        Some(Move { fan_out: all.fan_out.min(subquery.product()), work: all.work + all.fan_out, ..all })
    }

    pub fn union(&mut self, subquery: Subquery, cases: Vec<Case>, step: fn(Vec<Vec<Step>>) -> Step) -> Option<Move> {
        let plans = cases.into_iter().map(|Case { auxiliary, cond }| self.plan_within(&subquery, &auxiliary, cond));
        Some(subquery.to_move(plans.collect::<Option<_>>()?, step))
    }

    pub fn plan_within(&mut self, subquery: &Subquery, more: &[Variable], cond: Cond) -> Option<Partial> {
        let conjuncts = Cond::all([cond].into_iter().chain(subquery.helpers.iter().cloned())).into_conjuncts();
        let start = self.start([&subquery.vars, more].concat(), conjuncts);
        self.complete(start).ok()
    }
}
