//! The SAT solver behind a trait of ours, and its light implementation for very many small calls.

use batsat::{SolverInterface, lbool};

use super::cadical::Cadical;
use super::cdcl::{self, Mode};
use super::meter::{Halt, Halting, Meter};
use crate::budget::{Budget, Stop};
use crate::circuit::{Clauses, Lit};
use crate::tuning::Tuning;

/// Variables are numbered from 1 and need no declaration.
pub trait Sat {
    fn add_clause(&mut self, clause: &[Lit]);

    fn solve(&mut self, assumptions: &[Lit]) -> Halting<bool>;

    /// After a true answer.
    fn holds(&mut self, lit: Lit) -> bool;

    /// After a false answer: whether this assumption was needed for it.
    fn is_to_blame(&mut self, assumption: Lit) -> bool;

    /// Whether it is known to hold in every model.
    fn is_fact(&mut self, _: Lit) -> bool {
        false
    }

    /// Itself, if it takes more than clauses.
    fn with_propagators(&mut self) -> Option<&mut cdcl::Solver> {
        None
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    /// For one hard call.
    Cadical,
    /// CaDiCaL without the set-up work that it would repeat on every call.
    IncrementalCadical,
    /// A MiniSat, whose calls cost almost nothing to start.
    Batsat,
    /// Our own, which alone takes linear constraints and fixpoints as they are.
    Propagating,
}

/// What a batsat sets aside for clauses when it starts. It counts against `ulimit` even while it is unused.
const BATSAT_RESERVE: usize = 4 << 20;

impl Backend {
    /// The one to take after `started` solvers that all live on. Deep games need thousands, for which batsat's
    /// reserves would not fit.
    pub fn after(self, started: usize, meter: &Meter) -> Backend {
        let affordable = meter.tuning().most_batsats.min(meter.memory() / 4 / BATSAT_RESERVE);
        if self == Backend::Batsat && started >= affordable { Backend::Propagating } else { self }
    }

    /// The memory of a solver with this many variables and literals.
    pub fn bytes(self, variables: usize, literals: usize) -> usize {
        match self {
            Backend::Cadical | Backend::IncrementalCadical => 60_000 + 600 * variables + 45 * literals,
            Backend::Batsat => BATSAT_RESERVE + 250 * variables + 30 * literals,
            Backend::Propagating => 4_000 + 250 * variables + 30 * literals,
        }
    }

    pub fn start(self, meter: &Meter) -> Box<dyn Sat> {
        match self {
            Backend::Batsat => Box::new(Batsat::new(meter)),
            Backend::Cadical | Backend::IncrementalCadical if Cadical::is_traced() => Backend::Propagating.start(meter),
            Backend::IncrementalCadical => Box::new(Cadical::incremental(meter)),
            Backend::Propagating => Box::new(cdcl::Solver::new(Mode::Focused, meter)),
            Backend::Cadical => Box::new(Cadical::new(meter)),
        }
    }
}

/// One call to CaDiCaL and nothing else: the values of variables 0 to `variables`, or nothing if there are none.
pub fn satisfy(clauses: &Clauses, variables: usize, budget: &Budget) -> Result<Option<Vec<bool>>, Stop> {
    let mut sat = Backend::Cadical.start(&Meter::alone(budget, 0, Tuning::default()));
    for clause in clauses.iter() {
        sat.add_clause(clause);
    }
    let is_satisfiable = sat.solve(&[]).map_err(|_| budget.stopped().unwrap_or(Stop::GaveUp))?;
    Ok(is_satisfiable.then(|| (0..=variables as u32).map(|var| var == 0 || sat.holds(Lit::positive(var))).collect()))
}

struct Ticker {
    meter: Meter,
    work_per_decision: usize,
    halt: std::cell::Cell<Option<Halt>>,
    charged: std::cell::Cell<usize>,
    /// The work that the clauses of this call have taken to learn, and how much of it has been charged.
    learning: usize,
    learning_charged: std::cell::Cell<usize>,
}

impl batsat::Callbacks for Ticker {
    /// Within one long call, only the length of its clauses tells how dear its conflicts have become.
    fn on_new_clause(&mut self, clause: &[batsat::Lit], _: batsat::ClauseKind) {
        const WORK_PER_LITERAL: usize = 30;
        self.learning += WORK_PER_LITERAL * clause.len();
    }

    fn stop(&self) -> bool {
        if self.halt.get().is_none() {
            self.charged.set(self.charged.get() + 1);
            let learning = self.learning - self.learning_charged.replace(self.learning);
            self.halt.set(self.meter.tick(self.work_per_decision + learning).err());
        }
        self.halt.get().is_some()
    }
}

struct Batsat {
    solver: batsat::Solver<Ticker>,
    buffer: Vec<batsat::Lit>,
}

impl Batsat {
    fn new(meter: &Meter) -> Batsat {
        let (halt, charged, learning, learning_charged) = Default::default();
        let ticker = Ticker { meter: meter.clone(), work_per_decision: 20, halt, charged, learning, learning_charged };
        let options =
            batsat::SolverOpts { random_seed: f64::from(meter.seed()) + 91_648_253.0, ..batsat::SolverOpts::default() };
        Batsat { solver: batsat::Solver::new(options, ticker), buffer: Vec::new() }
    }

    fn translate(&mut self, lit: Lit) -> batsat::Lit {
        batsat::Lit::new(self.solver.var_of_int(lit.var() - 1), lit.is_positive())
    }

    fn fill_buffer(&mut self, lits: &[Lit]) {
        self.buffer.clear();
        for &lit in lits {
            let lit = self.translate(lit);
            self.buffer.push(lit);
        }
    }
}

impl Sat for Batsat {
    fn add_clause(&mut self, clause: &[Lit]) {
        self.fill_buffer(clause);
        self.solver.add_clause_reuse(&mut self.buffer);
    }

    fn solve(&mut self, assumptions: &[Lit]) -> Halting<bool> {
        const WORK_PER_PROPAGATION: usize = 6;
        self.fill_buffer(assumptions);
        let before = self.solver.num_propagations();
        let outcome = self.solver.solve_limited(&self.buffer);
        let work =
            (self.solver.num_propagations() - before) as usize * WORK_PER_PROPAGATION + self.solver.num_vars() as usize;
        let ticker = self.solver.cb_mut();
        let (decisions, work) = (ticker.charged.take(), work.saturating_sub(ticker.learning_charged.take()));
        ticker.learning = 0;
        let uncharged = work.saturating_sub(decisions * ticker.work_per_decision);
        ticker.work_per_decision = (3 * ticker.work_per_decision + work / decisions.max(1)) / 4 + 1;
        ticker.halt.take().map_or_else(|| ticker.meter.tick(uncharged + 50), Err)?;
        Ok(outcome == lbool::TRUE)
    }

    fn holds(&mut self, lit: Lit) -> bool {
        (self.solver.get_model().get(lit.index() - 1) == Some(&lbool::TRUE)) == lit.is_positive()
    }

    fn is_to_blame(&mut self, assumption: Lit) -> bool {
        let lit = self.translate(assumption);
        self.solver.unsat_core_contains_lit(!lit)
    }
}
