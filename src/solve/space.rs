//! The models that a question is about: a formula, its costs, and how they are searched.

use std::sync::Arc;

use super::{Answer, Engine, SolveOptions, Symbols};
use crate::budget::Budget;
use crate::circuit::{Lit, Prefix, Qbf, Weighted};

#[derive(Clone)]
pub struct Space {
    pub qbf: Arc<Qbf>,
    /// It stands in for that of `qbf`.
    pub prefix: Prefix,
    /// Sums with positive weights, to make as small as can be, the most important first. Unless there is one block
    /// and the space is not plain, each is one outermost variable.
    pub costs: Vec<Vec<Weighted>>,
    /// Present if the quantifier gates of `qbf` are its tree of quantifiers, as `prefix` has them.
    pub symbols: Option<Arc<Symbols>>,
    /// Whether only the engines for any formula may be used.
    pub is_plain: bool,
    pub options: SolveOptions,
    pub budget: Budget,
}

impl Space {
    /// Whether the user has asked for no route, engine or solver.
    pub fn has_choice_of_method(&self) -> bool {
        !self.is_plain && self.options.engine == Engine::Auto && self.options.external.is_empty()
    }

    pub fn costs_of(&self, model: &Answer) -> Vec<i128> {
        let cost =
            |terms: &Vec<Weighted>| terms.iter().filter(|term| model.holds(term.lit)).map(|term| term.weight).sum();
        self.costs.iter().map(cost).collect()
    }

    /// The models with no cost above `most`.
    pub fn within(&self, most: &[i128]) -> Space {
        let mut space = self.clone();
        for (terms, most) in self.costs.iter().zip(most) {
            let Qbf { circuit, clauses, .. } = Arc::make_mut(&mut space.qbf);
            clauses.push(&[!circuit.linear(terms, most + 1)]);
        }
        space
    }

    /// The models whose costs come lexicographically after `costs`.
    pub fn after(&self, costs: &[i128]) -> Space {
        let mut space = self.clone();
        let (Qbf { circuit, clauses, .. }, mut is_after) = (Arc::make_mut(&mut space.qbf), Lit::FALSE);
        for (terms, &cost) in self.costs.iter().zip(costs).rev() {
            let (reaches, passes) = (circuit.linear(terms, cost), circuit.linear(terms, cost + 1));
            let is_later_after = circuit.and(reaches, is_after);
            is_after = circuit.or(passes, is_later_after);
        }
        clauses.push(&[is_after]);
        space
    }
}
