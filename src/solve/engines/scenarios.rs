//! Sets of assignments to the universal variables, as binary decision diagrams. A variable's level is its number.

use hashbrown::HashMap;

use super::nodes::{Diagram, Node, Nodes};
use crate::solve::meter::Halting;
use crate::source::deeper;

pub const NEVER: Diagram = Diagram::ZERO;
pub const ALWAYS: Diagram = Diagram::ONE;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Both,
    Either,
    Without,
}

pub struct Scenarios {
    pub nodes: Nodes,
    results: HashMap<(Operation, Diagram, Diagram), Diagram>,
    most_results: usize,
}

impl Scenarios {
    pub fn new(capacity: usize) -> Scenarios {
        Scenarios { nodes: Nodes::new(capacity), results: HashMap::new(), most_results: capacity }
    }

    fn node(&mut self, level: u32, low: Diagram, high: Diagram) -> Halting<Diagram> {
        if low == high { Ok(low) } else { self.nodes.add(Node { level, low, high }) }
    }

    /// Those in which a variable has this value.
    pub fn with_value(&mut self, level: u32, value: bool) -> Halting<Diagram> {
        if value { self.node(level, NEVER, ALWAYS) } else { self.node(level, ALWAYS, NEVER) }
    }

    /// The branch of `set` for one value of a variable, which no earlier one may precede.
    pub fn branch(&self, set: Diagram, level: u32, value: bool) -> Diagram {
        match self.nodes.get(set) {
            top if top.level != level => set,
            top if value => top.high,
            top => top.low,
        }
    }

    pub fn both(&mut self, a: Diagram, b: Diagram) -> Halting<Diagram> {
        self.apply(Operation::Both, a, b)
    }

    pub fn either(&mut self, a: Diagram, b: Diagram) -> Halting<Diagram> {
        self.apply(Operation::Either, a, b)
    }

    pub fn without(&mut self, a: Diagram, b: Diagram) -> Halting<Diagram> {
        self.apply(Operation::Without, a, b)
    }

    fn apply(&mut self, operation: Operation, a: Diagram, b: Diagram) -> Halting<Diagram> {
        match (operation, a, b) {
            (Operation::Both, NEVER, _) | (Operation::Both, _, NEVER) => return Ok(NEVER),
            (Operation::Both, ALWAYS, other) | (Operation::Both, other, ALWAYS) => return Ok(other),
            (Operation::Either, ALWAYS, _) | (Operation::Either, _, ALWAYS) => return Ok(ALWAYS),
            (Operation::Either, NEVER, other) | (Operation::Either, other, NEVER) => return Ok(other),
            (Operation::Without, NEVER, _) | (Operation::Without, _, ALWAYS) => return Ok(NEVER),
            (Operation::Without, _, NEVER) => return Ok(a),
            _ if a == b => return Ok(if operation == Operation::Without { NEVER } else { a }),
            _ => {}
        }
        if let Some(&known) = self.results.get(&(operation, a, b)) {
            return Ok(known);
        }
        let level = self.nodes.get(a).level.min(self.nodes.get(b).level);
        let mut side = |value: bool| {
            let (a, b) = (self.branch(a, level, value), self.branch(b, level, value));
            deeper(|| self.apply(operation, a, b))
        };
        let (low, high) = (side(false)?, side(true)?);
        let result = self.node(level, low, high)?;
        if self.results.len() >= self.most_results {
            self.results.clear();
        }
        self.results.insert((operation, a, b), result);
        Ok(result)
    }

    /// Those that agree with one of `set` on the first `visible` variables.
    pub fn as_seen_by(&mut self, set: Diagram, visible: u32) -> Halting<Diagram> {
        self.cut_off(set, visible, &mut HashMap::new())
    }

    fn cut_off(&mut self, set: Diagram, visible: u32, done: &mut HashMap<Diagram, Diagram>) -> Halting<Diagram> {
        let Node { level, low, high } = self.nodes.get(set);
        if level >= visible {
            return Ok(if set == NEVER { NEVER } else { ALWAYS });
        }
        if let Some(&known) = done.get(&set) {
            return Ok(known);
        }
        let (low, high) = (deeper(|| self.cut_off(low, visible, done))?, deeper(|| self.cut_off(high, visible, done))?);
        let result = self.node(level, low, high)?;
        done.insert(set, result);
        Ok(result)
    }

    /// As [`Nodes::collect`].
    pub fn collect<'r>(&mut self, roots: impl Iterator<Item = &'r mut Diagram>) {
        self.results.clear();
        self.nodes.collect(roots);
    }
}
