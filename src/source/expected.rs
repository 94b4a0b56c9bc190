//! Turns a pest failure into "expected …, found …" in the user's words.

use pest::RuleType;
use pest::error::{Error, ErrorVariant, InputLocation};

use super::{Diagnostic, Span, Text};

/// `offset` is where the failed parse began in `source`; `describe` words one grammar rule.
pub fn syntax_error<R: RuleType>(
    source: Text<'_>,
    offset: usize,
    error: &Error<R>,
    describe: impl Fn(R) -> &'static str,
) -> Diagnostic {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let rest = source.text[offset + at..].trim_start();
    let mut wanted: Vec<&str> = Vec::new();
    if let ErrorVariant::ParsingError { positives, .. } = &error.variant {
        for words in positives.iter().map(|rule| describe(*rule)) {
            if !words.is_empty() && !wanted.contains(&words) {
                wanted.push(words);
            }
        }
    }
    let word_end = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
    let token = &rest[..rest.ceil_char_boundary(word_end.clamp(1, 40))];
    let (span, found): (Span, String) = match token {
        "" => (source.span(source.end()), "the end of the file".to_owned()),
        token => (source.span(token), format!("`{}`", token.escape_debug().to_string().replace("\\\"", "\""))),
    };
    let message = match wanted.split_last() {
        None => format!("unexpected {found}"),
        Some((only, [])) => format!("expected {only}, found {found}"),
        Some((last, others)) => format!("expected {} or {last}, found {found}", others.join(", ")),
    };
    Diagnostic::at(span, message)
}
