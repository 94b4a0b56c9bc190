//! Takes common inputs out of the conjunctions under a disjunction: `a & b | a & c` is `a & (b | c)`.
//!
//! "Some pair is chosen" then has two gates for each element, and not one for each pair.

use std::collections::BTreeMap;

use super::{Circuit, Lit, Node};
use crate::technique::Technique;

impl Circuit {
    /// An equivalent literal.
    pub fn factored(&mut self, lit: Lit) -> Lit {
        if lit.is_positive() || self.node(lit.var()) != Node::And {
            return lit;
        }
        let mut rests: BTreeMap<Lit, Vec<Vec<Lit>>> = BTreeMap::new();
        for disjunct in self.inputs(lit.var()).iter().map(|&input| !input) {
            let is_conjunction = disjunct.is_positive() && self.node(disjunct.var()) == Node::And;
            let conjuncts = if is_conjunction { self.inputs(disjunct.var()) } else { std::slice::from_ref(&disjunct) };
            rests.entry(conjuncts[0]).or_default().push(conjuncts[1..].to_vec());
        }
        if rests.values().all(|own| own.len() == 1) {
            return lit;
        }
        Technique::Factored.note();
        let mut disjuncts = Vec::new();
        for (common, own) in rests {
            let mut ways: Vec<Lit> = own.into_iter().map(|rest| self.all(rest)).collect();
            let some_way = self.or_of(&mut ways);
            disjuncts.push(self.and(common, some_way));
        }
        self.or_of(&mut disjuncts)
    }
}
