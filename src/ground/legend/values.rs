//! From an assignment to the variables back to relations and functions.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::{Cell, Contents, Entry, Legend};
use crate::circuit::Lit;
use crate::data::{Tuple, Value, each_tuple, product, rank_of};

/// An atom or a cell that no sentence mentions, with the position of the value that it takes in the current model.
#[derive(Clone, Debug)]
pub struct Choice {
    entry: usize,
    args: Tuple,
    last: u64,
    chosen: u64,
}

impl Choice {
    pub fn is_last(&self) -> bool {
        self.chosen == self.last
    }

    /// Goes on to the next value. False if that has brought it back to the first.
    pub fn turn(&mut self) -> bool {
        self.chosen = if self.is_last() { 0 } else { self.chosen + 1 };
        self.chosen > 0
    }
}

/// The tuples of a relation, or the arguments and results of a function, in the order of their types.
#[derive(Default)]
pub struct Graph {
    pub cells: Vec<Value>,
    pub rows: usize,
}

fn binary_position(bits: &[Lit], holds: &dyn Fn(Lit) -> bool) -> u64 {
    bits.iter().enumerate().map(|(at, &bit)| u64::from(holds(bit)) << at).sum()
}

fn one_hot_position(lits: &[Lit], holds: &dyn Fn(Lit) -> bool) -> u64 {
    /// A cell has no true variable only if it has one candidate, or the formula does not depend on it. Any will do then.
    const ANY_CANDIDATE: u64 = 0;
    lits.iter().position(|&lit| holds(lit)).map_or(ANY_CANDIDATE, |at| at as u64)
}

impl Legend {
    pub fn graph(&self, number: usize, holds: &dyn Fn(Lit) -> bool, choices: &[Choice]) -> Graph {
        let entry = &self.entries[number];
        let turned: Vec<&Choice> =
            choices.iter().filter(|choice| choice.entry == number && choice.chosen > 0).collect();
        match &entry.contents {
            Contents::Atoms { lits, .. } => self.tuples(entry, lits, holds, &turned),
            Contents::Cells { .. } if entry.signature.has_empty_result() => Graph::default(),
            Contents::Cells { cells, is_binary } => {
                let position = |cell: &Cell| {
                    if *is_binary { binary_position(&cell.lits, holds) } else { one_hot_position(&cell.lits, holds) }
                };
                self.results(entry, cells, position, &turned)
            }
        }
    }

    fn tuples(&self, entry: &Entry, lits: &[Lit], holds: &dyn Fn(Lit) -> bool, turned: &[&Choice]) -> Graph {
        let is_true = |row: &usize| lits[*row] == Lit::TRUE || (!lits[*row].is_constant() && holds(lits[*row]));
        let mut rows: SmallVec<[&[Value]; 32]> = (0..lits.len()).filter(is_true).map(|row| entry.row(row)).collect();
        rows.extend(turned.iter().map(|choice| choice.args.as_slice()));
        self.sort_rows(entry, &mut rows, |row| row);
        Graph { cells: rows.concat(), rows: rows.len() }
    }

    /// Into the order of the types.
    fn sort_rows<'r, T>(&self, entry: &Entry, items: &mut [T], row: impl Fn(&T) -> &'r [Value]) {
        let (sort, universe) = (&entry.signature.sort, &self.universe);
        if product(sort) < u64::MAX {
            if !items.is_sorted_by_key(|item| rank_of(row(item), sort, universe)) {
                items.sort_by_cached_key(|item| rank_of(row(item), sort, universe));
            }
            return;
        }
        items.sort_by_cached_key(|item| {
            let columns = sort.iter().zip(row(item));
            columns.map(|(domain, &value)| domain.position(value, universe)).collect::<SmallVec<[_; 4]>>()
        });
    }

    /// `position` gives the code of a cell.
    fn results(&self, entry: &Entry, cells: &[Cell], position: impl Fn(&Cell) -> u64, turned: &[&Choice]) -> Graph {
        let result = entry.signature.result.as_ref().expect("only a function has cells");
        let mut rows: SmallVec<[usize; 32]> = (0..cells.len()).collect();
        self.sort_rows(entry, &mut rows, |&row| entry.row(row));
        let mut rows = rows.into_iter().peekable();
        let mut graph = Graph { cells: Vec::with_capacity(entry.rows.len() + cells.len()), rows: 0 };
        each_tuple::<()>(&entry.signature.sort, &self.universe, |args| {
            graph.cells.extend_from_slice(args);
            graph.cells.push(match rows.next_if(|&row| entry.row(row) == args).map(|row| &cells[row]) {
                Some(cell) if cell.count(result) > 0 => {
                    cell.candidate(position(cell).min((cell.count(result) - 1) as u64), result, &self.universe)
                }
                _ => {
                    let choice = turned.iter().find(|choice| choice.args.as_slice() == args);
                    result.value(choice.map_or(0, |choice| choice.chosen), &self.universe)
                }
            });
            graph.rows += 1;
            ControlFlow::Continue(())
        });
        graph
    }

    /// The first shown atoms and cells that have no variable. Sixty-four give more models than can be listed.
    pub fn free_choices(&self) -> Vec<Choice> {
        const ENOUGH: usize = 64;
        let mut choices = Vec::new();
        for (number, entry) in self.shown() {
            let values = entry.signature.result.as_ref().map_or(2, |result| result.count());
            if values > 1 && !matches!(entry.contents, Contents::Atoms { is_open: false, .. }) {
                let mentioned = entry.numbered_rows();
                each_tuple(&entry.signature.sort, &self.universe, |args| {
                    if mentioned.find(args).is_none() {
                        choices.push(Choice {
                            entry: number,
                            args: Tuple::from_slice(args),
                            last: (values - 1) as u64,
                            chosen: 0,
                        });
                    }
                    if choices.len() < ENOUGH { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
                });
            }
        }
        choices
    }
}
