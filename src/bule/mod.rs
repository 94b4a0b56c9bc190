//! Bule programs, ground on the same joins and into the same circuit as specifications.

mod ast;
mod guards;
mod instances;
mod parser;
mod plain_facts;
mod program;
mod strata;
mod templates;

pub use ast::{Program, Visibility};
pub use instances::instantiate;
pub use parser::parse;
pub use program::{DefaultShow, GroundProgram};
pub use strata::{Database, evaluate};
pub use templates::check;
