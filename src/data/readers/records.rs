//! Cuts CSV and TSV files, as spreadsheets save them, into rows and cells.

use crate::data::{Universe, Value};
use crate::source::{Diagnostic, Text};

/// No more rows than this stand above a header.
pub const LONGEST_TITLE: usize = 6;

/// One record: its line, and its cells without the empty ones at the end.
pub struct Row<'a> {
    pub line: &'a str,
    pub cells: smallvec::SmallVec<[Option<Value>; 4]>,
    /// The number of its cells with those.
    pub width: usize,
    pub follows_gap: bool,
}

/// The delimiter that Excel's `sep=` line names, if there is one, and the text after that.
pub fn stated_delimiter(text: &str) -> (Option<u8>, &str) {
    match text.as_bytes() {
        [b's', b'e', b'p', b'=', delimiter @ 1..128, b'\n', ..] => (Some(*delimiter), &text[6..]),
        _ => (None, text),
    }
}

/// The first records that are not empty, for telling the layout of a file. Their cells are trimmed.
pub fn sample(body: &str, delimiter: u8) -> Vec<Vec<String>> {
    const MOST_RECORDS: usize = 50;
    let cells = |record: csv::ByteRecord| -> Vec<String> {
        record.iter().map(|cell| String::from_utf8_lossy(cell).trim().trim_matches('"').to_owned()).collect()
    };
    let records = csv_reader(body.as_bytes(), delimiter).into_byte_records().map_while(Result::ok).map(cells);
    records.filter(|cells| cells.iter().any(|cell| !cell.is_empty())).take(MOST_RECORDS).collect()
}

/// Takes away the columns on the left that are empty throughout.
pub fn drop_margin(rows: &mut [Row<'_>]) {
    let margin = rows.iter().map(|row| row.cells.iter().take_while(|cell| cell.is_none()).count()).min().unwrap_or(0);
    for row in rows {
        row.cells.drain(..margin);
    }
}

pub fn csv_reader(bytes: &[u8], delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(bytes)
}

pub fn records<'a>(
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
            rows.push(Row { line, cells, width: record.len(), follows_gap: std::mem::take(&mut follows_gap) });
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
