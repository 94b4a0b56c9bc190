//! Which literals spell one value together. Gates do not need to know, but sums over them get far simpler.

use std::ops::Range;

use hashbrown::HashMap;

use super::{Lit, Var};

/// Literals of which at most one is true, wherever the functions that they speak of have legal values.
#[derive(Clone, Debug)]
pub struct Alternatives {
    pub members: Box<[Lit]>,
    /// Whether one of them is.
    pub is_total: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Cells {
    alternatives: Vec<Alternatives>,
    /// By node: the literal of it that is a member, and the number of the first set that has it.
    memberships: Vec<Option<(Lit, u32)>>,
    /// The variables of each number, the least significant digit first. In ascending order.
    numbers: Vec<Range<Var>>,
}

impl Cells {
    /// Sets that overlap an earlier one are left out, so each node is in one at most.
    pub fn add_alternatives(&mut self, members: impl IntoIterator<Item = Lit>, is_total: bool) {
        let members: Box<[Lit]> = members.into_iter().collect();
        let is_taken = |member: &Lit| member.is_constant() || self.alternatives_of(member.var()).is_some();
        if members.len() < 2 || members.iter().any(is_taken) {
            return;
        }
        let mut nodes: Vec<usize> = members.iter().map(|member| member.index()).collect();
        nodes.sort_unstable();
        if nodes.windows(2).any(|pair| pair[0] == pair[1]) {
            return;
        }
        self.memberships.resize(self.memberships.len().max(nodes[nodes.len() - 1] + 1), None);
        for &member in &members {
            self.memberships[member.index()] = Some((member, self.alternatives.len() as u32));
        }
        self.alternatives.push(Alternatives { members, is_total });
    }

    /// The literal of the node that is a member of a set, and the number of that set.
    #[inline]
    pub fn alternatives_of(&self, node: Var) -> Option<(Lit, u32)> {
        *self.memberships.get(node as usize)?
    }

    pub fn alternatives(&self) -> &[Alternatives] {
        &self.alternatives
    }

    /// `digits` must be newer than those of all numbers so far.
    pub fn add_number(&mut self, digits: Range<Var>) {
        self.numbers.push(digits);
    }

    pub fn with_numbers_of(self, other: Cells) -> Cells {
        Cells { numbers: other.numbers, ..self }
    }

    /// The digits of the number that has this one.
    #[inline]
    pub fn number_of(&self, digit: Var) -> Option<Range<Var>> {
        let candidate = self.numbers.get(self.numbers.partition_point(|digits| digits.end <= digit))?;
        candidate.contains(&digit).then(|| candidate.clone())
    }

    /// The same as [`imported`](Self::imported) for a few nodes, which must be sorted.
    pub fn among(&self, nodes: &[Var], images: &HashMap<Var, Lit>) -> Cells {
        let mut sets: Vec<u32> =
            nodes.iter().filter_map(|&node| self.alternatives_of(node)).map(|(_, set)| set).collect();
        sets.sort_unstable();
        sets.dedup();
        let mut cells = Cells::default();
        for Alternatives { members, is_total } in sets.into_iter().map(|set| &self.alternatives[set as usize]) {
            let present = members.iter().filter(|member| nodes.binary_search(&member.var()).is_ok());
            let kept: Vec<Lit> = present.map(|member| images[&member.var()].signed(member.is_positive())).collect();
            let is_total = *is_total && kept.len() == members.len();
            cells.add_alternatives(kept, is_total);
        }
        cells
    }

    /// The sets among the marked nodes, in a circuit where those have `images`.
    pub fn imported(&self, marked: &[bool], images: &[Lit]) -> Cells {
        let mut cells = Cells::default();
        for Alternatives { members, is_total } in &self.alternatives {
            let kept: Vec<Lit> =
                members.iter().filter(|lit| marked[lit.index()]).map(|lit| lit.mapped(images)).collect();
            let is_total = *is_total && kept.len() == members.len();
            cells.add_alternatives(kept, is_total);
        }
        cells
    }
}
