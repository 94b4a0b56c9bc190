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
use crate::data::{Comparison, Cond, Expr, Slot, Variable};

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

/// The implications that follow if no values of `hidden` satisfy `counterexample`, for then none satisfy anything
/// that implies it.
fn implications(counterexample: &Cond, hidden: &[Variable]) -> Vec<Implication> {
    if let Cond::Or(alternatives) = counterexample {
        return alternatives.iter().flat_map(|alternative| implications(alternative, hidden)).collect();
    }
    if let Some(implication) = Implication::refuting(counterexample, hidden) {
        return vec![implication];
    }
    // The sides of an equivalence differ where one holds and one does not, and each may be the first.
    let mut conjuncts = counterexample.clone().into_conjuncts();
    let Some(at) = conjuncts.iter().position(|part| matches!(part, Cond::Or(_)) && !is_exception(part)) else {
        return Vec::new();
    };
    let either = conjuncts.remove(at);
    let with = |side: &Cond| Cond::all(conjuncts.iter().chain([side]).cloned());
    either.children().iter().filter_map(|side| Implication::refuting(&with(side), hidden)).collect()
}

/// The expected share of the cases in which no values of `hidden` satisfy `premise`.
fn vacuous_share(premise: &Cond, hidden: &[Variable]) -> f64 {
    const UNKNOWN: f64 = 0.5;
    let is_hidden = |arg: &Expr| hidden.iter().any(|var| *arg == Expr::Slot(var.slot));
    match premise {
        Cond::Atom(Sign::Positive, relation, args) => {
            let keys: Vec<usize> = (0..args.len()).filter(|&column| !is_hidden(&args[column])).collect();
            let &[key] = keys.as_slice() else { return UNKNOWN };
            let Some(domain) = relation.sort.get(key) else { return UNKNOWN };
            1.0 - relation.runs()[0].distinct(key) as f64 / domain.len().max(1) as f64
        }
        Cond::Compare(Sign::Positive, Comparison::Equal, left, right) if is_hidden(left) || is_hidden(right) => 0.0,
        Cond::Or(parts) => parts.iter().map(|part| vacuous_share(part, hidden)).product(),
        _ if premise.as_constant() == Some(true) => 0.0,
        _ => UNKNOWN,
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
        let subquery = Subquery::of(partial, at);
        if self.join.is_strict || subquery.product() <= self.join.tuning.largest_walked_product as f64 {
            return None;
        }
        let implications = implications(body, hidden);
        if implications.is_empty() {
            return None;
        }
        self.divisions = self.divisions.checked_sub(1)?;
        // What it tries must not starve the other moves.
        let (fuel, restatements) = (self.fuel, self.restatements);
        let cheapest = self.cheapest_division(&subquery, hidden, implications);
        (self.fuel, self.restatements) = (fuel, restatements);
        let mut cheapest = cheapest?;
        cheapest.enforces.retain(|&enforced| enforced != at);
        Some(cheapest)
    }

    fn cheapest_division(
        &mut self,
        subquery: &Subquery,
        hidden: &[Variable],
        implications: Vec<Implication>,
    ) -> Option<Move> {
        let few = self.join.tuning.largest_walked_product as f64;
        let undivided = self.plan_within(subquery, &[], Cond::TRUE).filter(|plan| plan.rows > few)?;
        let mut moves = Vec::new();
        for Implication { premise, conclusion } in implications {
            let share = vacuous_share(&premise, hidden);
            let vacuous = self.plan_within(subquery, &[], !Cond::exists(hidden.to_vec(), premise.clone()))?;
            let witnessed = self.listing_within(subquery, hidden, Cond::all([premise, conclusion]))?;
            if witnessed.work + witnessed.setup < undivided.rows {
                let step = Step::Division(vec![vacuous.steps, vec![witnessed.step]]);
                let (fan_out, work) =
                    (share * undivided.rows + witnessed.fan_out, share * undivided.cost + witnessed.work);
                moves.push(Move { step, fan_out, work, ..witnessed });
            }
        }
        moves.into_iter().min_by(|a, b| a.work.total_cmp(&b.work))
    }
}
