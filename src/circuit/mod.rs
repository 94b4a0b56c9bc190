//! The gate factory, the quantifier tree, prenexing, clauses and counting circuits.

mod arithmetic;
mod clauses;
mod cnf;
mod counting;
mod cycles;
mod factory;
mod free_groups;
mod lit;
mod qbf;
mod rename;
mod tree;

pub use crate::connectives::Quantifier;
pub use arithmetic::{Bits, Provided, Weighted};
pub use clauses::{Clauses, normalise};
pub use cnf::{Cnf, to_cnf};
pub use cycles::{Cycle, Equation, Ranks};
pub use factory::{Circuit, Group, Node};
pub use lit::{Lit, Var};
pub use qbf::{Block, Prefix, Qbf};
pub use rename::Copied;
pub use tree::QuantifierTree;
