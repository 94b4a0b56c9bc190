//! Tries out literals by propagation alone, and learns nothing from them.

use super::Solver;
use crate::circuit::Lit;
use crate::solve::meter::Halting;

/// What was assumed at some time.
#[derive(Clone, Copy)]
pub struct Mark(usize);

impl Solver {
    pub fn mark(&self) -> Mark {
        Mark(self.trail.level())
    }

    pub fn return_to(&mut self, Mark(level): Mark) {
        self.backtrack(level);
    }

    /// Adds `lits` to what is assumed. If that meets a conflict, it gives false and assumes none of them.
    pub fn assume(&mut self, lits: &[Lit]) -> Halting<bool> {
        let mark = self.mark();
        self.is_refuted |= self.trail.level() == 0 && !self.is_refuted && self.propagate()?.is_err();
        for &lit in lits {
            if self.is_refuted || self.trail.is_false(lit) || !self.propagates(lit)? {
                self.return_to(mark);
                return Ok(false);
            }
        }
        Ok(!self.is_refuted)
    }

    fn propagates(&mut self, lit: Lit) -> Halting<bool> {
        if self.trail.is_true(lit) {
            return Ok(true);
        }
        self.trail.decide(lit);
        Ok(self.propagate()?.is_ok())
    }

    /// How many variables have a value.
    pub fn assigned(&self) -> usize {
        self.trail.len()
    }
}
