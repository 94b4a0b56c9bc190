//! The winner's strategy.

use std::path::PathBuf;

use pyo3::prelude::*;
use soq::{Budget, Limits, write_whole};

use crate::waiting::aside;

#[pyclass(frozen, module = "soq._native")]
pub struct Certificate(pub soq::Certificate);

#[pymethods]
impl Certificate {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Certificate> {
        aside(py, &Budget::default(), move |budget| soq::Certificate::read(&path, &Limits::default(), budget))
            .map(Certificate)
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let certificate = self.0.clone();
        aside(py, &Budget::default(), move |_| write_whole(&path, |out| certificate.write(out)))
    }

    fn claim(&self) -> Option<bool> {
        self.0.claim()
    }

    fn constants(&self) -> Vec<(String, String)> {
        self.0.constants()
    }
}
