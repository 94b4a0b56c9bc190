//! Vocabulary, name resolution and types; typed formulas and their normal forms.

mod arithmetic;
mod binders;
mod candidate;
mod choices;
mod computed_consts;
mod constants;
mod data_files;
mod declarations;
mod definitions;
mod formula;
mod formulas;
mod hiding;
mod idle_orders;
mod interchange;
mod known;
mod lookalikes;
mod magnitudes;
mod members;
mod miniscope;
mod named;
mod natural_order;
mod numbers;
mod order;
mod prepare;
mod ranges;
mod readings;
mod recursion;
mod relations;
mod renaming;
mod rows;
mod scope;
mod sets;
mod shown;
mod sorts;
mod stages;
mod statements;
mod symbolic;
mod symbols;
mod symmetry;
mod terms;
mod theory;
mod types;
mod uniqueness;
mod usage;
mod vocabulary;
mod walks;

pub use candidate::{Candidate, read_candidate};
pub use data_files::{Data, TableFile};
pub use declarations::{Analysed, Inputs, analyse};
pub use formula::{
    Argument, Call, Extreme, Formula, Instances, Scope, SecondOrder, Site, SymbolRef, Term, TypedVariable,
};
pub use interchange::{Class, Sorting};
pub use ranges::range_of;
pub use theory::{Definition, Direction, Known, Objective, Parameter, Purpose, Sentence, Signature, Symbol, Theory};
pub use usage::Usage;
