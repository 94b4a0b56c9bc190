//! Calls: their arguments, the positions that they lead to, and the way back from a shape to a frame.

use std::ops::ControlFlow;

use super::terms::{LARGEST_NUMBER, Operand, Operands, known_row};
use super::{Binding, Draft, Frame, GAVE_UP, Made, Progress, Site};
use crate::circuit::Lit;
use crate::data::{Sort, Tuple, Value, each_tuple, product, rank_of};
use crate::evaluate::rules::{LARGEST_TABLE, Layout, Part};
use crate::evaluate::shapes::Shape;
use crate::evaluate::sketch::{Count, Successor};
use crate::logic::{Argument, Call, Formula, Parameter, Scope, Signature};

/// In the code of a shape, a symbol is the number of some data, or this and then its cells.
const WRITTEN_OUT: Value = Value(u32::MAX);
const MOST_FACTS: usize = 1_000_000;

/// The arguments of a call, while those in `slots` may still depend on the position.
struct Arguments {
    frame: Frame,
    slots: Vec<usize>,
    elements: Operands,
    /// That any counter is within its type.
    fits: Lit,
}

impl Draft<'_, '_, '_> {
    pub(super) fn call(&mut self, call: &Call, frame: &mut Frame) -> Made<Lit> {
        let Arguments { frame: mut passed, slots, elements, fits } = self.arguments(call, frame)?;
        let holds = self.for_values(&elements, |draft, row| {
            if !draft.put_elements(call, &slots, row, &mut passed) {
                return Ok(Lit::FALSE);
            }
            let definition = &draft.context.rules.theory.definitions[call.definition];
            match draft.context.rules.layout(call.definition) {
                Some(layout) if !draft.site.is_within_term => draft.successor(call.definition, layout, &passed),
                _ if definition.is_inductive && definition.is_recursive => draft.inductive(call.definition, &passed),
                _ => draft.unfold(call.definition, &passed),
            }
        })?;
        Ok(self.sketch.all([fits, holds]))
    }

    /// The term that a definition names.
    pub(super) fn value_of(&mut self, call: &Formula, frame: &mut Frame) -> Made<Operand> {
        let Formula::Call(_, call) = call else { unreachable!("a value is that of a call") };
        let Arguments { frame: mut passed, slots, elements, .. } = self.arguments(call, frame)?;
        let mut results = Vec::new();
        self.each_combination(&elements, (&mut Tuple::new(), Lit::TRUE), &mut |draft, row, when| {
            if draft.put_elements(call, &slots, row, &mut passed) {
                results.push((draft.unfold_term(call.definition, &passed)?, when));
            }
            Ok(())
        })?;
        self.one_of(results)
    }

    fn unfold_term(&mut self, number: usize, passed: &Frame) -> Made<Operand> {
        let key = (number, passed.clone());
        if let Some(known) = self.values.get(&key) {
            return Ok(known.clone());
        }
        let term = self.context.rules.theory.definitions[number].term().expect("it names a term");
        let value = self.within_body(number, passed, |draft, frame| draft.term(term, frame))?;
        if self.values.len() >= MOST_FACTS {
            return Err(GAVE_UP);
        }
        if !passed.iter().any(|binding| matches!(binding, Binding::Open(_))) {
            self.values.insert(key, value.clone());
        }
        Ok(value)
    }

    pub(super) fn known_arguments(&mut self, call: &Call, frame: &mut Frame) -> Made<Option<Frame>> {
        let Arguments { frame: mut passed, slots, elements, .. } = self.arguments(call, frame)?;
        let is_defined = known_row(&elements).is_some_and(|row| self.put_elements(call, &slots, &row, &mut passed));
        passed.resize(self.context.rules.theory.definitions[call.definition].frame_size, Binding::default());
        Ok(is_defined.then_some(passed))
    }

    fn arguments(&mut self, call: &Call, frame: &mut Frame) -> Made<Arguments> {
        let parameters = &self.context.rules.theory.definitions[call.definition].parameters;
        let mut found =
            Arguments { frame: Frame::new(), slots: Vec::new(), elements: Operands::new(), fits: Lit::TRUE };
        for (slot, (arg, parameter)) in call.args.iter().zip(parameters).enumerate() {
            let binding = match (arg, parameter) {
                (Argument::Symbol(symbol), _) => self.resolve(*symbol, frame),
                (Argument::Comprehension(scope), _) => self.comprehension(scope, frame)?,
                (Argument::Element(term), Parameter::Element(domain)) => match self.term(term, frame)? {
                    Operand::Counter(shift) => {
                        let (low, high) = domain.as_range().ok_or(GAVE_UP)?;
                        let is_below = self.sketch.counter_at_most(low.saturating_sub(shift).saturating_sub(1));
                        let is_within = self.sketch.counter_at_most(high.saturating_sub(shift));
                        found.fits = self.sketch.all([found.fits, !is_below, is_within]);
                        Binding::Counter(shift)
                    }
                    operand => {
                        found.slots.push(slot);
                        found.elements.push(operand);
                        Binding::default()
                    }
                },
                (Argument::Element(_), _) => unreachable!("terms are passed for elements"),
            };
            found.frame.push(binding);
        }
        Ok(found)
    }

    /// False if one is outside its type.
    fn put_elements(&self, call: &Call, slots: &[usize], row: &[Value], passed: &mut Frame) -> bool {
        let parameters = &self.context.rules.theory.definitions[call.definition].parameters;
        slots.iter().zip(row).all(|(&slot, &value)| {
            passed[slot] = Binding::Element(value);
            matches!(&parameters[slot], Parameter::Element(domain) if domain.contains(value, self.context.universe))
        })
    }

    fn comprehension(&mut self, scope: &Scope, frame: &mut Frame) -> Made<Binding> {
        let (sort, universe) = (scope.sort(), self.context.universe);
        let mut cells = vec![Lit::FALSE; self.table_size(&sort)?];
        let mut put = |_: &mut Draft<'_, '_, '_>, frame: &Frame, is_member: Lit| {
            let value = |slot: usize| if let Binding::Element(value) = frame[slot] { Some(value) } else { None };
            let row: Tuple = scope.vars.iter().filter_map(|var| value(var.slot)).collect();
            cells[rank_of(&row, &sort, universe).expect("a member is of its sort") as usize] = is_member;
            Ok(Progress::Open)
        };
        let _ = self.at(self.site.within_term(), |draft| draft.each_member(scope, frame, &mut put))?;
        Ok(Binding::relation(&sort, cells))
    }

    fn table_size(&mut self, sort: &Sort) -> Made<usize> {
        let size = Some(product(sort)).filter(|&size| size <= LARGEST_TABLE).ok_or(GAVE_UP)? as usize;
        self.pulse.tick(size / 8)?;
        Ok(size)
    }

    /// What `cell` gives for each tuple of the sort.
    fn table<T>(&mut self, sort: &Sort, cell: impl Fn(&Self, &[Value]) -> Made<T>) -> Made<Vec<T>> {
        let mut cells = Vec::with_capacity(self.table_size(sort)?);
        let snag = each_tuple(sort, self.context.universe, |row| match cell(self, row) {
            Ok(cell) => {
                cells.push(cell);
                ControlFlow::Continue(())
            }
            Err(snag) => ControlFlow::Break(snag),
        });
        snag.map_or(Ok(cells), Err)
    }

    fn unfold(&mut self, number: usize, passed: &Frame) -> Made<Lit> {
        let element = |binding: &Binding| if let Binding::Element(value) = binding { Some(*value) } else { None };
        let fact = passed.iter().map(element).collect::<Option<Tuple>>().map(|row| (number, row));
        if let Some(&truth) = fact.as_ref().and_then(|fact| self.compiler.facts.get(fact)) {
            return Ok(Lit::constant(truth));
        }
        let key = (number, passed.clone());
        if let Some(&known) = self.unfolded.get(&key) {
            return Ok(known);
        }
        let wire = self.body_with(number, passed)?;
        match fact {
            Some(fact) if wire.is_constant() && self.compiler.facts.len() < MOST_FACTS => {
                self.compiler.facts.insert(fact, wire == Lit::TRUE);
            }
            // The cells of an open symbol will change.
            _ if passed.iter().any(|binding| matches!(binding, Binding::Open(_))) => {}
            _ if self.unfolded.len() >= MOST_FACTS => return Err(GAVE_UP),
            _ => _ = self.unfolded.insert(key, wire),
        }
        Ok(wire)
    }

    pub(super) fn body_with(&mut self, number: usize, passed: &Frame) -> Made<Lit> {
        let body = &self.context.rules.theory.definitions[number].body;
        self.within_body(number, passed, |draft, frame| draft.formula(body, frame))
    }

    fn within_body<T>(
        &mut self,
        number: usize,
        passed: &Frame,
        work: impl FnOnce(&mut Self, &mut Frame) -> Made<T>,
    ) -> Made<T> {
        self.pulse.tick(20)?;
        if self.site.unfoldings >= self.context.limits.depth {
            return Err(GAVE_UP);
        }
        let (definition, mut frame) = (&self.context.rules.theory.definitions[number], passed.clone());
        frame.resize(definition.frame_size, Binding::default());
        let site = Site { unfoldings: self.site.unfoldings + 1, ..self.site.within_term() };
        self.at(site, |draft| work(draft, &mut frame))
    }

    fn successor(&mut self, number: usize, layout: &Layout, passed: &Frame) -> Made<Lit> {
        self.pulse.tick(20)?;
        let parameters = &self.context.rules.theory.definitions[number].parameters;
        let (mut code, mut bits, mut counter) = (vec![Value(number as u32)], Vec::new(), Count::Known(0));
        for ((part, parameter), binding) in layout.parts.iter().zip(parameters).zip(passed) {
            match (part, parameter, binding) {
                (Part::Counter, _, Binding::Counter(shift)) => counter = Count::Shifted(*shift),
                (Part::Counter, _, Binding::Element(value)) => {
                    let count = Some(self.integer(*value));
                    let count = count.filter(|count| (-LARGEST_NUMBER..LARGEST_NUMBER).contains(count));
                    counter = Count::Known(count.ok_or(GAVE_UP)?);
                }
                (Part::Bits { .. }, Parameter::Symbol(signature), _) => {
                    bits.extend(self.table(&signature.sort, |draft, row| draft.member(binding, row))?);
                }
                (Part::Shape, Parameter::Element(_), Binding::Element(value)) => code.push(*value),
                (Part::Shape, Parameter::Symbol(signature), _) => self.spell(signature, binding, &mut code)?,
                _ => return Err(GAVE_UP),
            }
        }
        let (shape, label) = (self.context.shapes.number(&code)?, (self.site.after(number as u64).label >> 48) as u16);
        Ok(self.sketch.call(Successor { shape, bits, counter, label }))
    }

    fn spell(&mut self, signature: &Signature, symbol: &Binding, code: &mut Vec<Value>) -> Made<()> {
        if let Binding::Data(number) = symbol {
            code.push(Value(*number as u32));
            return Ok(());
        }
        let cell = |draft: &Self, row: &[Value]| match signature.result {
            Some(_) => Ok(draft.result(symbol, row)?.expect("a function is passed for one of its own sort")),
            None => {
                let truth = Some(draft.member(symbol, row)?).filter(|wire| wire.is_constant()).ok_or(GAVE_UP)?;
                Ok(Value(truth.code() as u32))
            }
        };
        code.push(WRITTEN_OUT);
        code.extend(self.table(&signature.sort, cell)?);
        Ok(())
    }

    /// The number of its definition, and the frame for its body.
    pub(super) fn frame_of(&mut self, shape: Shape) -> (usize, Frame) {
        let code = self.context.shapes.code(shape);
        let (number, mut code) = (code[0].0 as usize, code[1..].iter().copied());
        let definition = &self.context.rules.theory.definitions[number];
        let (layout, mut frame) = (self.context.rules.layout(number).expect("a shape is searched"), Frame::new());
        for (part, parameter) in layout.parts.iter().zip(&definition.parameters) {
            frame.push(match (*part, parameter) {
                (Part::Counter, _) => Binding::Counter(0),
                (_, Parameter::Element(_)) => Binding::Element(code.next().expect("the code has each element")),
                (Part::Bits { start }, Parameter::Symbol(Signature { sort, .. })) => {
                    Binding::relation(sort, (0..product(sort) as usize).map(|at| self.sketch.bit(start + at)).collect())
                }
                (Part::Shape, Parameter::Symbol(signature)) => read_symbol(signature, &mut code),
            });
        }
        frame.resize(definition.frame_size, Binding::default());
        (number, frame)
    }
}

fn read_symbol(signature: &Signature, code: &mut impl Iterator<Item = Value>) -> Binding {
    let first = code.next().expect("the code has each symbol");
    if first != WRITTEN_OUT {
        return Binding::Data(first.0 as usize);
    }
    let cells: Vec<Value> = code.take(product(&signature.sort) as usize).collect();
    match signature.result {
        Some(_) => Binding::function(&signature.sort, cells),
        None => Binding::relation(&signature.sort, cells.iter().map(|cell| Lit::from_code(cell.0 as usize)).collect()),
    }
}
