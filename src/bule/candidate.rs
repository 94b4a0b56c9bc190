//! Reads a candidate model of a Bule program: literals of its outermost variables, as `solve` prints them.

use hashbrown::HashMap;

use super::{DefaultShow, GroundProgram};
use crate::circuit::{Lit, Quantifier, Var};
use crate::data::unquote;
use crate::source::{Diagnostic, Text, nearest};

/// The literals that the candidate makes true. Where a model shows just one literal of a variable, leaving that out
/// means the other. Any other variable that is left out may take either value.
pub fn read_candidate(source: Text<'_>, program: &GroundProgram) -> Result<Vec<Lit>, Diagnostic> {
    let outermost = program.qbf.prefix.leading(Quantifier::Exists);
    let by_name: HashMap<&str, Var> =
        outermost.iter().map(|&var| (program.names[var as usize].as_str(), var)).collect();
    let mut stated: HashMap<Var, Lit> = HashMap::new();
    let lines = source.lines().filter(|line| *line != "SATISFIABLE");
    for Word { text, compact } in lines.flat_map(words) {
        let name = compact.strip_prefix('~').unwrap_or(&compact);
        let Some(&var) = by_name.get(name) else { return Err(unknown(source, text, name, program)) };
        let lit = Lit::new(var, name.len() == compact.len());
        if stated.insert(var, lit) == Some(!lit) {
            return Err(source.error(text, format!("`{name}` is given both values")));
        }
    }
    let implied = |var: Var| {
        let lit = Lit::positive(var);
        let [is_shown, is_negation_shown] = [lit, !lit].map(|lit| program.shows(lit, DefaultShow::default()));
        (is_shown != is_negation_shown).then(|| lit.signed(is_negation_shown))
    };
    Ok(outermost.iter().filter_map(|&var| stated.get(&var).copied().or_else(|| implied(var))).collect())
}

fn unknown(source: Text<'_>, text: &str, name: &str, program: &GroundProgram) -> Diagnostic {
    /// Comparing with more names would take longer than the check itself.
    const MOST_SUGGESTIONS: usize = 5000;
    if !name.is_empty() && program.names.iter().any(|known| known == name) {
        let error = source.error(text, format!("`{name}` is not outermost and existential"));
        return error.help("a model has values for those variables alone");
    }
    let known = program.names[1..].iter().take(MOST_SUGGESTIONS).map(String::as_str);
    source.error(text, format!("`{name}` is no variable of the program")).suggest(nearest(name, known))
}

/// One literal.
pub struct Word<'t> {
    pub text: &'t str,
    /// Without the spaces that are outside quotes.
    pub compact: String,
}

/// Cuts a line at the spaces outside brackets and quotes, up to any comment.
pub fn words(line: &str) -> Vec<Word<'_>> {
    let (mut words, mut rest) = (Vec::new(), line);
    while !rest.is_empty() && !rest.starts_with(['#', '%']) {
        let (start, mut compact, mut depth) = (rest, String::new(), 0usize);
        while let Some(next) = rest.chars().next()
            && (!next.is_whitespace() || depth > 0 || compact == "~")
        {
            let length = unquote(rest).map_or(next.len_utf8(), |(_, length)| length);
            match next {
                '(' => depth += 1,
                ')' => depth = depth.saturating_sub(1),
                _ => {}
            }
            if !next.is_whitespace() {
                compact.push_str(&rest[..length]);
            }
            rest = &rest[length..];
        }
        words.push(Word { text: &start[..start.len() - rest.len()], compact });
        rest = rest.trim_start();
    }
    words
}
