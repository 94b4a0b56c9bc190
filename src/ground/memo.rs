//! Results kept by the values of their free slots.

use super::grounder::{Frame, Grounder};
use crate::data::{Tuple, TupleSet, Value};
use crate::logic::Site;
use crate::source::Fallible;

#[derive(Clone, Debug)]
pub struct Memo<T> {
    keys: TupleSet,
    /// Each result with the exploration whose placeholders it holds, or 0. It is stale once that has ended.
    results: Vec<Option<(T, u32)>>,
    /// How many results have been computed.
    pub misses: usize,
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Memo { keys: TupleSet::default(), results: Vec::new(), misses: 0 }
    }
}

impl<'a> Grounder<'a> {
    pub fn remember<T: Clone>(
        &mut self,
        memo: impl Fn(&mut Self) -> &mut Memo<T>,
        key: &[Value],
        compute: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        let table = memo(self);
        let (number, _) = table.keys.insert(key);
        table.results.resize(table.keys.len(), None);
        if let Some((result, epoch)) = table.results[number].clone()
            && (epoch == 0 || epoch == self.exploration.epoch)
        {
            self.exploration.placeholders_read += u64::from(epoch != 0);
            return Ok(result);
        }
        let read_before = self.exploration.placeholders_read;
        let result = compute(self)?;
        let epoch = if self.exploration.placeholders_read == read_before { 0 } else { self.exploration.epoch };
        memo(self).results[number] = Some((result.clone(), epoch));
        Ok(result)
    }

    /// Computes a site's result once for each value of its free slots, where those can come again.
    #[inline]
    pub fn at_site<T: Clone>(
        &mut self,
        site: &Site,
        memo: impl Fn(&mut Self) -> &mut Memo<T>,
        frame: &mut Frame,
        compute: impl FnOnce(&mut Self, &mut Frame) -> Fallible<T>,
    ) -> Fallible<T> {
        if !site.is_cached {
            return compute(self, frame);
        }
        let key: Tuple = site.free.iter().map(|&slot| frame[slot]).collect();
        self.remember(memo, &key, |grounder| compute(grounder, frame))
    }
}
