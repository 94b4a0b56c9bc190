//! Spells the terms of a sum as numbers, for the propagation of bounds.

use super::Compiler;
use crate::circuit::{Lit, NormalSum, Var, Weighted, greatest_common_divisor};
use crate::solve::cdcl::{Number, Scaled};
use crate::solve::instance::{Constraint, Linear, Terms};
use crate::technique::Technique;

impl Compiler<'_> {
    /// Takes out each run of terms that is a multiple of a number, or of its complement. The terms must be sorted.
    pub(super) fn take_numbers(&mut self, terms: &mut Vec<Weighted>) -> Vec<Scaled> {
        let (mut numbers, mut others, mut rest) = (Vec::new(), Vec::new(), terms.as_slice());
        while let Some(&first) = rest.first() {
            let digits = self.circuit.cells.number_of(first.lit.var()).unwrap_or_default();
            let is_digit = |((place, digit), term): ((u32, Var), &Weighted)| {
                term.lit == Lit::new(digit, first.lit.is_positive())
                    && first.weight.checked_mul(1 << place) == Some(term.weight)
            };
            if (2..=rest.len()).contains(&digits.len()) && (0..).zip(digits.clone()).zip(rest).all(is_digit) {
                rest = &rest[digits.len()..];
                let names = digits.map(|digit| self.name(Lit::positive(digit))).collect();
                let view = 2 * self.number(names) + usize::from(!first.lit.is_positive());
                numbers.push(Scaled { view, factor: first.weight });
            } else {
                others.push(first);
                rest = &rest[1..];
            }
        }
        *terms = others;
        numbers
    }

    fn number(&mut self, digits: Vec<Lit>) -> usize {
        *self.numbers.entry(digits).or_insert_with_key(|digits| {
            self.instance.numbers.push(Number { digits: digits.clone() });
            self.instance.numbers.len() - 1
        })
    }

    /// The sum of `numbers`, of `constant`, and of the last true rung of each of `groups`.
    pub(super) fn over_numbers(
        &mut self,
        mut numbers: Vec<Scaled>,
        groups: &[Vec<Weighted>],
        constant: i128,
    ) -> Linear {
        let (singles, ladders): (Vec<_>, Vec<_>) = groups.iter().partition(|rungs| rungs.len() == 1);
        numbers.extend(ladders.into_iter().map(|rungs| self.height(rungs)));
        let singles = NormalSum::of(singles.into_iter().map(|rungs| rungs[0]));
        for Weighted { lit, weight } in singles.terms {
            let number = self.number(vec![Lit::positive(lit.var())]);
            numbers.push(Scaled { view: 2 * number + usize::from(!lit.is_positive()), factor: weight });
        }
        Linear { terms: Terms::Numbers(numbers), constant: constant + singles.constant }
    }

    /// A new number for the weight of the last true rung. Were each rung a term of its own, a bound would rule out
    /// only those whose single step is too large.
    ///
    /// A true rung bounds the number from below, and a false one from above by the rung before it. So the rungs leave
    /// it exactly one value, and the models stay the same.
    fn height(&mut self, rungs: &[Weighted]) -> Scaled {
        let factor = rungs.iter().map(|rung| rung.weight).reduce(greatest_common_divisor).expect("it has rungs");
        let heights: Vec<(Lit, i128)> = rungs.iter().map(|rung| (rung.lit, rung.weight / factor)).collect();
        if let Some(&number) = self.heights.get(&heights) {
            return Scaled { view: 2 * number, factor };
        }
        Technique::LadderAsNumber.note();
        let width = heights[heights.len() - 1].1.ilog2() + 1;
        let digits = (0..width).map(|_| self.instance.new_variable()).collect();
        let (number, greatest) = (self.number(digits), (1 << width) - 1);
        let mut limit = |condition: Lit, view: usize, most: i128| {
            let linear = Linear { terms: Terms::Numbers(vec![Scaled { view, factor: 1 }]), constant: 0 };
            self.instance.constraints.push(Constraint { condition, linear, most });
        };
        let mut below = 0;
        for &(rung, height) in &heights {
            limit(!rung, 2 * number, below);
            limit(rung, 2 * number + 1, greatest - height);
            below = height;
        }
        limit(Lit::TRUE, 2 * number, below);
        self.heights.insert(heights, number);
        Scaled { view: 2 * number, factor }
    }
}
