//! The engines. Each file says which published method it is, and why its answers are right.

pub mod abstraction;
mod decision_tree;
pub mod diagrams;
pub mod elimination;
pub mod expansion;
mod nodes;
pub mod residual;
pub mod residue;
mod scenarios;
pub mod search;
mod search_order;
pub mod single_call;
pub mod skolem;
