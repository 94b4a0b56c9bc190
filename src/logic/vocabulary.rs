//! The declared names while a specification is being checked, and the errors found so far.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::Theory;
use super::definitions::Heading;
use super::natural_order::NaturalOrder;
use crate::arrange::Arrange;
use crate::budget::Limits;
use crate::data::{Domain, Universe, Value};
use crate::source::{Diagnostic, FileId, Sources, Span, nearest};
use crate::syntax::ast::Name;

/// A predicate, function or definition. They share one namespace.
#[derive(Clone, Copy, Debug)]
pub enum Global {
    Symbol(usize),
    Definition(usize),
}

pub struct Vocabulary<'a> {
    pub sources: &'a Sources,
    pub universe: &'a Universe,
    pub limits: &'a Limits,
    pub theory: Theory,
    pub types: Vec<Arc<Domain>>,
    pub type_numbers: HashMap<String, usize>,
    /// Those of them whose elements come from the data.
    pub open_types: Vec<Arc<Domain>>,
    /// Those of the `Int` and `Decimal` columns, and of the results of partial functions. No name stands for them.
    pub occurring_types: Vec<Arc<Domain>>,
    /// Those of the numbers that a set happens to have. Any number may be written beside them, too.
    pub computed_types: Vec<Arc<Domain>>,
    pub partial_types: Vec<Arc<Domain>>,
    /// For the open types whose elements are numbers or dates.
    pub natural_orders: Vec<(Arc<Domain>, NaturalOrder)>,
    pub consts: HashMap<String, Value>,
    /// Those of them that are decimals. The value of each is the element that spells it.
    pub decimal_consts: HashSet<String>,
    /// Those that are still to be computed.
    pub awaited_consts: HashSet<String>,
    pub globals: HashMap<String, Global>,
    /// By definition.
    pub headings: Vec<Heading>,
    pub libraries: Vec<FileId>,
    /// The elements that stand in the text, and not only in the data.
    pub mentioned: HashSet<Value>,
    /// The warnings for binders that have the name of an element, should that be one of those.
    pub hidden_elements: Vec<(Value, Diagnostic)>,
    /// Names whose declaration failed. Their uses draw no further errors.
    pub doubtful: HashSet<String>,
    /// The type of `Int` parameters.
    pub integers: Arc<Domain>,
    /// That of `Decimal` ones, in a specification that has decimals.
    pub decimals: Option<Arc<Domain>>,
    /// Whether the data is still to come.
    pub is_draft: bool,
    pub diagnostics: Vec<Diagnostic>,
}

const MOST_DIAGNOSTICS: usize = 200;

impl<'a> Vocabulary<'a> {
    pub fn new(sources: &'a Sources, universe: &'a Universe, limits: &'a Limits) -> Self {
        Vocabulary {
            sources,
            universe,
            limits,
            theory: Theory::default(),
            types: Vec::new(),
            type_numbers: HashMap::new(),
            open_types: Vec::new(),
            occurring_types: Vec::new(),
            computed_types: Vec::new(),
            partial_types: Vec::new(),
            natural_orders: Vec::new(),
            consts: HashMap::new(),
            decimal_consts: HashSet::new(),
            awaited_consts: HashSet::new(),
            headings: Vec::new(),
            libraries: Vec::new(),
            mentioned: HashSet::new(),
            hidden_elements: Vec::new(),
            decimals: None,
            globals: HashMap::new(),
            doubtful: HashSet::new(),
            integers: Arc::new(Domain::range("Int", i64::MIN, i64::MAX)),
            is_draft: false,
            diagnostics: Vec::new(),
        }
    }

    /// Records an error, and gives the `None` that stands for a part which has been reported.
    pub fn fail<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        let is_first_error = !diagnostic.is_warning && !self.has_errors();
        if (self.diagnostics.len() < MOST_DIAGNOSTICS || is_first_error) && !self.diagnostics.contains(&diagnostic) {
            self.diagnostics.push(diagnostic);
        }
        None
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.fail::<()>(diagnostic);
    }

    pub fn error<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.fail(Diagnostic::at(span, message))
    }

    pub fn undeclared<T>(&mut self, name: &Name, what: &str, mut candidates: Vec<String>) -> Option<T> {
        if self.doubtful.contains(&name.text) {
            return None;
        }
        candidates.arrange_by(Ord::cmp);
        let error = Diagnostic::at(name.span, format!("there is no {what} called `{}`", name.text));
        self.fail(error.suggest(nearest(&name.text, candidates.iter().map(String::as_str))))
    }

    pub fn declared_twice(&mut self, name: &Name, first: Span) {
        self.report(
            Diagnostic::at(name.span, format!("`{}` is declared twice", name.text))
                .related(first, "first declared here"),
        );
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|known| !known.is_warning)
    }

    /// Whether a name that means nothing may be an element of a type whose declaration or data is in error.
    pub fn has_broken_type(&self) -> bool {
        self.doubtful.iter().any(|name| name.starts_with(char::is_uppercase) || name.starts_with('{'))
    }

    /// Whether data that is still to come may add elements to it.
    pub fn may_grow(&self, domain: &Domain) -> bool {
        let mut growing = self.open_types.iter().chain(&self.occurring_types);
        self.is_draft && (domain.is_empty() || growing.any(|own| std::ptr::eq(&**own, domain)))
    }

    /// Whether such data may make an element of any name.
    pub fn awaits_elements(&self) -> bool {
        self.is_draft && !self.open_types.is_empty()
    }

    pub fn is_in_library(&self, span: Span) -> bool {
        self.libraries.contains(&span.file)
    }

    pub fn span_of(&self, global: Global) -> Span {
        match global {
            Global::Symbol(number) => self.theory.symbols[number].span,
            Global::Definition(number) => self.theory.definitions[number].span,
        }
    }

    /// A library sees only what libraries declare.
    pub fn global(&self, name: &Name) -> Option<Global> {
        let is_visible = |global: &Global| !self.is_in_library(name.span) || self.is_in_library(self.span_of(*global));
        self.globals.get(&name.text).copied().filter(is_visible)
    }

    /// Whether it is a `const` or an element where it stands.
    pub fn is_value(&self, name: &Name) -> bool {
        !self.is_in_library(name.span) && (self.consts.contains_key(&name.text) || self.element(&name.text).is_some())
    }

    /// The first type that has all of `values`.
    pub fn type_with(&self, values: &[Value]) -> Option<Arc<Domain>> {
        self.types.iter().find(|domain| values.iter().all(|&value| domain.contains(value, self.universe))).cloned()
    }

    pub fn element(&self, name: &str) -> Option<Value> {
        Some(self.universe.name(name)).filter(|&value| self.type_with(&[value]).is_some())
    }

    /// The names of elements, as suggestions.
    pub fn element_names(&self, domains: &[Arc<Domain>]) -> Vec<String> {
        const MOST: usize = 5000;
        let named = domains.iter().filter(|domain| domain.integers().is_none());
        named
            .flat_map(|domain| domain.values(self.universe).take(MOST))
            .map(|value| self.universe.text(value))
            .collect()
    }

    pub fn not_in_type(&self, value: Value, domain: &Arc<Domain>, span: Span) -> Diagnostic {
        let message = format!("`{}` is not an element of `{}`", domain.spell(value, self.universe), domain.name);
        match self.type_with(&[value]) {
            Some(other) if self.universe.as_integer(value).is_none() => {
                Diagnostic::at(span, message).help(format!("it is an element of `{}`", other.name))
            }
            _ => {
                let names = self.element_names(std::slice::from_ref(domain));
                Diagnostic::at(span, message)
                    .suggest(nearest(&self.universe.text(value), names.iter().map(String::as_str)))
            }
        }
    }
}

/// "1 argument", "2 arguments".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
