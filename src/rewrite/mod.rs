//! Changes a theory into one with the same models, in which second-order quantifiers are gone or are easier to solve.
//!
//! Each rule is one file, and says why it is sound. All work on [clauses](clauses) with the calls unfolded, so that no
//! wording matters. `walk` finds their places, and `applying` chooses among them. Before all that, `notation` writes out
//! the short forms of terms.

mod applying;
mod chains;
mod clauses;
mod copying;
mod definitions;
mod deletions;
mod empty_groups;
mod extremes;
mod fixpoints;
mod horn;
mod instances;
mod matching;
mod misses;
mod named_extremes;
mod notation;
mod objectives;
mod pinning;
mod pulls;
mod trends;
mod walk;

pub use notation::expand;
pub use walk::rewrite;
