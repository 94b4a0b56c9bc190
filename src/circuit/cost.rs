//! What an objective charges a model. A list of costs is ranked by the first, then by the second, and so on.

use super::{Circuit, Lit, Weighted};
use crate::technique::Technique;

/// A sum to make as small as can be.
#[derive(Clone, Debug)]
pub struct Cost {
    /// Their weights are positive.
    pub terms: Vec<Weighted>,
    /// Where this holds the cost is 0, whatever the terms. It is false, or the only term of an earlier cost.
    ///
    /// So a search has settled it before it comes to the terms, and can take those as they are. Behind gates with the
    /// waiver they would no longer be the digits of a number, or the values of a function.
    pub waiver: Lit,
}

impl Cost {
    pub fn of(&self, holds: impl Fn(Lit) -> bool) -> i128 {
        if holds(self.waiver) {
            return 0;
        }
        self.terms.iter().filter(|term| holds(term.lit)).map(|term| term.weight).sum()
    }

    pub fn is_at_least(&self, bound: i128, circuit: &mut Circuit) -> Lit {
        if bound <= 0 {
            return Lit::TRUE;
        }
        let terms_reach = circuit.linear(&self.terms, bound);
        circuit.and(!self.waiver, terms_reach)
    }

    /// Whether the next of `costs` is waived in all models in which the first ones are `settled`.
    pub fn next_is_waived(costs: &[Cost], settled: &[i128]) -> bool {
        let waiver = costs[settled.len()].waiver;
        let is_waiver = |earlier: &Cost| matches!(earlier.terms[..], [only] if only.lit == waiver);
        let is_waived = costs.iter().zip(settled).any(|(earlier, &cost)| cost > 0 && is_waiver(earlier));
        if is_waived {
            Technique::WaivedCost.note();
        }
        is_waived
    }
}
