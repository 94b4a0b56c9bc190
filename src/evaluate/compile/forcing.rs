//! Sets the cells of a quantified function that an equation leaves no choice, as in `forall q : q = p | next(q) = heap(q)`.
//!
//! It follows only parts that must have the wanted value for the body to win. So any other result there would lose.

use std::ops::ControlFlow;

use super::terms::{Operand, known_row};
use super::{Binding, Draft, Frame, Made, Snag};
use crate::circuit::Lit;
use crate::connectives::Quantifier;
use crate::data::{Comparison, each_tuple, product};
use crate::evaluate::rules::WIDEST_POSITION;
use crate::logic::{Formula, SymbolRef, Term};
use crate::source::deeper;

impl Draft<'_, '_, '_> {
    /// For the innermost open symbol. What cannot be evaluated yet forces nothing.
    pub(super) fn force(&mut self, formula: &Formula, wanted: bool, frame: &mut Frame) -> Made<()> {
        self.pulse.tick(3)?;
        match deeper(|| self.force_within(formula, wanted, frame)) {
            Err(Snag::Needs { .. }) => Ok(()),
            outcome => outcome,
        }
    }

    fn force_within(&mut self, formula: &Formula, wanted: bool, frame: &mut Frame) -> Made<()> {
        let theory = &self.context.rules.theory;
        match formula {
            Formula::Junction(connective, parts) if connective.neutral() == wanted => {
                parts.iter().try_for_each(|part| self.force(part, wanted, frame))
            }
            Formula::Junction(_, parts) if !theory.may_unfold_endlessly(formula) => {
                let mut open = Vec::new();
                for part in parts {
                    match self.formula(part, frame) {
                        Ok(wire) if wire == Lit::constant(!wanted) => {}
                        Ok(_) | Err(Snag::Needs { .. }) => open.push(part),
                        Err(snag) => return Err(snag),
                    }
                }
                if let [only] = *open { self.force(only, wanted, frame) } else { Ok(()) }
            }
            Formula::FirstOrder(quantifier, scope)
                if *quantifier != Quantifier::winner(wanted) && product(&scope.sort()) <= WIDEST_POSITION as u64 =>
            {
                let snag = each_tuple(&scope.sort(), self.context.universe, |row| {
                    for (var, &value) in scope.vars.iter().zip(row) {
                        frame[var.slot] = Binding::Element(value);
                    }
                    self.force(&scope.body, wanted, frame).map_or_else(ControlFlow::Break, ControlFlow::Continue)
                });
                snag.map_or(Ok(()), Err)
            }
            Formula::Compare { sign, comparison, sides }
                if *comparison
                    == if sign.is_positive() == wanted { Comparison::Equal } else { Comparison::Unequal } =>
            {
                self.force_equal(&sides[0], &sides[1], frame)?;
                self.force_equal(&sides[1], &sides[0], frame)
            }
            _ => Ok(()),
        }
    }

    fn force_equal(&mut self, cell: &Term, other: &Term, frame: &mut Frame) -> Made<()> {
        if let Term::Apply(SymbolRef::Local(slot), args) = cell
            && frame[*slot] == Binding::Open(self.open_symbols.len() - 1)
            && let Some(row) = known_row(&self.terms(args, frame)?)
            && let Operand::Known(value) = self.term(other, frame)?
        {
            self.set_cell(&row, value);
        }
        Ok(())
    }
}
