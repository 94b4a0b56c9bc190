//! The symbols of a specification, and their values under an answer.

use hashbrown::{HashMap, HashSet};

use crate::circuit::{Prefix, Quantifier, Var};
use crate::data::{Value, product};
use crate::ground::{Choice, Graph, Legend, Role};
use crate::model::{Element, Interpretation, Model};
use crate::solve::Answer;

/// The names of the entries, with `@2`, `@3` and so on for later ones that share a name.
fn distinct_names(legend: &Legend, entries: impl IntoIterator<Item = usize>) -> Vec<String> {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    let name = |number: usize| {
        let name = legend.entries[number].name.as_str();
        let count = counts.entry(name).and_modify(|count| *count += 1).or_insert(1);
        if *count == 1 { name.to_owned() } else { format!("{name}@{count}") }
    };
    entries.into_iter().map(name).collect()
}

pub(super) fn variable_names(legend: &Legend, nodes: usize) -> Vec<String> {
    let mut names = vec![String::new(); nodes];
    for (entry, name) in legend.entries.iter().zip(distinct_names(legend, 0..legend.entries.len())) {
        entry.each_label(&legend.universe, |lit, label| {
            names[lit.index()] = format!("{name}{}", &label[entry.name.len()..])
        });
    }
    names
}

pub fn interpret(legend: &Legend, number: usize, answer: &Answer, choices: &[Choice]) -> Interpretation {
    let signature = &legend.entries[number].signature;
    let Graph { cells, rows } = legend.graph(number, &|lit| answer.holds(lit), choices);
    let element = |&value: &Value| Element::of(value, &legend.universe);
    let elements = |row: &[Value]| row.iter().map(element).collect();
    match (signature.sort.len(), &signature.result) {
        (0, None) => Interpretation::Truth(rows > 0),
        (arity, None) => Interpretation::Relation(cells.chunks(arity).map(elements).collect()),
        (0, Some(_)) if rows > 0 => Interpretation::Constant(element(&cells[0])),
        (arity, Some(_)) => Interpretation::Function(
            cells.chunks(arity + 1).map(|row| (elements(&row[..arity]), element(&row[arity]))).collect(),
        ),
    }
}

/// The rows of a function count as tuples, with the result last.
pub fn relation_of(legend: &Legend, number: usize, Graph { cells, rows }: Graph) -> Interpretation {
    let signature = &legend.entries[number].signature;
    let elements = |row: &[Value]| row.iter().map(|&value| Element::of(value, &legend.universe)).collect();
    match signature.sort.len() + usize::from(signature.result.is_some()) {
        0 => Interpretation::Truth(rows > 0),
        width => Interpretation::Relation(cells.chunks(width).map(elements).collect()),
    }
}

/// Shown symbols are always outermost, and their names differ.
pub fn shown_model(legend: &Legend, answer: &Answer, choices: &[Choice]) -> Model {
    let values = legend.shown().map(|(number, entry)| (entry.name.clone(), interpret(legend, number, answer, choices)));
    Model { values: values.collect(), ..Model::default() }
}

pub fn model_of(legend: &Legend, entries: &[usize], answer: &Answer) -> Model {
    let values = entries.iter().map(|&number| interpret(legend, number, answer, &[]));
    Model {
        values: distinct_names(legend, entries.iter().copied()).into_iter().zip(values).collect(),
        ..Model::default()
    }
}

/// Whether a quantified symbol has values that can be listed.
pub fn is_printable(legend: &Legend, number: usize) -> bool {
    const MOST_ARGUMENTS: u64 = 10_000_000;
    let signature = &legend.entries[number].signature;
    signature.result.is_none() || (!signature.has_empty_result() && product(&signature.sort) <= MOST_ARGUMENTS)
}

/// The entries with this role that no block but the first of `prefix` has a variable of, if that is `player`'s.
pub fn settled_first(legend: &Legend, role: Role, prefix: &Prefix, player: Quantifier) -> Vec<usize> {
    let mut numbers: Vec<usize> =
        (0..legend.entries.len()).filter(|&number| legend.entries[number].role == role).collect();
    if !numbers.is_empty() {
        let later: HashSet<Var> = prefix.vars().skip(prefix.leading(player).len()).collect();
        numbers.retain(|&number| {
            is_printable(legend, number) && legend.entries[number].vars().iter().all(|var| !later.contains(var))
        });
    }
    numbers
}
