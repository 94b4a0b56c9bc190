//! Grounds the comprehensions that are passed to definitions.
//!
//! One is listed, so that those with equal rows share their calls. One that depends on a variable is listed for each
//! of its values. Where that is much work and saves none, it is passed as its text instead: guards follow that, and its
//! atoms are ground when they are asked for. So is one that has most tuples of a large sort, as a complement does.

use hashbrown::HashMap;

use super::memo::Subject;
use super::{Emitter, Progress};
use crate::circuit::Lit;
use crate::connectives::{Connective, Quantifier};
use crate::data::{Tuple, Value, product};
use crate::ground::setting::Frame;
use crate::ground::store::{InstanceId, Member};
use crate::logic::{Scope, Usage};
use crate::source::Fallible;
use crate::technique::Technique;

/// By site: how often a comprehension has been listed, and how often that has given a new relation.
#[derive(Default)]
pub struct Listings(HashMap<usize, Tally>);

#[derive(Clone, Copy, Default)]
struct Tally {
    listed: u64,
    new: u64,
}

impl<'a> Emitter<'a> {
    fn is_worth_listing(&mut self, scope: &'a Scope, frame: &Frame) -> Fallible<bool> {
        if scope.site.free.is_empty() {
            return Ok(!self.is_large_and_dense(scope, frame)?);
        }
        let (tuning, tally) = (self.setting.tuning, self.listings.0.get(&scope.site.id).copied().unwrap_or_default());
        let is_seldom_shared = tally.new > tuning.most_unshared_listings && 2 * tally.new > tally.listed;
        Ok(!is_seldom_shared
            && self.expected_instances(Quantifier::Exists, scope, frame)? <= tuning.most_listed_members as f64)
    }

    /// Its rows would narrow no join, while its text may narrow one on the tuples that it lacks.
    fn is_large_and_dense(&mut self, scope: &'a Scope, frame: &Frame) -> Fallible<bool> {
        let dense = product(&scope.sort()) / self.setting.tuning.tuples_per_dense_member;
        Ok(dense > self.setting.eager_work()
            && self.expected_instances(Quantifier::Exists, scope, frame)? >= dense as f64)
    }

    pub(super) fn comprehension(&mut self, scope: &'a Scope, usage: Usage, frame: &mut Frame) -> Fallible<InstanceId> {
        if usage == Usage::Atoms && !self.is_worth_listing(scope, frame)? {
            let is_closed = scope.site.free.is_empty();
            if is_closed { Technique::DenseComprehension } else { Technique::UnlistedComprehension }.note();
            return Ok(self.store.unlisted(scope, frame));
        }
        self.at_site(&scope.site, frame, |emitter, frame| {
            let mut members = Vec::new();
            let _ = emitter.each_instance(Quantifier::Exists, scope, frame, |emitter, parts, frame| {
                let lit = emitter.junction(Connective::And, parts.iter().copied(), frame)?;
                if lit != Lit::FALSE {
                    members.push(Member { row: scope.row(frame), lit });
                }
                emitter.matrix.expect_size(members.len() as u64)?;
                Ok(Progress::Open)
            })?;
            let known = emitter.store.instances().len();
            let id = emitter.store.relation_of(&scope.sort(), members);
            let tally = emitter.listings.0.entry(scope.site.id).or_default();
            tally.listed += 1;
            tally.new += u64::from(id.index() >= known);
            Ok(id)
        })
    }

    pub(super) fn unlisted_atom(&mut self, id: InstanceId, row: &[Value]) -> Fallible<Lit> {
        let Some((scope, mut frame)) = self.store.unlisted_at(id, row) else { return Ok(Lit::FALSE) };
        let key: Tuple = [id.for_slot()].into_iter().chain(row.iter().copied()).collect();
        self.remember(Subject::Site(scope.site.id), &key, |emitter| emitter.formula(&scope.body, &mut frame))
    }
}
