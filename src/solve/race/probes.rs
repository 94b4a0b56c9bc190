//! Tactics that ask for a model within a limit on the cost. The limit holds only under an assumption, so that it can
//! be taken back when it proves too tight.

use super::board::Gap;
use super::native::Tactic;
use crate::circuit::Lit;
use crate::solve::cdcl::{Limit, Solver};
use crate::solve::instance::Cost;
use crate::solve::meter::Halting;
use crate::technique::Technique;
use crate::tuning::Tuning;

struct Probe {
    guard: Lit,
    limit: Limit,
    most: i128,
}

impl Probe {
    fn new(solver: &mut Solver, cost: &Cost, most: i128) -> Probe {
        let guard = solver.new_variable();
        Probe { guard, limit: cost.linear.limit(guard, most, solver), most }
    }

    /// What has been learnt under the old limit holds under a tighter one.
    fn tighten(&mut self, solver: &mut Solver, cost: &Cost, most: i128) {
        self.most = most;
        solver.lower_limit(self.limit, most - cost.linear.constant);
    }

    fn run(&self, solver: &mut Solver) -> Halting<Option<i128>> {
        Ok((!solver.solve(&[self.guard])?).then_some(self.most + 1))
    }
}

fn retire(probe: &mut Option<Probe>, solver: &mut Solver) {
    if let Some(probe) = probe.take() {
        solver.add_clause(&[!probe.guard]);
    }
}

/// Asks for any model that is better than the best, and searches near that one.
pub struct Descent {
    probe: Option<Probe>,
    /// Whether it still tries all terms false first. Without that, each model would be better by one term only.
    is_greedy: bool,
    greedy_conflicts: u64,
}

impl Descent {
    pub fn new(tuning: &Tuning) -> Descent {
        Descent { probe: None, is_greedy: false, greedy_conflicts: tuning.greedy_conflicts }
    }
}

impl Tactic for Descent {
    fn advance(&mut self, solver: &mut Solver, cost: &Cost, gap: &Gap) -> Halting<Option<i128>> {
        let probe = self.probe.get_or_insert_with(|| Probe::new(solver, cost, gap.cost));
        if probe.most >= gap.cost {
            Technique::Descent.note();
            probe.tighten(solver, cost, gap.cost - 1);
            solver.guide_by(gap.best.lits());
            solver.prefer(cost.increments.iter().map(|term| !term.lit));
            self.is_greedy = true;
        }
        if self.is_greedy && solver.solve_within(&[probe.guard], self.greedy_conflicts)?.is_none() {
            solver.guide_by(gap.best.lits());
            self.is_greedy = false;
        }
        probe.run(solver)
    }

    fn settle(&mut self, solver: &mut Solver, _: i128) {
        retire(&mut self.probe, solver);
    }
}

/// Halves the gap. For a cost that is a number, whose digits make poor cores.
#[derive(Default)]
pub struct Bisection(Option<Probe>);

impl Tactic for Bisection {
    fn advance(&mut self, solver: &mut Solver, cost: &Cost, gap: &Gap) -> Halting<Option<i128>> {
        let middle = gap.bound + (gap.cost - 1 - gap.bound) / 2;
        if self.0.as_ref().is_some_and(|probe| probe.most < gap.bound) {
            retire(&mut self.0, solver);
        }
        let probe = self.0.get_or_insert_with(|| Probe::new(solver, cost, gap.cost));
        if probe.most >= gap.cost {
            Technique::Bisection.note();
            probe.tighten(solver, cost, middle);
        }
        probe.run(solver)
    }

    fn settle(&mut self, solver: &mut Solver, _: i128) {
        retire(&mut self.0, solver);
    }
}
