//! Grounds a quantifier over two different elements once for each pair, where swapping them changes nothing.

use super::idle_orders::Swap;
use super::{Formula, Term, TypedVariable};
use crate::connectives::Quantifier;
use crate::data::Comparison;

/// `parts` are the disjuncts under `forall`, or the conjuncts under `exists`. A guard `x != y` among them becomes
/// `x < y` if the others, taken together, read the same with x and y swapped.
pub fn order_one_pair(quantifier: Quantifier, vars: &[TypedVariable], parts: &mut [Formula]) {
    for at in 0..parts.len() {
        let Some([x, y]) = distinct_pair(quantifier, &parts[at], vars) else { continue };
        let swap = Swap { slots: [x.slot, y.slot], commuting: &[] };
        if parts.iter().all(|part| parts.iter().any(|other| swap.turns_literal(part, other))) {
            parts[at] = Formula::compare(Comparison::Less, x.position(), y.position()).under(quantifier.goal());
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
