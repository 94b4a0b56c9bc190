//! Reads `#ground p[a,1].` at scanner speed, since instances are mostly such lines. All else goes to the grammar.

use crate::data::readers::FactGroups;
use crate::data::{LARGEST_ARITY, Tuple, Universe};
use crate::source::Text;

/// The text after any spaces and comments. A comment that is never closed stays.
pub fn skip_blank(mut text: &str) -> &str {
    loop {
        text = text.trim_ascii_start();
        text = match (text.starts_with('%'), text.strip_prefix("(*").and_then(|comment| comment.split_once("*)"))) {
            (true, _) => &text[text.find('\n').unwrap_or(text.len())..],
            (_, Some((_, rest))) => rest,
            _ => return text,
        };
    }
}

fn after<'t>(text: &'t str, token: &str) -> Option<&'t str> {
    text.strip_prefix(token).map(str::trim_ascii_start)
}

fn word(text: &str) -> (&str, &str) {
    let (word, rest) = text
        .split_at(text.bytes().position(|byte| !byte.is_ascii_alphanumeric() && byte != b'_').unwrap_or(text.len()));
    (word, rest.trim_ascii_start())
}

/// Takes a statement of one plain fact from the start of `text`, and gives what follows.
pub fn scan_fact<'t>(source: Text<'t>, text: &'t str, universe: &Universe, facts: &mut FactGroups) -> Option<&'t str> {
    let is_constant = |word: &str| word.starts_with(|c: char| c.is_ascii_lowercase());
    let (name, rest) = word(after(after(text, "::").unwrap_or(text), "#ground")?);
    if !is_constant(name) {
        return None;
    }
    let (mut row, mut rest) = (Tuple::new(), after(rest, "[")?);
    loop {
        let (argument, next) = word(rest);
        row.push(if is_constant(argument) {
            universe.name(argument)
        } else {
            universe.integer(argument.parse().ok()?)
        });
        match after(next, ",") {
            Some(more) if row.len() < LARGEST_ARITY => rest = more,
            _ => {
                let rest = after(next, "]")?.strip_prefix('.')?;
                facts.push(name, &row, source.span(name));
                return Some(rest);
            }
        }
    }
}
