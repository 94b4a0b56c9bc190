//! Moves first-order quantifiers inward, so that a subformula is ground once for each value of its own variables.
//!
//! A quantifier distributes over its own connective, and passes the parts of the other that do not mention its
//! variable. The second holds only over types that are not empty, so those are dealt with first.

use super::symmetry::order_one_pair;
use super::{Formula, Scope, Symbol, TypedVariable};
use crate::connectives::Quantifier;
use crate::data::Slot;
use crate::source::Span;
use crate::tuning::Tuning;

#[derive(Clone, Copy)]
pub struct Miniscoper<'m> {
    pub symbols: &'m [Symbol],
    pub tuning: &'m Tuning,
}

/// A disjunct under `forall`, or a conjunct under `exists`.
struct Part {
    formula: Formula,
    slots: Vec<Slot>,
}

impl Part {
    fn new(formula: Formula) -> Part {
        Part { slots: formula.free_slots(), formula }
    }

    fn mentions(&self, var: &TypedVariable) -> bool {
        self.slots.contains(&var.slot)
    }
}

impl Miniscoper<'_> {
    /// The quantifier over `body`, whose own quantifiers have been moved already.
    pub fn push_inward(
        &self,
        quantifier: Quantifier,
        mut vars: Vec<TypedVariable>,
        body: Formula,
        span: Span,
    ) -> Formula {
        let (own, within) = (quantifier.connective(), quantifier.guard_connective());
        if vars.iter().any(|var| var.domain.is_empty()) {
            return Formula::junction(own, []);
        }
        let mut parts = match body {
            Formula::Junction(connective, parts) if connective == own => {
                let each = parts.into_iter().map(|part| self.push_inward(quantifier, vars.clone(), part, span));
                return Formula::junction(own, each);
            }
            Formula::Junction(_, parts) => parts,
            other => vec![other],
        };
        // One join over all the variables of `forall x : g(x) => forall y : …` can start from any of them.
        let is_alike = |part: &Formula| {
            matches!(part, Formula::FirstOrder(kind, scope)
                if *kind == quantifier && vars.len() + scope.vars.len() <= self.tuning.most_moved_variables)
        };
        if let Some(at) = parts.iter().position(is_alike)
            && let Formula::FirstOrder(_, inner) = parts.remove(at)
        {
            let Scope { vars: more, body, .. } = *inner;
            vars.extend(more);
            parts.splice(at..at, body.parts(within).iter().cloned());
        }
        if let Some(at) = self.case_split(quantifier, &parts) {
            let with_case = |case: &Formula| {
                let mut parts = parts.clone();
                parts[at] = case.clone();
                self.push_inward(quantifier, vars.clone(), Formula::junction(within, parts), span)
            };
            return Formula::junction(own, parts[at].parts(own).iter().map(with_case));
        }
        if parts.len() <= self.tuning.most_symmetric_parts {
            order_one_pair(quantifier, &vars, &mut parts);
        }
        self.nest(quantifier, vars, parts.into_iter().map(Part::new).collect(), span)
    }

    /// Puts each variable around just the parts that mention it, where that pays.
    fn nest(&self, quantifier: Quantifier, mut vars: Vec<TypedVariable>, mut parts: Vec<Part>, span: Span) -> Formula {
        let within = quantifier.guard_connective();
        let around = |vars: Vec<TypedVariable>, parts: Vec<Part>| {
            let body = Formula::junction(within, parts.into_iter().map(|part| part.formula));
            Formula::quantified(quantifier, vars, body, span)
        };
        vars.retain(|var| parts.iter().any(|part| part.mentions(var)));
        while let Some(chosen) = self.best_to_move(&vars, &parts) {
            let (inside, outside): (Vec<Part>, Vec<Part>) =
                parts.into_iter().partition(|part| part.slots.contains(&chosen));
            let (local, others) = vars.into_iter().partition(|var| !outside.iter().any(|part| part.mentions(var)));
            (vars, parts) = (others, outside);
            parts.push(Part::new(around(local, inside)));
        }
        let (inside, outside): (Vec<Part>, Vec<Part>) =
            parts.into_iter().partition(|part| vars.iter().any(|var| part.mentions(var)));
        Formula::junction(within, outside.into_iter().map(|part| part.formula).chain([around(vars, inside)]))
    }

    /// The one open part, if it lists a few cases and all beside it only compare. Each case then gets its own join.
    fn case_split(&self, quantifier: Quantifier, parts: &[Formula]) -> Option<usize> {
        let is_test = |part: &Formula| matches!(part, Formula::Compare { .. }) && part.is_known(self.symbols);
        let mut open = (0..parts.len()).filter(|&at| !is_test(&parts[at]));
        let at = open.next()?;
        if open.next().is_some() || parts[at].is_known(self.symbols) {
            return None;
        }
        let cases = parts[at].parts(quantifier.connective());
        let is_atom = |part: &Formula| matches!(part, Formula::Atom { .. });
        let is_clause = |case: &Formula| matches!(case, Formula::Junction(_, inner) if inner.iter().all(is_atom));
        ((2..=self.tuning.most_split_cases).contains(&cases.len()) && cases.iter().all(is_clause)).then_some(at)
    }

    /// The variable whose parts leave out the most other variables, if moving it in lets instances share them.
    fn best_to_move(&self, vars: &[TypedVariable], parts: &[Part]) -> Option<Slot> {
        if vars.len() > self.tuning.most_moved_variables {
            return None;
        }
        let is_known = |part: &&Part| part.formula.is_known(self.symbols);
        let gain = |var: &TypedVariable| {
            let (inside, outside): (Vec<&Part>, Vec<&Part>) = parts.iter().partition(|part| part.mentions(var));
            let (taken, left_out): (Vec<&TypedVariable>, Vec<&TypedVariable>) =
                vars.iter().partition(|other| inside.iter().any(|part| part.mentions(other)));
            // Where all that stays outside is known, the single join is cheaper than a gate for each instance.
            let is_shared =
                outside.iter().any(|part| !is_known(part) && left_out.iter().any(|other| part.mentions(other)));
            let is_apart = !outside.iter().any(|part| taken.iter().any(|other| part.mentions(other)));
            let is_test = inside.iter().all(is_known);
            (!left_out.is_empty() && (is_apart || (is_shared && !is_test))).then_some((left_out.len(), var.slot))
        };
        vars.iter().filter_map(gain).max().map(|(_, slot)| slot)
    }
}
