//! The statements of a specification, sorted by kind.

use super::Direction;
use crate::source::Span;
use crate::syntax::ast::{Claim, Expr, Literal, Name, Statement, TypedNames};

pub struct ConstText {
    pub name: Name,
    pub value: Expr,
}

pub struct DefinitionText {
    pub name: Name,
    pub parameters: Vec<TypedNames>,
    pub body: Expr,
    pub is_inductive: bool,
}

pub struct TypeText {
    pub name: Name,
    /// Absent if the type is open.
    pub elements: Option<Literal>,
    pub as_int: bool,
}

pub struct ObjectiveText {
    pub direction: Direction,
    pub term: Expr,
}

pub struct SymbolsText {
    pub typed: TypedNames,
    pub is_given: bool,
    pub headings: Vec<Name>,
    pub otherwise: Option<Expr>,
}

pub struct ValueText {
    pub name: Name,
    pub value: Literal,
    pub otherwise: Option<Expr>,
    pub span: Span,
}

pub struct AssertionText {
    pub claim: Claim,
    pub as_sentence: Option<Expr>,
}

#[derive(Default)]
pub struct Parts {
    pub consts: Vec<ConstText>,
    pub types: Vec<TypeText>,
    pub symbols: Vec<SymbolsText>,
    pub values: Vec<ValueText>,
    pub definitions: Vec<DefinitionText>,
    pub sentences: Vec<Claim>,
    pub assertions: Vec<AssertionText>,
    pub objectives: Vec<ObjectiveText>,
    pub shown: Vec<Name>,
}

impl Parts {
    pub fn of(statements: Vec<Statement>) -> Parts {
        let mut parts = Parts::default();
        for statement in statements {
            parts.sort_in(statement);
        }
        parts
    }

    fn sort_in(&mut self, statement: Statement) {
        match statement {
            Statement::Const { name, value } => self.consts.push(ConstText { name, value }),
            Statement::Type { name, elements, as_int } => self.types.push(TypeText { name, elements, as_int }),
            Statement::Symbols { declared, is_given, headings, otherwise } => {
                self.symbols.push(SymbolsText { typed: declared, is_given, headings, otherwise })
            }
            Statement::Value { name, value, otherwise, span } => {
                self.values.push(ValueText { name, value, otherwise, span })
            }
            Statement::Definition { name, parameters, body, is_inductive } => {
                self.definitions.push(DefinitionText { name, parameters, body, is_inductive })
            }
            Statement::Sentence(sentence) => self.sentences.push(sentence),
            Statement::Assertion { claim, as_sentence } => self.assertions.push(AssertionText { claim, as_sentence }),
            Statement::Objective { term, is_maximum } => {
                let direction = if is_maximum { Direction::Maximize } else { Direction::Minimize };
                self.objectives.push(ObjectiveText { direction, term })
            }
            Statement::Show(names) => self.shown.extend(names),
            Statement::Include(_) => {}
        }
    }
}
