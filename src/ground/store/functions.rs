//! Unknown and quantified functions: one cell of variables for each argument that is used.

use std::ops::{ControlFlow, Range};
use std::rc::Rc;
use std::sync::Arc;

use super::places::Places;
use super::{Bounds, Constraints, Contents, Feasibility, Instance, InstanceId, Store};
use crate::circuit::{Bits, Circuit, Clauses, Lit, Var, Weighted};
use crate::data::{Domain, Interval, Numbered, Universe, Value, each_tuple, product, rank_of};
use crate::ground::FunctionEncoding;
use crate::ground::encode::{Case, Cases, Encoder, Operand, WeightedSum};
use crate::ground::matrix::Matrix;
use crate::source::Fallible;
use crate::technique::Technique;

/// The variables that spell one result of a function.
#[derive(Clone, Debug, Default)]
pub struct Cell {
    /// One for each candidate, or the bits of a candidate's position; none if there is only one.
    pub lits: Vec<Lit>,
    /// Absent if every element of the result type is one.
    pub candidates: Option<Vec<Value>>,
}

impl Cell {
    pub fn count(&self, result: &Domain) -> u128 {
        self.candidates.as_ref().map_or(result.count(), |candidates| candidates.len() as u128)
    }

    pub fn candidate(&self, position: u64, result: &Domain, universe: &Universe) -> Value {
        match &self.candidates {
            Some(candidates) => candidates[position as usize],
            None => result.value(position, universe),
        }
    }

    /// Nothing if the value is no candidate.
    pub fn position(&self, value: Value, result: &Domain, universe: &Universe) -> Option<u64> {
        match &self.candidates {
            Some(candidates) => candidates.iter().position(|&candidate| candidate == value).map(|at| at as u64),
            None => result.position(value, universe),
        }
    }

    /// That a binary cell has the candidate at this position.
    pub fn has_code(&self, position: u64, result: &Domain, circuit: &mut Circuit) -> Lit {
        Code::new(&self.lits, self.count(result)).means(position, circuit)
    }
}

#[derive(Clone)]
pub struct Cells {
    pub places: Places,
    pub cells: Vec<Cell>,
    /// The value of each cell. Kept apart, since lookups are at random and need nothing else.
    values: Vec<Operand>,
    /// If all cells are plain: the first variable of each, by the rank of its arguments, or 0 until it is made. A plain
    /// cell is one-hot, with consecutive variables for all the results in the order of their ids. A lookup here misses
    /// the processor's cache once, and one of `values` three times.
    first_variables: Option<Vec<Var>>,
    pub is_binary: bool,
    /// Totality and uniqueness, for a quantifier to put in its body. Absent where they are top-level clauses.
    constraints: Option<Clauses>,
}

impl Store<'_> {
    pub(super) fn settle_function(
        &mut self,
        id: InstanceId,
        constraints: Constraints,
        matrix: &mut Matrix<'_>,
    ) -> Fallible<Feasibility> {
        let (is_magnitude, has_one_hot_rival) = (self.is_magnitude(id), self.has_one_hot_rival(id));
        let (setting, instance) = (self.setting, &mut self.instances[id.index()]);
        let result = instance.signature.result.as_ref().expect("a function has a result type");
        let is_in_body = constraints == Constraints::InBody;
        let is_unlisted = instance.bounds.as_ref().is_none_or(|bounds| bounds.possible.is_none());
        let is_binary = match setting.options.functions {
            FunctionEncoding::Auto => {
                let is_wide = result.as_range().is_some() && result.len() > setting.tuning.largest_listed_range;
                (is_in_body && !has_one_hot_rival) || is_magnitude || (is_wide && is_unlisted)
            }
            FunctionEncoding::Binary => true,
            // A term that no type bounds may be shown, or be that of an extreme.
            FunctionEncoding::OneHot => is_unlisted && result.len() > setting.limits.largest_formula(),
        };
        let is_global = id.index() < setting.theory.symbols.len();
        let most_dense = if is_global { setting.tuning.most_dense_global } else { setting.tuning.most_dense_local };
        let count = product(&instance.signature.sort);
        let is_plain = !is_binary
            && count <= most_dense
            && instance.bounds.is_none()
            && (2..=setting.tuning.largest_listed_range).contains(&result.len())
            && result.values(setting.universe).is_sorted();
        instance.contents = Contents::Function(Cells {
            first_variables: is_plain.then(|| vec![0; count as usize]),
            places: Places::new(&instance.signature.sort, most_dense),
            cells: Vec::new(),
            values: Vec::new(),
            is_binary,
            constraints: is_in_body.then(Clauses::default),
        });
        Ok(if self.has_empty_cell(id, matrix)? { Feasibility::Impossible } else { Feasibility::Possible })
    }

    /// Whether an unknown one-hot function has its sort. A counterexample can then copy that, variable for variable.
    fn has_one_hot_rival(&self, id: InstanceId) -> bool {
        let sort = self[id].signature.graph_sort();
        let is_rival = |other: &Instance| {
            matches!(&other.contents, Contents::Function(cells) if !cells.is_binary)
                && other.signature.graph_sort().iter().map(Arc::as_ptr).eq(sort.iter().map(Arc::as_ptr))
        };
        !self.setting.options.plain
            && sort.len() > 1
            && self.instances[..self.setting.theory.symbols.len()].iter().any(is_rival)
    }

    /// Makes each cell that the bounds narrow. Joins skip what those settle, so an empty one might never be reached.
    fn has_empty_cell(&mut self, id: InstanceId, matrix: &mut Matrix<'_>) -> Fallible<bool> {
        let (signature, bounds, universe) =
            (self[id].signature.clone(), self[id].bounds.clone(), self.setting.universe);
        let sort = &signature.sort;
        let mut check = |args: &[Value]| match self.cell(id, args, matrix) {
            Ok(Operand::Undefined) => ControlFlow::Break(Ok(true)),
            Ok(_) => ControlFlow::Continue(()),
            Err(fault) => ControlFlow::Break(Err(fault)),
        };
        let first_fault = match bounds {
            None => return Ok(signature.has_empty_result() && product(sort) > 0),
            Some(Bounds { possible: Some(possible), .. }) if (possible.len() as u64) < product(sort) => {
                return Ok(true);
            }
            Some(Bounds { possible: Some(_), .. }) => each_tuple(sort, universe, check),
            Some(Bounds { excluded, .. }) => {
                excluded.table().rows().try_for_each(|row| check(&row[..sort.len()])).break_value()
            }
        };
        first_fault.unwrap_or(Ok(false))
    }

    /// The value of a function at known arguments.
    #[inline]
    pub fn cell(&mut self, id: InstanceId, args: &[Value], matrix: &mut Matrix<'_>) -> Fallible<Operand> {
        let (universe, instance) = (self.setting.universe, &mut self.instances[id.index()]);
        match &mut instance.contents {
            Contents::Function(cells) => match cells.places.number(&instance.signature.sort, args, universe) {
                None => Ok(Operand::Undefined),
                Some(Numbered { number, is_new: false }) => Ok(cells.values[number].clone()),
                Some(_) => self.new_cell(id, args, matrix),
            },
            Contents::KnownFunction(function) => {
                Ok(function.apply(args, universe).map_or(Operand::Undefined, Operand::Known))
            }
            Contents::Term(operand) => Ok(operand.clone()),
            _ => unreachable!("cells are those of settled functions"),
        }
    }

    /// Whether both are functions whose cells are plain, and which have one result type.
    #[inline]
    pub fn have_like_cells(&self, ids: [InstanceId; 2]) -> bool {
        let result = |id: InstanceId| match &self[id].contents {
            Contents::Function(Cells { first_variables: Some(_), .. }) => self[id].signature.result.as_ref(),
            _ => None,
        };
        matches!(ids.map(result), [Some(left), Some(right)] if Arc::ptr_eq(left, right))
    }

    /// The variables of a plain cell. Nothing if an argument is outside its type.
    #[inline]
    pub fn cell_variables(
        &mut self,
        id: InstanceId,
        args: &[Value],
        matrix: &mut Matrix<'_>,
    ) -> Fallible<Option<Range<Var>>> {
        let Instance { signature, contents: Contents::Function(cells), .. } = &self[id] else {
            unreachable!("only an unknown function has plain cells")
        };
        let Some(rank) = rank_of(args, &signature.sort, self.setting.universe) else { return Ok(None) };
        let first = cells.first_variables.as_ref().expect("its cells are plain")[rank as usize];
        if first == 0 {
            self.cell(id, args, matrix)?;
            return self.cell_variables(id, args, matrix);
        }
        Ok(Some(first..first + signature.result.as_ref().expect("a function has a result type").len() as Var))
    }

    /// The results that the bounds leave, if they rule any out.
    fn candidates(&self, id: InstanceId, args: &[Value], result: &Domain) -> Option<Vec<Value>> {
        let bounds = self[id].bounds.as_ref()?;
        let listed = bounds.possible.as_ref().unwrap_or(&bounds.excluded).table();
        let results: Vec<Value> = listed.matching(args).map(|row| listed.cell(row, args.len())).collect();
        let is_left = |value: &Value| results.binary_search(value).is_err();
        match bounds.possible {
            Some(_) => Some(results),
            None if results.is_empty() => None,
            None => Some(result.values(self.setting.universe).filter(is_left).collect()),
        }
    }

    fn new_cell(&mut self, id: InstanceId, args: &[Value], matrix: &mut Matrix<'_>) -> Fallible<Operand> {
        let (setting, signature, group) = (self.setting, self[id].signature.clone(), self[id].group);
        let result = signature.result.as_ref().expect("a function has a result type");
        let mut cell = Cell { lits: Vec::new(), candidates: self.candidates(id, args, result) };
        let is_magnitude = self.is_magnitude(id);
        let Contents::Function(cells) = &mut self.instances[id.index()].contents else {
            unreachable!("only an unknown function gets cells")
        };
        let count = cell.count(result);
        let is_number = cells.is_binary
            && cell.candidates.is_none()
            && result.as_range().is_some()
            && (is_magnitude || count > setting.tuning.largest_listed_range.into());
        let listed = if is_number { 0 } else { u64::try_from(count).unwrap_or(u64::MAX) };
        matrix.expect_size(listed)?;
        let width = match count {
            0 | 1 => 0,
            _ if cells.is_binary => u64::from((count - 1).ilog2()) + 1,
            _ => listed,
        };
        let Matrix { circuit, clauses, tables, .. } = matrix;
        cell.lits = (0..width).map(|_| circuit.variable(group)).collect();
        let candidate = |position: u64| cell.candidate(position, result, setting.universe);
        let value = match count {
            0 => Operand::Undefined,
            1 => Operand::Known(candidate(0)),
            _ if is_number && cells.constraints.is_none() && !setting.options.plain => {
                linear_number(&cell.lits, count, setting.integer(candidate(0)), circuit, clauses)
            }
            _ if cells.is_binary => {
                let code = Code::new(&cell.lits, count);
                let is_top_level = cells.constraints.is_none();
                if is_top_level {
                    // In a model, a spare code would count the last value twice.
                    clauses.push(&[!code.is_spare(circuit)]);
                }
                if is_number {
                    let is_spare = if is_top_level { Lit::FALSE } else { code.is_spare(circuit) };
                    code.as_number(is_spare, setting.integer(candidate(0)), circuit)
                } else {
                    total_cases((0..listed).map(|at| Case { value: candidate(at), when: code.means(at, circuit) }))
                }
            }
            _ => {
                let sink = cells.constraints.as_mut().unwrap_or(clauses);
                sink.push(&cell.lits);
                Encoder::new(circuit, tables, setting, 0).at_most_one(&cell.lits, sink);
                total_cases((0..).zip(&cell.lits).map(|(at, &when)| Case { value: candidate(at), when }))
            }
        };
        if let Operand::Cases(cases) = &value {
            matrix.encoder().note_alternatives(cases.options.iter().map(|case| case.when), true);
        }
        if let Some(first_variables) = &mut cells.first_variables {
            let rank = rank_of(args, &signature.sort, setting.universe).expect("the arguments are within their types");
            first_variables[rank as usize] = cell.lits[0].var();
        }
        cells.cells.push(cell);
        cells.values.push(value.clone());
        Ok(value)
    }

    /// That the variables of a quantified symbol spell a value.
    pub fn legality(&self, id: InstanceId, circuit: &mut Circuit) -> Lit {
        let Contents::Function(Cells { constraints: Some(constraints), .. }) = &self[id].contents else {
            return Lit::TRUE;
        };
        let mut clauses: Vec<Lit> = constraints.iter().map(|clause| circuit.any(clause.iter().copied())).collect();
        circuit.and_of(&mut clauses)
    }
}

/// One of `count` integers from `first` on, as the sum of its digits, so that comparing it is a linear constraint.
fn linear_number(digits: &[Lit], count: u128, first: i64, circuit: &mut Circuit, clauses: &mut Clauses) -> Operand {
    Technique::LinearNumber.note();
    circuit.cells.add_number(digits[0].var()..digits[0].var() + digits.len() as Var);
    let terms: Vec<Weighted> =
        (0..).zip(digits).map(|(position, &lit)| Weighted { lit, weight: 1 << position }).collect();
    clauses.push(&[!circuit.linear(&terms, count as i128)]);
    let (low, high) = (i128::from(first), i128::from(first) + count as i128 - 1);
    Operand::Sum {
        sum: Rc::new(WeightedSum { constant: low, terms, range: Interval { low, high }, inherited: None }),
        defined: Lit::TRUE,
    }
}

fn total_cases(options: impl Iterator<Item = Case>) -> Operand {
    let mut cases = Cases { options: options.collect(), defined: Lit::TRUE };
    cases.options.sort_unstable();
    Operand::Cases(Rc::new(cases))
}

/// The position of a cell's value, in binary. The spare codes past the last position mean that one too.
struct Code {
    bits: Bits,
    last: Bits,
}

impl Code {
    fn new(lits: &[Lit], count: u128) -> Code {
        Code { bits: Bits::unsigned(lits, (1 << lits.len()) - 1), last: Bits::constant(count as i128 - 1) }
    }

    fn is_spare(&self, circuit: &mut Circuit) -> Lit {
        self.last.less(circuit, &self.bits)
    }

    fn means(&self, position: u64, circuit: &mut Circuit) -> Lit {
        if i128::from(position) == self.last.high {
            !self.bits.less(circuit, &self.last)
        } else {
            self.bits.equal(circuit, &Bits::constant(position.into()))
        }
    }

    /// The element of a range that begins at `first`.
    fn as_number(&self, is_spare: Lit, first: i64, circuit: &mut Circuit) -> Operand {
        Technique::BinaryNumber.note();
        let position = Bits::choose(circuit, is_spare, &self.last, &self.bits).narrowed(0, self.last.high);
        Operand::Bits { bits: Rc::new(position.add(circuit, &Bits::constant(first.into()))), defined: Lit::TRUE }
    }
}
