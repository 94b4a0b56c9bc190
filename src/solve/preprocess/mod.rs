//! Simplification before solving, on clauses and on circuits, and how a strategy is carried back through it.

mod blocked;
mod circuits;
mod clausal;
mod definitions;
mod equivalences;
mod miniscope;
mod resolution;
mod subsumption;
mod trail;
mod universal_expansion;

pub use circuits::{CircuitRules, simplify_circuit};
pub use clausal::{Clausal, ClauseRules, SimplifiedClauses};
