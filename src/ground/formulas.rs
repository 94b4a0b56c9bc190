//! Grounds a formula to one literal.

use super::grounder::{Frame, Grounder};
use crate::circuit::Lit;
use crate::logic::Formula;
use crate::source::{Fallible, deeper};

impl<'a> Grounder<'a> {
    #[inline]
    pub fn formula(&mut self, formula: &'a Formula, frame: &mut Frame) -> Fallible<Lit> {
        match formula {
            Formula::Atom(sign, symbol, args) => {
                Ok(self.atom(self.resolve(*symbol, frame), args, frame)?.signed(*sign))
            }
            Formula::Compare(sign, comparison, sides) => Ok(self.comparison(*comparison, sides, frame)?.signed(*sign)),
            _ => deeper(|| self.compound(formula, frame)),
        }
    }

    fn compound(&mut self, formula: &'a Formula, frame: &mut Frame) -> Fallible<Lit> {
        match formula {
            Formula::Call(sign, definition, args, span) => {
                Ok(self.under_sign(*sign, |grounder| grounder.call(*definition, args, *span, frame))?.signed(*sign))
            }
            Formula::Junction(is_and, parts) => self.junction(*is_and, parts, frame),
            Formula::Iff(sides) => {
                let (left, right) = (self.formula(&sides[0], frame)?, self.formula(&sides[1], frame)?);
                Ok(self.circuit.iff(left, right))
            }
            Formula::FirstOrder(is_and, scope) => self.at_site(
                &scope.site,
                |grounder| &mut grounder.sites[scope.site.id],
                frame,
                |grounder, frame| {
                    grounder.gate(*is_and, |grounder| grounder.gather_instances(*is_and, scope, true, frame))
                },
            ),
            Formula::SecondOrder(is_universal, binder) => self.at_site(
                &binder.site,
                |grounder| &mut grounder.sites[binder.site.id],
                frame,
                |grounder, frame| grounder.second_order(*is_universal, binder, None, frame),
            ),
            Formula::Atom(..) | Formula::Compare(..) => self.formula(formula, frame),
        }
    }

    /// Runs `work` on a formula that is about to be given this sign.
    #[inline]
    pub fn under_sign<T>(&mut self, positive: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        self.is_negated ^= !positive;
        let result = work(self);
        self.is_negated ^= !positive;
        result
    }

    /// Stops at the first part that decides it, which is what ends a guarded recursion.
    pub fn junction(
        &mut self,
        is_and: bool,
        parts: impl IntoIterator<Item = &'a Formula>,
        frame: &mut Frame,
    ) -> Fallible<Lit> {
        self.gate(is_and, |grounder| grounder.gather(is_and, parts, true, frame))
    }

    #[inline]
    fn gate(&mut self, is_and: bool, gather: impl FnOnce(&mut Self) -> Fallible<bool>) -> Fallible<Lit> {
        let base = self.stack.len();
        let lit = match gather(self)? {
            false => Lit::constant(!is_and),
            true if is_and => self.circuit.and_of(&mut self.stack[base..]),
            true => self.circuit.or_of(&mut self.stack[base..]),
        };
        self.stack.truncate(base);
        Ok(lit)
    }

    /// Pushes the inputs of a junction, each with the sign `positive`. Returns false once one of them decides it.
    #[inline]
    pub fn gather(
        &mut self,
        is_and: bool,
        parts: impl IntoIterator<Item = &'a Formula>,
        positive: bool,
        frame: &mut Frame,
    ) -> Fallible<bool> {
        for part in parts {
            let is_open = match part {
                Formula::FirstOrder(kind, scope) if *kind == is_and && !scope.site.is_cached => {
                    deeper(|| self.gather_instances(is_and, scope, positive, frame))?
                }
                _ => {
                    let lit = self.formula(part, frame)?;
                    if !lit.is_constant() {
                        self.stack.push(lit.signed(positive));
                    }
                    lit != Lit::constant(!is_and)
                }
            };
            if !is_open {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn gather_instances(
        &mut self,
        is_and: bool,
        scope: &'a crate::logic::Scope,
        positive: bool,
        frame: &mut Frame,
    ) -> Fallible<bool> {
        let mut is_open = true;
        self.each_instance(scope, is_and, frame, |grounder, parts, frame| {
            is_open = match parts {
                [only] => grounder.gather(is_and, only.parts(is_and), positive, frame)?,
                _ => {
                    let lit = grounder.junction(!is_and, parts.iter().copied(), frame)?;
                    if !lit.is_constant() {
                        grounder.stack.push(lit.signed(positive));
                    }
                    lit != Lit::constant(!is_and)
                }
            };
            Ok(is_open)
        })?;
        Ok(is_open)
    }
}
