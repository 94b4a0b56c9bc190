//! Engines behind one trait, their portfolio, enumeration, optimisation and external solvers. It knows no language.

mod answer;
mod cadical;
mod cdcl;
mod conflicts;
mod cubes;
mod engine;
mod engines;
mod enumerate;
mod external;
mod meter;
mod options;
mod oracle;
mod pipeline;
mod portfolio;
mod preprocess;
mod race;
mod sat;
mod selection;
mod session;
mod space;
mod strategy;
#[cfg(test)]
mod tests;

pub use answer::Answer;
pub use conflicts::minimal_conflict;
pub use cubes::split_into_cubes;
pub use enumerate::{Enumerator, Found};
pub use options::{Engine, ExternalFormat, SolveOptions};
pub use sat::satisfy;
pub use session::{Session, Use, certify, decide};
