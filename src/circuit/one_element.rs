//! Decides "some proper part of P has F" by testing the parts that lack one element, where F is monotone.
//!
//! Each variable has a good value, which can only help F, and [links](super::ordering) that say where it may have it.
//! If any choice satisfies the body, by some gain, then so does the choice that gives each variable its good value
//! wherever it may, except the one of that gain.

use hashbrown::HashMap;

use super::free_groups::{NEGATIVE, POSITIVE, through};
use super::ordering::{Body, Link, Parts, Side, Strictness};
use super::{Circuit, Group, Lit, Node, Var, Variation};
use crate::technique::Technique;
use crate::tuning::Tuning;

/// A quantifier without its variables: all premises hold, and so does `some_test`.
#[derive(Clone, Debug)]
pub struct Tests {
    pub gate: Lit,
    /// They say that F holds of P itself, which the other sentences mostly do too.
    pub premises: Vec<Lit>,
    pub some_test: Lit,
}

/// An existential quantifier that has no gate yet.
#[derive(Clone, Copy)]
pub struct Unbound {
    pub group: Group,
    pub body: Lit,
    /// No node before this one reads its variables.
    pub first_node: Var,
}

/// The nodes of a body that are no older than its variables, in order.
struct Cone {
    nodes: Vec<Var>,
    sides: HashMap<Var, Side>,
}

impl Cone {
    /// Nothing if it has a quantifier.
    fn of(circuit: &Circuit, conjuncts: &[Lit], groups: &[Group], first_node: Var) -> Option<Cone> {
        let has_quantifier = std::cell::Cell::new(false);
        let nodes = circuit.cone(conjuncts.iter().copied(), |node| {
            let is_new = node >= first_node;
            has_quantifier.update(|has| has || is_new && matches!(circuit.node(node), Node::Exists(_) | Node::Let(_)));
            is_new && !has_quantifier.get()
        });
        if has_quantifier.get() {
            return None;
        }
        let mut cone = Cone { sides: HashMap::with_capacity(nodes.len()), nodes };
        for &node in &cone.nodes {
            let side = match circuit.node(node) {
                Node::Variable(group) if groups.contains(&group) => Some(Side::Inner),
                _ => Side::of_all(
                    circuit
                        .inputs(node)
                        .iter()
                        .filter(|input| !input.is_constant())
                        .map(|input| cone.side(input.var())),
                ),
            };
            cone.sides.extend(side.map(|side| (node, side)));
        }
        Some(cone)
    }

    fn side(&self, node: Var) -> Side {
        self.sides.get(&node).copied().unwrap_or(Side::Outer)
    }

    fn polarities(&self, circuit: &Circuit, roots: &[Lit]) -> HashMap<Var, u8> {
        let mut polarities: HashMap<Var, u8> = HashMap::new();
        for root in roots {
            *polarities.entry(root.var()).or_default() |= if root.is_positive() { POSITIVE } else { NEGATIVE };
        }
        for node in self.nodes.iter().rev() {
            let Some(&outer) = polarities.get(node) else { continue };
            for input in circuit.inputs(*node) {
                *polarities.entry(input.var()).or_default() |= through(*input, outer);
            }
        }
        polarities
    }
}

/// A conjunct with one literal of one quantified variable, and any number of outer disjuncts.
struct Unary {
    conjunct: Lit,
    own: Lit,
    others: Vec<Lit>,
}

impl Circuit {
    /// Nothing if the body is of another form, or if the tests would be far larger than it.
    pub fn one_element_tests(&mut self, quantifier: Unbound, tuning: &Tuning) -> Option<Tests> {
        let (conjuncts, mut groups) = self.conjuncts_within(quantifier.body, |group| group > quantifier.group);
        groups.push(quantifier.group);
        let cone = Cone::of(self, &conjuncts, &groups, quantifier.first_node)?;
        let body = Body { circuit: self, conjuncts: &conjuncts, side: &|node| cone.side(node) };
        let links = body.links();
        let Strictness { conjunct: strictness, gains } = body.strictness(&links)?;
        let (unaries, mut rest) = self.unaries(&conjuncts, strictness, links, &cone);
        let good = self.good_values(&cone, &rest, &gains, &unaries)?;

        let mut ceilings: HashMap<Var, Vec<Lit>> = HashMap::new();
        for Unary { conjunct, own, others } in unaries {
            if good[&own.var()] == own {
                rest.push(conjunct);
            } else {
                ceilings.entry(own.var()).or_default().push(self.any(others));
            }
        }
        let mut images = HashMap::new();
        for node in cone.nodes.iter().filter(|node| good.contains_key(*node)) {
            images.insert(*node, self.all(ceilings.remove(node).unwrap_or_default()).signed(good[node].is_positive()));
        }
        let mut variation = Variation::new(self, &rest, |node| cone.side(node) != Side::Outer);
        let premises = variation.substitute(self, |node| images.get(&node).copied().unwrap_or(Lit::positive(node)));
        let (most_work, mut tests) = (tuning.most_test_work(variation.size()), Vec::new());
        for Parts { inner, outer } in gains {
            let broken = variation.broken_by(&inner, self);
            tests.push(self.all(outer.into_iter().chain(broken)));
            if variation.work > most_work {
                return None;
            }
        }
        Technique::OneElementTests.note();
        let (some_test, holds) = (self.any(tests), self.all(premises.iter().copied()));
        Some(Tests { gate: self.and(holds, some_test), premises, some_test })
    }

    /// With the other conjuncts, but for the strictness.
    fn unaries(&self, conjuncts: &[Lit], strictness: usize, links: Vec<Link>, cone: &Cone) -> (Vec<Unary>, Vec<Lit>) {
        let mut links: HashMap<usize, Parts> = links.into_iter().map(|link| (link.conjunct, link.parts)).collect();
        let (mut unaries, mut rest) = (Vec::new(), Vec::new());
        for (at, &conjunct) in conjuncts.iter().enumerate().filter(|(at, _)| *at != strictness) {
            let parts = links.remove(&at).unwrap_or_else(|| Parts { inner: vec![conjunct], outer: Vec::new() });
            match parts.inner[..] {
                [own] if self.is_variable(own.var()) && cone.side(own.var()) == Side::Inner => {
                    unaries.push(Unary { conjunct, own, others: parts.outer });
                }
                _ => rest.push(conjunct),
            }
        }
        (unaries, rest)
    }

    /// For each variable, its literal that helps `rest`. Nothing unless each gain wants the opposite of one such.
    fn good_values(&self, cone: &Cone, rest: &[Lit], gains: &[Parts], unaries: &[Unary]) -> Option<HashMap<Var, Lit>> {
        let (polarities, mut good) = (cone.polarities(self, rest), HashMap::new());
        let variables =
            || cone.nodes.iter().copied().filter(|&node| self.is_variable(node) && cone.side(node) == Side::Inner);
        for var in variables() {
            match polarities.get(&var) {
                Some(&polarity) if polarity == POSITIVE | NEGATIVE => return None,
                Some(&polarity) => _ = good.insert(var, Lit::new(var, polarity == POSITIVE)),
                None => {}
            }
        }
        for gain in gains {
            match gain.inner[..] {
                [] => {}
                [own] if self.is_variable(own.var()) && *good.entry(own.var()).or_insert(!own) == !own => {}
                _ => return None,
            }
        }
        for own in unaries.iter().map(|unary| unary.own).chain(variables().map(Lit::positive)) {
            good.entry(own.var()).or_insert(own);
        }
        Some(good)
    }
}
