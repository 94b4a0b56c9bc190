//! What each `#` directive does to the facts, and where a statement that is not read ends.

use super::Dialect;
use super::scanner::{Scanner, is_name_byte};
use crate::source::Diagnostic;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Directive {
    Const,
    Program,
    /// It cannot change the facts.
    Harmless,
    /// It may decide which atoms hold, or whether any do, if its part of the program is ground.
    Restricting,
    /// It may bring facts, whichever part it stands in.
    Importing,
    /// A line such as `# roads`.
    Comment,
    Unknown,
}

impl Directive {
    /// `word` has its `#`.
    pub fn named(word: &str, dialect: Dialect) -> Directive {
        match word {
            "#const" => Directive::Const,
            "#program" => Directive::Program,
            "#show" | "#defined" | "#project" | "#heuristic" | "#theory" | "#true" => Directive::Harmless,
            "#minimize" | "#minimise" | "#maximize" | "#maximise" => Directive::Harmless,
            "#false" | "#external" | "#edge" | "#count" | "#sum" | "#min" | "#max" => Directive::Restricting,
            "#include" | "#script" => Directive::Importing,
            _ if word == "#" || dialect == Dialect::FreeNames => Directive::Comment,
            _ => Directive::Unknown,
        }
    }
}

impl Scanner<'_> {
    /// Goes past the dot that ends the statement at `start`, and any weight in square brackets after it.
    ///
    /// Two operands in a row are an error, since a statement that lacks its dot would else swallow the next fact.
    pub fn skip_statement(&mut self, start: usize) -> Result<(), Diagnostic> {
        let ends_with_brace =
            ["#minimi", "#maximi", "#theory"].iter().any(|own| self.source.text[start..].starts_with(own));
        let (mut depth, mut is_after_operand) = (0_usize, false);
        self.at = start;
        loop {
            let (Some(next), before) = (self.peek()?, self.at) else {
                let why = "this statement has no `.` at its end, or leaves a bracket open";
                return Err(Diagnostic::at(self.span_from(start), why));
            };
            if next == b'.' && depth == 0 && !self.rest().starts_with("..") {
                self.at += 1;
                return self.skip_weight();
            }
            let token = self.token(next)?;
            let is_operand = next == b'"' || (is_name_byte(next) && token != "not");
            let is_directive = next == b'#' && !matches!(token, "#count" | "#sum" | "#min" | "#max");
            if depth == 0 && is_after_operand && (is_operand || is_directive) {
                self.at = before;
                return Err(self.expected("`.` at the end of the statement before this"));
            }
            match next {
                b'(' | b'{' => depth += 1,
                b')' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            is_after_operand = is_operand || next == b')' || (next == b'}' && ends_with_brace) || token == "#true";
        }
    }

    fn skip_weight(&mut self) -> Result<(), Diagnostic> {
        if !self.take(b'[')? {
            return Ok(());
        }
        loop {
            match self.peek()? {
                Some(b'.') | None if !self.rest().starts_with("..") => return Err(self.expected("`]`")),
                Some(next) if self.token(next)? == "]" => return Ok(()),
                _ => {}
            }
        }
    }

    /// Takes the token whose first byte is `next`.
    fn token(&mut self, next: u8) -> Result<&str, Diagnostic> {
        let start = self.at;
        match next {
            b'"' => _ = self.string()?,
            b'#' => _ = self.marked_name(),
            b'.' if self.rest().starts_with("..") => self.at += 2,
            _ if is_name_byte(next) => _ = self.name(),
            _ => self.at += 1,
        }
        Ok(&self.source.text[start..self.at])
    }
}
