//! Reads JSON: an object by symbol, like a model in soq's own output, or that whole output.
//!
//! Each value is kept as its text until it is needed, so that it has a place and a number keeps its digits.

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use unicode_normalization::UnicodeNormalization;

use super::Facts;
use super::named_columns::{Missing, find_column};
use crate::data::{Decimal, LARGEST_ARITY, Tuple, Universe, Value};
use crate::source::{Diagnostic, Text};

/// The members of an object, in order and with any repeats.
struct Members<'t>(Vec<(String, &'t RawValue)>);

impl<'t> Deserialize<'t> for Members<'t> {
    fn deserialize<D: Deserializer<'t>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'t> Visitor<'t> for Members<'t> {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("an object with a member for each symbol")
    }

    fn visit_map<A: MapAccess<'t>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// `text` must be a part of the source.
fn parse<'t, T: Deserialize<'t>>(source: Text<'t>, text: &'t str) -> Result<T, Diagnostic> {
    serde_json::from_str(text).map_err(|error| {
        let line = text.split('\n').nth(error.line().saturating_sub(1)).unwrap_or(text);
        let start = line.floor_char_boundary(error.column().saturating_sub(1));
        let message = error.to_string();
        let message = message.rsplit_once(" at line ").map_or(message.as_str(), |(what, _)| what);
        source.error(&line[start..line.ceil_char_boundary(start + 1)], format!("this JSON cannot be read: {message}"))
    })
}

/// The text of the first model, if the source is a whole answer, and else all of it.
fn first_model<'t>(source: Text<'t>) -> Result<&'t str, Diagnostic> {
    if source.text.trim_start().starts_with('[') {
        return Ok(source.text);
    }
    let Members(members) = parse(source, source.text)?;
    let member = |name: &str| members.iter().find(|(own, _)| own == name).map(|(_, value)| value.get());
    let (Some(verdict @ ("\"sat\"" | "\"unsat\"" | "\"unknown\"")), Some(models)) =
        (member("result"), member("models"))
    else {
        return Ok(source.text);
    };
    let first = parse::<Vec<&RawValue>>(source, models)?.first().map(|model| model.get());
    first.ok_or_else(|| source.error(verdict, "this answer has no model"))
}

/// The literals of a Bule model.
pub fn read_json_literals(source: Text<'_>) -> Result<Vec<String>, Diagnostic> {
    parse(source, first_model(source)?)
}

/// `headings` gives the names of a symbol's columns, and nothing if no such symbol takes data.
pub fn read_json<'h>(
    source: Text<'_>,
    headings: &dyn Fn(&str) -> Option<&'h [String]>,
    universe: &Universe,
) -> Result<Vec<Facts>, Diagnostic> {
    let model = first_model(source)?;
    if model.trim_start().starts_with('[') {
        let error = source.error(&model.trim_start()[..1], "expected an object with a member for each symbol");
        return Err(error.help("a list of rows is for one symbol, which `--data NAME=FILE` names"));
    }
    let mut all: Vec<Facts> = Vec::new();
    for (name, value) in parse::<Members<'_>>(source, model)?.0 {
        if all.iter().any(|earlier| earlier.name == name) {
            return Err(source.error(value.get(), format!("this object has `{name}` twice")));
        }
        all.push(Reader::new(source, &name, headings(&name), universe).read(value.get())?);
    }
    Ok(all)
}

/// A file that is the value of one symbol.
pub fn read_json_rows(
    source: Text<'_>,
    name: &str,
    headings: &[String],
    universe: &Universe,
) -> Result<Facts, Diagnostic> {
    let value: &RawValue = parse(source, source.text)?;
    Reader::new(source, name, Some(headings), universe).read(value.get())
}

struct Reader<'r> {
    source: Text<'r>,
    headings: Option<&'r [String]>,
    universe: &'r Universe,
    facts: Facts,
}

impl<'r> Reader<'r> {
    fn new(source: Text<'r>, name: &str, headings: Option<&'r [String]>, universe: &'r Universe) -> Self {
        Reader { source, headings, universe, facts: Facts { is_stated: true, ..Facts::new(name, 0) } }
    }

    fn read(mut self, value: &'r str) -> Result<Facts, Diagnostic> {
        self.value(value, &mut Tuple::new())?;
        Ok(self.facts)
    }

    /// `keys` are those of the objects around it, which are the first cells of its rows.
    fn value(&mut self, value: &'r str, keys: &mut Tuple) -> Result<(), Diagnostic> {
        match value.as_bytes()[0] {
            _ if keys.len() > LARGEST_ARITY => self.push(keys, value),
            b'n' | b'f' => Ok(()),
            b't' => self.push(keys, value),
            b'[' => parse::<Vec<&RawValue>>(self.source, value)?.iter().try_for_each(|row| self.row(row.get(), keys)),
            b'{' => {
                for (key, inner) in parse::<Members<'_>>(self.source, value)?.0 {
                    keys.push(self.universe.element(&key.nfc().collect::<String>()));
                    self.value(inner.get(), keys)?;
                    keys.pop();
                }
                Ok(())
            }
            _ => self.row(value, keys),
        }
    }

    fn row(&mut self, row: &'r str, keys: &[Value]) -> Result<(), Diagnostic> {
        let cells: Vec<&RawValue> = match row.as_bytes()[0] {
            b'[' => parse(self.source, row)?,
            b'{' => self.named_cells(row)?,
            _ => vec![parse(self.source, row)?],
        };
        // A result that is null is no row.
        if cells.len() > 1 && cells[cells.len() - 1].get() == "null" {
            return Ok(());
        }
        let cells = cells.iter().map(|cell| self.element(cell.get()));
        self.push(&keys.iter().copied().map(Ok).chain(cells).collect::<Result<Tuple, _>>()?, row)
    }

    fn named_cells(&self, row: &'r str) -> Result<Vec<&'r RawValue>, Diagnostic> {
        let (names, cells): (Vec<String>, Vec<&RawValue>) =
            parse::<Members<'_>>(self.source, row)?.0.into_iter().unzip();
        let cell = |heading: &String| match find_column(heading, &names) {
            Ok(at) => Ok(cells[at]),
            Err(Missing::Absent) => Err(self.source.error(row, format!("this row has no `{heading}`"))),
            Err(Missing::Repeated) => Err(self.source.error(row, format!("this row has `{heading}` twice"))),
        };
        match self.headings {
            // Nothing takes these rows, so it only matters that there are some.
            None => Ok(Vec::new()),
            Some([]) => {
                let message = format!("this row is an object, but `{}` does not name its columns", self.facts.name);
                Err(self.source.error(row, message).help("name them as in `given edge :: (from: Node, to: Node)`"))
            }
            Some(headings) => headings.iter().map(cell).collect(),
        }
    }

    fn element(&self, cell: &'r str) -> Result<Value, Diagnostic> {
        let text = match cell.as_bytes()[0] {
            b'"' => parse::<String>(self.source, cell)?.nfc().collect(),
            b'-' | b'0'..=b'9' => match cell.parse::<i64>() {
                Ok(integer) => return Ok(self.universe.integer(integer)),
                Err(_) => Decimal::parse(cell, '.')
                    .ok_or_else(|| self.source.error(cell, "this number has too many digits"))?
                    .to_string(),
            },
            _ => return Err(self.source.error(cell, "expected a string or a number")),
        };
        Ok(self.universe.element(&text))
    }

    fn push(&mut self, row: &[Value], text: &str) -> Result<(), Diagnostic> {
        if row.len() > LARGEST_ARITY {
            return Err(self.source.error(text, format!("a fact has at most {LARGEST_ARITY} arguments")));
        }
        if let Some(&first) = self.facts.places.first().filter(|_| row.len() != self.facts.arity) {
            let message = format!("this row has {} cells, but the first has {}", row.len(), self.facts.arity);
            return Err(self.source.error(text, message).related(first, "the first"));
        }
        self.facts.arity = row.len();
        self.facts.push(row, self.source.span(text));
        Ok(())
    }
}
