//! All that one grounding reads and never changes.

use std::sync::Arc;

use super::GroundOptions;
use crate::budget::{Budget, Limits};
use crate::data::{Join, Universe, Value};
use crate::logic::Theory;
use crate::source::{Diagnostic, Fallible, Fault};
use crate::tuning::Tuning;

/// The values of a statement's slots: elements, and the ids of relations and functions.
pub type Frame = Vec<Value>;

pub struct Setting<'a> {
    pub theory: &'a Theory,
    pub universe: &'a Arc<Universe>,
    pub options: GroundOptions,
    pub limits: &'a Limits,
    pub tuning: &'a Tuning,
    pub budget: &'a Budget,
}

impl<'a> Setting<'a> {
    pub fn join(&self) -> Join<'a> {
        Join::new(self.universe, self.limits, self.tuning, self.budget)
    }

    /// The integer that type checking has made sure `value` is.
    #[inline]
    pub fn integer(&self, value: Value) -> i64 {
        self.universe.as_integer(value).expect("only integers are computed with")
    }

    /// Refuses the input if `more` gates and literals would take a formula of `size` past the limit.
    #[inline]
    pub fn expect_size(&self, size: u64, more: u64) -> Fallible<()> {
        if size.saturating_add(more) > self.limits.largest_formula() {
            return Err(self.too_large(size, more));
        }
        Ok(self.budget.check()?)
    }

    #[cold]
    fn too_large(&self, size: u64, more: u64) -> Fault {
        let total = if more == 0 { "too many".to_owned() } else { format!("about {:.1e}", size as f64 + more as f64) };
        let what = format!("grounding this takes {total} gates and literals");
        Diagnostic::limit(what, self.limits.largest_formula(), "--max-ground").into()
    }
}
