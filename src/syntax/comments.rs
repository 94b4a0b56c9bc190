//! Tells code from comments without the grammar, and finds the comments that were meant as code.

use hashbrown::HashSet;

use super::extent::first_word;
use crate::source::{Diagnostic, Text};

/// A line as its code and its comment, which may be empty.
fn split_line(line: &str) -> (&str, &str) {
    let (mut is_quoted, mut is_escaped) = (false, false);
    for (at, byte) in line.bytes().enumerate() {
        match byte {
            b'#' | b'%' if !is_quoted => return line.split_at(at),
            b'"' if !is_escaped => is_quoted = !is_quoted,
            _ => {}
        }
        is_escaped = is_quoted && byte == b'\\' && !is_escaped;
    }
    (line, "")
}

fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}

/// Whether `Decimal` stands in its code where a type can.
pub fn mentions_decimal(text: &str) -> bool {
    let is_type = |code: &str, at: usize| {
        let before = code[..at].trim_end();
        first_word(&code[at..]) == "Decimal"
            && (before.is_empty() || before.ends_with([':', '>', '→', '(', ',']))
            && before.matches('"').count().is_multiple_of(2)
    };
    let has_type = |code: &str| code.match_indices("Decimal").any(|(at, _)| is_type(code, at));
    text.contains("Decimal") && text.lines().any(|line| has_type(split_line(line).0))
}

pub fn suspicious_comments(source: Text<'_>) -> Vec<Diagnostic> {
    const MOST_WARNINGS: usize = 20;
    let (mut warnings, mut reader) = (Vec::new(), Reader::default());
    if source.text.contains('%') {
        reader.consts = source.lines().filter_map(declared_const).collect();
    }
    for (code, comment) in source.text.lines().map(split_line) {
        let help = if comment.starts_with('#') { for_hash(code, comment) } else { reader.for_percent(code, comment) };
        if let Some(help) = help.filter(|_| warnings.len() < MOST_WARNINGS) {
            let doubt = format!("`{}` starts a comment, so the rest of this line is ignored", &comment[..1]);
            warnings.push(source.error(comment.trim_end(), doubt).help(help).warning());
        }
        reader.pass(code);
    }
    warnings
}

fn declared_const(line: &str) -> Option<&str> {
    line.strip_prefix("const ").map(|rest| first_word(rest.trim_start()))
}

/// A statement of ours that has been put in a comment is an ordinary one, so `#count{…}` is suspect only after code.
fn for_hash(code: &str, comment: &str) -> Option<&'static str> {
    let word = first_word(&comment[1..]);
    let (inside, _) = comment[1 + word.len()..]
        .trim_start_matches(|c| c == ' ' && !word.is_empty())
        .strip_prefix('{')?
        .rsplit_once('}')?;
    let awaits_operand = code.trim_end().ends_with(['=', '<', '>', '+', '-', '*', '(', '≤', '≥'])
        || ["minimize", "maximize"].contains(&code.trim());
    match word {
        "" if awaits_operand || inside.contains([':', '∈', '|']) || inside.contains(" in ") => {
            Some("a count is `count{x :: T : F}`, or `|S|` for a set")
        }
        "maximize" | "maximise" => Some("an objective is a statement such as `maximize count{x :: T : F}.`"),
        "minimize" | "minimise" => Some("an objective is a statement such as `minimize count{x :: T : F}.`"),
        "count" | "sum" | "min" | "max" if awaits_operand => Some("an aggregate is written without `#`"),
        _ => None,
    }
}

#[derive(Default)]
struct Reader<'t> {
    consts: HashSet<&'t str>,
    /// The lines since the last that ended a sentence, or began a declaration.
    statement: Vec<&'t str>,
}

impl<'t> Reader<'t> {
    fn pass(&mut self, code: &'t str) {
        const MOST_LINES: usize = 20;
        if code.trim_end().ends_with('.') || self.statement.len() >= MOST_LINES {
            self.statement.clear();
        } else if code.contains(':') {
            self.statement.push(code);
        }
    }

    /// The code must end in a term, and the comment read as the right side of a remainder and what may follow that.
    fn for_percent(&self, code: &str, comment: &str) -> Option<&'static str> {
        let rest = comment.strip_prefix('%')?.trim();
        let is_declaration = code.contains("::") && !code.replace("::", "").contains([':', '=', '{']);
        if is_declaration
            || first_word(code.trim_start()) == "type" && code.matches('{').count() == code.matches('}').count()
        {
            return None;
        }
        let ends_in_term = code.trim_end().ends_with(|c: char| is_word_part(c) || c == ')');
        let starts_with_term = rest.trim_start_matches('(').starts_with(is_word_part);
        // `(1)` numbers a formula, and `1.` or `1)` an item.
        let is_numbering = rest.starts_with('(') && !rest.contains(['+', '-', '*', '/'])
            || rest.ends_with(')') && !code.contains('(') && !rest.contains('(');
        (ends_in_term && starts_with_term && !is_numbering && self.is_code(rest, code))
            .then_some("a remainder is written with `mod`")
    }

    /// Whether all its words are numbers, or names that the statement could use, and no two follow each other.
    fn is_code(&self, text: &str, code: &str) -> bool {
        let words = |text: &'t str| text.split(|c: char| !is_word_part(c));
        let is_known = |word: &str| {
            let is_variable =
                |line: &str| line.contains(':') && line.split(|c: char| !is_word_part(c)).any(|own| own == word);
            word.bytes().all(|byte| byte.is_ascii_digit())
                || self.consts.contains(word) && declared_const(code.trim_start()) != Some(word)
                || is_variable(code)
                || self.statement.iter().any(|line| words(line).any(|own| own == word))
        };
        // What follows a comparison may name anything.
        let (divisor, _) = text.split_once(['=', '<', '>', '!', '≠', '≤', '≥']).unwrap_or((text, ""));
        let is_prose = text.split_whitespace().collect::<Vec<&str>>().windows(2).any(|pair| {
            let is_operator = |word: &&str| {
                ["mod", "and", "or", "not", "in", "then", "else", "where", "forall", "exists"].contains(word)
            };
            pair[0].ends_with(is_word_part) && pair[1].starts_with(is_word_part) && !pair.iter().any(is_operator)
        });
        let is_comparison_in_const = divisor.len() < text.len() && declared_const(code.trim_start()).is_some();
        !is_prose
            && !is_comparison_in_const
            && !divisor.contains("..")
            && divisor.split(|c: char| !is_word_part(c)).all(is_known)
    }
}
