//! An immutable set of rows, sorted, with indexes that are built when first asked for.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::Value;
use super::subterms::SubtermIndex;

#[derive(Debug, Default)]
pub struct Table {
    arity: usize,
    len: usize,
    cells: Vec<Value>,
    /// Where each value of the first column starts, counted from the least, if those values are dense.
    directory: Vec<u32>,
    distinct: OnceLock<Vec<usize>>,
    indexes: OnceLock<Box<Index>>,
    pub(super) subterm_indexes: OnceLock<Box<SubtermIndex>>,
    /// How often a lookup has done without an index.
    sweeps: AtomicU32,
}

/// A copy of the table with the columns of `mask` first, and the link to the next such copy.
#[derive(Debug)]
struct Index {
    mask: u64,
    table: Table,
    next: OnceLock<Box<Index>>,
}

impl Table {
    /// `rows` matters only where `arity` is 0 and the cells cannot tell.
    pub fn new(arity: usize, mut cells: Vec<Value>, rows: usize) -> Table {
        if arity == 0 {
            return Table { len: rows.min(1), ..Table::default() };
        }
        sort_rows(&mut cells, arity);
        let len = dedup_rows(&mut cells, arity);
        let mut table = Table { arity, len, cells, ..Table::default() };
        if len > 16 && ((table.cell(len - 1, 0).0 - table.cells[0].0) as usize) < 8 * len {
            for row in 0..len {
                let slot = (table.cell(row, 0).0 - table.cells[0].0) as usize;
                if slot >= table.directory.len() {
                    table.directory.resize(slot + 1, row as u32);
                }
            }
            table.directory.push(len as u32);
        }
        table
    }

    pub fn empty(arity: usize) -> Table {
        Table { arity, ..Table::default() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn arity(&self) -> usize {
        self.arity
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn cells(&self) -> &[Value] {
        &self.cells
    }

    pub fn into_cells(self) -> Vec<Value> {
        self.cells
    }

    #[inline]
    pub fn cell(&self, row: usize, column: usize) -> Value {
        self.cells[row * self.arity + column]
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[Value] {
        &self.cells[row * self.arity..][..self.arity]
    }

    pub fn rows(&self) -> impl Iterator<Item = &[Value]> {
        (0..self.len).map(|row| self.row(row))
    }

    /// The rows that begin with `key`.
    #[inline]
    pub fn matching(&self, key: &[Value]) -> Range<usize> {
        let (mut rows, mut column) = (0..self.len, 0);
        if let (Some(first), false) = (key.first(), self.directory.is_empty()) {
            let slot = first.0.wrapping_sub(self.cells[0].0) as usize;
            let Some(&[start, end]) = self.directory.get(slot..slot + 2) else { return 0..0 };
            (rows, column) = (start as usize..end as usize, 1);
        }
        for (column, &wanted) in key.iter().enumerate().skip(column) {
            rows.start = self.seek(rows.clone(), column, wanted);
            if rows.is_empty() || self.cell(rows.start, column) != wanted {
                return 0..0;
            }
            rows.end = if column + 1 == self.arity {
                rows.start + 1
            } else {
                self.seek(rows.clone(), column, Value(wanted.0 + 1))
            };
        }
        rows
    }

    #[inline]
    pub fn find(&self, row: &[Value]) -> Option<usize> {
        self.matching(row).next()
    }

    /// The first of `rows` whose cell in `column` is at least `wanted`. They must be sorted on that column.
    #[inline]
    pub fn seek(&self, rows: Range<usize>, column: usize, wanted: Value) -> usize {
        let (mut start, mut size) = (rows.start, rows.len());
        while size > 1 {
            let half = size / 2;
            start += usize::from(self.cell(start + half - 1, column) < wanted) * half;
            size -= half;
        }
        start + usize::from(size == 1 && self.cell(start, column) < wanted)
    }

    /// The same rows with the columns of `mask` first, both parts in their own order.
    #[inline]
    pub fn index(&self, mask: u64) -> &Table {
        if mask & (mask + 1) == 0 {
            return self;
        }
        let mut link = &self.indexes;
        loop {
            let index =
                link.get_or_init(|| Box::new(Index { mask, table: self.permuted(mask), next: OnceLock::new() }));
            if index.mask == mask {
                return &index.table;
            }
            link = &index.next;
        }
    }

    /// Whether a lookup on `mask` should sweep the whole table. A few sweeps cost less than building an index.
    #[inline]
    pub fn prefers_sweep(&self, mask: u64, most_sweeps: u32) -> bool {
        let sweeps = mask & (mask + 1) != 0 && self.sweeps.load(Relaxed) < most_sweeps;
        if sweeps {
            self.sweeps.fetch_add(1, Relaxed);
        }
        sweeps
    }

    fn permuted(&self, mask: u64) -> Table {
        let mut order: Vec<usize> = (0..self.arity).collect();
        order.sort_by_key(|column| mask >> column & 1 == 0);
        // Rows are already sorted on the other columns, so a counting sort on the first leaves little to do.
        let (low, high) = self.span(order[0]);
        let mut cells = vec![Value::default(); self.cells.len()];
        let buckets = if high - low < 8 * self.len { high - low + 1 } else { 1 };
        let bucket = |row: &[Value]| (row[order[0]].0 as usize - low).min(buckets - 1);
        let mut starts = vec![0; buckets + 1];
        for row in self.rows() {
            starts[bucket(row) + 1] += self.arity;
        }
        for at in 1..buckets {
            starts[at] += starts[at - 1];
        }
        for row in self.rows() {
            let start = &mut starts[bucket(row)];
            for (to, &from) in order.iter().enumerate() {
                cells[*start + to] = row[from];
            }
            *start += self.arity;
        }
        Table::new(self.arity, cells, self.len)
    }

    fn span(&self, column: usize) -> (usize, usize) {
        let ids = || self.rows().map(|row| row[column].0 as usize);
        (ids().min().unwrap_or(0), ids().max().unwrap_or(0))
    }

    /// The expected number of rows that agree with given values in `columns`, among `rows` rows that are like its own.
    pub fn fan_out(&self, rows: f64, columns: impl Iterator<Item = usize>) -> f64 {
        let keys: f64 = columns.map(|column| self.distinct(column).max(1) as f64).product();
        // Columns are seldom independent, so a lookup is not expected to fail outright.
        (rows.max(1.0) / keys).max(0.1)
    }

    /// How many different values `column` has.
    pub fn distinct(&self, column: usize) -> usize {
        self.distinct.get_or_init(|| (0..self.arity).map(|column| self.count_distinct(column)).collect())[column]
    }

    fn count_distinct(&self, column: usize) -> usize {
        let (low, high) = self.span(column);
        if high - low > 16 * self.len {
            return self.rows().map(|row| row[column]).collect::<hashbrown::HashSet<Value>>().len();
        }
        let mut seen = vec![false; high - low + 1];
        for row in self.rows() {
            seen[row[column].0 as usize - low] = true;
        }
        seen.iter().filter(|&&seen| seen).count()
    }
}

/// The stable sort is chosen because it merges runs that are already in order.
fn sort_rows(cells: &mut Vec<Value>, arity: usize) {
    match arity {
        1 => cells.sort(),
        2 => cells.as_chunks_mut::<2>().0.sort_by_key(|row| u64::from(row[0].0) << 32 | u64::from(row[1].0)),
        3 => cells.as_chunks_mut::<3>().0.sort(),
        4 => cells.as_chunks_mut::<4>().0.sort(),
        _ if cells.chunks_exact(arity).is_sorted() => {}
        _ => {
            let mut rows: Vec<&[Value]> = cells.chunks_exact(arity).collect();
            rows.sort();
            *cells = rows.concat();
        }
    }
}

fn dedup_rows(cells: &mut Vec<Value>, arity: usize) -> usize {
    let mut kept = 0;
    for start in (0..cells.len()).step_by(arity) {
        if kept == 0 || (0..arity).rev().any(|column| cells[start + column] != cells[kept - arity + column]) {
            if start != kept {
                cells.copy_within(start..start + arity, kept);
            }
            kept += arity;
        }
    }
    cells.truncate(kept);
    kept / arity
}
