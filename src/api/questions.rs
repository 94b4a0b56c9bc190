//! Questions about all models of a formula.

use num_bigint::BigUint;

use super::Formula;
use crate::ground::Consequences;
use crate::model::Model;
use crate::report::{Error, Rendered, Report};
use crate::solve::SolveOptions;
use crate::source::Diagnostic;

/// A number of models, of any size. `Display` gives its decimal digits.
#[derive(Clone, Debug)]
pub struct Count {
    pub(super) number: BigUint,
    /// That of the models.
    pub(super) objective: Vec<Option<i64>>,
    pub(super) warnings: Report,
}

impl Count {
    /// The number, if it is small enough.
    pub fn to_u128(&self) -> Option<u128> {
        u128::try_from(&self.number).ok()
    }

    /// Why another counter might give another number.
    pub fn warnings(&self) -> &Report {
        &self.warnings
    }
}

impl std::fmt::Display for Count {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.number.fmt(f)
    }
}

impl Formula {
    /// How many models [`solve`](Self::solve) can list; with an objective, how many are optimal.
    ///
    /// ```
    /// let input = soq::Input::new().text("a.soq", "type T = {1..100}\non :: (T)\ncount{x :: T : on(x)} = 50.");
    /// let formula = input.load(&soq::Budget::default())?.ground(Default::default())?;
    /// assert_eq!(formula.count(&Default::default())?.to_string(), "100891344545564193334812497256");
    /// # Ok::<(), soq::Error>(())
    /// ```
    pub fn count(&self, options: &SolveOptions) -> Result<Count, Error> {
        let Formula { translation, budget, .. } = self.solved_with(options)?;
        let (number, objective) = translation.count(options, &budget).rendered(&translation.sources)?;
        self.refutation.note_if(number.bits() == 0);
        let absent = translation.absent_variables();
        let warning = (absent > 0).then(|| {
            Diagnostic::new(format!("{absent} of the header's variables occur nowhere, and are not counted"))
                .help("each would double the count; to count them, list them in an `e` line")
                .warning()
        });
        Ok(Count { number, objective, warnings: Report::new(&warning, &translation.sources) })
    }

    /// The tuples that are in every model, or in some; with an objective, of the optimal ones. A function comes as the
    /// relation of its rows. A Bule program or formula file has literals instead. Nothing if there is no model.
    ///
    /// ```
    /// let input = soq::Input::new().text("a.soq", "type T = {1..3}\nx :: T\nx != 2.");
    /// let formula = input.load(&soq::Budget::default())?.ground(Default::default())?;
    /// let possible = formula.consequences(soq::Consequences::Brave, &Default::default())?.expect("it has models");
    /// assert_eq!(possible.to_string(), "x = {1; 3}\n");
    /// # Ok::<(), soq::Error>(())
    /// ```
    pub fn consequences(&self, kind: Consequences, options: &SolveOptions) -> Result<Option<Model>, Error> {
        let Formula { translation, budget, .. } = self.solved_with(options)?;
        let found = translation.consequences(kind, options, &budget).rendered(&translation.sources)?;
        self.refutation.note_if(found.is_none());
        Ok(found)
    }
}
