//! Finds the known conditions in a formula: where can it be true, and where can it be false?
//!
//! An analysis only reads the store. Where it meets a relation that has not been computed yet, it notes that as a
//! [`Need`] and goes on without, so its result is sound either way. The caller meets the needs and analyses again.

mod bound_rules;
mod calls;
mod comparisons;
mod context;
mod counts;
mod defaults;
mod focusing;
mod guards;
mod instances;
mod programs;
mod seeds;
mod sums;
mod terms;
mod work;

use std::sync::Arc;

pub use bound_rules::{BoundRule, BoundRules};
pub use context::Assumptions;
pub use instances::Instances;
pub use programs::Program;
pub use sums::Summands;
pub use work::grounding_work;

use super::Setting;
use super::store::{Application, Focus, Store, SumOver};
use crate::data::{Cond, Relation, Slot, Value, Variable};
use crate::logic::Scope;

/// Something that would make a guard sharper, once it is in the store.
pub enum Need<'a> {
    /// The relation of a comprehension that the data decides and that has no free slots.
    ClosedRelation(&'a Scope),
    /// An inductive definition at any one of these focuses, or with none as a whole.
    Induction(Application, Vec<Focus>),
    /// The tuples that an inductive definition over unknown relations can have at most.
    UpperBound(Application),
}

/// What the guards are for.
enum Purpose {
    Instances,
    /// The rules of inductive definitions, with the relation that stands for each while their fixpoint is computed.
    Program(Vec<(usize, Arc<Relation>)>),
    /// Rules for bounds, which are still growing, so that an empty one cannot be folded away.
    Bounds,
}

/// The outcome of an analysis.
pub struct Analysed<'a, T> {
    pub result: T,
    pub needs: Vec<Need<'a>>,
}

struct Analysis<'s, 'a> {
    setting: &'a Setting<'a>,
    store: &'s Store<'a>,
    /// The frame that the join will run on, with what the assumptions load into it.
    frame: Vec<Value>,
    purpose: Purpose,
    next_slot: Slot,
    /// The variables that the join will bind.
    open: Vec<Variable>,
    /// Conditions without which the formula in hand does not matter.
    beside: Vec<Cond>,
    /// How many more subformulas may be looked at.
    fuel: usize,
    assumptions: Assumptions,
    /// The counts and sums that a table would have made known terms.
    untabulated: Vec<SumOver<'a>>,
    needs: Vec<Need<'a>>,
}

impl<'s, 'a> Analysis<'s, 'a> {
    fn new(store: &'s Store<'a>, frame: &[Value], purpose: Purpose) -> Self {
        let setting = store.setting();
        let fuel = match purpose {
            Purpose::Instances => setting.tuning.guard_fuel,
            Purpose::Program(_) => setting.tuning.rule_fuel,
            Purpose::Bounds => setting.tuning.bound_fuel,
        };
        let (open, beside, assumptions, untabulated, needs) = Default::default();
        Analysis {
            setting,
            store,
            frame: frame.to_vec(),
            purpose,
            next_slot: frame.len(),
            open,
            beside,
            fuel,
            assumptions,
            untabulated,
            needs,
        }
    }
}
