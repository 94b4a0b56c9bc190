//! From a checked theory to a quantified circuit, and the table from its variables back to atoms.
//!
//! Each part owns its state. `emit` walks the formulas and is the only one that calls the others.

mod analysis;
mod bounds;
mod emit;
mod encode;
mod legend;
mod matrix;
mod options;
mod setting;
mod store;
mod symmetry;

pub use emit::{GameAtom, Grounding, Itemised, Lead, ground};
pub use encode::Score;
pub use legend::{Choice, Consequences, Contents, Directory, Entry, Fixed, Fixing, Graph, Legend, Replies, Role};
pub use options::{FunctionEncoding, GroundOptions, InductiveEncoding};
pub use setting::{Patience, Setting};
pub use store::Cell;
pub use symmetry::Choosing;
