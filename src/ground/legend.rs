//! The table from variables back to atoms, and from an assignment back to relations and functions.

use std::ops::ControlFlow;

use hashbrown::HashMap;

use super::symbols::{Instance, Store};
use crate::circuit::{Circuit, Group, Lit, Node, Var};
use crate::data::{Domain, Tuple, TupleSet, Universe, Value, each_tuple};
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

/// The variables that spell one result of a function.
#[derive(Clone, Debug, Default)]
pub struct Cell {
    /// One for each candidate, or the bits of a candidate's position; none if there is only one.
    pub lits: Vec<Lit>,
    /// Absent if every element of the result type is one.
    pub candidates: Option<Vec<Value>>,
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
    pub universe: std::sync::Arc<Universe>,
    /// Those that are shown come first, in printing order.
    pub entries: Vec<Entry>,
}

/// An atom or a cell that no sentence mentions, with the position of the value that it takes in the current model.
#[derive(Clone, Debug)]
pub struct Choice {
    entry: usize,
    args: Tuple,
    pub values: u64,
    pub chosen: u64,
}

/// `name(a,b)`, or just the name.
pub fn application(name: &str, args: &[Value], universe: &Universe) -> String {
    let mut text = String::new();
    write_application(name, args, universe, &mut text);
    text
}

pub fn write_application(name: &str, args: &[Value], universe: &Universe, out: &mut String) {
    out.push_str(name);
    if !args.is_empty() {
        out.push('(');
        universe.write_row(args, out);
        out.push(')');
    }
}

impl Cell {
    pub fn count(&self, result: &Domain) -> u64 {
        self.candidates.as_ref().map_or(result.len(), |candidates| candidates.len() as u64)
    }

    pub fn candidate(&self, position: u64, result: &Domain, universe: &Universe) -> Value {
        self.candidates
            .as_ref()
            .map_or_else(|| result.value(position, universe), |candidates| candidates[position as usize])
    }

    fn only(value: Value) -> Cell {
        Cell { lits: Vec::new(), candidates: Some(vec![value]) }
    }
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

    fn numbered_rows(&self) -> TupleSet {
        let mut numbers = TupleSet::default();
        (0..self.len()).for_each(|number| _ = numbers.insert(self.row(number)));
        numbers
    }

    /// Calls `visit` with each variable or constant, and what it stands for.
    pub fn each_label(&self, universe: &Universe, mut visit: impl FnMut(Lit, &str)) {
        let mut label = String::new();
        for number in 0..self.len() {
            label.clear();
            write_application(&self.name, self.row(number), universe, &mut label);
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
                _ => {}
            }
        }
    }
}

impl Legend {
    pub(super) fn new(instances: Vec<Instance>, theory: &Theory, universe: &std::sync::Arc<Universe>) -> Legend {
        let mut entries: Vec<Option<Entry>> =
            instances.into_iter().map(|instance| entry_of(instance, universe)).collect();
        let shown: Vec<Entry> = theory.shown.iter().filter_map(|&number| entries[number].take()).collect();
        Legend { universe: universe.clone(), entries: shown.into_iter().chain(entries.into_iter().flatten()).collect() }
    }

    /// Adds an entry for each copy of a quantified symbol.
    pub(super) fn add_copies(&mut self, copies: &[(Var, Var)], circuit: &Circuit) {
        let group_of = |var: Var| if let Node::Variable(group) = circuit.node(var) { group } else { 0 };
        let mut copies = copies.to_vec();
        copies.sort_by_key(|&(copy, _)| group_of(copy));
        let entries: HashMap<Group, usize> =
            self.entries.iter().enumerate().map(|(at, entry)| (entry.group, at)).collect();
        for pairs in copies.chunk_by(|a, b| group_of(a.0) == group_of(b.0)) {
            let Some(&original) = entries.get(&group_of(pairs[0].1)) else { continue };
            let images: HashMap<Var, Lit> =
                pairs.iter().map(|&(copy, original)| (original, Lit::positive(copy))).collect();
            let rename = |lit: &mut Lit| {
                *lit = if lit.is_constant() { *lit } else { images.get(&lit.var()).copied().unwrap_or(Lit::FALSE) }
            };
            let mut entry = Entry { role: Role::Bound, group: group_of(pairs[0].0), ..self.entries[original].clone() };
            match &mut entry.contents {
                Contents::Atoms { lits, .. } => lits.iter_mut().for_each(rename),
                Contents::Cells { cells, .. } => cells.iter_mut().flat_map(|cell| &mut cell.lits).for_each(rename),
            }
            self.entries.push(entry);
        }
    }

    /// The rows of an entry's graph in the order of its types, and how many there are.
    pub fn graph(&self, number: usize, holds: &dyn Fn(Lit) -> bool, choices: &[Choice]) -> (Vec<Value>, usize) {
        let (entry, universe) = (&self.entries[number], &self.universe);
        let sort = &entry.signature.sort;
        let choices = || choices.iter().filter(move |choice| choice.entry == number && choice.chosen > 0);
        match (&entry.contents, &entry.signature.result) {
            (Contents::Cells { cells, is_binary }, Some(result)) if !result.is_empty() => {
                let (numbers, mut graph) = (entry.numbered_rows(), Vec::new());
                each_tuple::<()>(sort, universe, |args| {
                    graph.extend_from_slice(args);
                    graph.push(match numbers.find(args).map(|row| &cells[row]).filter(|cell| cell.count(result) > 0) {
                        None => result.value(
                            choices().find(|choice| choice.args.as_slice() == args).map_or(0, |choice| choice.chosen),
                            universe,
                        ),
                        Some(cell) => {
                            let mut set =
                                cell.lits.iter().enumerate().filter(|(_, lit)| holds(**lit)).map(|(at, _)| at as u64);
                            let position =
                                if *is_binary { set.map(|bit| 1 << bit).sum() } else { set.next().unwrap_or(0) };
                            cell.candidate(position.min(cell.count(result) - 1), result, universe)
                        }
                    });
                    ControlFlow::Continue(())
                });
                let rows = graph.len() / (sort.len() + 1);
                (graph, rows)
            }
            (Contents::Atoms { lits, .. }, _) => {
                let is_true = |row: &usize| lits[*row] == Lit::TRUE || (!lits[*row].is_constant() && holds(lits[*row]));
                let mut rows: Vec<&[Value]> = (0..lits.len())
                    .filter(is_true)
                    .map(|row| entry.row(row))
                    .chain(choices().map(|choice| choice.args.as_slice()))
                    .collect();
                let positions = |row: &[Value]| {
                    sort.iter()
                        .zip(row)
                        .map(|(domain, &value)| domain.position(value, universe).unwrap_or(0))
                        .collect::<smallvec::SmallVec<[u64; 4]>>()
                };
                rows.sort_by_cached_key(|row| positions(row));
                (rows.concat(), rows.len())
            }
            _ => (Vec::new(), 0),
        }
    }

    /// The first shown atoms and cells that have no variable. Sixty-four give more models than can be listed.
    pub fn free_choices(&self) -> Vec<Choice> {
        const ENOUGH: usize = 64;
        let mut choices = Vec::new();
        for (number, entry) in self.entries.iter().enumerate().filter(|(_, entry)| entry.role == Role::Shown) {
            let values = entry.signature.result.as_ref().map_or(2, |result| result.len());
            if values > 1 && !matches!(entry.contents, Contents::Atoms { is_open: false, .. }) {
                let mentioned = entry.numbered_rows();
                each_tuple(&entry.signature.sort, &self.universe, |args| {
                    choices.extend(mentioned.find(args).is_none().then(|| Choice {
                        entry: number,
                        args: Tuple::from_slice(args),
                        values,
                        chosen: 0,
                    }));
                    if choices.len() < ENOUGH { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
                });
            }
        }
        choices
    }
}

fn entry_of(instance: Instance, universe: &Universe) -> Option<Entry> {
    let Instance { name, role, group, signature, store, .. } = instance;
    let (rows, contents) = match store {
        _ if name.is_empty() => return None,
        Store::OnDemand(places, lits) => (places.into_rows(), Contents::Atoms { lits, is_open: true }),
        Store::Listed(table, lits) => (table.table().cells().to_vec(), Contents::Atoms { lits, is_open: false }),
        Store::Function(function) => {
            (function.places.into_rows(), Contents::Cells { cells: function.cells, is_binary: function.is_binary })
        }
        Store::Known(table) if role == Role::Shown => {
            (table.table().cells().to_vec(), Contents::Atoms { lits: vec![Lit::TRUE; table.len()], is_open: false })
        }
        Store::KnownFunction(function) if role == Role::Shown => {
            let (mut rows, mut cells) = (Vec::new(), Vec::new());
            each_tuple::<()>(&signature.sort, universe, |args| {
                rows.extend_from_slice(args);
                cells.push(Cell::only(function.apply(args, universe).unwrap_or_default()));
                ControlFlow::Continue(())
            });
            (rows, Contents::Cells { cells, is_binary: false })
        }
        _ => return None,
    };
    Some(Entry { name, role, group, signature: (*signature).clone(), rows, contents })
}

impl Entry {
    /// The literals that give it this value; nothing if its bounds rule the value out.
    pub fn spell_relation(&self, relation: &crate::data::Relation) -> Option<Vec<Lit>> {
        let Contents::Atoms { lits, is_open } = &self.contents else { return None };
        let spelt: Vec<Lit> =
            lits.iter().enumerate().map(|(row, lit)| lit.signed(relation.contains(self.row(row)))).collect();
        let listed = (0..lits.len()).filter(|&row| relation.contains(self.row(row))).count();
        ((*is_open || listed == relation.len()) && !spelt.contains(&Lit::FALSE))
            .then(|| spelt.into_iter().filter(|lit| !lit.is_constant()).collect())
    }

    /// The literals that give it this value; nothing if its bounds rule the value out.
    pub fn spell_function(&self, function: &crate::data::KnownFunction, universe: &Universe) -> Option<Vec<Lit>> {
        let (Contents::Cells { cells, is_binary }, Some(result)) = (&self.contents, &self.signature.result) else {
            return None;
        };
        let mut spelt = Vec::new();
        for (row, cell) in cells.iter().enumerate() {
            let value = function.apply(self.row(row), universe)?;
            let position = cell.candidates.as_ref().map_or_else(
                || result.position(value, universe),
                |all| all.iter().position(|&candidate| candidate == value).map(|at| at as u64),
            )?;
            let lits = (0..).zip(&cell.lits).filter(|(_, lit)| !lit.is_constant());
            spelt.extend(lits.map(|(at, lit): (u64, &Lit)| {
                lit.signed(if *is_binary { position >> at & 1 == 1 } else { position == at })
            }));
        }
        Some(spelt)
    }
}
