//! Changes a theory into one with the same models, in which second-order quantifiers are gone or are easier to solve.
//!
//! Each rule is one file, and says why it is sound. All work on [clauses](clauses) with the calls unfolded, so that no
//! wording matters. `walk` finds their places, and `applying` chooses among them.

mod applying;
mod chains;
mod clauses;
mod copying;
mod definitions;
mod deletions;
mod fixpoints;
mod horn;
mod instances;
mod matching;
mod misses;
mod pinning;
mod trends;
mod walk;

pub use walk::rewrite;
