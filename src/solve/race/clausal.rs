//! CaDiCaL as a worker. It gets the sums and fixpoints as gates, which propagate less, but its inprocessing decides
//! many formulas that plain search does not.

use std::sync::Arc;

use super::board::{Board, Finding, Goal, Order};
use super::crew::{Setting, Worker};
use crate::circuit::{Circuit, Lit, Lowering, Qbf, Quantifier, Weighted, lower};
use crate::solve::instance::{Constraint, Instance, Solution};
use crate::solve::meter::{Halting, Meter};
use crate::solve::oracle::{Oracle, Reading};
use crate::solve::sat::Backend;
use crate::technique::Technique;
use crate::tuning::Tuning;

pub struct Clausal {
    board: Arc<Board>,
    /// Its first variables are those of the instance.
    circuit: Circuit,
    oracle: Oracle,
    probe: Option<Probe>,
    tuning: Tuning,
}

/// Where `guard` holds, the cost of the level in hand is below `cost`.
#[derive(Clone, Copy)]
struct Probe {
    guard: Lit,
    cost: i128,
}

/// About how many gates the parts of an instance become.
pub struct LoweredSizes {
    sentences: u64,
    costs: Vec<u64>,
}

impl LoweredSizes {
    pub fn of(instance: &Instance) -> LoweredSizes {
        /// For the comparison of two ranks, shared among the premises of a step.
        const GATES_PER_PREMISE: u64 = 20;
        let sums = instance.constraints.iter().map(|sum| gates_for(&instance.increments(&sum.linear.terms)));
        let fixpoints = instance.fixpoints.iter().map(|fixpoint| GATES_PER_PREMISE * fixpoint.program.size() as u64);
        let costs = instance.costs.iter().map(|cost| gates_for(&cost.increments)).collect();
        LoweredSizes { sentences: sums.chain(fixpoints).sum(), costs }
    }

    /// What a worker must lower before it can pursue the goal. One that starts also reads the caps so far.
    pub fn needed(&self, goal: &Goal, is_unstarted: bool) -> u64 {
        let levels = match goal {
            Goal::Model { caps, .. } if is_unstarted => 0..*caps,
            Goal::Model { .. } => 0..0,
            Goal::Cheaper(gap) if is_unstarted => 0..gap.level + 1,
            Goal::Cheaper(gap) => gap.level..gap.level + 1,
        };
        self.costs[levels].iter().sum::<u64>() + if is_unstarted { self.sentences } else { 0 }
    }
}

/// An adder takes about 8 gates for each bit of a weight, and a counter up to about 64 for each input.
fn gates_for(terms: &[Weighted]) -> u64 {
    if terms.iter().all(|term| term.weight == terms[0].weight) {
        return terms.len() as u64 * terms.len().min(64) as u64;
    }
    terms.iter().map(|term| 8 * u64::from(term.weight.count_ones())).sum()
}

/// All of an instance but its clauses, over the same variables.
fn constraints_of(instance: &Instance) -> Qbf {
    let Qbf { mut circuit, mut clauses, mut prefix } = Qbf::default();
    prefix.push(Quantifier::Exists, (0..instance.variables).map(|_| circuit.variable(0).var()));
    for members in instance.at_most_ones.iter() {
        let terms: Vec<Weighted> = members.iter().map(|&lit| Weighted { lit, weight: 1 }).collect();
        clauses.push(&[!circuit.linear(&terms, 2)]);
    }
    for Constraint { condition, linear, most } in &instance.constraints {
        let is_exceeded = circuit.linear(&instance.increments(&linear.terms), most - linear.constant + 1);
        clauses.push(&if *condition == Lit::TRUE { vec![!is_exceeded] } else { vec![!*condition, !is_exceeded] });
    }
    for completion in &instance.fixpoints {
        completion.each_clause(|clause| clauses.push(clause));
        let fixpoint = circuit.fixpoint(&completion.program, &completion.parameters);
        // The clauses above make every derived atom true.
        for atom in 0..completion.program.atoms as u32 {
            clauses.push(&[!completion.rule(atom), circuit.member(fixpoint, atom)]);
        }
    }
    Qbf { circuit, clauses, prefix }
}

impl Clausal {
    /// Nothing if the budget runs out.
    pub fn new(Setting { board, budget, tuning, .. }: &Setting, meter: &Meter) -> Option<Clausal> {
        let Qbf { circuit, clauses, .. } =
            lower(&constraints_of(&board.instance), Lowering::All, tuning, budget).ok()?;
        let oracle = Oracle::new(Backend::IncrementalCadical, meter);
        let mut clausal = Clausal { board: board.clone(), circuit, oracle, probe: None, tuning: *tuning };
        for clause in board.instance.clauses.iter().chain(clauses.iter()) {
            budget.check().ok()?;
            clausal.require(clause);
        }
        Some(clausal)
    }

    fn require(&mut self, clause: &[Lit]) {
        self.oracle.add_clause(&self.circuit, clause, &|_| Reading::Own);
    }

    fn costs_at_least(&mut self, level: usize, least: i128) -> Lit {
        let cost = &self.board.instance.costs[level];
        self.circuit.at_least(&cost.increments, least - cost.linear.constant, &self.tuning)
    }

    fn drop_probe(&mut self) {
        if let Some(probe) = self.probe.take() {
            self.require(&[!probe.guard]);
        }
    }

    fn model_under(&mut self, assumptions: &[Lit]) -> Halting<Option<Finding>> {
        let is_found = self.oracle.solve(&[], assumptions)?;
        Technique::ClausalWorker.note();
        Ok(is_found.then(|| Finding::Model(Solution::of(&self.board.instance, |lit| self.oracle.value(lit.var())))))
    }
}

impl Worker for Clausal {
    fn obey(&mut self, order: &Order) {
        match order {
            Order::Clause(clause) => self.require(clause),
            Order::Facts(facts) => {
                for &fact in facts {
                    self.require(&[fact]);
                }
            }
            &Order::Cap { level, most } => {
                self.drop_probe();
                let is_exceeded = self.costs_at_least(level, most + 1);
                self.require(&[!is_exceeded]);
            }
        }
    }

    fn advance(&mut self, goal: &Goal, _: bool) -> Halting<Finding> {
        let gap = match goal {
            Goal::Model { assumptions, .. } => return Ok(self.model_under(assumptions)?.unwrap_or(Finding::NoModel)),
            Goal::Cheaper(gap) => gap,
        };
        let guard = match self.probe {
            Some(probe) if probe.cost == gap.cost => probe.guard,
            _ => {
                self.drop_probe();
                let (is_no_better, guard) = (self.costs_at_least(gap.level, gap.cost), self.circuit.variable(0));
                self.require(&[!guard, !is_no_better]);
                self.probe.insert(Probe { guard, cost: gap.cost }).guard
            }
        };
        Ok(self.model_under(&[guard])?.unwrap_or(Finding::Bound(gap.cost)))
    }

    fn facts(&mut self) -> Vec<Lit> {
        (1..=self.board.instance.variables).filter_map(|var| self.oracle.fact(var)).collect()
    }
}
