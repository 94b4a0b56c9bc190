//! A plan in the making, and the moves that extend it.

use std::sync::Arc;

use super::{Step, Test};
use crate::connectives::Sign;
use crate::data::{Comparison, Cond, Domain, Expr, Slot, Variable};

#[derive(Clone)]
pub struct Partial {
    pub unbound: Vec<Variable>,
    pub pending: Vec<Pending>,
    pub steps: Vec<Step>,
    pub rows: f64,
    pub cost: f64,
    /// The part of the cost that a second run does not have.
    pub setup: f64,
    /// The most that work which is done once counts for.
    pub dearest_setup: f64,
}

/// A conjunct that no step enforces yet.
#[derive(Clone)]
pub struct Pending {
    pub cond: Cond,
    /// Those that are free in it.
    pub slots: Vec<Slot>,
}

pub struct Move {
    pub step: Step,
    /// Each with a type that its values are sure to be in.
    pub binds: Vec<Variable>,
    pub enforces: Vec<usize>,
    pub fan_out: f64,
    /// Work for each incoming row, and work that is done once.
    pub work: f64,
    pub setup: f64,
}

impl Move {
    pub fn single(step: Step, slot: Slot, domain: Option<Arc<Domain>>, enforces: Vec<usize>, fan_out: f64) -> Move {
        Move { step, binds: vec![Variable { slot, domain }], enforces, fan_out, work: fan_out, setup: 0.0 }
    }
}

impl Partial {
    pub fn require(&mut self, cond: Cond) {
        let slots = cond.free_slots();
        self.pending.push(Pending { cond, slots });
    }

    pub fn is_open(&self, slot: Slot) -> bool {
        self.unbound.iter().any(|var| var.slot == slot)
    }

    pub fn open<'a>(&'a self, slots: &'a [Slot]) -> impl Iterator<Item = Slot> + 'a {
        slots.iter().copied().filter(|&slot| self.is_open(slot))
    }

    pub fn knows(&self, expr: &Expr) -> bool {
        !expr.any(&|part| matches!(part, Expr::Slot(slot) if self.is_open(*slot)))
    }

    pub fn apply(&mut self, chosen: Move) {
        let setup = chosen.setup.min(self.dearest_setup);
        self.setup += setup;
        self.cost += setup + self.rows * (1.0 + chosen.work);
        self.rows *= chosen.fan_out;
        self.steps.push(chosen.step);
        let mut position = 0..;
        self.pending.retain(|_| position.next().is_some_and(|at| !chosen.enforces.contains(&at)));
        for Variable { slot, domain: within } in chosen.binds {
            let Some(at) = self.unbound.iter().position(|var| var.slot == slot) else { continue };
            if let Some(domain) = self.unbound.remove(at).domain
                && within.is_none_or(|within| !Arc::ptr_eq(&within, &domain))
            {
                self.steps.push(Step::Test(Test::Leaf(Cond::Within(Sign::Positive, domain, Expr::Slot(slot)))));
            }
        }
    }
}

/// The expected share of rows that pass a test.
pub fn selectivity(cond: &Cond) -> f64 {
    match cond {
        Cond::Atom(sign, relation, _) if relation.sort.len() == relation.arity => {
            let density =
                relation.len() as f64 / relation.sort.iter().map(|domain| domain.len().max(1) as f64).product::<f64>();
            if sign.is_positive() { density } else { 1.0 - density }.max(1e-9)
        }
        Cond::Compare(Sign::Positive, Comparison::Equal, ..) => 0.1,
        Cond::Compare(Sign::Positive, Comparison::Unequal, ..) | Cond::Within(Sign::Positive, ..) => 0.9,
        Cond::Within(Sign::Negative, ..) => 0.1,
        Cond::And(parts) => parts.iter().map(selectivity).product(),
        Cond::Or(parts) => parts.iter().map(selectivity).sum::<f64>().min(1.0),
        _ => 0.5,
    }
}
