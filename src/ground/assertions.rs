//! Grounds sentences straight to clauses, so that their top-level structure pays for no gates.
//!
//! Each function here adds clauses which say: a literal on the stack from `base` on is true, or the formula
//! has the value `positive`.

use super::comparisons::common_options;
use super::grounder::{Frame, Grounder};
use super::operand::Operand;
use crate::circuit::Lit;
use crate::data::Comparison;
use crate::logic::{Formula, Term};
use crate::source::{Fallible, deeper};

/// More literals than this are given a gate before they are repeated in many clauses.
const LONGEST_REPEATED: usize = 2;

/// Where a formula stands in its sentence.
#[derive(Clone, Copy)]
pub struct Place {
    pub base: usize,
    pub positive: bool,
    /// Whether only conjunctions, calls and second-order quantifiers lie above it.
    pub is_leading: bool,
}

impl<'a> Grounder<'a> {
    pub fn assert_sentence(&mut self, formula: &'a Formula, frame: &mut Frame) -> Fallible<()> {
        self.refuted_at = None;
        self.assert(formula, Place { base: self.stack.len(), positive: true, is_leading: true }, frame)
    }

    /// Adds the stack as a clause. `height` is how much of it was there before the formula in hand.
    #[inline]
    fn add_clause(&mut self, place: Place, height: usize) {
        self.clauses.push(&self.stack[place.base..]);
        if self.stack.len() == height {
            self.refuted_at = Some(height);
        }
    }

    pub fn assert(&mut self, formula: &'a Formula, place: Place, frame: &mut Frame) -> Fallible<()> {
        let stands_alone = self.stack.len() == place.base;
        match formula {
            // A false conjunct may be the guard that ends a recursion in the others.
            _ if self.refuted_at.is_some() => Ok(()),
            Formula::Junction(is_and, parts) if *is_and == place.positive => {
                parts.iter().try_for_each(|part| self.assert(part, place, frame))
            }
            Formula::Junction(_, parts) => {
                self.assert_clause(&parts.iter().collect::<smallvec::SmallVec<[&Formula; 8]>>(), place, frame)
            }
            Formula::FirstOrder(is_and, scope)
                if *is_and == place.positive && (!scope.site.is_cached || (stands_alone && place.is_leading)) =>
            {
                let place = Place { is_leading: false, ..place };
                deeper(|| {
                    self.each_instance(scope, *is_and, frame, |grounder, parts, frame| {
                        grounder.assert_clause(parts, place, frame).map(|()| grounder.refuted_at.is_none())
                    })
                })
            }
            Formula::Compare(sign, comparison, sides) if is_distinction(formula, place.positive) => {
                self.assert_distinct(*sign == place.positive, *comparison, sides, place, frame)
            }
            Formula::SecondOrder(is_universal, binder)
                if stands_alone && (place.is_leading || !binder.site.is_cached) =>
            {
                deeper(|| self.assert_second_order(*is_universal, binder, place, frame))
            }
            Formula::Call(sign, definition, args, span) if stands_alone => {
                let inner = Place { positive: *sign == place.positive, ..place };
                deeper(|| {
                    self.under_sign(*sign, |grounder| grounder.assert_call(*definition, args, *span, inner, frame))
                })
            }
            _ => {
                let length = self.stack.len();
                if self.gather(!place.positive, [formula], place.positive, frame)? {
                    self.add_clause(place, length);
                }
                self.stack.truncate(length);
                Ok(())
            }
        }
    }

    pub fn assert_lit(&mut self, lit: Lit, place: Place) {
        let length = self.stack.len();
        if lit != Lit::constant(place.positive) {
            self.stack.extend((!lit.is_constant()).then(|| lit.signed(place.positive)));
            self.add_clause(place, length);
            self.stack.truncate(length);
        }
    }

    /// Asserts one of `parts`. A part that is itself many clauses is spread over the others.
    #[inline]
    fn assert_clause(&mut self, parts: &[&'a Formula], place: Place, frame: &mut Frame) -> Fallible<()> {
        let length = self.stack.len();
        // Only the last part may be put off if it can hold a call: the others may guard its unfolding.
        let spreads = |at: &usize| match parts[*at] {
            Formula::Atom(..) | Formula::Iff(_) => false,
            Formula::Compare(..) => is_distinction(parts[*at], place.positive),
            Formula::Junction(_, inner)
                if inner
                    .iter()
                    .flat_map(|part| part.parts(!place.positive))
                    .all(|leaf| matches!(leaf, Formula::Atom(..))) =>
            {
                true
            }
            _ => *at + 1 == parts.len(),
        };
        let spread = (0..parts.len()).rfind(spreads);
        let others = parts.iter().enumerate().filter(|(at, _)| Some(*at) != spread).map(|(_, part)| *part);
        if self.gather(!place.positive, others, place.positive, frame)? {
            match spread {
                None => self.add_clause(place, length),
                Some(at)
                    if self.stack.len() - place.base <= LONGEST_REPEATED
                        || !is_many_clauses(parts[at], place.positive) =>
                {
                    self.assert(parts[at], place, frame)?
                }
                Some(at) => {
                    let (base, name) = (self.stack.len(), self.circuit.any(self.stack[place.base..].iter().copied()));
                    self.stack.push(name);
                    self.assert(parts[at], Place { base, ..place }, frame)?;
                }
            }
        }
        self.stack.truncate(length);
        self.refuted_at.take_if(|height| *height > length);
        Ok(())
    }

    /// `f(x) != g(y)` is a binary clause for each value that both can have.
    fn assert_distinct(
        &mut self,
        holds: bool,
        comparison: Comparison,
        sides: &'a [Term; 2],
        place: Place,
        frame: &mut Frame,
    ) -> Fallible<()> {
        match (self.term(&sides[0], frame)?, self.term(&sides[1], frame)?) {
            (Operand::Cases(left), Operand::Cases(right))
                if left.defined == Lit::TRUE && right.defined == Lit::TRUE =>
            {
                let length = self.stack.len();
                self.stack.extend([Lit::FALSE; 2]);
                common_options(&left.options, &right.options, |a, b| {
                    (self.stack[length], self.stack[length + 1]) = (!a, !b);
                    self.clauses.push(&self.stack[place.base..]);
                });
                self.stack.truncate(length);
            }
            (left, right) => {
                let lit = self.compare(comparison, &left, &right);
                self.assert_lit(lit, Place { positive: holds, ..place });
            }
        }
        Ok(())
    }
}

/// Whether giving the formula this value says that two function values differ.
fn is_distinction(formula: &Formula, positive: bool) -> bool {
    let Formula::Compare(sign, comparison, sides) = formula else { return false };
    let differs = *comparison == if *sign == positive { Comparison::Unequal } else { Comparison::Equal };
    differs && sides.iter().all(|side| matches!(side, Term::Apply(..)))
}

fn is_many_clauses(formula: &Formula, positive: bool) -> bool {
    matches!(formula, Formula::Junction(is_and, _) | Formula::FirstOrder(is_and, _) if *is_and == positive)
        || is_distinction(formula, positive)
}
