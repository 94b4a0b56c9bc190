//! Grounds sentences straight to clauses, so that their top-level structure pays for no gates.
//!
//! Each function here adds clauses which say: a literal of the prefix is true, or the formula has its value. The
//! prefix is the stack from `base` on.
//!
//! They return [`Progress::Decided`] once the prefix itself has become a clause. Every further clause with that
//! prefix would be subsumed by it, so the remaining conjuncts are skipped. That is sound, and it is also needed: a
//! false conjunct may be the guard that ends a recursion in the others.

use std::ops::Range;

use smallvec::SmallVec;

use super::terms::plain_arguments;
use super::{Emitter, Progress};
use crate::circuit::{Lit, Var};
use crate::connectives::{Connective, Quantifier, Sign};
use crate::data::{Comparison, Tuple};
use crate::ground::encode::{Operand, Side, common_options};
use crate::ground::setting::Frame;
use crate::logic::{Formula, Instances, Term};
use crate::source::{Fallible, deeper};

/// Where a formula stands in its sentence.
#[derive(Clone, Copy)]
pub struct Place {
    base: usize,
    /// The value that it must have.
    pub value: Sign,
    /// Whether only conjunctions, calls and second-order quantifiers lie above it.
    pub is_leading: bool,
}

impl Place {
    pub fn leading_if(self, condition: bool) -> Place {
        Place { is_leading: self.is_leading && condition, ..self }
    }

    /// The place of what stands under `sign` here.
    pub fn under(self, sign: Sign) -> Place {
        Place { value: sign.under(self.value), ..self }
    }
}

impl<'a> Emitter<'a> {
    pub(super) fn assert_sentence(&mut self, formula: &'a Formula, frame: &mut Frame) -> Fallible<()> {
        self.assert(formula, Place { base: self.stack.len(), value: Sign::Positive, is_leading: true }, frame).map(drop)
    }

    /// Adds the stack as a clause, and cuts it back to the prefix, which ends at `height`.
    #[inline]
    fn add_clause(&mut self, place: Place, height: usize) -> Progress {
        self.matrix.clauses.push(&self.stack[place.base..]);
        let progress = if self.stack.len() == height { Progress::Decided } else { Progress::Open };
        self.stack.truncate(height);
        progress
    }

    pub(super) fn assert(&mut self, formula: &'a Formula, place: Place, frame: &mut Frame) -> Fallible<Progress> {
        let stands_alone = self.stack.len() == place.base;
        match formula {
            Formula::Junction(connective, parts) if connective.under(place.value) == Connective::And => {
                for part in parts {
                    if self.assert(part, place, frame)? == Progress::Decided {
                        return Ok(Progress::Decided);
                    }
                }
                Ok(Progress::Open)
            }
            Formula::Junction(_, parts) => {
                self.assert_clause(&parts.iter().collect::<SmallVec<[&Formula; 8]>>(), place, frame)
            }
            Formula::FirstOrder(quantifier, scope)
                if quantifier.under(place.value) == Quantifier::Forall
                    && (!scope.site.is_cached || (stands_alone && place.is_leading)) =>
            {
                let place = Place { is_leading: false, ..place };
                deeper(|| {
                    self.each_instance(*quantifier, scope, frame, |emitter, parts, frame| {
                        emitter.assert_clause(parts, place, frame)
                    })
                })
            }
            Formula::Compare { sign, comparison, sides }
                if is_distinction(formula, place.value)
                    || (self.may_be_injection(place) && is_computed_distinction(formula, place.value)) =>
            {
                self.assert_distinct(*comparison, sides, place.under(*sign), frame)
            }
            Formula::SecondOrder(quantifier, binder)
                if stands_alone
                    && binder.instances == Instances::Together
                    && (place.is_leading || !binder.site.is_cached) =>
            {
                deeper(|| self.assert_second_order(*quantifier, binder, place, frame))
            }
            Formula::Call(sign, call) if stands_alone => deeper(|| self.assert_call(call, place.under(*sign), frame)),
            _ if stands_alone && self.is_leading_game(formula, place) => {
                self.note_lead(formula, place, frame)?;
                self.assert_flat([formula], place, frame)
            }
            _ => self.assert_flat([formula], place, frame),
        }
    }

    /// Asserts one of `parts` in a single clause.
    #[inline]
    fn assert_flat(
        &mut self,
        parts: impl IntoIterator<Item = &'a Formula>,
        place: Place,
        frame: &mut Frame,
    ) -> Fallible<Progress> {
        let height = self.stack.len();
        if self.gather(Connective::Or.under(place.value), parts, place.value, frame)? == Progress::Open {
            return Ok(self.add_clause(place, height));
        }
        self.stack.truncate(height);
        Ok(Progress::Open)
    }

    pub(super) fn assert_lit(&mut self, lit: Lit, place: Place) -> Progress {
        let (lit, height) = (lit.under(place.value), self.stack.len());
        if lit == Lit::TRUE {
            return Progress::Open;
        }
        if lit != Lit::FALSE {
            self.stack.push(lit);
        }
        self.add_clause(place, height)
    }

    /// Asserts one of `parts`. A part that is itself many clauses is spread over the others.
    #[inline]
    fn assert_clause(&mut self, parts: &[&'a Formula], place: Place, frame: &mut Frame) -> Fallible<Progress> {
        if let [only] = parts
            && self.may_be_injection(place)
            && is_computed_distinction(only, place.value)
        {
            return self.assert(only, place, frame);
        }
        let game = parts.len().checked_sub(1).filter(|&last| self.is_leading_game(parts[last], place));
        let Some(at) = game.or_else(|| part_to_spread(parts, place.value)) else {
            return self.assert_flat(parts.iter().copied(), place, frame);
        };
        let (height, mut progress) = (self.stack.len(), Progress::Open);
        let others = parts[..at].iter().chain(&parts[at + 1..]).copied();
        if self.gather(Connective::Or.under(place.value), others, place.value, frame)? == Progress::Open {
            let mut place = place;
            let is_long = self.stack.len() - place.base > self.setting.tuning.longest_repeated_clause;
            if is_long && is_many_clauses(parts[at], place.value) {
                let name = self.matrix.circuit.any(self.stack[place.base..].iter().copied());
                place.base = self.stack.len();
                self.stack.push(name);
            }
            // A longer prefix that has become a clause says nothing about the caller's.
            if self.assert(parts[at], place, frame)? == Progress::Decided && self.stack.len() == height {
                progress = Progress::Decided;
            }
        }
        self.stack.truncate(height);
        Ok(progress)
    }

    /// The variables of both sides, if they are cells whose variables stand for the same values in the same order.
    #[inline]
    fn like_cells(&mut self, sides: &[Term; 2], frame: &Frame) -> Fallible<Option<[Range<Var>; 2]>> {
        let [Term::Apply(left, left_args), Term::Apply(right, right_args)] = sides else { return Ok(None) };
        let ids = [left, right].map(|symbol| self.store.resolve(*symbol, frame));
        let (mut left_row, mut right_row) = (Tuple::new(), Tuple::new());
        if !self.store.have_like_cells(ids)
            || !plain_arguments(left_args, frame, &mut left_row)
            || !plain_arguments(right_args, frame, &mut right_row)
        {
            return Ok(None);
        }
        let left = self.store.cell_variables(ids[0], &left_row, &mut self.matrix)?;
        let right = self.store.cell_variables(ids[1], &right_row, &mut self.matrix)?;
        Ok(left.zip(right).map(<[_; 2]>::from))
    }

    /// `f(x) != g(y)` is a binary clause for each value that both can have.
    fn assert_distinct(
        &mut self,
        comparison: Comparison,
        sides: &'a [Term; 2],
        place: Place,
        frame: &mut Frame,
    ) -> Fallible<Progress> {
        let may_be_injection = self.may_be_injection(place);
        if !may_be_injection && let Some([left, right]) = self.like_cells(sides, frame)? {
            for (a, b) in left.zip(right) {
                self.assert_not_both(Lit::positive(a), Lit::positive(b), place);
            }
            return Ok(Progress::Open);
        }
        let (left, right) = (self.side(&sides[0], frame)?, self.side(&sides[1], frame)?);
        if [&left, &right].iter().any(|side| matches!(side, Side::Whole(Operand::Known(_)))) {
            let lit = self.compare(comparison, left, right);
            return Ok(self.assert_lit(lit, place));
        }
        let mut encoder = self.matrix.encoder();
        match (encoder.by_values(left), encoder.by_values(right)) {
            (Operand::Cases(left), Operand::Cases(right))
                if left.defined == Lit::TRUE && right.defined == Lit::TRUE =>
            {
                if may_be_injection {
                    self.distinctions.add(&left, &right);
                } else {
                    common_options(&left.options, &right.options, |a, b| self.assert_not_both(a, b, place));
                }
                Ok(Progress::Open)
            }
            (left, right) => {
                let lit = self.compare(comparison, Side::Whole(left), Side::Whole(right));
                Ok(self.assert_lit(lit, place))
            }
        }
    }

    /// Whether terms that differ at this place differ in every model, so that the pairs can be looked at together.
    #[inline]
    fn may_be_injection(&self, place: Place) -> bool {
        !self.setting.options.plain && self.stack.len() == place.base
    }

    #[inline]
    fn assert_not_both(&mut self, a: Lit, b: Lit, place: Place) {
        let height = self.stack.len();
        self.stack.extend([!a, !b]);
        self.matrix.clauses.push(&self.stack[place.base..]);
        self.stack.truncate(height);
    }
}

/// The last part that may be ground after the others. One that can hold a call must not be put off past any other
/// part, nor any other past it, since they may guard its unfolding.
#[inline]
fn part_to_spread(parts: &[&Formula], value: Sign) -> Option<usize> {
    let is_atom = |leaf: &Formula| matches!(leaf, Formula::Atom { .. });
    (0..parts.len()).rfind(|&at| match parts[at] {
        Formula::Atom { .. } | Formula::Iff(_) => false,
        Formula::Compare { .. } => is_distinction(parts[at], value),
        Formula::Junction(_, inner)
            if inner.iter().flat_map(|part| part.parts(Connective::Or.under(value))).all(is_atom) =>
        {
            true
        }
        _ => at + 1 == parts.len(),
    })
}

/// Whether giving the formula this value says that two function values differ.
fn is_distinction(formula: &Formula, value: Sign) -> bool {
    differing_sides(formula, value).is_some_and(|sides| sides.iter().all(|side| matches!(side, Term::Apply(..))))
}

/// The same for any arithmetic on function values, as in `f(x) + x != f(y) + y`.
fn is_computed_distinction(formula: &Formula, value: Sign) -> bool {
    fn reads_function(term: &Term) -> bool {
        match term {
            Term::Binary(_, parts, _) => parts.iter().any(reads_function),
            Term::Abs(inner, _) => reads_function(inner),
            _ => matches!(term, Term::Apply(..)),
        }
    }
    differing_sides(formula, value).is_some_and(|sides| sides.iter().all(reads_function))
}

fn differing_sides(formula: &Formula, value: Sign) -> Option<&[Term; 2]> {
    let Formula::Compare { sign, comparison, sides } = formula else { return None };
    (*comparison == if *sign == value { Comparison::Unequal } else { Comparison::Equal }).then_some(sides)
}

fn is_many_clauses(formula: &Formula, value: Sign) -> bool {
    match formula {
        Formula::Junction(connective, _) => connective.under(value) == Connective::And,
        Formula::FirstOrder(quantifier, _) => quantifier.under(value) == Quantifier::Forall,
        _ => is_distinction(formula, value),
    }
}
