//! One formula, and the solver that answers questions about its outermost block.

use hashbrown::HashMap;

use super::engine::{Decider, Task};
use super::engines::single_call::SingleCall;
use super::external::External;
use super::meter::Meter;
use super::portfolio::{Pace, Portfolio};
use super::selection::select;
use super::strategy::Strategy;
use super::{Answer, Engine, SolveOptions};
use crate::budget::{Budget, Stop};
use crate::circuit::{Circuit, Lit, Lowering, Prefix, Qbf, Quantifier, Var, lower};
use crate::source::Fallible;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    Once,
    /// With assumptions or added clauses.
    Repeated,
    Certified,
}

enum Backend {
    Single(SingleCall),
    Portfolio(Box<Portfolio>),
    External(External),
}

pub struct Session {
    backend: Backend,
    /// The id inside the session of each of the caller's variables, and the other way round.
    images: Vec<Lit>,
    originals: Vec<Var>,
    outermost: Vec<Var>,
    /// Those of the open question, by the ids inside.
    assumptions: Vec<Lit>,
    budget: Budget,
}

impl Session {
    /// Solves the matrix of `qbf` under `prefix`.
    pub fn new(qbf: &Qbf, prefix: &Prefix, options: &SolveOptions, usage: Use, budget: &Budget) -> Fallible<Session> {
        budget.announce("solving".to_owned());
        let outermost = prefix.first().map_or_else(Vec::new, |block| block.vars.clone());
        let (mut qbf, images) = compacted(qbf, prefix);
        let mut originals = vec![0; 1 + qbf.prefix.vars().count()];
        for var in prefix.vars().filter(|&var| !images[var as usize].is_constant()) {
            originals[images[var as usize].index()] = var;
        }
        let reads_constraints =
            options.engine == Engine::Auto && options.external.is_empty() && usage != Use::Certified;
        if qbf.circuit.has_structure() {
            let keeps_constraints = reads_constraints && !SingleCall::applies_to(&qbf);
            qbf = lower(
                &qbf,
                if keeps_constraints { Lowering::Selections } else { Lowering::All },
                &options.tuning,
                budget,
            )?;
        }
        let backend = if !options.external.is_empty() {
            Backend::External(External::new(qbf, options, budget))
        } else if SingleCall::applies_to(&qbf) && matches!(options.engine, Engine::Auto | Engine::Abstraction) {
            let task = Task {
                meter: Meter::alone(budget, options.seed, options.tuning),
                certifies: usage == Use::Certified,
                backend: super::sat::Backend::Cadical,
            };
            Backend::Single(SingleCall::new(&qbf, &task).map_err(|_| halted(budget))?)
        } else {
            let shares = select(&qbf, options, usage);
            Backend::Portfolio(Box::new(Portfolio::new(qbf, shares, options, usage, budget)))
        };
        Ok(Session { backend, images, originals, outermost, assumptions: Vec::new(), budget: budget.clone() })
    }

    fn translate(&self, lits: &[Lit]) -> Vec<Lit> {
        lits.iter().map(|lit| lit.mapped(&self.images)).collect()
    }

    /// The clause must be over the outermost block, and that existential.
    pub fn add_clause(&mut self, clause: &[Lit]) {
        let clause = self.translate(clause);
        match &mut self.backend {
            Backend::Single(engine) => engine.add_clause(&clause),
            Backend::Portfolio(portfolio) => portfolio.add_clause(clause),
            Backend::External(external) => external.add_clause(&clause),
        }
    }

    /// Opens a question for [`proceed`](Self::proceed).
    pub fn ask(&mut self, assumptions: &[Lit]) {
        self.assumptions = self.translate(assumptions);
        if let Backend::Portfolio(portfolio) = &mut self.backend {
            portfolio.ask(self.assumptions.clone());
        }
    }

    /// Nothing if the question is still open. Only a portfolio can be paced.
    pub fn proceed(&mut self, pace: Pace) -> Fallible<Option<Answer>> {
        Ok(self.pursue(pace)?.map(|strategy| self.answer(&strategy)))
    }

    pub fn withdraw(&mut self) {
        if let Backend::Portfolio(portfolio) = &mut self.backend {
            portfolio.withdraw();
        }
    }

    fn pursue(&mut self, pace: Pace) -> Fallible<Option<Strategy>> {
        self.budget.check()?;
        match &mut self.backend {
            Backend::Single(engine) => Ok(Some(engine.solve(&self.assumptions).map_err(|_| halted(&self.budget))?)),
            Backend::Portfolio(portfolio) => Ok(portfolio.proceed(pace)?),
            Backend::External(external) => external.solve(&self.assumptions).map(Some),
        }
    }

    fn strategy(&mut self, assumptions: &[Lit]) -> Fallible<Strategy> {
        self.ask(assumptions);
        Ok(self.pursue(Pace::ToTheEnd)?.expect("it has run to the end"))
    }

    fn answer(&self, strategy: &Strategy) -> Answer {
        let is_true = |var: &Var| strategy.functions.get(&self.images[*var as usize].var()) == Some(&Lit::TRUE);
        Answer { truth: strategy.winner.is_exists(), chosen: self.outermost.iter().copied().filter(is_true).collect() }
    }

    pub fn solve(&mut self, assumptions: &[Lit]) -> Fallible<Answer> {
        self.strategy(assumptions).map(|strategy| self.answer(&strategy))
    }

    /// What gave the last answer, for statistics.
    pub fn method(&self) -> String {
        match &self.backend {
            Backend::Single(_) => "one SAT call".to_owned(),
            Backend::External(_) => "external solver".to_owned(),
            Backend::Portfolio(portfolio) => {
                portfolio.last_winner().map_or_else(String::new, |recipe| recipe.to_string())
            }
        }
    }
}

/// Engines size their tables by ids, so they get a copy with no gaps: first the variables in the order of `prefix`, and
/// then the gates. Gives it with the image of each node.
pub fn compacted(qbf: &Qbf, prefix: &Prefix) -> (Qbf, Vec<Lit>) {
    renumbered(qbf, prefix, prefix.leading(Quantifier::Exists).iter().copied())
}

/// For a formula that was compact before it got ranks. The variables of its first block keep their ids.
pub fn without_gaps(qbf: &Qbf) -> Qbf {
    renumbered(qbf, &qbf.prefix, qbf.prefix.vars()).0
}

/// It keeps the variables in `kept` even if the matrix does not read them.
fn renumbered(qbf: &Qbf, prefix: &Prefix, kept: impl Iterator<Item = Var>) -> (Qbf, Vec<Lit>) {
    let mut used = qbf.used();
    for var in kept {
        used[var as usize] = true;
    }
    let (mut circuit, mut images) = (Circuit::default(), vec![Lit::TRUE; used.len()]);
    let prefix = prefix.restricted(&used).filter_map(|var| {
        images[var as usize] = circuit.variable(0);
        Some(images[var as usize].var())
    });
    circuit.import(&qbf.circuit, &used, &mut images);
    circuit.cells = qbf.circuit.cells.imported(&used, &images);
    let mut clauses = qbf.clauses.clone();
    for lit in clauses.lits_mut() {
        *lit = lit.mapped(&images);
    }
    (Qbf { circuit, clauses, prefix }, images)
}

/// Solves a formula that is asked nothing else.
pub fn decide(qbf: &Qbf, options: &SolveOptions, budget: &Budget) -> Fallible<Answer> {
    Session::new(qbf, &qbf.prefix, options, Use::Once, budget)?.solve(&[])
}

fn halted(budget: &Budget) -> Stop {
    budget.stopped().unwrap_or(Stop::GaveUp)
}

/// The winner's functions. `inputs` and `functions` are by the caller's variables; a missing function is false.
pub struct Certified {
    pub answer: Answer,
    pub circuit: Circuit,
    pub inputs: HashMap<Var, Lit>,
    pub functions: HashMap<Var, Lit>,
}

pub fn certify(qbf: &Qbf, options: &SolveOptions, budget: &Budget) -> Fallible<Certified> {
    let mut session = Session::new(qbf, &qbf.prefix, options, Use::Certified, budget)?;
    let strategy = session.strategy(&[])?;
    let rename = |map: &HashMap<Var, Lit>| {
        map.iter().filter_map(|(&var, &lit)| Some((*session.originals.get(var as usize)?, lit))).collect()
    };
    Ok(Certified {
        answer: session.answer(&strategy),
        inputs: rename(&strategy.inputs),
        functions: rename(&strategy.functions),
        circuit: strategy.circuit,
    })
}
