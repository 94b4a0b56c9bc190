//! Engines behind one trait, their portfolio, the race for one block, the nested search, questions about all models, and
//! external solvers. It knows no language.

mod answer;
mod cadical;
mod cdcl;
mod closed;
mod compile;
mod conflicts;
mod consequences;
mod contender;
mod counting;
mod cubes;
mod cutting;
mod engine;
mod engines;
mod enumerate;
mod external;
mod first_model;
mod implied;
mod instance;
mod listing;
mod meter;
mod nested;
mod options;
mod oracle;
mod pipeline;
mod portfolio;
mod preprocess;
mod race;
mod rivals;
mod sat;
mod searcher;
mod selection;
mod session;
mod slack;
mod space;
mod strategy;
#[cfg(test)]
mod tests;

pub use answer::Answer;
pub use closed::decide_closed;
pub use conflicts::minimal_conflict;
pub use consequences::possibilities;
pub use contender::Contender;
pub use counting::{Counted, count};
pub use cubes::split_into_cubes;
pub use cutting::{Place, Question, Step, cut_into_cases};
pub use enumerate::{Enumerator, Found, Ranking};
pub use implied::drop_implied_premises;
pub use nested::{Approach, Symbols, Table, approaches};
pub use options::{Engine, ExternalFormat, SolveOptions};
pub use sat::satisfy;
pub use searcher::{Shown, any_model};
pub use session::{Session, Use, certify, decide};
pub use slack::Slack;
pub use space::{Means, Space};
