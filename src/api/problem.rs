//! An input that has been read and checked.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::error::Rendered;
use super::naming::{Atoms, Naming};
use super::{Error, Formula, Report};
use crate::budget::{Budget, Limits};
use crate::bule::{self, Database, DefaultShow, GroundProgram, Program};
use crate::data::{Join, Universe};
use crate::formats::{FormulaFile, digest};
use crate::ground::{GroundOptions, Grounding, ground};
use crate::logic::Theory;
use crate::source::{Diagnostic, Fallible, Sources, with_stack_for};

pub(super) enum Content {
    Specification(Box<Theory>),
    Bule(Box<(Program, Database)>),
    /// With whether it is QCIR. It is the first file of the sources.
    File(Box<FormulaFile>, bool),
}

/// A checked specification, Bule program or formula file.
pub struct Problem {
    pub(super) content: Content,
    pub(super) warnings: Report,
    pub(super) constants: Vec<(String, String)>,
    pub(super) sources: Sources,
    pub(super) universe: std::sync::Arc<Universe>,
    /// The database of a Bule program, once its rules have been run.
    pub(super) evaluated: std::sync::OnceLock<Database>,
    pub(super) paths: Vec<PathBuf>,
    pub(super) limits: Limits,
    pub(super) budget: Budget,
}

impl Problem {
    /// What looked wrong while reading, but has a meaning.
    pub fn warnings(&self) -> &Report {
        &self.warnings
    }

    /// Whether it is a QDIMACS, DIMACS or QCIR file.
    pub fn is_formula_file(&self) -> bool {
        matches!(self.content, Content::File(..))
    }

    /// Whether the file at `path` is part of it, and so must not be written over.
    pub fn reads(&self, path: &Path) -> bool {
        std::fs::canonicalize(path).is_ok_and(|path| path.is_file() && self.paths.contains(&path))
    }

    /// The facts of a Bule program, as `#ground` would state them, once it has been ground. Other inputs have none.
    pub fn facts(&self) -> Vec<String> {
        if let Content::Bule(bule) = &self.content {
            self.evaluated.get().unwrap_or(&bule.1).facts(&self.universe)
        } else {
            Vec::new()
        }
    }

    /// Grounds it to a prenex formula. The options matter for specifications only.
    pub fn ground(&self, options: GroundOptions) -> Result<Formula, Error> {
        let (started, mut warnings) = (Instant::now(), Vec::new());
        let mut formula =
            with_stack_for(self.limits.nesting, || self.formula(options, &mut warnings)).rendered(&self.sources)?;
        self.budget.report_size(0);
        (formula.options, formula.constants) = (options, self.constants.clone());
        (formula.warnings, formula.grounding_time) = (Report::new(&warnings, &self.sources), started.elapsed());
        Ok(formula)
    }

    fn formula(&self, options: GroundOptions, warnings: &mut Vec<Diagnostic>) -> Fallible<Formula> {
        let new = |qbf, naming| Formula::new(qbf, naming, self.sources.clone(), self.limits, self.budget.clone());
        Ok(match &self.content {
            Content::Specification(theory) => {
                let Grounding { qbf, tree, legend, scores, claims, costs, bounds_time } =
                    ground(theory, &self.universe, &self.sources, options, &self.limits, &self.budget)?;
                Formula { tree: Some(tree), scores, claims, costs, bounds_time, ..new(qbf, Naming::Symbols(legend)) }
            }
            Content::Bule(bule) => {
                let mut program = self.ground_bule(&bule.0, &bule.1, warnings)?;
                let qbf = std::mem::take(&mut program.qbf);
                let atoms = Atoms::of_bule(program, &qbf, DefaultShow::default());
                new(qbf, Naming::Atoms(atoms))
            }
            Content::File(file, is_qcir) => {
                if (file.qbf.circuit.size() + file.qbf.clauses.lits().len()) as u64 > self.limits.ground {
                    return Err(Diagnostic::limit(
                        "this formula has too many gates and literals",
                        self.limits.ground,
                        "--max-ground",
                    )
                    .into());
                }
                Formula {
                    own_file: file.is_prenex.then_some(*is_qcir),
                    counts: file.counts,
                    ..new(file.qbf.clone(), Naming::Atoms(Atoms::of_file(file)))
                }
            }
        })
    }

    pub(super) fn ground_bule(
        &self,
        program: &Program,
        database: &Database,
        warnings: &mut Vec<Diagnostic>,
    ) -> Fallible<GroundProgram> {
        self.budget.announce("grounding".to_owned());
        let join = Join {
            universe: &self.universe,
            budget: &self.budget,
            is_strict: true,
            widest_span: self.limits.domain,
            allowance: None,
        };
        let database = match self.evaluated.get() {
            Some(known) => known,
            None => {
                let evaluated = bule::evaluate(program, database, join, &self.limits)?;
                self.evaluated.get_or_init(|| evaluated)
            }
        };
        bule::instantiate(program, database, join, &self.limits, warnings)
    }

    /// The fingerprint by which the answer to a part that `split` wrote is matched with that part.
    pub fn part_fingerprint(&self) -> Option<String> {
        let Content::File(_, is_qcir) = self.content else { return None };
        let source = self.sources.text(0);
        source
            .lines()
            .take(3)
            .any(|line| line.get(1..).is_some_and(|comment| comment.trim_start().starts_with(super::split::PART_MARK)))
            .then(|| digest(source.text, is_qcir))
    }
}
