//! Breaks symmetry: clauses that keep at least one of each class of assignments that differ only by a renaming.
//!
//! All atoms, also those of the graphs of functions, are put in one order. Among the images of an assignment under the
//! renamings, take the one that comes first in a dictionary where true is before false. No swap of two interchangeable
//! elements moves that one further up, and the clauses say just this, as far as they go. So any order is sound, and
//! they may stop anywhere. The order decides how much they prune.

mod cliques;
mod order;
mod swaps;

use hashbrown::HashSet;

use super::Entry;
use crate::circuit::{Circuit, Clauses, Lit, Var};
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
    /// The rows that some swap changes, and whose variables may be read. All other atoms come after theirs.
    rows: Vec<usize>,
    /// Their arguments, in the same order.
    arguments: TupleSet,
}

/// An atom of a relation, or all those of a function at one argument.
#[derive(Clone, Copy)]
struct Cell {
    table: usize,
    /// Among the table's own rows.
    at: usize,
}

impl Choosing<'_> {
    /// Whether there is any choice to restrict. The data is only read if there may be.
    pub fn has_symmetry(sorting: &Sorting, entries: &[&Entry], universe: &Universe) -> bool {
        let is_open = |entry: &&Entry| {
            sorting.columns(&entry.name).is_some_and(|sorts| sorts.iter().any(Option::is_some))
                && (0..entry.len()).any(|row| entry.row_lits(row).iter().any(|lit| !lit.is_constant()))
        };
        entries.iter().any(is_open) && !sorting.classes(universe).is_empty()
    }

    pub fn breakers(&self, circuit: &mut Circuit) -> Clauses {
        let mut classes = self.sorting.classes(self.universe).to_vec();
        let members: HashSet<(usize, Value)> =
            classes.iter().flat_map(|class| class.elements.iter().map(|&element| (class.sort, element))).collect();
        let mut tables = Vec::new();
        for &entry in &self.entries {
            let Some(sorts) = self.sorting.columns(&entry.name) else { continue };
            let mut table = Table { entry, sorts, rows: Vec::new(), arguments: TupleSet::default() };
            let moves_results = classes.iter().any(|class| Some(class.sort) == table.result_sort());
            for row in (0..entry.len()).filter(|&row| self.is_open(entry.row_lits(row))) {
                if moves_results || table.free_arguments(row).any(|argument| members.contains(&argument)) {
                    table.rows.push(row);
                    table.arguments.insert(entry.row(row));
                }
            }
            tables.extend((!table.rows.is_empty()).then_some(table));
        }
        let cells = order::ordered(self, &tables, &mut classes, circuit);
        swaps::breakers(self, &tables, &cells, &classes, circuit)
    }

    fn is_open(&self, lits: &[Lit]) -> bool {
        !lits.is_empty() && lits.iter().all(|lit| !lit.is_constant() && (self.may_read)(lit.var()))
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
