//! Finds the type whose declaration gives `<` its meaning between elements that are not both integers.
//!
//! The answer never depends on the order in which types are declared: every type that could be meant must agree.

use std::sync::Arc;

use super::natural_order::{self, NaturalOrder};
use super::terms::Type;
use super::vocabulary::Vocabulary;
use super::{Known, Signature, Term};
use crate::arrange::Arrange;
use crate::data::{Domain, KnownFunction, Relation, Table, Value};
use crate::source::Span;

pub enum Order {
    Of(Arc<Domain>),
    /// Two types that could be meant disagree.
    Ambiguous([Arc<Domain>; 2]),
    None,
}

impl Vocabulary<'_> {
    pub fn is_declared(&self, domain: &Arc<Domain>) -> bool {
        self.types.iter().chain([&self.integers]).any(|declared| Arc::ptr_eq(declared, domain))
    }

    /// The declared types that have all the elements of each of `parts`.
    fn homes(&self, parts: &[&Domain]) -> Vec<Arc<Domain>> {
        let has_all = |home: &&Arc<Domain>| {
            parts.iter().all(|part| part.places == home.places && part.is_subset(home, self.universe))
        };
        self.types.iter().filter(has_all).cloned().collect()
    }

    fn is_declared_or_column(&self, domain: &Arc<Domain>) -> bool {
        self.is_declared(domain) || self.occurring_types.iter().any(|own| Arc::ptr_eq(own, domain))
    }

    /// The type itself if it is declared or that of a column, and else the declared one that lies within all others
    /// which have its elements.
    pub fn least_home(&self, domain: &Arc<Domain>) -> Option<Arc<Domain>> {
        if self.is_declared_or_column(domain) {
            return Some(domain.clone());
        }
        let homes = self.homes(&[domain]);
        homes.iter().find(|home| homes.iter().all(|other| home.is_subset(other, self.universe))).cloned()
    }

    /// The same, but only if no larger declared type could be meant.
    pub fn only_home(&self, domain: &Arc<Domain>) -> Option<Arc<Domain>> {
        let least = self.least_home(domain)?;
        let is_only = || self.homes(&[domain]).iter().all(|other| other.is_subset(&least, self.universe));
        (self.is_declared_or_column(domain) || is_only()).then_some(least)
    }

    fn natural_order(&self, domain: &Domain) -> Option<&NaturalOrder> {
        self.natural_orders.iter().find(|(own, _)| std::ptr::eq(&**own, domain)).map(|(_, order)| order)
    }

    /// Whether it is an open type whose elements mostly look like numbers or dates.
    pub fn has_numerals(&self, domain: &Domain) -> bool {
        self.natural_order(domain).is_some()
    }

    pub fn has_dates(&self, domain: &Domain) -> bool {
        let first = domain.values(self.universe).next();
        self.has_numerals(domain) && first.is_some_and(|first| natural_order::is_date(&self.universe.text(first)))
    }

    /// A type with the elements of both, if all are numbers or all are dates. It has their natural order, which is that
    /// of either part, since none that is declared with an order of its own is taken.
    pub fn natural_union(&mut self, name: &str, parts: [&Arc<Domain>; 2]) -> Option<Arc<Domain>> {
        let may_join = |part: &&Arc<Domain>| match self.natural_order(part) {
            Some(order) => matches!(order, NaturalOrder::Sorted { .. }),
            None if part.is_empty() => true,
            None => {
                !self.is_declared_or_column(part)
                    && part.places.is_none()
                    && (part.len() == 1 || part.integers().is_none())
            }
        };
        if !parts.iter().all(may_join) {
            return None;
        }
        let elements = parts.iter().flat_map(|part| part.values(self.universe));
        let union = Arc::new(Domain::list(name, elements, self.universe));
        self.natural_orders.push((union.clone(), natural_order::without_strays(&union, self.universe)?));
        Some(union)
    }

    /// The elements of a type in the order that `<` has on it.
    pub fn ascending(&mut self, domain: &Arc<Domain>) -> Arc<Domain> {
        match self.natural_order(domain) {
            Some(NaturalOrder::Sorted { domain, .. }) => return domain.clone(),
            Some(NaturalOrder::Spoilt(warning)) => self.report(warning.clone()),
            None => {}
        }
        domain.clone()
    }

    /// Numbers that compare as the elements do.
    pub fn ranks(&mut self, domain: &Arc<Domain>, sides: [Term; 2], span: Span) -> [Term; 2] {
        let order = self.ascending(domain);
        let positions = sides.map(|side| Term::Rank(order.clone(), Box::new(side)));
        let Some(NaturalOrder::Sorted { ranks, .. }) = self.natural_order(domain) else { return positions };
        if ranks.is_sorted_by(|a, b| a < b) {
            return positions;
        }
        let ranks: Vec<Value> = ranks.iter().map(|&rank| self.universe.integer(rank as i64)).collect();
        let all = Arc::new(Domain::range("Int", 0, ranks.len() as i64 - 1));
        let table = self.by_position(ranks, &all, span);
        positions.map(|position| Term::Apply(table, vec![position]))
    }

    /// The element of a type at a position.
    pub fn element_at(&mut self, domain: &Arc<Domain>, position: Term, span: Span) -> Term {
        Term::Apply(self.by_position(domain.values(self.universe).collect(), domain, span), vec![position])
    }

    /// The function from the positions of some values to those.
    fn by_position(&mut self, values: Vec<Value>, result: &Arc<Domain>, span: Span) -> super::SymbolRef {
        let positions = Arc::new(Domain::range("Int", 0, values.len() as i64 - 1));
        let cells = positions.values(self.universe).zip(&values).flat_map(|(at, &value)| [at, value]).collect();
        let signature = Signature { sort: vec![positions], result: Some(result.clone()) };
        let graph = Relation::new(&signature.graph_sort(), Table::new(2, cells, values.len()));
        self.add_nameless(signature, Known::Function(Arc::new(KnownFunction { graph, otherwise: None })), span)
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

    pub fn order_between(&mut self, left: &Type, right: &Type) -> Order {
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
            candidates.extend(typed.filter(has_both).cloned());
        }
        if candidates.is_empty() {
            if let Some(union) = self.natural_union(&sides[0].name, sides.each_ref()) {
                return Order::Of(union);
            }
            // A date that no type has can be meant only for other dates.
            let is_loose = |side: &Arc<Domain>| side.integers().is_none() && self.homes(&[side]).is_empty();
            let has_loose_const =
                [left, right].iter().zip(&sides).any(|(ty, side)| matches!(ty, Type::Const(_)) && is_loose(side));
            candidates.extend(beside_const.filter(|_| !has_loose_const).cloned());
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
        let order = match self.natural_order(order) {
            Some(NaturalOrder::Sorted { domain, .. }) => domain,
            _ => order,
        };
        let listed = if order.len() <= other.len() { order } else { other };
        let is_shared = |value: &Value| {
            [order, other].iter().all(|domain| domain.contains(*value, universe))
                && sides.iter().any(|side| side.contains(*value, universe))
        };
        let mut shared: Vec<Value> = listed.values(universe).filter(is_shared).collect();
        match order.integers() {
            Some(_) => shared.arrange_by_key(|&value| universe.as_integer(value)),
            None => shared.arrange_by_key(|&value| order.position(value, universe)),
        }
        shared
    }
}
