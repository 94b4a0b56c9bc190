//! Solves `(y + k) mod m = r` for `y`, whose values are then `m` apart.

use super::linear::Bound;
use super::partial::{Move, Partial, Pending};
use super::restating::modulus_of;
use super::run::{Frame, Halt};
use super::{Join, Step};
use crate::connectives::Sign;
use crate::data::{Comparison, Cond, Slot, Variable};
use crate::technique::Technique;

#[derive(Clone, Debug)]
pub struct Congruence {
    pub slot: Slot,
    /// The least and greatest integer of its type, which has all between them.
    ends: (i64, i64),
    /// The equation without its `mod`. It has one solution.
    equation: Bound,
    modulus: i64,
}

impl Partial {
    /// The equation is still tested afterwards, since `r` may be no remainder at all.
    pub fn congruence(&self, var: &Variable) -> Option<Move> {
        let domain = var.domain.as_ref()?;
        let ends = domain.as_range()?;
        let solve = |Pending { cond, slots }: &Pending| {
            let Cond::Compare(Sign::Positive, Comparison::Equal, left, right) = cond else { return None };
            let (remainder, known) = if self.knows(left) { (right, left) } else { (left, right) };
            if !self.open(slots).eq([var.slot]) || !self.knows(known) {
                return None;
            }
            let modulus = modulus_of(remainder)?;
            let equation = Bound::isolate(var.slot, Comparison::Equal, &remainder.children()[0], known)?;
            equation.has_unit_factor().then_some(Congruence { slot: var.slot, ends, equation, modulus })
        };
        let congruence = self.pending.iter().filter_map(solve).max_by_key(|congruence| congruence.modulus)?;
        let fan_out = (domain.len() as f64 / congruence.modulus as f64).max(1.0);
        Some(Move::single(Step::Congruence(congruence), var.slot, Some(domain.clone()), Vec::new(), fan_out))
    }
}

impl Join<'_> {
    /// In ascending order.
    pub(super) fn congruent(
        &self,
        congruence: &Congruence,
        frame: &Frame,
    ) -> Result<impl Iterator<Item = i64> + use<>, Halt> {
        let Congruence { ends: (low, high), modulus, .. } = *congruence;
        Technique::SolvedCongruence.note();
        let (mut least, mut greatest) = (i128::MIN, i128::MAX);
        let first = match self.defined(congruence.equation.narrow(&mut least, &mut greatest, frame, self.universe))? {
            Some(()) => low.checked_add((least - i128::from(low)).rem_euclid(modulus.into()) as i64),
            None => None,
        };
        let all = std::iter::successors(first, move |integer| integer.checked_add(modulus));
        Ok(all.take_while(move |&integer| integer <= high))
    }
}
