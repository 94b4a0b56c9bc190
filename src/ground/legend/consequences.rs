//! What all models or some have in common, and how many models the atoms without a variable make of one.

use std::ops::ControlFlow;

use num_bigint::BigUint;

use super::{Cell, Contents, Entry, Graph, Legend};
use crate::arrange::Arrange;
use crate::circuit::Lit;
use crate::data::{Domain, Value, each_tuple, product};
use crate::source::{Diagnostic, Fallible};

/// Which tuples are asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Consequences {
    /// Those that are in every model.
    Cautious,
    /// Those that are in some model.
    Brave,
}

impl Consequences {
    /// The literal of which it must be known whether some model has it, to tell whether `lit` is a consequence.
    pub(crate) fn asked(self, lit: Lit) -> Lit {
        lit.signed(self == Consequences::Brave)
    }

    pub(crate) fn includes(self, lit: Lit, is_possible: impl Fn(Lit) -> bool) -> bool {
        is_possible(self.asked(lit)) == (self == Consequences::Brave)
    }
}

/// What must be asked of the models.
#[derive(Default)]
pub struct Queries {
    /// Whether each is true in some model.
    pub lits: Vec<Lit>,
    /// Which values each list of digits takes.
    pub numbers: Vec<Vec<Lit>>,
}

/// What the models have turned out to allow.
pub struct Replies<'r> {
    pub kind: Consequences,
    pub is_possible: &'r dyn Fn(Lit) -> bool,
    /// The values of the number with these digits.
    pub values: &'r dyn Fn(&[Lit]) -> Vec<u64>,
}

impl Entry {
    /// How many atoms or cells no sentence mentions, and how many values each can take.
    fn free_places(&self) -> (u64, u128) {
        let is_closed = matches!(self.contents, Contents::Atoms { is_open: false, .. });
        let places = if is_closed { 0 } else { product(&self.signature.sort) - self.len() as u64 };
        (places, self.signature.result.as_ref().map_or(2, |result| result.count()))
    }
}

impl Legend {
    /// In how many ways the shown atoms and cells without a variable can be chosen.
    pub fn free_combinations(&self, most_bits: u64) -> Fallible<BigUint> {
        let mut combinations = BigUint::from(1u8);
        for (_, entry) in self.shown() {
            let (places, values) = entry.free_places();
            if values > 1 {
                let bits = u128::from(places) * u128::from(values.ilog2()) + u128::from(combinations.bits());
                let places = u32::try_from(places).ok().filter(|_| bits <= most_bits.into()).ok_or_else(|| {
                    let what = format!("`{}` has so many values that the count has too many binary digits", entry.name);
                    Diagnostic::limit(what, most_bits, "--max-domain")
                })?;
                combinations *= BigUint::from(values).pow(places);
            }
        }
        Ok(combinations)
    }

    /// It is an error if the brave consequences that need no question are more than `most_tuples`.
    pub fn queries(&self, kind: Consequences, most_tuples: u64) -> Fallible<Queries> {
        let mut queries = Queries::default();
        for (_, entry) in self.shown() {
            let (places, values) = entry.free_places();
            let tuples = u128::from(places).saturating_mul(if entry.signature.result.is_some() { values } else { 1 });
            if kind == Consequences::Brave && tuples > most_tuples.into() {
                let what = format!("`{}` has too many tuples that are in some model", entry.name);
                return Err(Diagnostic::limit(what, most_tuples, "--max-domain").into());
            }
            match &entry.contents {
                Contents::Cells { cells, is_binary: true } if kind == Consequences::Brave => {
                    queries
                        .numbers
                        .extend(cells.iter().map(|cell| cell.lits.clone()).filter(|digits| !digits.is_empty()));
                }
                Contents::Cells { is_binary: true, .. } => {
                    queries
                        .lits
                        .extend(entry.vars().into_iter().flat_map(|var| [Lit::new(var, true), Lit::new(var, false)]));
                }
                _ => queries.lits.extend(entry.vars().into_iter().map(|var| kind.asked(Lit::positive(var)))),
            }
        }
        Ok(queries)
    }

    /// The tuples of a relation, or the rows of a function with their results, in the order of their types.
    pub fn consequences(&self, number: usize, replies: &Replies<'_>) -> Graph {
        let (entry, mut graph) = (&self.entries[number], Graph::default());
        let is_included = |lit: Lit| replies.kind.includes(lit, replies.is_possible);
        let lists_free_atoms = replies.kind == Consequences::Brave && entry.free_places().0 > 0;
        if matches!(entry.contents, Contents::Atoms { .. }) && !lists_free_atoms {
            return self.graph(number, &is_included, &[]);
        }
        let rows = entry.numbered_rows();
        each_tuple::<()>(&entry.signature.sort, &self.universe, |args| {
            let row = rows.find(args);
            match (&entry.contents, &entry.signature.result) {
                (Contents::Atoms { lits, .. }, _) if row.is_none_or(|row| is_included(lits[row])) => {
                    graph.push(args, None)
                }
                (Contents::Cells { cells, is_binary }, Some(result)) => {
                    for value in self.results_of(row.map(|row| &cells[row]), *is_binary, result, replies) {
                        graph.push(args, Some(value));
                    }
                }
                _ => {}
            }
            ControlFlow::Continue(())
        });
        graph
    }

    fn results_of(&self, cell: Option<&Cell>, is_binary: bool, result: &Domain, replies: &Replies<'_>) -> Vec<Value> {
        let is_brave = replies.kind == Consequences::Brave;
        let Some(cell) = cell else {
            return if is_brave || result.count() == 1 { result.values(&self.universe).collect() } else { Vec::new() };
        };
        let (digits, is_possible) = ((0..).zip(cell.lits.iter().copied()), replies.is_possible);
        let mut positions: Vec<u64> = match (cell.lits.is_empty(), is_binary) {
            (true, _) => vec![0],
            (_, false) => {
                digits.filter(|&(_, lit)| replies.kind.includes(lit, is_possible)).map(|(at, _)| at).collect()
            }
            _ if is_brave => (replies.values)(&cell.lits),
            _ if cell.lits.iter().any(|&digit| is_possible(digit) && is_possible(!digit)) => Vec::new(),
            _ => vec![digits.map(|(place, digit)| u64::from(is_possible(digit)) << place).sum()],
        };
        positions.arrange_by_key(|&at| result.position(cell.candidate(at, result, &self.universe), &self.universe));
        positions.into_iter().map(|at| cell.candidate(at, result, &self.universe)).collect()
    }
}

impl Graph {
    fn push(&mut self, args: &[Value], result: Option<Value>) {
        self.cells.extend(args.iter().copied().chain(result));
        self.rows += 1;
    }
}
