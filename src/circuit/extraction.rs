//! Rebuilds parts of a circuit with their quantifier gates, in the same circuit or in one of their own.

use hashbrown::HashMap;

use super::{Circuit, Group, Lit, Node, Qbf, Var};

impl Circuit {
    /// By node: whether a quantifier gate is at or under it.
    pub fn quantified(&self) -> Vec<bool> {
        let mut marks = vec![false; self.len()];
        for node in 1..self.len() as Var {
            marks[node as usize] = matches!(self.node(node), Node::Exists(_) | Node::Let(_))
                || self.inputs(node).iter().any(|input| marks[input.index()]);
        }
        marks
    }

    /// The gate with the images of its inputs.
    pub fn with_images(&mut self, gate: Var, images: &[Lit]) -> Lit {
        let mut inputs: Vec<Lit> = self.inputs(gate).iter().map(|input| input.mapped(images)).collect();
        match self.node(gate) {
            _ if inputs == self.inputs(gate) => Lit::positive(gate),
            Node::Exists(group) => self.exists(group, inputs[0]),
            Node::Let(group) => self.let_in(group, inputs[0], inputs[1]),
            _ => self.apply(&self.function(gate), &mut inputs),
        }
    }
}

impl Qbf {
    /// Puts other literals in the place of some nodes. The clauses keep their positions, and the prefix stays right.
    pub fn replace(&mut self, replacements: &HashMap<Var, Lit>) {
        let (used, mut images) = (self.used(), Vec::from_iter((0..self.circuit.len() as Var).map(Lit::positive)));
        for node in (1..used.len() as Var).filter(|&node| used[node as usize]) {
            images[node as usize] = match replacements.get(&node) {
                Some(&replacement) => replacement,
                None => self.circuit.with_images(node, &images),
            };
        }
        for lit in self.clauses.lits_mut() {
            *lit = lit.mapped(&images);
        }
    }
}

/// A copy of what some roots read. Its cost does not depend on the rest of their circuit.
pub struct Extraction {
    pub circuit: Circuit,
    pub images: HashMap<Var, Lit>,
}

impl Extraction {
    /// `known` gives the variables that have values.
    pub fn of(source: &Circuit, roots: &[Lit], known: impl Fn(Var) -> Option<bool>) -> Extraction {
        let mut copy = Extraction { circuit: Circuit::default(), images: HashMap::from([(0, Lit::TRUE)]) };
        let (cone, mut groups) = (source.cone(roots.iter().copied(), |_| true), HashMap::<Group, Group>::new());
        for &node in &cone {
            let mut inputs: Vec<Lit> = source.inputs(node).iter().map(|&input| copy.image(input)).collect();
            let circuit = &mut copy.circuit;
            let mut own =
                |group: Group, circuit: &mut Circuit| *groups.entry(group).or_insert_with(|| circuit.new_group());
            let image = match source.node(node) {
                Node::Variable(group) => {
                    let group = own(group, circuit);
                    known(node).map_or_else(|| circuit.variable(group), Lit::constant)
                }
                Node::Exists(group) => {
                    let group = own(group, circuit);
                    circuit.exists(group, inputs[0])
                }
                Node::Let(group) => {
                    let group = own(group, circuit);
                    circuit.let_in(group, inputs[0], inputs[1])
                }
                _ => circuit.apply(&source.function(node), &mut inputs),
            };
            copy.images.insert(node, image);
        }
        copy.circuit.cells = source.cells.among(&cone, &copy.images);
        copy
    }

    pub fn image(&self, lit: Lit) -> Lit {
        self.images[&lit.var()].signed(lit.is_positive())
    }
}
