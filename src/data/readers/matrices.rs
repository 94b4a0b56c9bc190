//! Reads a table with labels along its top and side: each filled cell is a row of its two labels and itself.

use hashbrown::HashSet;

use super::Facts;
use super::cells::CellReader;
use super::records::{LONGEST_TITLE, drop_margin, records, sample, stated_delimiter};
use super::tables::Recipient;
use crate::data::{Universe, Value};
use crate::source::{Diagnostic, Text};

/// That by which the text is a matrix, if there is one. A table of three columns is a list of rows instead.
pub fn delimiter(text: &str) -> Option<u8> {
    let (stated, body) = stated_delimiter(text);
    let is_matrix = |delimiter: &u8| {
        let filled = |cells: &Vec<String>| (0..cells.len()).filter(|&at| !cells[at].is_empty()).collect::<Vec<usize>>();
        let rows: Vec<Vec<usize>> = sample(body, *delimiter).iter().map(filled).collect();
        let (Some(margin), Some(last)) = (rows.iter().flatten().min(), rows.iter().flatten().max()) else {
            return false;
        };
        let Some(top) = rows.iter().take(LONGEST_TITLE + 1).position(|row| row[..] != [*margin]) else { return false };
        let is_labelled = |row: &Vec<usize>| row[0] == *margin;
        rows[top][0] == margin + 1 && last - margin != 2 && rows.get(top + 1).is_some_and(is_labelled)
    };
    stated.map_or(b",;\t".to_vec(), |stated| vec![stated]).into_iter().find(is_matrix)
}

/// With the labels of its side and of its top, some of which may have no cell.
pub fn read(
    source: Text<'_>,
    delimiter: u8,
    recipient: &Recipient<'_>,
    universe: &Universe,
) -> Result<(Facts, Vec<Facts>), Diagnostic> {
    let mut rows = records(source, stated_delimiter(source.text).1, delimiter, universe)?;
    drop_margin(&mut rows);
    let below_title = rows.iter().position(|row| row.cells[0].is_none()).map(|top| &rows[top..]);
    let Some((top, rows)) = below_title.and_then(<[_]>::split_first) else {
        return Err(source.error(source.end(), "this matrix has no labels along its top"));
    };
    let (mut side_labels, mut top_labels) = (Labels::default(), Labels::default());
    for &label in &top.cells[1..] {
        top_labels.add(label, top.line, source, universe)?;
    }
    let mut reader = CellReader::new(source, recipient, delimiter, universe);
    for row in rows {
        side_labels.add(row.cells[0], row.line, source, universe)?;
        if row.cells.len() > top.cells.len() {
            let message = format!(
                "this row has {} cells, but the labels above it end after {}",
                row.cells.len(),
                top.cells.len()
            );
            return Err(source.error(row.line, message));
        }
        for (&label, &cell) in top.cells.iter().zip(&row.cells).skip(1).filter(|(_, cell)| cell.is_some()) {
            reader.add_row(row.line, [row.cells[0], label, cell].into_iter())?;
        }
    }
    Ok((reader.facts, [side_labels, top_labels].map(|labels| Facts { arity: 1, ..labels.facts }).into()))
}

#[derive(Default)]
struct Labels {
    facts: Facts,
    seen: HashSet<Value>,
}

impl Labels {
    fn add(
        &mut self,
        label: Option<Value>,
        line: &str,
        source: Text<'_>,
        universe: &Universe,
    ) -> Result<(), Diagnostic> {
        let label = label.ok_or_else(|| source.error(line, "a label of this matrix is missing"))?;
        if !self.seen.insert(label) {
            return Err(source.error(line, format!("this matrix has the label `{}` twice", universe.text(label))));
        }
        self.facts.push(&[label], source.span(line));
        Ok(())
    }
}
