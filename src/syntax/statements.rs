//! Parses a file statement by statement, so that one syntax error does not hide the next.

use pest::Parser;
use pest::error::InputLocation;

use super::ast::{Expr, Kind, Literal, Statement};
use super::bulk::Scanned;
use super::expressions::Builder;
use super::extent::{Extent, skip_blank};
use super::{Grammar, Pair, Rule, bulk, errors};
use crate::budget::{Budget, Limits, Stop};
use crate::data::Universe;
use crate::source::{Diagnostic, FileId, Sources, Span};

#[derive(Debug, Default)]
pub struct Parsed {
    pub statements: Vec<Statement>,
    pub errors: Vec<Diagnostic>,
    /// Names from broken declarations. Errors about them would only echo the syntax error.
    pub doubtful: Vec<String>,
}

const MOST_ERRORS: usize = 100;

pub fn parse(
    sources: &Sources,
    file: FileId,
    universe: &Universe,
    limits: &Limits,
    budget: &Budget,
) -> Result<Parsed, Stop> {
    let source = sources.text(file);
    let mut parsed = Parsed::default();
    // What `solve` prints reads back as it is.
    let is_verdict = |line: &&str| matches!(line.trim_end(), "SATISFIABLE" | "UNSATISFIABLE" | "UNKNOWN");
    let verdict = source.text.lines().next().filter(is_verdict).unwrap_or_default();
    let mut text = skip_blank(&source.text[verdict.len()..]);
    while !text.is_empty() && parsed.errors.len() < MOST_ERRORS {
        budget.check()?;
        let builder = Builder::new(source, limits.nesting);
        if let Some(scanned) = bulk::scan_statement(source, text, universe)
            && let Some(Scanned { statement, rest, .. }) = with_else(scanned, &builder)
        {
            parsed.statements.push(statement);
            text = skip_blank(rest);
            continue;
        }
        let (outcome, end) = next_statement(sources, &builder, text);
        match outcome {
            Ok(statement) => parsed.statements.push(statement),
            Err(error) => {
                parsed.errors.push(error);
                parsed.doubtful.extend(errors::names_declared(text).map(str::to_owned));
            }
        }
        text = skip_blank(&text[end..]);
    }
    Ok(parsed)
}

/// Reads the `else` that a table awaits. Nothing if it is in error, which is left to the grammar of whole statements.
fn with_else<'a>(mut scanned: Scanned<'a>, builder: &Builder<'_>) -> Option<Scanned<'a>> {
    if let Statement::Value { otherwise, .. } = &mut scanned.statement
        && scanned.awaits_else
    {
        let mut extent = Extent::new(scanned.rest);
        let (text, rest) = scanned.rest.split_at(extent.next_end().offset);
        if extent.deepest > builder.nesting {
            return None;
        }
        let value = Grammar::parse(Rule::after_table, text).ok()?.find(|pair| pair.as_rule() == Rule::arithmetic)?;
        *otherwise = Some(builder.expression(value).ok()?);
        scanned.rest = rest;
    }
    Some(scanned)
}

/// Parses a set that the scanner has read before, when its rows need a closer look.
pub fn parse_set(sources: &Sources, span: Span, limits: &Limits) -> Result<Expr, Diagnostic> {
    let source = sources.text(span.file);
    let mut pairs = Grammar::parse(Rule::whole_set, sources.snippet(span))
        .map_err(|error| errors::report(sources, source, span.start as usize, error))?;
    Builder::new(source, limits.nesting).operand(next(&mut pairs))
}

/// The statement at the start of `text`, and the length to skip.
fn next_statement(sources: &Sources, builder: &Builder<'_>, text: &str) -> (Result<Statement, Diagnostic>, usize) {
    const MOST_LINE_ENDS: usize = 16;
    let mut extent = Extent::new(text);
    let mut end = extent.next_end();
    for _ in 0..MOST_LINE_ENDS {
        if end.is_final || extent.deepest > builder.nesting {
            break;
        }
        if let Ok(mut pairs) = Grammar::parse(Rule::short_statement, &text[..end.offset]) {
            return (statement(builder, next(&mut pairs)), end.offset);
        }
        end = extent.next_end();
    }
    let end = if end.is_final { end.offset } else { extent.final_end() };
    if extent.deepest > builder.nesting {
        return (Err(builder.too_deep(builder.source.span(&text[..end]))), end);
    }
    match Grammar::parse(Rule::any_statement, &text[..end]) {
        Ok(mut pairs) => (statement(builder, next(&mut pairs)), end),
        Err(error) => {
            let (InputLocation::Pos(failure) | InputLocation::Span((failure, _))) = error.location;
            let offset = builder.source.span(text).start as usize;
            (Err(errors::report(sources, builder.source, offset, error)), errors::resume_at(text, failure, end))
        }
    }
}

/// The next part of a rule that the grammar says is there.
pub(super) fn next<'a>(pairs: &mut impl Iterator<Item = Pair<'a>>) -> Pair<'a> {
    pairs.next().expect("the grammar guarantees this part")
}

fn statement(builder: &Builder<'_>, pair: Pair<'_>) -> Result<Statement, Diagnostic> {
    let rule = pair.as_rule();
    let parts: Vec<Pair<'_>> = pair.clone().into_inner().collect();
    let all = |wanted: Rule| parts.iter().filter(move |part| part.as_rule() == wanted).cloned();
    let has = |wanted: Rule| all(wanted).next().is_some();
    let name = || builder.name(&next(&mut all(Rule::name)));
    let expression = |wanted: Rule| builder.expression(next(&mut all(wanted)));
    Ok(match rule {
        Rule::type_declaration => {
            let elements = all(Rule::set).next().map(|set| builder.operand(set)).transpose()?;
            Statement::Type { name: name(), elements: elements.map(Literal::Parsed), as_int: has(Rule::as_int) }
        }
        Rule::const_declaration => Statement::Const { name: name(), value: expression(Rule::arithmetic)? },
        Rule::symbol_declaration => {
            Statement::Symbols { declared: builder.typed_names(pair)?, is_given: has(Rule::kw_given) }
        }
        Rule::include => {
            let path = next(&mut all(Rule::string));
            Statement::Include(super::ast::Name { text: builder.string(&path)?, span: builder.span(&path) })
        }
        Rule::value => {
            let value = match parts[2].as_rule() {
                Rule::minus => builder.integer(&parts[3], Some(builder.span(&parts[2])))?,
                Rule::name => Expr::new(Kind::Name(builder.name(&parts[2])), builder.span(&parts[2])),
                _ => builder.operand(parts[2].clone())?,
            };
            let otherwise = all(Rule::arithmetic).next().map(|otherwise| builder.expression(otherwise)).transpose()?;
            Statement::Value {
                span: name().span.to(value.span),
                name: name(),
                value: Literal::Parsed(value),
                otherwise,
            }
        }
        Rule::definition => Statement::Definition {
            name: name(),
            parameters: all(Rule::typed_names).map(|typed| builder.typed_names(typed)).collect::<Result<_, _>>()?,
            body: expression(Rule::expression)?,
            is_inductive: has(Rule::kw_inductive),
        },
        Rule::show => Statement::Show(builder.names(next(&mut all(Rule::names)))),
        Rule::objective => {
            Statement::Objective { term: expression(Rule::expression)?, is_maximum: has(Rule::kw_maximize) }
        }
        _ => Statement::Sentence(expression(Rule::expression)?),
    })
}
