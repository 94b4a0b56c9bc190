//! The table from variables back to atoms, and from an assignment back to relations and functions.

mod consequences;
mod fixing;
mod spelling;
mod table_text;
mod values;

use std::ops::ControlFlow;
use std::sync::Arc;

use hashbrown::HashMap;

pub use consequences::{Consequences, Replies};
pub use fixing::{Directory, Fixed, Fixing};
pub use values::{Choice, Graph};

use super::store::{self, Cell, Instance};
use crate::arrange::Arrange;
use crate::circuit::{Circuit, Copied, Group, Lit, Node, Var};
use crate::data::{TupleSet, Universe, Value, each_tuple};
use crate::logic::{Signature, Theory};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Part of a model.
    Shown,
    /// Unknown, but left out by `show`.
    Hidden,
    /// Bound by an `exists` that leads its sentence.
    Witness,
    /// Bound by a `forall` that leads its sentence.
    Counterexample,
    Bound,
}

#[derive(Clone, Debug)]
pub enum Contents {
    /// A variable or a constant for each row. Tuples with no row are free if `is_open`, else false.
    Atoms { lits: Vec<Lit>, is_open: bool },
    /// A cell for each row. Arguments with no row may have any result.
    Cells { cells: Vec<Cell>, is_binary: bool },
}

/// One unknown symbol, or one instance of a quantified one.
#[derive(Clone, Debug)]
pub struct Entry {
    pub name: String,
    pub role: Role,
    pub group: Group,
    pub signature: Signature,
    /// Tuples of arguments, one after the other.
    pub rows: Vec<Value>,
    pub contents: Contents,
}

#[derive(Clone, Debug, Default)]
pub struct Legend {
    pub universe: Arc<Universe>,
    /// Those that are shown come first, in printing order.
    pub entries: Vec<Entry>,
}

impl Entry {
    pub fn row(&self, number: usize) -> &[Value] {
        &self.rows[number * self.signature.sort.len()..][..self.signature.sort.len()]
    }

    pub fn len(&self) -> usize {
        match &self.contents {
            Contents::Atoms { lits, .. } => lits.len(),
            Contents::Cells { cells, .. } => cells.len(),
        }
    }

    pub fn vars(&self) -> Vec<Var> {
        let lits: Vec<&Lit> = match &self.contents {
            Contents::Atoms { lits, .. } => lits.iter().collect(),
            Contents::Cells { cells, .. } => cells.iter().flat_map(|cell| &cell.lits).collect(),
        };
        lits.into_iter().filter(|lit| !lit.is_constant()).map(|lit| lit.var()).collect()
    }

    pub fn is_binary(&self) -> bool {
        matches!(self.contents, Contents::Cells { is_binary: true, .. })
    }

    /// The atom of a row, or the variables of its cell.
    pub fn row_lits(&self, number: usize) -> &[Lit] {
        match &self.contents {
            Contents::Atoms { lits, .. } => &lits[number..=number],
            Contents::Cells { cells, .. } => &cells[number].lits,
        }
    }

    /// That the cell of a row has this value.
    pub(super) fn has_result(&self, number: usize, value: Value, universe: &Universe, circuit: &mut Circuit) -> Lit {
        let (Contents::Cells { cells, is_binary }, Some(result)) = (&self.contents, &self.signature.result) else {
            unreachable!("only a function has results")
        };
        let cell = &cells[number];
        match cell.position(value, result, universe) {
            None => Lit::FALSE,
            Some(_) if cell.count(result) == 1 => Lit::TRUE,
            Some(position) if *is_binary => cell.has_code(position, result, circuit),
            Some(position) => cell.lits[position as usize],
        }
    }

    /// Calls `visit` with each variable or constant, its row, and its position in its cell.
    pub fn each_atom(&self, mut visit: impl FnMut(Lit, (&[Value], usize))) {
        for number in 0..self.len() {
            for (position, &lit) in self.row_lits(number).iter().enumerate() {
                visit(lit, (self.row(number), position));
            }
        }
    }

    fn numbered_rows(&self) -> TupleSet {
        let mut numbers = TupleSet::default();
        for number in 0..self.len() {
            numbers.insert(self.row(number));
        }
        numbers
    }

    /// Calls `visit` with each variable or constant, and what it stands for.
    pub fn each_label(&self, universe: &Universe, mut visit: impl FnMut(Lit, &str)) {
        let mut label = String::new();
        for number in 0..self.len() {
            label.clear();
            universe.write_application(&self.name, self.row(number), &mut label);
            let stem = label.len();
            match (&self.contents, &self.signature.result) {
                (Contents::Cells { cells, is_binary }, Some(result)) => {
                    let cell = &cells[number];
                    let lits = if cell.count(result) == 1 { &[Lit::TRUE] } else { cell.lits.as_slice() };
                    for (position, &lit) in lits.iter().enumerate() {
                        label.truncate(stem);
                        if *is_binary && cell.count(result) > 1 {
                            label.push('#');
                            label.push_str(itoa::Buffer::new().format(position));
                        } else {
                            label.push('=');
                            universe.write(cell.candidate(position as u64, result, universe), &mut label);
                        }
                        visit(lit, &label);
                    }
                }
                (Contents::Atoms { lits, .. }, _) => visit(lits[number], &label),
                _ => unreachable!("only a function has cells"),
            }
        }
    }
}

impl Legend {
    pub(super) fn new(instances: Vec<Instance>, theory: &Theory, universe: &Arc<Universe>) -> Legend {
        let mut entries: Vec<Option<Entry>> =
            instances.into_iter().map(|instance| entry_of(instance, universe)).collect();
        let shown: Vec<Entry> = theory.shown.iter().filter_map(|&number| entries[number].take()).collect();
        Legend { universe: universe.clone(), entries: shown.into_iter().chain(entries.into_iter().flatten()).collect() }
    }

    /// The entries of the symbols that a model shows, with their numbers.
    pub fn shown(&self) -> impl Iterator<Item = (usize, &Entry)> {
        self.entries.iter().enumerate().filter(|(_, entry)| entry.role == Role::Shown)
    }

    /// Adds an entry for each copy of a quantified symbol.
    pub(super) fn add_copies(&mut self, copies: &[Copied], circuit: &Circuit) {
        let group_of = |var: Var| match circuit.node(var) {
            Node::Variable(group) => group,
            _ => unreachable!("only variables are copied"),
        };
        let mut copies = copies.to_vec();
        copies.arrange_by_key(|pair| group_of(pair.copy));
        let entries: HashMap<Group, usize> =
            self.entries.iter().enumerate().map(|(at, entry)| (entry.group, at)).collect();
        for pairs in copies.chunk_by(|a, b| group_of(a.copy) == group_of(b.copy)) {
            // Ranks have no entry.
            let Some(&original) = entries.get(&group_of(pairs[0].original)) else { continue };
            let images: HashMap<Var, Lit> =
                pairs.iter().map(|pair| (pair.original, Lit::positive(pair.copy))).collect();
            // A variable that the copy does not use has no image, and may as well be false.
            let rename = |lit: &mut Lit| {
                *lit = if lit.is_constant() { *lit } else { images.get(&lit.var()).copied().unwrap_or(Lit::FALSE) }
            };
            let mut entry =
                Entry { role: Role::Bound, group: group_of(pairs[0].copy), ..self.entries[original].clone() };
            match &mut entry.contents {
                Contents::Atoms { lits, .. } => lits.iter_mut().for_each(rename),
                Contents::Cells { cells, .. } => cells.iter_mut().flat_map(|cell| &mut cell.lits).for_each(rename),
            }
            self.entries.push(entry);
        }
    }
}

pub(super) fn entry_of(instance: Instance, universe: &Universe) -> Option<Entry> {
    let Instance { name, role, group, signature, contents, .. } = instance;
    let (rows, contents) = match contents {
        _ if name.is_empty() => return None,
        store::Contents::OnDemand { places, lits } => (places.into_rows(), Contents::Atoms { lits, is_open: true }),
        store::Contents::Listed { rows, lits } => {
            (rows.table().cells().to_vec(), Contents::Atoms { lits, is_open: false })
        }
        store::Contents::Function(function) => {
            (function.places.into_rows(), Contents::Cells { cells: function.cells, is_binary: function.is_binary })
        }
        store::Contents::Known(table) if role == Role::Shown => {
            (table.table().cells().to_vec(), Contents::Atoms { lits: vec![Lit::TRUE; table.len()], is_open: false })
        }
        store::Contents::KnownFunction(function) if role == Role::Shown => {
            let (mut rows, mut cells) = (Vec::new(), Vec::new());
            each_tuple::<()>(&signature.sort, universe, |args| {
                rows.extend_from_slice(args);
                let value = function.apply(args, universe).expect("a known function is total");
                cells.push(Cell { lits: Vec::new(), candidates: Some(vec![value]) });
                ControlFlow::Continue(())
            });
            (rows, Contents::Cells { cells, is_binary: false })
        }
        _ => return None,
    };
    Some(Entry { name, role, group, signature: (*signature).clone(), rows, contents })
}
