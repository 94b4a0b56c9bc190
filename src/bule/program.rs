//! A ground Bule program.

use super::ast::Visibility;
use super::matches::Matches;
use crate::circuit::{Lit, Prefix, Qbf};
use crate::data::{Universe, Value};
use crate::record::Record;

/// Which literals of a Bule program's outermost block are shown where no `#show` or `#hide` says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DefaultShow {
    /// The true variables.
    #[default]
    Positive,
    /// The true and the false ones.
    All,
    /// Only what `#show` names.
    None,
}

#[derive(Clone, Debug, Default)]
pub struct GroundProgram {
    /// The clauses are as the templates give them, with nothing simplified away.
    pub qbf: Qbf,
    /// The prefix without the variables that no statement declares.
    pub declared: Prefix,
    /// By variable.
    pub names: Vec<String>,
    /// By literal: what `#show` or `#hide` says of it.
    pub visibility: Vec<Option<Visibility>>,
    /// One for each clause template.
    pub records: Vec<Record>,
    /// One for each record, if they were kept.
    pub matches: Vec<Matches>,
}

impl GroundProgram {
    pub fn shows(&self, lit: Lit, default: DefaultShow) -> bool {
        match self.visibility[lit.code()] {
            Some(visibility) => visibility == Visibility::Shown,
            None => default == DefaultShow::All || (default == DefaultShow::Positive && lit.is_positive()),
        }
    }
}

pub fn spell_terms(row: &[Value], universe: &Universe) -> String {
    let mut text = String::new();
    for (at, &value) in row.iter().enumerate() {
        if at > 0 {
            text.push(',');
        }
        universe.write_term(value, &mut text);
    }
    text
}
