//! The public types through which the stages are used. The work is done in the rooms under it.

mod certificate;
mod decoded;
mod formula;
mod input;
mod jobs;
mod models;
mod play;
mod problem;
mod questions;
mod referee;
mod session;
mod statistics;

pub use certificate::Certificate;
pub use decoded::{Decoded, decode, join};
pub use formula::{Format, Formula};
pub use input::Input;
pub use jobs::Jobs;
pub use models::Models;
pub use play::Game;
pub use problem::Problem;
pub use questions::Count;
pub use session::{Blame, Session};
pub use statistics::{QuantifierStatistics, SentenceStatistics, Statistics, SymmetryStatistics};
