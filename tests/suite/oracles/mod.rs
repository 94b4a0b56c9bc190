//! Random inputs with their meaning, computed by brute force. Nothing here uses the crate under test.

pub mod formula;
pub mod meaning;
pub mod seeds;
pub mod sentences;
pub mod specification;
pub mod thresholds;
