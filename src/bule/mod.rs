//! Bule programs, ground on the same joins and into the same circuit as specifications.

mod ast;
mod guards;
mod parser;
mod plain_facts;
mod strata;
mod templates;

pub use ast::Program;
pub use parser::parse;
pub use strata::{Database, evaluate};
pub use templates::{DefaultShow, GroundProgram, check, instantiate};
