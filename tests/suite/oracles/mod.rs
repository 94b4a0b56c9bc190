//! Random inputs with their meaning, computed by brute force. Nothing here uses the crate under test.

pub mod assumptions;
pub mod clauses;
pub mod constraints;
pub mod facts;
pub mod formula;
pub mod games;
pub mod meaning;
pub mod minimality;
pub mod notation;
pub mod questions;
pub mod reading;
pub mod seeds;
pub mod sentences;
pub mod sharing;
pub mod specification;
pub mod symmetry;
pub mod thresholds;
pub mod worlds;
