//! Grounds a quantifier over two different elements once for each pair, where swapping them changes nothing.

use super::{Formula, Term, TypedVariable};
use crate::connectives::Quantifier;
use crate::data::{Comparison, Slot};

/// `parts` are the disjuncts under `forall`, or the conjuncts under `exists`. A guard `x != y` among them becomes
/// `x < y` if the others, taken together, read the same with x and y swapped.
pub fn order_one_pair(quantifier: Quantifier, vars: &[TypedVariable], parts: &mut [Formula]) {
    for at in 0..parts.len() {
        let Some([x, y]) = distinct_pair(quantifier, &parts[at], vars) else { continue };
        let swap = Swap { x: x.slot, y: y.slot };
        if parts.iter().all(|part| parts.iter().any(|other| swap.turns(part, other))) {
            let rank = |var: &TypedVariable| match var.domain.integers() {
                Some(_) => var.term(),
                None => Term::Rank(var.domain.clone(), Box::new(var.term())),
            };
            parts[at] = Formula::compare(Comparison::Less, rank(x), rank(y)).under(quantifier.goal());
            return;
        }
    }
}

fn distinct_pair<'v>(
    quantifier: Quantifier,
    part: &Formula,
    vars: &'v [TypedVariable],
) -> Option<[&'v TypedVariable; 2]> {
    let Formula::Compare { sign, comparison, sides } = part else { return None };
    let [Term::Var(x, _), Term::Var(y, _)] = &**sides else { return None };
    let (x, y) = (vars.iter().find(|var| var.slot == *x)?, vars.iter().find(|var| var.slot == *y)?);
    let is_guard = *comparison == if *sign == quantifier.goal() { Comparison::Unequal } else { Comparison::Equal };
    (is_guard && std::sync::Arc::ptr_eq(&x.domain, &y.domain)).then_some([x, y])
}

struct Swap {
    x: Slot,
    y: Slot,
}

impl Swap {
    fn image(&self, slot: Slot) -> Slot {
        match slot {
            _ if slot == self.x => self.y,
            _ if slot == self.y => self.x,
            _ => slot,
        }
    }

    /// Whether the swap turns one literal into the other. It errs on the side of no.
    fn turns(&self, from: &Formula, to: &Formula) -> bool {
        match (from, to) {
            (
                Formula::Atom { sign: s, symbol: p, args: from, .. },
                Formula::Atom { sign: t, symbol: q, args: to, .. },
            ) => (s, p) == (t, q) && self.turns_terms(from, to),
            (
                Formula::Compare { sign: s, comparison: c, sides: from },
                Formula::Compare { sign: t, comparison: d, sides: to },
            ) if (s, c) == (t, d) => {
                let commutes = matches!(c, Comparison::Equal | Comparison::Unequal);
                let is_crossed = || self.turns_terms(&from[..1], &to[1..]) && self.turns_terms(&from[1..], &to[..1]);
                self.turns_terms(&**from, &**to) || (commutes && is_crossed())
            }
            _ => false,
        }
    }

    fn turns_terms(&self, from: &[Term], to: &[Term]) -> bool {
        from.iter().zip(to).all(|pair| match pair {
            (Term::Const(a), Term::Const(b)) => a == b,
            (Term::Var(a, _), Term::Var(b, _)) => self.image(*a) == *b,
            (Term::Apply(f, from), Term::Apply(g, to)) => f == g && self.turns_terms(from, to),
            _ => false,
        })
    }
}
