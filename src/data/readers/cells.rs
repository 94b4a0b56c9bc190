//! Takes the cells of a table's rows, and puts those of `Int` and `Decimal` columns in one spelling.

use super::Facts;
use super::tables::{ColumnType, Recipient};
use crate::data::{Decimal, Tuple, Universe, Value, has_thousands};
use crate::source::{Diagnostic, Text};

pub struct CellReader<'r> {
    source: Text<'r>,
    recipient: &'r Recipient<'r>,
    delimiter: u8,
    universe: &'r Universe,
    /// By column: the first cell that has a point or a comma, and which of those.
    first_fractions: Vec<Option<(&'r str, char)>>,
    pub facts: Facts,
}

impl<'r> CellReader<'r> {
    pub fn new(source: Text<'r>, recipient: &'r Recipient<'r>, delimiter: u8, universe: &'r Universe) -> Self {
        let width = recipient.columns.len();
        let facts = Facts::new(recipient.name, width);
        CellReader { source, recipient, delimiter, universe, first_fractions: vec![None; width], facts }
    }

    /// `cells` has one for each column of the recipient.
    pub fn add_row(&mut self, line: &'r str, cells: impl Iterator<Item = Option<Value>>) -> Result<(), Diagnostic> {
        let (Recipient { columns, headings, may_lack_results, .. }, mut row) = (*self.recipient, Tuple::new());
        for (column, cell) in cells.enumerate() {
            match (cell, headings.get(column)) {
                (Some(cell), _) => row.push(self.cell(line, column, cell)?),
                (None, _) if may_lack_results && column + 1 == columns.len() => return Ok(()),
                (None, None) => return Err(self.source.error(line, "this row has an empty cell")),
                (None, Some(heading)) => {
                    let error =
                        self.source.error(line, format!("this row has an empty cell in the column `{heading}`"));
                    return Err(error.help("a function that is `partial`, or has an `else`, may lack results"));
                }
            }
        }
        self.facts.push(&row, self.source.span(line));
        Ok(())
    }

    #[inline]
    pub fn cell(&mut self, line: &'r str, column: usize, cell: Value) -> Result<Value, Diagnostic> {
        match self.recipient.columns[column] {
            ColumnType::Integers | ColumnType::Decimals if self.universe.as_integer(cell).is_none() => {
                self.number(line, column, &self.universe.text(cell))
            }
            _ => Ok(cell),
        }
    }

    fn number(&mut self, line: &'r str, column: usize, text: &str) -> Result<Value, Diagnostic> {
        let place = line.rfind(text).map_or(line, |at| &line[at..at + text.len()]);
        let is_integer = matches!(self.recipient.columns[column], ColumnType::Integers);
        let point = if text.contains(',') { ',' } else { '.' };
        let error = |message: String| self.source.error(place, message);
        let decimal = Decimal::parse(text, point).filter(|_| point == '.' || self.delimiter != b',');
        if has_thousands(text, point) && (is_integer || decimal.is_none()) {
            let help = "save the numbers without separators; a column of type `Decimal` takes fractions";
            return Err(error(format!("the `{point}` in `{text}` may be a thousands separator")).help(help));
        }
        let Some(decimal) = decimal else {
            let help = match text.contains(',') {
                true => {
                    "a decimal comma is read where cells are separated by `;` or tabs, and no thousands separator is"
                }
                false => "a number is written as in `-12`, `0.5` or `1.2E+03`, with at most 18 digits",
            };
            return Err(error(format!("expected a number, found `{text}`")).help(help));
        };
        if is_integer && decimal.places() > 0 {
            let help = "a column of type `Decimal` takes fractions";
            return Err(error(format!("expected an integer, found `{text}`")).help(help));
        }
        if text.contains(point) && !text.contains(['e', 'E']) {
            let (first, its_point) = *self.first_fractions[column].get_or_insert((place, point));
            if its_point != point {
                let message = "this column has numbers with `.` and with `,`, so one may be a thousands separator";
                return Err(error(message.to_owned()).related(self.source.span(first), "the other is here"));
            }
        }
        Ok(self.universe.element(&decimal.to_string()))
    }
}
