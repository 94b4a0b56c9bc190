//! The comment lines by which model counters are told the variables that models must differ on.

use crate::source::{Diagnostic, Text};

/// The variables of all `c p show` and `c ind` lines, each with its word in the text. Nothing if there is no such line.
pub fn projected_variables(source: Text<'_>) -> Result<Option<Vec<(u32, &str)>>, Diagnostic> {
    let mut variables = None;
    for line in source.lines().filter(|line| line.starts_with('c')) {
        let words: Vec<&str> = line.split_whitespace().collect();
        let (["c", "p", "show", listed @ ..] | ["c", "ind", listed @ ..]) = words.as_slice() else { continue };
        let Some((&"0", listed)) = listed.split_last() else {
            return Err(source.error(line, "this list of variables has no closing `0`"));
        };
        let variables = variables.get_or_insert_with(Vec::new);
        for &word in listed {
            let number = word.parse::<i32>().ok().filter(|&number| number > 0);
            let error =
                || source.error(word, "expected a variable").help("variables are numbered from 1 to 2147483647");
            variables.push((number.ok_or_else(error)?.unsigned_abs(), word));
        }
    }
    Ok(variables)
}
