//! What surrounds a place in the file in hand: a comment, a string, or the binders of its statement.

use super::declarations::{Declaration, Role};
use super::{OWN, is_name_part};
use crate::source::{Sources, Span};
use crate::syntax::ast::{Binder, Expr, Name, Statement, TypedNames};
use crate::syntax::{Parsed, code_end};

pub fn is_code(text: &str, offset: usize) -> bool {
    code_end(text[..offset].rsplit('\n').next().unwrap_or_default()).is_none()
}

fn variable(name: &str, place: Span, whole: Span, signature: String) -> Declaration {
    Declaration { name: name.to_owned(), role: Role::Variable, place, whole, signature, comment: String::new() }
}

fn touches(span: Span, offset: usize) -> bool {
    (span.start as usize..=span.end as usize).contains(&offset)
}

/// The outermost first. In a statement that cannot be parsed, each word that nothing else explains counts as a variable.
pub fn bound_at(offset: usize, own: &Parsed, sources: &Sources, is_global: impl Fn(&str) -> bool) -> Vec<Declaration> {
    let mut bound = Vec::new();
    if let Some(at) = own.extents.iter().position(|&extent| touches(extent, offset)) {
        let mut expr = match &own.statements[at] {
            Statement::Definition { parameters, body, .. } => {
                bound.extend(parameters.iter().flat_map(|typed| of_typed(typed, sources)));
                Some(body)
            }
            Statement::Sentence(claim) | Statement::Assertion { claim, .. } => Some(&claim.formula),
            Statement::Objective { term, .. } | Statement::Const { value: term, .. } => Some(term),
            _ => None,
        };
        while let Some(around) = expr.filter(|own| touches(own.span, offset)) {
            for binder in around.binding().iter().flat_map(|binding| &binding.binders) {
                // What a binder ranges over is outside its own scope.
                if binder.exprs().iter().any(|own| touches(own.span, offset)) {
                    break;
                }
                bound.extend(of_binder(binder, sources).into_iter().filter(|own| own.place.start as usize <= offset));
            }
            expr = around.children().into_iter().find(|child| touches(child.span, offset));
        }
    } else if let Some(&whole) = own.broken.iter().rfind(|extent| extent.start as usize <= offset)
        && own.extents.iter().all(|other| other.start < whole.start || other.start as usize > offset)
    {
        let source = sources.text(OWN);
        let words = source.text[whole.start as usize..offset].split(|c| !is_name_part(c));
        let is_free = |word: &&str| word.starts_with(|c: char| !c.is_numeric()) && !is_global(word);
        let in_code = words
            .filter(is_free)
            .map(|word| (word, source.span(word)))
            .filter(|(_, place)| is_code(source.text, place.start as usize));
        bound.extend(in_code.map(|(word, place)| variable(word, place, whole, word.to_owned())));
        bound.reverse();
    }
    bound
}

fn of_typed(typed: &TypedNames, sources: &Sources) -> Vec<Declaration> {
    let columns =
        typed.columns.as_ref().map(|own| own.iter().map(|ty| sources.excerpt(ty.span())).collect::<Vec<String>>());
    let parts = columns
        .map(|own| format!("({})", own.join(", ")))
        .into_iter()
        .chain(typed.result.iter().map(|ty| sources.excerpt(ty.span())));
    let sort = parts.collect::<Vec<String>>().join(" -> ");
    typed
        .names
        .iter()
        .map(|name| variable(&name.text, name.span, name.span, format!("{} :: {sort}", name.text)))
        .collect()
}

fn of_binder(binder: &Binder, sources: &Sources) -> Vec<Declaration> {
    let (start, relation, opening): (Span, &Expr, &str) = match binder {
        Binder::Typed(typed) => return of_typed(typed, sources),
        Binder::Members { patterns, is_tuple, relation } => {
            (patterns[0].span, relation, if *is_tuple { "(" } else { "" })
        }
        Binder::Bounded { names, relation, .. } => (names[0].span, relation, ""),
    };
    let whole = start.to(relation.span);
    let declare = |name: &Name| variable(&name.text, name.span, whole, format!("{opening}{}", sources.excerpt(whole)));
    binder.names().into_iter().map(declare).collect()
}
