//! A relation that may grow between joins: disjoint sorted runs, merged so that there are only logarithmically many.

use std::cell::{Ref, RefCell};
use std::rc::Rc;

use super::{Sort, Table, Value};

#[derive(Debug)]
pub struct Relation {
    pub arity: usize,
    /// The types that its columns stay within; empty if it is untyped.
    pub sort: Sort,
    runs: RefCell<Vec<Table>>,
}

impl Relation {
    pub fn typed(sort: &Sort, table: Table) -> Rc<Relation> {
        Rc::new(Relation { arity: sort.len(), sort: sort.clone(), runs: RefCell::new(vec![table]) })
    }

    pub fn empty(sort: &Sort) -> Rc<Relation> {
        Relation::typed(sort, Table::empty(sort.len()))
    }

    pub fn untyped(arity: usize, table: Table) -> Rc<Relation> {
        Rc::new(Relation { arity, sort: Vec::new(), runs: RefCell::new(vec![table]) })
    }

    pub fn len(&self) -> usize {
        self.runs().iter().map(Table::len).sum()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.runs()[0].is_empty()
    }

    /// Largest first; there is always one.
    #[inline]
    pub fn runs(&self) -> Ref<'_, [Table]> {
        Ref::map(self.runs.borrow(), Vec::as_slice)
    }

    /// All rows, provided that the relation is not in the middle of a fixpoint.
    #[inline]
    pub fn table(&self) -> Ref<'_, Table> {
        debug_assert_eq!(self.runs().len(), 1);
        Ref::map(self.runs.borrow(), |runs| &runs[0])
    }

    #[inline]
    pub fn contains(&self, row: &[Value]) -> bool {
        self.runs().iter().any(|run| run.find(row).is_some())
    }

    pub fn replace(&self, table: Table) {
        let mut runs = self.runs.borrow_mut();
        runs.clear();
        runs.push(table);
    }

    /// Adds rows that it does not have yet.
    pub fn add_run(&self, run: Table) {
        let mut runs = self.runs.borrow_mut();
        runs.push(run);
        while let [.., older, newer] = runs.as_slice()
            && older.len() <= 2 * newer.len()
        {
            self.merge_last(&mut runs);
        }
    }

    pub fn consolidate(&self) {
        let mut runs = self.runs.borrow_mut();
        while runs.len() > 1 {
            self.merge_last(&mut runs);
        }
    }

    fn merge_last(&self, runs: &mut Vec<Table>) {
        let (Some(newer), Some(older)) = (runs.pop(), runs.pop()) else { return };
        if older.is_empty() || newer.is_empty() {
            return runs.push(if older.is_empty() { newer } else { older });
        }
        let rows = older.len() + newer.len();
        let mut cells = older.into_cells();
        cells.extend_from_slice(newer.cells());
        runs.push(Table::new(self.arity, cells, rows));
    }

    /// The expected number of rows that agree with given values in the columns of `mask`.
    pub fn fan_out(&self, mask: u64) -> f64 {
        let (runs, len) = (self.runs(), self.len().max(1) as f64);
        let columns = (0..self.arity).filter(|column| mask >> column & 1 == 1);
        let keys: f64 = columns.map(|column| runs[0].distinct(column).max(1) as f64).product();
        // Columns are seldom independent, so a lookup is not expected to fail outright.
        (len / keys).max(0.1)
    }
}
