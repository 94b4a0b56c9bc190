//! The names that a file declares, each with its sort and its comment. They come from the syntax alone, so an error
//! elsewhere does not hide them.

use super::{KEYWORDS, is_name_part};
use crate::source::{Sources, Span};
use crate::syntax::ast::{Claim, Kind, Literal, Name, Statement};
use crate::syntax::{Parsed, comment_start, names_declared};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Type,
    Element,
    Const,
    Predicate,
    Function,
    Definition,
    /// That of a sentence. No other statement can name it.
    Label,
    Variable,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: String,
    pub role: Role,
    /// That of the name.
    pub place: Span,
    /// The statement, or the binder.
    pub whole: Span,
    /// As the language spells it, such as `given edge :: (Node, Node)`.
    pub signature: String,
    pub comment: String,
}

/// In the order of the text.
pub fn of(parsed: &Parsed, sources: &Sources) -> Vec<Declaration> {
    let mut all = Vec::new();
    for (statement, &whole) in parsed.statements.iter().zip(&parsed.extents) {
        let declared = declared_by(statement, whole, sources);
        let comment = if declared.is_empty() { String::new() } else { comment_of(whole, sources) };
        all.extend(declared.into_iter().map(|(name, role, signature)| Declaration {
            name: name.text.clone(),
            role,
            place: name.span,
            whole,
            signature,
            comment: if role == Role::Element { String::new() } else { comment.clone() },
        }));
    }
    for &whole in &parsed.broken {
        let (text, source) = (sources.snippet(whole), sources.text(whole.file));
        let role = match text.split(|c| !is_name_part(c)).next() {
            Some("type") => Role::Type,
            Some("const") => Role::Const,
            Some("define" | "inductive") => Role::Definition,
            _ => Role::Predicate,
        };
        // What follows the name of a type or a `const` is its value.
        let most = if role == Role::Predicate { usize::MAX } else { 1 };
        for name in names_declared(text).filter(|word| !KEYWORDS.contains(word)).take(most) {
            let (place, signature, comment) = (source.span(name), first_line(text), comment_of(whole, sources));
            all.push(Declaration { name: name.to_owned(), role, place, whole, signature, comment });
        }
    }
    all.sort_by_key(|own| own.place);
    all
}

fn first_line(text: &str) -> String {
    let line = text.lines().next().unwrap_or_default();
    line[..comment_start(line).unwrap_or(line.len())].trim_end().to_owned()
}

fn declared_by<'s>(statement: &'s Statement, whole: Span, sources: &Sources) -> Vec<(&'s Name, Role, String)> {
    let spelt = |span: Span| sources.excerpt(span).trim_end_matches('.').to_owned();
    match statement {
        Statement::Type { name, elements, .. } => {
            let items = match elements {
                Some(Literal::Parsed(set)) if matches!(set.kind, Kind::Set(_)) => set.children(),
                _ => Vec::new(),
            };
            let named = items.into_iter().filter_map(|item| item.as_name());
            // In a range, a name is a `const`.
            let elements = named.filter(|_| !sources.snippet(whole).contains(".."));
            let element = |own: &'s Name| (own, Role::Element, format!("{} :: {}", own.text, name.text));
            [(name, Role::Type, spelt(whole))].into_iter().chain(elements.map(element)).collect()
        }
        Statement::Const { name, .. } => vec![(name, Role::Const, spelt(whole))],
        Statement::Symbols { declared, .. } => {
            let role = if declared.result.is_some() { Role::Function } else { Role::Predicate };
            let (first, last) = (declared.names[0].span, declared.names[declared.names.len() - 1].span);
            let (before, sort) = (spelt(Span { end: first.start, ..whole }), spelt(Span { start: last.end, ..whole }));
            let signature = |name: &Name| format!("{before} {} {sort}", name.text).trim_start().to_owned();
            declared.names.iter().map(|name| (name, role, signature(name))).collect()
        }
        Statement::Definition { name, body, .. } => {
            let head = spelt(Span { end: body.span.start, ..whole });
            vec![(name, Role::Definition, head.split(":=").next().unwrap_or_default().trim_end().to_owned())]
        }
        Statement::Sentence(Claim { label: Some(name), .. })
        | Statement::Assertion { claim: Claim { label: Some(name), .. }, .. } => {
            vec![(name, Role::Label, spelt(whole))]
        }
        _ => Vec::new(),
    }
}

/// The comment lines right above a statement, and any comment at the end of its first line.
fn comment_of(whole: Span, sources: &Sources) -> String {
    let text = sources.text(whole.file).text;
    let start = text[..whole.start as usize].rfind('\n').map_or(0, |at| at + 1);
    let above = text[..start].lines().rev().map(str::trim_start).take_while(|line| line.starts_with(['#', '%']));
    let mut lines: Vec<&str> = above.collect();
    lines.reverse();
    let first = text[start..].lines().next().unwrap_or_default();
    lines.extend(comment_start(first).map(|at| &first[at..]));
    lines.iter().map(|line| line.trim_start_matches(['#', '%']).trim()).collect::<Vec<&str>>().join("\n")
}
