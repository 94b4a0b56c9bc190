//! Evaluates terms as it reads them. With pools and ranges, a term has any number of values.

use smallvec::{SmallVec, smallvec};

use super::arithmetic::{Failure, Operator};
use super::constants::Constants;
use super::quoting::Quoting;
use super::scanner::Scanner;
use super::words::is_constant;
use super::{Dialect, Setting};
use crate::data::{Tuple, Value};
use crate::source::{Diagnostic, Fallible, Fault, Span, deeper};

#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub value: Value,
    /// A string is the element that it spells, but takes no part in arithmetic.
    pub is_string: bool,
}

pub type Terms = SmallVec<[Term; 1]>;

/// The arguments between two `;`, each with its values.
pub type Columns = SmallVec<[Terms; 4]>;

pub struct TermReader<'a> {
    pub scanner: Scanner<'a>,
    pub dialect: Dialect,
    pub setting: Setting<'a>,
    pub constants: &'a Constants,
    /// Absent for a file with no string.
    pub quoting: Option<Quoting>,
    pub warnings: Vec<Diagnostic>,
}

fn bare(value: Value) -> Term {
    Term { value, is_string: false }
}

/// Calls `visit` with each way to pick one value from every column.
pub fn each_row(columns: &[Terms], mut visit: impl FnMut(&[Term]) -> Fallible<()>) -> Fallible<()> {
    if columns.iter().any(Terms::is_empty) {
        return Ok(());
    }
    let mut picks: SmallVec<[usize; 8]> = smallvec![0; columns.len()];
    let mut row: SmallVec<[Term; 8]> = columns.iter().map(|column| column[0]).collect();
    loop {
        visit(&row)?;
        let Some(turning) = (0..columns.len()).rfind(|&at| picks[at] + 1 < columns[at].len()) else { return Ok(()) };
        picks[turning] += 1;
        picks[turning + 1..].fill(0);
        for at in turning..columns.len() {
            row[at] = columns[at][picks[at]];
        }
    }
}

impl TermReader<'_> {
    /// Refuses what starts at `start` if it has too many values.
    pub fn limit(&self, count: f64, start: usize) -> Fallible<()> {
        let most = self.setting.limits.domain;
        if count > most as f64 {
            let error = Diagnostic::limit(format!("this stands for {count} facts"), most, "--max-domain");
            return Err(error.placed(self.scanner.span_from(start)).into());
        }
        Ok(self.setting.budget.check()?)
    }

    /// Terms with commas between, up to a `;` or `)`. Only a tuple may end with a comma, which is then reported.
    pub fn columns(&mut self, is_tuple: bool, depth: usize) -> Fallible<(Columns, bool)> {
        let (mut columns, mut is_after_comma) = (Columns::new(), false);
        while !(matches!(self.scanner.peek()?, Some(b';' | b')')) && (is_tuple || !is_after_comma)) {
            columns.push(self.term(0, depth)?);
            is_after_comma = self.scanner.take(b',')?;
            if !is_after_comma {
                break;
            }
        }
        Ok((columns, is_after_comma))
    }

    /// Up to the first operator that is weaker than `least_strength`.
    pub fn term(&mut self, least_strength: u8, depth: usize) -> Fallible<Terms> {
        self.scanner.peek()?;
        let start = self.scanner.at;
        let mut left = self.operand(depth)?;
        while let Some((operator, length)) = self.next_operator()?.filter(|(own, _)| own.strength() >= least_strength) {
            self.scanner.at += length;
            let right = self.within(depth, |reader| reader.term(operator.strength_to_the_right(), depth + 1))?;
            left = self.combine(operator, &left, &right, start)?;
        }
        Ok(left)
    }

    #[inline]
    fn next_operator(&mut self) -> Fallible<Option<(Operator, usize)>> {
        self.scanner.peek()?;
        Ok(Operator::at(self.scanner.rest()).filter(|(own, _)| self.dialect == Dialect::Asp || *own == Operator::Range))
    }

    pub fn within<T>(&mut self, depth: usize, read: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        if depth >= self.setting.limits.nesting {
            return Err(self.too_deep(self.scanner.at.saturating_sub(1)));
        }
        deeper(|| read(self))
    }

    fn too_deep(&self, start: usize) -> Fault {
        let error = Diagnostic::limit("this term is nested too deeply", self.setting.limits.nesting, "--max-nesting");
        error.placed(self.scanner.span_from(start)).into()
    }

    fn combine(&mut self, operator: Operator, left: &Terms, right: &Terms, start: usize) -> Fallible<Terms> {
        let (mut results, place) = (Terms::new(), self.scanner.span_from(start));
        self.limit(left.len() as f64 * right.len() as f64, start)?;
        for &left in left {
            for &right in right {
                match operator.apply(self.integer(left, start)?, self.integer(right, start)?) {
                    Ok((low, high)) => {
                        self.limit(results.len() as f64 + (i128::from(high) - i128::from(low) + 1) as f64, start)?;
                        results.extend((low..=high).map(|result| bare(self.setting.universe.integer(result))));
                    }
                    Err(Failure::Overflow) => return Err(overflow(place)),
                    Err(Failure::DivisionByZero) => self.warn(place, "this divides by zero, so its fact is left out"),
                }
            }
        }
        if is_date(&self.scanner.source.text[start..self.scanner.at]) {
            self.warn(place, "this is a subtraction; a date needs quotes");
        }
        Ok(results)
    }

    /// Once for a file.
    fn warn(&mut self, place: Span, message: &str) {
        if self.warnings.iter().all(|earlier| earlier.message != message) {
            self.warnings.push(Diagnostic::at(place, message).warning());
        }
    }

    /// gringo would leave the fact out, but `new-york` or a forgotten constant is never meant so.
    fn integer(&self, term: Term, start: usize) -> Result<i64, Diagnostic> {
        self.setting.universe.as_integer(term.value).filter(|_| !term.is_string).ok_or_else(|| {
            let text = self.setting.universe.text(term.value);
            let spelt = if term.is_string { format!("\"{text}\"") } else { text };
            let error =
                Diagnostic::at(self.scanner.span_from(start), format!("this needs integers, and `{spelt}` is none"));
            let error = self.with_quoting_help(error, start);
            if is_constant(&spelt) {
                error.help(format!("if it is a constant, add `#const {spelt} = ….` or `-c {spelt}=…`"))
            } else {
                error
            }
        })
    }

    fn operand(&mut self, depth: usize) -> Fallible<Terms> {
        let (start, universe) = (self.scanner.at, self.setting.universe);
        let word = match (self.scanner.rest().as_bytes(), self.dialect) {
            ([b'"', ..], _) => {
                return Ok(smallvec![Term { value: universe.element(&self.scanner.string()?), is_string: true }]);
            }
            ([b'(', ..], _) => "",
            (_, Dialect::FreeNames) => self.scanner.free_name(),
            ([b'-', b'0'..=b'9', ..] | [b'#', ..], _) => self.scanner.marked_name(),
            ([sign @ (b'-' | b'~' | b'|'), ..], _) => {
                return self.within(depth, |reader| reader.unary(*sign, depth + 1));
            }
            ([b'@', ..], _) => {
                let call = self.scanner.marked_name();
                return Err(self.scanner.source.error(call, "a data file cannot call a script's function").into());
            }
            _ => self.scanner.name(),
        };
        if let Some(number) = self.number(word)? {
            return Ok(smallvec![bare(number)]);
        }
        let name = self.name(word, start)?;
        if self.scanner.take(b'(')? {
            return self.within(depth, |reader| reader.applications(name, start, depth + 1));
        }
        Ok(smallvec![match self.constants.get(name, self.dialect) {
            Some(constant) => self.constant(constant, word, depth)?,
            None => bare(universe.name(name)),
        }])
    }

    fn unary(&mut self, sign: u8, depth: usize) -> Fallible<Terms> {
        let start = self.scanner.at;
        self.scanner.at += 1;
        let mut operands = self.term(if sign == b'|' { 0 } else { u8::MAX }, depth)?;
        if sign == b'|' {
            while self.scanner.take(b';')? {
                operands.extend(self.term(0, depth)?);
                self.limit(operands.len() as f64, start)?;
            }
            self.scanner.require(b'|', "`|`")?;
        }
        let universe = self.setting.universe;
        let apply = |operand: Term| {
            if sign == b'-' && !operand.is_string && universe.as_integer(operand.value).is_none() {
                return Ok(bare(self.with_other_sign(operand.value)));
            }
            let result = match (sign, self.integer(operand, start)?) {
                (b'-', integer) => integer.checked_neg(),
                (b'|', integer) => integer.checked_abs(),
                (_, integer) => Some(!integer),
            };
            Ok(bare(universe.integer(result.ok_or_else(|| overflow(self.scanner.span_from(start)))?)))
        };
        operands.into_iter().map(apply).collect()
    }

    /// The sign of `-a` or `-f(a)` is part of its name.
    fn with_other_sign(&self, value: Value) -> Value {
        let universe = self.setting.universe;
        let mut parts = universe.parts(value);
        let name = universe.text(parts[0]);
        parts[0] = universe.name(&name.strip_prefix('-').map_or_else(|| format!("-{name}"), str::to_owned));
        universe.compound(&parts)
    }

    /// What follows the bracket after `name`.
    fn applications(&mut self, name: &str, start: usize, depth: usize) -> Fallible<Terms> {
        let (universe, mut results) = (self.setting.universe, Terms::new());
        loop {
            let (mut columns, ends_with_comma) = self.columns(name.is_empty(), depth)?;
            self.limit(results.len() as f64 + row_count(&columns), start)?;
            match columns.len() {
                0 => results.push(bare(universe.name(if name.is_empty() { "()" } else { name }))),
                1 if name.is_empty() && !ends_with_comma => results.append(&mut columns[0]),
                _ => each_row(&columns, |row| {
                    results.push(bare(self.compound(name, row, start)?));
                    Ok(())
                })?,
            }
            if !self.scanner.take(b';')? {
                self.scanner.require(b')', "`,` or `)`")?;
                return Ok(results);
            }
        }
    }

    /// Constants can make a term far larger than its text, so its own extent is checked.
    fn compound(&mut self, name: &str, row: &[Term], start: usize) -> Fallible<Value> {
        let (universe, place) = (self.setting.universe, self.scanner.span_from(start));
        let parts: Tuple = std::iter::once(universe.name(name)).chain(row.iter().map(|term| term.value)).collect();
        row.iter().for_each(|&term| self.note_quoting(term, place));
        let compound = universe.compound(&parts);
        let extent = universe.extent(compound);
        if extent.depth as usize > self.setting.limits.nesting {
            return Err(self.too_deep(start));
        }
        if u64::from(extent.size) > self.setting.limits.domain {
            let error = Diagnostic::limit("this term has too many parts", self.setting.limits.domain, "--max-domain");
            return Err(error.placed(place).into());
        }
        self.setting.budget.check()?;
        Ok(compound)
    }

    #[inline]
    pub fn note_quoting(&mut self, term: Term, place: Span) {
        if let Some(quoting) = &mut self.quoting {
            quoting.note(term, place, self.setting.universe);
        }
    }
}

/// It may be past any integer type.
pub fn row_count(columns: &[Terms]) -> f64 {
    columns.iter().map(|column| column.len() as f64).product()
}

pub fn overflow(place: Span) -> Fault {
    Diagnostic::at(place, "this integer does not fit in 64 bits").into()
}

fn is_date(text: &str) -> bool {
    text.trim_end().split('-').map(str::len).eq([4, 2, 2]) && text.starts_with(|c: char| c.is_ascii_digit())
}
