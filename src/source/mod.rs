//! Input files, places in them, and the errors that point at those places.

mod compression;
mod decode;
mod diagnostic;
mod expected;
mod place;
mod suggest;

pub use compression::{check_size, read_bytes, uncompressed_name};
pub use decode::decode;
#[cfg(feature = "cli")]
pub use decode::tidy;
pub use diagnostic::{Diagnostic, Fallible, Fault};
pub use expected::syntax_error;
pub use place::{Locator, Place};
pub use suggest::nearest;

pub type FileId = u32;

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, start: usize, end: usize) -> Self {
        Span { file, start: start as u32, end: end as u32 }
    }

    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

/// A decoded file. Its lines end in LF.
#[derive(Clone, Debug)]
pub struct File {
    pub name: String,
    pub text: std::sync::Arc<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<File>,
}

/// One file, as the readers see it.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    pub file: FileId,
    pub text: &'a str,
}

impl<'a> Text<'a> {
    /// The place of `part`, which must be a slice of this text.
    pub fn span(&self, part: &str) -> Span {
        let start = part.as_ptr() as usize - self.text.as_ptr() as usize;
        Span::new(self.file, start, start + part.len())
    }

    pub fn error(&self, part: &str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::at(self.span(part), message)
    }

    /// The empty slice just after the last visible character.
    pub fn end(&self) -> &'a str {
        let end = self.text.trim_end().len();
        &self.text[end..end]
    }

    /// The lines that are not blank, trimmed.
    pub fn lines(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.text.lines().map(str::trim).filter(|line| !line.is_empty())
    }
}

impl Sources {
    pub fn add(&mut self, name: String, text: String) -> FileId {
        self.files.push(File { name, text: text.into() });
        self.files.len() as FileId - 1
    }

    /// Gives its text to a file that was added early, to keep its place in the order.
    pub fn fill(&mut self, file: FileId, text: String) {
        self.files[file as usize].text = text.into();
    }

    #[cfg(feature = "cli")]
    pub fn ids(&self) -> std::ops::Range<FileId> {
        0..self.files.len() as FileId
    }

    pub fn file(&self, file: FileId) -> &File {
        &self.files[file as usize]
    }

    pub fn text(&self, file: FileId) -> Text<'_> {
        Text { file, text: &self.file(file).text }
    }

    pub fn snippet(&self, span: Span) -> &str {
        self.file(span.file).text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// It takes a pass over the file, so many places are better found by one [`Locator`].
    pub fn place(&self, span: Span) -> Place {
        Locator::new(self).place(span)
    }

    /// The source of `span` on one line, cut to a readable length.
    pub fn excerpt(&self, span: Span) -> String {
        const LONGEST: usize = 160;
        let words: Vec<&str> = self.snippet(span).split_whitespace().take(LONGEST).collect();
        let line = words.join(" ");
        match line.char_indices().nth(LONGEST) {
            Some((cut, _)) => format!("{}…", &line[..cut]),
            None => line,
        }
    }
}

/// Runs `work` with room for at least a few hundred more stack frames, growing the stack if need be.
#[inline]
pub fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}

/// Runs `work` on a stack that holds any pass over a statement nested `nesting` deep.
pub fn with_stack_for<T>(nesting: usize, work: impl FnOnce() -> T) -> T {
    let size = nesting.saturating_mul(crate::budget::Limits::STACK_PER_LEVEL).saturating_add(1 << 20);
    stacker::maybe_grow(size, size, work)
}
