//! Cuts a formula into independent jobs, and combines their answers.

mod joining;
mod manifest;
mod parts;

pub use joining::join;
pub use parts::{part_fingerprint, split};
