//! What one sentence, clause template or clause of the input became in the formula.
//!
//! Every front end gives one record for each, and statistics, counterexamples, `explain` and `check` read only these.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use crate::circuit::Group;
use crate::connectives::Sign;
use crate::source::Span;

#[derive(Clone, Debug, Default)]
pub struct Record {
    pub span: Span,
    pub label: Option<Arc<str>>,
    /// The clauses that were added for it, with the constraints of the functions that it was the first to use.
    pub clauses: Range<usize>,
    /// Gates and literals.
    pub size: u64,
    pub time: Duration,
    pub claims: Vec<Claim>,
    /// Its instances, if it was ground so that each can be switched off.
    pub items: Vec<Item>,
}

/// A `forall` over relations or functions that has to hold for its sentence to hold.
#[derive(Clone, Debug)]
pub struct Claim {
    /// The clause whose last literal is the quantifier. It is empty if the quantifier is plainly false.
    pub clause: usize,
    /// The variables of the quantified symbols.
    pub groups: Vec<Group>,
}

/// One instance of one conjunct of a sentence.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    /// Its clause, which begins with the negation of its switch: an outermost variable that implies it.
    pub clause: usize,
    /// Whether the known symbols alone make it false.
    pub is_false: bool,
}

/// What became of a second-order quantifier, in one of its uses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Treatment {
    pub name: String,
    pub span: Span,
    pub method: Method,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Method {
    /// The least solution of its rules took its place, or for a negative sign the greatest. `source` is the definition
    /// that the rules come from.
    Fixpoint {
        sign: Sign,
        is_recursive: bool,
        source: Option<String>,
    },
    OneElementTests,
    /// It is part of a game, which is evaluated position by position.
    Evaluated,
    /// It was ground, with these groups of variables for its instances. Of a chain, they are those of the first symbol.
    Ground(Vec<Group>),
}

/// The only conjunct that keeps a quantifier from a faster method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Miss {
    NotHorn(Span),
    NotMonotone(Span),
}
