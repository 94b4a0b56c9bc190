//! Data files as users have them: ASP facts, graphs, argumentation frameworks, tables and JSON.

mod cells;
mod dimacs;
mod facts;
mod graphs;
mod json;
mod matrices;
mod named_columns;
mod records;
mod tables;

pub use dimacs::{binary_graph_as_text, read_col};
pub use facts::{Constants, Dialect, Setting, read_facts};
pub use graphs::{read_af, read_tgf};
use hashbrown::HashMap;
pub use json::{read_json, read_json_literals, read_json_rows};
pub use named_columns::{Missing, columns_found, find_column};
pub use tables::{ColumnType, Recipient, read_table};

use super::Value;
use crate::source::Span;

/// The rows that one file has for one name and arity, in the order of the file.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    pub name: String,
    pub arity: usize,
    pub cells: Vec<Value>,
    /// The place of each row.
    pub places: Vec<Span>,
    /// Whether the file names it, so that it is meant to be empty if it has no rows.
    pub is_stated: bool,
}

impl Facts {
    pub fn new(name: &str, arity: usize) -> Facts {
        Facts { name: name.to_owned(), arity, ..Facts::default() }
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn row(&self, row: usize) -> &[Value] {
        &self.cells[row * self.arity..][..self.arity]
    }

    pub fn push(&mut self, row: &[Value], place: Span) {
        self.cells.extend(row.iter().copied());
        self.places.push(place);
    }
}

/// Sorts facts into groups as they come.
#[derive(Default)]
pub struct FactGroups {
    pub groups: Vec<Facts>,
    numbers: HashMap<(String, usize), usize>,
    last: usize,
}

impl FactGroups {
    pub fn push(&mut self, name: &str, row: &[Value], place: Span) {
        if !self.groups.get(self.last).is_some_and(|group| group.arity == row.len() && group.name == name) {
            self.last = *self.numbers.entry((name.to_owned(), row.len())).or_insert_with(|| {
                self.groups.push(Facts::new(name, row.len()));
                self.groups.len() - 1
            });
        }
        self.groups[self.last].push(row, place);
    }
}

/// A range `low..high`, which stands for each of its integers in one column of a row.
pub struct ColumnRange {
    pub column: usize,
    pub low: i64,
    pub high: i64,
}

impl ColumnRange {
    pub fn count(&self) -> u128 {
        (i128::from(self.high) - i128::from(self.low) + 1).max(0) as u128
    }
}
