//! Bule programs, ground on the same joins and into the same circuit as specifications.

mod assertions;
mod ast;
mod candidate;
mod guards;
mod instances;
mod matches;
mod parser;
mod plain_facts;
mod program;
mod strata;
mod templates;

pub use assertions::broken_assertions;
pub use ast::{Program, Visibility};
pub use candidate::{Word, read_candidate, words};
pub use instances::instantiate;
pub use matches::Matching;
pub use parser::parse;
pub use program::{DefaultShow, GroundProgram};
pub use strata::{Database, evaluate};
pub use templates::check;
