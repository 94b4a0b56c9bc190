//! A Bule program as it is written.

use crate::connectives::{Quantifier, Sign};
use crate::data::readers::FactGroups;
use crate::data::{Comparison, Operator, Value};
use crate::source::Span;

#[derive(Default)]
pub struct Program {
    pub statements: Vec<Statement>,
    /// Facts with no guard, variable or range, which need no join.
    pub facts: FactGroups,
}

impl Program {
    pub fn assertions(&self) -> impl Iterator<Item = &Statement> {
        self.statements.iter().filter(|statement| matches!(statement.body, Body::Failure))
    }
}

#[derive(Debug)]
pub struct Statement {
    pub guard: Vec<Condition>,
    pub body: Body,
    pub span: Span,
}

#[derive(Debug)]
pub enum Body {
    Facts(Vec<Atom>),
    /// Facts with one more argument: the position of their last one among those that share the others.
    Numbering(Atom),
    /// With no level, the variables are innermost.
    Declaration(Quantifier, Option<Term>, Vec<Atom>),
    Visibility(Visibility, Vec<Literal>),
    Clauses(Vec<Vec<Literal>>),
    /// `#fail`: the data is bad if the guard has a match.
    Failure,
}

/// `#show` or `#hide`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    Shown,
    Hidden,
}

#[derive(Debug)]
pub struct Literal {
    /// It stands once for each match of these.
    pub guard: Vec<Condition>,
    pub sign: Sign,
    pub atom: Atom,
}

#[derive(Debug)]
pub struct Atom {
    pub name: String,
    pub args: Vec<Term>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Condition {
    Fact(Sign, Atom),
    Compare(Comparison, Term, Term),
}

#[derive(Clone, Debug)]
pub enum Term {
    Value(Value),
    Variable(String, Span),
    Compound(Value, Vec<Term>),
    Binary(Operator, Box<[Term; 2]>),
    Range(Box<[Term; 2]>, Span),
}
