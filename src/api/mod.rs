//! Joins the stages into what the crate offers.

mod certificate;
mod decoding;
mod error;
mod explain;
mod formula;
mod input;
mod kinds;
mod loading;
mod model;
mod models;
mod moves;
mod naming;
mod output;
mod play;
mod problem;
mod split;

pub use certificate::{Certificate, Verification};
pub use decoding::{Decoded, decode};
pub use error::{Error, Report};
pub use explain::{Culprit, Instance};
pub use formula::{Format, Formula};
pub use input::Input;
pub use model::{Element, Interpretation, Model};
pub use models::Models;
pub use output::write_whole;
pub use play::{Game, Question};
pub use problem::Problem;
pub use split::join;
