//! A position in a fact file, and the tokens there.

use crate::data::unquote;
use crate::source::{Diagnostic, Span, Text};

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    pub source: Text<'a>,
    pub at: usize,
}

pub fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\'' || !byte.is_ascii()
}

impl<'a> Scanner<'a> {
    #[inline]
    pub fn rest(&self) -> &'a str {
        &self.source.text[self.at..]
    }

    pub fn span_from(&self, start: usize) -> Span {
        Span::new(self.source.file, start, self.at)
    }

    pub fn skip_line(&mut self) {
        self.at += self.rest().find('\n').unwrap_or(self.rest().len());
    }

    /// The next byte that is neither space nor comment.
    #[inline]
    pub fn peek(&mut self) -> Result<Option<u8>, Diagnostic> {
        loop {
            match self.source.text.as_bytes().get(self.at) {
                Some(b' ' | b'\t' | b'\n') => self.at += 1,
                Some(b'%') => self.skip_comment()?,
                next => return Ok(next.copied()),
            }
        }
    }

    /// As in gringo, block comments nest, and a line comment within one hides any `*%` on the rest of its line.
    fn skip_comment(&mut self) -> Result<(), Diagnostic> {
        let (opening, mut depth) = (self.rest(), 0_usize);
        loop {
            match self.rest().as_bytes() {
                [b'%', b'*', ..] => (self.at, depth) = (self.at + 2, depth + 1),
                [b'*', b'%', ..] => (self.at, depth) = (self.at + 2, depth - 1),
                [b'%', ..] => self.skip_line(),
                _ => self.at += 1,
            }
            if depth == 0 {
                return Ok(());
            }
            self.at += self.rest().find(['%', '*']).ok_or_else(|| {
                let error = self.source.error(&opening[..2], "this comment is never closed");
                error.help("within it, each `%*` needs a `*%` of its own, and any other `%` hides the rest of its line")
            })?;
        }
    }

    #[inline]
    pub fn take(&mut self, wanted: u8) -> Result<bool, Diagnostic> {
        let found = self.peek()? == Some(wanted);
        self.at += usize::from(found);
        Ok(found)
    }

    #[inline]
    pub fn require(&mut self, wanted: u8, description: &str) -> Result<(), Diagnostic> {
        if self.take(wanted)? { Ok(()) } else { Err(self.expected(description)) }
    }

    /// Takes the dot that ends a statement. If it is missing at the end of a line, the error is placed there.
    #[inline]
    pub fn require_dot(&mut self, statement: &str) -> Result<(), Diagnostic> {
        let end = self.at;
        if self.take(b'.')? {
            return Ok(());
        }
        if self.source.text[end..self.at].contains('\n') {
            self.at = end;
        }
        Err(self.expected(&format!("`.` at the end of {statement}")))
    }

    pub fn expected(&self, wanted: &str) -> Diagnostic {
        match self.rest().chars().next() {
            None => self.source.error(self.source.end(), format!("expected {wanted}, found the end of the file")),
            Some(found) => self.source.error(
                &self.rest()[..found.len_utf8()],
                format!("expected {wanted}, found `{}`", found.escape_debug()),
            ),
        }
    }

    #[inline]
    fn word(&mut self, is_part: impl Fn(&[u8]) -> bool) -> &'a str {
        let rest = self.rest();
        let length = (0..rest.len()).find(|&at| !is_part(&rest.as_bytes()[at..])).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// A name, variable or number. It is empty if there is none.
    #[inline]
    pub fn name(&mut self) -> &'a str {
        self.word(|rest| is_name_byte(rest[0]))
    }

    /// All up to the next space, bracket or separator.
    #[inline]
    pub fn free_name(&mut self) -> &'a str {
        self.word(|rest| !b" \t\n,;()%\"".contains(&rest[0]) && !rest.starts_with(b".."))
    }

    /// The one byte here, such as a `#` or a sign, together with the name after it.
    pub fn marked_name(&mut self) -> &'a str {
        let start = self.at;
        self.at += 1;
        self.name();
        &self.source.text[start..self.at]
    }

    /// What the string that starts here says.
    pub fn string(&mut self) -> Result<String, Diagnostic> {
        let (text, length) = unquote(self.rest()).ok_or_else(|| {
            self.source.error(&self.rest()[..1], "this string is not closed, or has an unknown escape")
        })?;
        self.at += length;
        Ok(text)
    }
}
