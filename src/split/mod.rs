//! Cuts a problem into independent jobs, keeps track of them, and combines their answers.
//!
//! A part is either a formula, which any solver can take, or the specification with a few more sentences.

mod combining;
mod cubes;
mod folder;
mod formula_answers;
mod formula_parts;
mod manifest;
mod records;
mod scripts;
mod specification_parts;

pub use combining::Standing;
pub use folder::{Joined, SplitFolder};
pub use formula_answers::formula_answer;
pub use formula_parts::{part_fingerprint, split_formula};
pub use records::Finding;
pub use specification_parts::split_specification;
