//! Goes through the statements of a fact file.

use smallvec::SmallVec;

use super::directives::Directive;
use super::quoting::Quoting;
use super::scanner::Scanner;
use super::terms::{Term, TermReader, each_row, row_count};
use super::{Constants, Dialect, Setting};
use crate::data::readers::{FactGroups, Facts};
use crate::data::{LARGEST_ARITY, Tuple, Universe, Value, spell_name};
use crate::source::{Diagnostic, Fallible, Span, Text, deeper};

/// `constants` must have [gathered](Constants::gather) those of this file.
pub fn read_facts(
    source: Text<'_>,
    dialect: Dialect,
    constants: &Constants,
    setting: Setting<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Fallible<Vec<Facts>> {
    let quoting = source.text.contains('"').then(Quoting::default);
    let terms =
        TermReader { scanner: Scanner { source, at: 0 }, dialect, setting, constants, quoting, warnings: Vec::new() };
    let mut reader = Reader { terms, facts: FactGroups::default(), is_in_base: true };
    while let Some(next) = reader.terms.scanner.peek()? {
        setting.budget.check()?;
        reader.statement(next)?;
    }
    warnings.extend(reader.terms.warnings.into_iter().chain(reader.terms.quoting.and_then(|quoting| quoting.clash)));
    Ok(reader.facts.groups)
}

struct Reader<'a> {
    terms: TermReader<'a>,
    facts: FactGroups,
    /// Whether the statements here are in the part of the program that gringo grounds.
    is_in_base: bool,
}

fn refusal(place: Span, what: &str) -> Diagnostic {
    Diagnostic::at(place, format!("a data file holds facts only, not {what}"))
}

/// What a statement is if this stands in it where a fact would begin or end.
fn kind_of_rule(text: &str) -> Option<&'static str> {
    Some(match text.as_bytes() {
        [b':', b'-', ..] => "rules or constraints",
        [b':', ..] => "conditions",
        [b'{', ..] => "choice rules",
        [b';' | b'|' | b',', ..] => "disjunctions",
        [b'&', ..] => "theory atoms",
        [b'-', ..] => "classical negation",
        [b'=' | b'<' | b'>' | b'!', ..] => "comparisons",
        _ => return None,
    })
}

impl Reader<'_> {
    fn statement(&mut self, next: u8) -> Fallible<()> {
        let scanner = &mut self.terms.scanner;
        if next == b'#' {
            self.directive()
        } else if !self.is_in_base || scanner.rest().starts_with(":~") {
            Ok(scanner.skip_statement(scanner.at)?)
        } else {
            self.fact()
        }
    }

    fn directive(&mut self) -> Fallible<()> {
        let scanner = &mut self.terms.scanner;
        let (start, word) = (scanner.at, scanner.marked_name());
        let place = scanner.span_from(start);
        match Directive::named(word, self.terms.dialect) {
            Directive::Comment => scanner.skip_line(),
            Directive::Program => self.program_part(start)?,
            Directive::Const | Directive::Harmless => scanner.skip_statement(start)?,
            Directive::Restricting if !self.is_in_base => scanner.skip_statement(start)?,
            Directive::Restricting | Directive::Importing => return Err(refusal(place, &format!("`{word}`")).into()),
            Directive::Unknown => {
                let error = Diagnostic::at(place, format!("`{word}` is no directive that soq knows"));
                return Err(error.help("a comment starts with `%`").into());
            }
        }
        Ok(())
    }

    /// A `base` with parameters is another part.
    fn program_part(&mut self, start: usize) -> Result<(), Diagnostic> {
        let scanner = &mut self.terms.scanner;
        scanner.peek()?;
        let name = scanner.name();
        if name.is_empty() {
            return Err(scanner.expected("the name of a part, as in `#program base.`"));
        }
        self.is_in_base = name == "base" && (!scanner.take(b'(')? || scanner.take(b')')?);
        if self.is_in_base {
            return scanner.require_dot("the `#program`");
        }
        let warning = scanner.source.error(name, "this part is left out, since only `#program base` is read");
        self.terms.warnings.push(warning.warning());
        scanner.skip_statement(start)
    }

    fn refuse_rule(&mut self) -> Result<(), Diagnostic> {
        let mut ahead = self.terms.scanner;
        ahead.peek()?;
        kind_of_rule(ahead.rest()).map_or(Ok(()), |what| Err(refusal(ahead.source.span(&ahead.rest()[..1]), what)))
    }

    fn fact(&mut self) -> Fallible<()> {
        let (start, name) = (self.terms.scanner.at, self.terms.scanner.name());
        if name == "not" && self.terms.dialect == Dialect::Asp {
            return Err(refusal(self.terms.scanner.span_from(start), "`not`").into());
        }
        if name.is_empty() || name.as_bytes()[0].is_ascii_digit() {
            self.refuse_rule()?;
            return Err(Scanner { at: start, ..self.terms.scanner }.expected("a fact such as `edge(a,b).`").into());
        }
        let mut ahead = self.terms.scanner;
        if ahead.take(b'(')? {
            self.terms.scanner = ahead;
            if !self.plain_arguments(name, start) {
                self.terms.scanner = ahead;
                self.arguments(name, start)?;
            }
        } else {
            self.facts.push(name, &[], self.terms.scanner.span_from(start));
        }
        if !self.terms.scanner.rest().starts_with('.') {
            self.refuse_rule()?;
        }
        Ok(self.terms.scanner.require_dot("the fact")?)
    }

    /// Most facts have only names, integers and strings, and are read twice as fast here. False for any other.
    fn plain_arguments(&mut self, name: &str, start: usize) -> bool {
        let mut row: SmallVec<[Term; 8]> = SmallVec::new();
        while let Some(term) = self.terms.plain_term().filter(|_| row.len() < LARGEST_ARITY) {
            row.push(term);
            let (place, is_last) = (self.terms.scanner.span_from(start), self.terms.scanner.rest().starts_with(')'));
            self.terms.scanner.at += 1;
            if is_last {
                let cells: Tuple = row.iter().map(|term| term.value).collect();
                row.iter().for_each(|&term| self.terms.note_quoting(term, place));
                self.facts.push(name, &cells, place);
                return true;
            }
        }
        false
    }

    fn arguments(&mut self, name: &str, start: usize) -> Fallible<()> {
        loop {
            let (columns, _) = self.terms.columns(false, 0)?;
            let place = self.terms.scanner.span_from(start);
            if columns.len() > LARGEST_ARITY {
                return Err(Diagnostic::at(place, format!("a fact has at most {LARGEST_ARITY} arguments")).into());
            }
            self.terms.limit(row_count(&columns), start)?;
            each_row(&columns, |row| {
                let cells: Tuple = row.iter().map(|&term| self.cell(term, place)).collect();
                self.facts.push(name, &cells, place);
                Ok(self.terms.setting.budget.check()?)
            })?;
            if !self.terms.scanner.take(b';')? {
                return Ok(self.terms.scanner.require(b')', "`,` or `)`")?);
            }
        }
    }

    #[inline]
    fn cell(&mut self, mut term: Term, place: Span) -> Value {
        let Setting { universe, keeps_terms, .. } = self.terms.setting;
        if !keeps_terms && universe.extent(term.value).depth > 0 {
            let mut text = String::new();
            spell(term.value, universe, &mut text);
            term.value = universe.name(&text);
        }
        self.terms.note_quoting(term, place);
        term.value
    }
}

/// As gringo prints it, but that a string has quotes only if it needs them.
fn spell(value: Value, universe: &Universe, out: &mut String) {
    let (parts, is_term) = (universe.parts(value), |name: &str| matches!(name, "()" | "#inf" | "#sup"));
    let Some(name) = universe.as_name(parts[0]) else { return universe.write_term(value, out) };
    let unsigned = name.strip_prefix('-').unwrap_or(&name);
    if is_term(unsigned) || (unsigned.is_empty() && parts.len() > 1) || spell_name(unsigned) == unsigned {
        out.push_str(&name);
    } else {
        universe.write_term(parts[0], out);
    }
    for (at, &argument) in parts[1..].iter().enumerate() {
        out.push(if at == 0 { '(' } else { ',' });
        deeper(|| spell(argument, universe, out));
    }
    match parts.len() {
        1 => {}
        2 if unsigned.is_empty() => out.push_str(",)"),
        _ => out.push(')'),
    }
}
