//! Reads a candidate model against the symbols of a theory.

use std::ops::ControlFlow;

use super::known::Declared;
use super::vocabulary::{Global, Vocabulary};
use super::{Known, Signature, Theory};
use crate::budget::Limits;
use crate::data::{Universe, Value, each_tuple};
use crate::source::{Diagnostic, Sources};
use crate::syntax::ast::Statement;

/// The theory with the value statements of a candidate model applied to its unknown symbols.
pub fn read_candidate(
    theory: &Theory,
    statements: Vec<Statement>,
    sources: &Sources,
    universe: &Universe,
    limits: &Limits,
) -> (Theory, Vec<Diagnostic>) {
    let mut vocabulary = Vocabulary::new(sources, universe, limits);
    let named = theory.symbols.iter().enumerate().filter(|(_, symbol)| !symbol.name.is_empty());
    vocabulary.globals = named.map(|(number, symbol)| (symbol.name.clone(), Global::Symbol(number))).collect();
    let declare = |signature: &Signature| Declared {
        columns: vec![0; signature.graph_sort().len()],
        is_function: signature.result.is_some(),
        ..Declared::default()
    };
    let mut declared: Vec<Declared> = theory.symbols.iter().map(|symbol| declare(&symbol.signature)).collect();
    for statement in statements {
        let stray = match statement {
            Statement::Value { name, value, otherwise, span } => {
                vocabulary.take_value(&mut declared, name, value, otherwise, span).map(|expr| expr.span)
            }
            Statement::Sentence(expr) | Statement::Objective { term: expr, .. } => Some(expr.span),
            Statement::Type { name, .. }
            | Statement::Const { name, .. }
            | Statement::Definition { name, .. }
            | Statement::Include(name) => Some(name.span),
            Statement::Symbols { declared: crate::syntax::ast::TypedNames { names, .. }, .. }
            | Statement::Show(names) => Some(names[0].span),
        };
        if let Some(span) = stray {
            vocabulary.report(Diagnostic::at(span, "a model holds only values, such as `p = {a; b}`"));
        }
    }
    let mut candidate = theory.clone();
    for (symbol, declared) in candidate.symbols.iter_mut().zip(declared) {
        let Some(span) = declared.statement else { continue };
        let value = vocabulary.known_value(&symbol.name, &symbol.signature, declared, span);
        match (&symbol.value, value) {
            (Some(known), Some(value)) if !is_same(known, &value, &symbol.signature, universe) => {
                vocabulary.report(Diagnostic::at(
                    span,
                    format!("`{}` is known, and has another value in the specification", symbol.name),
                ));
            }
            (_, value) => symbol.value = value,
        }
    }
    (candidate, vocabulary.diagnostics)
}

fn is_same(left: &Known, right: &Known, signature: &Signature, universe: &Universe) -> bool {
    match (left, right) {
        (Known::Relation(left), Known::Relation(right)) => left.table().rows().eq(right.table().rows()),
        (Known::Function(left), Known::Function(right)) => {
            let differs = |args: &[Value]| {
                if left.apply(args, universe) == right.apply(args, universe) {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            };
            each_tuple(&signature.sort, universe, differs).is_none()
        }
        _ => false,
    }
}
