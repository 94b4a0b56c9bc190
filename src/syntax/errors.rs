//! Syntax errors in the user's words, and where to go on after one.

use pest::error::{Error, ErrorVariant};

use super::Rule;
use super::extent::{first_word, skip_blank};
use super::slips::help_for_slip;
use crate::arrange::Arrange;
use crate::source::{Diagnostic, Sources, Span, Text, syntax_error};

fn describe(rule: Rule) -> &'static str {
    use Rule::*;
    match rule {
        name | names | typed_names | members | bounded | pattern | binding | heading => "a name",
        sort | columns | declared_sort | named_columns | named_result => "a type, or types in brackets",
        expression | sentence | claim | application | quantifier | group | aggregate | forall | exists | not
        | truth => "a formula or term",
        arithmetic | sized | item | integer | decimal | minus => "an element",
        set | comprehension | open_curly => "`{`",
        iff | implies | implied_by | comparison | and | or | arithmetic_operator => "an operator",
        string => "a quoted string",
        kw_in => "`in`",
        kw_where => "`where`",
        kw_then => "`then`",
        close_bar => "`|`",
        has_type => "`::`",
        defines => "`:=`",
        colon => "`:`",
        equals => "`=`",
        arrow => "`->`",
        dot => "`.`",
        comma => "`,`",
        semicolon => "`;`",
        close => "`)`",
        close_square => "`]`",
        close_curly => "`}`",
        EOI => "the end of the statement",
        _ => "",
    }
}

/// The error for a statement that starts at `offset`.
pub fn report(sources: &Sources, source: Text<'_>, offset: usize, mut error: Error<Rule>) -> Diagnostic {
    let (mut wants_dot, mut wants_else) = (false, false);
    if let ErrorVariant::ParsingError { positives, .. } = &mut error.variant {
        wants_dot = positives.contains(&Rule::dot);
        wants_else = positives.contains(&Rule::kw_else);
        // Where something broad is allowed, its special cases only add noise.
        let allows = |words: &str| positives.iter().any(|&rule| describe(rule) == words);
        let (operand, element, operator) = (allows("a formula or term"), allows("an element"), allows("an operator"));
        positives.retain(|&rule| match describe(rule) {
            "a name" | "a quoted string" => !operand && !element,
            "an element" | "`{`" => !operand && (!operator || rule == Rule::item),
            "`in`" | "`=`" | "`::`" => !operator,
            "the end of the statement" => !wants_dot,
            _ => true,
        });
        positives.arrange_by_key(|&rule| describe(rule).starts_with('`'));
    }
    let mut diagnostic = syntax_error(source, offset, &error, describe);
    let at = diagnostic.span.map_or(offset, |span| span.start as usize).max(offset);
    let (before, after) = (&source.text[offset..at], &source.text[at..]);
    if let Some(bang) = negation_by_bang(before, after) {
        return source
            .error(bang, "`!` means \"for all\", and no variable with a type follows it")
            .help("to negate, write `~`");
    }
    if wants_dot && before.trim_end_matches([' ', '\t']).ends_with('\n') {
        let lines = before.lines().rfind(|line| !skip_blank(line).is_empty());
        let last = lines.map_or(before, |line| line.split(['#', '%']).next().unwrap_or(line)).trim_end();
        let next = sources.place(Span::new(source.file, at, at));
        let missing = source.error(&last[last.len()..], "expected `.` at the end of the sentence");
        return missing.help(format!("the next statement seems to start at {next}"));
    }
    diagnostic.help.extend(help_for_slip(before, after, wants_else));
    diagnostic
}

/// The `!` in `!p(x)`, `!p` or `!(…)`, if the parse failed just after it.
fn negation_by_bang<'a>(before: &'a str, after: &str) -> Option<&'a str> {
    let bang = before.rfind('!')?;
    let between = before[bang + 1..].trim().trim_start_matches('(').trim_start();
    let is_one_name = between.trim_end_matches(')').trim_end() == first_word(between);
    (is_one_name && !before[bang..].starts_with("!=") && !after.starts_with(':')).then(|| &before[bang..=bang])
}

/// Where the statement after a broken one starts. `text` begins with the broken one, which fails at `failure`
/// and would end by `end`.
pub fn resume_at(text: &str, failure: usize, end: usize) -> usize {
    let was_declaration = starts_declaration(text);
    let line_starts = text[..end].match_indices('\n').map(|(at, _)| at + 1).filter(|&start| start >= failure);
    let mut unindented = line_starts.filter(|&start| !text[start..].starts_with([' ', '\t', '\n', '}', ')', '#', '%']));
    let begins_statement = |start: &usize| {
        let goes_on = text[..*start].trim_end().ends_with([',', ';', '{', '(', '&', '|', ':', '>']);
        starts_declaration(&text[*start..]) || (!goes_on && (was_declaration || *start == failure))
    };
    unindented.find(begins_statement).unwrap_or(end)
}

fn starts_declaration(text: &str) -> bool {
    let word = first_word(text);
    let rest = skip_blank(&text[word.len()..]);
    let is_value = rest.strip_prefix('=').is_some_and(|value| skip_blank(value).starts_with('{'));
    ["type", "const", "given", "partial", "include"].contains(&word)
        || (!word.is_empty() && (is_value || rest.starts_with("::") || rest.starts_with(',')))
}

/// The names that a broken statement may have been meant to declare or give a value.
pub fn names_declared(text: &str) -> impl Iterator<Item = &str> {
    let declares = starts_declaration(text) || ["define", "inductive"].contains(&first_word(text));
    let head = match text.split([':', '(', '\n']).next() {
        Some(head) if declares => head,
        _ => "",
    };
    head.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'').filter(|word| !word.is_empty())
}
