//! The partial assignment: its literals in the order in which they became true, each with its level and reason.
//!
//! Variable 0 is true from the start. Every literal of a reason stands before the literal that it implies.

use super::clauses::ClauseId;
use super::propagators::Kind;
use crate::circuit::{Lit, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// A decision, an assumption or a fact.
    None,
    /// The other literal of a binary clause, which is false.
    Binary(Lit),
    Clause(ClauseId),
    /// The propagator spells it out from the token, when asked.
    Propagator(Kind, u32),
}

#[derive(Clone, Copy)]
pub struct Origin {
    pub level: u32,
    pub position: u32,
    pub reason: Reason,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Truth {
    Open,
    True,
    False,
}

pub struct Trail {
    /// By literal.
    truths: Vec<Truth>,
    /// By variable; stale for one that is open.
    origins: Vec<Origin>,
    lits: Vec<Lit>,
    levels: Vec<Level>,
}

#[derive(Clone, Copy)]
struct Level {
    start: usize,
    /// An assumption that held already has a level with no literal.
    decision: Lit,
}

impl Default for Trail {
    fn default() -> Trail {
        let mut trail = Trail { truths: Vec::new(), origins: Vec::new(), lits: Vec::new(), levels: Vec::new() };
        trail.add_variable();
        trail.assign(Lit::TRUE, Reason::None);
        trail
    }
}

impl Trail {
    pub fn add_variable(&mut self) -> Var {
        self.truths.extend([Truth::Open; 2]);
        self.origins.push(Origin { level: 0, position: 0, reason: Reason::None });
        self.origins.len() as Var - 1
    }

    /// Variable 0 included.
    pub fn variables(&self) -> usize {
        self.origins.len()
    }

    #[inline]
    pub fn truth(&self, lit: Lit) -> Truth {
        self.truths[lit.code()]
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.truth(lit) == Truth::True
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.truth(lit) == Truth::False
    }

    #[inline]
    pub fn is_open(&self, lit: Lit) -> bool {
        self.truth(lit) == Truth::Open
    }

    #[inline]
    pub fn origin(&self, lit: Lit) -> &Origin {
        &self.origins[lit.index()]
    }

    #[inline]
    pub fn lits(&self) -> &[Lit] {
        &self.lits
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.lits.len()
    }

    #[inline]
    pub fn level(&self) -> usize {
        self.levels.len()
    }

    /// The length that it has after backtracking to `level`.
    #[inline]
    pub fn end_of(&self, level: usize) -> usize {
        self.levels.get(level).map_or(self.lits.len(), |next| next.start)
    }

    /// Those of the levels from 1 on.
    pub fn decisions(&self) -> impl Iterator<Item = Lit> + '_ {
        self.levels.iter().map(|level| level.decision)
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert!(self.is_open(lit));
        self.truths[lit.code()] = Truth::True;
        self.truths[(!lit).code()] = Truth::False;
        self.origins[lit.index()] =
            Origin { level: self.levels.len() as u32, position: self.lits.len() as u32, reason };
        self.lits.push(lit);
    }

    /// Opens a level. The literal must not be false.
    #[inline]
    pub fn decide(&mut self, decision: Lit) {
        self.levels.push(Level { start: self.lits.len(), decision });
        if self.is_open(decision) {
            self.assign(decision, Reason::None);
        }
    }

    pub fn backtrack(&mut self, level: usize) {
        for lit in self.lits.drain(self.end_of(level)..) {
            self.truths[lit.code()] = Truth::Open;
            self.truths[(!lit).code()] = Truth::Open;
        }
        self.levels.truncate(level);
    }

    /// For when clauses move.
    pub fn set_reason(&mut self, lit: Lit, reason: Reason) {
        self.origins[lit.index()].reason = reason;
    }
}
