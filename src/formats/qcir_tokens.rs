//! Splits QCIR text into statements.

use crate::connectives::Sign;
use crate::source::{Diagnostic, Text};

/// `keyword(list)`, `name = keyword(list)` or `name = keyword(list; body)`. Literals keep their `-`.
pub struct Statement<'t> {
    pub name: Option<&'t str>,
    pub keyword: &'t str,
    pub list: Vec<&'t str>,
    pub body: Option<&'t str>,
    pub text: &'t str,
}

pub struct Statements<'t> {
    source: Text<'t>,
    rest: &'t str,
}

pub struct Literal<'t> {
    pub name: &'t str,
    pub sign: Sign,
}

pub fn split_sign(literal: &str) -> Literal<'_> {
    match literal.strip_prefix('-') {
        Some(name) => Literal { name: name.trim_start(), sign: Sign::Negative },
        None => Literal { name: literal, sign: Sign::Positive },
    }
}

impl<'t> Statements<'t> {
    pub fn new(source: Text<'t>) -> Self {
        Statements { source, rest: source.text }
    }

    fn skip(&mut self) {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest[self.rest.find('\n').unwrap_or(self.rest.len())..].trim_start();
        }
    }

    fn take(&mut self, token: char) -> bool {
        self.skip();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        match self.rest.chars().next() {
            Some(found) => self
                .source
                .error(&self.rest[..found.len_utf8()], format!("expected {wanted}, found `{}`", found.escape_debug())),
            None => self
                .source
                .error(self.source.end(), format!("expected {wanted}, found the end of the file"))
                .help("the file may be cut short"),
        }
    }

    fn literal(&mut self) -> Result<&'t str, Diagnostic> {
        self.skip();
        let start = self.rest;
        self.rest = split_sign(start).name;
        self.word_from(start, "a literal")
    }

    fn word(&mut self, wanted: &str) -> Result<&'t str, Diagnostic> {
        self.skip();
        self.word_from(self.rest, wanted)
    }

    /// Reads a name, and gives the text from `start` to its end.
    fn word_from(&mut self, start: &'t str, wanted: &str) -> Result<&'t str, Diagnostic> {
        let mut is_in_brackets = false;
        let ends = |byte: u8| {
            is_in_brackets = byte == b'[' || (is_in_brackets && byte != b']');
            byte.is_ascii_whitespace() || b"();=".contains(&byte) || (byte == b',' && !is_in_brackets)
        };
        let length = self.rest.bytes().position(ends).unwrap_or(self.rest.len());
        if length == 0 || self.rest.starts_with('-') {
            return Err(self.expected(wanted));
        }
        self.rest = &self.rest[length..];
        Ok(&start[..start.len() - self.rest.len()])
    }

    pub fn next(&mut self) -> Result<Option<Statement<'t>>, Diagnostic> {
        self.skip();
        let start = self.rest;
        if start.is_empty() {
            return Ok(None);
        }
        let first = self.word("a quantifier block, the output or a gate")?;
        let (name, keyword) =
            if self.take('=') { (Some(first), self.word("the kind of the gate")?) } else { (None, first) };
        if !self.take('(') {
            return Err(self.expected(if name.is_some() { "`(`" } else { "`=` or `(`" }));
        }
        let (mut list, mut body) = (Vec::new(), None);
        loop {
            if self.take(';') {
                body = Some(self.literal()?);
            }
            if self.take(')') {
                return Ok(Some(Statement {
                    name,
                    keyword,
                    list,
                    body,
                    text: &start[..start.len() - self.rest.len()],
                }));
            }
            if body.is_some() || (!list.is_empty() && !self.take(',')) {
                return Err(self.expected(if body.is_some() { "`)`" } else { "`,` or `)`" }));
            }
            list.push(self.literal()?);
        }
    }
}
