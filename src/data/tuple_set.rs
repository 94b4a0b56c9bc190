//! Numbers rows of one length in the order in which they first come.

use hashbrown::HashTable;

use super::Value;

#[derive(Clone, Debug, Default)]
pub struct TupleSet {
    cells: Vec<Value>,
    numbers: HashTable<Entry>,
}

/// The number of a row, and whether it has just been given that.
#[derive(Clone, Copy, Debug)]
pub struct Numbered {
    pub number: usize,
    pub is_new: bool,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    hash: u32,
    number: u32,
}

#[inline]
fn hash(row: &[Value]) -> u32 {
    let mix =
        |hash: u64, value: &Value| (hash.rotate_left(23) ^ u64::from(value.0)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (row.iter().fold(0, mix) >> 32) as u32
}

#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl TupleSet {
    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    #[inline]
    pub fn find(&self, row: &[Value]) -> Option<usize> {
        let hash = hash(row);
        let same = |entry: &Entry| entry.hash == hash && self.row(entry.number as usize, row.len()).iter().eq(row);
        self.numbers.find(spread(hash), same).map(|entry| entry.number as usize)
    }

    #[inline]
    pub fn insert(&mut self, row: &[Value]) -> Numbered {
        if let Some(number) = self.find(row) {
            return Numbered { number, is_new: false };
        }
        let (hash, number) = (hash(row), self.len());
        self.cells.extend_from_slice(row);
        self.numbers.insert_unique(spread(hash), Entry { hash, number: number as u32 }, |entry| spread(entry.hash));
        Numbered { number, is_new: true }
    }

    #[inline]
    pub fn row(&self, number: usize, arity: usize) -> &[Value] {
        &self.cells[number * arity..][..arity]
    }

    pub fn into_cells(self) -> Vec<Value> {
        self.cells
    }
}
