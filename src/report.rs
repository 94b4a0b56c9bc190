//! What can go wrong, as text and as data that need no source files.

use crate::arrange::Arrange;
use crate::budget::Stop;
use crate::formats::WriteError;
use crate::source::{Diagnostic, Fault, Locator, Place, Sources};

/// Whether a [`Message`] stops the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The input is refused.
    Error,
    /// The input has a meaning, but perhaps not the intended one.
    Warning,
}

/// One error or warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// Which of the two it is.
    pub severity: Severity,
    /// What is wrong.
    pub text: String,
    /// Absent if it is about no one place.
    pub place: Option<Place>,
    /// What to do about it.
    pub help: Vec<String>,
    /// Other places that explain it, each with its label.
    pub related: Vec<(Place, String)>,
}

/// Errors or warnings, each with its place and its line of the input.
///
/// ```
/// let input = soq::Input::new().text("a.soq", "p :: ()\np & q.");
/// let Err(soq::Error::Invalid(report)) = input.load(&soq::Budget::default()) else { panic!("q is not declared") };
/// let place = report.messages()[0].place.as_ref().expect("it points at q");
/// assert_eq!((place.file.as_str(), place.line, place.column), ("a.soq", 2, 5));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    plain: String,
    coloured: String,
    messages: Vec<Message>,
}

impl Report {
    pub(crate) fn new<'d>(diagnostics: impl IntoIterator<Item = &'d Diagnostic>, sources: &Sources) -> Report {
        let mut diagnostics: Vec<&Diagnostic> = diagnostics.into_iter().collect();
        diagnostics.arrange_by_key(|diagnostic| diagnostic.span);
        let render = |renderer: annotate_snippets::Renderer| {
            let each = diagnostics.iter().map(|diagnostic| diagnostic.render(sources, &renderer));
            each.collect::<Vec<String>>().join("\n\n")
        };
        let mut locator = Locator::new(sources);
        let message = |diagnostic: &&Diagnostic| Message {
            severity: if diagnostic.is_warning { Severity::Warning } else { Severity::Error },
            text: diagnostic.message.clone(),
            place: diagnostic.span.map(|span| locator.place(span)),
            help: diagnostic.help.clone(),
            related: diagnostic.related.iter().map(|(span, label)| (locator.place(*span), label.clone())).collect(),
        };
        Report {
            plain: render(annotate_snippets::Renderer::plain()),
            coloured: render(annotate_snippets::Renderer::styled()),
            messages: diagnostics.iter().map(message).collect(),
        }
    }

    /// Whether there is nothing to report.
    pub fn is_empty(&self) -> bool {
        self.messages.is_empty()
    }

    /// The errors and warnings, in the order of their places.
    pub fn messages(&self) -> &[Message] {
        &self.messages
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
