//! Narrows a join by a universal condition, such as "every neighbour of `x` is one of `y`".
//!
//! If all tuples that satisfy a premise satisfy a conclusion, then either none satisfies the premise, or some satisfy
//! both. These cases exclude each other, and a join can list the second from its tables. They do not imply the
//! condition, which stays to be tested.

use super::Step;
use super::nested::Subquery;
use super::partial::{Move, Partial};
use super::planner::Planner;
use crate::connectives::Sign;
use crate::data::{Comparison, Cond, Slot, Variable};

/// That `conclusion` holds wherever `premise` does.
struct Implication {
    premise: Cond,
    conclusion: Cond,
}

impl Implication {
    /// From what no values of `hidden` may satisfy. Nothing unless the conclusion narrows a variable that the premise
    /// leaves alone.
    fn refuting(counterexample: &Cond, hidden: &[Variable]) -> Option<Implication> {
        let (exceptions, mut premises): (Vec<Cond>, Vec<Cond>) =
            counterexample.clone().into_conjuncts().into_iter().partition(is_exception);
        let mut own: Vec<Slot> = premises.iter().flat_map(Cond::free_slots).collect();
        own.extend(hidden.iter().map(|var| var.slot));
        let (filters, links): (Vec<Cond>, Vec<Cond>) =
            exceptions.into_iter().partition(|exception| exception.free_slots().iter().all(|slot| own.contains(slot)));
        premises.extend(filters);
        (!links.is_empty()).then(|| Implication { premise: Cond::all(premises), conclusion: !Cond::all(links) })
    }
}

/// Whether it is the negation of something that a join can list.
fn is_exception(cond: &Cond) -> bool {
    match cond {
        Cond::Compare(sign, comparison, ..) => sign.is_positive() == (*comparison == Comparison::Unequal),
        Cond::Atom(sign, ..) | Cond::Exists(sign, ..) => !sign.is_positive(),
        Cond::Or(parts) => parts.iter().any(is_exception),
        Cond::And(parts) => parts.iter().all(is_exception),
        Cond::Within(..) | Cond::Between(..) => false,
    }
}

impl Planner<'_> {
    /// The move for the negated existential that is pending at `at`, where it saves walking a type.
    pub fn divided(&mut self, partial: &Partial, at: usize) -> Option<Move> {
        let Cond::Exists(Sign::Negative, hidden, body) = &partial.pending[at].cond else { return None };
        let (subquery, few) = (Subquery::of(partial, at), self.join.tuning.largest_walked_product as f64);
        if self.join.is_strict || subquery.product() <= few {
            return None;
        }
        // What no tuple satisfies, none satisfies any alternative of.
        let counterexamples = if let Cond::Or(parts) = &**body { parts } else { std::slice::from_ref(&**body) };
        let implications: Vec<Implication> =
            counterexamples.iter().filter_map(|part| Implication::refuting(part, hidden)).collect();
        if implications.is_empty() {
            return None;
        }
        self.restatements = self.restatements.checked_sub(implications.len())?;
        let undivided = self.plan_within(&subquery, &[], Cond::TRUE).filter(|plan| plan.rows > few)?;
        let mut moves = Vec::new();
        for Implication { premise, conclusion } in implications {
            let vacuous = self.plan_within(&subquery, &[], !Cond::exists(hidden.clone(), premise.clone()))?;
            let witnessed = self.listing_within(&subquery, hidden, Cond::all([premise, conclusion]))?;
            if witnessed.work < undivided.rows {
                let step = Step::Division(vec![vacuous.steps, vec![witnessed.step]]);
                let (fan_out, work) = (vacuous.rows + witnessed.fan_out, vacuous.cost + witnessed.work);
                let mut enforces = witnessed.enforces;
                enforces.retain(|&enforced| enforced != at);
                moves.push(Move { step, fan_out, work, enforces, ..witnessed });
            }
        }
        moves.into_iter().min_by(|a, b| a.work.total_cmp(&b.work))
    }
}
