//! The last passes over checked formulas. Among them, this file moves quantifiers inward, puts cheap conditions first
//! and numbers the sites.

use std::sync::Arc;

use super::miniscope::Miniscoper;
use super::sorts::add_sortings;
use super::symbolic::add_variants;
use super::usage::find_usages;
use super::{Formula, Scope, Site, Term, Theory, recursion};
use crate::arrange::Arrange;
use crate::tuning::Tuning;

/// How dear a formula is to decide. Junctions are sorted by it, so that a guard is decided before what it guards.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cost {
    Literal,
    Quantifier,
    /// With the component of the definition, which is higher for callers than for their callees.
    Call(usize),
}

impl Theory {
    /// A theory that has been rewritten, ready for grounding.
    pub fn prepared(mut self, tuning: &Tuning) -> Theory {
        let errors = recursion::analyse(&mut self.definitions);
        assert!(errors.is_empty(), "rewriting makes only sound inductive definitions");
        prepare(&mut self, tuning);
        self
    }

    /// The same for one that is still to be rewritten, of which it keeps a copy for that.
    pub fn prepared_with_copy(mut self, tuning: &Tuning) -> Theory {
        self.checked = self.has_second_order().then(|| Arc::new(self.clone()));
        prepare(&mut self, tuning);
        self
    }

    fn has_second_order(&self) -> bool {
        let mut is_in_objective = false;
        for objective in &self.objectives {
            objective.term.walk(&mut |part| is_in_objective |= matches!(part, Formula::SecondOrder(..)), &mut |_| {});
        }
        let bodies = self.definitions.iter().map(|definition| &definition.body);
        is_in_objective || self.sentences.iter().map(|own| &own.formula).chain(bodies).any(Formula::has_second_order)
    }
}

fn prepare(theory: &mut Theory, tuning: &Tuning) {
    // Moving quantifiers brings in orders that the user has not written.
    add_sortings(theory);
    find_usages(&mut theory.definitions);
    add_variants(theory, tuning);
    let call_costs: Vec<Cost> = theory.definitions.iter().map(|definition| Cost::Call(definition.component)).collect();
    let unfolding = theory.definitions.iter().filter(|definition| definition.is_recursive && !definition.is_inductive);
    let first_unfolding = unfolding.map(|definition| Cost::Call(definition.component)).min();
    let miniscoper = Miniscoper { symbols: &theory.symbols, tuning };
    let moving = Rewriter { miniscoper: Some(miniscoper), call_costs: &call_costs, first_unfolding };
    let mut numberer = Numberer { call_costs: &call_costs, sites: 0 };
    for definition in &mut theory.definitions {
        moving.formula(&mut definition.body);
        numberer.formula(&mut definition.body, definition.parameters.len());
    }
    for objective in &mut theory.objectives {
        moving.term(&mut objective.term);
        numberer.term(&mut objective.term, 0);
    }
    for sentence in &mut theory.sentences {
        moving.formula(&mut sentence.formula);
        numberer.formula(&mut sentence.formula, 0);
        Rewriter { miniscoper: None, ..moving }.formula(&mut sentence.as_written);
        numberer.formula(&mut sentence.as_written, 0);
    }
    theory.sites = numberer.sites;
}

/// Flattens junctions and, if it has a miniscoper, moves quantifiers inward.
struct Rewriter<'r> {
    miniscoper: Option<Miniscoper<'r>>,
    call_costs: &'r [Cost],
    /// Calls of this cost or more may reach a recursive `define`.
    first_unfolding: Option<Cost>,
}

impl Rewriter<'_> {
    fn may_unfold(&self, formula: &Formula) -> bool {
        self.first_unfolding.is_some_and(|first| {
            formula.contains(|part| matches!(part, Formula::Call(_, call) if self.call_costs[call.definition] >= first))
        })
    }

    fn formula(&self, formula: &mut Formula) {
        let operands = formula.operands_mut();
        for term in operands.terms {
            self.term(term);
        }
        for scope in operands.comprehensions {
            self.formula(&mut scope.body);
        }
        *formula = match (std::mem::replace(formula, Formula::TRUE), self.miniscoper) {
            (Formula::Junction(connective, mut parts), _) => {
                for part in &mut parts {
                    self.formula(part);
                }
                Formula::junction(connective, parts)
            }
            (Formula::Iff(mut sides), _) => {
                for side in sides.iter_mut() {
                    self.formula(side);
                }
                Formula::Iff(sides)
            }
            (Formula::SecondOrder(quantifier, mut binder), _) => {
                self.formula(&mut binder.body);
                Formula::SecondOrder(quantifier, binder)
            }
            (Formula::FirstOrder(quantifier, mut scope), Some(miniscoper)) => {
                self.formula(&mut scope.body);
                if self.may_unfold(&scope.body) {
                    // The quantifier's guard may be what ends the recursion, so nothing moves out from under it.
                    Formula::FirstOrder(quantifier, scope)
                } else {
                    miniscoper.push_inward(quantifier, scope.vars, scope.body, scope.site.span)
                }
            }
            (other, _) => other,
        };
    }

    fn term(&self, term: &mut Term) {
        match term {
            Term::Sum(scope) | Term::Extreme(_, scope) => {
                self.formula(&mut scope.body);
                if let Some(weight) = &mut scope.weight {
                    self.term(weight);
                }
            }
            Term::If(formula, _) | Term::Value(formula) => self.formula(formula),
            _ => {}
        }
        for inner in term.children_mut().iter_mut() {
            self.term(inner);
        }
    }
}

/// Gives each site its id, and sorts junctions. Throughout, `bound` is the number of slots that have values.
struct Numberer<'n> {
    call_costs: &'n [Cost],
    sites: usize,
}

impl Numberer<'_> {
    fn formula(&mut self, formula: &mut Formula, bound: usize) -> Cost {
        let (operands, mut cost) = (formula.operands_mut(), Cost::Literal);
        for term in operands.terms {
            cost = cost.max(self.term(term, bound));
        }
        for scope in operands.comprehensions {
            cost = cost.max(self.scope(scope, bound));
        }
        cost.max(match formula {
            Formula::Atom { .. } | Formula::Compare { .. } => Cost::Literal,
            Formula::Call(_, call) => call
                .guards
                .iter()
                .map(|&guard| self.call_costs[guard])
                .fold(self.call_costs[call.definition], Cost::max),
            Formula::Junction(_, parts) => {
                let mut costed: Vec<(Cost, Formula)> =
                    parts.drain(..).map(|mut part| (self.formula(&mut part, bound), part)).collect();
                costed.arrange_by_key(|(cost, _)| *cost);
                let highest = costed.last().map_or(Cost::Literal, |(cost, _)| *cost);
                parts.extend(costed.into_iter().map(|(_, part)| part));
                highest
            }
            Formula::Iff(sides) => self.formula(&mut sides[0], bound).max(self.formula(&mut sides[1], bound)),
            Formula::FirstOrder(_, scope) => self.scope(scope, bound),
            Formula::SecondOrder(_, binder) => {
                self.site(&mut binder.site, bound);
                self.formula(&mut binder.body, binder.site.free.len() + 1).max(Cost::Quantifier)
            }
        })
    }

    fn term(&mut self, term: &mut Term, bound: usize) -> Cost {
        let own = match term {
            Term::Sum(scope) => {
                scope.site.is_sum = true;
                self.scope(scope, bound)
            }
            Term::Extreme(_, scope) => self.scope(scope, bound),
            Term::If(formula, _) | Term::Value(formula) => self.formula(formula, bound),
            _ => Cost::Literal,
        };
        term.children_mut().iter_mut().map(|inner| self.term(inner, bound)).fold(own, Cost::max)
    }

    fn scope(&mut self, scope: &mut Scope, bound: usize) -> Cost {
        self.site(&mut scope.site, bound);
        let inner = scope.site.free.len() + scope.vars.len();
        let weight = scope.weight.as_mut().map_or(Cost::Literal, |weight| self.term(weight, inner));
        self.formula(&mut scope.body, inner).max(weight).max(Cost::Quantifier)
    }

    fn site(&mut self, site: &mut Site, bound: usize) {
        site.id = self.sites;
        site.is_cached = site.free.len() < bound;
        self.sites += 1;
    }
}
