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
    let (mut answer, mut in_comment) = (PrintedAnswer::default(), None);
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
            ["c", word] => {
                in_comment = in_full(word).or(in_comment);
                continue;
            }
            ["s" | "r", word] | [word] => match in_full(word).or_else(|| in_short(word)) {
                Some(verdict) => verdict,
                None => continue,
            },
            _ => continue,
        };
        if answer.verdict.replace(verdict).is_some_and(|earlier| earlier != verdict) {
            return Err(source.error(line, "this verdict contradicts an earlier one"));
        }
    }
    // CAQE, and CaDiCaL when it gives up, have their verdict only in their last comment.
    answer.verdict = answer.verdict.or(in_comment);
    Ok(answer)
}

fn in_full(word: &str) -> Option<PrintedVerdict> {
    match word.to_ascii_uppercase().as_str() {
        "SATISFIABLE" => Some(PrintedVerdict::Decided(true)),
        "UNSATISFIABLE" => Some(PrintedVerdict::Decided(false)),
        "UNKNOWN" | "INDETERMINATE" => Some(PrintedVerdict::Unknown),
        _ => None,
    }
}

/// In a comment, these could be about anything.
fn in_short(word: &str) -> Option<PrintedVerdict> {
    match word.to_ascii_uppercase().as_str() {
        "SAT" | "TRUE" => Some(PrintedVerdict::Decided(true)),
        "UNSAT" | "FALSE" => Some(PrintedVerdict::Decided(false)),
        "UNDEF" => Some(PrintedVerdict::Unknown),
        _ => None,
    }
}
