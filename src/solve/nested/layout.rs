//! Cuts a formula into levels: the outermost, and one for each quantifier gate that stands negated in another level.
//!
//! Each level has a circuit of its own. In that, a variable stands for each negated gate, and one for each *given*: a
//! largest part that has no quantifier and reads only the variables of the levels around. The gates that are not
//! negated add their variables to the level. The formula must have been renamed apart.

use std::collections::BTreeMap;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use crate::budget::{Budget, Stop};
use crate::circuit::{
    Body, Circuit, Clauses, FreeGroups, Lit, NEGATIVE, Node, POSITIVE, Parts, Qbf, Side, Strictness, Var, polarities,
};
use crate::source::deeper;

/// A node of the whole formula, and its literal in one level.
#[derive(Clone, Copy)]
pub struct Image {
    pub source: Var,
    pub lit: Lit,
}

/// A negated quantifier gate, as the level around it has it.
pub struct Posed {
    /// A variable which says that the gate is false.
    pub claim: Lit,
    /// The literals that the givens of `inner` stand for.
    pub givens: Vec<Lit>,
    pub inner: Rc<Layout>,
}

/// A link or a gain, with one gate for its inner parts. Its outer parts are literals of givens.
pub struct Pair {
    pub inner: Lit,
    pub outer: Vec<Lit>,
}

/// That the level is to choose a proper part of what it is given, or more than that.
pub struct Order {
    pub gains: Vec<Pair>,
    /// That some gain holds.
    pub strictness: Lit,
}

#[derive(Default)]
pub struct Layout {
    pub circuit: Circuit,
    /// Of an inner level, each has one literal. The strictness of its order is not among them.
    pub clauses: Clauses,
    pub own: Vec<Image>,
    pub givens: Vec<Image>,
    pub posed: Vec<Posed>,
    /// By node. The givens are outer.
    pub sides: Vec<Side>,
    /// By the position of their clauses.
    pub links: BTreeMap<usize, Pair>,
    pub order: Option<Order>,
    /// Literals of givens that can only help it.
    pub helpful: Vec<Lit>,
    /// The levels from this one to the innermost.
    pub depth: usize,
}

pub struct Cutter<'c> {
    source: &'c Circuit,
    free: FreeGroups,
    levels: HashMap<Var, Rc<Layout>>,
    budget: &'c Budget,
}

/// A level while its nodes are copied.
struct Cut {
    /// Absent for the outermost level.
    gate: Option<Var>,
    layout: Layout,
    images: HashMap<Var, Lit>,
}

impl<'c> Cutter<'c> {
    pub fn new(qbf: &'c Qbf, budget: &'c Budget) -> Result<Cutter<'c>, Stop> {
        let free = FreeGroups::new(&qbf.circuit, qbf.clauses.lits(), budget)?;
        Ok(Cutter { source: &qbf.circuit, free, levels: HashMap::new(), budget })
    }

    /// It has the variables in `kept` even if it does not read them.
    pub fn outermost(&mut self, clauses: &Clauses, kept: &[Var]) -> Result<Layout, Stop> {
        let roots = clauses.lits().iter().map(|lit| lit.var()).chain(kept.iter().copied());
        let Cut { mut layout, images, .. } = self.cut(None, roots.collect())?;
        layout.clauses = clauses.clone();
        for lit in layout.clauses.lits_mut() {
            *lit = images[&lit.var()].signed(lit.is_positive());
        }
        Ok(layout)
    }

    /// The level of a gate, if one has been made.
    pub fn level(&self, gate: Var) -> Option<&Rc<Layout>> {
        self.levels.get(&gate)
    }

    fn inner(&mut self, gate: Var) -> Result<Rc<Layout>, Stop> {
        if !self.levels.contains_key(&gate) {
            let body = self.source.inputs(gate)[0];
            let Cut { mut layout, images, .. } = deeper(|| self.cut(Some(gate), vec![body.var()]))?;
            layout.take_apart(images[&body.var()].signed(body.is_positive()));
            self.levels.insert(gate, Rc::new(layout));
        }
        Ok(self.levels[&gate].clone())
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

    fn cut(&mut self, gate: Option<Var>, mut pending: Vec<Var>) -> Result<Cut, Stop> {
        let mut seen = HashSet::new();
        while let Some(node) = pending.pop() {
            if node == 0 || !seen.insert(node) || self.is_given(node, gate) {
                continue;
            }
            self.budget.check()?;
            if self.is_posed(node, gate) {
                pending.extend(self.inner(node)?.givens.iter().map(|given| given.source));
            } else {
                pending.extend(self.source.inputs(node).iter().map(|input| input.var()));
            }
        }
        let mut nodes: Vec<Var> = seen.into_iter().collect();
        if gate.is_none() {
            // A number has all its digits, one after the other.
            nodes.extend(
                nodes.iter().filter_map(|&node| self.source.cells.number_of(node)).flatten().collect::<Vec<Var>>(),
            );
        }
        nodes.sort_unstable();
        nodes.dedup();
        let mut cut = Cut { gate, layout: Layout::default(), images: HashMap::from([(0, Lit::TRUE)]) };
        for &node in &nodes {
            self.budget.check()?;
            self.copy(node, &mut cut);
        }
        cut.layout.find_sides();
        cut.layout.depth = 1 + cut.layout.posed.iter().map(|posed| posed.inner.depth).fold(0, usize::max);
        // What is known of the givens holds only where the level around has made it so.
        nodes.retain(|node| cut.layout.sides[cut.images[node].index()] == Side::Inner);
        let numbers = std::mem::take(&mut cut.layout.circuit.cells);
        cut.layout.circuit.cells = self.source.cells.among(&nodes, &cut.images).with_numbers_of(numbers);
        Ok(cut)
    }

    fn copy(&self, node: Var, Cut { gate, layout, images }: &mut Cut) {
        let image = if self.is_given(node, *gate) {
            let lit = layout.circuit.variable(0);
            layout.givens.push(Image { source: node, lit });
            lit
        } else if self.source.is_variable(node) {
            let lit = layout.circuit.variable(0);
            layout.own.push(Image { source: node, lit });
            if let Some(digits) = self.source.cells.number_of(node).filter(|digits| digits.start == node) {
                layout.circuit.cells.add_number(lit.var()..lit.var() + digits.len() as Var);
            }
            lit
        } else if self.is_posed(node, *gate) {
            let (claim, inner) = (layout.circuit.variable(0), self.levels[&node].clone());
            layout.posed.push(Posed {
                claim,
                givens: inner.givens.iter().map(|given| images[&given.source]).collect(),
                inner,
            });
            !claim
        } else {
            let image = |input: &Lit| images[&input.var()].signed(input.is_positive());
            let mut inputs: Vec<Lit> = self.source.inputs(node).iter().map(image).collect();
            layout.circuit.apply(&self.source.function(node), &mut inputs)
        };
        images.insert(node, image);
    }
}

impl Layout {
    /// A claim that reads a given is mixed, since it is not given itself.
    fn find_sides(&mut self) {
        let givens: HashSet<Var> = self.givens.iter().map(|given| given.lit.var()).collect();
        let claims: HashMap<Var, &Posed> = self.posed.iter().map(|posed| (posed.claim.var(), posed)).collect();
        for node in self.sides.len() as Var..self.circuit.len() as Var {
            let sides = |lits: &[Lit]| {
                Side::of_all(lits.iter().filter(|lit| !lit.is_constant()).map(|lit| self.sides[lit.index()]))
            };
            let side = match claims.get(&node) {
                Some(posed) => sides(&posed.givens).map(|side| if side == Side::Inner { side } else { Side::Mixed }),
                None if givens.contains(&node) => Some(Side::Outer),
                None => sides(self.circuit.inputs(node)),
            };
            self.sides.push(side.unwrap_or(Side::Inner));
        }
    }

    /// Finds the clauses, links and order of an inner level.
    fn take_apart(&mut self, body: Lit) {
        let mut conjuncts = self.circuit.leaves(&[body], |_| true);
        let view = Body { circuit: &self.circuit, conjuncts: &conjuncts, side: &|node| self.sides[node as usize] };
        let links = view.links();
        if let Some(Strictness { conjunct, gains }) = view.strictness(&links) {
            let pair = |Parts { inner, outer }: Parts| Pair { inner: self.circuit.all(inner), outer };
            let gains: Vec<Pair> = gains.into_iter().map(pair).collect();
            let whole = |gain: &Pair| self.circuit.all(gain.outer.iter().copied().chain([gain.inner]));
            let ways: Vec<Lit> = gains.iter().map(whole).collect();
            self.order = Some(Order { strictness: self.circuit.any(ways), gains });
            conjuncts[conjunct] = Lit::TRUE;
        }
        for link in links {
            self.links
                .insert(link.conjunct, Pair { inner: self.circuit.any(link.parts.inner), outer: link.parts.outer });
        }
        self.clauses = conjuncts.into_iter().map(|conjunct| [conjunct]).collect();
        self.find_sides();

        let mut roots = self.goal();
        roots.extend(self.posed.iter().flat_map(|posed| posed.pulls().chain(posed.givens_read_both_ways())));
        let polarities = polarities(&self.circuit, &roots);
        let pure = self.givens.iter().filter(|given| polarities[given.lit.index()] != POSITIVE | NEGATIVE);
        self.helpful = pure.map(|given| given.lit.signed(polarities[given.lit.index()] == POSITIVE)).collect();
    }

    /// Of an inner level: its conjuncts, and last any strictness.
    pub fn goal(&self) -> Vec<Lit> {
        self.clauses.lits().iter().copied().chain(self.order.as_ref().map(|order| order.strictness)).collect()
    }

    /// The position of a given, by its variable.
    pub fn position_of(&self, given: Var) -> usize {
        self.givens.binary_search_by_key(&given, |own| own.lit.var()).expect("it is a given")
    }
}

impl Posed {
    /// What a literal of a given of the inner level stands for.
    pub fn outer(&self, lit: Lit) -> Lit {
        self.givens[self.inner.position_of(lit.var())].signed(lit.is_positive())
    }

    /// Literals that can only help its claim.
    pub fn pulls(&self) -> impl Iterator<Item = Lit> {
        self.inner.helpful.iter().map(|&lit| !self.outer(lit))
    }

    /// With both signs.
    pub fn givens_read_both_ways(&self) -> impl Iterator<Item = Lit> {
        let is_pure =
            |given: &Image| self.inner.helpful.binary_search_by_key(&given.lit.var(), |lit| lit.var()).is_ok();
        let mixed = self.inner.givens.iter().zip(&self.givens).filter(move |(given, _)| !is_pure(given));
        mixed.flat_map(|(_, &lit)| [lit, !lit])
    }
}
