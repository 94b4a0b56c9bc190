//! Recognises, in the body of a quantifier, that what it chooses is to be a proper part of something outside it.
//!
//! A *link* is a conjunct `p | b`, where p reads only the quantified variables and b only outer ones. "S is within P"
//! has one for each tuple, with `~S(x)` for p and `P(x)` for b. "And it is not all of P" is a disjunction of *gains*
//! `p & b`. A superset, or a set derived from S, differs only in the literals. Whatever is recognised is equivalent
//! to the conjuncts that it stands for; that links and gains come in pairs is only how it is found.

use hashbrown::{HashMap, HashSet};

use super::{Circuit, Function, Group, Lit, Node, Var};
use crate::technique::Technique;

/// Which variables a node reads, as seen from one quantifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Inner,
    Outer,
    Mixed,
}

impl Side {
    /// That of a gate with such inputs. Nothing if it has none.
    pub fn of_all(sides: impl Iterator<Item = Side>) -> Option<Side> {
        sides.reduce(|one, other| if one == other { one } else { Side::Mixed })
    }
}

/// The parts of a link, which are disjuncts, or of a gain, which are conjuncts.
#[derive(Clone, Debug, Default)]
pub struct Parts {
    pub inner: Vec<Lit>,
    pub outer: Vec<Lit>,
}

#[derive(Clone, Debug)]
pub struct Link {
    pub conjunct: usize,
    pub parts: Parts,
}

#[derive(Clone, Debug)]
pub struct Strictness {
    /// Beside the other conjuncts, this one holds just if a gain does.
    pub conjunct: usize,
    pub gains: Vec<Parts>,
}

/// The conjuncts of a quantifier.
pub struct Body<'b> {
    pub circuit: &'b Circuit,
    pub conjuncts: &'b [Lit],
    pub side: &'b dyn Fn(Var) -> Side,
}

impl Body<'_> {
    pub fn links(&self) -> Vec<Link> {
        let link = |(conjunct, &lit): (usize, &Lit)| {
            let Parts { inner, outer } = self.parts(!lit).filter(|_| (self.side)(lit.var()) == Side::Mixed)?;
            let negated = |lits: Vec<Lit>| lits.into_iter().map(|lit| !lit).collect();
            Some(Link { conjunct, parts: Parts { inner: negated(inner), outer: negated(outer) } })
        };
        self.conjuncts.iter().enumerate().filter_map(link).collect()
    }

    /// The conjunct with the most gains, among those in which most gains have a link.
    pub fn strictness(&self, links: &[Link]) -> Option<Strictness> {
        let stated: HashSet<Lit> = self.conjuncts.iter().copied().collect();
        let is_link: HashSet<usize> = links.iter().map(|link| link.conjunct).collect();
        let negated = |lits: &[Lit]| lits.iter().map(|&lit| !lit).collect::<Vec<Lit>>();
        let sides = links.iter().flat_map(|link| [&link.parts.inner, &link.parts.outer]);
        let linked: HashSet<Meaning> = sides.map(|disjuncts| self.meaning(&negated(disjuncts)).negated()).collect();
        let mut best: Option<Strictness> = None;
        for (conjunct, &lit) in self.conjuncts.iter().enumerate() {
            if links.is_empty() || is_link.contains(&conjunct) || (self.side)(lit.var()) != Side::Mixed {
                continue;
            }
            let Some(gains) = self.gains(lit, &stated).or_else(|| self.gains_of_sum(lit, links)) else { continue };
            let whole = || gains.iter().filter(|gain| !gain.inner.is_empty() && !gain.outer.is_empty());
            let has_link =
                |gain: &&Parts| [&gain.inner, &gain.outer].iter().any(|side| linked.contains(&self.meaning(side)));
            if 2 * whole().filter(has_link).count() > whole().count()
                && best.as_ref().is_none_or(|best| best.gains.len() < gains.len())
            {
                best = Some(Strictness { conjunct, gains });
            }
        }
        best
    }

    /// A disjunct that another conjunct denies is left out, as half of those of `S != P` are beside `S <= P`.
    fn gains(&self, lit: Lit, stated: &HashSet<Lit>) -> Option<Vec<Parts>> {
        let denials = self.circuit.leaves(&[!lit], |node| (self.side)(node) != Side::Outer);
        denials.into_iter().filter(|denial| !stated.contains(denial)).map(|denial| self.parts(!denial)).collect()
    }

    /// `count(S) < count(P)`. A link makes one of its two terms true, and a gain both.
    fn gains_of_sum(&self, lit: Lit, links: &[Link]) -> Option<Vec<Parts>> {
        let gate = Some(lit.var()).filter(|&gate| !self.circuit.is_variable(gate))?;
        let Function::AtLeast(sum) = self.circuit.function(gate) else { return None };
        let terms =
            || sum.terms(self.circuit.inputs(gate)).map(|term| (term.lit.signed(lit.is_positive()), term.weight));
        let mut missing = if lit.is_positive() { sum.bound } else { sum.weights.iter().sum::<i128>() - sum.bound + 1 };
        let (mut unpaired, mut gains): (HashMap<Lit, i128>, _) = (terms().collect(), Vec::new());
        for Link { parts, .. } in links {
            if let ([inner], [outer]) = (parts.inner.as_slice(), parts.outer.as_slice())
                && let Some(&weight) = unpaired.get(inner).filter(|&weight| unpaired.get(outer) == Some(weight))
            {
                unpaired.remove(inner);
                unpaired.remove(outer);
                missing -= weight;
                gains.push(parts.clone());
            }
        }
        if missing <= 0 || sum.weights.iter().any(|&weight| weight < missing) {
            return None;
        }
        for (term, _) in terms().filter(|(term, _)| unpaired.contains_key(term)) {
            gains.push(self.parts(term)?);
        }
        Technique::CountAsStrictness.note();
        Some(gains)
    }

    /// The conjuncts of a literal, unless one is mixed.
    fn parts(&self, lit: Lit) -> Option<Parts> {
        let mut parts = Parts::default();
        for leaf in self.circuit.leaves(&[lit], |node| (self.side)(node) == Side::Mixed) {
            match (self.side)(leaf.var()) {
                Side::Inner => parts.inner.push(leaf),
                Side::Outer => parts.outer.push(leaf),
                Side::Mixed => return None,
            }
        }
        Some(parts)
    }

    fn meaning(&self, conjuncts: &[Lit]) -> Meaning {
        let sorted = |roots: &[Lit]| {
            let mut leaves = self.circuit.leaves(roots, |_| true);
            leaves.sort_unstable();
            leaves
        };
        match sorted(conjuncts)[..] {
            [only] if !only.is_positive() => Meaning { is_conjunction: false, leaves: sorted(&[!only]) },
            ref leaves => Meaning { is_conjunction: true, leaves: leaves.to_vec() },
        }
    }
}

/// A conjunction or its negation, however it is bracketed.
#[derive(PartialEq, Eq, Hash)]
struct Meaning {
    is_conjunction: bool,
    leaves: Vec<Lit>,
}

impl Meaning {
    fn negated(self) -> Meaning {
        Meaning { is_conjunction: !self.is_conjunction, ..self }
    }
}

impl Circuit {
    /// The conjuncts of `roots`, each once, with those nested conjunctions opened that `may_open` accepts.
    pub fn leaves(&self, roots: &[Lit], mut may_open: impl FnMut(Var) -> bool) -> Vec<Lit> {
        let (mut leaves, mut seen) = (Vec::new(), HashSet::new());
        let mut pending: Vec<Lit> = roots.iter().rev().copied().collect();
        while let Some(lit) = pending.pop() {
            if !seen.insert(lit) {
                continue;
            }
            if lit.is_positive() && self.node(lit.var()) == Node::And && may_open(lit.var()) {
                pending.extend(self.inputs(lit.var()).iter().rev());
            } else {
                leaves.push(lit);
            }
        }
        leaves
    }

    /// The same, where the existential quantifiers among them are opened too, as far as `may_open` accepts their groups.
    /// Gives those groups as well. None is opened twice, since two gates mean different variables by it.
    pub fn conjuncts_within(&self, body: Lit, may_open: impl Fn(Group) -> bool) -> (Vec<Lit>, Vec<Group>) {
        let (mut conjuncts, mut groups, mut bodies) = (Vec::new(), Vec::new(), vec![body]);
        while let Some(body) = bodies.pop() {
            for leaf in self.leaves(&[body], |_| true) {
                match self.node(leaf.var()) {
                    Node::Exists(group) if leaf.is_positive() && may_open(group) && !groups.contains(&group) => {
                        groups.push(group);
                        bodies.push(self.inputs(leaf.var())[0]);
                    }
                    _ => conjuncts.push(leaf),
                }
            }
        }
        (conjuncts, groups)
    }
}
