//! The solver behind the trait that the engines for several blocks use.

use super::Solver;
use crate::circuit::Lit;
use crate::solve::meter::Halting;
use crate::solve::sat::Sat;

impl Solver {
    fn declare_all(&mut self, lits: &[Lit]) {
        self.declare(lits.iter().map(|lit| lit.var()).fold(0, u32::max));
    }
}

impl Sat for Solver {
    fn add_clause(&mut self, clause: &[Lit]) {
        self.declare_all(clause);
        Solver::add_clause(self, clause);
    }

    fn solve(&mut self, assumptions: &[Lit]) -> Halting<bool> {
        self.declare_all(assumptions);
        Solver::solve(self, assumptions)
    }

    fn holds(&mut self, lit: Lit) -> bool {
        if lit.index() < self.trail.variables() { Solver::holds(self, lit) } else { !lit.is_positive() }
    }

    fn is_to_blame(&mut self, assumption: Lit) -> bool {
        self.core.contains(&assumption)
    }

    fn with_propagators(&mut self) -> Option<&mut Solver> {
        Some(self)
    }
}
