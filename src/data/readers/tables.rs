//! CSV and TSV files as spreadsheets save them, for a symbol whose columns are known.

use std::sync::Arc;

use super::Facts;
use crate::data::{Domain, Tuple, Universe, Value};
use crate::source::{Diagnostic, Text};

/// One record: its line, and its cells without the empty ones at the end.
struct Row<'a> {
    line: &'a str,
    cells: smallvec::SmallVec<[Option<Value>; 4]>,
    follows_gap: bool,
}

/// `columns` has the type of each column, or nothing where the type is open. `header` is the user's word on it.
pub fn read_table(
    source: Text<'_>,
    name: &str,
    columns: &[Option<Arc<Domain>>],
    header: Option<bool>,
    universe: &Universe,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Facts, Diagnostic> {
    let width = columns.len();
    let (delimiter, body) = find_delimiter(source, width);
    let mut rows = records(source, body, delimiter, universe)?;
    let margin = rows.iter().map(|row| row.cells.iter().take_while(|cell| cell.is_none()).count()).min().unwrap_or(0);
    for row in &mut rows {
        row.cells.drain(..margin);
    }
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
    let mut facts = Facts::new(name, width);
    for row in rows.iter().skip(first) {
        if row.cells.len() != width {
            let message = format!("this row has {} cells, but `{name}` takes {width}", row.cells.len());
            return Err(source.error(row.line, message).help("cells are separated by `,`, `;` or tabs"));
        }
        let cells: Option<Tuple> = row.cells.iter().copied().collect();
        facts.push(&cells.ok_or_else(|| source.error(row.line, "this row has an empty cell"))?, source.span(row.line));
    }
    Ok(facts)
}

/// The number of rows before the first that could be a header, if they look like a title.
fn title_length(rows: &[Row<'_>], width: usize) -> usize {
    const LONGEST_TITLE: usize = 6;
    let is_header = |row: &Row<'_>| row.cells.len() == width && (width > 1 || row.follows_gap);
    let skipped = usize::from(width == 1);
    rows.iter().take(LONGEST_TITLE).skip(skipped).position(is_header).map_or(0, |at| at + skipped)
}

struct Sheet<'a> {
    source: Text<'a>,
    name: &'a str,
    columns: &'a [Option<Arc<Domain>>],
    universe: &'a Universe,
}

impl Sheet<'_> {
    fn starts_with_header(&self, rows: &[Row<'_>], warnings: &mut Vec<Diagnostic>) -> Result<bool, Diagnostic> {
        let Some((first, others)) = rows.split_first().filter(|(first, _)| first.cells.len() == self.columns.len())
        else {
            return Ok(false);
        };
        let fits = |(cell, column): (&Option<Value>, &Option<Arc<Domain>>)| {
            column.as_ref().map(|domain| cell.is_some_and(|cell| domain.contains(cell, self.universe)))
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
        let message = format!("cannot tell whether this row is a header or data for `{}`", self.name);
        Err(self.source.error(first.line, message).help("pass `--header yes` or `--header no`"))
    }
}

/// The delimiter that gives most of the first lines `width` cells, and the text after Excel's `sep=` line.
fn find_delimiter<'a>(source: Text<'a>, width: usize) -> (u8, &'a str) {
    if let [b's', b'e', b'p', b'=', delimiter @ 1..128, b'\n', ..] = source.text.as_bytes() {
        return (*delimiter, &source.text[6..]);
    }
    let score = |delimiter: &u8| {
        let sample = &source.text.as_bytes()[..source.text.len().min(1 << 16)];
        let mut reader = csv_reader(sample, *delimiter);
        let filled = |record: &csv::ByteRecord| record.iter().filter(|cell| !cell.trim_ascii().is_empty()).count();
        let fitting: Vec<csv::ByteRecord> =
            reader.byte_records().flatten().filter(|record| filled(record) == width).collect();
        let splitting = fitting.iter().filter(|record| record.len() > 1).count();
        // One column fits under any delimiter that does not occur, so a delimiter that splits rows goes first.
        let is_split_everywhere =
            width == 1 && source.lines().take(200).all(|line| line.as_bytes().contains(delimiter));
        (is_split_everywhere, fitting.len(), splitting)
    };
    let best = [b'|', b' ', b'\t', b';', b',']
        .into_iter()
        .filter(|&delimiter| width > 1 || !b"| ".contains(&delimiter))
        .max_by_key(score);
    (best.unwrap_or(b','), source.text)
}

fn csv_reader(bytes: &[u8], delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(bytes)
}

fn records<'a>(
    source: Text<'a>,
    body: &'a str,
    delimiter: u8,
    universe: &Universe,
) -> Result<Vec<Row<'a>>, Diagnostic> {
    let aligned = align_quotes(source, body, delimiter)?;
    let mut reader = csv_reader(&aligned, delimiter);
    let (mut rows, mut record, mut follows_gap) = (Vec::new(), csv::ByteRecord::new(), false);
    while reader.read_byte_record(&mut record).map_err(|error| source.error(source.end(), error.to_string()))? {
        let from = &body[body.floor_char_boundary(record.position().map_or(0, |position| position.byte() as usize))..];
        follows_gap |= from.starts_with('\n');
        let line = from.trim_start_matches('\n').lines().next().unwrap_or(from);
        let mut cells: smallvec::SmallVec<[Option<Value>; 4]> =
            record.iter().map(|cell| element(&String::from_utf8_lossy(cell), universe)).collect();
        cells.truncate(cells.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
        if delimiter == b' ' {
            cells.retain(|cell| cell.is_some());
        }
        if cells.is_empty() {
            follows_gap = true;
        } else {
            rows.push(Row { line, cells, follows_gap: std::mem::take(&mut follows_gap) });
        }
    }
    Ok(rows)
}

/// Moves each opening quote in front of the spaces before it, where `csv` sees it, and finds one that never closes.
fn align_quotes(source: Text<'_>, body: &str, delimiter: u8) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = body.as_bytes().to_vec();
    let (mut cell_start, mut at) = (Some(0), 0);
    while at < bytes.len() {
        match (bytes[at], cell_start) {
            (byte, _) if byte == delimiter || byte == b'\n' => cell_start = Some(at + 1),
            (b' ' | b'\t', _) => {}
            (b'"', Some(start)) => {
                bytes.swap(start, at);
                let opening = &body[at..=at];
                loop {
                    at += 1 + body[at + 1..]
                        .find('"')
                        .ok_or_else(|| source.error(opening, "this quote is never closed"))?;
                    if bytes.get(at + 1) != Some(&b'"') {
                        break;
                    }
                    at += 1;
                }
                cell_start = None;
            }
            _ => cell_start = None,
        }
        at += 1;
    }
    Ok(bytes)
}

/// A spreadsheet may write 3 as `3.0` or `3,00`. With three zeros it could mean thousands, and stays text.
fn element(cell: &str, universe: &Universe) -> Option<Value> {
    let cell = cell.trim();
    let whole = cell
        .split_once(['.', ','])
        .filter(|(_, zeros)| !zeros.is_empty() && zeros.len() != 3 && zeros.bytes().all(|byte| byte == b'0'));
    let integer = whole.map(|(whole, _)| universe.element(whole)).filter(|&value| universe.as_integer(value).is_some());
    integer.or_else(|| (!cell.is_empty()).then(|| universe.element(cell)))
}
