//! Unknown and quantified functions: one cell of variables for each argument that is used.

use std::ops::ControlFlow;
use std::rc::Rc;

use super::FunctionEncoding;
use super::grounder::Grounder;
use super::legend::Cell;
use super::operand::{Cases, Operand, Options};
use super::symbols::{Bounds, InstanceId, Places, Store};
use crate::circuit::{Bits, Clauses, Lit};
use crate::data::{Domain, Tuple, Value, each_tuple, product};
use crate::source::Fallible;

/// Integer ranges above this size are kept as numbers and never listed.
const LARGEST_LISTED_RANGE: u64 = 256;

pub struct Cells {
    pub places: Places,
    pub cells: Vec<Cell>,
    /// The value of each cell. Kept apart, since lookups are at random and need nothing else.
    pub values: Vec<Operand>,
    pub is_binary: bool,
    /// Totality and uniqueness, for a quantifier to put in its body. Absent where they are top-level clauses.
    pub constraints: Option<Clauses>,
}

impl Grounder<'_> {
    pub fn settle_function(&mut self, id: InstanceId, binder: Option<bool>) -> Fallible<bool> {
        let instance = &mut self.instances[id];
        let (signature, bounds) = (instance.signature.clone(), instance.bounds.clone());
        let Some(result) = &signature.result else { return Ok(true) };
        let is_binary = match self.options.functions {
            FunctionEncoding::Auto => {
                binder.is_some()
                    || (result.as_range().is_some()
                        && result.len() > LARGEST_LISTED_RANGE
                        && bounds.as_ref().is_none_or(|bounds| bounds.possible.is_none()))
            }
            chosen => chosen == FunctionEncoding::Binary,
        };
        let places = Places::new(&signature.sort, id < self.theory.symbols.len());
        instance.store = Store::Function(Cells {
            places,
            cells: Vec::new(),
            values: Vec::new(),
            is_binary,
            constraints: binder.map(|_| Clauses::default()),
        });
        // Joins skip what the bounds settle, so a cell that they empty would never be reached.
        let (arity, universe) = (signature.sort.len(), self.universe);
        let is_empty = |grounder: &mut Self, args: &[Value]| {
            grounder.cell(id, args).map(|cell| matches!(cell, Operand::Undefined))
        };
        match bounds {
            Some(Bounds { possible: Some(possible), .. }) if (possible.len() as u64) < product(&signature.sort) => {
                Ok(false)
            }
            Some(Bounds { possible: Some(_), .. }) => {
                let visit = |args: &[Value]| match is_empty(self, args) {
                    Ok(false) => ControlFlow::Continue(()),
                    other => ControlFlow::Break(other.map(|_| false)),
                };
                each_tuple(&signature.sort, universe, visit).unwrap_or(Ok(true))
            }
            Some(Bounds { excluded, .. }) => {
                let rows: Vec<Tuple> = excluded.table().rows().map(|row| Tuple::from_slice(&row[..arity])).collect();
                rows.iter().try_fold(true, |is_total, args| Ok(is_total && !is_empty(self, args)?))
            }
            None => Ok(!result.is_empty() || product(&signature.sort) == 0),
        }
    }

    /// The value of a function at known arguments.
    #[inline]
    pub fn cell(&mut self, id: InstanceId, args: &[Value]) -> Fallible<Operand> {
        let instance = &mut self.instances[id];
        match &mut instance.store {
            Store::Function(cells) => match cells.places.number(&instance.signature.sort, args, self.universe) {
                None => Ok(Operand::Undefined),
                Some((number, false)) => Ok(cells.values[number].clone()),
                Some((_, true)) => self.new_cell(id, args),
            },
            Store::KnownFunction(function) => {
                let result = function.apply(args, self.universe);
                if self.facts_read.is_some() && result.is_some() {
                    self.note_fact(id, args, "", result);
                }
                Ok(result.map_or(Operand::Undefined, Operand::Known))
            }
            _ => Ok(Operand::Undefined),
        }
    }

    /// The results that the bounds leave, if they rule any out.
    fn candidates(&self, id: InstanceId, args: &[Value], result: &Domain) -> Option<Vec<Value>> {
        let bounds = self.instances[id].bounds.as_ref()?;
        let listed = bounds.possible.as_ref().unwrap_or(&bounds.excluded).table();
        let results: Vec<Value> = listed.matching(args).map(|row| listed.cell(row, args.len())).collect();
        match bounds.possible {
            Some(_) => Some(results),
            None if results.is_empty() => None,
            None => Some(result.values(self.universe).filter(|value| results.binary_search(value).is_err()).collect()),
        }
    }

    fn new_cell(&mut self, id: InstanceId, args: &[Value]) -> Fallible<Operand> {
        let (signature, group) = (self.instances[id].signature.clone(), self.instances[id].group);
        let (Some(result), Store::Function(cells)) = (&signature.result, &self.instances[id].store) else {
            return Ok(Operand::Undefined);
        };
        let (is_binary, is_top_level) = (cells.is_binary, cells.constraints.is_none());
        let candidates = self.candidates(id, args, result);
        let count = candidates.as_ref().map_or(result.len(), |candidates| candidates.len() as u64);
        let is_number =
            is_binary && candidates.is_none() && result.as_range().is_some() && count > LARGEST_LISTED_RANGE;
        self.expect_size(if is_number { 0 } else { count })?;
        let width = match count {
            0 | 1 => 0,
            _ if is_binary => (count - 1).ilog2() as u64 + 1,
            _ => count,
        };
        let cell = Cell { lits: (0..width).map(|_| self.circuit.variable(group)).collect(), candidates };
        let mut constraints = Clauses::default();
        let sink = if is_top_level { &mut self.clauses } else { &mut constraints };
        let last = Bits::constant(i128::from(count) - 1);
        let code = is_binary.then(|| Bits::unsigned(&cell.lits, (1 << width) - 1));
        match &code {
            // Spare codes repeat the last value. In a model that would count it twice.
            Some(code) if is_top_level && width > 0 => sink.push(&[!last.less(&mut self.circuit, code)]),
            None if width > 0 => {
                sink.push(&cell.lits);
                self.circuit.at_most_one(&cell.lits, |clause| sink.push(&clause));
            }
            _ => {}
        }
        let value = |position: u64| cell.candidate(position, result, self.universe);
        let operand = match (count, code) {
            (0, _) => Operand::Undefined,
            (1, _) => Operand::Known(value(0)),
            (_, Some(code)) if is_number => {
                let is_spare = if is_top_level { Lit::FALSE } else { last.less(&mut self.circuit, &code) };
                let position = Bits::choose(&mut self.circuit, is_spare, &last, &code).narrowed(0, last.high);
                Operand::Bits(
                    Rc::new(position.add(
                        &mut self.circuit,
                        &Bits::constant(self.universe.as_integer(value(0)).map_or(0, i128::from)),
                    )),
                    Lit::TRUE,
                )
            }
            (_, code) => {
                let mut when = |position: u64| match &code {
                    None => cell.lits[position as usize],
                    Some(code) if position + 1 == count => !code.less(&mut self.circuit, &last),
                    Some(code) => code.equal(&mut self.circuit, &Bits::constant(position.into())),
                };
                let mut options: Options = (0..count).map(|position| (value(position), when(position))).collect();
                options.sort_unstable();
                Operand::Cases(Rc::new(Cases { options, defined: Lit::TRUE }))
            }
        };
        if let Store::Function(cells) = &mut self.instances[id].store {
            cells.cells.push(cell);
            cells.values.push(operand.clone());
            cells.constraints.iter_mut().for_each(|all| constraints.iter().for_each(|clause| all.push(clause)));
        }
        Ok(operand)
    }

    /// That the variables of a quantified symbol spell a value.
    pub fn legality(&mut self, id: InstanceId) -> Lit {
        let Store::Function(Cells { constraints: Some(constraints), .. }) = &self.instances[id].store else {
            return Lit::TRUE;
        };
        let mut clauses: Vec<Lit> = constraints.iter().map(|clause| self.circuit.any(clause.iter().copied())).collect();
        self.circuit.and_of(&mut clauses)
    }
}
