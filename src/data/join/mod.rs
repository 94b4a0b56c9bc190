//! Joins: plans that list the solutions of a condition, each once, through indexes.

mod binders;
mod congruence;
mod counting;
mod division;
mod inverse;
mod linear;
mod nested;
mod partial;
mod patterns;
mod planner;
mod pruning;
mod restating;
mod run;
mod sample;
mod scans;

use std::sync::Arc;

pub use planner::{Arithmetic, Query};
pub use run::Join;

use super::{Cond, Domain, Expr, Relation, Slot, Value};
use crate::connectives::{Connective, Sign};
use congruence::Congruence;
use inverse::Inverse;
use linear::Bound;
use patterns::PatternLookup;
use pruning::Pruning;

#[derive(Debug)]
pub struct Plan {
    steps: Vec<Step>,
    /// How long the frame must be, with the plan's own scratch slots.
    frame_size: usize,
    /// The expected number of solutions.
    pub rows: f64,
    /// The expected work, in rows touched.
    pub cost: f64,
}

impl Plan {
    pub fn frame_size(&self) -> usize {
        self.frame_size
    }
}

#[derive(Clone, Debug)]
struct Lookup {
    relation: Arc<Relation>,
    /// The columns that `key` gives values for.
    mask: u64,
    key: Vec<Expr>,
}

#[derive(Clone, Debug)]
enum Step {
    Test(Test),
    /// Binds the other columns of each matching row.
    Scan(Lookup, Vec<Slot>),
    Match(PatternLookup),
    /// Binds the values that several lookups, each with one other column, have in common.
    Intersect(Slot, Vec<Lookup>),
    Each(Slot, Arc<Domain>),
    /// The integers that linear constraints leave, within a type if there is one.
    Range(Slot, Option<Arc<Domain>>, Vec<Bound>),
    /// An `Each` or a `Range`, without the parts of it that later tests would refuse.
    Pruned(Box<Step>, Arc<Pruning>),
    Span(Slot, Expr, Expr),
    Inverse(Arc<Inverse>),
    Congruence(Congruence),
    Assign(Slot, Expr),
    /// Binds the arguments of a compound term that has this name.
    Unpack(Expr, Value, Vec<Slot>),
    /// Branches that bind the same variables and have no solution in common.
    Union(Vec<Vec<Step>>),
    /// The same, for the cases of one comparison.
    Cases(Vec<Vec<Step>>),
    /// The same, for the ways in which a universal condition may hold.
    Division(Vec<Vec<Step>>),
    /// The different values that the steps give to the slots.
    Distinct(Vec<Step>, Vec<Slot>),
}

#[derive(Clone, Debug)]
enum Test {
    Leaf(Cond),
    Junction(Connective, Vec<Test>),
    Exists(Sign, Vec<Step>),
}
