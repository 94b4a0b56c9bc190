//! Answers in the user's own terms.

use std::fmt::{Display, Formatter};

use serde_json::{Value as Json, json};

use crate::data::{Universe, Value};

/// An element of a type.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Element {
    /// An integer.
    Integer(i64),
    /// A name, without quotes.
    Name(String),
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
    pub(crate) fn of(value: Value, universe: &Universe) -> Element {
        universe.as_integer(value).map_or_else(|| Element::Name(universe.text(value)), Element::Integer)
    }

    pub(crate) fn intern(&self, universe: &Universe) -> Value {
        match self {
            Element::Integer(integer) => universe.integer(*integer),
            Element::Name(name) => {
                universe.element(&unicode_normalization::UnicodeNormalization::nfc(name.as_str()).collect::<String>())
            }
        }
    }

    fn json(&self) -> Json {
        match self {
            Element::Integer(integer) => json!(integer),
            Element::Name(name) => json!(name),
        }
    }
}

/// As a specification spells it, in quotes if need be.
impl Display for Element {
    fn fmt(&self, f: &mut Formatter<'_>) -> std::fmt::Result {
        match self {
            Element::Integer(integer) => integer.fmt(f),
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
    /// The arguments and result of a function, for all arguments.
    Function(Vec<(Vec<Element>, Element)>),
}

impl Interpretation {
    fn json(&self) -> Json {
        match self {
            Interpretation::Truth(truth) => json!(truth),
            Interpretation::Constant(element) => element.json(),
            Interpretation::Relation(rows) => {
                rows.iter().map(|row| row.iter().map(Element::json).collect::<Json>()).collect()
            }
            Interpretation::Function(rows) => rows
                .iter()
                .map(|(args, result)| args.iter().chain([result]).map(Element::json).collect::<Json>())
                .collect(),
        }
    }
}

/// As the right side of a value statement.
impl Display for Interpretation {
    fn fmt(&self, f: &mut Formatter<'_>) -> std::fmt::Result {
        let tuple = |row: &[Element]| row.iter().map(Element::to_string).collect::<Vec<String>>().join(",");
        let rows: Vec<String> = match self {
            Interpretation::Truth(truth) => return truth.fmt(f),
            Interpretation::Constant(element) => return element.fmt(f),
            Interpretation::Relation(rows) => rows.iter().map(|row| tuple(row)).collect(),
            Interpretation::Function(rows) => {
                rows.iter().map(|(args, result)| format!("{} -> {result}", tuple(args))).collect()
            }
        };
        write!(f, "{{{}}}", rows.join("; "))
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

    /// The value of each `minimize` and `maximize` term; `None` where the term is undefined.
    pub fn objective(&self) -> &[Option<i64>] {
        &self.objective
    }

    /// What was proved when it was found: no model has a better [`objective`](Self::objective) than this, the earlier
    /// terms counting first. For an optimal model the two are the same.
    pub fn bound(&self) -> &[Option<i64>] {
        &self.bound
    }

    /// False if there may be a model with a better objective.
    pub fn is_optimal(&self) -> bool {
        !self.is_unproved
    }

    fn literals(&self) -> impl Iterator<Item = String> {
        let sign = if self.style == Style::Bule { "~" } else { "-" };
        self.values.iter().map(move |(name, value)| {
            format!("{}{name}", if *value == Interpretation::Truth(true) { "" } else { sign })
        })
    }

    /// The values as JSON: an object by symbol, or for a Bule program or formula file a list of literals.
    pub fn to_json(&self) -> String {
        let literal = |text: String| {
            text.parse::<i64>()
                .ok()
                .filter(|number| number.to_string() == text && *number != 0)
                .map_or(json!(text), |number| json!(number))
        };
        match self.style {
            Style::Symbols => {
                Json::Object(self.values.iter().map(|(name, value)| (name.clone(), value.json())).collect())
            }
            _ => self.literals().map(literal).collect(),
        }
        .to_string()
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
