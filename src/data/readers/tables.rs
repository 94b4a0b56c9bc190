//! Reads a table for a symbol whose columns are known. Here they count by position.

use std::sync::Arc;

use super::cells::CellReader;
use super::records::{LONGEST_TITLE, Row, csv_reader, drop_margin, records, stated_delimiter};
use super::{Facts, matrices, named_columns};
use crate::data::{Domain, Universe, Value};
use crate::source::{Diagnostic, Text};

pub enum ColumnType {
    Listed(Arc<Domain>),
    /// Its elements are not known yet.
    Open,
    Integers,
    Decimals,
}

/// The symbol or type that a table is for.
#[derive(Clone, Copy)]
pub struct Recipient<'r> {
    pub name: &'r str,
    pub columns: &'r [ColumnType],
    /// The name of each column, or none.
    pub headings: &'r [String],
    /// Whether it is a function that is partial or has an `else`, so that a row may leave its result empty.
    pub may_lack_results: bool,
}

/// `header` is the user's word on whether it has one. With the rows of a matrix come the labels of its side and top.
pub fn read_table(
    source: Text<'_>,
    recipient: &Recipient<'_>,
    header: Option<bool>,
    universe: &Universe,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Facts, Vec<Facts>), Diagnostic> {
    if header != Some(false) {
        if !recipient.headings.is_empty() {
            return Ok((named_columns::read(source, recipient, universe)?, Vec::new()));
        }
        if let Some(delimiter) = matrices::delimiter(source.text).filter(|_| recipient.columns.len() == 3) {
            return matrices::read(source, delimiter, recipient, universe);
        }
    }
    Ok((by_position(source, recipient, header, universe, warnings)?, Vec::new()))
}

fn by_position(
    source: Text<'_>,
    recipient: &Recipient<'_>,
    header: Option<bool>,
    universe: &Universe,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Facts, Diagnostic> {
    let (Recipient { name, columns, .. }, width) = (*recipient, recipient.columns.len());
    let (delimiter, body) = find_delimiter(source, width);
    let mut rows = records(source, body, delimiter, universe)?;
    drop_margin(&mut rows);
    let table = Sheet { source, name, columns, universe };
    let mut first = 0;
    if header != Some(false) {
        // Text above a header is a title. Above data it is a bad row, and stays one.
        let title = title_length(&rows, width);
        if title > 0 && (header.is_some() || table.starts_with_header(&rows[title..], warnings)?) {
            first = title + 1;
        } else if title == 0 || width == 1 {
            first = usize::from(header.map_or_else(|| table.starts_with_header(&rows, warnings), Ok)?);
        }
    }
    let mut reader = CellReader::new(source, recipient, delimiter, universe);
    for row in rows.iter().skip(first) {
        let lacks_result = recipient.may_lack_results && row.cells.len() + 1 == width && row.width >= width;
        if row.cells.len() != width && !lacks_result {
            let message = format!("this row has {} cells, but `{name}` takes {width}", row.cells.len());
            let help = if row.cells.len() > width {
                "cells are separated by `,`, `;` or tabs; a symbol that names its columns ignores the others"
            } else {
                "cells are separated by `,`, `;` or tabs"
            };
            return Err(source.error(row.line, message).help(help));
        }
        reader.add_row(row.line, (0..width).map(|column| row.cells.get(column).copied().flatten()))?;
    }
    Ok(reader.facts)
}

/// The number of rows before the first that could be a header, if they look like a title.
fn title_length(rows: &[Row<'_>], width: usize) -> usize {
    let is_header = |row: &Row<'_>| row.cells.len() == width && (width > 1 || row.follows_gap);
    let skipped = usize::from(width == 1);
    rows.iter().take(LONGEST_TITLE).skip(skipped).position(is_header).map_or(0, |at| at + skipped)
}

struct Sheet<'a> {
    source: Text<'a>,
    name: &'a str,
    columns: &'a [ColumnType],
    universe: &'a Universe,
}

impl Sheet<'_> {
    fn starts_with_header(&self, rows: &[Row<'_>], warnings: &mut Vec<Diagnostic>) -> Result<bool, Diagnostic> {
        let Some((first, others)) = rows.split_first().filter(|(first, _)| first.cells.len() == self.columns.len())
        else {
            return Ok(false);
        };
        let is_numeral = |cell: &Option<Value>| cell.is_some_and(|cell| is_numeral(&self.universe.text(cell)));
        let fits = |(cell, column): (&Option<Value>, &ColumnType)| match column {
            ColumnType::Listed(domain) => Some(cell.is_some_and(|cell| domain.contains(cell, self.universe))),
            ColumnType::Integers | ColumnType::Decimals => Some(is_numeral(cell)),
            ColumnType::Open => None,
        };
        let verdicts: Vec<bool> = first.cells.iter().zip(self.columns).filter_map(fits).collect();
        if verdicts.contains(&false) {
            if verdicts.contains(&true)
                || first.cells.iter().flatten().any(|&cell| self.universe.as_integer(cell).is_some())
            {
                let doubt = self
                    .source
                    .error(first.line, "this row does not fit the columns' types, so it is taken as a header");
                warnings.push(doubt.help("if it is data, pass `--header no`").warning());
            }
            return Ok(true);
        }
        let repeats = |row: &Row<'_>| {
            row.cells != first.cells && row.cells.iter().flatten().any(|cell| first.cells.contains(&Some(*cell)))
        };
        if !verdicts.is_empty()
            || others.iter().any(repeats)
            || (self.columns.len() == 1 && others.iter().any(|row| row.cells == first.cells))
        {
            return Ok(false);
        }
        let heads_numbers = |column: usize| {
            let is_word = first.cells[column].is_some() && !is_numeral(&first.cells[column]);
            is_word && !others.is_empty() && others.iter().all(|row| row.cells.get(column).is_some_and(is_numeral))
        };
        if (0..self.columns.len()).any(heads_numbers) {
            return Ok(true);
        }
        let message = format!("cannot tell whether this row is a header or data for `{}`", self.name);
        Err(self.source.error(first.line, message).help("pass `--header yes` or `--header no`"))
    }
}

/// Whether it is a number, or an attempt at one.
fn is_numeral(text: &str) -> bool {
    let digits = text.trim_start_matches(['-', '+', '.', ',']);
    digits.starts_with(|c: char| c.is_ascii_digit())
        && digits.chars().all(|c| c.is_ascii_digit() || "+-.,eE".contains(c))
}

/// The delimiter that gives most of the first lines `width` cells, and the text after Excel's `sep=` line.
fn find_delimiter<'a>(source: Text<'a>, width: usize) -> (u8, &'a str) {
    if let (Some(delimiter), body) = stated_delimiter(source.text) {
        return (delimiter, body);
    }
    let sample = &source.text.as_bytes()[..source.text.len().min(1 << 16)];
    let is_in_number = |around: &[u8]| around[1] != b',' || (around[0].is_ascii_digit() && around[2].is_ascii_digit());
    let may_be_decimal = sample.windows(3).all(is_in_number);
    let score = |delimiter: &u8| {
        let mut reader = csv_reader(sample, *delimiter);
        let filled = |record: &csv::ByteRecord| record.iter().filter(|cell| !cell.trim_ascii().is_empty()).count();
        let fitting: Vec<csv::ByteRecord> =
            reader.byte_records().flatten().filter(|record| filled(record) == width).collect();
        let splitting = fitting.iter().filter(|record| record.len() > 1).count();
        // One column fits under any delimiter that does not occur, so a delimiter that splits rows goes first.
        let is_split_everywhere =
            width == 1 && source.lines().take(200).all(|line| line.as_bytes().contains(delimiter));
        // In `a;1,5` both split the row in two.
        let is_beside_decimal_commas = splitting > 0 && may_be_decimal && b";\t".contains(delimiter);
        (is_split_everywhere, fitting.len(), splitting, is_beside_decimal_commas)
    };
    let best = [b'|', b' ', b'\t', b';', b',']
        .into_iter()
        .filter(|&delimiter| width > 1 || !b"| ".contains(&delimiter))
        .max_by_key(score);
    (best.unwrap_or(b','), source.text)
}
