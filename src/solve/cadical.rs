//! CaDiCaL. It is not `Send`, so each is made on the thread that uses it.

use std::cell::Cell;
use std::rc::Rc;

use cadical_sys::{CaDiCal, Status, Terminator};

use super::meter::{Halt, Halting, Meter};
use super::sat::Sat;
use crate::circuit::Lit;

pub struct Cadical {
    solver: CaDiCal,
    polls: Rc<Polls>,
    variables: u32,
}

/// CaDiCaL polls at points that depend only on its input, so charging work there keeps runs repeatable.
struct Polls {
    meter: Meter,
    work_per_poll: Cell<usize>,
    count: Cell<usize>,
    halt: Cell<Option<Halt>>,
}

struct Poller(Rc<Polls>);

impl Terminator for Poller {
    fn terminated(&mut self) -> bool {
        let polls = &self.0;
        if polls.halt.get().is_none() {
            polls.count.set(polls.count.get() + 1);
            polls.halt.set(polls.meter.tick(polls.work_per_poll.get()).err());
        }
        polls.halt.get().is_some()
    }
}

impl Cadical {
    /// Whether the environment has it trace its proof, so that a second one would end the process. No call undoes that.
    pub fn is_traced() -> bool {
        ["CADICAL_LIDRUP_TRACE", "CADICALLIDRUPTRACE"].iter().any(|name| std::env::var_os(name).is_some())
    }

    /// For many calls, before each of which its search for lucky assignments would be wasted.
    pub fn incremental(meter: &Meter) -> Cadical {
        let mut cadical = Cadical::new(meter);
        cadical.solver.set("lucky", 0);
        cadical
    }

    pub fn new(meter: &Meter) -> Cadical {
        let mut solver = CaDiCal::new();
        // It has read its options from `CADICAL_*`, some of which break what it is asked here.
        solver.configure("default");
        // Its profiler asks the system for the time on every call.
        solver.set("profile", 0);
        solver.set("phase", 0);
        solver.set("seed", (meter.seed() % 2_000_000_000) as i32);

        let polls = Rc::new(Polls {
            meter: meter.clone(),
            work_per_poll: Cell::new(1500),
            count: Cell::new(0),
            halt: Cell::new(None),
        });
        solver.connect_terminator(Poller(polls.clone()));
        Cadical { solver, polls, variables: 0 }
    }

    fn literal(&mut self, lit: Lit) -> i32 {
        self.variables = self.variables.max(lit.var());
        if lit.is_positive() { lit.var() as i32 } else { -(lit.var() as i32) }
    }
}

impl Sat for Cadical {
    fn add_clause(&mut self, clause: &[Lit]) {
        for &lit in clause {
            let literal = self.literal(lit);
            self.solver.add(literal);
        }
        self.solver.add(0);
    }

    fn solve(&mut self, assumptions: &[Lit]) -> Halting<bool> {
        const WORK_PER_PROPAGATION: usize = 12;
        const WORK_PER_CALL: usize = 300;
        for &lit in assumptions {
            let literal = self.literal(lit);
            self.solver.assume(literal);
        }
        let before = self.solver.get_statistic_value("propagations");
        let status = self.solver.solve();
        let work = (self.solver.get_statistic_value("propagations") - before) as usize * WORK_PER_PROPAGATION
            + 2 * self.variables as usize;
        let (polls, count) = (&self.polls, self.polls.count.take());
        let uncharged = work.saturating_sub(count * polls.work_per_poll.get());
        polls.work_per_poll.set((3 * polls.work_per_poll.get() + work / count.max(1)) / 4 + 1);
        polls.halt.take().map_or_else(|| polls.meter.tick(uncharged + WORK_PER_CALL), Err)?;
        match status {
            Status::SATISFIABLE => Ok(true),
            Status::UNSATISFIABLE => Ok(false),
            Status::UNKNOWN => Err(Halt::GaveUp),
        }
    }

    fn holds(&mut self, lit: Lit) -> bool {
        (lit.var() <= self.variables && self.solver.val(lit.var() as i32) > 0) == lit.is_positive()
    }

    fn is_to_blame(&mut self, assumption: Lit) -> bool {
        let literal = self.literal(assumption);
        self.solver.failed(literal)
    }

    fn is_fact(&mut self, lit: Lit) -> bool {
        let literal = self.literal(lit);
        self.solver.fixed(literal) > 0
    }
}
