//! Reads the columns of a table that a symbol names, wherever they stand in its header.

use super::Facts;
use super::cells::CellReader;
use super::records::{LONGEST_TITLE, Row, records, sample, stated_delimiter};
use super::tables::Recipient;
use crate::data::Universe;
use crate::source::{Diagnostic, Text, nearest};

/// Where a file of one column is not to be split at all.
const NO_DELIMITER: u8 = 0;

/// What two headings must agree in: `Unit Price` is `unit_price`.
fn heading_key(heading: &str) -> String {
    let words: Vec<&str> = heading.split([' ', '_', '-', '\n']).filter(|word| !word.is_empty()).collect();
    words.join("_").to_lowercase()
}

/// The position of the column that a heading names. Among several, it is the one that is spelt the same.
pub fn find_column(heading: &str, header: &[String]) -> Result<usize, Missing> {
    let key = heading_key(heading);
    let mut found: Vec<usize> = (0..header.len()).filter(|&at| heading_key(&header[at]) == key).collect();
    if found.len() > 1 && found.iter().any(|&at| header[at] == heading) {
        found.retain(|&at| header[at] == heading);
    }
    match found[..] {
        [] => Err(Missing::Absent),
        [only] => Ok(only),
        _ => Err(Missing::Repeated),
    }
}

#[derive(PartialEq, Eq)]
pub enum Missing {
    Absent,
    Repeated,
}

/// The row that has most of some headings.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Header {
    found: usize,
    width: usize,
    /// Among the rows that are not empty. The first is preferred.
    position: std::cmp::Reverse<usize>,
    delimiter: u8,
}

fn find_header(text: &str, headings: &[String]) -> Option<Header> {
    let (stated, body) = stated_delimiter(text);
    let mut candidates = Vec::new();
    for delimiter in stated.map_or(b",;\t|".to_vec(), |stated| vec![stated]) {
        for (position, cells) in sample(body, delimiter).into_iter().take(LONGEST_TITLE + 1).enumerate() {
            let found = headings.iter().filter(|own| find_column(own, &cells) != Err(Missing::Absent)).count();
            let delimiter = if cells.len() == 1 && stated.is_none() { NO_DELIMITER } else { delimiter };
            candidates.push(Header { found, width: cells.len(), position: std::cmp::Reverse(position), delimiter });
        }
    }
    // A later row is not a better header for being wider.
    let most = candidates.iter().map(|own| own.found).max()?;
    candidates.retain(|own| own.found == most);
    let first = candidates.iter().filter(|own| most > 0 || own.width > 1).map(|own| own.position).max();
    candidates.into_iter().filter(|own| first.is_none_or(|first| own.position == first)).max()
}

/// How many of the headings its header has.
pub fn columns_found(source: Text<'_>, headings: &[String]) -> usize {
    if headings.is_empty() { 0 } else { find_header(source.text, headings).map_or(0, |header| header.found) }
}

pub(super) fn read(source: Text<'_>, recipient: &Recipient<'_>, universe: &Universe) -> Result<Facts, Diagnostic> {
    let no_header =
        || source.error(source.end(), format!("this table has no header, and `{}` names its columns", recipient.name));
    let Header { position, delimiter, .. } = find_header(source.text, recipient.headings).ok_or_else(no_header)?;
    let rows = records(source, stated_delimiter(source.text).1, delimiter, universe)?;
    let (header, rows) = rows.get(position.0..).and_then(<[Row<'_>]>::split_first).ok_or_else(no_header)?;
    let columns = columns(source, header, recipient, universe)?;
    let mut reader = CellReader::new(source, recipient, delimiter, universe);
    for row in rows {
        // One delimiter too many would move all later cells into other columns.
        if row.cells.len() > header.width {
            let message = format!("this row has {} cells, but the header has {}", row.cells.len(), header.width);
            return Err(source.error(row.line, message).help("a cell with the separator in it must be in quotes"));
        }
        let cells = || columns.iter().map(|&column| row.cells.get(column).copied().flatten());
        if cells().any(|cell| cell.is_some()) {
            reader.add_row(row.line, cells())?;
        }
    }
    Ok(reader.facts)
}

fn columns(
    source: Text<'_>,
    header: &Row<'_>,
    recipient: &Recipient<'_>,
    universe: &Universe,
) -> Result<Vec<usize>, Diagnostic> {
    let names: Vec<String> =
        header.cells.iter().map(|cell| cell.map_or(String::new(), |cell| universe.text(cell))).collect();
    let has_any = recipient.headings.iter().any(|heading| find_column(heading, &names).is_ok());
    let refusal = |heading: &String, missing: Missing| {
        if missing == Missing::Repeated {
            return source.error(header.line, format!("this header has several columns called `{heading}`"));
        }
        let message = format!("this header has no column `{heading}`, which `{}` takes", recipient.name);
        let error = source.error(header.line, message).suggest(nearest(heading, names.iter().map(String::as_str)));
        if has_any {
            error
        } else {
            error.help("if the table has no header, `--header no` takes its columns by position")
        }
    };
    recipient
        .headings
        .iter()
        .map(|heading| find_column(heading, &names).map_err(|missing| refusal(heading, missing)))
        .collect()
}
