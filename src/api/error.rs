//! What can go wrong, in a form that needs no source files to print.

use crate::budget::Stop;
use crate::formats::WriteError;
use crate::source::{Diagnostic, Fault, Sources};

/// Errors or warnings, each with its place and its line of the input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    plain: String,
    coloured: String,
}

impl Report {
    pub(crate) fn new<'d>(diagnostics: impl IntoIterator<Item = &'d Diagnostic>, sources: &Sources) -> Report {
        let mut diagnostics: Vec<&Diagnostic> = diagnostics.into_iter().collect();
        diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        let render = |coloured: bool| {
            diagnostics
                .iter()
                .map(|diagnostic| diagnostic.render(sources, coloured))
                .collect::<Vec<String>>()
                .join("\n\n")
        };
        Report { plain: render(false), coloured: render(true) }
    }

    /// Whether there is nothing to report.
    pub fn is_empty(&self) -> bool {
        self.plain.is_empty()
    }

    /// The text with ANSI colours. `Display` gives it without.
    pub fn coloured(&self) -> &str {
        &self.coloured
    }
}

impl std::fmt::Display for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.plain)
    }
}

/// Why there is no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is bad or past a limit, or an external solver failed.
    #[error("{0}")]
    Invalid(Report),
    /// The budget ran out, so the answer is unknown.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// Output could not be written.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl Error {
    /// An error that has no place in any file.
    pub fn message(message: impl Into<String>) -> Error {
        Error::from_fault(Diagnostic::new(message), &Sources::default())
    }

    pub(crate) fn from_fault(fault: impl Into<Fault>, sources: &Sources) -> Error {
        match fault.into() {
            Fault::Invalid(diagnostic) => Error::Invalid(Report::new([&*diagnostic], sources)),
            Fault::Stopped(stop) => Error::Stopped(stop),
        }
    }

    pub(crate) fn from_write(error: WriteError) -> Error {
        match error {
            WriteError::Io(error) => Error::Io(error),
            WriteError::Stopped(stop) => Error::Stopped(stop),
            WriteError::Unsuitable(why) => Error::message(why),
        }
    }
}

/// Renders the error of a phase against the files that it read.
pub(crate) trait Rendered<T> {
    fn rendered(self, sources: &Sources) -> Result<T, Error>;
}

impl<T, F: Into<Fault>> Rendered<T> for Result<T, F> {
    fn rendered(self, sources: &Sources) -> Result<T, Error> {
        self.map_err(|fault| Error::from_fault(fault, sources))
    }
}
