//! The solver with propagators as a worker.

use std::sync::Arc;

use super::board::{Board, Finding, Gap, Goal, Order};
use super::cores::Cores;
use super::crew::{Setting, Worker};
use super::floors::Floors;
use super::lineup::{Entry, Role};
use super::probes::{Bisection, Descent};
use crate::circuit::Lit;
use crate::solve::cdcl::{Mode, Solver};
use crate::solve::instance::{Cost, Solution, Terms};
use crate::solve::meter::{Halting, Meter};
use crate::tuning::Tuning;

/// A way to close the gap of one cost.
pub trait Tactic {
    /// A greater bound, or nothing if the solver has a model.
    fn advance(&mut self, solver: &mut Solver, cost: &Cost, gap: &Gap) -> Halting<Option<i128>>;

    /// The least cost has turned out to be `optimum`. It must leave all models of that cost possible.
    fn settle(&mut self, solver: &mut Solver, optimum: i128);
}

pub struct Native {
    pub solver: Solver,
    board: Arc<Board>,
    role: Role,
    /// For the level in hand.
    tactic: Option<(Floors, Box<dyn Tactic>)>,
    facts_given: usize,
    tuning: Tuning,
}

impl Native {
    /// Nothing if the budget runs out.
    pub fn new(Entry { role, variant }: Entry, setting: &Setting, meter: &Meter) -> Option<Native> {
        let is_stable = (role == Role::Improving) == variant.is_multiple_of(2);
        let mut solver = Solver::new(if is_stable { Mode::Stable } else { Mode::Focused }, meter);
        setting.board.instance.load(&mut solver, &setting.budget).ok()?;
        Some(Native {
            solver,
            board: setting.board.clone(),
            role,
            tactic: None,
            facts_given: 0,
            tuning: setting.tuning,
        })
    }

    fn model(&self) -> Finding {
        Finding::Model(Solution::of(&self.board.instance, |lit| self.solver.holds(lit)))
    }
}

fn tactic_for(role: Role, cost: &Cost, tuning: &Tuning) -> Box<dyn Tactic> {
    match (role, &cost.linear.terms) {
        (Role::Proving, Terms::Literals(_)) => Box::new(Cores::new(cost, tuning)),
        (Role::Proving, Terms::Numbers(_)) => Box::new(Bisection::default()),
        _ => Box::new(Descent::new(tuning)),
    }
}

impl Worker for Native {
    fn obey(&mut self, order: &Order) {
        match order {
            Order::Clause(clause) => self.solver.add_clause(clause),
            Order::Facts(facts) => {
                for &fact in facts {
                    if !self.solver.is_fact(fact) {
                        self.solver.add_clause(&[fact]);
                    }
                }
            }
            &Order::Cap { level, most } => {
                if let Some((_, mut tactic)) = self.tactic.take() {
                    tactic.settle(&mut self.solver, most);
                }
                self.board.instance.costs[level].linear.limit(Lit::TRUE, most, &mut self.solver);
            }
        }
    }

    fn advance(&mut self, goal: &Goal, is_new: bool) -> Halting<Finding> {
        match goal {
            Goal::Model { assumptions, preferred, .. } => {
                if is_new && !preferred.is_empty() {
                    self.solver.prefer(preferred.iter().copied());
                }
                Ok(if self.solver.solve(assumptions)? { self.model() } else { Finding::NoModel })
            }
            Goal::Cheaper(gap) => {
                let cost = &self.board.instance.costs[gap.level];
                let (floors, tactic) = self.tactic.get_or_insert_with(|| {
                    (Floors::new(cost, &self.board.instance), tactic_for(self.role, cost, &self.tuning))
                });
                floors.raise(&mut self.solver)?;
                Ok(tactic.advance(&mut self.solver, cost, gap)?.map_or_else(|| self.model(), Finding::Bound))
            }
        }
    }

    fn facts(&mut self) -> Vec<Lit> {
        let facts = self.solver.facts();
        facts[std::mem::replace(&mut self.facts_given, facts.len())..].to_vec()
    }
}
