//! Mends a model for new assumptions, in time that depends on how much must change and not on the size of the formula.
//!
//! A variable that is not on the trail keeps its old value. A clause can then only be false if one of its literals was
//! true and is now false on the trail, so only those are looked at, and only their literals are decided. Propagation
//! settles all of a set of which at most one holds as soon as one does. Sums, numbers and fixpoints are not checked, so
//! the formula must have none.

use super::Solver;
use crate::circuit::{Clauses, Lit};
use crate::solve::meter::Halting;

/// The clauses that each literal is in.
pub struct Occurrences {
    /// By literal, and one more: where its list begins.
    starts: Vec<usize>,
    clauses: Vec<u32>,
}

impl Occurrences {
    pub fn of(clauses: &Clauses, variables: usize) -> Occurrences {
        let mut starts = vec![0; 2 * variables + 3];
        for lit in clauses.lits() {
            starts[lit.code()] += 1;
        }
        for code in 1..starts.len() {
            starts[code] += starts[code - 1];
        }
        let mut numbers = vec![0; clauses.lits().len()];
        for (number, clause) in (0..).zip(clauses.iter()) {
            for lit in clause {
                starts[lit.code()] -= 1;
                numbers[starts[lit.code()]] = number;
            }
        }
        Occurrences { starts, clauses: numbers }
    }

    fn of_literal(&self, lit: Lit) -> &[u32] {
        &self.clauses[self.starts[lit.code()]..self.starts[lit.code() + 1]]
    }
}

/// A model of the solver's clauses.
pub struct Damaged<'d, F: Fn(Lit) -> bool> {
    pub held: F,
    pub clauses: &'d Clauses,
    pub occurrences: &'d Occurrences,
}

pub enum Repair<'s> {
    /// These literals, with the old values of all other variables.
    Done(&'s [Lit]),
    Impossible,
    GivenUp,
}

/// So many literals of the trail, and so many clauses of the next, have left no clause false.
struct Checked {
    lits: usize,
    clauses: usize,
}

impl Solver {
    pub fn repair(
        &mut self,
        assumptions: &[Lit],
        model: &Damaged<'_, impl Fn(Lit) -> bool>,
        most_conflicts: u64,
    ) -> Halting<Repair<'_>> {
        self.backtrack(0);
        // The model has all facts.
        let (before, mut checked) = (self.conflicts(), Checked { lits: self.trail.end_of(0), clauses: 0 });
        while !self.is_refuted {
            if self.propagate()?.is_err() {
                self.resolve_conflict(assumptions.len())?;
                if self.conflicts() - before > most_conflicts {
                    return Ok(Repair::GivenUp);
                }
                // What mended a clause may have been taken back.
                checked = Checked { lits: self.trail.end_of(0), clauses: 0 };
                continue;
            }
            let decision = match assumptions.get(self.trail.level()) {
                Some(&assumption) if self.trail.is_false(assumption) => break,
                Some(&assumption) => assumption,
                None => match self.next_remedy(model, &mut checked)? {
                    Some(remedy) => remedy,
                    None => return Ok(Repair::Done(&self.trail.lits()[self.trail.end_of(0)..])),
                },
            };
            self.trail.decide(decision);
        }
        Ok(Repair::Impossible)
    }

    /// Of the next false clause, the open literal that seems to break fewest others.
    fn next_remedy(&self, model: &Damaged<'_, impl Fn(Lit) -> bool>, checked: &mut Checked) -> Halting<Option<Lit>> {
        /// Of the clauses that a remedy may break.
        const SAMPLE: usize = 32;
        let Damaged { held, clauses, occurrences } = model;
        let holds = |lit: Lit| self.trail.is_true(lit) || (self.trail.is_open(lit) && held(lit));
        let damage = |&remedy: &Lit| {
            let sample =
                occurrences.of_literal(!remedy).iter().take(SAMPLE).map(|&number| clauses.get(number as usize));
            sample.filter(|clause| clause.iter().all(|&own| own == !remedy || !holds(own))).count()
        };
        while let Some(&lit) = self.trail.lits().get(checked.lits) {
            let touched = if held(lit) { &[] } else { occurrences.of_literal(!lit) };
            while let Some(clause) = touched.get(checked.clauses).map(|&number| clauses.get(number as usize)) {
                self.meter.tick(clause.len())?;
                checked.clauses += 1;
                if !clause.iter().any(|&own| holds(own)) {
                    let open = clause.iter().copied().filter(|&own| self.trail.is_open(own));
                    return Ok(Some(
                        open.min_by_key(damage).expect("propagation has left no clause false on the trail"),
                    ));
                }
            }
            *checked = Checked { lits: checked.lits + 1, clauses: 0 };
        }
        Ok(None)
    }
}
