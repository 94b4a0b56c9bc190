//! Choices of how a formula is solved.

use crate::budget::affordable_threads;
use crate::tuning::Tuning;

/// A method of deciding quantified Boolean formulas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// A portfolio of the others, chosen by the formula's features.
    #[default]
    Auto,
    /// Clausal abstraction, with one SAT solver for each block.
    Abstraction,
    /// Counterexample-guided expansion, with learnt strategies.
    Expansion,
    /// Game-tree search that remembers the circuits that remain.
    Residual,
    /// Q-DPLL with learning of clauses and cubes.
    Search,
    /// Resolution and expansion until one SAT call is left.
    Elimination,
    /// Elimination on clause sets held as decision diagrams.
    Diagrams,
    /// Symbolic Skolemisation, propagation and then SAT.
    Skolem,
}

/// What an external solver reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExternalFormat {
    /// Prenex clauses.
    #[default]
    Qdimacs,
    /// A prenex circuit.
    Qcir,
    /// Clauses with no prefix, for a SAT solver. A formula with a universal variable is an error.
    Dimacs,
}

/// Settings for solving.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveOptions {
    /// How many different models to list; 0 for all.
    pub models: usize,
    /// Whether the models after the best are listed too, from better to worse. Without an objective it has no effect.
    pub ranked: bool,
    /// The built-in engine.
    pub engine: Engine,
    /// How many engines run at once; 0 for one on each core. With 1, a seed gives the same output on every run.
    pub threads: usize,
    /// The seed of the SAT solvers.
    pub seed: u32,
    /// Whether to simplify the formula before an engine sees it.
    pub preprocess: bool,
    /// An external solver and its arguments, to which a path is appended. If empty, the built-in engines run.
    pub external: Vec<String>,
    /// What the external solver reads.
    pub external_format: ExternalFormat,
    /// For the crate's own tests.
    #[doc(hidden)]
    pub tuning: Tuning,
}

impl SolveOptions {
    /// Whether they name no engine or solver.
    pub(crate) fn has_choice_of_method(&self) -> bool {
        self.engine == Engine::Auto && self.external.is_empty()
    }

    /// Whether they differ at most in which models they ask for.
    pub(crate) fn names_same_solver(&self, other: &SolveOptions) -> bool {
        let choices = |own: &Self| (own.engine, own.threads, own.seed, own.preprocess, own.external_format);
        choices(self) == choices(other) && self.external == other.external
    }

    pub(crate) fn thread_count(&self) -> usize {
        let wanted = match self.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        };
        wanted.min(affordable_threads())
    }
}

impl Default for SolveOptions {
    fn default() -> Self {
        SolveOptions {
            models: 1,
            ranked: false,
            engine: Engine::Auto,
            threads: 0,
            seed: 0,
            preprocess: true,
            external: Vec::new(),
            external_format: ExternalFormat::Qdimacs,
            tuning: Tuning::default(),
        }
    }
}
