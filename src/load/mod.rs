//! Reads the files of an input, and has the front end of their kind check them.

mod columns;
mod data_files;
#[cfg(feature = "cli")]
mod draft;
mod kinds;
mod loader;
mod snapshot;
mod specification;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

pub use columns::{Column, Columns, Wanted};
#[cfg(feature = "cli")]
pub use draft::{Draft, check_draft};
pub use kinds::Kind;
#[cfg(feature = "cli")]
pub use kinds::LIBRARIES;
pub use loader::{load, load_formula, read_file};
use snapshot::Provenance;
pub use snapshot::{SNAPSHOT, part_heading};

use crate::budget::{Budget, Limits};
use crate::bule::{self, Database, GroundProgram, Matching, Program};
use crate::data::{Join, Universe};
use crate::formats::{FormulaFile, Syntax};
use crate::ground::{GroundOptions, Patience, Setting};
use crate::logic::{Context, Theory};
use crate::model::Element;
use crate::report::{Error, Report};
use crate::rewrite::expand;
use crate::source::{Diagnostic, Fallible, Sources};
use crate::tuning::Tuning;

#[derive(Clone, Debug)]
pub enum Origin {
    File(PathBuf),
    Text { name: String, text: String },
}

pub type Rows = Arc<[Vec<Element>]>;

/// What to read, before anything is read.
#[derive(Clone, Debug, Default)]
pub struct Request {
    pub origins: Vec<Origin>,
    /// Names of symbols, each with the file of its table.
    pub tables: Vec<(String, PathBuf)>,
    /// Names of symbols, each with its rows.
    pub facts: Vec<(String, Rows)>,
    pub columns: Vec<(String, Arc<Columns>)>,
    /// Names of `const`s, each with its value.
    pub constants: Vec<(String, String)>,
    /// The same, as a certificate has them. They yield to `constants`, and are no error where nothing takes them.
    pub stored_constants: Vec<(String, String)>,
    pub header: Option<bool>,
    pub limits: Limits,
    pub tuning: Tuning,
    pub assumes_bule: bool,
    /// Texts by their paths, in place of the disk.
    pub stored_files: Option<HashMap<String, String>>,
}

impl Request {
    /// The value that each overridden `const` of a specification ends up with.
    fn overrides(&self) -> Vec<(String, String)> {
        let mut overrides: Vec<(String, String)> = Vec::new();
        for (name, value) in self.stored_constants.iter().chain(&self.constants) {
            overrides.retain(|(earlier, _)| earlier != name);
            overrides.push((name.clone(), value.clone()));
        }
        overrides
    }
}

/// Answers the questions that checking a specification raises, and that may take a solver.
pub trait Referee {
    /// The value of the one objective of a theory that has no sentences. Nothing if it is undefined.
    fn objective(&self, question: Loaded, budget: &Budget) -> Result<Option<i64>, Error>;

    /// An error for each sentence that is false. They read only known symbols.
    fn broken_assertions(&self, assertions: &Loaded, budget: &Budget) -> Result<Vec<Diagnostic>, Error>;
}

pub enum Content {
    Specification(Box<Theory>),
    Bule(Box<BuleProgram>),
    /// It is the first of the sources.
    File(Box<FormulaFile>, Syntax),
}

pub struct BuleProgram {
    pub program: Program,
    /// Its plain facts.
    given: Database,
    /// All its facts, once its rules have been run.
    evaluated: OnceLock<Database>,
}

impl BuleProgram {
    /// Runs its rules, unless that has been done.
    fn all_facts(&self, join: Join<'_>, limits: &Limits) -> Fallible<&Database> {
        if self.evaluated.get().is_none() {
            let evaluated = bule::evaluate(&self.program, &self.given, join, limits)?;
            self.evaluated.get_or_init(|| evaluated);
        }
        Ok(self.database())
    }

    /// Its facts so far.
    pub fn database(&self) -> &Database {
        self.evaluated.get().unwrap_or(&self.given)
    }
}

/// An input that has been read and checked.
pub struct Loaded {
    pub content: Content,
    /// For a specification, as the user has given it.
    pub context: Option<Arc<Context>>,
    pub warnings: Report,
    pub constants: Vec<(String, String)>,
    pub sources: Sources,
    pub universe: Arc<Universe>,
    /// Where its files are on disk.
    pub paths: Vec<PathBuf>,
    provenance: Provenance,
    /// Present if it is a part of a specification.
    pub part_fingerprint: Option<String>,
    pub limits: Limits,
    pub tuning: Tuning,
}

impl Loaded {
    /// Another theory over the same elements, which has yet to be prepared.
    pub fn with_theory(&self, theory: Theory, sources: Sources) -> Loaded {
        Loaded {
            content: Content::Specification(Box::new(expand(theory, &self.universe, &self.tuning))),
            context: None,
            warnings: Report::default(),
            constants: self.constants.clone(),
            sources,
            universe: self.universe.clone(),
            paths: self.paths.clone(),
            provenance: Provenance::default(),
            part_fingerprint: None,
            ..*self
        }
    }

    pub fn setting<'a>(&'a self, theory: &'a Theory, options: GroundOptions, budget: &'a Budget) -> Setting<'a> {
        let Loaded { universe, limits, tuning, .. } = self;
        Setting {
            theory,
            universe,
            options,
            limits,
            tuning,
            budget,
            patience: Patience::Endless,
            sets_aside_closed: !options.plain,
        }
    }

    pub fn bule_join<'a>(&'a self, budget: &'a Budget) -> Join<'a> {
        Join { is_strict: true, ..Join::new(&self.universe, &self.limits, &self.tuning, budget) }
    }

    pub fn ground_bule(
        &self,
        bule: &BuleProgram,
        matching: Matching,
        budget: &Budget,
        warnings: &mut Vec<Diagnostic>,
    ) -> Fallible<GroundProgram> {
        budget.announce("grounding".to_owned());
        let join = self.bule_join(budget);
        bule::instantiate(&bule.program, bule.all_facts(join, &self.limits)?, matching, join, &self.limits, warnings)
    }
}
