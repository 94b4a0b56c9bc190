//! The symbols of a specification, and their values under an answer.

use hashbrown::{HashMap, HashSet};

use crate::circuit::{Prefix, Quantifier, Var};
use crate::data::{Universe, Value, product};
use crate::ground::{Choice, Graph, Legend, Role};
use crate::logic::Signature;
use crate::model::{Element, Interpretation, Model};
use crate::solve::Answer;

/// With `@2`, `@3` and so on for later ones that are the same.
fn distinct_names<'n>(names: impl Iterator<Item = &'n str>) -> Vec<String> {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    let distinct = |name: &'n str| {
        let count = counts.entry(name).and_modify(|count| *count += 1).or_insert(1);
        if *count == 1 { name.to_owned() } else { format!("{name}@{count}") }
    };
    names.map(distinct).collect()
}

/// Any `@` and number that a name has already is made anew.
pub fn named_apart(values: impl IntoIterator<Item = (String, Interpretation)>) -> Model {
    let (names, values): (Vec<String>, Vec<Interpretation>) = values.into_iter().unzip();
    let stems = names.iter().map(|name| name.split_once('@').map_or(name.as_str(), |(stem, _)| stem));
    Model { values: distinct_names(stems).into_iter().zip(values).collect(), ..Model::default() }
}

pub(super) fn variable_names(legend: &Legend, nodes: usize) -> Vec<String> {
    let mut names = vec![String::new(); nodes];
    for (entry, name) in
        legend.entries.iter().zip(distinct_names(legend.entries.iter().map(|entry| entry.name.as_str())))
    {
        entry.each_label(&legend.universe, |lit, label| {
            names[lit.index()] = format!("{name}{}", &label[entry.name.len()..])
        });
    }
    names
}

pub fn interpret(legend: &Legend, number: usize, answer: &Answer, choices: &[Choice]) -> Interpretation {
    let graph = legend.graph(number, &|lit| answer.holds(lit), choices);
    of_graph(&legend.entries[number].signature, graph, &legend.universe)
}

/// `rows` are the tuples of a relation, or the arguments of a function each with its result.
pub fn interpretation(signature: &Signature, rows: &[Vec<Value>], universe: &Universe) -> Interpretation {
    of_graph(signature, Graph { cells: rows.concat(), rows: rows.len() }, universe)
}

/// The rows of a relation or function with at least one column, without those that stand for no result.
fn rows_of<'r>(
    signature: &'r Signature,
    cells: &'r [Value],
    universe: &'r Universe,
) -> impl Iterator<Item = &'r [Value]> {
    let absent = signature.result.as_ref().and_then(|result| result.absent(universe));
    let width = signature.sort.len() + usize::from(signature.result.is_some());
    cells.chunks(width).filter(move |row| absent.is_none() || row.last() != absent.as_ref())
}

fn elements(signature: &Signature, row: &[Value], universe: &Universe) -> Vec<Element> {
    let types = signature.sort.iter().chain(&signature.result);
    row.iter().zip(types).map(|(&value, domain)| Element::of(value, domain, universe)).collect()
}

fn of_graph(signature: &Signature, graph: Graph, universe: &Universe) -> Interpretation {
    let (arity, Some(result)) = (signature.sort.len(), &signature.result) else {
        return as_relation(signature, graph, universe);
    };
    let cell =
        |row: &[Value]| (elements(signature, &row[..arity], universe), Element::of(row[arity], result, universe));
    let mut cells = rows_of(signature, &graph.cells, universe).map(cell);
    match (arity == 0).then(|| cells.next()).flatten() {
        Some((_, value)) => Interpretation::Constant(value),
        None => Interpretation::Function(cells.collect()),
    }
}

fn as_relation(signature: &Signature, Graph { cells, rows }: Graph, universe: &Universe) -> Interpretation {
    if signature.sort.is_empty() && signature.result.is_none() {
        return Interpretation::Truth(rows > 0);
    }
    Interpretation::Relation(
        rows_of(signature, &cells, universe).map(|row| elements(signature, row, universe)).collect(),
    )
}

/// The rows of a function count as tuples, with the result last.
pub fn relation_of(legend: &Legend, number: usize, graph: Graph) -> Interpretation {
    as_relation(&legend.entries[number].signature, graph, &legend.universe)
}

/// Shown symbols are always outermost, and their names differ.
pub fn shown_model(legend: &Legend, answer: &Answer, choices: &[Choice]) -> Model {
    let values = legend.shown().map(|(number, entry)| (entry.name.clone(), interpret(legend, number, answer, choices)));
    Model { values: values.collect(), ..Model::default() }
}

pub fn model_of(legend: &Legend, entries: &[usize], answer: &Answer) -> Model {
    let value = |&number: &usize| (legend.entries[number].name.clone(), interpret(legend, number, answer, &[]));
    named_apart(entries.iter().map(value))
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
