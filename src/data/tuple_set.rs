//! Numbers rows of one length in the order in which they first come.

use hashbrown::HashTable;

use super::Value;

#[derive(Clone, Debug, Default)]
pub struct TupleSet {
    cells: Vec<Value>,
    numbers: HashTable<(u32, u32)>,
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
        let same = |&(known, number): &(u32, u32)| known == hash && self.row(number as usize, row.len()).iter().eq(row);
        self.numbers.find(spread(hash), same).map(|&(_, number)| number as usize)
    }

    /// The row's number, and whether it is new.
    #[inline]
    pub fn insert(&mut self, row: &[Value]) -> (usize, bool) {
        if let Some(number) = self.find(row) {
            return (number, false);
        }
        let (hash, number) = (hash(row), self.len());
        self.cells.extend_from_slice(row);
        self.numbers.insert_unique(spread(hash), (hash, number as u32), |&(hash, _)| spread(hash));
        (number, true)
    }

    #[inline]
    pub fn row(&self, number: usize, arity: usize) -> &[Value] {
        &self.cells[number * arity..][..arity]
    }

    pub fn into_cells(self) -> Vec<Value> {
        self.cells
    }
}
