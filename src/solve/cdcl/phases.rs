//! Which value a decided variable gets.

use super::schedule::Mode;
use crate::circuit::{Lit, Var};

#[derive(Default)]
pub struct Phases {
    /// The last value of each variable.
    saved: Vec<bool>,
    /// Its value in the longest recent trail without a conflict, or in the model that is being improved.
    target: Vec<bool>,
    /// Its value while it is one of the wishes.
    wished: Vec<bool>,
    target_length: usize,
    is_guided: bool,
}

impl Phases {
    pub fn add_variable(&mut self) {
        self.saved.push(false);
        self.target.push(false);
        self.wished.push(false);
    }

    pub fn wish(&mut self, lit: Lit) {
        self.wished[lit.index()] = lit.is_positive();
    }

    #[inline]
    pub fn wished(&self, var: Var) -> Lit {
        Lit::new(var, self.wished[var as usize])
    }

    #[inline]
    pub fn save(&mut self, lit: Lit) {
        self.saved[lit.index()] = lit.is_positive();
    }

    pub fn prefer(&mut self, lit: Lit) {
        self.save(lit);
        self.target[lit.index()] = lit.is_positive();
    }

    /// From now on, no trail replaces the target.
    pub fn guide_by(&mut self, model: impl Iterator<Item = Lit>) {
        self.is_guided = true;
        for lit in model {
            self.prefer(lit);
        }
    }

    /// `lits` have been propagated without a conflict.
    pub fn consider(&mut self, lits: &[Lit]) {
        if lits.len() > self.target_length && !self.is_guided {
            self.target_length = lits.len();
            for lit in lits {
                self.target[lit.index()] = lit.is_positive();
            }
        }
    }

    /// Lets a shorter trail become the target.
    pub fn forget_target(&mut self) {
        self.target_length = 0;
    }

    #[inline]
    pub fn decision(&self, var: Var, mode: Mode) -> Lit {
        Lit::new(var, if mode == Mode::Stable { self.target[var as usize] } else { self.saved[var as usize] })
    }
}
