//! A ground formula, and writing it.

use std::io::Write;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use crate::budget::Budget;
use crate::bule::DefaultShow;
use crate::circuit::{Quantifier, to_cnf};
use crate::formats::{Labels, Layout, QdimacsLayout, Syntax, WriteError, write_dot, write_text};
use crate::naming::{Naming, WithoutTable};
use crate::report::{Error, Rendered, Report};
use crate::solve::SolveOptions;
use crate::trace::{Rendering, System, trace};
use crate::translation::{Literal, Translation};

/// How a formula is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Prenex clauses.
    #[default]
    Qdimacs,
    /// A prenex circuit.
    Qcir,
    /// Clauses with no prefix, for a formula with no universal variable.
    Dimacs,
    /// A ground Bule program.
    Bule,
    /// For reading, with source names.
    Text,
    /// The tree of quantifiers, for Graphviz.
    Dot,
}

/// A prenex formula, with the way back from its variables to the user's names. Clones share it, and any thread may
/// use them.
#[derive(Clone)]
pub struct Formula {
    pub(super) translation: Arc<Translation>,
    /// Absent if `translation` is the literal one.
    pub(super) literal: Option<Arc<Literal>>,
    pub(super) budget: Budget,
    pub(super) refutation: Refutation,
}

/// When a formula was first found to have no model. Clones share it.
#[derive(Clone, Default)]
pub(super) struct Refutation(Arc<OnceLock<Instant>>);

impl Refutation {
    pub fn note_if(&self, has_no_model: bool) {
        if has_no_model {
            self.0.get_or_init(Instant::now);
        }
    }

    pub fn time(&self) -> Option<Instant> {
        self.0.get().copied()
    }
}

impl Formula {
    /// The same formula, with another budget for its calls.
    pub fn with_budget(&self, budget: &Budget) -> Formula {
        Formula { budget: budget.clone(), ..self.clone() }
    }

    pub(super) fn literal(&self) -> Result<&Arc<Translation>, Error> {
        self.literal.as_ref().map_or(Ok(&self.translation), |literal| literal.translation(&self.budget))
    }

    /// Itself, ready for the search, or its literal translation if the options name a solver that reads nothing else.
    pub(super) fn solved_with(&self, options: &SolveOptions) -> Result<Formula, Error> {
        if options.has_choice_of_method() {
            let settled = self.translation.settled(options, &self.budget).rendered(&self.translation.sources)?;
            return Ok(Formula {
                translation: settled.map_or_else(|| self.translation.clone(), Arc::new),
                ..self.clone()
            });
        }
        Ok(Formula { translation: self.literal()?.clone(), literal: None, ..self.clone() })
    }

    /// What looked wrong while grounding, but has a meaning.
    pub fn warnings(&self) -> &Report {
        &self.translation.warnings
    }

    /// The number of variables and of clauses, as a formula file's header gives them.
    pub fn counts(&self) -> (u64, u64) {
        (self.translation.counts.variables, self.translation.counts.clauses)
    }

    /// Whether its outermost block is universal, so that it has counterexamples instead of models.
    pub fn is_led_by_forall(&self) -> bool {
        !self.translation.qbf.prefix.leading(Quantifier::Forall).is_empty()
    }

    /// Whether it has `minimize` or `maximize` terms.
    pub fn has_objective(&self) -> bool {
        !self.translation.scores.is_empty()
    }

    /// Chooses which literals of a Bule program are shown where the program does not say.
    pub fn show_by_default(&mut self, default: DefaultShow) {
        if let Naming::Atoms(atoms) = &mut Arc::make_mut(&mut self.translation).naming {
            atoms.show(default);
        }
    }

    /// Shows only those variables of a formula file that its `c p show` and `c ind` lines name, so that models differ
    /// on them. It is an error if it has no such line, or names a variable outside its outermost block.
    pub fn project(&mut self) -> Result<(), Error> {
        let translation = Arc::make_mut(&mut self.translation);
        translation.project().rendered(&translation.sources)
    }

    /// Writes the same bytes on every run. `with_names` puts the variable table in the comments.
    pub fn write(&self, format: Format, with_names: bool, out: &mut dyn Write) -> Result<(), Error> {
        let (translation, budget) = (&**self.literal()?, &self.budget);
        let Translation { qbf, naming, .. } = translation;
        let labels: &dyn Labels = if with_names { naming } else { &WithoutTable(naming) };
        budget.announce("writing".to_owned());
        match format {
            Format::Qdimacs => Layout::new(qbf, Syntax::Qdimacs, labels, budget)?.write(labels, out, budget),
            Format::Qcir => Layout::new(qbf, Syntax::Qcir, labels, budget)?.write(labels, out, budget),
            Format::Dimacs => QdimacsLayout::new(qbf, labels, budget)?.write_dimacs(labels, out, budget),
            Format::Text => write_text(qbf, &naming.names(qbf), out, budget),
            Format::Dot => write_dot(&translation.quantifier_nodes(), out).map_err(WriteError::Io),
            Format::Bule => translation.write_bule(labels, out, budget),
        }
        .map_err(Error::from_write)
    }

    /// Writes at most `parts` formulas that together decide this one into `folder`, which must be new or empty.
    /// `format` is QDIMACS or QCIR; by default, whichever loses no structure. Gives the number of parts.
    pub fn split(&self, parts: usize, format: Option<Format>, folder: &Path) -> Result<usize, Error> {
        let syntax = format.map(|format| if format == Format::Qcir { Syntax::Qcir } else { Syntax::Qdimacs });
        crate::split::split_formula(self.literal()?, parts, syntax, folder, &self.budget)
    }

    /// Writes the path of an abstract solver on its clauses, one rule a line, or the search tree for Graphviz.
    /// Gives the truth of the formula.
    pub fn trace(&self, system: System, as_dot: bool, out: &mut dyn Write) -> Result<bool, Error> {
        let Translation { qbf, naming, limits, .. } = &**self.literal()?;
        let rendering = if as_dot { Rendering::Dot } else { Rendering::Lines };
        let cnf = to_cnf(qbf, &self.budget)?;
        trace(cnf, naming.names(qbf), system, rendering, limits, &self.budget, out).map_err(Error::from_write)
    }
}
