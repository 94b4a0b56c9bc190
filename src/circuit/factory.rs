//! The gate factory: hash-consed AND gates with complemented edges, in flat arenas.
//!
//! Invariants: a gate's inputs have smaller ids than the gate, so a loop in id order is a topological
//! pass. An AND gate has at least two inputs, sorted, with no constant and no node twice.

use hashbrown::{HashMap, HashTable};
use smallvec::SmallVec;

use super::structure::Structure;
use super::{Cells, Exclusion, Lit, Var};

/// A set of variables that are always quantified together. Group 0 holds the outermost, free ones.
pub type Group = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Variable(Group),
    /// The conjunction of its inputs. Node 0 is the empty one.
    And,
    /// Its one input, with the group bound existentially. In a prenex formula it is a plain buffer.
    Exists(Group),
    /// Inputs: a constraint and a body. The constraint has a solution in the group whatever the other
    /// variables are, and the body has the same value under each, so the group is existential at both polarities.
    Let(Group),
    /// Inputs: a condition and a result for each way. It holds if both of some way do.
    Select(Exclusion),
    /// A linear constraint over its inputs, by the number of its threshold.
    AtLeast(u32),
    /// The least fixpoint of a program, by its number, with its inputs as parameters. It has no truth of its own.
    Fixpoint(u32),
    /// That this atom is in the fixpoint which is its one input.
    Member(u32),
}

impl Node {
    #[inline]
    fn tag(self) -> u32 {
        let (kind, number) = match self {
            Node::And => (AND, 0),
            Node::Variable(group) => (VARIABLE, group),
            Node::Exists(group) => (EXISTS, group),
            Node::Let(group) => (LET, group),
            Node::Select(exclusion) => (SELECT, u32::from(exclusion == Exclusion::Both)),
            Node::AtLeast(threshold) => (AT_LEAST, threshold),
            Node::Fixpoint(program) => (FIXPOINT, program),
            Node::Member(atom) => (MEMBER, atom),
        };
        number << KIND_BITS | kind
    }
}

#[derive(Clone, Debug)]
pub struct Circuit {
    /// Each node's kind in the low bits, and its group or number above them.
    tags: Vec<u32>,
    starts: Vec<u32>,
    inputs: Vec<Lit>,
    /// Each gate is in the table for the range of ids that has its newest input. Gates that are made one after the other
    /// mostly read nodes that are close, so the table in use stays in the processor's cache. One for all would not.
    gates: Vec<HashTable<Interned>>,
    groups: Group,
    has_binders: bool,
    pub(super) structure: Structure,
    pub cells: Cells,
}

#[derive(Clone, Copy, Debug)]
struct Interned {
    hash: u32,
    gate: Var,
}

const NODES_PER_TABLE: usize = 1024;

const AND: u32 = 0;
const VARIABLE: u32 = 1;
const EXISTS: u32 = 2;
const LET: u32 = 3;
const SELECT: u32 = 4;
const AT_LEAST: u32 = 5;
const FIXPOINT: u32 = 6;
const MEMBER: u32 = 7;
const KIND_BITS: u32 = 3;
const KIND_MASK: u32 = (1 << KIND_BITS) - 1;

impl Default for Circuit {
    fn default() -> Self {
        Circuit {
            tags: vec![AND],
            starts: vec![0, 0],
            inputs: Vec::new(),
            gates: Vec::new(),
            groups: 1,
            has_binders: false,
            structure: Structure::default(),
            cells: Cells::default(),
        }
    }
}

impl Circuit {
    /// The number of nodes, the constant included.
    #[inline]
    pub fn len(&self) -> usize {
        self.tags.len()
    }

    /// Nodes and wires together.
    #[inline]
    pub fn size(&self) -> usize {
        self.tags.len() + self.inputs.len()
    }

    pub fn group_count(&self) -> usize {
        self.groups as usize
    }

    pub fn has_binders(&self) -> bool {
        self.has_binders
    }

    #[inline]
    pub fn node(&self, var: Var) -> Node {
        let tag = self.tags[var as usize];
        let number = tag >> KIND_BITS;
        match tag & KIND_MASK {
            AND => Node::And,
            VARIABLE => Node::Variable(number),
            EXISTS => Node::Exists(number),
            LET => Node::Let(number),
            SELECT => Node::Select(if number == 0 { Exclusion::Conditions } else { Exclusion::Both }),
            AT_LEAST => Node::AtLeast(number),
            FIXPOINT => Node::Fixpoint(number),
            _ => Node::Member(number),
        }
    }

    #[inline]
    pub fn is_variable(&self, var: Var) -> bool {
        self.tags[var as usize] & KIND_MASK == VARIABLE
    }

    #[inline]
    pub fn inputs(&self, var: Var) -> &[Lit] {
        &self.inputs[self.starts[var as usize] as usize..self.starts[var as usize + 1] as usize]
    }

    pub fn new_group(&mut self) -> Group {
        self.groups += 1;
        self.groups - 1
    }

    #[inline]
    pub fn variable(&mut self, group: Group) -> Lit {
        self.push(Node::Variable(group).tag(), &[])
    }

    /// The conjunction of `inputs`, which it reorders.
    pub fn and_of(&mut self, inputs: &mut [Lit]) -> Lit {
        inputs.sort_unstable();
        let mut kept = 0;
        for at in 0..inputs.len() {
            let input = inputs[at];
            if input == Lit::FALSE || (kept > 0 && inputs[kept - 1] == !input) {
                return Lit::FALSE;
            }
            if input != Lit::TRUE && (kept == 0 || inputs[kept - 1] != input) {
                inputs[kept] = input;
                kept += 1;
            }
        }
        match kept {
            0 => Lit::TRUE,
            1 => inputs[0],
            _ => self.intern(Node::And, &inputs[..kept]),
        }
    }

    /// The disjunction of `inputs`, which it overwrites.
    pub fn or_of(&mut self, inputs: &mut [Lit]) -> Lit {
        for input in inputs.iter_mut() {
            *input = !*input;
        }
        !self.and_of(inputs)
    }

    pub fn all(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        self.and_of(&mut inputs.into_iter().collect::<SmallVec<[Lit; 16]>>())
    }

    pub fn any(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(inputs.into_iter().map(|input| !input))
    }

    pub fn and(&mut self, left: Lit, right: Lit) -> Lit {
        self.and_of(&mut [left, right])
    }

    pub fn or(&mut self, left: Lit, right: Lit) -> Lit {
        !self.and(!left, !right)
    }

    pub fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Lit::TRUE, _) => self.or(condition, otherwise),
            (Lit::FALSE, _) => self.and(!condition, otherwise),
            (_, Lit::TRUE) => self.or(!condition, then),
            (_, Lit::FALSE) => self.and(condition, then),
            _ => {
                let (first, second) = (self.or(!condition, then), self.or(condition, otherwise));
                self.and(first, second)
            }
        }
    }

    pub fn xor(&mut self, left: Lit, right: Lit) -> Lit {
        // Signs are pulled out, so that the four spellings of one parity share their gates.
        let (a, b) = (Lit::positive(left.var()), Lit::positive(right.var()));
        let (some, both) = (self.or(a, b), self.and(a, b));
        self.and(some, !both).signed(left.is_positive() == right.is_positive())
    }

    pub fn iff(&mut self, left: Lit, right: Lit) -> Lit {
        !self.xor(left, right)
    }

    pub fn exists(&mut self, group: Group, body: Lit) -> Lit {
        if body.is_constant() {
            return body;
        }
        self.has_binders = true;
        self.intern(Node::Exists(group), &[body])
    }

    /// See [`Node::Let`] for what `constraint` must promise.
    pub fn let_in(&mut self, group: Group, constraint: Lit, body: Lit) -> Lit {
        if body.is_constant() {
            return body;
        }
        self.has_binders = true;
        self.intern(Node::Let(group), &[constraint, body])
    }

    /// Marks every node that `roots` depend on.
    pub fn reachable(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<bool> {
        let mut reached = vec![false; self.len()];
        for root in roots {
            reached[root.index()] = true;
        }
        for var in (1..self.len()).rev() {
            if reached[var] {
                for input in self.inputs(var as Var) {
                    reached[input.index()] = true;
                }
            }
        }
        reached
    }

    /// The nodes under `roots` that `enter` accepts, in id order. Its cost does not depend on the other nodes.
    pub fn cone(&self, roots: impl IntoIterator<Item = Lit>, enter: impl Fn(Var) -> bool) -> Vec<Var> {
        let mut seen = hashbrown::HashSet::new();
        let mut pending: Vec<Var> = roots.into_iter().map(Lit::var).collect();
        while let Some(var) = pending.pop() {
            if var != 0 && enter(var) && seen.insert(var) {
                pending.extend(self.inputs(var).iter().map(|input| input.var()));
            }
        }
        let mut cone: Vec<Var> = seen.into_iter().collect();
        cone.sort_unstable();
        cone
    }

    /// Rebuilds `root` with `images` for some of its variables. `cone` is the part to rebuild, in id order.
    pub fn substitute(&mut self, root: Lit, cone: &[Var], images: &mut HashMap<Var, Lit>) -> Lit {
        let image =
            |images: &HashMap<Var, Lit>, lit: Lit| images.get(&lit.var()).map_or(lit, |l| l.signed(lit.is_positive()));
        for &var in cone {
            if !self.is_variable(var) {
                let mut inputs: SmallVec<[Lit; 16]> = self.inputs(var).iter().map(|&lit| image(images, lit)).collect();
                let gate = self.apply(&self.function(var), &mut inputs);
                images.insert(var, gate);
            }
        }
        image(images, root)
    }

    /// The marked nodes that are gates, in id order.
    pub fn gates_among(&self, marked: &[bool]) -> impl Iterator<Item = Var> {
        (1..marked.len() as Var).filter(|&var| marked[var as usize] && !self.is_variable(var))
    }

    /// Copies the marked gates of `other`. `images` gives its variables on entry, and all marked nodes on return.
    pub fn import(&mut self, other: &Circuit, marked: &[bool], images: &mut [Lit]) {
        let mut inputs = Vec::new();
        for var in other.gates_among(marked) {
            inputs.clear();
            inputs.extend(other.inputs(var).iter().map(|input| input.mapped(images)));
            images[var as usize] = self.apply(&other.function(var), &mut inputs);
        }
    }

    /// Copies the gates of `other` under `roots`, given the `images` of their variables. Gives the images of the roots.
    pub fn import_cone(&mut self, other: &Circuit, roots: &[Lit], images: &mut HashMap<Var, Lit>) -> Vec<Lit> {
        let image = |images: &HashMap<Var, Lit>, lit: &Lit| images[&lit.var()].signed(lit.is_positive());
        for gate in other.cone(roots.iter().copied(), |node| !images.contains_key(&node)) {
            let mut inputs: Vec<Lit> = other.inputs(gate).iter().map(|input| image(images, input)).collect();
            images.insert(gate, self.apply(&other.function(gate), &mut inputs));
        }
        roots.iter().map(|root| image(images, root)).collect()
    }

    /// Completes the values of the variables to values of all nodes, with no regard for quantifiers.
    pub fn evaluate(&self, values: &mut Vec<bool>) {
        assert!(!self.has_structure(), "only plain circuits are evaluated");
        values.resize(self.len(), false);
        for var in (0..self.len() as Var).filter(|&var| !self.is_variable(var)) {
            values[var as usize] = self.inputs(var).iter().all(|input| input.holds(values));
        }
    }

    pub(super) fn intern(&mut self, node: Node, inputs: &[Lit]) -> Lit {
        let tag = node.tag();
        let mix = |hash: u64, lit: &Lit| (hash.rotate_left(23) ^ lit.code() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = (inputs.iter().fold(u64::from(tag), mix) >> 32) as u32;
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let newest = inputs.iter().map(|input| input.index()).max().expect("a gate has inputs");
        let table = newest / NODES_PER_TABLE;
        if table >= self.gates.len() {
            self.gates.resize_with(table + 1, HashTable::new);
        }
        let is_same = |known: &Interned| {
            known.hash == hash && self.tags[known.gate as usize] == tag && self.inputs(known.gate) == inputs
        };
        if let Some(known) = self.gates[table].find(spread(hash), is_same) {
            return Lit::positive(known.gate);
        }
        let gate = self.push(tag, inputs);
        self.gates[table].insert_unique(spread(hash), Interned { hash, gate: gate.var() }, |known| spread(known.hash));
        gate
    }

    #[inline]
    fn push(&mut self, tag: u32, inputs: &[Lit]) -> Lit {
        self.tags.push(tag);
        self.inputs.extend_from_slice(inputs);
        self.starts.push(self.inputs.len() as u32);
        Lit::positive(self.tags.len() as Var - 1)
    }
}
