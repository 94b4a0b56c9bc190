//! Finds the type whose declaration gives `<` its meaning between elements that are not both integers.
//!
//! The answer never depends on the order in which types are declared: every type that could be meant must agree.

use std::sync::Arc;

use super::terms::Type;
use super::vocabulary::Vocabulary;
use crate::data::{Domain, Value};

pub enum Order {
    Of(Arc<Domain>),
    /// Two types that could be meant disagree.
    Ambiguous([Arc<Domain>; 2]),
    None,
}

impl Vocabulary<'_> {
    fn is_declared(&self, domain: &Arc<Domain>) -> bool {
        self.types.iter().chain([&self.integers]).any(|declared| Arc::ptr_eq(declared, domain))
    }

    /// The declared types that have all the elements of each of `parts`.
    fn homes(&self, parts: &[&Domain]) -> Vec<Arc<Domain>> {
        let has_all = |home: &&Arc<Domain>| parts.iter().all(|part| part.is_subset(home, self.universe));
        self.types.iter().filter(has_all).cloned().collect()
    }

    /// What an element of this type may be compared with. A literal set's type has just its own elements, but is
    /// as much a part of each declared type that has them all.
    pub fn surroundings(&self, domain: &Arc<Domain>) -> Arc<Domain> {
        if self.is_declared(domain) {
            return domain.clone();
        }
        let mut homes = self.homes(&[domain]);
        // Integers can be compared whatever their types are.
        homes.retain(|home| home.integers().is_none());
        match homes.as_slice() {
            [] => domain.clone(),
            [only] => only.clone(),
            several => {
                let elements = several.iter().flat_map(|home| home.values(self.universe));
                Arc::new(Domain::list(&domain.name, elements, self.universe))
            }
        }
    }

    pub fn order_between(&self, left: &Type, right: &Type) -> Order {
        let elements = |side: &Type| match side {
            Type::Of(domain) => domain.clone(),
            Type::Literal(value) | Type::Const(value) => Arc::new(Domain::list("", [*value], self.universe)),
        };
        let sides = [elements(left), elements(right)];
        let declared: Vec<Arc<Domain>> = sides.iter().filter(|side| self.is_declared(side)).cloned().collect();
        let has_both = |domain: &&Arc<Domain>| sides.iter().all(|side| side.is_subset(domain, self.universe));
        // A `const` that is outside the other side's type makes the comparison false.
        let beside_const = match (left, right) {
            (Type::Of(domain), Type::Const(_)) | (Type::Const(_), Type::Of(domain)) => Some(domain),
            _ => None,
        };
        let mut candidates: Vec<Arc<Domain>> = declared.iter().filter(has_both).cloned().collect();
        if candidates.is_empty() && declared.len() < 2 && (declared.is_empty() || beside_const.is_none()) {
            candidates = self.homes(&[&sides[0], &sides[1]]);
        }
        if candidates.is_empty() {
            // No declared type has them all, so a literal set has the order in which it is written.
            let typed = [left, right]
                .into_iter()
                .filter_map(|side| if let Type::Of(domain) = side { Some(domain) } else { None });
            candidates.extend(typed.filter(has_both).chain(beside_const).cloned());
        }
        let Some(chosen) = candidates.first() else { return Order::None };
        let disagrees = |other: &&Arc<Domain>| {
            !Arc::ptr_eq(other, chosen) && self.sorted(&sides, other, chosen) != self.sorted(&sides, chosen, other)
        };
        match candidates.iter().chain(&declared).find(disagrees) {
            Some(other) => Order::Ambiguous([chosen.clone(), other.clone()]),
            None => Order::Of(chosen.clone()),
        }
    }

    /// The elements of `sides` that both types have, in the order of the first.
    fn sorted(&self, sides: &[Arc<Domain>; 2], order: &Domain, other: &Domain) -> Vec<Value> {
        let universe = self.universe;

        let listed = if order.len() <= other.len() { order } else { other };
        let is_shared = |value: &Value| {
            [order, other].iter().all(|domain| domain.contains(*value, universe))
                && sides.iter().any(|side| side.contains(*value, universe))
        };
        let mut shared: Vec<Value> = listed.values(universe).filter(is_shared).collect();
        match order.integers() {
            Some(_) => shared.sort_by_key(|&value| universe.as_integer(value)),
            None => shared.sort_by_key(|&value| order.position(value, universe)),
        }
        shared
    }
}
