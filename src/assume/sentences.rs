//! Reads the assumptions of a specification, and checks them against what it declares.

use std::ops::Range;
use std::sync::Arc;

use super::fixings::fixings_of;
use crate::budget::Budget;
use crate::data::Comparison;
use crate::ground::Fixing;
use crate::load::Loaded;
use crate::logic::{Additions, Context};
use crate::report::Error;
use crate::source::{Diagnostic, FileId, Sources, Span, with_stack_for};
use crate::syntax::ast::{Claim, Expr, Kind, Literal, Statement};
use crate::syntax::{comment_start, parse, parse_set};

pub struct Sentences {
    /// Those of the specification, and one for each assumption.
    sources: Sources,
    additions: Additions,
    each: Vec<Assumption>,
}

struct Assumption {
    file: FileId,
    /// Among the additions.
    sentences: Range<usize>,
    /// If they say all that it does.
    fixings: Option<Vec<Fixing>>,
}

/// The last point may be left out.
pub fn completed(text: String) -> String {
    let code: String = text.lines().map(|line| &line[..comment_start(line).unwrap_or(line.len())]).collect();
    match text.trim_end() {
        text if code.trim().is_empty() || code.trim_end().ends_with('.') => text.to_owned(),
        text if text.contains(['#', '%']) => format!("{text}\n."),
        text => format!("{text}."),
    }
}

impl Sentences {
    /// Nothing if it has added an error to `diagnostics`.
    pub fn read(
        files: &[FileId],
        sources: &Sources,
        context: &Context,
        loaded: &Loaded,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Option<Sentences>, Error> {
        let Loaded { universe, limits, .. } = loaded;
        with_stack_for(limits.nesting, || {
            let (mut claims, mut ranges) = (Vec::new(), Vec::new());
            for &file in files {
                let (source, first) = (sources.text(file), claims.len());
                // They are short, and blame reads them also once the budget is spent.
                let parsed = parse(sources, file, true, universe, limits, &Budget::default())?;
                if parsed.places > 0 && !context.has_decimals() {
                    diagnostics.push(source.error(source.text, "this has a decimal, and the specification has none"));
                } else if parsed.statements.is_empty() && parsed.errors.is_empty() {
                    diagnostics.push(source.error(source.text, "expected a sentence"));
                }
                diagnostics.extend(parsed.errors);
                for statement in parsed.statements {
                    match as_claim(statement, source.span(source.text), sources, loaded) {
                        Ok(claim) => claims.push(claim),
                        Err(error) => diagnostics.push(error),
                    }
                }
                ranges.push(first..claims.len());
            }
            if !diagnostics.is_empty() {
                return Ok(None);
            }
            let (additions, remarks) = context.check(claims, sources, universe, limits);
            diagnostics.extend(remarks);
            if diagnostics.iter().any(|diagnostic| !diagnostic.is_warning) {
                return Ok(None);
            }
            let assumption = |(&file, sentences): (&FileId, Range<usize>)| Assumption {
                file,
                fixings: fixings_of(&additions.sentences[sentences.clone()], &additions.theory, universe),
                sentences,
            };
            let each = files.iter().zip(ranges).map(assumption).collect();
            Ok(Some(Sentences { sources: sources.clone(), additions, each }))
        })
    }

    pub fn fixings(&self, number: usize) -> Option<&[Fixing]> {
        self.each[number].fixings.as_deref()
    }

    pub fn texts(&self, numbers: &[usize]) -> Vec<String> {
        numbers.iter().map(|&number| self.sources.text(self.each[number].file).text.to_owned()).collect()
    }

    pub fn added_to(&self, loaded: &Loaded, numbers: &[usize]) -> Arc<Loaded> {
        with_stack_for(loaded.limits.nesting, || {
            let sentences = numbers.iter().flat_map(|&number| self.each[number].sentences.clone());
            Arc::new(loaded.with_theory(self.additions.theory_with(sentences), self.sources.clone()))
        })
    }
}

/// `name = literal` would make a symbol known in a specification. Here it is an equality.
fn as_claim(statement: Statement, whole: Span, sources: &Sources, loaded: &Loaded) -> Result<Claim, Diagnostic> {
    let (name, value, span) = match statement {
        Statement::Sentence(claim) => return Ok(claim),
        Statement::Assertion { claim, as_sentence: Some(formula) } => return Ok(Claim { formula, ..claim }),
        Statement::Value { name, value, otherwise: None, span } => (name, value, span),
        _ => return Err(Diagnostic::at(whole, "an assumption is a sentence, such as `p(a)` or `f(a) = b`")),
    };
    let value = match value {
        Literal::Parsed(value) => value,
        Literal::Scanned { span, .. } => parse_set(sources, span, &loaded.limits)?,
    };
    let symbol = Expr::new(Kind::Name(name.clone()), name.span);
    let kind = match value.kind {
        Kind::Truth(true) => return Ok(Claim { label: None, formula: symbol }),
        Kind::Truth(false) => Kind::Not(Box::new(symbol)),
        _ => Kind::Compare(Comparison::Equal, Box::new([symbol, value])),
    };
    Ok(Claim { label: None, formula: Expr::new(kind, span) })
}
