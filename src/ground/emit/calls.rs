//! Grounds calls and their arguments. Calls with equal arguments share one subcircuit.

use super::assertions::Place;
use super::memo::Subject;
use super::unfolding::GroundCall;
use super::{Emitter, Progress};
use crate::circuit::Lit;

use crate::data::{Tuple, Value};
use crate::ground::encode::{Operand, Operands};
use crate::ground::setting::Frame;
use crate::ground::store::{Application, Focus};
use crate::logic::{Argument, Call, Usage};
use crate::source::{Fallible, Span};

/// The values of a call's arguments, each kind in the order of its parameters.
pub struct Arguments {
    pub elements: Operands,
    /// The ids of the relations and functions.
    pub symbols: Tuple,
}

fn known_columns(args: &[Operand]) -> Vec<Focus> {
    let focus = |(column, arg): (usize, &Operand)| match arg {
        Operand::Known(seed) => Some(Focus { column, seeds: vec![*seed] }),
        _ => None,
    };
    args.iter().enumerate().filter_map(focus).collect()
}

impl<'a> Emitter<'a> {
    pub(super) fn arguments(&mut self, call: &'a Call, frame: &mut Frame) -> Fallible<Arguments> {
        let (mut elements, mut symbols) = (Operands::new(), Tuple::new());
        // A definition that is called on unknown terms may read its relations at each of their values.
        let least = if call.variant.is_some() { Usage::Rows } else { Usage::Atoms };
        for (arg, &usage) in call.args.iter().zip(&self.setting.theory.definitions[call.definition].usages) {
            match arg {
                Argument::Element(term) => elements.push(self.term(term, frame)?),
                Argument::Symbol(symbol) => symbols.push(self.store.resolve(*symbol, frame).for_slot()),
                Argument::Comprehension(scope) => {
                    symbols.push(self.comprehension(scope, usage.max(least), frame)?.for_slot())
                }
            }
        }
        Ok(Arguments { elements, symbols })
    }

    pub(super) fn call(&mut self, call: &'a Call, frame: &mut Frame) -> Fallible<Lit> {
        let arguments = self.arguments(call, frame)?;
        self.call_with(call, arguments)
    }

    pub(super) fn call_with(&mut self, call: &Call, arguments: Arguments) -> Fallible<Lit> {
        if call.variant.is_some()
            && let Some(lit) = self.symbolic_call(call, &arguments)?
        {
            return Ok(lit);
        }
        let Arguments { elements, symbols } = arguments;
        let definition = &self.setting.theory.definitions[call.definition];
        if definition.is_inductive {
            let application = Application { definition: call.definition, symbols };
            let id = match self.store.induction(&application) {
                Some(id) if !self.store[id].is_sliced() => id,
                _ if self.setting.may_slice(definition) => self.induction(&application, &known_columns(&elements))?,
                _ => self.induction(&application, &[])?,
            };
            return self.atom_over(id, &elements);
        }
        self.some_combination(&elements, &definition.sort(), None, |emitter, row: &[Value]| {
            emitter.remembered_call(&GroundCall::new(call.definition, row, &symbols, emitter.setting.theory), call.span)
        })
    }

    pub(super) fn remembered_call(&mut self, call: &GroundCall, span: Span) -> Fallible<Lit> {
        let body = &self.setting.theory.definitions[call.definition].body;
        self.remember(Subject::Definition(call.definition), &call.args, |emitter| {
            emitter.unfold(call, span, |emitter, frame| emitter.formula(body, frame))
        })
    }

    /// The call as it can be unfolded, if it is to a `define` and its elements are known and within their types.
    pub(super) fn plain_call(&self, call: &Call, arguments: &Arguments) -> Option<GroundCall> {
        let theory = self.setting.theory;
        let definition = &theory.definitions[call.definition];
        if definition.is_inductive {
            return None;
        }
        let row = self.known_row(&arguments.elements, &definition.sort())?;
        Some(GroundCall::new(call.definition, &row, &arguments.symbols, theory))
    }

    /// The place must have no prefix, so that a call which has been asserted once need not be again.
    pub(super) fn assert_call(&mut self, call: &'a Call, place: Place, frame: &mut Frame) -> Fallible<Progress> {
        let arguments = self.arguments(call, frame)?;
        let Some(ground) = self.plain_call(call, &arguments) else {
            let lit = self.call_with(call, arguments)?;
            return Ok(self.assert_lit(lit, place));
        };
        if self.calls.is_asserted(&ground, place.value) {
            return Ok(Progress::Open);
        }
        let body = &self.setting.theory.definitions[call.definition].body;
        let progress = self.unfold(&ground, call.span, |emitter, frame| emitter.assert(body, place, frame))?;
        // A false one must go on deciding the conjunctions that it stands in.
        if progress == Progress::Open {
            self.calls.note_asserted(ground, place.value);
        }
        Ok(progress)
    }
}
