//! Errors and warnings, rendered in the manner of rustc.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Place, Sources, Span};
use crate::budget::Stop;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub message: String,
    pub span: Option<Span>,
    pub help: Vec<String>,
    /// Other places that explain this one, each with its label.
    pub related: Vec<(Span, String)>,
    pub is_warning: bool,
}

/// Why a phase did not finish.
#[derive(Debug)]
pub enum Fault {
    Invalid(Box<Diagnostic>),
    Stopped(Stop),
}

pub type Fallible<T> = Result<T, Fault>;

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Self {
        Fault::Invalid(Box::new(diagnostic))
    }
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        Fault::Stopped(stop)
    }
}

impl Fault {
    /// Gives a place to an error that has none.
    pub fn or_at(mut self, span: Span) -> Self {
        if let Fault::Invalid(diagnostic) = &mut self {
            diagnostic.span.get_or_insert(span);
        }
        self
    }
}

impl Diagnostic {
    pub const MOST_LISTED: usize = 20;

    pub fn new(message: impl Into<String>) -> Self {
        Diagnostic { message: message.into(), span: None, help: Vec::new(), related: Vec::new(), is_warning: false }
    }

    pub fn at(span: Span, message: impl Into<String>) -> Self {
        Diagnostic { span: Some(span), ..Diagnostic::new(message) }
    }

    /// The refusal of an input that is past one of the [`Limits`](crate::Limits).
    pub fn limit(what: impl std::fmt::Display, limit: impl std::fmt::Display, flag: &str) -> Self {
        Diagnostic::new(format!("{what}; the limit is {limit}")).help(format!("`{flag}` raises the limit"))
    }

    pub fn placed(self, span: Span) -> Self {
        Diagnostic { span: Some(span), ..self }
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    pub fn suggest(self, name: Option<&str>) -> Self {
        match name {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// Adds the first of the `count` instances that are at fault.
    pub fn listing(mut self, instances: impl Iterator<Item = String>, count: usize) -> Self {
        self.help.extend(
            instances.take(Diagnostic::MOST_LISTED).filter(|own| !own.is_empty()).map(|own| format!("for {own}")),
        );
        if count > Diagnostic::MOST_LISTED {
            self.help(format!("and for {} more", count - Diagnostic::MOST_LISTED))
        } else {
            self
        }
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    pub fn warning(self) -> Self {
        Diagnostic { is_warning: true, ..self }
    }

    pub fn render(&self, sources: &Sources, renderer: &Renderer) -> String {
        let level = if self.is_warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(self.message.as_str()));
        let places = self.span.map(|span| (span, "")).into_iter();
        for (span, label) in places.chain(self.related.iter().map(|(span, label)| (*span, label.as_str()))) {
            group = show_place(group, sources, span, label);
        }
        let group = group.elements(self.help.iter().map(|help| Level::HELP.message(printable(help))));
        renderer.render(&[group])
    }
}

/// Adds the first line of `span`, with the span underlined.
fn show_place<'a>(group: Group<'a>, sources: &'a Sources, span: Span, label: &'a str) -> Group<'a> {
    const LONGEST_LINE: usize = 2000;
    let file = sources.file(span.file);
    let start = file.text.floor_char_boundary(span.start as usize);
    let line_start = file.text[..start].rfind('\n').map_or(0, |at| at + 1);
    let line_end = file.text[start..].find('\n').map_or(file.text.len(), |at| start + at);
    let Place { line, column, .. } = sources.place(span);
    let shown_end = line_end.min(file.text.floor_char_boundary(start + LONGEST_LINE));
    let end = file.text.floor_char_boundary(span.end as usize).clamp(start, shown_end);
    let annotated = |from: usize| {
        let kind = if label.is_empty() { AnnotationKind::Primary } else { AnnotationKind::Context };
        let mark = kind.span(start - from..end - from).label((!label.is_empty()).then_some(label));
        Snippet::source(&file.text[from..shown_end]).line_start(line).annotation(mark)
    };
    if start - line_start <= LONGEST_LINE {
        return group.element(annotated(line_start).path(file.name.as_str()));
    }
    // A window on a very long line would get its own column numbers, so the place is given apart.
    let origin = annotate_snippets::Origin::path(file.name.as_str()).line(line).char_column(column);
    group.element(origin).element(annotated(file.text.floor_char_boundary(start - 40)))
}

/// Keeps control characters of the input away from the terminal.
fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() && c != '\n' { '\u{fffd}' } else { c }).collect()
}
