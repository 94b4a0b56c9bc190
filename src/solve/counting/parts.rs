//! Puts values into a conjunction of gates, and cuts it into parts that share no variable.

use petgraph::unionfind::UnionFind;

use crate::circuit::{Circuit, Lit, Var};

pub struct Part {
    /// Sorted.
    pub conjuncts: Vec<Lit>,
    /// Sorted.
    pub vars: Vec<Var>,
}

/// A circuit with room to work on small cones of it, at a cost that does not depend on its size.
pub struct Workspace {
    pub circuit: Circuit,
    /// The steps taken, until the caller takes them.
    pub steps: u64,
    /// The nodes in hand, each after its inputs.
    cone: Vec<Var>,
    /// By node: its position in `cone`, if it is there.
    positions: Vec<u32>,
}

impl Workspace {
    pub fn new(circuit: Circuit) -> Workspace {
        Workspace { circuit, steps: 0, cone: Vec::new(), positions: Vec::new() }
    }

    fn position(&self, node: Var) -> Option<usize> {
        let position = self.positions[node as usize] as usize;
        (self.cone.get(position) == Some(&node)).then_some(position)
    }

    fn position_in_cone(&self, lit: Lit) -> usize {
        self.positions[lit.index()] as usize
    }

    fn collect_cone(&mut self, roots: &[Lit]) {
        self.positions.resize(self.circuit.len(), 0);
        self.cone.clear();
        let mut pending: Vec<Var> = roots.iter().map(|root| root.var()).collect();
        while let Some(node) = pending.pop() {
            self.steps += 1;
            if self.position(node).is_none() {
                self.positions[node as usize] = self.cone.len() as u32;
                self.cone.push(node);
                pending.extend(self.circuit.inputs(node).iter().map(|input| input.var()));
            }
        }
        self.cone.sort_unstable();
        for (position, &node) in (0..).zip(&self.cone) {
            self.positions[node as usize] = position;
        }
    }

    /// Sorted, with no conjunction and nothing twice. Nothing if they plainly cannot all hold.
    pub fn opened(&mut self, mut pending: Vec<Lit>) -> Option<Vec<Lit>> {
        let (mut conjuncts, mut seen) = (Vec::new(), hashbrown::HashSet::new());
        while let Some(lit) = pending.pop() {
            self.steps += 1;
            if !(lit.is_positive() && self.circuit.is_conjunction(lit.var())) {
                conjuncts.push(lit);
            } else if seen.insert(lit) {
                pending.extend(self.circuit.inputs(lit.var()));
            }
        }
        conjuncts.sort_unstable();
        conjuncts.dedup();
        let is_false = conjuncts.first() == Some(&Lit::FALSE) || conjuncts.windows(2).any(|pair| pair[0] == !pair[1]);
        (!is_false).then_some(conjuncts)
    }

    /// The conjuncts where `units` hold, which are literals of variables among them.
    pub fn assigned(&mut self, conjuncts: &[Lit], units: &[Lit]) -> Vec<Lit> {
        self.collect_cone(conjuncts);
        let mut images: Vec<Lit> = self.cone.iter().map(|&node| Lit::positive(node)).collect();
        for &unit in units {
            images[self.position_in_cone(unit)] = Lit::constant(unit.is_positive());
        }
        let mut inputs = Vec::new();
        for (position, &node) in self.cone.iter().enumerate() {
            let own = self.circuit.inputs(node);
            inputs.clear();
            inputs.extend(own.iter().map(|&input| images[self.position_in_cone(input)].signed(input.is_positive())));
            if inputs != own {
                self.steps += 8;
                images[position] = self.circuit.apply(&self.circuit.function(node), &mut inputs);
            }
        }
        conjuncts.iter().map(|&lit| images[self.position_in_cone(lit)].signed(lit.is_positive())).collect()
    }

    /// The smallest first.
    pub fn parts(&mut self, conjuncts: &[Lit]) -> Vec<Part> {
        self.collect_cone(conjuncts);
        let mut sets = UnionFind::<usize>::new(self.cone.len());
        for (position, &node) in self.cone.iter().enumerate() {
            for &input in self.circuit.inputs(node).iter().filter(|input| !input.is_constant()) {
                sets.union(position, self.position_in_cone(input));
            }
        }
        let (labels, mut numbers, mut parts) = (sets.into_labeling(), vec![None; self.cone.len()], Vec::new());
        for &conjunct in conjuncts {
            let number = *numbers[labels[self.position_in_cone(conjunct)]].get_or_insert_with(|| {
                parts.push(Part { conjuncts: Vec::new(), vars: Vec::new() });
                parts.len() - 1
            });
            parts[number].conjuncts.push(conjunct);
        }
        for (position, &node) in self.cone.iter().enumerate().filter(|(_, node)| self.circuit.is_variable(**node)) {
            let number = numbers[labels[position]].expect("it is under a conjunct");
            parts[number].vars.push(node);
        }
        parts.sort_by_key(|part| part.vars.len());
        parts
    }
}
