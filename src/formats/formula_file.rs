//! A formula as it was read from a QDIMACS, DIMACS or QCIR file.

use hashbrown::HashMap;
use sha2::{Digest, Sha256};

use super::numbering::{TABLE_END, TABLE_START};
use crate::circuit::{Block, Qbf, Var};
use crate::source::{Diagnostic, Span, Text};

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
    /// The numbers of variables and clauses that an answer repeats.
    pub counts: (u64, u64),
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

/// SHA-256 of a formula file without its comments and spacing. Stored certificates depend on this staying as it is.
pub fn digest(text: &str, is_qcir: bool) -> String {
    let mut hasher = Sha256::new();
    for line in text.lines().map(str::trim_start).filter(|line| !line.starts_with(if is_qcir { '#' } else { 'c' })) {
        for word in line.split_whitespace() {
            hasher.update(word);
            hasher.update(if is_qcir { "" } else { " " });
        }
    }
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The kind of the variable table in a file's comments and its lines, if it has one.
pub fn table_lines<'t>(source: Text<'t>) -> Result<Option<(&'t str, Vec<&'t str>)>, Diagnostic> {
    let is_comment = |line: &&str| line.starts_with(['c', '#']);
    let mut comments = source
        .lines()
        .take_while(is_comment)
        .map(|line| line[1..].trim_start())
        .skip_while(|line| !line.starts_with("soq table "));
    let Some(first) = comments.next() else { return Ok(None) };
    let Some(kind) = first.strip_prefix(TABLE_START).and_then(|rest| rest.strip_prefix(' ')) else {
        return Err(source.error(first, "this variable table was written by a newer version of soq"));
    };
    let mut lines: Vec<&str> = comments.collect();
    let end = lines.iter().position(|line| *line == TABLE_END);
    lines.truncate(end.ok_or_else(|| source.error(first, "this variable table has no end"))?);
    Ok(Some((kind, lines)))
}
