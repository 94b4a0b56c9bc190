//! Finds which way an objective pulls each of its parts.
//!
//! A part is pulled down if a lower value of it never makes the objective worse, nor changes whether that is defined.
//! Where that is in doubt, it is not pulled at all.

use super::copying::Workshop;
use crate::data::Operator;
use crate::logic::{Direction, Term};

impl Workshop<'_> {
    pub fn pulls_on_children(&self, term: &Term, pull: Option<Direction>) -> [Option<Direction>; 2] {
        let Some(along) = pull else { return [None; 2] };
        let beside = |factor: &Term| match self.range(factor) {
            (low, _) if low >= 0 => Some(along),
            (_, high) if high <= 0 => Some(along.opposite()),
            _ => None,
        };
        match term {
            Term::If(..) | Term::Binary(Operator::Add | Operator::Min | Operator::Max, ..) => [pull; 2],
            Term::Binary(Operator::Subtract, ..) => [pull, Some(along.opposite())],
            Term::Binary(Operator::Multiply, sides, _) => [beside(&sides[1]), beside(&sides[0])],
            Term::Binary(Operator::Divide, sides, _) => [beside(&sides[1]), None],
            _ => [None; 2],
        }
    }
}
