//! A formula with one block as a SAT solver takes it: clauses, and the constraints that propagators read.

use fixedbitset::FixedBitSet;

use crate::budget::{Budget, Stop};
use crate::circuit::{Clauses, Lit, Var, Weighted};
use crate::solve::cdcl::{Completion, Inequality, Limit, Number, Scaled, Solver, Sum, SumTerm};

/// Terms with positive weights, in the form that one of the two propagators takes.
#[derive(Clone, Debug)]
pub enum Terms {
    /// Within a group the weights ascend, and each literal implies the one before it.
    Literals(Vec<SumTerm>),
    Numbers(Vec<Scaled>),
}

#[derive(Clone, Debug)]
pub struct Linear {
    pub terms: Terms,
    pub constant: i128,
}

/// Where `condition` holds, `linear` is at most `most`.
pub struct Constraint {
    pub condition: Lit,
    pub linear: Linear,
    pub most: i128,
}

/// A sum to make as small as can be.
pub struct Cost {
    pub linear: Linear,
    /// Its terms once more, as [`Instance::increments`] gives them.
    pub increments: Vec<Weighted>,
}

#[derive(Default)]
pub struct Instance {
    /// They are counted from 1.
    pub variables: Var,
    pub clauses: Clauses,
    pub at_most_ones: Clauses,
    pub constraints: Vec<Constraint>,
    pub numbers: Vec<Number>,
    pub fixpoints: Vec<Completion>,
    /// The most important first.
    pub costs: Vec<Cost>,
    /// Whether it has functions, or other sets of which at most one holds.
    pub has_alternatives: bool,
    /// The values to try first, where that is not false.
    pub preferred: Vec<Lit>,
}

/// The variables of an instance that are true in a model.
pub struct Solution(FixedBitSet);

impl Solution {
    pub fn of(instance: &Instance, mut holds: impl FnMut(Lit) -> bool) -> Solution {
        let mut values = FixedBitSet::with_capacity(instance.variables as usize + 1);
        values.insert(0);
        values.extend((1..=instance.variables).filter(|&var| holds(Lit::positive(var))).map(|var| var as usize));
        Solution(values)
    }

    #[inline]
    pub fn holds(&self, lit: Lit) -> bool {
        self.0.contains(lit.index()) == lit.is_positive()
    }

    pub fn with(&self, changes: &[Lit]) -> Solution {
        let mut values = self.0.clone();
        for lit in changes {
            values.set(lit.index(), lit.is_positive());
        }
        Solution(values)
    }

    pub fn lits(&self) -> impl Iterator<Item = Lit> + '_ {
        (1..self.0.len()).map(|var| Lit::new(var as Var, self.0.contains(var)))
    }
}

impl Cost {
    pub fn of(&self, solution: &Solution) -> i128 {
        let incurred = self.increments.iter().filter(|term| solution.holds(term.lit));
        self.linear.constant + incurred.map(|term| term.weight).sum::<i128>()
    }
}

impl Linear {
    /// Requires it to be at most `most` where `condition` holds. `lower_limit` takes that less the constant.
    pub fn limit(&self, condition: Lit, most: i128, solver: &mut Solver) -> Limit {
        let capacity = most - self.constant;
        match &self.terms {
            Terms::Literals(terms) => solver.add_sum(&Sum { condition, terms, capacity }),
            Terms::Numbers(terms) => {
                solver.add_adjustable_inequality(&Inequality { condition, terms: terms.clone(), capacity })
            }
        }
    }
}

/// What each literal of a group adds to the one before it.
fn steps(terms: &[SumTerm]) -> impl Iterator<Item = Weighted> + '_ {
    terms.chunk_by(|a, b| a.group == b.group).flat_map(|group| {
        let below = [0].into_iter().chain(group.iter().map(|term| term.weight));
        group.iter().zip(below).map(|(term, below)| Weighted { lit: term.lit, weight: term.weight - below })
    })
}

impl Instance {
    pub fn new_variable(&mut self) -> Lit {
        self.variables += 1;
        Lit::positive(self.variables)
    }

    /// Literals whose weights add up to the value of `terms` in every model.
    pub fn increments(&self, terms: &Terms) -> Vec<Weighted> {
        let digits = |&Scaled { view, factor }: &Scaled| {
            let digit = move |(place, digit): (u32, &Lit)| Weighted {
                lit: digit.signed(view.is_multiple_of(2)),
                weight: factor << place,
            };
            (0..).zip(&self.numbers[view / 2].digits).map(digit)
        };
        match terms {
            Terms::Literals(terms) => steps(terms).collect(),
            Terms::Numbers(terms) => terms.iter().flat_map(digits).collect(),
        }
    }

    /// Whether a solver that reads only clauses loses anything on its sentences.
    pub fn needs_propagators(&self) -> bool {
        !self.constraints.is_empty() || !self.fixpoints.is_empty()
    }

    /// Variables, literals and terms.
    pub fn size(&self) -> usize {
        let terms = self.constraints.iter().map(|constraint| match &constraint.linear.terms {
            Terms::Literals(terms) => terms.len(),
            Terms::Numbers(terms) => terms.len(),
        });
        let rules = self.fixpoints.iter().map(|fixpoint| fixpoint.program.size());
        let literals = self.clauses.lits().len() + self.at_most_ones.lits().len();
        self.variables as usize + literals + terms.chain(rules).sum::<usize>()
    }

    /// Gives a new solver all of it but the costs.
    pub fn load(&self, solver: &mut Solver, budget: &Budget) -> Result<(), Stop> {
        solver.declare(self.variables);
        solver.expect_clauses(&self.clauses);
        for number in &self.numbers {
            solver.add_number(number);
        }
        for clause in self.clauses.iter() {
            budget.check()?;
            solver.add_clause(clause);
        }
        for members in self.at_most_ones.iter() {
            solver.add_at_most_one(members);
        }
        for Constraint { condition, linear, most } in &self.constraints {
            budget.check()?;
            let (condition, capacity) = (*condition, most - linear.constant);
            match &linear.terms {
                Terms::Literals(terms) => _ = solver.add_sum(&Sum { condition, terms, capacity }),
                Terms::Numbers(terms) => {
                    solver.add_inequality(&Inequality { condition, terms: terms.clone(), capacity })
                }
            }
        }
        for fixpoint in &self.fixpoints {
            budget.check()?;
            solver.add_fixpoint(fixpoint);
        }
        solver.prefer(self.preferred.iter().copied());
        Ok(())
    }
}
