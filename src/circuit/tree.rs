//! The quantifier tree of a circuit, and the prefix with the fewest alternations that respects it.
//!
//! A quantifier waits only for the groups that are free in its gate. That is sound because a closed
//! subformula at one polarity can be pulled to the front, after which its own variables count as outer.

use hashbrown::HashMap;

use super::free_groups::{FreeGroups, NEGATIVE, POSITIVE};
use super::rename::rename_apart;
use super::{Circuit, Clauses, Copied, Group, Node, Prefix, Quantifier, Var};
use crate::arrange::Arrange;
use crate::budget::{Budget, Limits};
use crate::source::Fallible;

#[derive(Clone, Debug)]
pub struct Binder {
    /// The group as the front end made it. Several binders share one if they are copies.
    pub group: Group,
    pub quantifier: Quantifier,
    /// Whether the group has no gate. It is then existential and waits for nothing.
    pub is_free: bool,
    /// The variables that survived simplification; never empty.
    pub vars: Vec<Var>,
    /// The earlier binders that this one must follow.
    pub after: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct QuantifierTree {
    /// Outer binders first.
    pub binders: Vec<Binder>,
    pub copies: Vec<Copied>,
}

impl QuantifierTree {
    /// Finds the tree. Afterwards the quantifier gates under `clauses` can be read as buffers.
    pub fn lift(circuit: &mut Circuit, clauses: &mut Clauses, limits: &Limits, budget: &Budget) -> Fallible<Self> {
        let mut tree = QuantifierTree::default();
        let mut originals = HashMap::new();
        let mut free = None;
        if circuit.has_binders() {
            let mut groups = FreeGroups::new(circuit, clauses.lits(), budget)?;
            if needs_renaming(circuit, clauses, &groups) {
                let copies = rename_apart(circuit, clauses.lits_mut(), &groups, limits, budget)?;
                (tree.copies, originals) = (copies.vars, copies.groups);
                groups = FreeGroups::new(circuit, clauses.lits(), budget)?;
            }
            free = Some(groups);
        }
        let used = circuit.reachable(clauses.lits().iter().copied());
        let mut vars: Vec<Vec<Var>> = vec![Vec::new(); circuit.group_count()];
        let mut gates: Vec<(Var, Group)> = Vec::new();
        for var in (1..circuit.len() as Var).filter(|&var| used[var as usize]) {
            match circuit.node(var) {
                Node::Variable(group) => vars[group as usize].push(var),
                Node::Exists(group)
                    if free.as_ref().is_some_and(|free| free.mentions(circuit.inputs(var)[0], group)) =>
                {
                    gates.push((var, group));
                }
                _ => {}
            }
        }
        let mut position: Vec<Option<usize>> = vec![Some(0); vars.len()];
        for &(_, group) in &gates {
            position[group as usize] = None;
        }
        let free_groups: Vec<Group> = (0..vars.len())
            .filter(|&group| position[group].is_some() && !vars[group].is_empty())
            .map(|g| g as Group)
            .collect();
        let outer_first = free_groups
            .into_iter()
            .map(|group| (None, group))
            .chain(gates.iter().rev().map(|&(gate, group)| (Some(gate), group)));
        for (gate, group) in outer_first {
            let (mut quantifier, mut after) = (Quantifier::Exists, Vec::new());
            if let (Some(gate), Some(free)) = (gate, &free) {
                quantifier = Quantifier::winner(free.polarity[gate as usize] == POSITIVE);
                after.extend(free.of(gate).iter().filter_map(|&outer| position[outer as usize]));
            }
            position[group as usize] = Some(tree.binders.len());
            let vars = std::mem::take(&mut vars[group as usize]);
            let group = originals.get(&group).copied().unwrap_or(group);
            tree.binders.push(Binder { group, quantifier, is_free: gate.is_none(), vars, after });
        }
        Ok(tree)
    }

    /// The shorter of the two prefixes that start with either quantifier, unless `must_lead` picks out a free
    /// binder that has to be outermost.
    pub fn shortest_prefix(&self, must_lead: impl Fn(&Binder) -> bool) -> Prefix {
        let starting_with = |start: Quantifier| {
            let mut prefix = Prefix::default();
            self.append_to(&mut prefix, start, |_| true);
            prefix
        };
        let exists_first = starting_with(Quantifier::Exists);
        if self.binders.iter().any(|binder| binder.is_free && must_lead(binder)) {
            return exists_first;
        }
        let forall_first = starting_with(Quantifier::Forall);
        if forall_first.len() < exists_first.len() { forall_first } else { exists_first }
    }

    /// Appends the chosen binders, each in the first block that it can go in.
    pub fn append_to(&self, prefix: &mut Prefix, start: Quantifier, chosen: impl Fn(&Binder) -> bool) {
        let mut levels: Vec<usize> = Vec::with_capacity(self.binders.len());
        for binder in &self.binders {
            let earliest = binder.after.iter().map(|&outer| levels[outer]).max().unwrap_or(0);
            let fits = earliest.is_multiple_of(2) == (binder.quantifier == start);
            levels.push(if chosen(binder) { earliest + usize::from(!fits) } else { 0 });
        }
        let mut indices: Vec<usize> = (0..levels.len()).filter(|&index| chosen(&self.binders[index])).collect();
        indices.arrange_by_key(|&index| (levels[index], self.binders[index].group));
        for binder in indices.iter().map(|&index| &self.binders[index]) {
            prefix.push(binder.quantifier, binder.vars.iter().copied());
        }
    }
}

fn needs_renaming(circuit: &Circuit, clauses: &Clauses, free: &FreeGroups) -> bool {
    let mut taken = free.at_roots(clauses.lits(), circuit.group_count());
    (1..circuit.len() as Var).filter(|&var| free.polarity[var as usize] != 0).any(|var| match circuit.node(var) {
        Node::Let(_) => true,
        Node::Exists(group) if free.mentions(circuit.inputs(var)[0], group) => {
            free.polarity[var as usize] == POSITIVE | NEGATIVE || std::mem::replace(&mut taken[group as usize], true)
        }
        _ => false,
    })
}
