//! A verdict, with the winner's first move.

use fixedbitset::FixedBitSet;

use crate::circuit::{Lit, Var};

#[derive(Clone, Debug, Default)]
pub struct Answer {
    pub truth: bool,
    /// If the outermost block's player wins: the variables of that block that are true in a winning move, and any
    /// gates among the terms of the costs that then are.
    pub chosen: NodeSet,
}

impl Answer {
    /// The literal of a variable that holds.
    pub fn literal(&self, var: Var) -> Lit {
        Lit::new(var, self.chosen.contains(var))
    }

    #[inline]
    pub fn holds(&self, lit: Lit) -> bool {
        (lit.var() == 0 || self.chosen.contains(lit.var())) == lit.is_positive()
    }
}

#[derive(Clone, Debug, Default)]
pub struct NodeSet(FixedBitSet);

impl NodeSet {
    #[inline]
    pub fn contains(&self, node: Var) -> bool {
        self.0.contains(node as usize)
    }

    #[inline]
    pub fn set(&mut self, node: Var, is_member: bool) {
        if self.0.len() <= node as usize {
            self.0.grow((node as usize + 1).next_power_of_two().max(256));
        }
        self.0.set(node as usize, is_member);
    }
}

impl Extend<Var> for NodeSet {
    fn extend<I: IntoIterator<Item = Var>>(&mut self, nodes: I) {
        for node in nodes {
            self.set(node, true);
        }
    }
}

impl FromIterator<Var> for NodeSet {
    fn from_iter<I: IntoIterator<Item = Var>>(nodes: I) -> NodeSet {
        let mut set = NodeSet::default();
        set.extend(nodes);
        set
    }
}
