//! Running the parts of a split folder.

use std::path::Path;

use super::{Decoded, Input, Problem};
use crate::budget::{Budget, Limits};
use crate::ground::GroundOptions;
use crate::report::Error;
use crate::solve::SolveOptions;
use crate::split::{SplitFolder, Standing, formula_answer};

/// The parts of a folder that [`Problem::split`] or [`Formula::split`](crate::Formula::split) wrote, numbered from 1.
/// Any number of processes may work on one folder.
///
/// ```
/// let (budget, limits, folder) = (soq::Budget::default(), soq::Limits::default(), tempfile::tempdir()?);
/// let problem = soq::Input::new().text("a.soq", "type T = {1..9}\np :: (T)\n|p| = 2.").load(&budget)?;
/// problem.split_for_count(4, folder.path())?;
///
/// let jobs = soq::Jobs::open(folder.path(), &limits, &budget)?;
/// for part in jobs.pending()? {
///     assert_eq!(jobs.run(part, &Default::default(), &budget)?, None);
/// }
/// let count = soq::join(folder.path(), false, &limits, &budget)?.count.expect("all parts are counted");
/// assert_eq!(count.to_u128(), Some(36));
/// # Ok::<(), soq::Error>(())
/// ```
pub struct Jobs {
    folder: SplitFolder,
    limits: Limits,
}

impl Jobs {
    /// The budget covers reading the folder, now and later.
    pub fn open(folder: &Path, limits: &Limits, budget: &Budget) -> Result<Jobs, Error> {
        Ok(Jobs { folder: SplitFolder::open(folder, limits, budget)?, limits: *limits })
    }

    /// The parts whose answers are still needed.
    pub fn pending(&self) -> Result<Vec<usize>, Error> {
        Ok(self.folder.pending()?.into_iter().map(|at| at + 1).collect())
    }

    /// Whether a job has found an answer that makes all others needless. It is cheap enough to ask while one runs.
    pub fn is_decided(&self) -> bool {
        self.folder.is_decided()
    }

    /// Solves a part and stores its answer, unless that is not needed. If the budget runs out, the best model so far
    /// is stored. Gives the reason if the part is still open afterwards.
    pub fn run(&self, part: usize, options: &SolveOptions, budget: &Budget) -> Result<Option<String>, Error> {
        let Some(at) = part.checked_sub(1).filter(|&at| at < self.folder.len()) else {
            return Err(Error::message(format!("there is no part {part}, but only 1 to {}", self.folder.len())));
        };
        if self.is_decided() || !matches!(self.folder.announce(at)?, Standing::Open(_)) {
            return Ok(None);
        }
        let problem = Input::new().file(self.folder.file_of(at)).limits(self.limits).load(budget)?;
        let not_a_part = || Error::message(self.folder.gap(at, "is not as `soq split` wrote it"));
        let fingerprint = problem.part_fingerprint().ok_or_else(not_a_part)?;
        let answer = match self.solve(&problem, &SolveOptions { models: 1, ranked: false, ..options.clone() }) {
            Err(Error::Stopped(_)) => Decoded::default(),
            outcome => outcome?,
        };
        let moves = answer.model.as_ref().or(answer.counterexample.as_ref());
        let record = problem.part_record(&answer).unwrap_or_else(|| formula_answer(&fingerprint, answer.truth, moves));
        self.folder.store(at, &record)?;
        Ok(if let Standing::Open(why) = self.folder.announce(at)? { Some(self.folder.gap(at, why)) } else { None })
    }

    fn solve(&self, problem: &Problem, options: &SolveOptions) -> Result<Decoded, Error> {
        let formula =
            problem.ground(GroundOptions { plain: !options.has_choice_of_method(), ..GroundOptions::default() })?;
        if self.folder.asks_for_count() {
            return Ok(Decoded { count: Some(formula.count(options)?), ..Decoded::default() });
        }
        let mut models = formula.solve(options)?;
        let model = models.next().transpose()?;
        let counterexample = problem.is_formula_file().then(|| models.counterexample()).flatten();
        Ok(Decoded { truth: Some(model.is_some()), model, counterexample, ..Decoded::default() })
    }
}
