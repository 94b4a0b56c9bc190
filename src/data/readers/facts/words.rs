//! What a word in a term is: a number, a name, or something that has no place in a fact.

use super::Dialect;
use super::scanner::{Scanner, is_name_byte};
use super::terms::{Term, TermReader, overflow};
use crate::data::Value;
use crate::source::{Diagnostic, Fallible};

pub fn is_constant(word: &str) -> bool {
    word.trim_start_matches(['_', '\'']).starts_with(|c: char| c.is_alphabetic() && !c.is_ascii_uppercase())
}

impl<'a> TermReader<'a> {
    /// A string, an integer or a name that is no `#const`, if an argument ends right after it. Else the position is lost.
    #[inline]
    pub fn plain_term(&mut self) -> Option<Term> {
        let universe = self.setting.universe;
        let is_whole = |scanner: &Scanner<'_>| scanner.rest().starts_with([',', ')']);
        let first = self.scanner.peek().ok()??;
        if first == b'"' {
            let text = self.scanner.string().ok().filter(|_| is_whole(&self.scanner))?;
            return Some(Term { value: universe.element(&text), is_string: true });
        }
        let word = Some(self.scanner.name()).filter(|_| is_whole(&self.scanner))?;
        let value = match first {
            b'a'..=b'z' if self.constants.get(word, self.dialect).is_none() => universe.name(word),
            b'0'..=b'9' if first != b'0' || word == "0" => universe.integer(word.parse().ok()?),
            _ => return None,
        };
        Some(Term { value, is_string: false })
    }

    /// Digits with a leading zero, which gringo refuses, are a name.
    #[inline]
    pub fn number(&self, word: &str) -> Fallible<Option<Value>> {
        let (universe, is_asp) = (self.setting.universe, self.dialect == Dialect::Asp);
        let unsigned = word.strip_prefix('-').unwrap_or(word);
        let (digits, radix) = match unsigned.as_bytes() {
            [b'0', b'x', ..] if is_asp => (&unsigned[2..], 16),
            [b'0', b'o', ..] if is_asp => (&unsigned[2..], 8),
            [b'0', b'b', ..] if is_asp => (&unsigned[2..], 2),
            _ => (unsigned, 10),
        };
        if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
            return Ok(None);
        }
        let magnitude = u64::from_str_radix(digits, radix).ok().map(i128::from);
        let signed = magnitude.map(|magnitude| if word.starts_with('-') { -magnitude } else { magnitude });
        match signed.and_then(|signed| i64::try_from(signed).ok()) {
            Some(integer) if radix != 10 || digits == "0" || !digits.starts_with('0') => {
                Ok(Some(universe.integer(integer)))
            }
            None if is_asp => Err(overflow(self.scanner.source.span(word))),
            _ => Ok(Some(universe.name(word))),
        }
    }

    /// That of a tuple is empty.
    #[inline]
    pub fn name(&self, word: &'a str, start: usize) -> Result<&'a str, Diagnostic> {
        match word {
            "" if self.scanner.rest().starts_with('(') => Ok(word),
            "" => Err(self.scanner.expected("a name, an integer or a string")),
            _ if self.dialect == Dialect::FreeNames || (is_name_byte(word.as_bytes()[0]) && is_constant(word)) => {
                Ok(word)
            }
            "#inf" | "#infimum" => Ok("#inf"),
            "#sup" | "#supremum" => Ok("#sup"),
            _ => {
                let is_variable = word.starts_with(|c: char| c == '_' || c.is_ascii_uppercase());
                let what = if is_variable { "a variable" } else { "no constant" };
                let error =
                    self.scanner.source.error(word, format!("`{word}` is {what}, and a data file holds facts only"));
                Err(self.with_quoting_help(error, start))
            }
        }
    }

    pub fn with_quoting_help(&self, error: Diagnostic, start: usize) -> Diagnostic {
        match (Scanner { at: start, ..self.scanner }).free_name() {
            word if self.scanner.source.text[start + word.len()..].starts_with(['(', '"', '.']) => error,
            word => error.help(format!("if it is a name, write \"{word}\"")),
        }
    }
}
