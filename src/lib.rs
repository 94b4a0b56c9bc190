//! Ground and solve typed second-order logic, Bule programs and quantified Boolean formulas.
//!
//! An [`Input`] gathers files, text and data. Loading it gives a checked [`Problem`], grounding that gives a
//! [`Formula`], and solving the formula gives [`Models`]. A [`Budget`] limits all three, and can cancel them.
//!
//! ```
//! use soq::{Budget, Element, GroundOptions, Input, Interpretation, SolveOptions};
//!
//! let colouring = "
//!     type Node
//!     type Colour = {red; green}
//!     given edge :: (Node, Node)
//!     colour :: (Node) -> Colour
//!     forall (x, y) in edge : colour(x) != colour(y).
//!     colour(1) = red.";
//! let input = Input::new().text("colouring.soq", colouring).facts("edge", [[1, 2], [2, 3]]);
//! let formula = input.load(&Budget::default())?.ground(GroundOptions::default())?;
//!
//! let model = formula.solve(&SolveOptions::default())?.next().expect("a path has two colours")?;
//! let Some(Interpretation::Function(colours)) = model.get("colour") else { panic!("it is a function") };
//! assert_eq!(colours[1], (vec![Element::from(2)], Element::from("green")));
//!
//! let mut qdimacs = Vec::new();
//! formula.write(soq::Format::Qdimacs, true, &mut qdimacs)?;
//! assert!(qdimacs.ends_with(b" 0\n"));
//! # Ok::<(), soq::Error>(())
//! ```

// The command line uses the library by its public names, as any other program would.
#[cfg(feature = "cli")]
extern crate self as soq;

mod api;
mod arrange;
mod assume;
mod budget;
mod bule;
mod certify;
mod circuit;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod conflict;
mod connectives;
mod data;
#[cfg(feature = "cli")]
mod editor;
mod evaluate;
mod formats;
mod ground;
mod leftovers;
mod load;
mod logic;
mod model;
mod naming;
mod picture;
mod play;
mod record;
mod report;
mod rewrite;
mod solve;
mod source;
mod split;
mod syntax;
mod technique;
mod trace;
mod translation;
mod tuning;
mod verify;
mod whole_file;

pub use api::{
    Blame, Certificate, Count, Decoded, Format, Formula, Game, Input, Jobs, Models, Problem, QuantifierStatistics,
    SentenceStatistics, Session, Statistics, SymmetryStatistics, decode, join,
};
pub use budget::{Budget, Limits, Stop};
pub use bule::DefaultShow;
pub use certify::Verification;
pub use conflict::{Culprit, Instance};
pub use data::Decimal;
pub use ground::{Consequences, FunctionEncoding, GroundOptions, InductiveEncoding};
pub use leftovers::abandon;
#[doc(hidden)]
pub use load::{Column, Columns};
pub use model::{Element, Interpretation, Model};
pub use picture::Picture;
pub use play::{Mistake, Question};
pub use report::{Error, Message, Report, Severity};
pub use solve::{Engine, ExternalFormat, SolveOptions};
pub use source::Place;
#[doc(hidden)]
pub use technique::Technique;
pub use trace::System;
#[doc(hidden)]
pub use tuning::Tuning;
pub use whole_file::write_whole;
