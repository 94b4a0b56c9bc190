//! Warns of cells that become elements of an open type, but were hardly meant as further ones.

use hashbrown::HashSet;

use super::vocabulary::Vocabulary;
use crate::data::Value;
use crate::data::readers::Facts;
use crate::source::{Diagnostic, nearest};

impl Vocabulary<'_> {
    /// Spreadsheets often end with a row or a column of sums.
    pub fn warn_of_total(&mut self, rows: &Facts, column: usize, type_name: &str) {
        let Some(last) = rows.len().checked_sub(1).filter(|&last| last > 0) else { return };
        let (cell, text) = (rows.row(last)[column], self.universe.text(rows.row(last)[column]));
        let is_total = matches!(text.to_lowercase().trim_end_matches(':'), "total" | "totals" | "grand total" | "sum");
        if is_total && (0..last).all(|at| !rows.row(at).contains(&cell)) {
            let warning =
                Diagnostic::at(rows.places[last], format!("`{text}` is taken as an element of `{type_name}`"));
            self.report(warning.help("if it labels sums of the other cells, take those out of the table").warning());
        }
    }

    /// A line below a matrix reads as a row whose cells are all empty.
    pub fn warn_of_footnote(&mut self, rows: &Facts, side: &Facts, top: &Facts, type_name: &str) {
        let Some((label, &place)) = side.cells.last().zip(side.places.last()) else { return };
        if rows.len() > 0 && rows.row(rows.len() - 1)[0] != *label && !top.cells.contains(label) {
            let doubt = format!("this row has no cells, but its label is taken as an element of `{type_name}`");
            self.report(Diagnostic::at(place, doubt).help("if it is a note, take it out of the table").warning());
        }
    }

    /// The labels of a matrix over one type. Either side may well lack some of the other's.
    pub fn warn_of_two_spellings(&mut self, side: &Facts, top: &Facts, type_name: &str) {
        let only_in = |own: &Facts, other: &Facts| -> Vec<(usize, String)> {
            let others: HashSet<&Value> = other.cells.iter().collect();
            let unmatched = own.cells.iter().enumerate().filter(|(_, label)| !others.contains(label));
            unmatched.map(|(at, &label)| (at, self.universe.text(label))).collect()
        };
        /// Labels that differ in more places are those of a matrix between two groups.
        const MOST_MISSPELT: usize = 2;
        let (on_side, on_top) = (only_in(side, top), only_in(top, side));
        let lower: Vec<String> = on_top.iter().map(|(_, label)| label.to_lowercase()).collect();
        let twin = |label: &str| {
            let may_be_misspelt =
                on_side.len() <= MOST_MISSPELT && label.len() > 4 && !label.contains(char::is_numeric);
            let same = lower.iter().position(|other| *other == label.to_lowercase()).map(|at| on_top[at].1.clone());
            let near = || nearest(label, on_top.iter().map(|(_, other)| other.as_str())).map(|other| other.to_string());
            same.or_else(|| may_be_misspelt.then(near).flatten())
        };
        if let Some((at, label, other)) = on_side.iter().find_map(|(at, label)| Some((*at, label, twin(label)?))) {
            let doubt = format!("`{label}` here and `{other}` at the top are two elements of `{type_name}`");
            self.report(Diagnostic::at(side.places[at], doubt).help("if they are one, spell them alike").warning());
        }
    }
}
