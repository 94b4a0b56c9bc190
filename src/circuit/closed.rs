//! Sets aside the quantifiers that read no variable from outside, where prenexing would have to copy them.
//!
//! Such a one is true or false by itself. A variable takes its place, until a solver has found out which.

use hashbrown::HashMap;

use super::free_groups::{FreeGroups, NEGATIVE, POSITIVE};
use super::{Circuit, Clauses, Group, Lit, Node, Var};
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

/// Gives them by round, and then by group.
pub fn set_aside_closed(circuit: &mut Circuit, clauses: &mut Clauses, budget: &Budget) -> Result<Vec<Closed>, Stop> {
    if !circuit.has_binders() {
        return Ok(Vec::new());
    }
    let free = FreeGroups::new(circuit, clauses.lits(), budget)?;
    let mut gates: HashMap<Group, Vec<Var>> = HashMap::new();
    for gate in (1..circuit.len() as Var).filter(|&gate| free.polarity[gate as usize] != 0 && free.of(gate).is_empty())
    {
        if let Node::Exists(group) = circuit.node(gate) {
            gates.entry(group).or_default().push(gate);
        }
    }
    gates.retain(|_, gates| gates.len() > 1 || free.polarity[gates[0] as usize] == POSITIVE | NEGATIVE);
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
    closed.sort_by_key(|own| (own.round, own.group));
    Ok(closed)
}
