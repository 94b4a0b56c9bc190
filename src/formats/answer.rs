//! Reads what a QBF or SAT solver prints.

use crate::connectives::Sign;
use crate::source::{Diagnostic, Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PrintedVerdict {
    Decided(bool),
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub struct PrintedLiteral<'t> {
    pub name: &'t str,
    pub sign: Sign,
}

#[derive(Clone, Debug, Default)]
pub struct PrintedAnswer<'t> {
    /// Absent if no line gives one.
    pub verdict: Option<PrintedVerdict>,
    pub assignment: Vec<PrintedLiteral<'t>>,
}

pub fn read_answer(source: Text<'_>) -> Result<PrintedAnswer<'_>, Diagnostic> {
    let mut answer = PrintedAnswer::default();
    for line in source.lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        let verdict = match words[..] {
            ["v" | "V", ref literals @ ..] => {
                for &literal in literals.iter().filter(|word| **word != "0") {
                    let name = literal.strip_prefix(['+', '-']).unwrap_or(literal);
                    if name.is_empty() || name.starts_with(['+', '-']) {
                        return Err(source.error(literal, "expected a literal").help("the answer may be cut short"));
                    }
                    answer.assignment.push(PrintedLiteral { name, sign: Sign::of(!literal.starts_with('-')) });
                }
                continue;
            }
            ["s", "cnf" | "qcir", "1", ..] => PrintedVerdict::Decided(true),
            ["s", "cnf" | "qcir", "0", ..] => PrintedVerdict::Decided(false),
            ["s", "cnf" | "qcir", "-1", ..] => PrintedVerdict::Unknown,
            ["s" | "r", word] | [word] => match word.to_ascii_uppercase().as_str() {
                "SAT" | "SATISFIABLE" | "TRUE" => PrintedVerdict::Decided(true),
                "UNSAT" | "UNSATISFIABLE" | "FALSE" => PrintedVerdict::Decided(false),
                "UNKNOWN" | "INDETERMINATE" | "UNDEF" => PrintedVerdict::Unknown,
                _ => continue,
            },
            _ => continue,
        };
        if answer.verdict.replace(verdict).is_some_and(|earlier| earlier != verdict) {
            return Err(source.error(line, "this verdict contradicts an earlier one"));
        }
    }
    Ok(answer)
}
