//! Indexes a table by parts of the compound terms in it.

use std::sync::OnceLock;

use super::{Table, Universe, Value};
use crate::technique::Technique;

/// A column, and the arguments to follow from there, each counted from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    pub column: usize,
    pub arguments: Vec<usize>,
}

impl Path {
    fn follow(&self, row: &[Value], universe: &Universe) -> Option<Value> {
        self.arguments.iter().try_fold(row[self.column], |term, &at| universe.parts(term).get(at).copied())
    }
}

/// One index of a table, and the link to the next.
#[derive(Debug)]
pub struct SubtermIndex {
    paths: Vec<Path>,
    table: Table,
    next: OnceLock<Box<SubtermIndex>>,
}

impl Table {
    /// For each row that has something at all of `paths`: those values, and then the number of the row.
    pub fn by_subterms(&self, paths: &[Path], universe: &Universe) -> &Table {
        let mut link = &self.subterm_indexes;
        loop {
            let index = link.get_or_init(|| {
                Box::new(SubtermIndex {
                    paths: paths.to_vec(),
                    table: self.keyed(paths, universe),
                    next: OnceLock::new(),
                })
            });
            if index.paths == paths {
                return &index.table;
            }
            link = &index.next;
        }
    }

    fn keyed(&self, paths: &[Path], universe: &Universe) -> Table {
        Technique::SubtermIndex.note();
        let (mut cells, mut rows) = (Vec::new(), 0);
        for (number, row) in (0..).zip(self.rows()) {
            if let Some(key) = paths.iter().map(|path| path.follow(row, universe)).collect::<Option<super::Tuple>>() {
                cells.extend(key.into_iter().chain([Value(number)]));
                rows += 1;
            }
        }
        Table::new(paths.len() + 1, cells, rows)
    }
}
