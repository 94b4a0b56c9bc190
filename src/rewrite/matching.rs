//! Tells by their text that one clause implies another, up to names and the order of parts. It errs on the side of no.

use std::sync::Arc;

use super::clauses::Clause;
use super::copying::Workshop;
use crate::data::{Comparison, Slot};
use crate::logic::{Argument, Formula, Scope, SymbolRef, Term, TypedVariable};
use crate::source::deeper;

/// Matching the parts of junctions in any order is exponential, so it stops after this many steps.
const MOST_STEPS: usize = 20_000;

/// Goes on with a match so far. Says whether it could be completed.
type Rest<'r, 'm> = &'r mut dyn FnMut(&mut Matcher<'m>) -> bool;

struct Matcher<'m> {
    workshop: &'m Workshop<'m>,
    /// The variables of the general clause, which may stand for terms of the special one.
    open: &'m [TypedVariable],
    values: Vec<(Slot, &'m Term)>,
    /// The slots of the binders that have been matched, in pairs. No clause has one slot in two binders.
    bound: Vec<[Slot; 2]>,
    steps: usize,
}

impl Workshop<'_> {
    /// Whether some terms for the variables of `general` make each of its disjuncts one of `special`.
    pub fn subsumes(&self, general: &Clause, special: &Clause) -> bool {
        Matcher::new(self, &general.vars).each_among(&general.disjuncts, &special.disjuncts, &mut |_| true)
    }

    /// The same for two rules, where the first disjunct of each is its head and the others are its body.
    pub fn subsumes_rule(&self, general: &Clause, special: &Clause) -> bool {
        Matcher::new(self, &general.vars).formula(&general.disjuncts[0], &special.disjuncts[0], &mut |matcher| {
            matcher.each_among(&general.disjuncts[1..], &special.disjuncts[1..], &mut |_| true)
        })
    }

    pub fn is_same_formula(&self, one: &Formula, other: &Formula) -> bool {
        Matcher::new(self, &[]).formula(one, other, &mut |_| true)
    }

    pub fn is_same_term(&self, one: &Term, other: &Term) -> bool {
        Matcher::new(self, &[]).term(one, other, &mut |_| true)
    }

    /// Whether it has a disjunct and the negation of that.
    pub fn is_tautology(&self, clause: &Clause) -> bool {
        clause.disjuncts.iter().any(|disjunct| {
            let negation = [!disjunct.clone()];
            Matcher::new(self, &[]).each_among(&negation, &clause.disjuncts, &mut |_| true)
        })
    }
}

impl<'m> Matcher<'m> {
    fn new(workshop: &'m Workshop<'m>, open: &'m [TypedVariable]) -> Self {
        Matcher { workshop, open, values: Vec::new(), bound: Vec::new(), steps: 0 }
    }

    fn each_among(&mut self, patterns: &'m [Formula], parts: &'m [Formula], rest: Rest<'_, 'm>) -> bool {
        let Some((first, others)) = patterns.split_first() else { return rest(self) };
        parts.iter().any(|part| self.formula(first, part, &mut |matcher| matcher.each_among(others, parts, rest)))
    }

    /// Matches each pattern with a different one of `parts`.
    fn in_any_order(&mut self, patterns: &'m [Formula], parts: &[&'m Formula], rest: Rest<'_, 'm>) -> bool {
        let Some((first, others)) = patterns.split_first() else { return parts.is_empty() && rest(self) };
        (0..parts.len()).any(|at| {
            self.formula(first, parts[at], &mut |matcher| {
                matcher.in_any_order(others, &[&parts[..at], &parts[at + 1..]].concat(), rest)
            })
        })
    }

    fn formula(&mut self, pattern: &'m Formula, formula: &'m Formula, rest: Rest<'_, 'm>) -> bool {
        self.steps += 1;
        if self.steps > MOST_STEPS {
            return false;
        }
        deeper(|| match (pattern, formula) {
            (
                Formula::Atom { sign, symbol, args, .. },
                Formula::Atom { sign: same, symbol: other, args: others, .. },
            ) => sign == same && self.is_same_symbol(*symbol, *other) && self.terms(args, others, rest),
            (Formula::Call(sign, call), Formula::Call(same, other)) => {
                (sign, call.definition) == (same, other.definition) && self.arguments(&call.args, &other.args, rest)
            }
            (
                Formula::Compare { sign, comparison, sides },
                Formula::Compare { sign: same_sign, comparison: same, sides: others },
            ) if (sign, comparison) == (same_sign, same) => {
                let commutes = matches!(comparison, Comparison::Equal | Comparison::Unequal);
                self.terms(&**sides, &**others, rest)
                    || commutes
                        && self.term(&sides[0], &others[1], &mut |matcher| matcher.term(&sides[1], &others[0], rest))
            }
            (Formula::Junction(connective, parts), Formula::Junction(same, others)) => {
                (connective, parts.len()) == (same, others.len())
                    && self.in_any_order(parts, &others.iter().collect::<Vec<&Formula>>(), rest)
            }
            (Formula::Iff(sides), Formula::Iff(others)) => self.in_any_order(&**sides, &[&others[0], &others[1]], rest),
            (Formula::FirstOrder(quantifier, scope), Formula::FirstOrder(same, other)) => {
                quantifier == same && self.scope(scope, other, rest)
            }
            (Formula::SecondOrder(quantifier, binder), Formula::SecondOrder(same, other)) => {
                let is_alike = quantifier == same
                    && binder.signature.result.is_some() == other.signature.result.is_some()
                    && self.workshop.is_same_sort(&binder.signature.graph_sort(), &other.signature.graph_sort());
                self.bound.push([binder.slot, other.slot]);
                let is_match = is_alike && self.formula(&binder.body, &other.body, rest);
                self.bound.pop();
                is_match
            }
            _ => false,
        })
    }

    fn is_same_slot(&self, own: Slot, other: Slot) -> bool {
        let pair = self.bound.iter().rfind(|pair| pair[0] == own);
        pair.map_or_else(|| own == other && !self.is_bound_in_special(other), |pair| pair[1] == other)
    }

    fn is_bound_in_special(&self, slot: Slot) -> bool {
        self.bound.iter().any(|pair| pair[1] == slot)
    }

    fn is_same_symbol(&self, pattern: SymbolRef, symbol: SymbolRef) -> bool {
        match (pattern, symbol) {
            (SymbolRef::Local(own), SymbolRef::Local(other)) => self.is_same_slot(own, other),
            _ => pattern == symbol,
        }
    }

    fn scope(&mut self, pattern: &'m Scope, scope: &'m Scope, rest: Rest<'_, 'm>) -> bool {
        if pattern.weight.is_some() != scope.weight.is_some()
            || !self.workshop.is_same_sort(&pattern.sort(), &scope.sort())
        {
            return false;
        }
        let outer = self.bound.len();
        self.bound.extend(pattern.vars.iter().zip(&scope.vars).map(|(own, other)| [own.slot, other.slot]));
        let is_match = self.formula(&pattern.body, &scope.body, &mut |matcher| {
            matcher.terms(pattern.weight.as_slice(), scope.weight.as_slice(), rest)
        });
        self.bound.truncate(outer);
        is_match
    }

    fn arguments(&mut self, patterns: &'m [Argument], args: &'m [Argument], rest: Rest<'_, 'm>) -> bool {
        let (Some((pattern, patterns)), Some((arg, args))) = (patterns.split_first(), args.split_first()) else {
            return rest(self);
        };
        let mut others = |matcher: &mut Matcher<'m>| matcher.arguments(patterns, args, rest);
        match (pattern, arg) {
            (Argument::Element(pattern), Argument::Element(term)) => self.term(pattern, term, &mut others),
            (Argument::Symbol(pattern), Argument::Symbol(symbol)) => {
                self.is_same_symbol(*pattern, *symbol) && others(self)
            }
            (Argument::Comprehension(pattern), Argument::Comprehension(scope)) => {
                self.scope(pattern, scope, &mut others)
            }
            _ => false,
        }
    }

    fn terms(&mut self, patterns: &'m [Term], terms: &'m [Term], rest: Rest<'_, 'm>) -> bool {
        let (Some((pattern, patterns)), Some((term, terms))) = (patterns.split_first(), terms.split_first()) else {
            return rest(self);
        };
        self.term(pattern, term, &mut |matcher| matcher.terms(patterns, terms, rest))
    }

    fn term(&mut self, pattern: &'m Term, term: &'m Term, rest: Rest<'_, 'm>) -> bool {
        let is_alike = match (pattern, term) {
            (Term::Var(slot, _), _) => return self.variable(*slot, term, rest),
            (Term::Sum(pattern), Term::Sum(scope)) => return self.scope(pattern, scope, rest),
            (Term::Extreme(extreme, pattern), Term::Extreme(same, scope)) => {
                return extreme == same && self.scope(pattern, scope, rest);
            }
            (Term::If(own, _), Term::If(other, _)) | (Term::Value(own), Term::Value(other)) => {
                return self
                    .formula(own, other, &mut |matcher| matcher.terms(pattern.children(), term.children(), rest));
            }
            (Term::Within(domain, _), Term::Within(same, _)) => self.workshop.is_same_type(domain, same),
            (Term::Const(value), Term::Const(same)) => value == same,
            (Term::Apply(function, _), Term::Apply(same, _)) => self.is_same_symbol(*function, *same),
            (Term::Binary(operator, ..), Term::Binary(same, ..)) => operator == same,
            (Term::Abs(..), Term::Abs(..)) => true,
            (Term::Rank(order, _), Term::Rank(same, _)) => Arc::ptr_eq(order, same),
            _ => false,
        };
        is_alike && deeper(|| self.terms(pattern.children(), term.children(), rest))
    }

    fn variable(&mut self, slot: Slot, term: &'m Term, rest: Rest<'_, 'm>) -> bool {
        if let Some((_, value)) = self.values.iter().find(|(own, _)| *own == slot) {
            return is_same_plain_term(value, term) && rest(self);
        }
        let Some(var) = self.open.iter().find(|var| var.slot == slot) else {
            return matches!(term, Term::Var(other, _) if self.is_same_slot(slot, *other)) && rest(self);
        };
        let is_plain = match term {
            Term::Var(other, _) => !self.is_bound_in_special(*other),
            _ => matches!(term, Term::Const(_)),
        };
        let may_stand_for = is_plain && self.workshop.fits(term, &var.domain);
        self.values.push((slot, term));
        let is_match = may_stand_for && rest(self);
        self.values.pop();
        is_match
    }
}

fn is_same_plain_term(one: &Term, other: &Term) -> bool {
    match (one, other) {
        (Term::Var(slot, _), Term::Var(same, _)) => slot == same,
        (Term::Const(value), Term::Const(same)) => value == same,
        _ => false,
    }
}
