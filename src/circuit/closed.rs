//! Sets aside the quantifiers that read no variable from outside, where prenexing would have to copy them or would
//! interleave their blocks with those of others.
//!
//! Such a one is true or false by itself. A variable takes its place, until a solver has found out which.

use hashbrown::{HashMap, HashSet};

use super::free_groups::{FreeGroups, NEGATIVE, POSITIVE};
use super::{Circuit, Clauses, Group, Lit, Node, Var};
use crate::arrange::Arrange;
use crate::budget::{Budget, Stop};

#[derive(Clone, Copy, Debug)]
pub struct Closed {
    /// The outermost variable that stands for it.
    pub stand_in: Var,
    pub group: Group,
    pub body: Lit,
    /// Its body reads only the stand-ins of those with a lower one.
    pub round: u32,
}

/// The closed gates that are worth it, by group and in order.
fn choose(circuit: &Circuit, free: &FreeGroups, kept: &HashSet<Group>) -> HashMap<Group, Vec<Var>> {
    let (mut gates, mut alternating) = (HashMap::<Group, Vec<Var>>::new(), HashSet::new());
    // By node: the polarities of the quantifier gates at and under it.
    let mut below = vec![0; circuit.len()];
    for node in (1..circuit.len()).filter(|&node| free.quantified[node]) {
        below[node] = circuit.inputs(node as Var).iter().fold(0, |all, input| all | below[input.index()]);
        let Node::Exists(group) = circuit.node(node as Var) else { continue };
        below[node] |= free.polarity[node];
        if free.of(node as Var).is_empty() {
            alternating.extend((below[node] == POSITIVE | NEGATIVE).then_some(group));
            gates.entry(group).or_default().push(node as Var);
        }
    }
    gates.retain(|group, gates| {
        let is_copied = gates.len() > 1 || free.polarity[gates[0] as usize] == POSITIVE | NEGATIVE;
        !kept.contains(group) && (is_copied || (alternating.len() > 1 && alternating.contains(group)))
    });
    gates
}

/// Gives them by round, and then by group. The groups in `kept` stay in the formula.
pub fn set_aside_closed(
    circuit: &mut Circuit,
    clauses: &mut Clauses,
    kept: &HashSet<Group>,
    budget: &Budget,
) -> Result<Vec<Closed>, Stop> {
    if !circuit.has_binders() {
        return Ok(Vec::new());
    }
    let free = FreeGroups::new(circuit, clauses.lits(), budget)?;
    let gates = choose(circuit, &free, kept);
    if gates.is_empty() {
        return Ok(Vec::new());
    }

    let (nodes, mut closed) = (circuit.len(), Vec::new());
    let (mut images, mut rounds): (Vec<Lit>, _) = ((0..nodes as Var).map(Lit::positive).collect(), vec![0; nodes]);
    for gate in (1..nodes).filter(|&node| free.polarity[node] != 0 && free.quantified[node]) {
        budget.check()?;
        let inputs = circuit.inputs(gate as Var);
        let round = inputs.iter().map(|input| rounds[input.index()]).max().expect("a gate has inputs");
        match circuit.node(gate as Var) {
            Node::Exists(group) if gates.get(&group).is_some_and(|own| own.binary_search(&(gate as Var)).is_ok()) => {
                let body = inputs[0].mapped(&images);
                (images[gate], rounds[gate]) = (circuit.variable(0), round + 1);
                closed.push(Closed { stand_in: images[gate].var(), group, body, round });
            }
            _ => (images[gate], rounds[gate]) = (circuit.with_images(gate as Var, &images), round),
        }
    }
    for lit in clauses.lits_mut() {
        *lit = lit.mapped(&images);
    }
    closed.arrange_by_key(|own| (own.round, own.group));
    Ok(closed)
}
