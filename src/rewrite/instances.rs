//! Quantifiers over symbols that have an instance for each element, where much of the goal is the same in all.
//!
//! `exists x : exists S : A(S) & B(S, x)` is `exists S : A(S) & exists x : B(S, x)`, which grounds A once. Where each
//! instance has to be decided by itself, they can still share the variables of S and the gates of A. Neither is done
//! if B speaks of all tuples of S, since it may then confine each instance to a small part of them.

use super::chains::Chain;
use super::clauses::{Clause, Depth};
use super::copying::{Workshop, equated, quantified};
use super::definitions::has_symbol;
use crate::connectives::{Quantifier, Sign};
use crate::data::Slot;
use crate::logic::{Formula, Instances, Parameter, Scope, SymbolRef, TypedVariable};

/// The conjuncts of a goal, by whether they depend on some elements.
struct Parted {
    common: Vec<Formula>,
    own: Vec<Formula>,
}

/// A chain under a first-order quantifier of its own kind, both read as existential.
pub struct Family {
    vars: Vec<TypedVariable>,
    guards: Vec<Formula>,
    pub chain: Chain,
}

fn depends_on(formula: &Formula, slots: &[Slot]) -> bool {
    formula.free_slots().iter().any(|slot| slots.contains(slot))
}

impl Workshop<'_> {
    pub fn family(&mut self, quantifier: Quantifier, scope: &Scope) -> Option<Family> {
        let (mut vars, mut guards, mut rest) =
            (scope.vars.clone(), Vec::new(), scope.body.clone().under(quantifier.goal()));
        loop {
            let conjuncts = self.opened(rest, &|workshop, call| workshop.is_second_order(call));
            let (higher, plain): (Vec<Formula>, Vec<Formula>) =
                conjuncts.into_iter().partition(|conjunct| self.is_second_order(conjunct));
            guards.extend(plain);
            match <[Formula; 1]>::try_from(higher).ok()? {
                [Formula::FirstOrder(Quantifier::Exists, inner)] => {
                    vars.extend(inner.vars);
                    rest = inner.body;
                }
                [only] => {
                    let chain = Chain::of(&only).filter(|chain| chain.quantifier.is_exists())?;
                    return Some(Family { vars, guards, chain: Chain { quantifier, ..chain } });
                }
            }
        }
    }

    /// One chain for all the instances.
    pub fn merged(&mut self, Family { vars, guards, chain }: &Family) -> Option<Chain> {
        let slots: Vec<Slot> = vars.iter().map(|var| var.slot).collect();
        let Parted { common, own } = self.parted(chain, &slots)?;
        let own = Formula::all(guards.iter().cloned().chain(own));
        let some = quantified(Quantifier::Exists, vars.clone(), own, chain.binders[0].site.span);
        Some(Chain { goal: Formula::all(common.into_iter().chain([some])), ..chain.clone() })
    }

    /// The chain, marked so that its instances can be decided one by one, if they read no unknown and that can pay.
    pub fn for_each_instance(&mut self, chain: &Chain) -> Option<Formula> {
        let whole = chain.clone().formula();
        let free = self.free_parameters(std::slice::from_ref(&whole), &[]).0;
        let elements = free.iter().filter(|(_, parameter)| matches!(parameter, Parameter::Element(_)));
        let slots: Vec<Slot> = elements.map(|(slot, _)| *slot).collect();
        if chain.binders.is_empty() || slots.is_empty() || self.reads_unknown(&whole) {
            return None;
        }
        if !self.theory.may_unfold_endlessly(&whole)
            && let Some(shared) = self.shared(chain, &slots)
        {
            return Some(shared);
        }
        let mut apart = chain.clone();
        apart.binders[0].instances = Instances::Apart;
        (slots.len() == free.len() && self.is_second_order(&chain.goal)).then(|| apart.formula())
    }

    /// Each common conjunct comes right under the last symbol that it reads.
    fn shared(&mut self, chain: &Chain, elements: &[Slot]) -> Option<Formula> {
        let Parted { mut common, own } = self.parted(chain, elements)?;
        let mut goal = Formula::all(own);
        for binder in chain.binders.iter().rev() {
            let mut binder = binder.clone();
            binder.instances = Instances::Shared;
            let here = common.extract_if(.., |conjunct| depends_on(conjunct, &[binder.slot]));
            let inner = Formula::all(here.chain([goal]));
            goal = Chain { quantifier: Quantifier::Exists, binders: vec![binder], goal: inner }.formula();
        }
        Some(Formula::all(common.into_iter().chain([goal])).under(chain.quantifier.goal()))
    }

    /// Nothing unless a common conjunct reads the symbols, and the others read only the tuples around their elements.
    fn parted(&mut self, chain: &Chain, elements: &[Slot]) -> Option<Parted> {
        let (symbols, span) = (chain.symbols(), chain.binders[0].site.span);
        let conjuncts = self.opened(chain.goal.clone(), &|_, call| depends_on(call, elements));
        let (own, common): (Vec<Formula>, Vec<Formula>) =
            conjuncts.into_iter().partition(|conjunct| depends_on(conjunct, elements));
        let clauses = self.clauses(&Formula::all(own.clone()), &symbols, Depth::Guards, span);
        let pays = common.iter().any(|conjunct| has_symbol(conjunct, &symbols))
            && clauses.iter().all(|clause| is_local(clause, &symbols, elements));
        pays.then_some(Parted { common, own })
    }
}

/// Whether a guard ties the instances of the clause to the elements, if it has several that read the symbols.
fn is_local(clause: &Clause, symbols: &[SymbolRef], elements: &[Slot]) -> bool {
    let is_guard = |disjunct: &Formula| match disjunct {
        Formula::Atom { sign, .. } | Formula::Call(sign, _) => *sign == Sign::Negative,
        _ => equated(disjunct, Sign::Negative).is_some(),
    };
    clause.vars.is_empty()
        || !clause.disjuncts.iter().any(|disjunct| has_symbol(disjunct, symbols))
        || clause.disjuncts.iter().any(|disjunct| is_guard(disjunct) && depends_on(disjunct, elements))
}
