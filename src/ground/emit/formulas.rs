//! Grounds a formula to one literal.

use super::{Emitter, Progress};
use crate::circuit::Lit;
use crate::connectives::{Connective, Quantifier, Sign};
use crate::ground::setting::Frame;
use crate::logic::{Formula, Scope};
use crate::source::{Fallible, deeper};

impl<'a> Emitter<'a> {
    #[inline]
    pub(super) fn formula(&mut self, formula: &'a Formula, frame: &mut Frame) -> Fallible<Lit> {
        match formula {
            Formula::Atom { sign, symbol, args, .. } => {
                Ok(self.atom(self.store.resolve(*symbol, frame), args, frame)?.under(*sign))
            }
            Formula::Compare { sign, comparison, sides } => {
                Ok(self.comparison(*comparison, sides, frame)?.under(*sign))
            }
            _ => deeper(|| self.compound(formula, frame)),
        }
    }

    fn compound(&mut self, formula: &'a Formula, frame: &mut Frame) -> Fallible<Lit> {
        match formula {
            Formula::Call(sign, call) => Ok(self.call(call, frame)?.under(*sign)),
            Formula::Junction(connective, parts) => self.junction(*connective, parts, frame),
            Formula::Iff(sides) => {
                let (left, right) = (self.formula(&sides[0], frame)?, self.formula(&sides[1], frame)?);
                Ok(self.matrix.circuit.iff(left, right))
            }
            Formula::FirstOrder(quantifier, scope) => self.at_site(&scope.site, frame, |emitter, frame| {
                let gather = |emitter: &mut Self| emitter.gather_instances(*quantifier, scope, Sign::Positive, frame);
                emitter.gate(quantifier.connective(), gather)
            }),
            Formula::SecondOrder(quantifier, binder) => {
                self.at_site(&binder.site, frame, |emitter, frame| emitter.second_order(*quantifier, binder, frame))
            }
            Formula::Atom { .. } | Formula::Compare { .. } => self.formula(formula, frame),
        }
    }

    /// Stops at the first part that decides it, which is what ends a guarded recursion.
    pub(super) fn junction(
        &mut self,
        connective: Connective,
        parts: impl IntoIterator<Item = &'a Formula>,
        frame: &mut Frame,
    ) -> Fallible<Lit> {
        self.gate(connective, |emitter| emitter.gather(connective, parts, Sign::Positive, frame))
    }

    #[inline]
    fn gate(&mut self, connective: Connective, gather: impl FnOnce(&mut Self) -> Fallible<Progress>) -> Fallible<Lit> {
        let base = self.stack.len();
        let progress = gather(self)?;
        let (circuit, inputs) = (&mut self.matrix.circuit, &mut self.stack[base..]);
        let size = circuit.size();
        let lit = match (progress, connective) {
            (Progress::Decided, _) => Lit::constant(!connective.neutral()),
            (Progress::Open, Connective::And) => circuit.and_of(inputs),
            (Progress::Open, Connective::Or) => circuit.or_of(inputs),
        };
        self.unshared_size += (circuit.size() - size) as u64;
        self.stack.truncate(base);
        Ok(lit)
    }

    /// Pushes one input of a junction under `sign`, unless it is constant.
    #[inline]
    fn push_input(&mut self, connective: Connective, lit: Lit, sign: Sign) -> Progress {
        if !lit.is_constant() {
            self.stack.push(lit.under(sign));
        }
        if lit == Lit::constant(!connective.neutral()) { Progress::Decided } else { Progress::Open }
    }

    /// Pushes the inputs of a junction, each under `sign`, until one of them decides it.
    #[inline]
    pub(super) fn gather(
        &mut self,
        connective: Connective,
        parts: impl IntoIterator<Item = &'a Formula>,
        sign: Sign,
        frame: &mut Frame,
    ) -> Fallible<Progress> {
        for part in parts {
            let progress = match part {
                Formula::FirstOrder(quantifier, scope)
                    if quantifier.connective() == connective && !scope.site.is_cached =>
                {
                    deeper(|| self.gather_instances(*quantifier, scope, sign, frame))?
                }
                _ => {
                    let lit = self.formula(part, frame)?;
                    self.push_input(connective, lit, sign)
                }
            };
            if progress == Progress::Decided {
                return Ok(progress);
            }
        }
        Ok(Progress::Open)
    }

    fn gather_instances(
        &mut self,
        quantifier: Quantifier,
        scope: &'a Scope,
        sign: Sign,
        frame: &mut Frame,
    ) -> Fallible<Progress> {
        let connective = quantifier.connective();
        self.each_instance(quantifier, scope, frame, |emitter, parts, frame| match parts {
            [only] => emitter.gather(connective, only.parts(connective), sign, frame),
            _ => {
                let lit = emitter.junction(connective.dual(), parts.iter().copied(), frame)?;
                Ok(emitter.push_input(connective, lit, sign))
            }
        })
    }
}
