//! What the variables of a formula stand for, whichever front end made it, and the variable table that says so.

mod atoms;
mod symbols;

pub use atoms::Atoms;
pub use symbols::{
    interpret, interpretation, is_printable, model_of, named_apart, relation_of, settled_first, shown_model,
};

use crate::circuit::{Lit, Qbf, Quantifier, Var};
use crate::formats::Labels;
use crate::ground::Legend;
use crate::model::Style;
use crate::source::{Diagnostic, Text};

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "a formula has just one")]
pub enum Naming {
    Symbols(Legend),
    Atoms(Atoms),
}

impl Naming {
    /// The name of each variable, by node.
    pub fn names(&self, qbf: &Qbf) -> Vec<String> {
        let mut names = match self {
            Naming::Atoms(atoms) => atoms.names.clone(),
            Naming::Symbols(legend) => symbols::variable_names(legend, qbf.circuit.len()),
        };
        names.resize(qbf.circuit.len(), String::new());
        let mut helpers = 0;
        for var in qbf.prefix.vars() {
            if names[var as usize].is_empty() {
                helpers += 1;
                names[var as usize] = format!("aux@{helpers}");
            }
        }
        names
    }

    /// The variables that tell the moves of a player apart.
    pub fn shown(&self, player: Quantifier) -> Vec<Var> {
        match self {
            Naming::Atoms(atoms) => atoms.shown(player),
            Naming::Symbols(legend) => legend.shown().flat_map(|(_, entry)| entry.vars()).collect(),
        }
    }

    /// `variable` gives the literal for a number, or a fresh one for an atom that has none.
    pub fn read_table(
        source: Text<'_>,
        kind: &str,
        lines: &[&str],
        variable: &mut dyn FnMut(Option<&str>) -> Lit,
    ) -> Result<Naming, Diagnostic> {
        match kind {
            "specification" => Legend::read_table(source, lines.iter().copied(), variable).map(Naming::Symbols),
            "bule" => Atoms::read_table(source, Style::Bule, lines, variable).map(Naming::Atoms),
            "formula" => Atoms::read_table(source, Style::Formula, lines, variable).map(Naming::Atoms),
            _ => Err(source.error(kind, "this kind of variable table is unknown")),
        }
    }
}

impl Labels for Naming {
    fn own_number(&self, var: Var) -> Option<u32> {
        let Naming::Atoms(atoms) = self else { return None };
        atoms.numbers.get(var as usize).copied().filter(|&number| number != 0)
    }

    fn table_kind(&self) -> Option<&'static str> {
        Some(match self {
            Naming::Symbols(_) => "specification",
            Naming::Atoms(Atoms { style: Style::Bule, .. }) => "bule",
            Naming::Atoms(_) => "formula",
        })
    }

    fn table_version(&self) -> u32 {
        if let Naming::Symbols(legend) = self { legend.table_version() } else { 1 }
    }

    fn write_table(&self, number: &dyn Fn(Var) -> u32, line: &mut dyn FnMut(&str, &str)) {
        match self {
            Naming::Symbols(legend) => legend.write_table(number, line),
            Naming::Atoms(atoms) => atoms.write_table(number, line),
        }
    }
}

/// A naming as the writers see it when they are to leave out its table.
pub struct WithoutTable<'a>(pub &'a Naming);

impl Labels for WithoutTable<'_> {
    fn own_number(&self, var: Var) -> Option<u32> {
        self.0.own_number(var)
    }
}
