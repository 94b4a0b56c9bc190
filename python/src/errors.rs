//! The library's errors and warnings as Python's.

use pyo3::exceptions::{PyRuntimeError, PyTypeError};
use pyo3::prelude::*;
use soq::{Error, Report, Severity, Stop};

pyo3::import_exception!(soq._errors, InputError);
pyo3::import_exception!(soq._errors, Stopped);

pub fn raised(error: Error) -> PyErr {
    match error {
        Error::Invalid(report) => {
            let first = report.messages().iter().find(|message| message.severity == Severity::Error);
            let place = first.and_then(|message| message.place.clone());
            let (file, line, column) =
                place.map_or((None, None, None), |own| (Some(own.file), Some(own.line), Some(own.column)));
            InputError::new_err((report.to_string(), file, line, column))
        }
        Error::Stopped(stop) => stopped(stop),
        Error::Io(error) => error.into(),
        other => PyRuntimeError::new_err(other.to_string()),
    }
}

pub fn stopped(stop: Stop) -> PyErr {
    Stopped::new_err(stop.to_string())
}

pub fn refusal(message: String) -> PyErr {
    raised(Error::message(message))
}

pub fn unknown_option(name: impl std::fmt::Display) -> PyErr {
    PyTypeError::new_err(format!("there is no option `{name}` here"))
}

pub fn warn(py: Python<'_>, report: &Report) -> PyResult<()> {
    if !report.is_empty() {
        py.import("soq._errors")?.call_method1("warn", (report.to_string(),))?;
    }
    Ok(())
}
