//! Computes `const`s and checks assertions, by the same means as any other question.

use super::Problem;
use crate::budget::Budget;
use crate::conflict::Inquiry;
use crate::ground::GroundOptions;
use crate::load::{Loaded, Referee};
use crate::report::Error;
use crate::solve::SolveOptions;
use crate::source::Diagnostic;

pub struct Solver;

impl Referee for Solver {
    fn objective(&self, question: Loaded, budget: &Budget) -> Result<Option<i64>, Error> {
        let formula = Problem { loaded: question.into(), budget: budget.clone() }.ground(GroundOptions::default())?;
        let mut models = formula.solve(&SolveOptions::default())?;
        let model = models.next().expect("a theory with no sentences has a model")?;
        // An error comes after the best model so far.
        models.next().transpose()?;
        Ok(model.objective()[0])
    }

    fn broken_assertions(&self, assertions: &Loaded, budget: &Budget) -> Result<Vec<Diagnostic>, Error> {
        Inquiry { loaded: assertions, options: &SolveOptions::default(), budget }.broken_assertions()
    }
}
