//! From the text of a specification to a syntax tree with spans. The grammar is `grammar/soq.pest`.

pub mod ast;
mod binders;
mod bulk;
mod comments;
mod errors;
mod expressions;
mod extent;
mod free_names;
mod slips;
mod statements;

pub use comments::{mentions_decimal, suspicious_comments};
#[cfg(feature = "cli")]
pub use errors::names_declared;
#[cfg(feature = "cli")]
pub use extent::code_end;
pub use extent::comment_start;
pub use free_names::FreeNames;
pub use slips::help_for_name;
pub use statements::{Parsed, parse, parse_set};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/soq.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
