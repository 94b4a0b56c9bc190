//! Interned values, indexed relations, joins, fixpoints and the readers of data files.

mod condition;
mod decimal;
mod domain;
mod expr;
mod fixpoint;
mod function;
mod interval;
mod join;
pub mod readers;
mod relation;
mod subterms;
mod table;
mod tuple_set;
mod value;

pub use condition::{Cond, Variable};
pub use decimal::{Decimal, has_thousands};
pub use domain::{Domain, Sort, each_tuple, product, rank_of, spell_application};
pub use expr::{Comparison, Expr, Miss, Operator, Slot};
pub use fixpoint::{Rule, saturate};
pub use function::KnownFunction;
pub use interval::Interval;
pub use join::{Arithmetic, Join, Plan, Query};
pub use relation::Relation;
pub use table::Table;
pub use tuple_set::{Numbered, TupleSet};
pub use value::{Extent, RESERVED, Universe, Value, quote, spell_name, unquote};

/// A short row of values, on the stack.
pub type Tuple = smallvec::SmallVec<[Value; 8]>;

/// Adds a word to a hash. It is the same on every run, unlike that of a hash map.
#[inline]
pub fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash ^ word ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

/// A directed graph with this many nodes and no edges.
pub fn graph_of_size(nodes: usize) -> petgraph::graph::DiGraph<(), ()> {
    let mut graph = petgraph::graph::DiGraph::with_capacity(nodes, 0);
    for _ in 0..nodes {
        graph.add_node(());
    }
    graph
}

/// Sets of columns are 64-bit masks, and a function's result takes one.
pub const LARGEST_ARITY: usize = 63;
