//! Interned values, indexed relations, joins, fixpoints and the readers of data files.

mod condition;
mod domain;
mod expr;
mod fixpoint;
mod function;
mod join;
pub mod readers;
mod relation;
mod table;
mod tuple_set;
mod value;

pub use condition::{Cond, Variable};
pub use domain::{Domain, Sort, each_tuple, product};
pub use expr::{Comparison, Expr, Miss, Operator, Slot};
pub use fixpoint::{Rule, saturate};
pub use function::KnownFunction;
pub use join::{Join, Plan, Query};
pub use relation::Relation;
pub use table::Table;
pub use tuple_set::TupleSet;
pub use value::{Extent, RESERVED, Universe, Value, quote, spell_name, unquote};

/// A short row of values, on the stack.
pub type Tuple = smallvec::SmallVec<[Value; 8]>;

/// Sets of columns are 64-bit masks, and a function's result takes one.
pub const LARGEST_ARITY: usize = 63;
