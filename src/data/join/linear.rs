//! Solves linear comparisons for one of their variables.

use crate::data::{Comparison, Expr, Miss, Operator, Slot, Universe, Value};

/// `factor * x + constant + terms` is at most zero, or is zero.
#[derive(Clone, Debug, Default)]
pub struct Bound {
    factor: i128,
    constant: i128,
    terms: Vec<(i128, Expr)>,
    pub is_equation: bool,
}

/// Keeps every sum of products within `i128`.
const LARGEST_FACTOR: i128 = 1 << 40;

impl Bound {
    pub fn isolate(slot: Slot, comparison: Comparison, left: &Expr, right: &Expr) -> Option<Bound> {
        let constant = i128::from(comparison == Comparison::Less);
        let mut bound = Bound { constant, is_equation: comparison == Comparison::Equal, ..Bound::default() };
        bound.gather(slot, 1, left)?;
        bound.gather(slot, -1, right)?;
        (comparison != Comparison::Unequal && bound.factor != 0).then_some(bound)
    }

    fn gather(&mut self, slot: Slot, factor: i128, expr: &Expr) -> Option<()> {
        let small = |expr: &Expr| expr.as_small_constant().map(i128::from);
        match expr {
            _ if factor.abs() > LARGEST_FACTOR => return None,
            Expr::Slot(other) if *other == slot => self.factor += factor,
            _ if !expr.any(&|part| matches!(part, Expr::Slot(other) if *other == slot)) => match small(expr) {
                Some(constant) => self.constant += factor * constant,
                None => self.terms.push((factor, expr.clone())),
            },
            Expr::Binary(operator @ (Operator::Add | Operator::Subtract), sides) => {
                self.gather(slot, factor, &sides[0])?;
                self.gather(slot, if *operator == Operator::Add { factor } else { -factor }, &sides[1])?;
            }
            Expr::Binary(Operator::Multiply, sides) => match small(&sides[0]) {
                Some(constant) => self.gather(slot, factor * constant, &sides[1])?,
                None => self.gather(slot, factor * small(&sides[1])?, &sides[0])?,
            },
            _ => return None,
        }
        Some(())
    }

    pub fn has_unit_factor(&self) -> bool {
        self.factor.abs() == 1
    }

    pub fn is_upper(&self) -> bool {
        self.factor > 0
    }

    /// Moves `low` and `high` inward to the least and the greatest solution.
    #[inline]
    pub fn narrow(&self, low: &mut i128, high: &mut i128, frame: &[Value], universe: &Universe) -> Result<(), Miss> {
        let mut rest = self.constant;
        for (factor, expr) in &self.terms {
            rest += factor * i128::from(expr.integer(frame, universe)?);
        }
        let (target, factor) = if self.is_upper() { (-rest, self.factor) } else { (rest, -self.factor) };
        let (below, above) =
            if factor == 1 { (target, target) } else { (target.div_euclid(factor), -(-target).div_euclid(factor)) };
        if self.is_equation || self.is_upper() {
            *high = below.min(*high);
        }
        if self.is_equation || !self.is_upper() {
            *low = above.max(*low);
        }
        Ok(())
    }
}
