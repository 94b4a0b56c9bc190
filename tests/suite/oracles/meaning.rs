//! What a piece of a specification means, straight from the language reference.

use std::collections::BTreeMap;
use std::rc::Rc;

use smallvec::SmallVec;

/// Integers stand for themselves, and the numbers from `NAMES` on for `a`, `b`, `c`.
pub type Element = i64;
pub const NAMES: Element = 1 << 50;

pub type Tuple = SmallVec<[Element; 2]>;

/// A function by its arguments; a relation is the keys alone.
pub type Table = BTreeMap<Tuple, Element>;

pub fn spell(element: Element) -> String {
    if element >= NAMES { ["a", "b", "c"][(element - NAMES) as usize].to_owned() } else { element.to_string() }
}

pub fn commas(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub name: &'static str,
    pub elements: Vec<Element>,
    pub is_integer: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sort {
    pub columns: Vec<Type>,
    pub result: Option<Type>,
}

impl Sort {
    pub fn tuples(&self) -> Vec<Tuple> {
        let extended = |row: &Tuple, last: Element| row.iter().copied().chain([last]).collect();
        self.columns.iter().fold(vec![Tuple::new()], |rows, column| {
            rows.iter().flat_map(|row| column.elements.iter().map(move |&last| extended(row, last))).collect()
        })
    }

    pub fn count(&self) -> u64 {
        (self.result.as_ref().map_or(2, |result| result.elements.len()) as u64).pow(self.tuples().len() as u32)
    }

    /// Every relation or total function of this sort.
    pub fn tables(&self) -> Vec<Rc<Table>> {
        let choices: Vec<Option<Element>> = self
            .result
            .as_ref()
            .map_or(vec![None, Some(0)], |result| result.elements.iter().copied().map(Some).collect());
        let extend = |tables: Vec<Table>, tuple: Tuple| {
            let with = |table: &Table, choice: &Option<Element>| {
                table.clone().into_iter().chain(choice.map(|value| (tuple.clone(), value))).collect()
            };
            tables.iter().flat_map(|table| choices.iter().map(|choice| with(table, choice))).collect()
        };
        self.tuples().into_iter().fold(vec![Table::new()], extend).into_iter().map(Rc::new).collect()
    }

    pub fn text(&self) -> String {
        let result = self.result.as_ref().map_or(String::new(), |result| format!(" -> {}", result.name));
        format!("({}){result}", commas(self.columns.iter().map(|column| column.name.to_owned())))
    }

    /// The right side of a value statement, as soq prints it.
    pub fn literal(&self, table: &Table) -> String {
        let row = |tuple: Tuple| {
            let result = spell(*table.get(&tuple)?);
            let tuple = tuple.into_iter().map(spell).collect::<Vec<_>>().join(",");
            Some(if self.result.is_some() { format!("{tuple} -> {result}") } else { tuple })
        };
        match (self.columns.is_empty(), &self.result) {
            (true, None) => (!table.is_empty()).to_string(),
            (true, Some(_)) => spell(table[&Tuple::new()]),
            _ => format!("{{{}}}", self.tuples().into_iter().filter_map(row).collect::<Vec<_>>().join("; ")),
        }
    }
}

/// The value of every name, by its number. An element is a table with no arguments.
#[derive(Default)]
pub struct World {
    pub values: Vec<Rc<Table>>,
    pub definitions: Vec<Meaning<bool>>,
    /// By the slot of a quantified name.
    pub pins: BTreeMap<usize, Pin>,
}

/// A value that soq has printed for a quantified name.
#[derive(Clone)]
pub struct Pin {
    pub text: String,
    /// Whether the quantifier ranges over this value alone.
    pub is_binding: bool,
    /// Whether it has made the body of its `exists` true, or that of its `forall` false.
    pub has_decided: bool,
}

pub type Meaning<T> = Rc<dyn Fn(&mut World) -> T>;

pub fn single(element: Element) -> Rc<Table> {
    Rc::new(Table::from([(Tuple::new(), element)]))
}

impl World {
    pub fn with<T>(&mut self, slots: &[usize], values: &[Rc<Table>], body: impl FnOnce(&mut World) -> T) -> T {
        let saved: SmallVec<[Rc<Table>; 4]> = slots
            .iter()
            .zip(values)
            .map(|(&slot, new)| std::mem::replace(&mut self.values[slot], new.clone()))
            .collect();
        let result = body(self);
        slots.iter().zip(saved).for_each(|(&slot, old)| self.values[slot] = old);
        result
    }

    pub fn element(&self, slot: usize) -> Element {
        self.values[slot][&Tuple::new()]
    }

    /// The value of `body` for each tuple that the variables can have.
    pub fn over<T>(&mut self, variables: &Variables, body: impl Fn(&mut World, &Tuple) -> T) -> SmallVec<[T; 9]> {
        let Variables { slots, choices } = variables;
        choices.iter().map(|(tuple, values)| self.with(slots, values, |world| body(world, tuple))).collect()
    }

    pub fn set_of(&mut self, variables: &Variables, body: &Meaning<bool>) -> Rc<Table> {
        let rows = self.over(variables, |world, tuple| body(world).then(|| (tuple.clone(), 0)));
        Rc::new(rows.into_iter().flatten().collect())
    }
}

/// First-order variables that are bound together.
#[derive(Clone)]
pub struct Variables {
    pub slots: Vec<usize>,
    /// Each tuple, and its elements as tables.
    pub choices: Vec<(Tuple, Vec<Rc<Table>>)>,
}

impl Variables {
    pub fn new(slots: Vec<usize>, sort: &Sort) -> Variables {
        let choice = |tuple: Tuple| (tuple.clone(), tuple.into_iter().map(single).collect());
        Variables { slots, choices: sort.tuples().into_iter().map(choice).collect() }
    }
}

/// Text together with what it means.
#[derive(Clone)]
pub struct Phrase<T> {
    pub text: String,
    pub meaning: Meaning<T>,
}

pub fn phrase<T>(text: String, meaning: impl Fn(&mut World) -> T + 'static) -> Phrase<T> {
    Phrase { text, meaning: Rc::new(meaning) }
}

pub fn arithmetic(operator: &str, left: i64, right: i64) -> Option<i64> {
    let floor = || (right != 0).then(|| (left as f64 / right as f64).floor() as i64);
    match operator {
        "+" => Some(left + right),
        "-" => Some(left - right),
        "*" => Some(left * right),
        "/" => floor(),
        _ => floor().map(|quotient| left - quotient * right),
    }
}

pub const COMPARISONS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];

/// A comparison in a partial order, given whether each side is at most the other.
pub fn compares(operator: &str, at_most: bool, at_least: bool) -> bool {
    match operator {
        "=" => at_most && at_least,
        "!=" => !(at_most && at_least),
        "<" => at_most && !at_least,
        "<=" => at_most,
        ">" => at_least && !at_most,
        _ => at_least,
    }
}
