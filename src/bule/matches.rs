//! The values of a template's variables in each of its instances.

use crate::data::{Slot, Universe, Value};

/// Whether instantiating keeps them. Only reports need them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Matching {
    Kept,
    Forgotten,
}

#[derive(Clone, Debug)]
pub struct NamedSlot {
    pub name: String,
    pub slot: Slot,
}

#[derive(Clone, Debug, Default)]
pub struct Matches {
    variables: Vec<NamedSlot>,
    /// A row for each clause of the template.
    values: Vec<Value>,
}

impl Matches {
    pub fn new(variables: Vec<NamedSlot>) -> Matches {
        Matches { variables, values: Vec::new() }
    }

    pub fn add_clause(&mut self, frame: &[Value]) {
        self.values.extend(self.variables.iter().map(|variable| frame[variable.slot]));
    }

    /// Such as `X = 2, Y = a`, for a clause that is counted from the template's first.
    pub fn spell(&self, clause: usize, universe: &Universe) -> String {
        let row = &self.values[clause * self.variables.len()..];
        let binding = |(variable, &value): (&NamedSlot, &Value)| {
            let mut text = format!("{} = ", variable.name);
            universe.write_term(value, &mut text);
            text
        };
        self.variables.iter().zip(row).map(binding).collect::<Vec<String>>().join(", ")
    }
}
