//! Lists models within one search, with no clause for those that it has found.
//!
//! A path of literals over the shown variables is assumed. Once it has a model, it is lengthened by further literals
//! of that model until it implies all the shown values. Then its last literal that has not been turned yet is turned.
//! So the paths that have been left cover exactly the models that were given, and a path is all the memory it takes.

use super::Solver;
use crate::circuit::{Lit, Var};
use crate::solve::meter::Halting;
use crate::technique::Technique;

pub struct Listing {
    shown: Vec<Var>,
    is_shown: Vec<bool>,
    path: Vec<Lit>,
    /// For each literal of the path: whether all models with its complement have been given.
    is_turned: Vec<bool>,
    state: State,
}

#[derive(PartialEq, Eq)]
enum State {
    Searching,
    /// The solver still has the model that was last given.
    Found,
    Done,
}

impl Listing {
    pub fn new(shown: Vec<Var>, solver: &Solver) -> Listing {
        let mut is_shown = vec![false; solver.trail.variables()];
        for &var in &shown {
            is_shown[var as usize] = true;
        }
        Listing { shown, is_shown, path: Vec::new(), is_turned: Vec::new(), state: State::Searching }
    }

    /// Whether there is another model, which the solver then has. Nothing else may use the solver in between, and a
    /// halt ends the listing.
    pub fn advance(&mut self, solver: &mut Solver) -> Halting<bool> {
        if self.state == State::Found {
            self.follow_model(solver)?;
            self.turn();
        }
        while self.state != State::Done {
            if solver.solve(&self.path)? {
                Technique::ListedInPlace.note();
                self.state = State::Found;
                return Ok(true);
            }
            self.turn();
        }
        Ok(false)
    }

    fn follow_model(&mut self, solver: &mut Solver) -> Halting<()> {
        let known = self.path.len();
        self.path.extend(solver.trail.decisions().skip(known).take_while(|lit| self.is_shown[lit.index()]));
        if self.path.len() < solver.trail.level() {
            // The next decision was on a hidden variable, so the shown values after it are decided anew.
            let values: Vec<Lit> =
                self.shown.iter().map(|&var| Lit::new(var, solver.holds(Lit::positive(var)))).collect();
            solver.backtrack(self.path.len());
            for lit in values {
                if solver.trail.is_open(lit) {
                    self.path.push(lit);
                    solver.trail.decide(lit);
                    assert!(solver.propagate()?.is_ok(), "part of a model has no conflict");
                }
            }
        }
        self.is_turned.resize(self.path.len(), false);
        Ok(())
    }

    fn turn(&mut self) {
        let Some(last) = self.is_turned.iter().rposition(|&is_turned| !is_turned) else {
            self.state = State::Done;
            return;
        };
        self.path.truncate(last + 1);
        self.is_turned.truncate(last + 1);
        (self.path[last], self.is_turned[last]) = (!self.path[last], true);
        self.state = State::Searching;
    }
}
