//! A formula as it was read from a QDIMACS, DIMACS or QCIR file.

use hashbrown::HashMap;

use super::numbering::{TABLE_END, TABLE_START};
use crate::circuit::{Block, Qbf, Var};
use crate::source::{Diagnostic, Span, Text};

/// What a QDIMACS header says, and an answer repeats. For QCIR, gates count as clauses.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub variables: u64,
    pub clauses: u64,
}

impl std::fmt::Display for Counts {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {}", self.variables, self.clauses)
    }
}

#[derive(Clone, Debug, Default)]
pub struct FormulaFile {
    pub qbf: Qbf,
    /// For each node its number in the file, or 0.
    pub numbers: Vec<u32>,
    /// The names of the variables that are not numbers.
    pub symbols: HashMap<Var, String>,
    /// The file's own outermost block.
    pub outermost: Option<Block>,
    pub is_prenex: bool,
    pub counts: Counts,
    /// The place of each clause, or of each top-level conjunct.
    pub places: Vec<Span>,
}

impl FormulaFile {
    pub fn number(&self, var: Var) -> Option<u32> {
        self.numbers.get(var as usize).copied().filter(|&number| number != 0)
    }

    pub fn name(&self, var: Var) -> Option<String> {
        self.number(var).map(|number| number.to_string()).or_else(|| self.symbols.get(&var).cloned())
    }

    pub fn variables_by_name(&self) -> HashMap<String, Var> {
        self.qbf.prefix.vars().filter_map(|var| Some((self.name(var)?, var))).collect()
    }
}

pub struct TableText<'t> {
    pub kind: &'t str,
    pub lines: Vec<&'t str>,
}

/// The variable table in a file's comments, if it has one.
pub fn table_lines(source: Text<'_>) -> Result<Option<TableText<'_>>, Diagnostic> {
    let is_comment = |line: &&str| line.starts_with(['c', '#']);
    let mut comments = source
        .lines()
        .take_while(is_comment)
        .map(|line| line[1..].trim_start())
        .skip_while(|line| !line.starts_with("soq table "));
    let Some(first) = comments.next() else { return Ok(None) };
    let Some(kind) =
        first.strip_prefix(TABLE_START).and_then(|rest| rest.strip_prefix(" 1 ").or(rest.strip_prefix(" 2 ")))
    else {
        return Err(source.error(first, "this variable table was written by a newer version of soq"));
    };
    let mut lines: Vec<&str> = comments.collect();
    let end = lines.iter().position(|line| *line == TABLE_END);
    lines.truncate(end.ok_or_else(|| source.error(first, "this variable table has no end"))?);
    Ok(Some(TableText { kind, lines }))
}
