//! Files of ASP facts, such as `att(a,b).`, `node(1..n).` and `edge(1,2; 2,3).` They mean what they mean to gringo.
//! What cannot change the facts is skipped, and all else that is no fact is refused.

mod arithmetic;
mod constants;
mod directives;
mod quoting;
mod scanner;
mod statements;
mod terms;
mod words;

pub use constants::Constants;
pub use statements::read_facts;

use crate::budget::{Budget, Limits};
use crate::data::Universe;
use crate::source::Sources;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Asp,
    /// `X` and `a-1` are names, as in `.apx` files, so there is no arithmetic.
    FreeNames,
}

/// What the fact files of one input share.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub sources: &'a Sources,
    pub universe: &'a Universe,
    pub limits: &'a Limits,
    pub budget: &'a Budget,
    /// Whether `f(a)` stays a compound term. A specification takes it as one name.
    pub keeps_terms: bool,
}
