//! The declared names while a specification is being checked, and the errors found so far.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::{Signature, Theory};
use crate::budget::Limits;
use crate::data::{Domain, Universe, Value};
use crate::source::{Diagnostic, Sources, Span, nearest};
use crate::syntax::ast::{Name, TypedNames};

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
    pub consts: HashMap<String, Value>,
    pub globals: HashMap<String, Global>,
    /// Names whose declaration failed. Their uses draw no further errors.
    pub doubtful: HashSet<String>,
    /// The type of `Int` parameters.
    pub integers: Arc<Domain>,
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
            consts: HashMap::new(),
            globals: HashMap::new(),
            doubtful: HashSet::new(),
            integers: Arc::new(Domain::range("Int", i64::MIN, i64::MAX)),
            diagnostics: Vec::new(),
        }
    }

    /// Records an error, and gives the `None` that stands for a part which has been reported.
    pub fn fail<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        let is_first_error = !diagnostic.is_warning && self.diagnostics.iter().all(|known| known.is_warning);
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
        candidates.sort();
        let error = Diagnostic::at(name.span, format!("there is no {what} called `{}`", name.text));
        self.fail(error.suggest(nearest(&name.text, candidates.iter().map(String::as_str))))
    }

    pub fn declared_twice(&mut self, name: &Name, first: Span) {
        self.report(
            Diagnostic::at(name.span, format!("`{}` is declared twice", name.text))
                .related(first, "first declared here"),
        );
    }

    pub fn type_number(&mut self, name: &Name) -> Option<usize> {
        match self.type_numbers.get(&name.text) {
            Some(&number) => Some(number),
            None if name.text == "Int" => self.fail(
                Diagnostic::at(name.span, "`Int` is only for parameters of definitions")
                    .help("declare a finite type, such as `type N = {0..9}`"),
            ),
            None => self.undeclared(name, "type", self.type_numbers.keys().cloned().collect()),
        }
    }

    pub fn domain(&mut self, name: &Name) -> Option<Arc<Domain>> {
        let number = self.type_number(name)?;
        (!self.doubtful.contains(&name.text)).then(|| self.types[number].clone())
    }

    pub fn signature(&mut self, typed: &TypedNames) -> Option<Signature> {
        let sort: Vec<Option<Arc<Domain>>> = typed.columns.iter().flatten().map(|name| self.domain(name)).collect();
        let result = match &typed.result {
            Some(name) => Some(self.domain(name)?),
            None => None,
        };
        Some(Signature { sort: sort.into_iter().collect::<Option<_>>()?, result })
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
        let message = format!("`{}` is not an element of `{}`", self.universe.literal(value), domain.name);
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
