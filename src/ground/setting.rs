//! All that one grounding reads and never changes.

use std::sync::Arc;

use super::GroundOptions;
use crate::budget::{Budget, Limits};
use crate::data::{Domain, Join, Universe, Value, product};
use crate::logic::{Definition, Purpose, Sentence, Theory};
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
    pub patience: Patience,
    /// Whether quantifiers that read no unknown are left out, to be decided before the search.
    pub sets_aside_closed: bool,
}

/// How much unfolding of calls may take, before grounding gives up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Patience {
    Endless,
    /// In an engine's units.
    Work(u64),
}

impl<'a> Setting<'a> {
    pub fn join(&self) -> Join<'a> {
        Join::new(self.universe, self.limits, self.tuning, self.budget)
    }

    /// Those that are to be ground.
    pub fn sentences(&self) -> impl Iterator<Item = &'a Sentence> + use<'a> {
        let GroundOptions { objectives, plain, .. } = self.options;
        self.theory.sentences.iter().filter(move |sentence| match sentence.purpose {
            Purpose::Stated | Purpose::Naming => true,
            Purpose::NamingForObjective => objectives,
            Purpose::Tightening { .. } => objectives && plain,
        })
    }

    /// The hidden unknowns that those only bound.
    pub fn slack_symbols(&self) -> impl Iterator<Item = usize> + use<'a> {
        let is_plain = self.options.plain;
        self.theory.sentences.iter().filter_map(move |sentence| match sentence.purpose {
            Purpose::Tightening { symbol } if !is_plain => Some(symbol),
            _ => None,
        })
    }

    /// The steps in which a join or a fixpoint costs little beside reading the data.
    pub fn eager_work(&self) -> u64 {
        self.tuning.eager_work + self.tuning.eager_work_per_row * self.theory.data_rows()
    }

    /// Whether an inductive definition can be large enough for evaluating only a part of it to pay.
    pub fn may_slice(&self, definition: &Definition) -> bool {
        let sort = definition.sort();
        sort.len() > 1 && product(&sort) > self.tuning.eager_work && !definition.is_over_all_integers()
    }

    /// At how many values of this type such a definition is evaluated, before it is evaluated as a whole.
    pub fn most_seeds(&self, domain: &Domain) -> usize {
        (domain.len() / self.tuning.elements_per_seed) as usize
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
