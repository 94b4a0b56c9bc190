//! The last line of the answer to a part of a specification, which is all that `join` reads of it.
//!
//! It has the hash of the part, a checksum, and the answer as JSON that keeps the kind of each value.

use num_bigint::BigUint;
use serde_json::{Value as Json, json};

use crate::data::Decimal;
use crate::formats::sha256;
use crate::model::{Element, Interpretation, Model};

const MARK: &str = "# soq answer ";

/// What solving a part has come to.
pub enum Finding {
    Unknown,
    NoModel,
    /// It need not be proved optimal.
    Model(Model),
    /// Of the models that have the part's best objective.
    Count {
        number: BigUint,
        objective: Vec<Option<i64>>,
    },
}

impl Finding {
    pub fn record(&self, part_fingerprint: &str) -> String {
        let json = match self {
            Finding::Unknown => json!({"result": "unknown"}),
            Finding::NoModel => json!({"result": "unsat"}),
            Finding::Model(model) => json!({
                "result": "sat",
                "objective": model.objective,
                "bound": model.bound,
                "optimal": model.is_optimal(),
                "model": values_to_json(model),
                "witnesses": model.witnesses().map(values_to_json),
            }),
            Finding::Count { number, objective } => {
                json!({"result": "count", "objective": objective, "count": number.to_string()})
            }
        };
        let json = ascii_only(&json.to_string());
        format!("{MARK}{part_fingerprint} {} {json}\n", checksum(&json))
    }

    /// An error says why `text` is no answer to the part.
    pub fn read(text: &str, part_fingerprint: &str) -> Result<Finding, &'static str> {
        let Some(record) = text.lines().rev().find_map(|line| line.strip_prefix(MARK)) else {
            let is_unknown = text.lines().any(|line| line == "UNKNOWN");
            return Err(if is_unknown { "was not decided" } else { "has an answer that is cut short, or not in text" });
        };
        match record.splitn(3, ' ').collect::<Vec<&str>>()[..] {
            [part, _, _] if part != part_fingerprint => Err("has an answer to another problem"),
            [_, sum, json] if sum == checksum(json) => serde_json::from_str(json)
                .ok()
                .and_then(|json| Finding::from_json(&json))
                .ok_or("has an answer that cannot be read"),
            _ => Err("has an answer that is cut short or changed"),
        }
    }

    fn from_json(json: &Json) -> Option<Finding> {
        let numbers = |key: &str| Some(json[key].as_array()?.iter().map(Json::as_i64).collect());
        Some(match json["result"].as_str()? {
            "unknown" => Finding::Unknown,
            "unsat" => Finding::NoModel,
            "count" => {
                Finding::Count { number: json["count"].as_str()?.parse().ok()?, objective: numbers("objective")? }
            }
            "sat" => Finding::Model(Model {
                objective: numbers("objective")?,
                bound: numbers("bound")?,
                is_unproved: !json["optimal"].as_bool()?,
                witnesses: values_from_json(&json["witnesses"]).map(Box::new),
                ..values_from_json(&json["model"])?
            }),
            _ => return None,
        })
    }
}

fn checksum(json: &str) -> String {
    sha256(json.as_bytes())[..16].to_owned()
}

/// Reading a file normalises other characters. In JSON they stand only in strings, where they can be escaped.
fn ascii_only(json: &str) -> String {
    let escaped = |unit: u16| if unit < 0x80 { char::from(unit as u8).to_string() } else { format!("\\u{unit:04x}") };
    if json.is_ascii() { json.to_owned() } else { json.encode_utf16().map(escaped).collect() }
}

fn element_to_json(element: &Element) -> Json {
    match element {
        Element::Integer(integer) => json!(integer),
        Element::Name(name) => json!(name),
        Element::Decimal(decimal) => json!({"decimal": decimal.to_string()}),
    }
}

fn element_from_json(json: &Json) -> Option<Element> {
    match json {
        Json::String(name) => Some(Element::Name(name.clone())),
        Json::Number(integer) => integer.as_i64().map(Element::Integer),
        _ => Decimal::parse(json["decimal"].as_str()?, '.').map(Element::Decimal),
    }
}

fn values_to_json(model: &Model) -> Json {
    let row = |row: &Vec<Element>| row.iter().map(element_to_json).collect::<Json>();
    let value = |(name, value): (&str, &Interpretation)| match value {
        Interpretation::Truth(truth) => json!([name, "truth", truth]),
        Interpretation::Constant(element) => json!([name, "constant", element_to_json(element)]),
        Interpretation::Relation(rows) => json!([name, "relation", rows.iter().map(row).collect::<Json>()]),
        Interpretation::Function(cells) => {
            let cells = cells.iter().map(|(arguments, result)| json!([row(arguments), element_to_json(result)]));
            json!([name, "function", cells.collect::<Json>()])
        }
    };
    model.values().map(value).collect()
}

fn values_from_json(json: &Json) -> Option<Model> {
    let row = |row: &Json| row.as_array()?.iter().map(element_from_json).collect::<Option<Vec<Element>>>();
    let cell = |cell: &Json| Some((row(&cell[0])?, element_from_json(&cell[1])?));
    let value = |json: &Json| {
        let value = match json[1].as_str()? {
            "truth" => Interpretation::Truth(json[2].as_bool()?),
            "constant" => Interpretation::Constant(element_from_json(&json[2])?),
            "relation" => Interpretation::Relation(json[2].as_array()?.iter().map(row).collect::<Option<_>>()?),
            "function" => Interpretation::Function(json[2].as_array()?.iter().map(cell).collect::<Option<_>>()?),
            _ => return None,
        };
        Some((json[0].as_str()?.to_owned(), value))
    };
    Some(Model { values: json.as_array()?.iter().map(value).collect::<Option<_>>()?, ..Model::default() })
}
