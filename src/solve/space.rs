//! The models that a question is about: a formula, its costs, and how they are searched.

use std::sync::Arc;

use super::{Answer, SolveOptions, Symbols};
use crate::budget::{Budget, Limits};
use crate::circuit::{Clauses, Cost, Extraction, Lit, Prefix, Qbf, QuantifierTree};
use crate::source::Fallible;

#[derive(Clone)]
pub struct Space {
    pub qbf: Arc<Qbf>,
    /// It stands in for that of `qbf`.
    pub prefix: Prefix,
    /// The most important first. Unless there is one block and the space is not plain, each is one outermost variable.
    pub costs: Vec<Cost>,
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
        !self.is_plain && self.options.has_choice_of_method()
    }

    /// Whether its first model is one call of the race for one block.
    pub fn is_single_question(&self) -> bool {
        self.has_choice_of_method()
            && self.costs.is_empty()
            && self.prefix.iter().all(|block| block.quantifier.is_exists())
    }

    /// The literals of all terms of the costs.
    pub fn cost_lits(&self) -> impl Iterator<Item = Lit> {
        self.costs.iter().flat_map(|cost| &cost.terms).map(|term| term.lit)
    }

    pub fn costs_of(&self, model: &Answer) -> Vec<i128> {
        self.costs.iter().map(|cost| cost.of(|lit| model.holds(lit))).collect()
    }

    /// The models with no cost above `most`.
    pub fn within(&self, most: &[i128]) -> Space {
        let mut space = self.clone();
        for (cost, most) in self.costs.iter().zip(most) {
            let Qbf { circuit, clauses, .. } = Arc::make_mut(&mut space.qbf);
            clauses.push(&[!cost.is_at_least(most + 1, circuit)]);
        }
        space
    }

    /// The models whose costs come lexicographically after `costs`.
    pub fn after(&self, costs: &[i128]) -> Space {
        let mut space = self.clone();
        let (Qbf { circuit, clauses, .. }, mut is_after) = (Arc::make_mut(&mut space.qbf), Lit::FALSE);
        for (cost, &mark) in self.costs.iter().zip(costs).rev() {
            let (reaches, passes) = (cost.is_at_least(mark, circuit), cost.is_at_least(mark + 1, circuit));
            let is_later_after = circuit.and(reaches, is_after);
            is_after = circuit.or(passes, is_later_after);
        }
        clauses.push(&[is_after]);
        space
    }
}

/// What a part of a formula is solved with.
#[derive(Clone, Copy)]
pub struct Means<'m> {
    pub symbols: &'m Symbols,
    pub is_plain: bool,
    pub options: &'m SolveOptions,
    pub limits: &'m Limits,
    pub budget: &'m Budget,
}

impl Means<'_> {
    /// The models of some clauses over an extraction, in which the variables that no gate binds are outermost.
    pub fn space(&self, Extraction { mut circuit, images }: Extraction, mut clauses: Clauses) -> Fallible<Space> {
        let tree = QuantifierTree::lift(&mut circuit, &mut clauses, self.limits, self.budget)?;
        let prefix = tree.shortest_prefix(|_| true);
        Ok(Space {
            qbf: Arc::new(Qbf { circuit, clauses, prefix: prefix.clone() }),
            prefix,
            costs: Vec::new(),
            symbols: Some(Arc::new(self.symbols.extracted(&images))),
            is_plain: self.is_plain,
            options: self.options.clone(),
            budget: self.budget.clone(),
        })
    }
}
