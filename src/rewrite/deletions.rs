//! Reads "with any one tuple left out, F fails" as "F holds of no proper subset", where F has quantifiers of its own.
//!
//! The two are the same if F is monotone, since each proper subset lies within one that lacks a single tuple. The first
//! grounds the quantifiers of F once for each tuple. The second grounds them once, and is solved by deletion.
//! Adding one tuple is read likewise.

use super::chains::Chain;
use super::copying::{Substitution, Workshop, equated, quantified, terms_of};
use crate::connectives::{Connective, Quantifier, Sign};
use crate::logic::{Formula, Scope, SecondOrder, Signature, SymbolRef, Term, TypedVariable};

/// The relation in which one tuple is changed.
struct Change<'c> {
    relation: SymbolRef,
    /// That of its atom before the change.
    sign: Sign,
    tuple: &'c [TypedVariable],
}

impl Workshop<'_> {
    pub fn as_proper_part(&mut self, quantifier: Quantifier, scope: &Scope) -> Option<Chain> {
        let goal = scope.body.clone().under(quantifier.goal());
        let (tested, guards): (Vec<Formula>, Vec<Formula>) =
            goal.parts(Connective::And).iter().cloned().partition(|part| self.is_second_order(part));
        for (at, guard) in guards.iter().enumerate() {
            let Formula::Atom { sign, symbol, .. } = *guard else { continue };
            let Some(tuple) = self.distinct_variables(guard, &scope.vars) else { continue };
            let is_known = matches!(symbol, SymbolRef::Global(number) if self.theory.symbols[number].value.is_some());
            if is_known || tuple.len() != scope.vars.len() {
                continue;
            }
            let may_change = Formula::all(guards[..at].iter().chain(&guards[at + 1..]).cloned());
            let change = Change { relation: symbol, sign, tuple: &tuple };
            if let Some(chain) = self.for_any_part(&change, &Formula::all(tested.clone()), may_change, scope) {
                return Some(Chain { quantifier, ..chain });
            }
        }
        None
    }

    fn for_any_part(&mut self, change: &Change, tested: &Formula, may_change: Formula, scope: &Scope) -> Option<Chain> {
        let (&Change { relation, sign, tuple }, span) = (change, scope.site.span);
        let signature = Signature::relation(&self.signature(relation).sort);
        let slot = self.slots.symbol(&signature);
        let (part, mut tested) = (SymbolRef::Local(slot), self.inlined(tested, &[relation]));
        tested.walk_mut(&mut |formula| change.replace_in(formula, part), &mut |_| {});
        let tested = self.copy(&tested, Substitution::default());
        let free = tested.free_slots();
        if tuple.iter().any(|var| free.contains(&var.slot)) || self.trend(&tested, part).is_helped_by(!sign) {
            return None;
        }
        let [before, after] = [relation, part].map(|symbol| Formula::atom(symbol, terms_of(tuple), span).under(sign));
        let over = |quantifier: Quantifier, body: Formula| quantified(quantifier, tuple.to_vec(), body, span);
        let is_changed = Formula::all([before.clone(), !after.clone()]);
        let goal = Formula::all([
            over(Quantifier::Forall, Formula::any([!after, before])),
            over(Quantifier::Forall, Formula::any([!is_changed.clone(), may_change])),
            over(Quantifier::Exists, is_changed),
            tested,
        ]);
        let names: Vec<&str> = tuple.iter().map(|var| var.name.as_str()).collect();
        let binder = SecondOrder::new(names.join(", "), slot, signature, Formula::TRUE, span);
        Some(Chain {
            quantifier: Quantifier::Exists,
            binders: vec![*binder],
            goal: self.copy(&goal, Substitution::default()),
        })
    }
}

impl Change<'_> {
    /// "It was so, and is not the changed tuple" becomes an atom of `part`, and likewise the negation of that.
    fn replace_in(&self, formula: &mut Formula, part: SymbolRef) {
        let Formula::Junction(connective, parts) = formula else { return };
        let value = Sign::of(*connective == Connective::And);
        let mut at = 0;
        while at < parts.len() {
            if let Formula::Atom { sign, symbol, args, span } = &parts[at]
                && (*symbol, *sign) == (self.relation, self.sign.under(value))
                && let Some(test) = parts.iter().position(|test| self.is_other_tuple(test, value, args))
            {
                parts[at] = Formula::atom(part, args.clone(), *span).under(*sign);
                parts.remove(test);
                at = 0;
            } else {
                at += 1;
            }
        }
    }

    /// Whether `test` has this value just where `args` are not the changed tuple.
    fn is_other_tuple(&self, test: &Formula, value: Sign, args: &[Term]) -> bool {
        let tests = test.parts(Connective::Or.under(value));
        let compares = |test: &Formula, arg: &Term, var: &TypedVariable| match (equated(test, !value), arg) {
            (Some([Term::Var(left, _), Term::Var(right, _)]), Term::Var(slot, _)) => {
                [*left, *right] == [*slot, var.slot] || [*right, *left] == [*slot, var.slot]
            }
            _ => false,
        };
        let columns = || args.iter().zip(self.tuple);
        !tests.is_empty()
            && columns().all(|(arg, var)| tests.iter().any(|test| compares(test, arg, var)))
            && tests.iter().all(|test| columns().any(|(arg, var)| compares(test, arg, var)))
    }
}
