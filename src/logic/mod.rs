//! Vocabulary, name resolution and types; typed formulas and their normal forms.

mod binders;
mod candidate;
mod constants;
mod declarations;
mod formula;
mod formulas;
mod idle_orders;
mod interchange;
mod known;
mod magnitudes;
mod miniscope;
mod order;
mod prepare;
mod recursion;
mod relations;
mod rows;
mod scope;
mod sorts;
mod symbolic;
mod symmetry;
mod terms;
mod theory;
mod usage;
mod vocabulary;
mod walks;

pub use candidate::read_candidate;
pub use declarations::{Inputs, analyse};
pub use formula::{
    Argument, Call, Extreme, Formula, Instances, Scope, SecondOrder, Site, SymbolRef, Term, TypedVariable,
};
pub use interchange::{Class, Sorting};
pub use known::TableFile;
pub use theory::{Definition, Direction, Known, Objective, Parameter, Sentence, Signature, Symbol, Theory};
pub use usage::Usage;
