//! Gives types their elements: from their text, or for an open one from the data.

use std::sync::Arc;

use super::known::{Column, Declared, Placed, Scanned};
use super::rows::Shape;
use super::statements::{Parts, TypeText};
use super::vocabulary::Vocabulary;
use super::{Signature, natural_order};
use crate::arrange::Arrange;
use crate::data::readers::Facts;
use crate::data::{Domain, Value};
use crate::source::{Diagnostic, Span};
use crate::syntax::FreeNames;
use crate::syntax::ast::{Expr, Item, Kind, Literal, Name, TypeExpr, TypedNames};

pub enum Elements {
    /// With the facts that list some.
    Open(Vec<Facts>),
    Unlisted(Literal),
    Listed,
}

pub struct DeclaredType {
    /// For a literal set in a declaration, its text.
    pub name: Name,
    pub elements: Elements,
    as_int: bool,
}

impl DeclaredType {
    pub fn is_open(&self) -> bool {
        matches!(self.elements, Elements::Open(_))
    }
}

/// The types that need no declaration.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Numbers {
    Integers,
    Decimals,
}

impl Vocabulary<'_> {
    /// An open declaration gives way to one with elements, so that a specification can fill in a library's types.
    pub fn declare_types(&mut self, mut texts: Vec<TypeText>) -> Vec<DeclaredType> {
        texts.arrange_by_key(|text| text.elements.is_none());
        let mut declared: Vec<DeclaredType> = Vec::new();
        for TypeText { name, elements, as_int } in texts {
            match self.type_numbers.get(&name.text) {
                Some(&first) if elements.is_some() => self.declared_twice(&name, declared[first].name.span),
                Some(_) => {}
                None => {
                    self.type_numbers.insert(name.text.clone(), declared.len());
                    let elements = elements.map_or(Elements::Open(Vec::new()), Elements::Unlisted);
                    self.add_type(DeclaredType { name, elements, as_int }, &mut declared);
                }
            }
        }
        declared
    }

    fn add_type(&mut self, own: DeclaredType, declared: &mut Vec<DeclaredType>) {
        self.types.push(Arc::new(Domain::range(&own.name.text, 1, 0)));
        declared.push(own);
    }

    pub fn numbers(&self, ty: &TypeExpr) -> Option<Numbers> {
        let TypeExpr::Named(name) = ty else { return None };
        let is_declared = self.type_numbers.contains_key(&name.text) || self.doubtful.contains(&name.text);
        match name.text.as_str() {
            _ if is_declared && !self.is_in_library(name.span) => None,
            "Int" => Some(Numbers::Integers),
            "Decimal" => Some(Numbers::Decimals),
            _ => None,
        }
    }

    /// That of a declared symbol. A literal set there becomes a type of its own.
    pub fn column(&mut self, ty: &TypeExpr, declared: &mut Vec<DeclaredType>) -> Option<Column> {
        match (ty, self.numbers(ty)) {
            (_, Some(numbers)) => Some(Column::Occurring(numbers, ty.span())),
            (TypeExpr::Named(name), _) => self.type_number(name).map(Column::Type),
            (TypeExpr::Set(set), _) => {
                let name = Name { text: self.sources.excerpt(set.span), span: set.span };
                let elements = Elements::Unlisted(Literal::Parsed(set.clone()));
                self.add_type(DeclaredType { name, elements, as_int: false }, declared);
                Some(Column::Type(declared.len() - 1))
            }
        }
    }

    /// Whether it must wait for the number of places, which the data has a say in.
    pub fn has_decimals(&self, literal: &Literal) -> bool {
        matches!(literal, Literal::Parsed(set) if self.mentions_decimal(set))
    }

    pub fn list_ready_types(&mut self, declared: &mut [DeclaredType]) {
        for (number, DeclaredType { name, elements, as_int }) in declared.iter_mut().enumerate() {
            let is_ready = matches!(elements, Elements::Unlisted(literal)
                if !self.awaits_const(literal, None) && (self.decimals.is_some() || !self.has_decimals(literal)));
            if !is_ready {
                continue;
            }
            let Elements::Unlisted(literal) = std::mem::replace(elements, Elements::Listed) else { continue };
            let Some(domain) = self.closed_type(&name.text, literal) else {
                self.doubtful.insert(name.text.clone());
                continue;
            };
            if *as_int && (domain.integers().is_none() || domain.places.is_some()) {
                let message = format!("`{}` is declared `as int`, but not all its elements are integers", name.text);
                self.report(Diagnostic::at(name.span, message));
            }
            self.types[number] = Arc::new(domain);
        }
    }

    fn closed_type(&mut self, name: &str, elements: Literal) -> Option<Domain> {
        let places = self.decimals.as_ref().and_then(|own| own.places).filter(|_| self.has_decimals(&elements));
        let mut facts = match self.scanned_rows(elements, Shape::Elements)? {
            Scanned::Rows(facts) => facts,
            Scanned::Expr(Expr { kind: Kind::Set(groups), .. }) => {
                let items: Vec<&Item> = groups.iter().flatten().collect();
                if let [Item { value, high: Some(high), result: None }] = items.as_slice() {
                    return Some(Domain::range(name, self.integer(value)?, self.integer(high)?));
                }
                // Among integers a `const` stands for its value. Among names it is a clash.
                let is_named =
                    |item: &&Item| item.high.is_none() && matches!(item.value.kind, Kind::Name(_) | Kind::Text(_));
                let mut names = items.iter().filter_map(|item| item.value.as_name());
                if items.iter().all(is_named)
                    && let Some(element) = names.find(|name| self.consts.contains_key(&name.text))
                {
                    return self.error(element.span, format!("`{}` is both a `const` and an element", element.text));
                }
                let rows = self.rows(&groups, Shape::Elements)?;
                self.expand(name, &rows, 1)?
            }
            Scanned::Expr(other) => return self.error(other.span, "expected the elements in braces"),
        };
        if let Some(places) = places {
            self.read_numbers(&mut facts, 0, Some(places))?;
        }
        Some(Domain::list(name, facts.cells, self.universe).with_places(places))
    }

    /// Fills an open type from its own facts, then from every known symbol, in order of first appearance.
    pub fn close_if_open(&mut self, number: usize, own: &mut DeclaredType, declared: &[Declared]) {
        struct Written<'d> {
            span: Span,
            row: &'d [Value],
            columns: &'d [Column],
        }
        let Elements::Open(listed) = &own.elements else { return };
        let (column, mut found) = (Column::Type(number), Vec::new());
        for symbol in declared.iter().filter(|symbol| symbol.columns.contains(&column)) {
            let columns = symbol.columns.as_slice();
            for facts in &symbol.rows {
                found.extend((0..facts.len()).map(|at| Written {
                    span: facts.places[at],
                    row: facts.row(at),
                    columns,
                }));
            }
            if let Some(Placed { value, span }) = &symbol.otherwise {
                let (row, columns) = (std::slice::from_ref(value), &columns[columns.len() - 1..]);
                found.push(Written { span: *span, row, columns });
            }
        }
        found.arrange_by_key(|written| written.span);
        let cells = || {
            let own = listed.iter().flat_map(|facts| facts.cells.iter().zip(&facts.places));
            let in_rows = found.iter().flat_map(|written| {
                let typed = written.row.iter().zip(written.columns);
                typed.filter(|(_, own)| **own == column).map(|(cell, _)| (cell, &written.span))
            });
            own.chain(in_rows).map(|(&value, &span)| Placed { value, span })
        };
        let domain = Arc::new(Domain::list(&own.name.text, cells().map(|cell| cell.value), self.universe));
        let place = |value: Value| cells().find(|cell| cell.value == value).expect("an element occurs").span;
        if let Some(order) = natural_order::of(&domain, place, self.universe) {
            self.natural_orders.push((domain.clone(), order));
        }
        self.open_types.push(domain.clone());
        self.types[number] = domain;
    }

    fn type_number(&mut self, name: &Name) -> Option<usize> {
        let help = match (self.type_numbers.get(&name.text), name.text.to_lowercase().as_str()) {
            (Some(&number), _) => return Some(number),
            (_, "bool" | "boolean") => {
                "a truth value is a proposition, `p :: ()`, and a property is a predicate, `p :: (T)`"
            }
            (_, "int" | "integer" | "nat" | "natural") => "write a range such as `{0..9}`, or `Int` in a known symbol",
            (_, "decimal" | "real" | "float" | "double") => "a known symbol may have a column of type `Decimal`",
            (_, "string" | "str" | "text") => "declare a type with no elements, such as `type Name`: the data fills it",
            _ => return self.undeclared(name, "type", self.type_numbers.keys().cloned().collect()),
        };
        if self.doubtful.contains(&name.text) {
            return None;
        }
        self.fail(Diagnostic::at(name.span, format!("there is no type called `{}`", name.text)).help(help))
    }

    pub fn named_domain(&mut self, name: &Name) -> Option<Arc<Domain>> {
        let number = self.type_number(name)?;
        (!self.doubtful.contains(&name.text)).then(|| self.types[number].clone())
    }

    /// A type whose elements can be listed.
    pub fn domain(&mut self, ty: &TypeExpr) -> Option<Arc<Domain>> {
        match ty {
            TypeExpr::Named(name) if self.numbers(ty).is_some() => {
                let message = format!("`{}` is only for parameters of definitions, and for known symbols", name.text);
                let help = "write a finite type, such as `{0..9}`; `R <= r` gives R the sort of the relation r";
                self.fail(Diagnostic::at(name.span, message).help(help))
            }
            TypeExpr::Named(name) => self.named_domain(name),
            TypeExpr::Set(set) => {
                let domain = Arc::new(self.closed_type(&self.sources.excerpt(set.span), Literal::Parsed(set.clone()))?);
                let is_part = |home: &Arc<Domain>| domain.is_subset(home, self.universe);
                if domain.integers().is_none() && !self.types.iter().any(is_part) {
                    self.types.push(domain.clone());
                }
                Some(domain)
            }
        }
    }

    /// The same, or all numbers of a kind.
    pub fn any_domain(&mut self, ty: &TypeExpr) -> Option<Arc<Domain>> {
        match self.numbers(ty) {
            Some(Numbers::Integers) => Some(self.integers.clone()),
            Some(Numbers::Decimals) => self.decimals.clone(),
            None => self.domain(ty),
        }
    }

    /// Whether a literal set has anything in it but elements and arithmetic on `const`s.
    pub fn is_computed(&self, set: &Expr) -> bool {
        let reads_a_set = |part: &Expr| match &part.kind {
            Kind::Apply(name, args) => name.text != "abs" && args.len() != 2,
            Kind::Size(_) | Kind::If(_) => true,
            _ => part.binding().is_some(),
        };
        set.mentions(&|name| self.globals.contains_key(name) && !self.is_const(name)) || set.contains(&reads_a_set)
    }

    /// The names in a literal type are elements throughout, also where it is that of a bound variable.
    pub fn declare_elements_of_binders(&mut self, parts: &Parts) {
        let claims = parts.sentences.iter().chain(parts.assertions.iter().map(|own| &own.claim));
        let exprs = claims.map(|claim| &claim.formula).chain(parts.objectives.iter().map(|own| &own.term));
        let definitions = parts.definitions.iter().map(|own| FreeNames::of_definition(&own.parameters, &own.body));
        for ty in definitions.chain(exprs.map(FreeNames::of)).flat_map(|names| names.fixed_sets) {
            if matches!(ty, TypeExpr::Set(set) if !self.is_computed(set) && !set.mentions(&|name| self.globals.contains_key(name)))
            {
                self.domain(ty);
            }
        }
    }

    /// `result` reads the type of any result.
    pub fn signature(
        &mut self,
        typed: &TypedNames,
        result: fn(&mut Self, &TypeExpr) -> Option<Arc<Domain>>,
    ) -> Option<Signature> {
        let sort: Vec<Option<Arc<Domain>>> = typed.columns.iter().flatten().map(|ty| self.domain(ty)).collect();
        let result = match &typed.result {
            Some(ty) if typed.is_partial => {
                Some(result(self, ty).and_then(|proper| self.or_absent(&proper, ty.span()))?)
            }
            Some(ty) => Some(result(self, ty)?),
            None => None,
        };
        Some(Signature { sort: sort.into_iter().collect::<Option<_>>()?, result })
    }

    /// The type of the results of a partial function.
    pub fn or_absent(&mut self, proper: &Arc<Domain>, span: Span) -> Option<Arc<Domain>> {
        let is_own = |domain: &&Arc<Domain>| domain.proper.as_ref().is_some_and(|own| Arc::ptr_eq(own, proper));
        if let Some(known) = self.partial_types.iter().find(is_own) {
            return Some(known.clone());
        }
        let Some(domain) = Domain::or_absent(proper, self.universe).map(Arc::new) else {
            return self.error(span, "the type of a partial function's results cannot have the least 64-bit integer");
        };
        self.partial_types.push(domain.clone());
        Some(domain)
    }
}
