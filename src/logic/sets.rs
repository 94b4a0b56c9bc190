//! Checks literal sets, and works out the types of sets that are made from others.

use std::sync::Arc;

use super::members::{Entry, Members, TypedRelation};
use super::relations::Expected;
use super::rows::{Cell, Row, Shape, natural_arity};
use super::scope::Checker;
use super::terms::Type;
use super::{Formula, Known, Signature, Symbol, SymbolRef, Term};
use crate::data::{Domain, LARGEST_ARITY, Relation, Sort, Table, Universe, Value};
use crate::source::Span;
use crate::syntax::ast::{Expr, Item, Kind};

/// The type of a column of a literal set. Its name is what messages call it.
pub fn type_of_values(values: Vec<Value>, universe: &Universe) -> Arc<Domain> {
    const MOST_NAMED: usize = 4;
    let named: Vec<String> = values.iter().take(MOST_NAMED).map(|&value| universe.literal(value)).collect();
    let name = format!("{{{}{}}}", named.join("; "), if values.len() > MOST_NAMED { "; …" } else { "" });
    Arc::new(Domain::list(&name, values, universe))
}

impl Checker<'_, '_> {
    pub fn literal_set(&mut self, groups: &[Vec<Item>], expected: Expected<'_>, span: Span) -> Option<(Sort, Members)> {
        let arity = expected.arity().unwrap_or_else(|| natural_arity(groups));
        if arity > LARGEST_ARITY {
            return self.error(span, format!("a relation has at most {LARGEST_ARITY} columns"));
        }
        let rows = self.vocabulary.rows(groups, Shape::Relation(arity))?;
        let are_literal =
            rows.iter().flat_map(|row| &row.cells).flat_map(|cell| cell.ends()).all(|end| self.is_literal(end));
        match expected {
            Expected::Sort(sort) if !are_literal || sort.iter().any(|domain| domain.places.is_some()) => {
                self.computed_set(&rows, sort.clone())
            }
            Expected::Like(sort) if sort.iter().any(|domain| domain.places.is_some()) => self.set_of_terms(&rows, sort),
            _ if !are_literal => {
                let no_elements = Arc::new(Domain::range("", 1, 0));
                self.set_of_terms(&rows, &vec![no_elements; arity])
            }
            _ => self.known_set(&rows, arity, expected, span),
        }
    }

    /// Whether it is an element, or arithmetic on integers and `const`s.
    fn is_literal(&self, expr: &Expr) -> bool {
        let is_other = |part: &Expr| match &part.kind {
            Kind::Name(name) => self.is_local(&name.text) || !self.vocabulary.consts.contains_key(&name.text),
            kind => !matches!(kind, Kind::Integer(_) | Kind::Text(_) | Kind::Arithmetic(..) | Kind::Tuple(_)),
        };
        !self.vocabulary.mentions_decimal(expr)
            && match &expr.kind {
                Kind::Name(name) => !self.is_local(&name.text) && self.vocabulary.is_value(name),
                _ => !expr.contains(&is_other),
            }
    }

    fn known_set(
        &mut self,
        rows: &[Row<'_>],
        arity: usize,
        expected: Expected<'_>,
        span: Span,
    ) -> Option<(Sort, Members)> {
        let universe = self.vocabulary.universe;
        let facts = self.vocabulary.expand("", rows, arity)?;
        let own_type =
            |column: usize| type_of_values((0..facts.len()).map(|row| facts.row(row)[column]).collect(), universe);
        let sort: Sort = match expected {
            Expected::Sort(sort) => {
                for (cell, domain) in rows.iter().flat_map(|row| row.cells.iter().zip(sort)) {
                    for end in cell.ends() {
                        self.term_in(end, domain)?;
                    }
                }
                // A number that is not in an `Int` column is still in the set.
                let column =
                    |(at, domain)| if self.vocabulary.is_occurring(domain) { own_type(at) } else { Arc::clone(domain) };
                sort.iter().enumerate().map(column).collect()
            }
            _ => (0..arity).map(own_type).collect(),
        };
        let fitting = (0..facts.len())
            .map(|row| facts.row(row))
            .filter(|row| row.iter().zip(&sort).all(|(&cell, domain)| domain.contains(cell, universe)));
        let table = Table::new(arity, fitting.flatten().copied().collect(), facts.len());
        let value = Known::Relation(Relation::new(&sort, table));
        let symbol = self.vocabulary.add_nameless(Signature::relation(&sort), value, span);
        Some((sort, Members::Symbol(symbol)))
    }

    /// A set with variables or unknown terms in it, as a comprehension.
    fn computed_set(&mut self, rows: &[Row<'_>], sort: Sort) -> Option<(Sort, Members)> {
        if sort.iter().any(|domain| self.vocabulary.is_occurring(domain)) {
            return self.set_of_terms(rows, &sort);
        }
        let vars = self.fresh_variables(&sort);
        let mut ways = Vec::new();
        for row in rows {
            let mut conditions = Vec::new();
            for (Cell { value, high }, var) in row.cells.iter().zip(&vars) {
                let entry = match high {
                    None => Entry::Is(self.term_in(value, &var.domain)?),
                    Some(_) if var.domain.integers().is_none() || var.domain.places.is_some() => {
                        return self.error(row.span, format!("`{}` has no ranges", var.domain.name));
                    }
                    Some(high) => Entry::Between(self.integer_term(value)?, self.integer_term(high)?),
                };
                conditions.push(entry.holds_for(var.term()));
            }
            ways.push(Formula::all(conditions));
        }
        Some((sort, Members::Satisfying(vars, Formula::any(ways))))
    }

    /// One whose types are just those of its terms. `like` says which columns have decimals.
    fn set_of_terms(&mut self, rows: &[Row<'_>], like: &Sort) -> Option<(Sort, Members)> {
        let (mut sort, mut entries): (Sort, Vec<Vec<Entry>>) = (Vec::new(), rows.iter().map(|_| Vec::new()).collect());
        for (column, model) in like.iter().enumerate() {
            let firsts: Vec<Option<(Term, Type)>> = rows.iter().map(|row| self.term(row.cells[column].value)).collect();
            let firsts: Vec<(Term, Type)> = firsts.into_iter().collect::<Option<_>>()?;
            let places = firsts.iter().find_map(|(_, ty)| ty.places()).or(model.places);
            let mut domain = Arc::new(Domain::range(&model.name, 1, 0).with_places(places));
            for ((row, first), entries) in rows.iter().zip(firsts).zip(&mut entries) {
                let (entry, values) = self.entry(first, row.cells[column].high, places, row.span)?;
                domain = self.union_of(&domain, &values, row.span)?;
                entries.push(entry);
            }
            sort.push(domain);
        }
        Some((sort, Members::Rows(entries)))
    }

    /// With a type that has all its values.
    fn entry(
        &mut self,
        first: (Term, Type),
        high: Option<&Expr>,
        places: Option<u32>,
        span: Span,
    ) -> Option<(Entry, Arc<Domain>)> {
        let is_number = self.is_number(&first.1);
        let Some(high) = high else {
            let ty = self
                .vocabulary
                .decimals
                .clone()
                .filter(|_| is_number && places.is_some())
                .map_or(first.1.clone(), Type::Of);
            let term = if is_number { self.scaled(first, places, span) } else { first.0 };
            let values = self.values_of(&term, &ty);
            return Some((Entry::Is(term), values));
        };
        if !is_number || places.is_some() {
            return self.error(span, "only integers have ranges");
        }
        let ends = [first.0, self.integer_term(high)?];
        let bounds = |end: &Term| self.values_of(end, &self.computed_type([])).integers().expect("it is an integer");
        let values = Arc::new(Domain::range("Int", bounds(&ends[0]).0, bounds(&ends[1]).1));
        let [low, high] = ends;
        Some((Entry::Between(low, high), values))
    }

    /// A type with the elements of both. Between integers it may have further ones.
    pub fn union_of(&mut self, one: &Arc<Domain>, other: &Arc<Domain>, span: Span) -> Option<Arc<Domain>> {
        /// Beyond this many integers, a range around them is taken.
        const MOST_LISTED: u64 = 100_000;
        let universe = self.vocabulary.universe;
        if one.places != other.places && !one.is_empty() && !other.is_empty() {
            return self.error(span, "decimals and other elements cannot be put together here");
        }
        if let Some([_, outer]) =
            [[other, one], [one, other]].into_iter().find(|[inner, outer]| inner.is_subset(outer, universe))
        {
            return Some(outer.clone());
        }
        let (name, size) = (format!("{} + {}", one.name, other.name), one.len().saturating_add(other.len()));
        let name = if name.len() > 60 { "{…}".to_owned() } else { name };
        let values = || one.values(universe).chain(other.values(universe));
        let domain = match one.integers().zip(other.integers()) {
            Some(((low, high), (least, most))) if size > MOST_LISTED => {
                Domain::range(&name, low.min(least), high.max(most))
            }
            Some(_) => {
                let mut ascending: Vec<Value> = values().collect();
                ascending.sort_unstable_by_key(|&value| universe.as_integer(value));
                Domain::list(&name, ascending, universe)
            }
            None if size > self.vocabulary.limits.domain => {
                return self
                    .error(span, format!("elements of `{}` and of `{}` cannot be put together", one.name, other.name));
            }
            None => match self.vocabulary.natural_union(&name, [one, other]) {
                Some(union) => return Some(union),
                None => Domain::list(&name, values(), universe),
            },
        };
        Some(Arc::new(domain.with_places(one.places)))
    }

    /// The sort of a relation that is bounded by `limit`. A column whose type is not declared gets the least declared one
    /// around it. What lies above the limit depends on that type, so there it must be clear.
    pub fn sort_around(&mut self, limit: &TypedRelation, is_above: bool, span: Span) -> Option<Sort> {
        let mut sort = Sort::new();
        for domain in &limit.sort {
            sort.push(match (is_above, self.vocabulary.only_home(domain)) {
                (true, Some(home)) => home,
                (true, None) => {
                    let help = "give the sort, as in `Y :: (T) where Y >= X`";
                    return self.error_with_help(span, "it is not clear of which type this is a subset", help);
                }
                _ if domain.integers().is_some() => domain.clone(),
                _ => self.vocabulary.least_home(domain).unwrap_or_else(|| domain.clone()),
            });
        }
        self.expect_finite(&sort, span).map(|()| sort)
    }

    pub fn expect_finite(&mut self, sort: &Sort, span: Span) -> Option<()> {
        if sort.iter().all(|domain| domain.is_bounded()) {
            return Some(());
        }
        self.error_with_help(span, "the type of this set is not known", "intersect it with a type, as in `T * {k}`")
    }
}

impl super::vocabulary::Vocabulary<'_> {
    pub fn add_nameless(&mut self, signature: Signature, value: Known, span: Span) -> SymbolRef {
        self.theory.symbols.push(Symbol { name: String::new(), span, signature, value: Some(value) });
        SymbolRef::Global(self.theory.symbols.len() - 1)
    }
}
