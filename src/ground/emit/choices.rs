//! Grounds the terms that take the value of one of several others: `if`, `min`, `max` and calls.

use super::calls::Arguments;
use super::memo::Subject;
use super::unfolding::GroundCall;
use super::{Emitter, Progress};
use crate::circuit::{Lit, Provided};
use crate::connectives::{Connective, Quantifier};
use crate::data::{Tuple, product};
use crate::ground::encode::Operand;
use crate::ground::setting::Frame;
use crate::logic::{Extreme, Formula, Scope, Term};
use crate::source::Fallible;
use crate::technique::Technique;

impl<'a> Emitter<'a> {
    /// A branch that the data rules out is not ground, which is what ends a recursion.
    pub(super) fn conditional(
        &mut self,
        condition: &'a Formula,
        branches: &'a [Term; 2],
        frame: &mut Frame,
    ) -> Fallible<Operand> {
        let (mut holds, mut results) = (self.formula(condition, frame)?, Vec::new());
        if !self.setting.options.plain {
            holds = self.matrix.circuit.factored(holds);
        }
        for (branch, when) in branches.iter().zip([holds, !holds]).filter(|(_, when)| *when != Lit::FALSE) {
            results.push(Provided { value: self.term(branch, frame)?, when });
        }
        self.matrix.encoder().one_of(results, Some(Lit::TRUE))
    }

    pub(super) fn extreme(&mut self, extreme: Extreme, scope: &'a Scope, frame: &mut Frame) -> Fallible<Operand> {
        if extreme.is_threshold {
            // Most of its instances may be false, and so never add to the size.
            self.matrix.expect_size(product(&scope.sort())).map_err(|fault| fault.or_at(scope.site.span))?;
        }
        let (weight, mut members) = (scope.weight.as_ref().expect("an extreme has a term"), Vec::new());
        let _ = self.each_instance(Quantifier::Exists, scope, frame, |emitter, parts, frame| {
            let when = emitter.junction(Connective::And, parts.iter().copied(), frame)?;
            if when != Lit::FALSE {
                members.push(Provided { value: emitter.term(weight, frame)?, when });
                emitter.matrix.expect_size(members.len() as u64)?;
            }
            Ok(Progress::Open)
        })?;
        self.matrix.encoder().extreme(extreme.direction, members)
    }

    /// The term that a definition names, with one case for each combination of the values of its arguments.
    pub(super) fn value_of(&mut self, call: &'a Formula, frame: &mut Frame) -> Fallible<Operand> {
        let Formula::Call(_, call) = call else { unreachable!("a value is that of a call") };
        let (theory, Arguments { elements, symbols }) = (self.setting.theory, self.arguments(call, frame)?);
        if let Some(settled) = Operand::first_without_value(&elements) {
            return Ok(settled);
        }
        Technique::UnfoldedTerm.note();
        let definition = &theory.definitions[call.definition];
        let (term, mut results) = (definition.term().expect("it names a term"), Vec::new());
        let combinations = self.combinations(&elements, &definition.sort(), None)?;
        self.each_combination(&combinations, &mut Tuple::new(), Lit::TRUE, &mut |emitter, row, when| {
            if when != Lit::FALSE {
                let ground = GroundCall::new(call.definition, row, &symbols, theory);
                let value = emitter.remember(Subject::Definition(call.definition), &ground.args, |emitter| {
                    let value = emitter.unfold(&ground, call.span, |emitter, frame| emitter.term(term, frame))?;
                    Ok(if definition.is_recursive { emitter.matrix.encoder().kept_short(value) } else { value })
                })?;
                results.push(Provided { value, when });
            }
            Ok(())
        })?;
        let has_case = combinations.is_total.then(|| self.matrix.circuit.all(elements.iter().map(Operand::defined)));
        self.matrix.encoder().one_of(results, has_case)
    }
}
