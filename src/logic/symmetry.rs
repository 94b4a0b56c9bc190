//! Quantifiers over two elements whose swap changes nothing. Those are ground once for each pair, and an order between
//! the two tells no elements apart.

use std::sync::Arc;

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

/// The position of an order `x < y` or `x <= y`, of either sign, among such `parts`, with its slots, if the others read the same with x and y
/// swapped. The quantifier then means what it would with `x != y`, or with no guard.
pub fn idle_order(vars: &[TypedVariable], parts: &[Formula]) -> Option<(usize, [Slot; 2])> {
    let variable = |term: &Term| {
        // A rank is undefined outside its type.
        let (inner, order) = if let Term::Rank(order, inner) = term { (&**inner, Some(order)) } else { (term, None) };
        let var = vars.iter().find(|var| matches!(inner, Term::Var(slot, _) if *slot == var.slot))?;
        order.is_none_or(|order| Arc::ptr_eq(order, &var.domain)).then_some(var)
    };
    let (at, [x, y]) = parts.iter().enumerate().find_map(|(at, part)| match part {
        Formula::Compare { comparison: Comparison::Less | Comparison::AtMost, sides, .. } => {
            Some((at, [variable(&sides[0])?, variable(&sides[1])?]))
        }
        _ => None,
    })?;
    let others: Vec<&Formula> = parts[..at].iter().chain(&parts[at + 1..]).collect();
    let is_idle = Arc::ptr_eq(&x.domain, &y.domain) && Swap { x: x.slot, y: y.slot }.turns_all(&others, &others, 0);
    is_idle.then_some((at, [x.slot, y.slot]))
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
    (is_guard && Arc::ptr_eq(&x.domain, &y.domain)).then_some([x, y])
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

    /// Whether it turns the one set of formulas into the other. It errs on the side of no.
    fn turns_all(&self, from: &[&Formula], to: &[&Formula], depth: usize) -> bool {
        /// Each part is compared with each, at each depth.
        const MOST_PARTS: usize = 12;
        const DEEPEST: usize = 4;
        let turns = |from: &Formula, to: &Formula| {
            let is_alike = match (from, to) {
                (Formula::Junction(one, _), Formula::Junction(other, _)) => one == other,
                (Formula::FirstOrder(one, own), Formula::FirstOrder(other, others)) => {
                    let identity = |var: &TypedVariable| (var.slot, Arc::as_ptr(&var.domain));
                    one == other && own.vars.iter().map(identity).eq(others.vars.iter().map(identity))
                }
                _ => return self.turns(from, to),
            };
            let [from, to] = [from, to].map(|own| own.children().iter().collect::<Vec<&Formula>>());
            is_alike && depth < DEEPEST && self.turns_all(&from, &to, depth + 1)
        };
        if from.len().max(to.len()) > MOST_PARTS {
            return false;
        }
        let turned: Vec<Vec<bool>> =
            from.iter().map(|one| to.iter().map(|other| turns(one, other)).collect()).collect();
        turned.iter().all(|row| row.contains(&true)) && (0..to.len()).all(|at| turned.iter().any(|row| row[at]))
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
