//! Reads a large literal set at scanner speed. It takes only plain, regular rows and leaves all else,
//! every error included, to the grammar.

use super::ast::{Literal, Name, Statement};
use super::extent::{continues_statement, first_word, skip_blank};
use crate::data::readers::Facts;
use crate::data::{LARGEST_ARITY, Universe, Value, unquote};
use crate::source::{Span, Text};

/// Smaller sets go through the grammar.
const SMALLEST_BULK: usize = 1024;
/// So do longer integers, which might overflow.
const LONGEST_INTEGER: usize = 18;

pub struct Scanned<'a> {
    pub statement: Statement,
    /// The text after it.
    pub rest: &'a str,
    /// Whether that begins with an `else`, which belongs to the statement and is still to be read.
    pub awaits_else: bool,
}

/// `name = {…}` or `type Name = {…}` at the start of `text`.
pub fn scan_statement<'a>(source: Text<'a>, text: &'a str, universe: &'a Universe) -> Option<Scanned<'a>> {
    let is_type = text.starts_with("type ");
    let mut scanner = Scanner { source, rest: if is_type { skip_blank(&text[4..]) } else { text }, universe };
    let word = scanner.name()?;
    let name = Name { text: word.to_owned(), span: source.span(word) };
    scanner.expect("=")?;
    let set = skip_blank(scanner.rest);
    scanner.expect("{")?;
    let Rows { rows, has_arrows } = scanner.rows(word)?;
    let set = &set[..set.len() - scanner.rest.len()];
    let after = skip_blank(scanner.rest);
    let ends_line = after.is_empty() || scanner.rest[..scanner.rest.len() - after.len()].contains('\n');
    let awaits_else = !is_type && first_word(after) == "else" && (!ends_line || continues_statement(after));
    let rest = match after.strip_prefix('.') {
        Some(rest) => rest,
        None if awaits_else || (ends_line && !continues_statement(after)) => after,
        None => return None,
    };
    if set.len() < SMALLEST_BULK {
        return None;
    }
    let (span, whole) = (source.span(set), name.span.to(source.span(set)));
    let literal = Literal::Scanned { rows, has_arrows, span };
    let statement = if is_type {
        Statement::Type { name, elements: Some(literal), as_int: false }
    } else {
        Statement::Value { name, value: literal, otherwise: None, span: whole }
    };
    Some(Scanned { statement, rest, awaits_else })
}

struct Rows {
    rows: Facts,
    has_arrows: bool,
}

/// How a row is written. All rows of a set must agree in it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Shape {
    arity: usize,
    is_bracketed: bool,
    has_arrow: bool,
}

struct Scanner<'a> {
    source: Text<'a>,
    rest: &'a str,
    universe: &'a Universe,
}

impl<'a> Scanner<'a> {
    #[inline]
    fn skip(&mut self) {
        while let [first @ (b' ' | b'\n' | b'\t' | b'#' | b'%'), ..] = self.rest.as_bytes() {
            self.rest = if first.is_ascii_whitespace() { &self.rest[1..] } else { skip_blank(self.rest) };
        }
    }

    #[inline]
    fn expect(&mut self, token: &str) -> Option<()> {
        self.skip();
        self.rest = self.rest.strip_prefix(token)?;
        Some(())
    }

    #[inline]
    fn take(&mut self, token: &str) -> bool {
        self.expect(token).is_some()
    }

    fn offset(&self) -> usize {
        self.source.text.len() - self.rest.len()
    }

    fn name(&mut self) -> Option<&'a str> {
        let word = first_word(self.rest);
        self.rest = &self.rest[word.len()..];
        let is_letter = |c: char| c == '_' || c.is_ascii_alphabetic() || pest::unicode::LETTER(c);
        let is_plain = word.starts_with(is_letter) && word.chars().all(|c| c.is_ascii() || is_letter(c));
        (is_plain && !crate::data::RESERVED.contains(&word)).then_some(word)
    }

    #[inline]
    fn cell(&mut self) -> Option<Value> {
        self.skip();
        let bytes = self.rest.as_bytes();
        match bytes.first()? {
            first @ (b'0'..=b'9' | b'-') => {
                let sign = usize::from(*first == b'-');
                let (mut end, mut integer) = (sign, 0i64);
                while end < LONGEST_INTEGER
                    && let Some(digit @ b'0'..=b'9') = bytes.get(end)
                {
                    (end, integer) = (end + 1, integer * 10 + i64::from(digit - b'0'));
                }
                self.rest = &self.rest[end..];
                (end > sign).then(|| self.universe.integer(if sign == 1 { -integer } else { integer }))
            }
            b'"' => {
                let (text, length) = unquote(self.rest)?;
                self.rest = &self.rest[length..];
                Some(self.universe.element(&text))
            }
            _ => self.name().map(|name| self.universe.name(name)),
        }
    }

    /// Rows of one shape, up to and including the closing brace.
    fn rows(&mut self, name: &str) -> Option<Rows> {
        let mut rows = Facts::new(name, 0);
        let mut shape = None;
        loop {
            self.skip();
            let (start, first_cell, before) = (self.offset(), rows.cells.len(), self.rest);
            let is_bracketed = self.take("(");
            let mut end;
            loop {
                rows.cells.push(self.cell()?);
                end = self.offset();
                if !self.take(",") {
                    break;
                }
                if first_cell == 0 && rows.cells.len() > LARGEST_ARITY {
                    self.rest = before;
                    return self.single_values(name).map(|rows| Rows { rows, has_arrows: false });
                }
            }
            if is_bracketed {
                self.expect(")")?;
                end = self.offset();
            }
            let has_arrow = self.take("->");
            if has_arrow {
                rows.cells.push(self.cell()?);
                end = self.offset();
            }
            rows.arity = rows.cells.len() - first_cell;
            let this = Shape { arity: rows.arity, is_bracketed, has_arrow };
            if *shape.get_or_insert(this) != this {
                return None;
            }
            rows.places.push(Span::new(self.source.file, start, end));
            let is_separated = self.take(";") || ((has_arrow || (is_bracketed && rows.arity > 1)) && self.take(","));
            if self.take("}") {
                return Some(Rows { rows, has_arrows: has_arrow });
            }
            if !is_separated {
                return None;
            }
        }
    }

    /// `a, b, c`, too long to be one tuple.
    fn single_values(&mut self, name: &str) -> Option<Facts> {
        let mut rows = Facts::new(name, 1);
        while rows.len() == 0 || self.take(",") {
            self.skip();
            let (start, value) = (self.offset(), self.cell()?);
            rows.push(&[value], Span::new(self.source.file, start, self.offset()));
        }
        self.take("}").then_some(rows)
    }
}
