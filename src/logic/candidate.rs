//! Reads a candidate model against the symbols of a theory.

use std::ops::ControlFlow;

use super::known::{Column, Declared};
use super::statements::ValueText;
use super::vocabulary::{Global, Vocabulary};
use super::{Known, Signature, Theory};
use crate::budget::Limits;
use crate::data::readers::Facts;
use crate::data::{Universe, Value, each_tuple};
use crate::source::{Diagnostic, Sources, Span};
use crate::syntax::ast::{Claim, Name, Statement};

/// The values of a candidate model.
pub enum Candidate {
    Statements(Vec<Statement>),
    /// From JSON, with the place of the whole.
    Rows(Vec<Facts>, Span),
}

/// The theory with the value statements of a candidate model applied to its unknown symbols.
pub fn read_candidate(
    theory: &Theory,
    values: Candidate,
    sources: &Sources,
    universe: &Universe,
    limits: &Limits,
) -> (Theory, Vec<Diagnostic>) {
    let mut vocabulary = Vocabulary::new(sources, universe, limits);
    let named = theory.symbols.iter().enumerate().filter(|(_, symbol)| !symbol.name.is_empty());
    vocabulary.globals = named.map(|(number, symbol)| (symbol.name.clone(), Global::Symbol(number))).collect();
    let declare = |signature: &Signature| Declared {
        columns: vec![Column::Type(0); signature.graph_sort().len()],
        is_partial: signature.result.as_ref().is_some_and(|result| result.proper.is_some()),
        is_function: signature.result.is_some(),
        ..Declared::default()
    };
    let mut declared: Vec<Declared> = theory.symbols.iter().map(|symbol| declare(&symbol.signature)).collect();
    match values {
        Candidate::Statements(statements) => vocabulary.take_statements(statements, &mut declared),
        Candidate::Rows(groups, span) => vocabulary.take_rows(groups, span, &mut declared),
    }
    let mut candidate = theory.clone();
    for (symbol, mut declared) in candidate.symbols.iter_mut().zip(declared) {
        let Some(span) = declared.statement else { continue };
        let sort = symbol.signature.graph_sort();
        let mut decimals = sort.iter().enumerate().filter(|(_, domain)| domain.places.is_some());
        if declared.is_spoilt
            || !decimals.all(|(at, own)| vocabulary.read_column(&mut declared, at, own.places).is_some())
        {
            continue;
        }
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

impl Vocabulary<'_> {
    fn take_statements(&mut self, statements: Vec<Statement>, declared: &mut [Declared]) {
        for statement in statements {
            let stray = match statement {
                Statement::Value { name, value, otherwise, span } => {
                    self.take_value(declared, ValueText { name, value, otherwise, span }).map(|expr| expr.span)
                }
                Statement::Sentence(Claim { formula, .. })
                | Statement::Assertion { claim: Claim { formula, .. }, .. }
                | Statement::Objective { term: formula, .. } => Some(formula.span),
                Statement::Type { name, .. }
                | Statement::Const { name, .. }
                | Statement::Definition { name, .. }
                | Statement::Include(name) => Some(name.span),
                Statement::Symbols { declared: crate::syntax::ast::TypedNames { names, .. }, .. }
                | Statement::Show(names) => Some(names[0].span),
            };
            if let Some(span) = stray {
                self.report(Diagnostic::at(span, "a model holds only values, such as `p = {a; b}`"));
            }
        }
    }

    fn take_rows(&mut self, groups: Vec<Facts>, whole: Span, declared: &mut [Declared]) {
        for facts in groups {
            let name = Name { text: facts.name.clone(), span: facts.places.first().copied().unwrap_or(whole) };
            let Some(&Global::Symbol(number)) = self.globals.get(&name.text) else {
                self.undeclared::<()>(&name, "symbol", self.globals.keys().cloned().collect());
                continue;
            };
            self.give(&mut declared[number], facts);
            declared[number].statement = Some(name.span);
        }
    }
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
