//! Makes a sum of extremes linear in their [hidden unknowns](super::named_extremes), where some may have no instance.
//!
//! An undefined weight adds nothing. As it stands that takes a gate for each digit of the unknown, behind which the
//! solver sees no number. But an unknown with arguments has a fixed value wherever its extreme has no instance. So the
//! weight can read the bare unknowns, and take off what that wrongly adds: its own value at those. The search is fastest
//! if that is nothing, so the fixed value is 0 where it can be.

use hashbrown::HashMap;

use super::copying::{Substitution, Workshop};
use crate::data::Operator;
use crate::logic::{Formula, SymbolRef, Term};
use crate::source::Span;
use crate::technique::Technique;

/// The fixed values, by symbol.
pub type IfEmpty = HashMap<usize, i64>;

/// Whether a range takes at most two more digits with 0 in it. Many more would slow down all other arithmetic on it.
pub fn is_near_zero(low: i64, high: i64) -> bool {
    low.min(0).abs_diff(high.max(0)) / 4 <= low.abs_diff(high)
}

/// The parts of `if has_instance then unknown else undefined`, which stands for an extreme.
struct Guarded<'t> {
    has_instance: &'t Formula,
    unknown: &'t Term,
    if_empty: i64,
}

fn as_guarded<'t>(term: &'t Term, values: &IfEmpty) -> Option<Guarded<'t>> {
    let Term::If(has_instance, branches) = term else { return None };
    let unknown @ Term::Apply(SymbolRef::Global(symbol), _) = &branches[0] else { return None };
    Some(Guarded { has_instance, unknown, if_empty: *values.get(symbol)? })
}

/// What is added, subtracted and multiplied in `term`. That is undefined wherever one of them is.
fn operands(term: &mut Term) -> Vec<&mut Term> {
    let (mut pending, mut found) = (vec![term], Vec::new());
    while let Some(term) = pending.pop() {
        match term {
            Term::Binary(Operator::Add | Operator::Subtract | Operator::Multiply, sides, _) => {
                pending.extend(&mut **sides)
            }
            _ => found.push(term),
        }
    }
    found
}

impl Workshop<'_> {
    /// A term that adds the same to a sum as `weight`.
    pub fn linear_weight(&mut self, weight: &Term, values: &IfEmpty, span: Span) -> Option<Term> {
        let integer = |value: i64| Term::Const(self.universe.integer(value));
        let (mut bare, mut surplus, mut condition) = (weight.clone(), weight.clone(), None);
        for (own, fixed) in operands(&mut bare).into_iter().zip(operands(&mut surplus)) {
            if let Some(Guarded { has_instance, unknown, if_empty }) = as_guarded(own, values)
                && self.is_same_formula(condition.get_or_insert_with(|| has_instance.clone()), has_instance)
            {
                (*own, *fixed) = (unknown.clone(), integer(if_empty));
            }
        }
        let has_instance = condition.filter(|_| !self.reads_unknown(&Formula::defined(surplus.clone())))?;
        let linear = Term::binary(Operator::Subtract, bare, Term::conditional(has_instance, integer(0), surplus), span);
        // Its range is wider than that of the weight, which must not lead to an overflow.
        let (low, high) = self.range(&linear);
        i32::try_from(low).and(i32::try_from(high)).ok()?;
        Technique::LinearExtremes.note();
        Some(self.copy_term(&linear, Substitution::default()))
    }
}
