//! The nodes of decision diagrams, each held once. What they mean, and which are left out, is up to their engine.
//!
//! This is not OxiDD, since each of its managers starts a thread with a stack of a gigabyte, which a cluster's
//! `ulimit -v` refuses, and only the environment can change that.

use hashbrown::{HashMap, HashSet};

use crate::solve::meter::{Halt, Halting};
use crate::technique::Technique;

/// With its entries in the tables of results.
pub const BYTES_PER_NODE: usize = 200;
pub const MOST_NODES: usize = 1 << 22;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Diagram(u32);

impl Diagram {
    pub const ZERO: Diagram = Diagram(0);
    pub const ONE: Diagram = Diagram(1);
}

/// Its branches have greater levels and smaller numbers. The two leaves have the level `u32::MAX`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node {
    pub level: u32,
    pub low: Diagram,
    pub high: Diagram,
}

pub struct Nodes {
    nodes: Vec<Node>,
    numbers: HashMap<Node, Diagram>,
    capacity: usize,
    /// How many the last collection left.
    survivors: usize,
}

impl Nodes {
    pub fn new(capacity: usize) -> Nodes {
        let leaf = |own: Diagram| Node { level: u32::MAX, low: own, high: own };
        Nodes { nodes: vec![leaf(Diagram::ZERO), leaf(Diagram::ONE)], numbers: HashMap::new(), capacity, survivors: 2 }
    }

    #[inline]
    pub fn get(&self, diagram: Diagram) -> Node {
        self.nodes[diagram.0 as usize]
    }

    pub fn add(&mut self, node: Node) -> Halting<Diagram> {
        debug_assert!(node.level < self.get(node.low).level.min(self.get(node.high).level));
        if self.nodes.len() >= self.capacity {
            return Err(Halt::GaveUp);
        }
        Ok(self.find_or_push(node))
    }

    fn find_or_push(&mut self, node: Node) -> Diagram {
        *self.numbers.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            Diagram(self.nodes.len() as u32 - 1)
        })
    }

    /// With its leaves.
    pub fn size_of(&self, diagram: Diagram) -> usize {
        let (mut seen, mut pending) = (HashSet::new(), vec![diagram]);
        while let Some(next) = pending.pop() {
            if seen.insert(next) {
                pending.extend([self.get(next).low, self.get(next).high]);
            }
        }
        seen.len()
    }

    pub fn made_since_collection(&self) -> usize {
        self.nodes.len() - self.survivors
    }

    /// Frees every node that is not under one of `roots`, and renumbers those. Any other diagram is void afterwards.
    pub fn collect<'r>(&mut self, roots: impl Iterator<Item = &'r mut Diagram>) {
        let (roots, old): (Vec<&mut Diagram>, _) =
            (roots.collect(), std::mem::replace(self, Nodes::new(self.capacity)).nodes);
        let mut is_live = vec![false; old.len()];
        for root in &roots {
            is_live[root.0 as usize] = true;
        }
        for at in (2..old.len()).rev() {
            if is_live[at] {
                is_live[old[at].low.0 as usize] = true;
                is_live[old[at].high.0 as usize] = true;
            }
        }
        let mut images = vec![Diagram::ZERO; old.len()];
        images[1] = Diagram::ONE;
        for at in (2..old.len()).filter(|&at| is_live[at]) {
            let Node { level, low, high } = old[at];
            images[at] = self.find_or_push(Node { level, low: images[low.0 as usize], high: images[high.0 as usize] });
        }
        for root in roots {
            *root = images[root.0 as usize];
        }
        self.survivors = self.nodes.len();
        Technique::CollectedNodes.note();
    }
}
