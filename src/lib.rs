//! Ground and solve typed second-order logic, Bule programs and quantified Boolean formulas.
//!
//! An [`Input`] gathers files, text and data. Loading it gives a checked [`Problem`], grounding that gives a
//! [`Formula`], and solving the formula gives [`Models`]. One [`Budget`] covers all three, and can cancel them.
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

mod api;
mod budget;
mod bule;
mod circuit;
mod data;
mod formats;
mod ground;
mod logic;
mod solve;
mod source;
mod syntax;
mod trace;
mod verify;

pub use api::{
    Certificate, Culprit, Decoded, Element, Error, Format, Formula, Game, Input, Instance, Interpretation, Model,
    Models, Problem, Question, Report, Verification, decode, join, write_whole,
};
pub use budget::{Budget, Limits, Stop};
pub use bule::DefaultShow;
pub use ground::{FunctionEncoding, GroundOptions, InductiveEncoding};
pub use solve::{Engine, ExternalFormat, SolveOptions};
pub use trace::System;
