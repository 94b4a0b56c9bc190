//! Spells an objective as weighted literals.

use super::{Encoder, Operand};
use crate::arrange::Arrange;
use crate::circuit::{Bits, Circuit, Cost, Lit, NormalSum, Var, Weighted};
use crate::logic::Direction;
use crate::technique::Technique;

#[derive(Clone, Copy, Debug)]
pub struct Penalty {
    pub lit: Lit,
    pub weight: i128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// Making the penalties false, earlier ones first, gives the best value. Any engine can optimise that, by
    /// assumptions.
    Digits,
    /// They are the terms as written, and the best value has the least sum of their absolute weights.
    Terms,
}

/// An objective's value is `offset` plus the weights of the true penalties, wherever it has one.
#[derive(Clone, Debug)]
pub struct Score {
    pub spelling: Spelling,
    /// Their weights are negative where the value is maximised.
    pub penalties: Vec<Penalty>,
    pub offset: i128,
    /// Where the term can be undefined: that it is, which is worse than any value.
    pub undefined: Option<Lit>,
    /// Present if the value is the digits of a decimal.
    pub places: Option<u32>,
}

impl Score {
    /// The literals to make false, the most important first.
    pub fn lits(&self) -> impl Iterator<Item = Lit> {
        self.undefined.into_iter().chain(self.penalties.iter().map(|penalty| penalty.lit))
    }

    /// The variables that were made only to name its parts.
    pub fn digits(&self) -> impl Iterator<Item = Var> {
        self.lits().filter(|_| self.spelling == Spelling::Digits).map(Lit::var)
    }

    /// The most important first. All models in which the term is undefined cost the same.
    pub fn costs(&self) -> Vec<Cost> {
        let unit = |lit: Lit| vec![Weighted { lit, weight: 1 }];
        let term = |penalty: &Penalty| Weighted { lit: penalty.lit, weight: penalty.weight.abs() };
        let sums = match self.spelling {
            Spelling::Digits => self.penalties.iter().map(|penalty| unit(penalty.lit)).collect(),
            Spelling::Terms => vec![self.penalties.iter().map(term).collect()],
        };
        let for_no_value = self.undefined.map(|lit| Cost { terms: unit(lit), waiver: Lit::FALSE });
        let waiver = self.undefined.unwrap_or(Lit::FALSE);
        for_no_value.into_iter().chain(sums.into_iter().map(|terms| Cost { terms, waiver })).collect()
    }

    /// The best value that it can have, given a lower bound for each of its [`costs`](Self::costs).
    pub fn bound(&self, least_costs: &mut impl Iterator<Item = i128>) -> Option<i64> {
        let mut next = || least_costs.next().expect("each cost has a bound");
        let is_undefined = self.undefined.is_some() && next() > 0;
        let incurred: i128 = match self.spelling {
            Spelling::Digits => self.penalties.iter().map(|penalty| penalty.weight * next()).sum(),
            Spelling::Terms => self.penalties.first().map_or(0, |penalty| penalty.weight.signum()) * next(),
        };
        (!is_undefined).then(|| (self.offset + incurred).clamp(i64::MIN.into(), i64::MAX.into()) as i64)
    }

    pub fn value(&self, holds: impl Fn(Lit) -> bool) -> Option<i64> {
        if self.undefined.is_some_and(&holds) {
            return None;
        }
        let incurred = self.penalties.iter().filter(|penalty| holds(penalty.lit));
        Some((self.offset + incurred.map(|penalty| penalty.weight).sum::<i128>()) as i64)
    }
}

impl Encoder<'_> {
    pub fn score(&mut self, operand: &Operand, direction: Direction, spelling: Spelling) -> Score {
        let score = match spelling {
            Spelling::Terms => self.score_by_terms(operand, direction),
            Spelling::Digits => self.score_by_digits(operand, direction),
        };
        Score { undefined: Some(!operand.defined()).filter(|&lit| lit != Lit::FALSE), ..score }
    }

    fn score_by_digits(&mut self, operand: &Operand, direction: Direction) -> Score {
        let mut score = score_without_adders(operand).unwrap_or_else(|| self.score_to_minimize(operand));
        if direction == Direction::Maximize {
            let penalties = &mut score.penalties;
            for penalty in penalties.iter_mut() {
                score.offset += penalty.weight;
                *penalty = Penalty { lit: !penalty.lit, weight: -penalty.weight };
            }
            // The steps of a ladder are climbed from the other end, while bits keep their significance.
            if penalties.windows(2).all(|pair| pair[0].weight == pair[1].weight) || matches!(operand, Operand::Cases(_))
            {
                penalties.reverse();
            }
        }
        score
    }

    fn score_by_terms(&mut self, operand: &Operand, direction: Direction) -> Score {
        let (sum, sign) = (self.sum_of(operand), if direction == Direction::Maximize { -1 } else { 1 });
        let cost = NormalSum::of(sum.terms.iter().map(|term| Weighted { weight: sign * term.weight, ..*term }));
        Score {
            spelling: Spelling::Terms,
            penalties: cost.terms.iter().map(|term| Penalty { lit: term.lit, weight: sign * term.weight }).collect(),
            offset: sum.constant + sign * cost.constant,
            places: None,
            undefined: None,
        }
    }

    fn score_to_minimize(&mut self, operand: &Operand) -> Score {
        let tuning = self.setting.tuning;
        let mut penalties = Vec::new();
        let offset = match operand {
            Operand::Cases(cases) => {
                let (options, mut reached) = (self.ascending(&cases.options), Lit::FALSE);
                for pair in options.windows(2).rev() {
                    let (lower, higher) = (pair[0], pair[1]);
                    reached = self.circuit.or(reached, higher.when);
                    penalties.push(Penalty { lit: reached, weight: higher.value - lower.value });
                }
                options[0].value
            }
            Operand::Sum { sum, .. }
                if Circuit::suits_unary(sum.terms.len(), tuning)
                    && sum.terms.windows(2).all(|pair| pair[0].weight.abs() == pair[1].weight.abs()) =>
            {
                let lits: Vec<Lit> = sum.terms.iter().map(|term| term.lit.signed(term.weight > 0)).collect();
                let sorted = self.circuit.sorted(&lits, lits.len(), tuning);
                for (lit, term) in sorted.into_iter().rev().zip(&sum.terms) {
                    penalties.push(Penalty { lit, weight: term.weight.abs() });
                }
                sum.loose_range().low
            }
            _ => {
                let bits = self.bits_of(operand);
                let excess = bits.subtract(self.circuit, &Bits::constant(bits.low));
                penalties
                    .extend((0..excess.width() - 1).rev().map(|at| Penalty { lit: excess.bit(at), weight: 1 << at }));
                bits.low
            }
        };
        Score { spelling: Spelling::Digits, penalties, offset, places: None, undefined: None }
    }
}

/// The terms of a sum are its digits as they stand, if each outweighs all lighter ones together.
fn score_without_adders(operand: &Operand) -> Option<Score> {
    let Operand::Sum { sum, .. } = operand else { return None };
    let NormalSum { mut terms, constant } = NormalSum::of(sum.terms.iter().copied());
    terms.arrange_by_key(|term| term.weight);
    terms.iter().try_fold(0, |lighter, term| (term.weight > lighter).then(|| lighter + term.weight))?;
    Technique::TermsAsDigits.note();
    let penalties = terms.iter().rev().map(|&Weighted { lit, weight }| Penalty { lit, weight }).collect();
    Some(Score {
        spelling: Spelling::Digits,
        penalties,
        offset: sum.constant + constant,
        places: None,
        undefined: None,
    })
}
