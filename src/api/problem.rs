//! An input that has been read and checked.

use std::path::Path;
use std::sync::Arc;

use super::{Decoded, Formula};
use crate::budget::Budget;
use crate::conflict::{Culprit, Inquiry, Offer};
use crate::ground::GroundOptions;
use crate::load::{Columns, Content, Loaded};
use crate::model::Model;
use crate::picture::{Picture, draw};
use crate::report::{Error, Report};
use crate::solve::SolveOptions;
use crate::split::{part_fingerprint, split_specification};
use crate::translation::{Literal, Translation};

/// A checked specification, Bule program or formula file. Clones share it, and any thread may use them.
#[derive(Clone)]
pub struct Problem {
    pub(super) loaded: Arc<Loaded>,
    pub(super) budget: Budget,
}

impl Problem {
    /// The same problem, with another budget for its calls and for the formulas that it is ground to.
    ///
    /// ```
    /// let problem = soq::Input::new().text("p.soq", "p :: ()\np.").load(&soq::Budget::default())?;
    /// let spent = soq::Budget::default();
    /// spent.cancel();
    /// assert!(matches!(problem.with_budget(&spent).ground(Default::default()), Err(soq::Error::Stopped(_))));
    /// assert!(problem.ground(Default::default()).is_ok());
    /// # Ok::<(), soq::Error>(())
    /// ```
    pub fn with_budget(&self, budget: &Budget) -> Problem {
        Problem { loaded: self.loaded.clone(), budget: budget.clone() }
    }

    /// What looked wrong while reading, but has a meaning.
    pub fn warnings(&self) -> &Report {
        &self.loaded.warnings
    }

    /// The `const`s that are overridden, each with its value.
    pub fn constants(&self) -> &[(String, String)] {
        &self.loaded.constants
    }

    /// Whether it is a QDIMACS, DIMACS or QCIR file.
    pub fn is_formula_file(&self) -> bool {
        matches!(self.loaded.content, Content::File(..))
    }

    /// Whether it has `minimize` or `maximize` terms.
    pub fn has_objective(&self) -> bool {
        matches!(&self.loaded.content, Content::Specification(theory) if !theory.objectives.is_empty())
    }

    /// Whether a symbol is a function of no arguments, for the Python package.
    #[doc(hidden)]
    pub fn is_constant(&self, name: &str) -> bool {
        let Content::Specification(theory) = &self.loaded.content else { return false };
        theory.symbols.iter().any(|symbol| symbol.name == name && symbol.signature.is_constant())
    }

    /// Whether the file at `path` is part of it, and so must not be written over.
    pub fn reads(&self, path: &Path) -> bool {
        std::fs::canonicalize(path).is_ok_and(|path| path.is_file() && self.loaded.paths.contains(&path))
    }

    /// The facts of a Bule program, as `#ground` would state them, once it has been ground. Other inputs have none.
    pub fn facts(&self) -> Vec<String> {
        match &self.loaded.content {
            Content::Bule(bule) => bule.database().facts(&self.loaded.universe),
            _ => Vec::new(),
        }
    }

    /// Grounds it to a prenex formula. The options matter for specifications only.
    pub fn ground(&self, options: GroundOptions) -> Result<Formula, Error> {
        let translation = Translation::of(&self.loaded, options, &self.budget)?;
        let is_structured = !options.plain && matches!(self.loaded.content, Content::Specification(_));
        let literal = is_structured.then(|| Arc::new(Literal::of(self.loaded.clone(), options)));
        Ok(Formula {
            translation: Arc::new(translation),
            literal,
            budget: self.budget.clone(),
            refutation: Default::default(),
        })
    }

    /// Sentences that have no model together but have one with any left out, narrowed to instances of which the same
    /// holds. Nothing if the problem has a model.
    pub fn explain(&self, ground: GroundOptions, options: &SolveOptions) -> Result<Option<Vec<Culprit>>, Error> {
        Inquiry { loaded: &self.loaded, options, budget: &self.budget }.explain(ground)
    }

    /// The sentences or clause templates that the first model in the file at `path` breaks; nothing if it is a model.
    /// Symbols that it leaves out may take any value.
    pub fn check_model(&self, path: &Path, options: &SolveOptions) -> Result<Option<Vec<Culprit>>, Error> {
        Inquiry { loaded: &self.loaded, options, budget: &self.budget }.check_model(Offer::File(path))
    }

    /// The same for values by symbol, for the Python package.
    #[doc(hidden)]
    pub fn check_values(
        &self,
        values: &[(String, Columns)],
        options: &SolveOptions,
    ) -> Result<Option<Vec<Culprit>>, Error> {
        Inquiry { loaded: &self.loaded, options, budget: &self.budget }.check_model(Offer::Values(values))
    }

    /// Draws one of its models, counterexamples or sets of consequences, over the relations that it knows.
    pub fn draw(&self, model: &Model) -> Picture {
        draw(model, &self.loaded)
    }

    /// Writes a specification as at most `parts` [jobs](crate::Jobs) into `folder`, which must be new or empty. Each is
    /// the specification with a few more sentences about what it shows, and keeps the objective. Gives their number.
    pub fn split(&self, parts: usize, folder: &Path) -> Result<usize, Error> {
        split_specification(&self.loaded, parts, false, folder, &self.budget)
    }

    /// As [`split`](Self::split), but the jobs count their models.
    pub fn split_for_count(&self, parts: usize, folder: &Path) -> Result<usize, Error> {
        split_specification(&self.loaded, parts, true, folder, &self.budget)
    }

    /// For a part of a specification: the line from which [`join`](crate::join) reads `answer`.
    pub fn part_record(&self, answer: &Decoded) -> Option<String> {
        self.loaded.part_fingerprint.as_ref().map(|fingerprint| answer.finding().record(fingerprint))
    }

    /// The fingerprint by which the answer to a part that `split` wrote is matched with that part.
    pub fn part_fingerprint(&self) -> Option<String> {
        let Content::File(_, syntax) = self.loaded.content else { return self.loaded.part_fingerprint.clone() };
        part_fingerprint(self.loaded.sources.text(0), syntax)
    }
}
