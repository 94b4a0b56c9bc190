//! Stable sorting that is compiled once.
//!
//! The standard sort is compiled anew for each key and closure, and is large.
//! This one sorts positions through one instance of it. Where sorting shows in a profile, use the standard one.

use std::cmp::Ordering;

pub trait Arrange<T> {
    /// As `sort_by`.
    fn arrange_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    /// As `sort_by_key`.
    fn arrange_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.arrange_by(|one, other| key(one).cmp(&key(other)));
    }
}

/// Most lists are this short, and then need no allocation.
type Positions = smallvec::SmallVec<[usize; 16]>;

impl<T> Arrange<T> for [T] {
    fn arrange_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        let sources = sorted_positions(self.len(), &mut |one, other| compare(&self[one], &self[other]));
        permute(sources, &mut |one, other| self.swap(one, other));
    }
}

fn sorted_positions(length: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Positions {
    let mut positions: Positions = (0..length).collect();
    positions.sort_by(|&one, &other| compare(one, other));
    positions
}

/// Brings to each position the item from its source, cycle by cycle.
fn permute(mut sources: Positions, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..sources.len() {
        let mut at = start;
        loop {
            let source = std::mem::replace(&mut sources[at], at);
            if source == start || source == at {
                break;
            }
            swap(at, source);
            at = source;
        }
    }
}

#[test]
fn it_gives_the_order_of_the_standard_sort() {
    let mut rng = fastrand::Rng::with_seed(1);
    for length in 0..100 {
        let mut items: Vec<(u8, usize)> = (0..length).map(|at| (rng.u8(..9), at)).collect();
        let mut expected = items.clone();
        expected.sort();
        items.arrange_by_key(|&(key, _)| key);
        assert_eq!(items, expected);
    }
}
