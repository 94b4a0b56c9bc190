//! From a checked theory to a quantified circuit, and the table from its variables back to atoms.

mod arithmetic;
mod assertions;
mod bound_rules;
mod bounds;
mod calls;
mod comparisons;
mod fixpoint_circuit;
mod formulas;
mod functions;
mod grounder;
mod guards;
mod inductive;
mod instances;
mod items;
mod legend;
mod memo;
mod objectives;
mod operand;
mod options;
mod quantifiers;
mod symbols;
mod table_text;
mod terms;

pub use grounder::{Grounding, SentenceCost, ground};
pub use items::{Item, itemise};
pub use legend::{Choice, Entry, Legend, Role};
pub use objectives::Score;
pub use options::{FunctionEncoding, GroundOptions, InductiveEncoding};
