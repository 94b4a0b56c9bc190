//! Comprehensions that are kept as their text and the values of their free slots.

use hashbrown::HashMap;

use super::{Contents, Instance, InstanceId, Store};
use crate::data::{Tuple, Value};
use crate::ground::setting::Frame;
use crate::logic::{Scope, Signature};

pub struct UnlistedSite<'a> {
    scope: &'a Scope,
    frame_size: usize,
    /// By the values of its free slots.
    instances: HashMap<Tuple, InstanceId>,
}

impl<'a> Store<'a> {
    pub fn unlisted(&mut self, scope: &'a Scope, frame: &[Value]) -> InstanceId {
        let (site, free): (usize, Tuple) = (scope.site.id, scope.site.free.iter().map(|&slot| frame[slot]).collect());
        let new = || UnlistedSite { scope, frame_size: frame.len(), instances: HashMap::new() };
        let next = InstanceId::of_number(self.instances.len());
        let id = *self.unlisted.entry(site).or_insert_with(new).instances.entry(free.clone()).or_insert(next);
        if id == next {
            self.add(Instance::new("", Signature::relation(&scope.sort()), Contents::Unlisted { site, free }));
        }
        id
    }

    /// If it is such a comprehension: its text, and the values of its free slots.
    #[inline]
    pub fn text_of(&self, id: InstanceId) -> Option<(&'a Scope, &[Value])> {
        let Contents::Unlisted { site, free } = &self[id].contents else { return None };
        Some((self.unlisted[site].scope, free))
    }

    /// Its text, and the frame in which the body is about `row`. Nothing if that is outside its sort.
    pub fn unlisted_at(&self, id: InstanceId, row: &[Value]) -> Option<(&'a Scope, Frame)> {
        let Contents::Unlisted { site, free } = &self[id].contents else {
            unreachable!("the comprehension is unlisted")
        };
        let UnlistedSite { scope, frame_size, .. } = self.unlisted[site];
        let mut frame = vec![Value::default(); frame_size];
        for (&slot, &value) in scope.site.free.iter().zip(free) {
            frame[slot] = value;
        }
        for (var, &value) in scope.vars.iter().zip(row) {
            if !var.domain.contains(value, self.setting.universe) {
                return None;
            }
            frame[var.slot] = value;
        }
        Some((scope, frame))
    }
}
