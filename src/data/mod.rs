//! Interned values, indexed relations, joins, fixpoints and the readers of data files.

mod condition;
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
pub use domain::{Domain, Sort, each_tuple, product, rank_of};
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
