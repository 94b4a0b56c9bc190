//! A solver that is asked about one formula again and again, each time under other literals and another budget.
//!
//! The literals are only ever assumed, so all that it learns follows from the formula, and holds for the next question.

use std::collections::HashSet;

use super::searcher::Searcher;
use super::space::Space;
use super::{Answer, SolveOptions, Use};
use crate::budget::Budget;
use crate::circuit::{Lit, Prefix};
use crate::source::Fallible;

pub struct Kept {
    /// Its budget is led by that of each question.
    space: Space,
    searcher: Searcher,
    /// By node: whether the formula reads it. Any other variable is free, and unknown to the searcher.
    is_used: Vec<bool>,
}

impl Kept {
    /// It has no regard for the costs.
    pub fn new(space: Space) -> Fallible<Kept> {
        let budget = space.budget.detached();
        let _lead = space.budget.lead(&budget);
        let space = Space { budget, costs: Vec::new(), ..space };
        Ok(Kept { searcher: Searcher::new(&space, Use::Repeated)?, is_used: space.qbf.used(), space })
    }

    pub fn prefix(&self) -> &Prefix {
        &self.space.prefix
    }

    /// One that has been stopped stays so.
    pub fn serves(&self, options: &SolveOptions) -> bool {
        self.space.budget.stopped().is_none() && self.space.options.names_same_solver(options)
    }

    /// The literals are of outermost existential variables.
    pub fn solve(&mut self, assumptions: &[Lit], budget: &Budget) -> Fallible<Answer> {
        Ok(self.solve_within(assumptions, u64::MAX, budget)?.expect("it has run to the end"))
    }

    /// Nothing unless this much work answers it. Only the race for one block can be paced, so no other is asked then.
    pub fn solve_within(&mut self, assumptions: &[Lit], work: u64, budget: &Budget) -> Fallible<Option<Answer>> {
        let (_lead, mut seen) = (budget.lead(&self.space.budget), HashSet::new());
        let distinct = assumptions.iter().filter(|&&lit| seen.insert(lit));
        let (used, free): (Vec<Lit>, Vec<Lit>) = distinct.partition(|lit| self.is_used[lit.index()]);
        if assumptions.iter().any(|&lit| seen.contains(&!lit)) {
            return Ok(Some(Answer::default()));
        }
        let found = match &mut self.searcher {
            Searcher::Race(race) => race.solve_again(&used, work)?,
            other => (work == u64::MAX).then(|| other.solve(&used, &[])).transpose()?,
        };
        let Some(mut answer) = found else { return Ok(None) };
        for lit in free {
            answer.chosen.set(lit.var(), lit.is_positive());
        }
        Ok(Some(answer))
    }
}
