//! For each node of a circuit with quantifier gates: its polarities, and the groups that are free in it.

use hashbrown::HashMap;

use super::{Circuit, Group, Lit, Node, Var};
use crate::arrange::Arrange;
use crate::budget::{Budget, Stop};

pub const POSITIVE: u8 = 1;
pub const NEGATIVE: u8 = 2;

pub struct FreeGroups {
    /// `POSITIVE` and `NEGATIVE` bits; 0 for a node that the roots do not reach.
    pub polarity: Vec<u8>,
    /// Whether a quantifier gate is at or under the node.
    pub quantified: Vec<bool>,
    set_of: Vec<u32>,
    sets: Vec<Vec<Group>>,
}

impl FreeGroups {
    pub fn new(circuit: &Circuit, roots: &[Lit], budget: &Budget) -> Result<Self, Stop> {
        let nodes = circuit.len();
        let polarity = polarities(circuit, roots);
        let mut free =
            FreeGroups { polarity, quantified: vec![false; nodes], set_of: vec![0; nodes], sets: vec![vec![]] };
        let mut ids: HashMap<Vec<Group>, u32> = HashMap::from([(vec![], 0)]);
        let (mut parts, mut union): (Vec<u32>, Vec<Group>) = (Vec::new(), Vec::new());
        for var in 1..nodes as Var {
            if free.polarity[var as usize] == 0 {
                continue;
            }
            budget.check()?;
            let (node, inputs) = (circuit.node(var), circuit.inputs(var));
            let binds = matches!(node, Node::Exists(_) | Node::Let(_));
            free.quantified[var as usize] = binds || inputs.iter().any(|input| free.quantified[input.index()]);
            parts.clear();
            parts.extend(inputs.iter().map(|input| free.set_of[input.index()]));
            parts.dedup();
            if let (Node::And, &[only]) = (node, parts.as_slice()) {
                free.set_of[var as usize] = only;
                continue;
            }
            parts.sort_unstable();
            parts.dedup();
            union.clear();
            for &part in &parts {
                union.extend_from_slice(&free.sets[part as usize]);
            }
            union.arrange_by(Ord::cmp);
            union.dedup();
            match node {
                Node::Variable(group) => union.push(group),
                Node::Exists(group) | Node::Let(group) => union.retain(|&other| other != group),
                _ => {}
            }
            free.set_of[var as usize] = *ids.entry_ref(union.as_slice()).or_insert_with(|| {
                free.sets.push(union.clone());
                free.sets.len() as u32 - 1
            });
        }
        Ok(free)
    }

    /// Sorted.
    pub fn of(&self, var: Var) -> &[Group] {
        &self.sets[self.set_of[var as usize] as usize]
    }

    pub fn mentions(&self, lit: Lit, group: Group) -> bool {
        self.of(lit.var()).binary_search(&group).is_ok()
    }

    /// Marks the groups that are free in some root.
    pub fn at_roots(&self, roots: &[Lit], groups: usize) -> Vec<bool> {
        let (mut seen, mut free) = (vec![false; self.sets.len()], vec![false; groups]);
        for set in roots.iter().map(|root| self.set_of[root.index()] as usize) {
            if !std::mem::replace(&mut seen[set], true) {
                for &group in &self.sets[set] {
                    free[group as usize] = true;
                }
            }
        }
        free
    }
}

/// The polarity of the node of a literal that has the polarity `outer`.
#[inline]
pub fn through(lit: Lit, outer: u8) -> u8 {
    if lit.is_positive() { outer } else { (outer & POSITIVE) << 1 | (outer & NEGATIVE) >> 1 }
}

/// By node: the `POSITIVE` and `NEGATIVE` bits with which the roots read it.
pub fn polarities(circuit: &Circuit, roots: &[Lit]) -> Vec<u8> {
    let mut polarity = vec![0; circuit.len()];
    for &root in roots {
        polarity[root.index()] |= through(root, POSITIVE);
    }
    for var in (1..circuit.len()).rev() {
        let outer = polarity[var];
        if outer != 0 {
            for &input in circuit.inputs(var as Var) {
                polarity[input.index()] |= through(input, outer);
            }
        }
    }
    polarity
}
