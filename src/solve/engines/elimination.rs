//! Resolve and expand, after Quantor (Biere): removes the cheapest innermost variable until one SAT call is left.

use super::single_call::SingleCall;
use crate::circuit::Cnf;
use crate::solve::engine::{Decider, Task};
use crate::solve::meter::Halting;
use crate::solve::preprocess::{Clausal, ClauseRules};
use crate::solve::strategy::Strategy;

/// The first move of a universal winner is not known here, since that block may have been expanded.
pub fn decide(cnf: &Cnf, task: &Task) -> Halting<Strategy> {
    let mut formula = Clausal::new(cnf, ClauseRules::all(), &task.meter);
    let mut simplified_size = 0;
    while formula.has_universals() {
        // A full simplification costs a pass over everything, so it waits until the formula has grown.
        if 4 * formula.size() > 5 * simplified_size {
            formula.simplify()?;
            simplified_size = formula.size();
        }
        match formula.cheapest_expansion()? {
            Some(expansion) if !formula.resolve_cheaper_than(expansion.cost)? => formula.expand(expansion)?,
            _ => {}
        }
        simplified_size = simplified_size.min(formula.size());
        task.meter.require_memory(formula.memory())?;
    }
    let rest = formula.finish();
    let strategy = SingleCall::new(&rest.qbf, task)?.solve(&[])?;
    Ok(rest.trail.undo(strategy))
}
