//! Grounds terms, atoms and comparisons.

use super::{Emitter, Progress};
use crate::circuit::Lit;
use crate::connectives::{Connective, Quantifier};
use crate::data::{Comparison, Operator, Tuple, Value};
use crate::ground::encode::{Operand, Operands, Side, WeightedSum};
use crate::ground::setting::Frame;
use crate::ground::store::{Contents, InstanceId};
use crate::logic::{Scope, Term};
use crate::source::{Fallible, deeper};

/// Puts the values of `terms` in `row` if each is a variable or an element. This is the common case.
#[inline]
pub(super) fn plain_arguments(terms: &[Term], frame: &Frame, row: &mut Tuple) -> bool {
    for term in terms {
        match term {
            Term::Var(slot, _) => row.push(frame[*slot]),
            Term::Const(value) => row.push(*value),
            _ => return false,
        }
    }
    true
}

impl<'a> Emitter<'a> {
    pub(super) fn term(&mut self, term: &'a Term, frame: &mut Frame) -> Fallible<Operand> {
        match term {
            Term::Const(value) => Ok(Operand::Known(*value)),
            Term::Var(slot, _) => Ok(Operand::Known(frame[*slot])),
            Term::Apply(symbol, args) => {
                let (id, mut row) = (self.store.resolve(*symbol, frame), Tuple::new());
                if plain_arguments(args, frame, &mut row) {
                    return self.cell_at(id, &row);
                }
                let args = self.terms(args, frame)?;
                self.cell_over(id, &args)
            }
            Term::Binary(operator, sides, span) => {
                let (left, right) = (self.term(&sides[0], frame)?, self.term(&sides[1], frame)?);
                Ok(self.matrix.encoder().arithmetic(*operator, &left, &right, *span))
            }
            Term::Abs(..) => {
                let side = self.side(term, frame)?;
                Ok(self.matrix.encoder().whole(side))
            }
            Term::Rank(domain, inner) => {
                let inner = self.term(inner, frame)?;
                self.matrix.encoder().rank(&inner, domain)
            }
            Term::Sum(scope) => self.at_site(&scope.site, frame, |emitter, frame| emitter.sum(scope, frame)),
            Term::Extreme(extreme, scope) => {
                self.at_site(&scope.site, frame, |emitter, frame| emitter.extreme(*extreme, scope, frame))
            }
            Term::If(condition, branches) => deeper(|| self.conditional(condition, branches, frame)),
            Term::Within(domain, inner) => match self.term(inner, frame)? {
                overflow @ Operand::Overflow(_) => Ok(overflow),
                inner => self.matrix.encoder().restricted(&inner, domain),
            },
            Term::Value(call) => deeper(|| self.value_of(call, frame)),
        }
    }

    fn terms(&mut self, terms: &'a [Term], frame: &mut Frame) -> Fallible<Operands> {
        terms.iter().map(|term| self.term(term, frame)).collect()
    }

    #[inline]
    pub(super) fn atom(&mut self, id: InstanceId, args: &'a [Term], frame: &mut Frame) -> Fallible<Lit> {
        let mut row = Tuple::new();
        if plain_arguments(args, frame, &mut row) {
            return self.atom_at(id, &row);
        }
        let args = self.terms(args, frame)?;
        self.atom_over(id, &args)
    }

    #[inline]
    pub(super) fn atom_at(&mut self, id: InstanceId, row: &[Value]) -> Fallible<Lit> {
        let lit = match self.store.atom(id, row, &mut self.matrix.circuit) {
            Some(lit) => lit,
            None => match self.store[id].contents {
                Contents::Sliced(_) => self.atom_beyond_slices(id, row)?,
                Contents::Unlisted { .. } => return self.unlisted_atom(id, row),
                _ => return self.derived_atom(id, row),
            },
        };
        if let Some(facts) = &mut self.facts {
            facts.note_atom(&self.store[id], row, lit, self.setting.universe);
        }
        Ok(lit)
    }

    #[inline]
    pub(super) fn cell_at(&mut self, id: InstanceId, row: &[Value]) -> Fallible<Operand> {
        let value = self.store.cell(id, row, &mut self.matrix)?;
        if let Some(facts) = &mut self.facts {
            facts.note_cell(&self.store[id], row, &value, self.setting.universe);
        }
        Ok(value)
    }

    pub(super) fn comparison(
        &mut self,
        comparison: Comparison,
        sides: &'a [Term; 2],
        frame: &mut Frame,
    ) -> Fallible<Lit> {
        let (left, right) = (self.side(&sides[0], frame)?, self.side(&sides[1], frame)?);
        Ok(self.compare(comparison, left, right))
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: Side, right: Side) -> Lit {
        match (left, right) {
            (Side::Whole(Operand::Overflow(span)), _) | (_, Side::Whole(Operand::Overflow(span))) => {
                self.matrix.overflow(span)
            }
            (left, right) => self.matrix.encoder().compare_sides(comparison, left, right),
        }
    }

    pub(super) fn side(&mut self, term: &'a Term, frame: &mut Frame) -> Fallible<Side> {
        match term {
            Term::Abs(inner, span) => {
                let inner = self.side(inner, frame)?;
                Ok(self.matrix.encoder().absolute_side(inner, *span))
            }
            Term::Binary(operator @ (Operator::Add | Operator::Subtract), parts, span) => {
                let parts = [self.term(&parts[0], frame)?, self.term(&parts[1], frame)?];
                Ok(self.matrix.encoder().pair(*operator, parts, *span))
            }
            _ => self.term(term, frame).map(Side::Whole),
        }
    }

    fn sum(&mut self, scope: &'a Scope, frame: &mut Frame) -> Fallible<Operand> {
        if scope.weight.is_none()
            && let Some(count) = self.count_by_join(scope, frame)?
        {
            let known = |count: i64| Operand::Known(self.setting.universe.integer(count));
            return Ok(i64::try_from(count).map_or(Operand::Overflow(scope.site.span), known));
        }
        let (mut sum, mut overflow) = (WeightedSum::default(), None);
        let _ = self.each_instance(Quantifier::Exists, scope, frame, |emitter, parts, frame| {
            let counts = emitter.junction(Connective::And, parts.iter().copied(), frame)?;
            match &scope.weight {
                Some(weight) if counts != Lit::FALSE => match emitter.term(weight, frame)? {
                    Operand::Overflow(span) => overflow = Some(span),
                    weight => emitter.matrix.encoder().add_weight(&mut sum, counts, &weight),
                },
                _ => sum.add(counts, 1),
            }
            Ok(if overflow.is_some() { Progress::Decided } else { Progress::Open })
        })?;
        Ok(match overflow {
            Some(span) => Operand::Overflow(span),
            None => self.matrix.encoder().sum(sum, Lit::TRUE, scope.site.span),
        })
    }
}
