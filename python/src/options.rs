//! Keyword arguments as the library's options. They have the names and words of the command line.

use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use soq::cli::words::{ENGINES, FUNCTION_ENCODINGS, INDUCTIVE_ENCODINGS, SOLVER_FORMATS, Table};
use soq::{Budget, GroundOptions, Limits, SolveOptions};

use crate::errors::unknown_option;

pub fn meaning<T: Copy>(word: &str, table: Table<T>) -> PyResult<T> {
    table.iter().find(|(own, _)| *own == word).map(|&(_, meaning)| meaning).ok_or_else(|| {
        let words: Vec<&str> = table.iter().map(|(own, _)| *own).collect();
        PyValueError::new_err(format!("`{word}` is none of {}", words.join(", ")))
    })
}

/// Those that have not been read yet.
pub struct Keywords<'py>(Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    /// It is an error if `read` leaves any.
    pub fn read<T>(all: &Bound<'py, PyDict>, read: impl FnOnce(&Keywords<'py>) -> PyResult<T>) -> PyResult<T> {
        let keywords = Keywords(all.copy()?);
        let outcome = read(&keywords)?;
        keywords.0.keys().iter().next().map_or(Ok(outcome), |name| Err(unknown_option(name)))
    }

    /// `None` counts as absent.
    pub fn take<T: for<'a> FromPyObject<'a, 'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let value = self.0.call_method1("pop", (name, self.0.py().None()))?;
        let misfit = |_| PyValueError::new_err(format!("`{name}` cannot be {value:?}"));
        (!value.is_none()).then(|| value.extract::<T>().map_err(misfit)).transpose()
    }

    fn set<T: for<'a> FromPyObject<'a, 'py>>(&self, name: &str, field: &mut T) -> PyResult<()> {
        if let Some(value) = self.take(name)? {
            *field = value;
        }
        Ok(())
    }

    fn choose<T: Copy>(&self, name: &str, table: Table<T>, field: &mut T) -> PyResult<()> {
        if let Some(word) = self.take::<String>(name)? {
            *field = meaning(&word, table)?;
        }
        Ok(())
    }

    /// It starts the clock.
    pub fn budget(&self) -> PyResult<Budget> {
        let misfit = |_| PyValueError::new_err("`time_limit` is a number of seconds");
        let seconds = self.take::<f64>("time_limit")?.filter(|&seconds| seconds != f64::INFINITY);
        let time = seconds.map(Duration::try_from_secs_f64).transpose().map_err(misfit)?;
        Ok(Budget::new(time, self.take::<u64>("memory_limit")?.map(|megabytes| megabytes.saturating_mul(1 << 20))))
    }

    pub fn limits(&self) -> PyResult<Limits> {
        let mut limits = Limits::default();
        self.set("max_ground", &mut limits.ground)?;
        self.set("max_domain", &mut limits.domain)?;
        self.set("max_depth", &mut limits.depth)?;
        self.set("max_nesting", &mut limits.nesting)?;
        if !(1..=1_000_000).contains(&limits.nesting) {
            return Err(PyValueError::new_err("`max_nesting` is from 1 to 1000000"));
        }
        if let Some(megabytes) = self.take::<u64>("max_input")? {
            limits.input = megabytes.saturating_mul(1_000_000);
        }
        Ok(limits)
    }

    pub fn ground(&self) -> PyResult<GroundOptions> {
        let mut options = GroundOptions::default();
        self.choose("function_encoding", FUNCTION_ENCODINGS, &mut options.functions)?;
        self.choose("inductive_encoding", INDUCTIVE_ENCODINGS, &mut options.inductive)?;
        self.set("bounds", &mut options.bounds)?;
        self.set("plain", &mut options.plain)?;
        Ok(options)
    }

    fn solve(&self) -> PyResult<SolveOptions> {
        let mut options = SolveOptions::default();
        self.choose("engine", ENGINES, &mut options.engine)?;
        self.set("threads", &mut options.threads)?;
        self.set("seed", &mut options.seed)?;
        self.set("preprocess", &mut options.preprocess)?;
        self.set("solver", &mut options.external)?;
        self.choose("solver_format", SOLVER_FORMATS, &mut options.external_format)?;
        Ok(options)
    }
}

/// The options of one question, with its clock running.
#[derive(Clone)]
pub struct Call {
    pub options: SolveOptions,
    pub budget: Budget,
}

impl Call {
    pub fn of(keywords: &Bound<'_, PyDict>) -> PyResult<Call> {
        Keywords::read(keywords, |keywords| Ok(Call { options: keywords.solve()?, budget: keywords.budget()? }))
    }
}
