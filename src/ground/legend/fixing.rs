//! From what an assumption says of one atom or cell to the literals that say the same.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::{Cell, Contents, Entry, Legend, Role};
use crate::circuit::Lit;
use crate::connectives::Sign;
use crate::data::{Tuple, TupleSet, Value};
use crate::technique::Technique;

/// That an atom of an unknown symbol holds, or that a cell has a result; or the opposite.
pub struct Fixing {
    pub symbol: String,
    pub args: Tuple,
    pub result: Option<Value>,
    pub sign: Sign,
}

/// What some fixings come to in one formula.
#[derive(Default)]
pub struct Fixed {
    /// Over variables that the formula reads. It has `Lit::FALSE` if they plainly cannot hold.
    pub lits: Vec<Lit>,
    /// By entry and arguments: the places of which the formula does not read all variables, or that have none.
    unread: BTreeMap<(usize, Tuple), Content>,
    /// All that they mention.
    pub elements: Vec<Value>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Truth(bool),
    Result(Value),
}

/// Finds the atoms and cells of the unknown symbols in the legend of one formula.
pub struct Directory {
    /// By name: the number of the entry, and its rows.
    entries: HashMap<String, (usize, TupleSet)>,
    /// By node.
    is_used: Vec<bool>,
}

impl Directory {
    pub fn of(legend: &Legend, is_used: Vec<bool>) -> Directory {
        let unknown =
            legend.entries.iter().enumerate().filter(|(_, own)| matches!(own.role, Role::Shown | Role::Hidden));
        let entries = unknown.map(|(number, entry)| (entry.name.clone(), (number, entry.numbered_rows())));
        Directory { entries: entries.collect(), is_used }
    }

    /// False if no literals say it. `fixed` is then of no further use.
    pub fn add(&self, fixing: &Fixing, legend: &Legend, fixed: &mut Fixed) -> bool {
        let Some((number, rows)) = self.entries.get(&fixing.symbol) else { return false };
        let row = rows.find(&fixing.args);
        let Some(Spelling { lits, is_free }) = legend.spell(&legend.entries[*number], row, fixing) else {
            return false;
        };
        let (read, unread): (Vec<Lit>, Vec<Lit>) =
            lits.into_iter().partition(|lit| lit.is_constant() || self.is_used[lit.index()]);
        fixed.lits.extend(read.into_iter().filter(|&lit| lit != Lit::TRUE));
        fixed.elements.extend(fixing.args.iter().chain(&fixing.result));
        if is_free || !unread.is_empty() {
            Technique::FixedUnread.note();
            let content = match (fixing.result, fixing.sign) {
                (None, sign) => Content::Truth(sign.is_positive()),
                (Some(result), Sign::Positive) => Content::Result(result),
                (Some(_), Sign::Negative) => return false,
            };
            if fixed.unread.insert((*number, fixing.args.clone()), content).is_some_and(|before| before != content) {
                fixed.lits.push(Lit::FALSE);
            }
        }
        true
    }
}

/// A conjunction.
struct Spelling {
    lits: Vec<Lit>,
    /// Whether the place may have any value, and has no variable for it.
    is_free: bool,
}

impl Fixed {
    /// Whether the legend must be [told](Legend::fix) of it.
    pub fn changes_legend(&self) -> bool {
        !self.unread.is_empty()
    }
}

impl Legend {
    /// Nothing for a cell in binary that is only denied a result.
    fn spell(&self, entry: &Entry, row: Option<usize>, fixing: &Fixing) -> Option<Spelling> {
        let is_asserted = fixing.sign.is_positive();
        let one = |lit: Lit| Some(Spelling { lits: vec![lit.signed(is_asserted)], is_free: false });
        let (cell, is_binary) = match (&entry.contents, row) {
            (Contents::Atoms { lits, .. }, Some(row)) => return one(lits[row]),
            (Contents::Atoms { is_open: false, .. }, None) => return one(Lit::FALSE),
            (_, None) => return Some(Spelling { lits: Vec::new(), is_free: true }),
            (Contents::Cells { cells, is_binary }, Some(row)) => (&cells[row], *is_binary),
        };
        let (value, result) = fixing.result.zip(entry.signature.result.as_ref()).expect("a cell has a result");
        match cell.position(value, result, &self.universe) {
            None => one(Lit::FALSE),
            Some(_) if cell.lits.is_empty() => one(Lit::TRUE),
            Some(position) if !is_binary => one(cell.lits[position as usize]),
            // An unknown function has one code for each result.
            Some(position) => is_asserted.then(|| Spelling {
                lits: (0..).zip(&cell.lits).map(|(place, digit)| digit.signed(position >> place & 1 == 1)).collect(),
                is_free: false,
            }),
        }
    }

    /// Gives the places that the formula does not read their values, in every model.
    pub fn fix(&mut self, fixed: &Fixed, directory: &Directory) {
        for ((number, args), content) in &fixed.unread {
            let entry = &mut self.entries[*number];
            let row = directory.entries[&entry.name].1.find(args);
            if row.is_none() {
                entry.rows.extend_from_slice(args);
            }
            match (&mut entry.contents, *content) {
                (Contents::Atoms { lits, .. }, Content::Truth(truth)) => put(lits, row, Lit::constant(truth)),
                (Contents::Cells { cells, .. }, Content::Result(value)) => {
                    put(cells, row, Cell { lits: Vec::new(), candidates: Some(vec![value]) })
                }
                _ => unreachable!("only a cell has a result"),
            }
        }
    }
}

fn put<T>(rows: &mut Vec<T>, row: Option<usize>, content: T) {
    match row {
        Some(row) => rows[row] = content,
        None => rows.push(content),
    }
}
