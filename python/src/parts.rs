//! Answers that are in files: those of other solvers, and those of the jobs in a split folder.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use soq::{Budget, Decoded, Error, Jobs, Limits};

use crate::model::{Origin, Outcome};
use crate::options::{Call, Keywords};
use crate::waiting::aside;

fn read(
    keywords: &Bound<'_, PyDict>,
    read: impl FnOnce(&Limits, &Budget) -> Result<Decoded, Error> + Send + 'static,
) -> PyResult<Outcome> {
    let (limits, budget) = Keywords::read(keywords, |keywords| Ok((keywords.limits()?, keywords.budget()?)))?;
    let answer = aside(keywords.py(), &budget, move |budget| read(&limits, budget))?;
    Ok(Origin::File { is_formula: answer.is_of_formula_file }.outcome(answer))
}

#[pyfunction]
pub fn decode(formula: PathBuf, answer: PathBuf, trust: bool, keywords: &Bound<'_, PyDict>) -> PyResult<Outcome> {
    read(keywords, move |limits, budget| soq::decode(&formula, &answer, trust, limits, budget))
}

#[pyfunction]
pub fn join(folder: PathBuf, trust: bool, keywords: &Bound<'_, PyDict>) -> PyResult<Outcome> {
    read(keywords, move |limits, budget| soq::join(&folder, trust, limits, budget))
}

#[pyfunction]
pub fn pending(py: Python<'_>, folder: PathBuf) -> PyResult<Vec<usize>> {
    aside(py, &Budget::default(), move |budget| Jobs::open(&folder, &Limits::default(), budget)?.pending())
}

#[pyfunction]
pub fn run_job(folder: PathBuf, part: usize, keywords: &Bound<'_, PyDict>) -> PyResult<Option<String>> {
    let Call { options, budget } = Call::of(keywords)?;
    // The folder must still be read and written when the limits of the search are reached.
    aside(keywords.py(), &budget, move |budget| {
        Jobs::open(&folder, &Limits::default(), &Budget::default())?.run(part, &options, budget)
    })
}
