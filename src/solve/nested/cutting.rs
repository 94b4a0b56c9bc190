//! Cuts a formula that has been renamed apart into [levels](super::layout). Gates whose levels come out the same, node
//! for node, share one.

use std::rc::Rc;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::layout::{Image, Layout, Posed};
use crate::budget::{Budget, Stop};
use crate::circuit::{Circuit, Clauses, FreeGroups, Function, Lit, Node, POSITIVE, Qbf, Side, Threshold, Var};
use crate::source::deeper;

pub struct Cutter<'c> {
    source: &'c Circuit,
    free: FreeGroups,
    /// By gate: its level, and the nodes that are its givens.
    levels: HashMap<Var, (Rc<Layout>, Vec<Var>)>,
    by_shape: HashMap<Shape, Rc<Layout>>,
    budget: &'c Budget,
}

/// A level while its nodes are copied.
struct Cut {
    /// Absent for the outermost level.
    gate: Option<Var>,
    layout: Layout,
    images: HashMap<Var, Lit>,
}

/// All that tells one inner level from another. Addresses stand for programs and for the levels within.
#[derive(Default, PartialEq, Eq, Hash)]
struct Shape {
    nodes: Vec<(Node, usize)>,
    lits: Vec<Lit>,
    thresholds: Vec<Arc<Threshold>>,
    addresses: Vec<usize>,
}

impl Shape {
    fn of(Layout { circuit, givens, posed, .. }: &Layout, body: Lit) -> Shape {
        let mut shape = Shape { lits: vec![body], ..Shape::default() };
        for node in 1..circuit.len() as Var {
            shape.nodes.push((circuit.node(node), circuit.inputs(node).len()));
            shape.lits.extend(circuit.inputs(node));
            match (!circuit.is_variable(node)).then(|| circuit.function(node)) {
                Some(Function::AtLeast(threshold)) => shape.thresholds.push(threshold),
                Some(Function::Fixpoint(program)) => shape.addresses.push(Arc::as_ptr(&program) as usize),
                _ => {}
            }
        }
        for Posed { claim, givens, inner } in posed {
            shape.lits.extend(givens.iter().chain([claim]));
            shape.addresses.push(Rc::as_ptr(inner) as usize);
        }
        shape.lits.extend(givens.iter().map(|given| given.lit));
        shape
    }
}

impl<'c> Cutter<'c> {
    pub fn new(qbf: &'c Qbf, budget: &'c Budget) -> Result<Cutter<'c>, Stop> {
        let free = FreeGroups::new(&qbf.circuit, qbf.clauses.lits(), budget)?;
        Ok(Cutter { source: &qbf.circuit, free, levels: HashMap::new(), by_shape: HashMap::new(), budget })
    }

    /// It has the variables in `kept` even if it does not read them.
    pub fn outermost(&mut self, clauses: &Clauses, kept: &[Var]) -> Result<Layout, Stop> {
        let mut clauses = clauses.clone();
        let layout = self.cut(None, clauses.lits_mut(), kept)?;
        Ok(Layout { is_outermost: true, clauses, ..layout })
    }

    /// The level of a gate, if one has been made.
    pub fn level(&self, gate: Var) -> Option<&Rc<Layout>> {
        self.levels.get(&gate).map(|(layout, _)| layout)
    }

    /// Makes the level of a gate, and gives the nodes that are its givens.
    fn givens(&mut self, gate: Var) -> Result<&[Var], Stop> {
        if !self.levels.contains_key(&gate) {
            let mut body = [self.source.inputs(gate)[0]];
            let mut layout = deeper(|| self.cut(Some(gate), &mut body, &[]))?;
            let givens = layout.givens.iter().map(|given| given.source).collect();
            let shared = self.by_shape.entry(Shape::of(&layout, body[0])).or_insert_with(|| {
                layout.take_apart(body[0]);
                Rc::new(layout)
            });
            self.levels.insert(gate, (shared.clone(), givens));
        }
        Ok(&self.levels[&gate].1)
    }

    fn is_given(&self, node: Var, level: Option<Var>) -> bool {
        let is_outer =
            |gate: Var| self.free.of(node).iter().all(|group| self.free.of(gate).binary_search(group).is_ok());
        level.is_some_and(|gate| !self.free.quantified[node as usize] && is_outer(gate))
    }

    fn is_posed(&self, node: Var, level: Option<Var>) -> bool {
        let Node::Exists(group) = self.source.node(node) else { return false };
        let own = level.map_or(POSITIVE, |gate| self.free.polarity[gate as usize]);
        self.free.mentions(self.source.inputs(node)[0], group) && self.free.polarity[node as usize] != own
    }

    /// It puts their images in the place of `roots`.
    fn cut(&mut self, gate: Option<Var>, roots: &mut [Lit], kept: &[Var]) -> Result<Layout, Stop> {
        let mut nodes = self.nodes(gate, roots.iter().map(|root| root.var()).chain(kept.iter().copied()).collect())?;
        let mut cut = Cut { gate, layout: Layout::default(), images: HashMap::from([(0, Lit::TRUE)]) };
        for &node in &nodes {
            self.budget.check()?;
            self.copy(node, &mut cut);
        }
        for root in roots {
            *root = cut.image(*root);
        }
        let Cut { mut layout, images, .. } = cut;
        layout.find_sides();
        layout.depth = 1 + layout.posed.iter().map(|posed| posed.inner.depth).fold(0, usize::max);
        // What is known of the givens holds only where the level around has made it so.
        nodes.retain(|node| layout.sides[images[node].index()] == Side::Inner);
        let numbers = std::mem::take(&mut layout.circuit.cells);
        layout.circuit.cells = self.source.cells.among(&nodes, &images).with_numbers_of(numbers);
        Ok(layout)
    }

    /// Those of a level but for its givens, in order.
    fn nodes(&mut self, gate: Option<Var>, mut pending: Vec<Var>) -> Result<Vec<Var>, Stop> {
        let mut seen = HashSet::new();
        while let Some(node) = pending.pop() {
            if node == 0 || self.is_given(node, gate) || !seen.insert(node) {
                continue;
            }
            self.budget.check()?;
            if self.is_posed(node, gate) {
                pending.extend(self.givens(node)?);
            } else {
                pending.extend(self.source.inputs(node).iter().map(|input| input.var()));
                // A number has all its digits, one after the other.
                pending.extend(self.source.cells.number_of(node).into_iter().flatten());
            }
        }
        let mut nodes: Vec<Var> = seen.into_iter().collect();
        nodes.sort_unstable();
        Ok(nodes)
    }

    fn copy(&self, node: Var, cut: &mut Cut) {
        let image = if self.source.is_variable(node) {
            let lit = cut.layout.circuit.variable(0);
            cut.layout.own.push(Image { source: node, lit });
            if let Some(digits) = self.source.cells.number_of(node).filter(|digits| digits.start == node) {
                cut.layout.circuit.cells.add_number(lit.var()..lit.var() + digits.len() as Var);
            }
            lit
        } else if self.is_posed(node, cut.gate) {
            let (inner, givens) = &self.levels[&node];
            let givens = givens.iter().map(|&given| cut.image(Lit::positive(given))).collect();
            let claim = cut.layout.circuit.variable(0);
            cut.layout.posed.push(Posed { claim, givens, inner: inner.clone() });
            !claim
        } else {
            let mut inputs: Vec<Lit> = self.source.inputs(node).iter().map(|&input| cut.image(input)).collect();
            cut.layout.circuit.apply(&self.source.function(node), &mut inputs)
        };
        cut.images.insert(node, image);
    }
}

impl Cut {
    /// A node that has not been copied is a given. It gets its variable where it is first read, so that its place in the
    /// formula does not matter.
    fn image(&mut self, lit: Lit) -> Lit {
        let image = self.images.entry(lit.var()).or_insert_with(|| {
            let given = self.layout.circuit.variable(0);
            self.layout.givens.push(Image { source: lit.var(), lit: given });
            given
        });
        image.signed(lit.is_positive())
    }
}
