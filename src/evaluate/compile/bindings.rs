//! What the slots of a frame hold, and the atoms and values of each kind of symbol.

use std::hash::{Hash, Hasher};
use std::ops::ControlFlow;
use std::sync::Arc;

use super::{Draft, Made};
use crate::circuit::Lit;
use crate::data::{Sort, Universe, Value, each_tuple, rank_of};
use crate::logic::{Known, Signature, SymbolRef};

pub type Frame = Vec<Binding>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Binding {
    /// An element, or a function of no arguments.
    Element(Value),
    /// The counter of the position, with this added.
    Counter(i64),
    /// A symbol of the theory that has a value.
    Data(usize),
    Relation(Arc<Cells<Lit>>),
    Function(Arc<Cells<Value>>),
    /// A quantified symbol that gets its cells as they are read, by its place among the open ones.
    Open(usize),
}

/// For a slot that is not bound yet.
impl Default for Binding {
    fn default() -> Binding {
        Binding::Element(Value::default())
    }
}

/// One for each tuple of a sort, in order.
pub struct Cells<T> {
    pub sort: Sort,
    pub cells: Vec<T>,
}

impl<T: Copy> Cells<T> {
    pub fn at(&self, row: &[Value], universe: &Universe) -> Option<T> {
        rank_of(row, &self.sort, universe).map(|rank| self.cells[rank as usize])
    }
}

impl<T: PartialEq> PartialEq for Cells<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cells == other.cells && self.sort.iter().map(Arc::as_ptr).eq(other.sort.iter().map(Arc::as_ptr))
    }
}

impl<T: Eq> Eq for Cells<T> {}

impl<T: Hash> Hash for Cells<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.cells.hash(state);
    }
}

impl Binding {
    /// The sort must be small enough to be written out.
    pub fn of(value: &Known, signature: &Signature, universe: &Universe) -> Binding {
        let mut rows = Vec::new();
        each_tuple::<()>(&signature.sort, universe, |row| {
            rows.push(row.to_vec());
            ControlFlow::Continue(())
        });
        match value {
            Known::Relation(relation) => Binding::relation(
                &signature.sort,
                rows.iter().map(|row| Lit::constant(relation.contains(row))).collect(),
            ),
            Known::Function(function) => {
                let results = rows.iter().map(|row| function.apply(row, universe).expect("a known function is total"));
                Binding::function(&signature.sort, results.collect())
            }
        }
    }

    pub fn relation(sort: &Sort, cells: Vec<Lit>) -> Binding {
        Binding::Relation(Arc::new(Cells { sort: sort.clone(), cells }))
    }

    pub fn function(sort: &Sort, cells: Vec<Value>) -> Binding {
        if sort.is_empty() {
            Binding::Element(cells[0])
        } else {
            Binding::Function(Arc::new(Cells { sort: sort.clone(), cells }))
        }
    }
}

impl<'c> Draft<'_, 'c, '_> {
    pub(super) fn resolve(&self, symbol: SymbolRef, frame: &Frame) -> Binding {
        match symbol {
            SymbolRef::Local(slot) => frame[slot].clone(),
            SymbolRef::Global(number) => match self.constants.iter().find(|(own, _)| *own == number) {
                Some(&(_, value)) => Binding::Element(value),
                None => Binding::Data(number),
            },
        }
    }

    pub(super) fn data(&self, number: usize) -> &'c Known {
        self.context.rules.theory.symbols[number].value.as_ref().expect("a question reads no unknown symbol")
    }

    pub(super) fn member(&self, relation: &Binding, row: &[Value]) -> Made<Lit> {
        Ok(match relation {
            Binding::Data(number) => {
                let Known::Relation(relation) = self.data(*number) else { unreachable!("atoms are of relations") };
                Lit::constant(relation.contains(row))
            }
            Binding::Relation(cells) => cells.at(row, self.context.universe).unwrap_or(Lit::FALSE),
            Binding::Open(symbol) => Lit::constant(self.open_cell(*symbol, row)? == Some(1)),
            _ => unreachable!("atoms are of relations"),
        })
    }

    /// Nothing if an argument is outside its type.
    pub(super) fn result(&self, function: &Binding, row: &[Value]) -> Made<Option<Value>> {
        let universe = self.context.universe;
        Ok(match function {
            Binding::Element(value) => Some(*value),
            Binding::Data(number) => {
                let Known::Function(function) = self.data(*number) else { unreachable!("only a function is applied") };
                function.apply(row, universe)
            }
            Binding::Function(cells) => cells.at(row, universe),
            Binding::Open(symbol) => self.open_cell(*symbol, row)?.map(|choice| self.open_result(*symbol, choice)),
            _ => unreachable!("only a function is applied"),
        })
    }
}
