//! Numbers the tuples of a sort in the order in which they are first used.

use crate::data::{Numbered, Sort, TupleSet, Universe, Value, product, rank_of};
use crate::technique::Technique;

#[derive(Clone)]
pub enum Places {
    Dense {
        /// By the rank of a tuple: one more than its number, or 0.
        numbers: Vec<u32>,
        /// The tuples in the order of their numbers.
        rows: Vec<Value>,
        count: u32,
    },
    Sparse(TupleSet),
}

impl Places {
    /// A table over the whole sort is faster, and is used if that has at most `most_dense` tuples.
    pub fn new(sort: &Sort, most_dense: u64) -> Places {
        match product(sort) {
            tuples if tuples <= most_dense => {
                Places::Dense { numbers: vec![0; tuples as usize], rows: Vec::new(), count: 0 }
            }
            _ => {
                Technique::HashedAtoms.note();
                Places::Sparse(TupleSet::default())
            }
        }
    }

    /// Nothing if the tuple is outside the sort.
    #[inline]
    pub fn number(&mut self, sort: &Sort, row: &[Value], universe: &Universe) -> Option<Numbered> {
        let rank = rank_of(row, sort, universe)?;
        Some(match self {
            Places::Sparse(set) => set.insert(row),
            Places::Dense { numbers, rows, count } => {
                let is_new = numbers[rank as usize] == 0;
                if is_new {
                    *count += 1;
                    numbers[rank as usize] = *count;
                    rows.extend(row.iter().copied());
                }
                Numbered { number: numbers[rank as usize] as usize - 1, is_new }
            }
        })
    }

    pub fn into_rows(self) -> Vec<Value> {
        match self {
            Places::Dense { rows, .. } => rows,
            Places::Sparse(set) => set.into_cells(),
        }
    }
}
