//! Lines and columns.

use super::{FileId, Sources, Span};

/// A stretch of an input file. Lines and columns count from 1, and columns are in characters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The name of the file, as it was given.
    pub file: String,
    /// The line of its first character.
    pub line: usize,
    /// The column of its first character.
    pub column: usize,
    /// The line on which it ends.
    pub end_line: usize,
    /// The column just after its last character.
    pub end_column: usize,
}

/// `FILE:LINE:COLUMN`.
impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

#[derive(Clone, Copy)]
struct Cursor {
    file: FileId,
    offset: usize,
    line: usize,
    column: usize,
}

impl Cursor {
    fn at_start(file: FileId) -> Cursor {
        Cursor { file, offset: 0, line: 1, column: 1 }
    }

    fn advanced(self, text: &str, offset: u32) -> Cursor {
        let offset = text.floor_char_boundary(offset as usize).max(self.offset);
        let passed = &text[self.offset..offset];
        let column = match passed.rfind('\n') {
            Some(at) => passed[at..].chars().count(),
            None => self.column + passed.chars().count(),
        };
        Cursor { offset, line: self.line + passed.bytes().filter(|&byte| byte == b'\n').count(), column, ..self }
    }
}

/// Finds the places of spans. It goes on from the last one, so spans in the order of their text take one pass.
pub struct Locator<'s> {
    sources: &'s Sources,
    last: Cursor,
}

impl<'s> Locator<'s> {
    pub fn new(sources: &'s Sources) -> Self {
        Locator { sources, last: Cursor::at_start(0) }
    }

    pub fn place(&mut self, span: Span) -> Place {
        if self.last.file != span.file || self.last.offset > span.start as usize {
            self.last = Cursor::at_start(span.file);
        }
        let file = self.sources.file(span.file);
        self.last = self.last.advanced(&file.text, span.start);
        let (start, end) = (self.last, self.last.advanced(&file.text, span.end));
        Place {
            file: file.name.clone(),
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
        }
    }
}
