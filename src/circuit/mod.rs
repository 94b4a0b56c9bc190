//! The gate factory, the quantifier tree, prenexing, clauses, and structured nodes with their lowering.

mod arithmetic;
mod cells;
mod clauses;
mod cnf;
mod counting;
mod cycles;
mod factory;
mod free_groups;
mod linear;
mod lit;
mod lowering;
mod program;
mod qbf;
mod rename;
mod structure;
mod tree;

pub use crate::connectives::Quantifier;
pub use arithmetic::{Bits, Provided, Weighted};
pub use cells::{Alternatives, Cells};
pub use clauses::{Clauses, normalise};
pub use cnf::{Cnf, to_cnf};
pub use cycles::{Cycle, Equation, Ranks};
pub use factory::{Circuit, Group, Node};
pub use free_groups::{NEGATIVE, POSITIVE, polarities};
pub use linear::{NormalSum, Threshold, greatest_common_divisor};
pub use lit::{Lit, Var};
pub use lowering::{Lowering, lower};
pub use program::{Premise, Program};
pub use qbf::{Block, Prefix, Qbf};
pub use rename::Copied;
pub use structure::{Exclusion, Function, ways_of};
pub use tree::QuantifierTree;
