//! From the text of a specification to a syntax tree with spans. The grammar is `grammar/soq.pest`.

pub mod ast;
mod bulk;
mod errors;
mod expressions;
mod extent;
mod statements;

pub use statements::{parse, parse_set};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/soq.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
