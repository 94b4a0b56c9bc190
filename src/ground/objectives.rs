//! Spells an objective in outermost variables, so that optimising is a search over assumptions.

use super::grounder::Grounder;
use super::operand::Operand;
use crate::circuit::{Bits, Circuit, Lit};
use crate::data::{Miss, Value};
use crate::logic::Objective;
use crate::source::{Fallible, Fault};

/// An objective's value is `offset` plus the weights of the true literals.
#[derive(Clone, Debug)]
pub struct Score {
    /// Making them false, earlier ones first, gives the best value.
    pub penalties: Vec<(Lit, i128)>,
    offset: i128,
    /// The first penalty where the term can be undefined, which is worse than any value.
    undefined: Lit,
}

impl Score {
    pub fn value(&self, holds: impl Fn(Lit) -> bool) -> Option<i64> {
        let total = self.offset
            + self.penalties.iter().filter(|penalty| holds(penalty.0)).map(|penalty| penalty.1).sum::<i128>();
        (self.undefined == Lit::FALSE || !holds(self.undefined)).then_some(total as i64)
    }
}

impl<'a> Grounder<'a> {
    pub fn score(&mut self, objective: &'a Objective) -> Fallible<Score> {
        let first_clause = self.clauses.len();
        let operand = self.term(&objective.term, &mut vec![Value::default(); objective.frame_size])?;
        if let Operand::Overflow(span) = operand {
            return Err(Fault::from(Miss::Overflow).or_at(span));
        }
        let (mut offset, mut steps) = self.steps(&operand);
        if objective.is_maximum {
            offset += steps.iter().map(|step| step.1).sum::<i128>();
            steps.iter_mut().for_each(|step| *step = (!step.0, -step.1));
            if steps.windows(2).all(|pair| pair[0].1 == pair[1].1) || matches!(operand, Operand::Cases(_)) {
                steps.reverse();
            }
        }
        let undefined =
            if operand.defined() == Lit::TRUE { Lit::FALSE } else { self.outermost_name(!operand.defined()) };
        let mut penalties: Vec<(Lit, i128)> = (undefined != Lit::FALSE).then_some((undefined, 0)).into_iter().collect();
        for (lit, weight) in steps {
            let lit = self.circuit.and(lit, operand.defined());
            penalties.push((self.outermost_name(lit), weight));
        }
        self.check_overflows(first_clause)?;
        Ok(Score { penalties, offset, undefined })
    }

    /// The least value, and literals that add to it, the most significant first.
    fn steps(&mut self, operand: &Operand) -> (i128, Vec<(Lit, i128)>) {
        match operand {
            Operand::Cases(cases) => {
                let mut options: Vec<(i128, Lit)> =
                    cases.options.iter().map(|&(value, when)| (self.integer(value), when)).collect();
                options.sort_unstable();
                let mut reached = Lit::FALSE;
                let step = |pair: &[(i128, Lit)]| {
                    reached = self.circuit.or(reached, pair[1].1);
                    (reached, pair[1].0 - pair[0].0)
                };
                (options[0].0, options.windows(2).rev().map(step).collect())
            }
            Operand::Sum(sum, _)
                if Circuit::suits_unary(sum.terms.len())
                    && sum.terms.windows(2).all(|pair| pair[0].1.abs() == pair[1].1.abs()) =>
            {
                let lits: Vec<Lit> = sum.terms.iter().map(|&(lit, weight)| lit.signed(weight > 0)).collect();
                let unit = sum.terms.first().map_or(0, |term| term.1.abs());
                (
                    sum.range().0,
                    self.circuit.sorted(&lits, lits.len()).into_iter().rev().map(|lit| (lit, unit)).collect(),
                )
            }
            _ => {
                let bits = self.bits_of(operand);
                let excess = bits.subtract(&mut self.circuit, &Bits::constant(bits.low));
                (bits.low, (0..excess.width() - 1).rev().map(|at| (excess.bit(at), 1 << at)).collect())
            }
        }
    }

    fn outermost_name(&mut self, lit: Lit) -> Lit {
        let name = self.circuit.variable(0);
        self.clauses.push(&[!name, lit]);
        self.clauses.push(&[name, !lit]);
        name
    }
}
