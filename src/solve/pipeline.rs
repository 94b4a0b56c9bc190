//! An engine together with the preprocessing before it, and the way back from its answer.

use std::sync::{Arc, Mutex};

use super::Engine;
use super::engine::{Decider, Task};
use super::engines::abstraction::Abstraction;
use super::engines::expansion::Expansion;
use super::engines::single_call::SingleCall;
use super::engines::{diagrams, elimination, residual, search, skolem};
use super::meter::{Halt, Halting};
use super::preprocess::{CircuitRules, Clausal, ClauseRules, SimplifiedClauses, simplify_circuit};
use super::sat::Backend;
use super::strategy::{Owners, Strategy};
use crate::budget::Budget;
use crate::circuit::{Cnf, Lit, Qbf, Quantifier, to_cnf};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preparation {
    /// The formula as it is. Engines that can keep what they learn between calls then do.
    None,
    /// Gates are recovered and the circuit is simplified.
    Circuit,
    /// The clauses are simplified, and then the circuit.
    Clauses,
    /// The same without universal expansion, which a universal strategy cannot be carried back through.
    ClausesReversibly,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recipe {
    pub preparation: Preparation,
    pub engine: Engine,
    pub backend: Backend,
}

/// The simplified clauses of the current question, for every pipeline that wants them.
pub type SharedClauses = Mutex<Option<Arc<SimplifiedClauses>>>;

impl Recipe {
    pub fn is_incremental(self) -> bool {
        self.preparation == Preparation::None && matches!(self.engine, Engine::Abstraction | Engine::Expansion)
    }

    /// For a recipe that is incremental.
    pub fn start(self, qbf: &Qbf, task: &Task) -> Halting<Box<dyn Decider>> {
        Ok(match self.engine {
            Engine::Expansion => Box::new(Expansion::new(qbf, task)?),
            _ if SingleCall::applies_to(qbf) => Box::new(SingleCall::new(qbf, task)?),
            _ => Box::new(Abstraction::new(qbf, task)?),
        })
    }

    pub fn decide(self, qbf: &Qbf, shared: &SharedClauses, task: &Task) -> Halting<Strategy> {
        let rules = ClauseRules { expansion: self.preparation == Preparation::Clauses, ..ClauseRules::all() };
        match self.preparation {
            Preparation::None => run(self.engine, qbf, task),
            Preparation::Circuit => on_simplified_circuit(self.engine, qbf, circuit_rules(task), task),
            Preparation::ClausesReversibly => {
                self.on_simplified_clauses(qbf, &simplify_clauses(qbf, rules, task)?, task)
            }
            Preparation::Clauses => {
                let known = shared.lock().ok().and_then(|known| known.clone());
                let simplified = known.map_or_else(|| simplify_clauses(qbf, rules, task).map(Arc::new), Ok)?;
                if let Ok(mut known) = shared.lock() {
                    *known = Some(simplified.clone());
                }
                self.on_simplified_clauses(qbf, &simplified, task)
            }
        }
    }

    pub(super) fn on_simplified_clauses(
        self,
        original: &Qbf,
        SimplifiedClauses { qbf, trail }: &SimplifiedClauses,
        task: &Task,
    ) -> Halting<Strategy> {
        let strategy = match self.engine {
            Engine::Abstraction | Engine::Expansion | Engine::Residual | Engine::Search
                if !SingleCall::applies_to(qbf) =>
            {
                on_simplified_circuit(self.engine, qbf, circuit_rules(task), task)?
            }
            _ => run(self.engine, qbf, task)?,
        };
        if !task.certifies {
            return Ok(trail.undo(strategy));
        }
        if !strategy.winner.is_exists() && !trail.keeps_universal_strategies() {
            return Err(Halt::GaveUp);
        }
        Ok(trail.undo(strategy).without_gate_inputs(&original.circuit, &Owners::new(&original.prefix)))
    }
}

fn circuit_rules(task: &Task) -> CircuitRules {
    CircuitRules { miniscoping: !task.certifies, ..CircuitRules::chosen(|_| true) }
}

fn clauses_of(qbf: &Qbf, task: &Task) -> Halting<Cnf> {
    task.meter.tick(4 * (qbf.circuit.size() + qbf.clauses.lits().len()))?;
    to_cnf(qbf, &Budget::default()).map_err(|_| Halt::Stopped)
}

pub(super) fn simplify_clauses(qbf: &Qbf, rules: ClauseRules, task: &Task) -> Halting<SimplifiedClauses> {
    let mut formula = Clausal::new(&clauses_of(qbf, task)?, rules, &task.meter);
    formula.simplify_and_expand()?;
    Ok(formula.finish())
}

pub(super) fn on_simplified_circuit(engine: Engine, qbf: &Qbf, rules: CircuitRules, task: &Task) -> Halting<Strategy> {
    let simplified = simplify_circuit(qbf, rules, &task.meter)?;
    Ok(simplified.undo(run(engine, &simplified.qbf, task)?))
}

fn run(engine: Engine, qbf: &Qbf, task: &Task) -> Halting<Strategy> {
    match engine {
        Engine::Auto | Engine::Abstraction | Engine::Expansion => {
            Recipe { preparation: Preparation::None, engine, backend: task.backend }.start(qbf, task)?.solve(&[])
        }
        Engine::Residual => residual::decide(qbf, task),
        _ if task.certifies => Err(Halt::GaveUp),
        Engine::Search => search::decide(qbf, task),
        Engine::Diagrams => diagrams::decide(&clauses_of(qbf, task)?, task),
        Engine::Elimination => with_universal_opening(elimination::decide, qbf, task),
        Engine::Skolem => with_universal_opening(skolem::decide, qbf, task),
    }
}

/// For an engine that cannot tell a universal winner's first move: finds that move variable by variable.
fn with_universal_opening(decide: fn(&Cnf, &Task) -> Halting<Strategy>, qbf: &Qbf, task: &Task) -> Halting<Strategy> {
    let strategy = decide(&clauses_of(qbf, task)?, task)?;
    if strategy.winner.is_exists() {
        return Ok(strategy);
    }
    let (used, mut opening) = (qbf.used(), Vec::new());
    for &var in qbf.prefix.leading(Quantifier::Forall).iter().filter(|&&var| used[var as usize]) {
        opening.push(!Lit::positive(var));
        if decide(&clauses_of(&qbf.assigned(&opening), task)?, task)?.winner.is_exists() {
            opening.pop();
            opening.push(Lit::positive(var));
        }
    }
    Ok(Strategy::first_move(Quantifier::Forall, opening))
}

impl std::fmt::Display for Recipe {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let preparation = match self.preparation {
            Preparation::None if self.backend == Backend::Propagating => "the structured formula",
            Preparation::None => "the formula as it is",
            Preparation::Circuit => "the simplified circuit",
            Preparation::Clauses | Preparation::ClausesReversibly => "the simplified clauses",
        };
        write!(f, "{} on {preparation}", format!("{:?}", self.engine).to_lowercase())
    }
}
