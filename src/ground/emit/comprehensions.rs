//! Grounds the comprehensions that are passed to definitions.
//!
//! One is listed, so that its rows drive joins and equal ones share their calls. A large one that depends on a
//! variable would be listed for each of its values, so its atoms are ground only when they are asked for.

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

impl<'a> Emitter<'a> {
    pub(super) fn comprehension(&mut self, scope: &'a Scope, usage: Usage, frame: &mut Frame) -> Fallible<InstanceId> {
        if usage != Usage::Whole && !scope.site.free.is_empty() {
            let rows = self.expected_instances(Quantifier::Exists, scope, frame)?;
            if rows > self.setting.tuning.most_listed_members as f64 {
                Technique::UnlistedComprehension.note();
                // A guard has to be planned anew for each instance, which only a sparse one repays.
                let narrows_joins = usage == Usage::Searched && 2.0 * rows < product(&scope.sort()) as f64;
                let id = self.store.unlisted(scope, frame);
                if narrows_joins {
                    self.store.let_narrow_joins(id);
                }
                return Ok(id);
            }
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
            Ok(emitter.store.relation_of(&scope.sort(), members))
        })
    }

    pub(super) fn unlisted_atom(&mut self, id: InstanceId, row: &[Value]) -> Fallible<Lit> {
        let Some((scope, mut frame)) = self.store.unlisted_at(id, row) else { return Ok(Lit::FALSE) };
        let key: Tuple = [id.for_slot()].into_iter().chain(row.iter().copied()).collect();
        self.remember(Subject::Site(scope.site.id), &key, |emitter| emitter.formula(&scope.body, &mut frame))
    }
}
