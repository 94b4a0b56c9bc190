//! One level of a formula: the outermost, or the body of a quantifier gate that stands negated in another level.
//!
//! Each level has a circuit of its own. In that, a variable stands for each negated gate, and one for each *given*: a
//! largest part that has no quantifier and reads only the variables of the levels around. The gates that are not
//! negated add their variables to the level.

use std::collections::BTreeMap;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use crate::circuit::{Body, Circuit, Clauses, Lit, NEGATIVE, POSITIVE, Parts, Side, Strictness, Var, polarities};

/// A node of the whole formula, and its literal in one level. Where gates share a level, it is that of the first.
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
    pub is_outermost: bool,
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

impl Layout {
    /// A claim that reads a given is mixed, since it is not given itself.
    pub(super) fn find_sides(&mut self) {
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
    pub(super) fn take_apart(&mut self, body: Lit) {
        let mut conjuncts = self.circuit.leaves(&[body], |_| true);
        let view = Body { circuit: &self.circuit, conjuncts: &conjuncts, side: &|node| self.sides[node as usize] };
        let links = view.links();
        if let Some(Strictness { conjunct, gains }) = view.strictness(&links) {
            let pair = |Parts { inner, outer }: Parts| Pair { inner: self.circuit.all(inner), outer };
            let gains: Vec<Pair> = gains.into_iter().map(pair).collect();
            let whole = |gain: &Pair| {
                let lead = self.circuit.all(gain.outer.iter().copied());
                self.circuit.and(gain.inner, lead)
            };
            let ways: Vec<Lit> = gains.iter().map(whole).collect();
            self.order = Some(Order { strictness: self.circuit.any(ways), gains });
            conjuncts[conjunct] = Lit::TRUE;
        }
        for link in links {
            let (inner, outer) = (self.circuit.any(link.parts.inner), link.parts.outer);
            if self.order.is_some() {
                // In this form, a copy of the level sees where the two parts are the same gate.
                let bound = self.circuit.any(outer.iter().copied());
                conjuncts[link.conjunct] = self.circuit.or(inner, bound);
            }
            self.links.insert(link.conjunct, Pair { inner, outer });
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

    /// The givens that it reads apart from its links and its strictness.
    pub fn unlinked_givens(&self) -> Vec<Lit> {
        let unlinked = self.clauses.iter().enumerate().filter(|(at, _)| !self.links.contains_key(at));
        let passed = self.posed.iter().flat_map(|posed| posed.givens.iter().copied());
        let read = self.circuit.reachable(unlinked.map(|(_, clause)| clause[0]).chain(passed));
        self.givens.iter().map(|given| given.lit).filter(|given| read[given.index()]).collect()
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
