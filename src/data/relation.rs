//! A relation, which is either finished or still growing.
//!
//! A finished relation is one table that never changes, so threads share it and reading takes no lock. A growing one
//! belongs to one fixpoint. It is disjoint sorted runs, merged so that there are only logarithmically many.

use std::sync::{Arc, OnceLock, RwLock, RwLockReadGuard, RwLockWriteGuard};

use super::{Sort, Table, Value};

#[derive(Debug)]
pub struct Relation {
    pub arity: usize,
    /// The types that its columns stay within; empty if it is untyped.
    pub sort: Sort,
    finished: OnceLock<Table>,
    /// Until it is finished: at least one run, the largest first.
    runs: RwLock<Vec<Table>>,
}

/// The tables that together hold the rows of a relation.
pub enum Runs<'a> {
    Finished(&'a Table),
    Growing(RwLockReadGuard<'a, Vec<Table>>),
}

impl std::ops::Deref for Runs<'_> {
    type Target = [Table];

    #[inline]
    fn deref(&self) -> &[Table] {
        match self {
            Runs::Finished(table) => std::slice::from_ref(table),
            Runs::Growing(runs) => runs,
        }
    }
}

const NEVER_POISONED: &str = "a panic ends the fixpoint that owns a growing relation";

impl Relation {
    /// A finished relation. With no types in `sort`, it is untyped.
    pub fn new(sort: &Sort, table: Table) -> Arc<Relation> {
        let (arity, sort) = (table.arity(), sort.clone());
        Arc::new(Relation { arity, sort, finished: table.into(), runs: RwLock::default() })
    }

    pub fn empty(sort: &Sort) -> Arc<Relation> {
        Relation::new(sort, Table::empty(sort.len()))
    }

    /// A relation that starts with the rows of `table`, and may change until it is finished.
    pub fn growing_from(sort: &Sort, table: Table) -> Arc<Relation> {
        let (arity, sort) = (table.arity(), sort.clone());
        Arc::new(Relation { arity, sort, finished: OnceLock::new(), runs: RwLock::new(vec![table]) })
    }

    pub fn growing(sort: &Sort) -> Arc<Relation> {
        Relation::growing_from(sort, Table::empty(sort.len()))
    }

    pub fn len(&self) -> usize {
        self.runs().iter().map(Table::len).sum()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.runs()[0].is_empty()
    }

    pub fn is_finished(&self) -> bool {
        self.finished.get().is_some()
    }

    /// Largest first; there is always one.
    #[inline]
    pub fn runs(&self) -> Runs<'_> {
        match self.finished.get() {
            Some(table) => Runs::Finished(table),
            None => Runs::Growing(self.runs.read().expect(NEVER_POISONED)),
        }
    }

    /// All rows of a finished relation.
    #[inline]
    pub fn table(&self) -> &Table {
        self.finished.get().expect("only a finished relation is read as one table")
    }

    #[inline]
    pub fn contains(&self, row: &[Value]) -> bool {
        match self.finished.get() {
            Some(table) => table.find(row).is_some(),
            None => self.runs_contain(row),
        }
    }

    fn runs_contain(&self, row: &[Value]) -> bool {
        self.runs().iter().any(|run| !run.is_empty() && run.find(row).is_some())
    }

    fn runs_mut(&self) -> RwLockWriteGuard<'_, Vec<Table>> {
        assert!(!self.is_finished(), "a finished relation never changes");
        self.runs.write().expect(NEVER_POISONED)
    }

    pub fn replace(&self, table: Table) {
        let mut runs = self.runs_mut();
        runs.clear();
        runs.push(table);
    }

    /// Adds rows that it does not have yet.
    pub fn add_run(&self, run: Table) {
        let mut runs = self.runs_mut();
        runs.push(run);
        while let [.., older, newer] = runs.as_slice()
            && older.len() <= 2 * newer.len()
        {
            merge_last(&mut runs);
        }
    }

    /// Merges the runs into one.
    pub fn consolidate(&self) {
        let mut runs = self.runs_mut();
        while runs.len() > 1 {
            merge_last(&mut runs);
        }
    }

    /// Ends its growth, if that has not ended yet.
    pub fn finish(&self) {
        if !self.is_finished() {
            self.consolidate();
            let table = self.runs_mut().pop().expect("there is always one run");
            self.finished.get_or_init(|| table);
        }
    }

    /// The expected number of rows that agree with given values in the columns of `mask`.
    pub fn fan_out(&self, mask: u64) -> f64 {
        let (rows, columns) = (self.len() as f64, (0..self.arity).filter(|column| mask >> column & 1 == 1));
        self.runs()[0].fan_out(rows, columns)
    }
}

fn merge_last(runs: &mut Vec<Table>) {
    let newer = runs.pop().expect("there are two runs to merge");
    let older = runs.pop().expect("there are two runs to merge");
    runs.push(if older.is_empty() {
        newer
    } else if newer.is_empty() {
        older
    } else {
        let (arity, rows) = (older.arity(), older.len() + newer.len());
        let mut cells = older.into_cells();
        cells.extend_from_slice(newer.cells());
        Table::new(arity, cells, rows)
    });
}
