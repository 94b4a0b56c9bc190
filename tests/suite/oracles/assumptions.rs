//! Random assumptions about the symbols that some models show, each with its meaning.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::questions::{Outcome, tuples};

#[derive(Clone, Debug)]
pub enum Assumption {
    /// A result comes last.
    Has {
        name: String,
        row: Vec<String>,
        is_function: bool,
    },
    /// The cell is defined, and has another result.
    Differs {
        name: String,
        row: Vec<String>,
    },
    Not(Box<Assumption>),
    And(Box<[Assumption; 2]>),
    Or(Box<[Assumption; 2]>),
}

/// By symbol: whether it is a function, and the rows that it has in any model.
pub struct Symbols(BTreeMap<String, (bool, Vec<Vec<String>>)>);

impl Symbols {
    pub fn of(models: &[Outcome]) -> Symbols {
        let mut symbols: BTreeMap<String, (bool, Vec<Vec<String>>)> = BTreeMap::new();
        for line in models.iter().take(200).flat_map(|model| model.shown.lines()) {
            let (name, value) = line.split_once(" = ").unwrap();
            let is_proposition = ["true", "false"].contains(&value);
            let is_function = value.contains("->") || !(value.starts_with('{') || is_proposition);
            let row = |row: &str| row.replace(" -> ", ",").split(',').map(str::to_owned).collect();
            let rows = value.trim_matches(['{', '}']).split("; ").filter(|row| !row.is_empty()).map(row);
            for row in rows {
                let own = symbols.entry(name.to_owned()).or_insert((is_function, Vec::new()));
                own.1.push(if is_proposition { Vec::new() } else { row });
            }
        }
        Symbols(symbols)
    }

    pub fn names(&self) -> Vec<&String> {
        self.0.keys().collect()
    }

    pub fn random(&self, rng: &mut Rng) -> Assumption {
        match rng.u8(..10) {
            0 => Assumption::Or(Box::new([self.literal(rng), self.literal(rng)])),
            1 => Assumption::And(Box::new([self.literal(rng), self.literal(rng)])),
            _ => self.literal(rng),
        }
    }

    /// Each element is one that its column has, so that it fits the type. The row itself may be in no model.
    fn literal(&self, rng: &mut Rng) -> Assumption {
        let (name, (is_function, rows)) = self.0.iter().nth(rng.usize(..self.0.len())).unwrap();
        let row = (0..rows[0].len()).map(|column| rows[rng.usize(..rows.len())][column].clone()).collect();
        let atom = match *is_function && rng.u8(..4) == 0 {
            true => Assumption::Differs { name: name.clone(), row },
            false => Assumption::Has { name: name.clone(), row, is_function: *is_function },
        };
        if rng.u8(..3) == 0 { Assumption::Not(Box::new(atom)) } else { atom }
    }
}

fn application(name: &str, args: &[String]) -> String {
    if args.is_empty() { name.to_owned() } else { format!("{name}({})", args.join(",")) }
}

impl Assumption {
    pub fn text(&self) -> String {
        let cell = |name: &str, row: &[String], comparison: &str| {
            format!("{} {comparison} {}", application(name, &row[..row.len() - 1]), row[row.len() - 1])
        };
        match self {
            Assumption::Has { name, row, is_function: false } => application(name, row),
            Assumption::Has { name, row, .. } => cell(name, row, "="),
            Assumption::Differs { name, row } => cell(name, row, "!="),
            Assumption::Not(inner) => format!("~({})", inner.text()),
            Assumption::And(parts) => format!("{} & {}", parts[0].text(), parts[1].text()),
            Assumption::Or(parts) => format!("{} | {}", parts[0].text(), parts[1].text()),
        }
    }

    pub fn holds(&self, model: &Outcome) -> bool {
        let spelt = |name: &str, row: &[String]| {
            format!("{name}({})", if row.is_empty() { "true".to_owned() } else { row.join(",") })
        };
        match self {
            Assumption::Has { name, row, .. } => tuples(&model.shown).contains(&spelt(name, row)),
            Assumption::Differs { name, row } => {
                let start =
                    format!("{name}({}", row[..row.len() - 1].iter().map(|arg| format!("{arg},")).collect::<String>());
                tuples(&model.shown).iter().any(|tuple| tuple.starts_with(&start) && *tuple != spelt(name, row))
            }
            Assumption::Not(inner) => !inner.holds(model),
            Assumption::And(parts) => parts.iter().all(|part| part.holds(model)),
            Assumption::Or(parts) => parts.iter().any(|part| part.holds(model)),
        }
    }
}
