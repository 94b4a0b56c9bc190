//! Optimises, and lists the different values of some outermost variables.

use super::{Answer, Session};
use crate::circuit::{Lit, Var};
use crate::source::Fallible;

pub enum Found {
    /// A model that is better than all before it, and perhaps not the best.
    Improvement(Answer),
    Model(Answer),
    /// No further model exists. If there was none at all, the answer has any winning universal move.
    End(Answer),
}

pub struct Enumerator {
    pub session: Session,
    /// The variables that tell models apart: those in the matrix, and those that are free to take any value.
    constrained: Vec<Var>,
    unconstrained: Vec<Var>,
    /// Literals to make false, the most important last.
    penalties: Vec<Lit>,
    state: State,
}

enum State {
    Searching,
    Improving(Answer),
    Listing(Answer),
    Done,
}

impl Enumerator {
    /// `is_used` marks the nodes of the matrix. `penalties` come the most important first.
    pub fn new(session: Session, shown: Vec<Var>, is_used: &[bool], mut penalties: Vec<Lit>) -> Enumerator {
        let (constrained, unconstrained) = shown.into_iter().partition(|&var| is_used[var as usize]);
        penalties.reverse();
        Enumerator { session, constrained, unconstrained, penalties, state: State::Searching }
    }

    /// Whether the last model is known to be the only one left, without another call.
    pub fn is_exhausted(&self) -> bool {
        self.constrained.is_empty()
            && matches!(&self.state, State::Listing(last) if self.unconstrained.iter().all(|&var| last.chosen.contains(var)))
    }

    pub fn next(&mut self) -> Fallible<Found> {
        match std::mem::replace(&mut self.state, State::Done) {
            State::Done => Ok(Found::End(Answer::default())),
            State::Searching => self.search(),
            State::Improving(best) => self.improve(best),
            State::Listing(mut last) => {
                // The free variables count through their values in binary, with no solver.
                if let Some(at) = self.unconstrained.iter().position(|&var| !last.chosen.contains(var)) {
                    last.chosen.set(self.unconstrained[at], true);
                    for var in &self.unconstrained[..at] {
                        last.chosen.set(*var, false);
                    }
                    self.state = State::Listing(last.clone());
                    return Ok(Found::Model(last));
                }
                if self.constrained.is_empty() {
                    return Ok(Found::End(Answer::default()));
                }
                self.session.add_clause(
                    &self
                        .constrained
                        .iter()
                        .map(|&var| Lit::new(var, !last.chosen.contains(var)))
                        .collect::<Vec<Lit>>(),
                );
                self.search()
            }
        }
    }

    fn search(&mut self) -> Fallible<Found> {
        let answer = self.session.solve(&[])?;
        Ok(match (answer.truth, self.penalties.is_empty()) {
            (false, _) => Found::End(answer),
            (true, true) => self.list(answer),
            (true, false) => self.improved(answer),
        })
    }

    fn list(&mut self, mut model: Answer) -> Found {
        for var in &self.unconstrained {
            model.chosen.set(*var, false);
        }
        self.state = State::Listing(model.clone());
        Found::Model(model)
    }

    fn improved(&mut self, better: Answer) -> Found {
        self.state = State::Improving(better.clone());
        Found::Improvement(better)
    }

    /// Settles the penalties one by one. The solver keeps what it learns, since only units are ever added.
    fn improve(&mut self, best: Answer) -> Fallible<Found> {
        while let Some(&penalty) = self.penalties.last() {
            if best.holds(penalty) {
                let better = self.session.solve(&[!penalty])?;
                if better.truth {
                    return Ok(self.improved(better));
                }
            }
            self.session.add_clause(&[penalty.signed(best.holds(penalty))]);
            self.penalties.pop();
        }
        Ok(self.list(best))
    }
}
