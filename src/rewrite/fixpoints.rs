//! Puts the least or greatest solution of some rules in the place of the quantified relations that they are about.
//!
//! [`horn`](super::horn) says why that solution decides the quantifier. A greatest one is the complement of an
//! inductive definition. If its sort is large, that has only what the recursive rules take out of what the others allow.

use std::rc::Rc;

use super::chains::Chain;
use super::copying::{Replacement, Substitution, Workshop, joined, quantified, terms_of, truth_of};
use super::definitions::Parameters;
use super::horn::{Forced, Reading, Rule};
use crate::connectives::{Connective, Quantifier};
use crate::data::{Comparison, LARGEST_ARITY, Slot, product};
use crate::logic::{Formula, Scope, SymbolRef, Term, TypedVariable};
use crate::source::Span;

/// A relation, and the comprehension that it may be taken to be.
#[derive(Clone)]
pub struct Solution {
    pub symbol: SymbolRef,
    pub members: Rc<Scope>,
}

/// An inductive definition that waits for the others of its group.
struct Draft {
    number: usize,
    vars: Vec<TypedVariable>,
    /// It still speaks of the quantified relations.
    body: Formula,
}

pub fn substituting(solutions: &[Solution]) -> Substitution {
    Substitution::of_symbols(solutions.iter().map(|own| (own.symbol, Replacement::Members(own.members.clone()))))
}

impl Workshop<'_> {
    /// The least solution of the rules. Nothing if no definition can state it.
    pub fn solutions(&mut self, reading: &Reading, chain: &Chain) -> Option<Vec<Solution>> {
        let rules: Vec<Formula> = reading.rules.iter().map(|rule| rule.clause.formula()).collect();
        let binders: Vec<_> = reading.forced.iter().map(|own| chain.binder(own.symbol).expect("it is bound")).collect();
        let own: Vec<Slot> = binders.iter().map(|binder| binder.slot).collect();
        let outer = self.free_parameters(&rules, &own);
        let is_too_wide = binders.iter().any(|binder| outer.0.len() + binder.signature.sort.len() > LARGEST_ARITY);
        if is_too_wide || (reading.is_recursive() && outer.has_all_integers()) {
            return None;
        }
        let (mut solutions, mut drafts) = (Vec::new(), Vec::new());
        for (&Forced { symbol, sign }, binder) in reading.forced.iter().zip(binders) {
            let (vars, span) = (self.slots.variables(&binder.signature.sort), binder.site.span);
            let parameters = outer.with(&vars);
            let ways = |is_recursive: bool| {
                let rules = reading.rules.iter().filter(|rule| rule.head().0 == symbol);
                rules.filter(|rule| rule.is_recursive == is_recursive).map(|rule| way(rule, &vars)).collect()
            };
            let (plain, recursive): (Vec<Formula>, Vec<Formula>) = (ways(false), ways(true));
            let is_forced = if recursive.is_empty() {
                self.named(Formula::any(plain), &binder.name, &parameters, span)
            } else {
                let number = self.declare(&binder.name, span, &parameters, true);
                let call = Formula::call(number, parameters.arguments(), span);
                let is_small = product(&binder.signature.sort) <= self.tuning.largest_complement;
                let (is_forced, ways) = if sign.is_positive() || is_small {
                    (call, [plain, recursive].concat())
                } else {
                    let is_out = self.named(Formula::any(plain), &binder.name, &parameters, span);
                    let ways = recursive.into_iter().map(|way| Formula::all([!is_out.clone(), way])).collect();
                    (joined(Connective::Or, [is_out, call]), ways)
                };
                drafts.push(Draft { number, vars: vars.clone(), body: Formula::any(ways) });
                is_forced
            };
            solutions.push(Solution { symbol, members: Scope::new(vars, is_forced.under(sign), None, span).into() });
        }
        for Draft { number, vars, body } in drafts {
            let body = self.copy(&body, substituting(&solutions));
            self.define(number, &outer.with(&vars), &body);
        }
        Some(solutions)
    }

    /// A call that stands for the formula, so that all its uses share their gates. A literal stands for itself.
    fn named(&mut self, formula: Formula, name: &str, parameters: &Parameters, span: Span) -> Formula {
        let formula = self.copy(&formula, Substitution::default());
        if truth_of(&formula).is_some() || matches!(formula, Formula::Atom { .. }) {
            return formula;
        }
        let number = self.declare(name, span, parameters, false);
        self.define(number, parameters, &formula);
        Formula::call(number, parameters.arguments(), span)
    }

    /// Whether the least solution is sure to satisfy it. An atom outside its types cannot be made true.
    pub fn is_always_met(&self, rule: &Rule) -> bool {
        let (symbol, args) = rule.head();
        let is_removal = matches!(rule.clause.disjuncts[0], Formula::Atom { sign, .. } if !sign.is_positive());
        is_removal || self.all_fit(args, &self.signature(symbol).sort)
    }

    /// What is left of the goal for the least solution.
    pub fn checks_on(&mut self, solutions: &[Solution], reading: &Reading) -> Formula {
        let doubtful = reading.rules.iter().filter(|rule| !self.is_always_met(rule)).map(|rule| &rule.clause);
        let checks = Formula::all(reading.checks.iter().chain(doubtful).map(|clause| clause.formula()));
        self.copy(&checks, substituting(solutions))
    }

    /// That each symbol is its solution.
    pub fn ties(&mut self, solutions: &[Solution]) -> Formula {
        let tie = |Solution { symbol, members }: &Solution| {
            let vars = self.slots.variables(&members.sort());
            let atom = Formula::atom(*symbol, terms_of(&vars), members.site.span);
            let [member, again] = [(); 2].map(|()| self.membership(members, terms_of(&vars)));
            let both = [Formula::any([!atom.clone(), member]), Formula::any([atom, !again])];
            quantified(Quantifier::Forall, vars, Formula::all(both), members.site.span)
        };
        Formula::all(solutions.iter().map(tie))
    }
}

/// That the rule forces the tuple `vars`.
fn way(rule: &Rule, vars: &[TypedVariable]) -> Formula {
    let equal = |(var, arg): (&TypedVariable, &Term)| Formula::compare(Comparison::Equal, var.term(), arg.clone());
    let body = Formula::all(vars.iter().zip(rule.head().1).map(equal).chain([!rule.clause.without(0)]));
    quantified(Quantifier::Exists, rule.clause.vars.clone(), body, rule.clause.span)
}
