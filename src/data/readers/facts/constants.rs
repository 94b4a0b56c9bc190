//! The `#const`s of the fact files and the overrides of the command line. Each holds in all the files, before its
//! line too, so they are gathered before any fact is read.

use std::cell::Cell;

use hashbrown::HashMap;

use super::Dialect;
use super::directives::Directive;
use super::scanner::Scanner;
use super::terms::{Term, TermReader};
use super::words::is_constant;
use crate::data::unquote;
use crate::source::{Diagnostic, Fallible, Span, Text};

#[derive(Default)]
pub struct Constants(HashMap<String, Constant>);

#[derive(Default)]
pub struct Constant {
    /// Its `#const`: the one marked `[override]`, if there are two.
    definition: Option<Definition>,
    /// The value that the command line gives it.
    replacement: Option<String>,
    state: Cell<State>,
}

#[derive(Clone, Copy)]
struct Definition {
    name: Span,
    /// Where in that file its term starts.
    term: usize,
    is_override: bool,
}

/// A constant is evaluated when it is first used.
#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Unused,
    Evaluating,
    Known(Term),
}

impl Constants {
    pub fn new(overrides: &[(String, String)]) -> Constants {
        let constant = |value: &String| Constant { replacement: Some(value.clone()), ..Constant::default() };
        Constants(overrides.iter().map(|(name, value)| (name.clone(), constant(value))).collect())
    }

    /// Where any word is a name, an override alone does not make one a constant.
    #[inline]
    pub(super) fn get(&self, name: &str, dialect: Dialect) -> Option<&Constant> {
        self.0.get(name).filter(|constant| dialect == Dialect::Asp || constant.definition.is_some())
    }

    /// Whether an override of this name has had an effect on the files read so far.
    pub fn takes(&self, name: &str) -> bool {
        self.0.get(name).is_some_and(|own| own.definition.is_some() || !matches!(own.state.get(), State::Unused))
    }

    /// Takes note of the `#const`s of a file.
    pub fn gather(&mut self, source: Text<'_>, dialect: Dialect) -> Result<(), Diagnostic> {
        let (Some(last), mut scanner) = (source.text.rfind("#const"), Scanner { source, at: 0 }) else { return Ok(()) };
        while let Some(next) = scanner.peek()?.filter(|_| scanner.at <= last) {
            let start = scanner.at;
            match (next == b'#').then(|| Directive::named(scanner.marked_name(), dialect)) {
                Some(Directive::Const) => self.define(&mut scanner, start)?,
                Some(Directive::Comment) => scanner.skip_line(),
                // Reading the facts refuses the file there.
                Some(Directive::Importing | Directive::Unknown) => break,
                _ => scanner.skip_statement(start)?,
            }
        }
        Ok(())
    }

    fn define(&mut self, scanner: &mut Scanner<'_>, start: usize) -> Result<(), Diagnostic> {
        scanner.peek()?;
        let name = scanner.name();
        if !is_constant(name) {
            scanner.at -= name.len();
            return Err(scanner.expected("a name that starts with a small letter, as in `#const n = 3.`"));
        }
        scanner.require(b'=', "`=`")?;
        let term = scanner.at;
        scanner.skip_statement(start)?;
        let mark = scanner.source.text[term..scanner.at].strip_suffix(']').and_then(|text| text.rsplit_once('['));
        let is_override = match mark.map(|(_, mark)| mark.trim()) {
            None | Some("default") => false,
            Some("override") => true,
            Some(other) => return Err(scanner.source.error(other, "expected `default` or `override`")),
        };
        let definition = Definition { name: scanner.source.span(name), term, is_override };
        let constant = self.0.entry_ref(name).or_default();
        match constant.definition {
            Some(earlier) if earlier.is_override == is_override => {
                let error = scanner.source.error(name, format!("the constant `{name}` is defined twice"));
                return Err(error.related(earlier.name, "first defined here"));
            }
            Some(earlier) if earlier.is_override => {}
            _ => constant.definition = Some(definition),
        }
        Ok(())
    }
}

impl<'a> TermReader<'a> {
    /// The value of the constant that `mention` names.
    pub fn constant(&mut self, constant: &'a Constant, mention: &str, depth: usize) -> Fallible<Term> {
        match constant.state.replace(State::Evaluating) {
            State::Known(term) => {
                constant.state.set(State::Known(term));
                Ok(term)
            }
            State::Evaluating => {
                Err(self.scanner.source.error(mention, format!("the constant `{mention}` depends on itself")).into())
            }
            State::Unused => {
                let outcome = self.within(depth, |reader| reader.evaluate(constant, depth + 1));
                constant.state.set(outcome.as_ref().map_or(State::Unused, |&term| State::Known(term)));
                outcome
            }
        }
    }

    fn evaluate(&self, constant: &'a Constant, depth: usize) -> Fallible<Term> {
        let reader_at = |source: Text<'a>, at: usize| TermReader {
            scanner: Scanner { source, at },
            dialect: Dialect::Asp,
            quoting: None,
            warnings: Vec::new(),
            ..*self
        };
        if let Some(text) = &constant.replacement {
            let mut reader = reader_at(Text { text, ..self.scanner.source }, 0);
            return match reader.term(0, depth).as_deref() {
                Ok(&[term]) if reader.scanner.rest().is_empty() && reader.warnings.is_empty() => Ok(term),
                // An element of a specification need not be a term to gringo.
                _ => {
                    let text = unquote(text).map_or_else(|| text.trim().to_owned(), |(text, _)| text);
                    Ok(Term { value: self.setting.universe.element(&text), is_string: true })
                }
            };
        }
        let definition = constant.definition.expect("a constant has a definition or an override");
        let mut reader = reader_at(self.setting.sources.text(definition.name.file), definition.term);
        let terms = reader.term(0, depth)?;
        reader.scanner.require_dot("the `#const`")?;
        match terms[..] {
            [term] => Ok(term),
            _ => Err(Diagnostic::at(definition.name, format!("a constant has one value, not {}", terms.len())).into()),
        }
    }
}
