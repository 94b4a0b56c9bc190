//! Finds which way an objective pulls each of its parts.
//!
//! A part is pulled down if a lower value of it never makes the objective worse, nor changes whether that is defined.
//! Where that is in doubt, it is not pulled at all.

use super::copying::Workshop;
use crate::data::Operator;
use crate::logic::{Direction, Purpose, Sentence, Term};
use crate::source::deeper;

impl Workshop<'_> {
    /// Names the extremes in a part of an objective, and gives the sentences for them.
    pub fn name_pulled_extremes(&mut self, term: &mut Term, pull: Option<Direction>) -> Vec<Sentence> {
        let mut sentences = self.name_extreme(term, Purpose::NamingForObjective, pull);
        let pulls = self.pulls_on_children(term, pull);
        let (condition, weight) = match term {
            Term::Sum(scope) | Term::Extreme(_, scope) => (Some(&mut scope.body), scope.weight.as_mut()),
            Term::If(condition, _) | Term::Value(condition) => (Some(&mut **condition), None),
            _ => (None, None),
        };
        if let Some(condition) = condition {
            condition.walk_mut(&mut |_| {}, &mut |inner| {
                sentences.extend(self.name_extreme(inner, Purpose::NamingForObjective, None))
            });
        }
        if let Some(weight) = weight {
            sentences.extend(deeper(|| self.name_pulled_extremes(weight, pull)));
        }
        for (at, child) in term.children_mut().iter_mut().enumerate() {
            sentences.extend(deeper(|| self.name_pulled_extremes(child, pulls.get(at).copied().flatten())));
        }
        sentences
    }

    fn pulls_on_children(&self, term: &Term, pull: Option<Direction>) -> [Option<Direction>; 2] {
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
