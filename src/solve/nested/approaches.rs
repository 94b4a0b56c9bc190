//! How the quantifiers of a formula will be solved, for statistics.

use hashbrown::HashMap;

use super::Levels;
use super::cutting::Cutter;
use super::layout::Layout;
use crate::budget::Stop;
use crate::circuit::{Group, Node, Var};
use crate::solve::Space;

/// The more particular come later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Approach {
    /// Its variables are those of the level around it.
    Along,
    Prenexed,
    Counterexamples,
    Derived,
    Shrinking,
    Growing,
}

/// By group. One that is missing is chosen along with the outermost variables.
pub fn approaches(space: &Space) -> Result<HashMap<Group, Approach>, Stop> {
    let (circuit, used) = (&space.qbf.circuit, space.qbf.used());
    if space.prefix.iter().all(|block| block.quantifier.is_exists()) {
        return Ok(HashMap::new());
    }
    let mut cutter = None;
    if Levels::of(space)?.is_some() {
        cutter.insert(Cutter::new(&space.qbf, &space.budget)?).outermost(&space.qbf.clauses, &[])?;
    }
    let approach = |gate: Var| {
        let Node::Exists(group) = circuit.node(gate) else { return None };
        let level = |cutter: &Cutter| cutter.level(gate).map_or(Approach::Along, |layout| approach_of(layout));
        Some((group, cutter.as_ref().map_or(Approach::Prenexed, level)))
    };
    Ok(circuit.gates_among(&used).filter_map(approach).collect())
}

fn approach_of(layout: &Layout) -> Approach {
    let Some(order) = &layout.order else { return Approach::Counterexamples };
    let gains = || order.gains.iter().map(|gain| gain.inner).filter(|inner| !inner.is_constant());
    if !gains().all(|inner| layout.circuit.is_variable(inner.var())) {
        Approach::Derived
    } else if gains().all(|inner| inner.is_positive()) {
        Approach::Growing
    } else {
        Approach::Shrinking
    }
}
