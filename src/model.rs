//! Answers in the user's own terms.

use std::fmt::{Display, Formatter};

use crate::data::{Decimal, Domain, Universe, Value};

/// An element of a type.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Element {
    /// An integer.
    Integer(i64),
    /// A name, without quotes.
    Name(String),
    /// An element of a type of decimals, whether it is whole or not.
    Decimal(Decimal),
}

impl From<Decimal> for Element {
    fn from(decimal: Decimal) -> Self {
        Element::Decimal(decimal)
    }
}

impl From<i64> for Element {
    fn from(integer: i64) -> Self {
        Element::Integer(integer)
    }
}

impl From<&str> for Element {
    fn from(name: &str) -> Self {
        Element::Name(name.to_owned())
    }
}

impl From<String> for Element {
    fn from(name: String) -> Self {
        Element::Name(name)
    }
}

impl Element {
    pub(crate) fn of(value: Value, domain: &Domain, universe: &Universe) -> Element {
        match universe.as_integer(value) {
            Some(integer) => Element::number(integer, domain.places),
            None => Element::Name(universe.text(value)),
        }
    }

    /// An integer, or with `places` the decimal that is held as that.
    fn number(integer: i64, places: Option<u32>) -> Element {
        places.map_or(Element::Integer(integer), |places| Element::Decimal(Decimal::new(integer, places)))
    }

    pub(crate) fn intern(&self, universe: &Universe) -> Value {
        match self {
            Element::Integer(integer) => universe.integer(*integer),
            Element::Decimal(decimal) => universe.element(&decimal.to_string()),
            Element::Name(name) if name.is_ascii() => universe.element(name),
            Element::Name(name) => {
                universe.element(&unicode_normalization::UnicodeNormalization::nfc(name.as_str()).collect::<String>())
            }
        }
    }

    fn write_json(&self, out: &mut String) {
        match self {
            Element::Integer(integer) => out.push_str(itoa::Buffer::new().format(*integer)),
            Element::Name(name) => write_json_string(name, out),
            Element::Decimal(decimal) => out.push_str(&decimal.to_string()),
        }
    }
}

/// As a specification spells it, in quotes if need be.
impl Display for Element {
    fn fmt(&self, f: &mut Formatter<'_>) -> std::fmt::Result {
        match self {
            Element::Integer(integer) => integer.fmt(f),
            Element::Decimal(decimal) => decimal.fmt(f),
            Element::Name(name) => f.write_str(&crate::data::spell_name(name)),
        }
    }
}

/// The value of a symbol. Tuples come in the order of their types.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Interpretation {
    /// Of a proposition, or of a variable of a Bule program or formula file.
    Truth(bool),
    /// Of a constant.
    Constant(Element),
    /// The tuples of a predicate.
    Relation(Vec<Vec<Element>>),
    /// The arguments and result of a function, wherever it is defined. A constant that is undefined has no row.
    Function(Vec<(Vec<Element>, Element)>),
}

impl Interpretation {
    fn write_json(&self, out: &mut String) {
        match self {
            Interpretation::Truth(truth) => out.push_str(if *truth { "true" } else { "false" }),
            Interpretation::Constant(element) => element.write_json(out),
            Interpretation::Relation(rows) => {
                write_json_list(rows, out, |row, out| write_json_list(row, out, Element::write_json))
            }
            Interpretation::Function(rows) => write_json_list(rows, out, |(args, result), out| {
                write_json_list(args.iter().chain([result]), out, Element::write_json)
            }),
        }
    }
}

/// Building a tree of JSON values for each model would take most of the time of a listing.
fn write_json_list<T>(items: impl IntoIterator<Item = T>, out: &mut String, mut write: impl FnMut(T, &mut String)) {
    out.push('[');
    for (position, item) in items.into_iter().enumerate() {
        if position > 0 {
            out.push(',');
        }
        write(item, out);
    }
    out.push(']');
}

fn write_json_string(text: &str, out: &mut String) {
    if text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        out.extend(["\"", text, "\""]);
    } else {
        out.push_str(&serde_json::Value::from(text).to_string());
    }
}

fn write_separated<T>(
    items: impl IntoIterator<Item = T>,
    separator: &str,
    f: &mut Formatter<'_>,
    mut write: impl FnMut(T, &mut Formatter<'_>) -> std::fmt::Result,
) -> std::fmt::Result {
    for (position, item) in items.into_iter().enumerate() {
        if position > 0 {
            f.write_str(separator)?;
        }
        write(item, f)?;
    }
    Ok(())
}

/// As the right side of a value statement.
impl Display for Interpretation {
    fn fmt(&self, f: &mut Formatter<'_>) -> std::fmt::Result {
        let tuple = |row: &Vec<Element>, f: &mut Formatter<'_>| {
            write_separated(row, ",", f, |element, f| write!(f, "{element}"))
        };
        match self {
            Interpretation::Truth(truth) => return truth.fmt(f),
            Interpretation::Constant(element) => return element.fmt(f),
            Interpretation::Relation(rows) => {
                f.write_str("{")?;
                write_separated(rows, "; ", f, tuple)?;
            }
            Interpretation::Function(rows) => {
                f.write_str("{")?;
                write_separated(rows, "; ", f, |(args, result), f| {
                    tuple(args, f).and_then(|()| write!(f, " -> {result}"))
                })?;
            }
        }
        f.write_str("}")
    }
}

/// Which kind of input a model belongs to, which decides how it is spelt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Style {
    #[default]
    Symbols,
    Bule,
    Formula,
}

/// Values of symbols: a model, or the witnesses or counterexample that go with an answer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model {
    pub(crate) style: Style,
    pub(crate) values: Vec<(String, Interpretation)>,
    /// For a Bule counterexample that shows nothing: its false variables, which are then printed as text.
    pub(crate) unshown: Vec<String>,
    pub(crate) witnesses: Option<Box<Model>>,
    pub(crate) objective: Vec<Option<i64>>,
    pub(crate) bound: Vec<Option<i64>>,
    /// For each objective that is a decimal.
    pub(crate) places: Vec<Option<u32>>,
    pub(crate) is_unproved: bool,
}

impl Model {
    /// The value of one symbol.
    pub fn get(&self, name: &str) -> Option<&Interpretation> {
        self.values.iter().find(|(own, _)| own == name).map(|(_, value)| value)
    }

    /// All that is shown, in order.
    pub fn values(&self) -> impl Iterator<Item = (&str, &Interpretation)> {
        self.values.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// Values for the symbols of the `exists` quantifiers that lead their sentences.
    pub fn witnesses(&self) -> Option<&Model> {
        self.witnesses.as_deref()
    }

    /// The value of each `minimize` and `maximize` term; `None` where the term is undefined. A decimal is given by
    /// its digits alone, so for a specification that has decimals use [`objective_values`](Self::objective_values).
    pub fn objective(&self) -> &[Option<i64>] {
        &self.objective
    }

    /// What was proved when it was found: no model has a better [`objective`](Self::objective) than this, the earlier
    /// terms counting first. For an optimal model the two are the same.
    pub fn bound(&self) -> &[Option<i64>] {
        &self.bound
    }

    /// The [`objective`](Self::objective), with a decimal as such.
    pub fn objective_values(&self) -> Vec<Option<Element>> {
        self.as_elements(&self.objective)
    }

    /// The [`bound`](Self::bound), with a decimal as such.
    pub fn bound_values(&self) -> Vec<Option<Element>> {
        self.as_elements(&self.bound)
    }

    fn as_elements(&self, integers: &[Option<i64>]) -> Vec<Option<Element>> {
        integers.iter().zip(&self.places).map(|(integer, &places)| Some(Element::number((*integer)?, places))).collect()
    }

    /// False if there may be a model with a better objective.
    pub fn is_optimal(&self) -> bool {
        !self.is_unproved
    }

    pub(crate) fn literals(&self) -> impl Iterator<Item = String> {
        let sign = if self.style == Style::Bule { "~" } else { "-" };
        self.values.iter().map(move |(name, value)| {
            format!("{}{name}", if *value == Interpretation::Truth(true) { "" } else { sign })
        })
    }

    /// The values as JSON: an object by symbol, or for a Bule program or formula file a list of literals.
    pub fn to_json(&self) -> String {
        let mut out = String::with_capacity(256);
        if self.style != Style::Symbols {
            write_json_list(self.literals(), &mut out, |literal, out| {
                let is_number = literal.parse::<i64>().is_ok_and(|number| number != 0 && number.to_string() == literal);
                if is_number { out.push_str(&literal) } else { write_json_string(&literal, out) }
            });
            return out;
        }
        out.push('{');
        for (position, (name, value)) in self.values.iter().enumerate() {
            if position > 0 {
                out.push(',');
            }
            write_json_string(name, &mut out);
            out.push(':');
            value.write_json(&mut out);
        }
        out + "}"
    }
}

/// Value statements, one a line; or one line of literals.
impl Display for Model {
    fn fmt(&self, f: &mut Formatter<'_>) -> std::fmt::Result {
        match self.style {
            Style::Symbols => self.values.iter().try_for_each(|(name, value)| writeln!(f, "{name} = {value}")),
            _ => {
                let unshown = self.unshown.iter().map(|name| format!("~{name}"));
                writeln!(f, "{}", self.literals().chain(unshown).collect::<Vec<String>>().join(" "))
            }
        }
    }
}
