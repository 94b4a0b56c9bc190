//! A scanner for ASP facts, such as `att(a,b).`, `node(1..5).` and `edge(1,2; 2,3).`

use super::{ColumnRange, FactGroups, Facts};
use crate::budget::{Budget, Limits};
use crate::data::{Tuple, Universe, Value, unquote};
use crate::source::{Diagnostic, Fallible, Span, Text, deeper};

#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    /// Whether `X` and `a-1` are names, as in `.apx` files. In ASP they would need evaluating.
    pub has_free_names: bool,
    /// Whether `f(a)` stays a compound term. A specification takes it as one name.
    pub keeps_terms: bool,
}

pub fn read_facts(
    source: Text<'_>,
    dialect: Dialect,
    universe: &Universe,
    limits: &Limits,
    budget: &Budget,
) -> Fallible<Vec<Facts>> {
    let mut scanner = Scanner { source, at: 0, dialect, universe, limits, budget, facts: FactGroups::default() };
    loop {
        budget.check()?;
        match scanner.peek()? {
            None => return Ok(scanner.facts.groups),
            Some(b'#') => scanner.directive()?,
            Some(_) => scanner.fact()?,
        }
    }
}

struct Scanner<'a> {
    source: Text<'a>,
    at: usize,
    dialect: Dialect,
    universe: &'a Universe,
    limits: &'a Limits,
    budget: &'a Budget,
    facts: FactGroups,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.source.text[self.at..]
    }

    fn skip_line(&mut self) {
        self.at += self.rest().find('\n').unwrap_or(self.rest().len());
    }

    /// The next byte that is neither space nor comment.
    #[inline]
    fn peek(&mut self) -> Result<Option<u8>, Diagnostic> {
        loop {
            match self.source.text.as_bytes().get(self.at) {
                Some(b' ' | b'\t' | b'\n') => self.at += 1,
                Some(b'%') if self.rest().starts_with("%*") => {
                    let end = self.rest()[2..].find("*%");
                    self.at +=
                        4 + end.ok_or_else(|| self.source.error(&self.rest()[..2], "this comment is never closed"))?;
                }
                Some(b'%') => self.skip_line(),
                next => return Ok(next.copied()),
            }
        }
    }

    #[inline]
    fn take(&mut self, wanted: u8) -> Result<bool, Diagnostic> {
        let found = self.peek()? == Some(wanted);
        self.at += usize::from(found);
        Ok(found)
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        match self.rest().chars().next() {
            None => self.source.error(self.source.end(), format!("expected {wanted}, found the end of the file")),
            Some(c) => {
                let error = self
                    .source
                    .error(&self.rest()[..c.len_utf8()], format!("expected {wanted}, found `{}`", c.escape_debug()));
                if ":{|".contains(c) { error.help("a data file holds facts only, not rules") } else { error }
            }
        }
    }

    fn directive(&mut self) -> Result<(), Diagnostic> {
        let word = self.rest()[1..].split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
        match word {
            "const" | "include" | "external" | "script" | "minimize" | "maximize" => {
                return Err(self.source.error(word, format!("a data file holds facts only, not `#{word}`")));
            }
            "show" | "program" | "defined" => self.at += self.rest().find('.').map_or(self.rest().len(), |dot| dot + 1),
            _ => self.skip_line(),
        }
        Ok(())
    }

    #[inline]
    fn word(&mut self, is_part: impl Fn(&[u8]) -> bool) -> &'a str {
        let rest = self.rest();
        let length = (0..rest.len()).find(|&at| !is_part(&rest.as_bytes()[at..])).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn fact(&mut self) -> Fallible<()> {
        let start = self.at;
        let name = self.word(|rest| is_name_byte(rest[0]));
        if name.is_empty() || name.as_bytes()[0].is_ascii_digit() {
            self.at = start;
            return Err(self.expected("a fact such as `edge(a,b).`").into());
        }
        let is_open = self.take(b'(')?;
        loop {
            let (mut row, mut ranges) = (Tuple::new(), Vec::new());
            while is_open && !(row.is_empty() && self.peek()? == Some(b')')) {
                row.push(self.term(0)?);
                if self.peek()? == Some(b'.') && self.rest().starts_with("..") {
                    ranges.push(self.range_from_last(&row)?);
                }
                if !self.take(b',')? {
                    break;
                }
            }
            self.add(name, &mut row, &ranges, Span::new(self.source.file, start, self.at))?;
            if !is_open || !self.take(b';')? {
                break;
            }
        }
        if is_open && !self.take(b')')? {
            return Err(self.expected("`,` or `)`").into());
        }
        let end = self.at;
        if !self.take(b'.')? {
            self.at = if self.source.text[end..self.at].contains('\n') { end } else { self.at };
            return Err(self.expected("`.` at the end of the fact").into());
        }
        Ok(())
    }

    /// The range that starts at the last value of `row`.
    fn range_from_last(&mut self, row: &[Value]) -> Result<ColumnRange, Diagnostic> {
        let column = row.len() - 1;
        let dots = &self.rest()[..2];
        self.at += 2;
        let high = self.term(0)?;
        match (self.universe.as_integer(row[column]), self.universe.as_integer(high)) {
            (Some(low), Some(high)) => Ok(ColumnRange { column, low, high }),
            _ => Err(self.source.error(dots, "the ends of a range must be integers")),
        }
    }

    /// Adds the row once for each combination of values in its ranges.
    fn add(&mut self, name: &str, row: &mut Tuple, ranges: &[ColumnRange], place: Span) -> Fallible<()> {
        if row.len() > crate::data::LARGEST_ARITY {
            return Err(
                Diagnostic::at(place, format!("a fact has at most {} arguments", crate::data::LARGEST_ARITY)).into()
            );
        }
        let [ColumnRange { column, low, high }, others @ ..] = ranges else {
            self.facts.push(name, row, place);
            return Ok(());
        };
        let count: f64 = ranges.iter().map(|range| range.count() as f64).product();
        if count > self.limits.domain as f64 {
            return Err(Diagnostic::limit(
                format!("this stands for {count} facts"),
                self.limits.domain,
                "--max-domain",
            )
            .placed(place)
            .into());
        }
        (*low..=*high).take_while(|_| count > 0.0).try_for_each(|integer| {
            self.budget.check()?;
            row[*column] = self.universe.integer(integer);
            self.add(name, row, others, place)
        })
    }

    fn term(&mut self, depth: usize) -> Result<Value, Diagnostic> {
        if self.peek()? == Some(b'"') {
            let (text, length) = unquote(self.rest()).ok_or_else(|| {
                self.source.error(&self.rest()[..1], "this string is not closed, or has an unknown escape")
            })?;
            self.at += length;
            return Ok(self.universe.element(&text));
        }
        let word = self.word(|rest| !b" \t\n,;()%\"".contains(&rest[0]) && !rest.starts_with(b".."));
        let is_tuple = word.is_empty() && self.rest().starts_with('(');
        if word.is_empty() && !is_tuple {
            return Err(self.expected("a name, an integer or a string"));
        }
        let value = if is_tuple { self.universe.name("") } else { self.atom(word)? };
        if self.universe.as_integer(value).is_some() || !self.take(b'(')? {
            return Ok(value);
        }
        if depth >= self.limits.nesting {
            return Err(Diagnostic::limit("this term is nested too deeply", self.limits.nesting, "--max-nesting")
                .placed(self.source.span(word)));
        }
        let mut parts = Tuple::from_slice(&[value]);
        while parts.len() == 1 || self.take(b',')? {
            parts.push(deeper(|| self.term(depth + 1))?);
        }
        if !self.take(b')')? {
            return Err(self.expected("`,` or `)`"));
        }
        let term = if is_tuple && parts.len() == 2 { parts[1] } else { self.universe.compound(&parts) };
        if self.dialect.keeps_terms || depth > 0 || self.universe.parts(term).len() == 1 {
            return Ok(term);
        }
        let text = self.universe.literal(term);
        Ok(self.universe.name(text.strip_prefix("\"\"").unwrap_or(&text)))
    }

    #[inline]
    fn atom(&self, word: &str) -> Result<Value, Diagnostic> {
        let digits = word.strip_prefix('-').unwrap_or(word);
        if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return match word.parse() {
                Ok(integer) if digits.len() == 1 || !digits.starts_with('0') => Ok(self.universe.integer(integer)),
                Err(_) if !self.dialect.has_free_names => {
                    Err(self.source.error(word, "this integer does not fit in 64 bits"))
                }
                _ => Ok(self.universe.name(word)),
            };
        }
        let is_constant = word.bytes().all(is_name_byte)
            && word.trim_start_matches('_').starts_with(|c: char| c.is_alphabetic() && !c.is_ascii_uppercase());
        if !is_constant && !self.dialect.has_free_names {
            let error =
                self.source.error(word, format!("`{word}` is no constant, and a data file holds plain facts only"));
            return Err(error.help(format!("if it is a name, write \"{word}\"")));
        }
        Ok(self.universe.name(word))
    }
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\'' || !byte.is_ascii()
}
