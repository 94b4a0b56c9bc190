//! Breaks symmetry: clauses that keep at least one of each class of assignments that differ only by a renaming.
//!
//! All atoms, also those of the graphs of functions, are put in one order. Among the images of an assignment under the
//! renamings, take the one that comes first in a dictionary where true is before false. No swap of two interchangeable
//! elements moves that one further up, and the clauses say just this, as far as they go. So any order is sound, and
//! they may stop anywhere. The order decides how much they prune.

mod cliques;
mod order;
mod swaps;

use super::Entry;
use crate::circuit::{Circuit, Clauses, Var};
use crate::data::{TupleSet, Universe, Value};
use crate::logic::Sorting;
use crate::tuning::Tuning;

/// Symbols that are chosen together, and the conditions on them.
pub struct Choosing<'c> {
    pub sorting: &'c Sorting,
    pub entries: Vec<&'c Entry>,
    /// They only guide the order.
    pub conditions: &'c Clauses,
    /// The variables that the clauses may mention.
    pub may_read: &'c dyn Fn(Var) -> bool,
    pub universe: &'c Universe,
    pub tuning: &'c Tuning,
}

/// A symbol that has a column of a free sort.
struct Table<'t> {
    entry: &'t Entry,
    /// For each column of its graph.
    sorts: &'t [Option<usize>],
    rows: TupleSet,
}

/// An atom of a relation, or all those of a function at one argument.
#[derive(Clone, Copy)]
struct Cell {
    table: usize,
    row: usize,
}

impl Choosing<'_> {
    pub fn breakers(&self, circuit: &mut Circuit) -> Clauses {
        let mut classes = self.sorting.classes(self.universe).to_vec();
        let has_class = |sort: &usize| classes.iter().any(|class| class.sort == *sort);
        let mut tables = Vec::new();
        for &entry in &self.entries {
            let sorts = self.sorting.columns(&entry.name).filter(|sorts| sorts.iter().flatten().any(has_class));
            tables.extend(sorts.map(|sorts| Table { entry, sorts, rows: entry.numbered_rows() }));
        }
        let cells = order::ordered(self, &tables, &mut classes, circuit);
        swaps::breakers(self, &tables, &cells, &classes, circuit)
    }
}

impl Table<'_> {
    fn arity(&self) -> usize {
        self.entry.signature.sort.len()
    }

    /// The arguments of a row that are of free sorts, each with its sort.
    fn free_arguments(&self, row: usize) -> impl Iterator<Item = (usize, Value)> {
        self.sorts.iter().zip(self.entry.row(row)).filter_map(|(sort, &value)| Some(((*sort)?, value)))
    }

    fn result_sort(&self) -> Option<usize> {
        self.sorts.get(self.arity()).copied().flatten()
    }
}
