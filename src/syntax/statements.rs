//! Parses a file statement by statement, so that one syntax error does not hide the next.

use pest::Parser;
use pest::error::{Error, InputLocation};
use pest::iterators::Pairs;

use super::ast::{Claim, Expr, Literal, Name, Statement};
use super::bulk::Scanned;
use super::expressions::Builder;
use super::extent::{Extent, is_decimal_point, skip_blank};
use super::slips::NEEDS_DECIMAL;
use super::{Grammar, Pair, Rule, bulk, errors};
use crate::budget::{Budget, Limits, Stop};
use crate::data::Universe;
use crate::source::{Diagnostic, FileId, Sources, Span};

#[derive(Debug, Default)]
pub struct Parsed {
    pub statements: Vec<Statement>,
    /// Of each of them, and of those that are in error.
    pub extents: Vec<Span>,
    pub broken: Vec<Span>,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// The most places of its decimals.
    pub places: u32,
    /// Names from broken declarations. Errors about them would only echo the syntax error.
    pub doubtful: Vec<String>,
}

const MOST_ERRORS: usize = 100;

/// Without `has_decimals`, the point in `0.5` ends a statement.
pub fn parse(
    sources: &Sources,
    file: FileId,
    has_decimals: bool,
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
            && let Some(Scanned { statement, rest, .. }) = with_else(scanned, &builder, has_decimals)
        {
            parsed.statements.push(statement);
            parsed.extents.push(source.span(text[..text.len() - rest.len()].trim_end()));
            parsed.places = parsed.places.max(builder.places.get());
            text = skip_blank(rest);
            continue;
        }
        let (outcome, end) = next_statement(sources, &builder, text, has_decimals);
        parsed.places = parsed.places.max(builder.places.get());
        match outcome {
            Ok(statement) => {
                parsed.statements.push(statement);
                parsed.extents.push(source.span(text[..end].trim_end()));
                if text[..end].ends_with('.') && is_decimal_point(text, end - 1) && parsed.warnings.is_empty() {
                    let doubt =
                        source.error(&text[end - 1..end], "this point ends a statement, and is no decimal point");
                    parsed.warnings.push(doubt.help(NEEDS_DECIMAL).warning());
                }
            }
            Err(error) => {
                parsed.errors.push(error);
                parsed.broken.push(source.span(text[..end].trim_end()));
                parsed.doubtful.extend(errors::names_declared(text).map(str::to_owned));
            }
        }
        text = skip_blank(&text[end..]);
    }
    Ok(parsed)
}

/// Reads the `else` that a table awaits. Nothing if it is in error, which is left to the grammar of whole statements.
fn with_else<'a>(mut scanned: Scanned<'a>, builder: &Builder<'_>, has_decimals: bool) -> Option<Scanned<'a>> {
    if let Statement::Value { otherwise, .. } = &mut scanned.statement
        && scanned.awaits_else
    {
        let mut extent = Extent::new(scanned.rest, has_decimals);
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

type Attempt<'t> = Result<Pairs<'t, Rule>, Error<Rule>>;

fn failure(error: &Error<Rule>) -> usize {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    at
}

/// Tries `if` as a name, and then as a keyword. The error is that of the reading which gets further.
fn attempt([plain, with_if]: [Rule; 2], text: &str, has_if: bool) -> Attempt<'_> {
    match Grammar::parse(plain, text) {
        Err(first) if has_if => Grammar::parse(with_if, text)
            .map_err(|second| if failure(&first) > failure(&second) { first } else { second }),
        outcome => outcome,
    }
}

/// The statement at the start of `text`, and the length to skip.
fn next_statement(
    sources: &Sources,
    builder: &Builder<'_>,
    text: &str,
    has_decimals: bool,
) -> (Result<Statement, Diagnostic>, usize) {
    const MOST_LINE_ENDS: usize = 16;
    let short = |end: usize, extent: &Extent<'_>| {
        attempt([Rule::short_statement, Rule::short_statement_with_if], &text[..end], extent.has_if()).ok()
    };
    let mut extent = Extent::new(text, has_decimals);
    let mut end = extent.next_end();
    for _ in 0..MOST_LINE_ENDS {
        if end.is_final || extent.deepest > builder.nesting {
            break;
        }
        if let Some(mut pairs) = short(end.offset, &extent) {
            return (statement(builder, next(&mut pairs)), end.offset);
        }
        end = extent.next_end();
    }
    let end = if end.is_final { end.offset } else { extent.final_end() };
    if extent.deepest > builder.nesting {
        return (Err(builder.too_deep(builder.source.span(&text[..end]))), end);
    }
    let whole = attempt([Rule::any_statement, Rule::any_statement_with_if], &text[..end], extent.has_if());
    for &line_end in extent.before_bars.iter().take(MOST_LINE_ENDS) {
        if let Some(mut pairs) = short(line_end, &extent)
            && !whole.as_ref().is_ok_and(is_in_core_notation)
        {
            return (statement(builder, next(&mut pairs)), line_end);
        }
    }
    match whole {
        Ok(mut pairs) => (statement(builder, next(&mut pairs)), end),
        Err(error) => {
            let (offset, resumption) =
                (builder.source.span(text).start as usize, errors::resume_at(text, failure(&error), end));
            (Err(errors::report(sources, builder.source, offset, error)), resumption)
        }
    }
}

/// Only such a statement may go on with a `|` at the start of a line, after one that could have ended.
fn is_in_core_notation(pairs: &Pairs<'_, Rule>) -> bool {
    use Rule::{bounded, conditional, decimal, exists_one, kw_distinct, kw_max, kw_min, set_operator, size};
    let others = [size, conditional, kw_min, kw_max, kw_distinct, exists_one, bounded, set_operator, decimal];
    pairs.clone().flatten().all(|pair| !others.contains(&pair.as_rule()))
}

fn claim(builder: &Builder<'_>, pair: Pair<'_>) -> Result<Statement, Diagnostic> {
    let mut parts = pair.into_inner().peekable();
    let label =
        parts.next_if(|part| part.as_rule() == Rule::label).map(|own| builder.name(&next(&mut own.into_inner())));
    let body = next(&mut parts);
    let claim = Claim { label, formula: builder.expression(next(&mut body.clone().into_inner().rev()))? };
    if body.as_rule() == Rule::sentence {
        return Ok(Statement::Sentence(claim));
    }
    let as_sentence = attempt([Rule::whole_sentence, Rule::whole_sentence_with_if], body.as_str(), true).ok();
    let as_sentence = as_sentence.map(|mut pairs| builder.expression(next(&mut pairs))).transpose()?;
    Ok(Statement::Assertion { claim, as_sentence })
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
    let otherwise = || all(Rule::arithmetic).next().map(|otherwise| builder.expression(otherwise)).transpose();
    Ok(match rule {
        Rule::type_declaration => {
            let elements = all(Rule::set).next().map(|set| builder.operand(set)).transpose()?;
            Statement::Type { name: name(), elements: elements.map(Literal::Parsed), as_int: has(Rule::as_int) }
        }
        Rule::const_declaration => Statement::Const { name: name(), value: expression(Rule::arithmetic)? },
        Rule::symbol_declaration => {
            let declared = builder.typed_names(pair.clone())?;
            let headings = builder.headings(pair, &declared)?;
            Statement::Symbols { declared, is_given: has(Rule::kw_given), headings, otherwise: otherwise()? }
        }
        Rule::include => {
            let path = next(&mut all(Rule::string));
            Statement::Include(Name { text: builder.string(&path)?, span: builder.span(&path) })
        }
        Rule::value => {
            let (value, otherwise) = (builder.signed(&parts[2..])?, otherwise()?);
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
        _ => claim(builder, pair)?,
    })
}
