//! Checks expressions that stand for relations, and spells out comparisons between them.

use std::sync::Arc;

use super::rows::{Cell, Row, Shape, natural_arity};
use super::scope::{Checker, Meaning, Wanted};
use super::vocabulary::counted;
use super::{Argument, Formula, Known, Scope, Signature, Symbol, SymbolRef, Term, TypedVariable};
use crate::connectives::Quantifier;
use crate::data::{Comparison, Domain, LARGEST_ARITY, Relation, Sort, Table, Universe, Value};
use crate::source::Span;
use crate::syntax::ast::{Expr, Item, Kind, Name};

pub struct TypedRelation {
    pub sort: Sort,
    members: Members,
    span: Span,
}

enum Members {
    Symbol(SymbolRef),
    Definition(usize),
    Satisfying(Vec<TypedVariable>, Formula),
}

impl TypedRelation {
    pub fn holds_for(&self, terms: Vec<Term>) -> Formula {
        match &self.members {
            Members::Symbol(symbol) => Formula::atom(*symbol, terms, self.span),
            Members::Definition(number) => {
                Formula::call(*number, terms.into_iter().map(Argument::Element).collect(), self.span)
            }
            Members::Satisfying(vars, body) => {
                let matches =
                    vars.iter().zip(terms).map(|(var, term)| Formula::compare(Comparison::Equal, var.term(), term));
                Formula::quantified(
                    Quantifier::Exists,
                    vars.clone(),
                    Formula::all(matches.chain([body.clone()])),
                    self.span,
                )
            }
        }
    }
}

/// What the place of a relation says about it. A literal set is read at that sort, or with that arity.
#[derive(Clone, Copy)]
pub enum Expected<'s> {
    Sort(&'s Sort),
    Arity(usize),
}

/// What messages call the type of a column of a literal set.
fn set_name(values: &[Value], universe: &Universe) -> String {
    const MOST_NAMED: usize = 4;
    let named: Vec<String> = values.iter().take(MOST_NAMED).map(|&value| universe.literal(value)).collect();
    format!("{{{}{}}}", named.join("; "), if values.len() > MOST_NAMED { "; …" } else { "" })
}

impl Checker<'_, '_> {
    pub fn relation(&mut self, expr: &Expr, expected: Expected<'_>) -> Option<TypedRelation> {
        let (sort, members) = match &expr.kind {
            Kind::Name(name) => self.named_relation(name)?,
            Kind::Set(groups) => self.literal_set(groups, expected, expr.span)?,
            Kind::Comprehension(binding) => {
                let Scope { vars, body, .. } =
                    *self.first_order(binding, expr.span, |checker| checker.collected_condition(binding))?;
                if vars.len() > LARGEST_ARITY {
                    return self.error(expr.span, format!("a relation has at most {LARGEST_ARITY} columns"));
                }
                (vars.iter().map(|var| var.domain.clone()).collect(), Members::Satisfying(vars, body))
            }
            _ if matches!(expected, Expected::Sort(sort) if sort.is_empty()) => {
                (Vec::new(), Members::Satisfying(Vec::new(), self.formula(expr)?))
            }
            _ => {
                return self.error_with_help(
                    expr.span,
                    "expected a relation",
                    "a relation is a predicate's name, a set or a comprehension",
                );
            }
        };
        Some(TypedRelation { sort, members, span: expr.span })
    }

    fn named_relation(&mut self, name: &Name) -> Option<(Sort, Members)> {
        match self.meaning(&name.text) {
            Meaning::Symbol(symbol, Signature { sort, result: None }) => Some((sort, Members::Symbol(symbol))),
            Meaning::Definition(number) => {
                Some((self.vocabulary.finite_sort(name, number)?, Members::Definition(number)))
            }
            Meaning::Nothing if self.vocabulary.type_numbers.contains_key(&name.text) => {
                let sort = vec![self.vocabulary.domain(name)?];
                let vars = self.fresh_variables(&sort);
                Some((sort, Members::Satisfying(vars, Formula::TRUE)))
            }
            Meaning::Broken => None,
            Meaning::Nothing => self.undeclared(name, Wanted::Predicate),
            _ => self.error(name.span, format!("expected a relation, but `{}` is none", name.text)),
        }
    }

    fn literal_set(&mut self, groups: &[Vec<Item>], expected: Expected<'_>, span: Span) -> Option<(Sort, Members)> {
        let arity = match expected {
            Expected::Sort(sort) => sort.len(),
            Expected::Arity(arity) => arity,
        };
        if arity > LARGEST_ARITY {
            return self.error(span, format!("a relation has at most {LARGEST_ARITY} columns"));
        }
        let rows = self.vocabulary.rows(groups, Shape::Relation(arity))?;
        let is_literal = |expr: &Expr| match &expr.kind {
            Kind::Name(name) => {
                !self.is_local(&name.text)
                    && (self.vocabulary.consts.contains_key(&name.text)
                        || self.vocabulary.element(&name.text).is_some())
            }
            _ => !expr.mentions(&|name| self.is_local(name) || !self.vocabulary.consts.contains_key(name)),
        };
        if !rows.iter().flat_map(|row| &row.cells).all(|cell| cell.ends().all(is_literal)) {
            let sort = match expected {
                Expected::Sort(sort) => sort.clone(),
                Expected::Arity(_) => self.sort_of_terms(&rows[0])?,
            };
            return self.computed_set(&rows, sort);
        }
        let universe = self.vocabulary.universe;
        let facts = self.vocabulary.expand("", &rows, arity)?;
        let own_type = |column: usize| {
            let values: Vec<_> = (0..facts.len()).map(|row| facts.row(row)[column]).collect();
            Arc::new(Domain::list(&set_name(&values, universe), values, universe))
        };
        let sort = match expected {
            Expected::Arity(_) => (0..arity).map(own_type).collect(),
            Expected::Sort(sort) => {
                for (cell, domain) in rows.iter().flat_map(|row| row.cells.iter().zip(sort)) {
                    for end in cell.ends() {
                        self.term_in(end, domain)?;
                    }
                }
                sort.clone()
            }
        };
        let fitting = (0..facts.len())
            .map(|row| facts.row(row))
            .filter(|row| row.iter().zip(&sort).all(|(&cell, domain)| domain.contains(cell, universe)));
        let table = Table::new(arity, fitting.flatten().copied().collect(), facts.len());
        let symbols = &mut self.vocabulary.theory.symbols;
        symbols.push(Symbol {
            name: String::new(),
            span,
            signature: Signature::relation(&sort),
            value: Some(Known::Relation(Relation::new(&sort, table))),
        });
        Some((sort, Members::Symbol(SymbolRef::Global(symbols.len() - 1))))
    }

    fn sort_of_terms(&mut self, row: &Row<'_>) -> Option<Sort> {
        for cell in &row.cells {
            self.term(cell.value)?;
        }
        self.error_with_help(
            row.span,
            "the type of this set is not known",
            "write it as a comprehension, such as `{x :: T : x = y}`",
        )
    }

    /// A set with variables or unknown terms in it, as a comprehension.
    fn computed_set(&mut self, rows: &[Row<'_>], sort: Sort) -> Option<(Sort, Members)> {
        let vars = self.fresh_variables(&sort);
        let mut ways = Vec::new();
        for row in rows {
            let mut conditions = Vec::new();
            for (Cell { value, high }, var) in row.cells.iter().zip(&vars) {
                match high {
                    None => conditions.push(Formula::compare(
                        Comparison::Equal,
                        var.term(),
                        self.term_in(value, &var.domain)?,
                    )),
                    Some(_) if var.domain.integers().is_none() => {
                        return self.error(row.span, format!("`{}` has no ranges", var.domain.name));
                    }
                    Some(high) => conditions.extend([
                        Formula::compare(Comparison::AtMost, self.integer_term(value)?, var.term()),
                        Formula::compare(Comparison::AtMost, var.term(), self.integer_term(high)?),
                    ]),
                }
            }
            ways.push(Formula::all(conditions));
        }
        Some((sort, Members::Satisfying(vars, Formula::any(ways))))
    }

    pub fn is_same_sort(&self, left: &Sort, right: &Sort) -> bool {
        self.is_subsort(left, right) && self.is_subsort(right, left)
    }

    fn is_subsort(&self, inner: &Sort, outer: &Sort) -> bool {
        inner.len() == outer.len()
            && inner.iter().zip(outer).all(|(inner, outer)| inner.is_subset(outer, self.vocabulary.universe))
    }

    fn surroundings(&self, sort: &Sort) -> Sort {
        let widen = |domain: &Arc<Domain>| {
            if domain.integers().is_some() { domain.clone() } else { self.vocabulary.surroundings(domain) }
        };
        sort.iter().map(widen).collect()
    }

    fn sort_fits(&self, found: &Sort, wanted: &Sort) -> bool {
        found.len() == wanted.len() && found.iter().zip(wanted).all(|(found, wanted)| self.fits(found, wanted))
    }

    /// What is passed never has a tuple outside the parameter's sort.
    pub fn relation_argument(&mut self, expr: &Expr, wanted: &Sort) -> Option<Argument> {
        let relation = self.relation(expr, Expected::Sort(wanted))?;
        if !self.sort_fits(&relation.sort, wanted) {
            return self.error(
                expr.span,
                format!(
                    "expected a relation of sort `{}`, but this has sort `{}`",
                    Signature::relation(wanted),
                    Signature::relation(&relation.sort)
                ),
            );
        }
        let (vars, body) = match relation.members {
            Members::Symbol(symbol) if self.is_subsort(&relation.sort, wanted) => {
                return Some(Argument::Symbol(symbol));
            }
            Members::Satisfying(vars, body) if self.is_subsort(&relation.sort, wanted) => (vars, body),
            _ => {
                let vars = self.fresh_variables(wanted);
                let body = relation.holds_for(vars.iter().map(TypedVariable::term).collect());
                (vars, body)
            }
        };
        Some(Argument::Comprehension(Scope::new(vars, body, None, expr.span)))
    }

    /// `x in S` and `(x, y) in R`.
    pub fn membership(&mut self, tuple: &Expr, set: &Expr) -> Option<Formula> {
        let args = if let Kind::Tuple(parts) = &tuple.kind { parts.as_slice() } else { std::slice::from_ref(tuple) };
        let relation = self.relation(set, Expected::Arity(args.len()))?;
        if relation.sort.len() != args.len() {
            return self.error(
                tuple.span,
                format!("expected a tuple of {}, found {}", counted(relation.sort.len(), "element"), args.len()),
            );
        }
        // A set written on the spot may leave out elements of the term's type.
        let is_named = matches!(relation.members, Members::Symbol(_) | Members::Definition(_))
            && matches!(set.kind, Kind::Name(_));
        let check = |(arg, domain): (&Expr, &Arc<Domain>)| {
            if is_named { self.term_in(arg, domain) } else { self.term(arg).map(|(term, _)| term) }
        };
        Some(relation.holds_for(args.iter().zip(&relation.sort).map(check).collect::<Option<_>>()?))
    }

    pub fn compare_relations(&mut self, comparison: Comparison, sides: &[Expr; 2], span: Span) -> Option<Formula> {
        let arity = |side: &Expr| if let Kind::Set(groups) = &side.kind { Some(natural_arity(groups)) } else { None };
        let (left, right) = match (arity(&sides[0]), arity(&sides[1])) {
            (Some(left), Some(right)) => (
                self.relation(&sides[0], Expected::Arity(left.max(right)))?,
                self.relation(&sides[1], Expected::Arity(left.max(right)))?,
            ),
            (Some(_), None) => {
                let right = self.relation(&sides[1], Expected::Arity(1))?;
                (self.relation(&sides[0], Expected::Sort(&self.surroundings(&right.sort)))?, right)
            }
            _ => {
                let left = self.relation(&sides[0], Expected::Arity(1))?;
                let right = self.relation(&sides[1], Expected::Sort(&self.surroundings(&left.sort)))?;
                (left, right)
            }
        };
        let fits_beside = |inner: &Sort, outer: &Sort| self.sort_fits(inner, &self.surroundings(outer));
        if !fits_beside(&left.sort, &right.sort) && !fits_beside(&right.sort, &left.sort) {
            return self.error(
                span,
                format!(
                    "cannot compare a relation of sort `{}` with one of sort `{}`",
                    Signature::relation(&left.sort),
                    Signature::relation(&right.sort)
                ),
            );
        }
        let included = self.subset(&left, &right, span);
        Some(match comparison {
            Comparison::AtMost => included,
            Comparison::Less => Formula::all([included, !self.subset(&right, &left, span)]),
            Comparison::Equal => Formula::all([included, self.subset(&right, &left, span)]),
            Comparison::Unequal => Formula::any([!included, !self.subset(&right, &left, span)]),
        })
    }

    fn subset(&mut self, inner: &TypedRelation, outer: &TypedRelation, span: Span) -> Formula {
        let terms = |vars: &[TypedVariable]| vars.iter().map(TypedVariable::term).collect();
        let (vars, member) = match &inner.members {
            Members::Satisfying(vars, body) => (vars.clone(), body.clone()),
            _ => {
                let vars = self.fresh_variables(&inner.sort);
                let member = inner.holds_for(terms(&vars));
                (vars, member)
            }
        };
        let body = Formula::any([!member, outer.holds_for(terms(&vars))]);
        Formula::quantified(Quantifier::Forall, vars, body, span)
    }
}
