//! Results kept by the values of their free slots.

use super::Emitter;
use super::inductive::Epoch;
use crate::circuit::Lit;
use crate::data::{Tuple, TupleSet, Value};
use crate::ground::encode::Operand;
use crate::ground::setting::Frame;
use crate::ground::store::InstanceId;
use crate::logic::Site;
use crate::source::Fallible;

/// What a result was computed from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    Site(usize),
    Definition(usize),
}

#[derive(Clone)]
struct Remembered<T> {
    result: T,
    /// The exploration whose placeholders it holds, if any. It is stale once that has ended.
    epoch: Option<Epoch>,
}

pub struct Memo<T> {
    keys: TupleSet,
    /// By the number of the key; absent while it is being computed.
    results: Vec<Option<Remembered<T>>>,
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Memo { keys: TupleSet::default(), results: Vec::new() }
    }
}

type MemosOf<T> = hashbrown::HashMap<Subject, Memo<T>>;

#[derive(Default)]
pub struct Memos {
    formulas: MemosOf<Lit>,
    sums: MemosOf<Operand>,
    comprehensions: MemosOf<InstanceId>,
}

/// A kind of result that is kept.
pub trait Memorable: Clone {
    fn memos(all: &mut Memos) -> &mut MemosOf<Self>;
}

impl Memorable for Lit {
    fn memos(all: &mut Memos) -> &mut MemosOf<Self> {
        &mut all.formulas
    }
}

impl Memorable for Operand {
    fn memos(all: &mut Memos) -> &mut MemosOf<Self> {
        &mut all.sums
    }
}

impl Memorable for InstanceId {
    fn memos(all: &mut Memos) -> &mut MemosOf<Self> {
        &mut all.comprehensions
    }
}

impl Emitter<'_> {
    pub(super) fn remember<T: Memorable>(
        &mut self,
        subject: Subject,
        key: &[Value],
        compute: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        let memo = T::memos(&mut self.memos).entry(subject).or_default();
        let number = memo.keys.insert(key).number;
        memo.results.resize(memo.keys.len(), None);
        if let Some(Remembered { result, epoch }) = &memo.results[number]
            && self.exploration.reuses(*epoch)
        {
            return Ok(result.clone());
        }
        let mark = self.exploration.mark();
        let result = self.shared(compute)?;
        let remembered = Remembered { result: result.clone(), epoch: self.exploration.epoch_read_since(mark) };
        T::memos(&mut self.memos).entry(subject).or_default().results[number] = Some(remembered);
        Ok(result)
    }

    /// Computes a site's result once for each value of its free slots, where those can come again.
    #[inline]
    pub(super) fn at_site<T: Memorable>(
        &mut self,
        site: &Site,
        frame: &mut Frame,
        compute: impl FnOnce(&mut Self, &mut Frame) -> Fallible<T>,
    ) -> Fallible<T> {
        if !site.is_cached {
            return compute(self, frame);
        }
        let key: Tuple = site.free.iter().map(|&slot| frame[slot]).collect();
        self.remember(Subject::Site(site.id), &key, |emitter| compute(emitter, frame))
    }
}
