//! Reads what a QBF or SAT solver prints.

use crate::source::{Diagnostic, Text};

#[derive(Clone, Debug, Default)]
pub struct PrintedAnswer<'t> {
    /// Absent if no line gives a verdict; `Some(None)` if the verdict is "unknown".
    pub verdict: Option<Option<bool>>,
    /// Names of variables, with their values.
    pub assignment: Vec<(&'t str, bool)>,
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
                    answer.assignment.push((name, !literal.starts_with('-')));
                }
                continue;
            }
            ["s", "cnf" | "qcir", "1", ..] => Some(true),
            ["s", "cnf" | "qcir", "0", ..] => Some(false),
            ["s", "cnf" | "qcir", "-1", ..] => None,
            ["s" | "r", word] | [word] => match word.to_ascii_uppercase().as_str() {
                "SAT" | "SATISFIABLE" | "TRUE" => Some(true),
                "UNSAT" | "UNSATISFIABLE" | "FALSE" => Some(false),
                "UNKNOWN" | "INDETERMINATE" | "UNDEF" => None,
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
