//! What to read, before anything is read.

use std::path::PathBuf;

use super::referee::Solver;
use super::{Certificate, Problem};
use crate::budget::{Budget, Limits};
use crate::load::{Columns, Origin, Request, load};
use crate::model::Element;
use crate::report::Error;
use crate::tuning::Tuning;

/// Specifications, Bule programs or one formula, with any data.
///
/// ```
/// let input = soq::Input::new().text("n.soq", "const n = 1\ntype T = {1..n}\np :: (T)").constant("n", "3");
/// let mut options = soq::SolveOptions::default();
/// options.models = 0;
/// let formula = input.load(&soq::Budget::default())?.ground(Default::default())?;
/// assert_eq!(formula.solve(&options)?.count(), 8);
/// # Ok::<(), soq::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Input(Request);

impl Input {
    /// Nothing yet.
    pub fn new() -> Input {
        Input::default()
    }

    /// Adds a file, whose kind comes from its ending or else its content. `-` is standard input, and `std/…` a built-in library.
    pub fn file(mut self, path: impl Into<PathBuf>) -> Input {
        self.0.origins.push(Origin::File(path.into()));
        self
    }

    /// Adds text as if it were a file called `name`.
    pub fn text(mut self, name: impl Into<String>, text: impl Into<String>) -> Input {
        self.0.origins.push(Origin::Text { name: name.into(), text: text.into() });
        self
    }

    /// Adds a CSV, TSV or JSON file with the tuples of a `given` symbol, or the elements of an open type.
    pub fn table(mut self, name: impl Into<String>, path: impl Into<PathBuf>) -> Input {
        self.0.tables.push((name.into(), path.into()));
        self
    }

    /// Adds tuples of a `given` symbol, elements of an open type, or facts of a Bule program. A function's result comes last.
    pub fn facts<R: IntoIterator<Item: Into<Element>>>(
        mut self,
        name: impl Into<String>,
        rows: impl IntoIterator<Item = R>,
    ) -> Input {
        self.0
            .facts
            .push((name.into(), rows.into_iter().map(|row| row.into_iter().map(Into::into).collect()).collect()));
        self
    }

    /// Adds the same by columns, for the Python package.
    #[doc(hidden)]
    pub fn columns(mut self, name: impl Into<String>, columns: Columns) -> Input {
        self.0.columns.push((name.into(), columns.into()));
        self
    }

    /// Overrides a `const`, or a `#const` of a fact file, by an integer or an element.
    pub fn constant(mut self, name: impl Into<String>, value: impl Into<String>) -> Input {
        self.0.constants.push((name.into(), value.into()));
        self
    }

    /// Overrides the `const`s that were overridden when a certificate was made, unless [`constant`](Input::constant)
    /// does. This has no effect on a formula file.
    pub fn constants_of(mut self, certificate: &Certificate) -> Input {
        self.0.stored_constants = certificate.constants();
        self
    }

    /// Says whether tables have a header, where that is not to be guessed.
    pub fn header(mut self, has_header: bool) -> Input {
        self.0.header = Some(has_header);
        self
    }

    /// Takes every file whose ending does not say otherwise as a Bule program.
    pub fn assume_bule(mut self) -> Input {
        self.0.assumes_bule = true;
        self
    }

    /// Sets the limits on size.
    pub fn limits(mut self, limits: Limits) -> Input {
        self.0.limits = limits;
        self
    }

    /// Sets the thresholds of grounding, for the crate's own tests.
    #[doc(hidden)]
    pub fn tuning(mut self, tuning: Tuning) -> Input {
        self.0.tuning = tuning;
        self
    }

    /// Reads and checks everything. An error has all that is wrong. The budget stays with the problem.
    pub fn load(&self, budget: &Budget) -> Result<Problem, Error> {
        Ok(Problem { loaded: load(&self.0, &Solver, budget)?.into(), budget: budget.clone() })
    }
}
