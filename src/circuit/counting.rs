//! Counting circuits. They are functions of their inputs, with no variables, so they are right under any quantifier.

use super::{Bits, Circuit, Lit, Weighted};
use crate::technique::Technique;
use crate::tuning::Tuning;

impl Circuit {
    /// Whether the weights of the true literals add up to `bound` or more.
    pub fn at_least(&mut self, terms: &[Weighted], mut bound: i128, tuning: &Tuning) -> Lit {
        let mut positive: Vec<Weighted> = Vec::with_capacity(terms.len());
        for &Weighted { lit, weight } in terms {
            let lit = lit.signed(weight > 0);
            bound -= weight.min(0);
            match lit {
                Lit::TRUE => bound -= weight.abs(),
                Lit::FALSE => {}
                _ if weight != 0 => positive.push(Weighted { lit, weight: weight.abs() }),
                _ => {}
            }
        }
        if bound <= 0 || bound > positive.iter().map(|term| term.weight).sum() {
            return Lit::constant(bound <= 0);
        }
        let unit = positive[0].weight.min(bound);
        if positive.iter().all(|term| term.weight.min(bound) == unit) {
            let lits: Vec<Lit> = positive.iter().map(|term| term.lit).collect();
            if let Some(reached) = self.count_reaches(&lits, ((bound + unit - 1) / unit) as usize, tuning) {
                return reached;
            }
        }
        Technique::Adder.note();
        let sum = Bits::weighted_sum(self, &positive, 0);
        !sum.less(self, &Bits::constant(bound))
    }

    /// The unary answer, unless an adder would be much smaller.
    fn count_reaches(&mut self, lits: &[Lit], bound: usize, tuning: &Tuning) -> Option<Lit> {
        if 2 * bound > lits.len() + 1 {
            let negated: Vec<Lit> = lits.iter().map(|&lit| !lit).collect();
            return self.count_reaches(&negated, lits.len() + 1 - bound, tuning).map(|lit| !lit);
        }
        if bound == 1 {
            return Some(self.any(lits.iter().copied()));
        }
        Self::suits_unary(bound, tuning).then(|| self.sorted(lits, bound, tuning)[bound - 1])
    }

    /// Whether counting up to `cap` in unary is affordable.
    pub fn suits_unary(cap: usize, tuning: &Tuning) -> bool {
        let levels = cap.max(2).ilog2() as usize + 1;
        cap.min(levels * levels) <= tuning.most_unary_gates
    }

    /// Output `i` says that more than `i` of `lits` are true, for `i` below `cap`.
    pub fn sorted(&mut self, lits: &[Lit], cap: usize, tuning: &Tuning) -> Vec<Lit> {
        if lits.len() <= 1 {
            return lits.to_vec();
        }
        let (left, right) = lits.split_at(lits.len() / 2);
        let (left, right) = (self.sorted(left, cap, tuning), self.sorted(right, cap, tuning));
        let width = right.len().next_power_of_two();
        let network_gates = 2 * width * (width.ilog2() as usize + 1);
        let mut merged = if left.len() * right.len() <= tuning.totalizer_advantage * network_gates {
            self.totalize(&left, &right, cap)
        } else {
            Technique::SortingNetwork.note();
            let pad =
                |side: &[Lit]| (0..width).map(|at| side.get(at).copied().unwrap_or(Lit::FALSE)).collect::<Vec<Lit>>();
            self.merge_odd_even(&pad(&left), &pad(&right))
        };
        merged.truncate(cap.min(left.len() + right.len()));
        merged
    }

    /// One node of Bailleux and Boufkhad's totalizer.
    fn totalize(&mut self, left: &[Lit], right: &[Lit], cap: usize) -> Vec<Lit> {
        let reaches = |side: &[Lit], count: usize| if count == 0 { Lit::TRUE } else { side[count - 1] };
        (1..=cap.min(left.len() + right.len()))
            .map(|total| {
                let shares = total.saturating_sub(right.len())..=total.min(left.len());
                let mut ways: Vec<Lit> =
                    shares.map(|share| self.and(reaches(left, share), reaches(right, total - share))).collect();
                self.or_of(&mut ways)
            })
            .collect()
    }

    /// Batcher's merge of two sorted lists whose common length is a power of two.
    fn merge_odd_even(&mut self, left: &[Lit], right: &[Lit]) -> Vec<Lit> {
        if left.len() == 1 {
            return vec![self.or(left[0], right[0]), self.and(left[0], right[0])];
        }
        let every_other = |side: &[Lit], first: usize| side[first..].iter().step_by(2).copied().collect::<Vec<Lit>>();
        let even = self.merge_odd_even(&every_other(left, 0), &every_other(right, 0));
        let odd = self.merge_odd_even(&every_other(left, 1), &every_other(right, 1));
        let mut merged = vec![even[0]];
        for (&a, &b) in even[1..].iter().zip(&odd) {
            merged.extend([self.or(a, b), self.and(a, b)]);
        }
        merged.push(odd[odd.len() - 1]);
        merged
    }

    /// Clauses which say that at most one of `lits` is true, of a size linear in their number.
    pub fn at_most_one(&mut self, lits: &[Lit], tuning: &Tuning, mut clause: impl FnMut([Lit; 2])) {
        if lits.len() <= tuning.largest_pairwise {
            for (at, &second) in lits.iter().enumerate() {
                for &first in &lits[..at] {
                    clause([!first, !second]);
                }
            }
            return;
        }
        let mut earlier = lits[0];
        for &lit in &lits[1..] {
            clause([!earlier, !lit]);
            earlier = self.or(earlier, lit);
        }
    }
}
