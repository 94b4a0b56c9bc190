//! Makes a sum of extremes linear in their [hidden unknowns](super::named_extremes), where some may have no instance.
//!
//! An undefined weight adds nothing. As it stands that takes a gate for each digit of the unknown, behind which the
//! solver sees no number. But an unknown with arguments is 0 wherever its extreme has no instance. So the weight can read
//! the bare unknowns, and take off what that wrongly adds: its own value at those zeros, which mostly is 0 too.

use hashbrown::HashSet;

use super::copying::{Substitution, Workshop};
use crate::data::Operator;
use crate::logic::{Formula, SymbolRef, Term};
use crate::source::Span;
use crate::technique::Technique;

/// The parts of `if has_instance then unknown else undefined`, if that stands for an extreme with one of `symbols`.
fn as_guarded<'t>(term: &'t Term, symbols: &HashSet<usize>) -> Option<(&'t Formula, &'t Term)> {
    let Term::If(has_instance, branches) = term else { return None };
    let unknown @ Term::Apply(SymbolRef::Global(symbol), _) = &branches[0] else { return None };
    symbols.contains(symbol).then_some((has_instance, unknown))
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
    pub fn linear_weight(&mut self, weight: &Term, zero_if_empty: &HashSet<usize>, span: Span) -> Option<Term> {
        let zero = Term::Const(self.universe.integer(0));
        let (mut bare, mut at_zeros, mut condition) = (weight.clone(), weight.clone(), None);
        for (own, zeroed) in operands(&mut bare).into_iter().zip(operands(&mut at_zeros)) {
            if let Some((has_instance, unknown)) = as_guarded(own, zero_if_empty)
                && self.is_same_formula(condition.get_or_insert_with(|| has_instance.clone()), has_instance)
            {
                (*own, *zeroed) = (unknown.clone(), zero.clone());
            }
        }
        let has_instance = condition.filter(|_| !self.reads_unknown(&Formula::defined(at_zeros.clone())))?;
        let linear = Term::binary(Operator::Subtract, bare, Term::conditional(has_instance, zero, at_zeros), span);
        // Its range is wider than that of the weight, which must not lead to an overflow.
        let (low, high) = self.range(&linear);
        i32::try_from(low).and(i32::try_from(high)).ok()?;
        Technique::LinearExtremes.note();
        Some(self.copy_term(&linear, Substitution::default()))
    }
}
