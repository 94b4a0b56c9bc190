//! The bound variables of one statement while it is being checked, and the lookup of names.

use hashbrown::HashMap;

use super::named::Named;
use super::vocabulary::{Global, Vocabulary};
use super::{Parameter, Signature, SymbolRef, TypedVariable};
use crate::data::{Slot, Sort};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::Name;
use crate::syntax::help_for_name;

#[derive(Clone)]
pub enum Local {
    Typed(Parameter),
    /// Its type was in error.
    Broken,
}

/// What a name stands for, leaving aside `const`s and elements.
pub enum Meaning {
    Variable(TypedVariable),
    Symbol(SymbolRef, Signature),
    Definition(usize),
    Broken,
    Nothing,
}

/// What a name would have to be where it stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Term,
    Predicate,
}

/// A name that a binder has given a meaning.
pub struct BoundName {
    name: Name,
    slot: Slot,
    local: Local,
}

pub struct Checker<'a, 'v> {
    pub vocabulary: &'a mut Vocabulary<'v>,
    pub locals: Vec<BoundName>,
    /// Every binder gets a slot of its own.
    pub slots: usize,
    /// Of the relations and functions in those.
    pub signatures: HashMap<Slot, Signature>,
}

impl<'a, 'v> Checker<'a, 'v> {
    pub fn new(vocabulary: &'a mut Vocabulary<'v>) -> Self {
        Checker { vocabulary, locals: Vec::new(), slots: 0, signatures: HashMap::new() }
    }

    pub fn error<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.vocabulary.error(span, message)
    }

    pub fn error_with_help<T>(&mut self, span: Span, message: impl Into<String>, help: &str) -> Option<T> {
        self.vocabulary.fail(Diagnostic::at(span, message).help(help))
    }

    /// The locals from `siblings` on belong to the same binder, and must differ in name.
    pub fn bind(&mut self, name: &Name, local: Local, siblings: usize) -> Slot {
        if let Some(first) =
            self.locals[siblings..].iter().find(|other| other.name.text == name.text && name.text != "_")
        {
            self.vocabulary.declared_twice(name, first.name.span);
        }
        let slot = self.new_slot();
        if let Local::Typed(Parameter::Symbol(signature)) = &local {
            self.signatures.insert(slot, signature.clone());
        }
        self.locals.push(BoundName { name: name.clone(), slot, local });
        slot
    }

    pub fn new_slot(&mut self) -> Slot {
        self.slots += 1;
        self.slots - 1
    }

    /// Variables that no name in the text refers to.
    pub fn fresh_variables(&mut self, sort: &Sort) -> Vec<TypedVariable> {
        sort.iter().enumerate().map(|(at, domain)| TypedVariable::column(at, self.new_slot(), sort, domain)).collect()
    }

    pub fn place_of_local(&self, name: &str) -> Option<Span> {
        self.locals.iter().rfind(|bound| bound.name.text == name).map(|bound| bound.name.span)
    }

    pub fn is_local(&self, name: &str) -> bool {
        self.locals.iter().rev().any(|bound| bound.name.text == name)
    }

    pub fn meaning(&self, name: &Name) -> Meaning {
        match self.locals.iter().rfind(|bound| bound.name.text == name.text) {
            Some(BoundName { slot, local: Local::Typed(Parameter::Element(domain)), .. }) => {
                Meaning::Variable(TypedVariable { name: name.text.clone(), slot: *slot, domain: domain.clone() })
            }
            Some(BoundName { slot, local: Local::Typed(Parameter::Symbol(signature)), .. }) => {
                Meaning::Symbol(SymbolRef::Local(*slot), signature.clone())
            }
            Some(BoundName { local: Local::Broken, .. }) => Meaning::Broken,
            None => match self.vocabulary.global(name) {
                Some(Global::Symbol(number)) => {
                    Meaning::Symbol(SymbolRef::Global(number), self.vocabulary.theory.symbols[number].signature.clone())
                }
                Some(Global::Definition(number)) => Meaning::Definition(number),
                None if self.vocabulary.doubtful.contains(&name.text) => Meaning::Broken,
                None => Meaning::Nothing,
            },
        }
    }

    /// Reports a name that means nothing here, with the nearest that could.
    pub fn undeclared<T>(&mut self, name: &Name, wanted: Wanted) -> Option<T> {
        if let Some(help) = help_for_name(&name.text) {
            return self.error_with_help(name.span, format!("there is nothing called `{}`", name.text), help);
        }
        let wants_term = wanted == Wanted::Term;
        let locals = self.locals.iter().map(|bound| &bound.name.text);
        let fits = |text: &&String| match self.meaning(&Name { text: (*text).clone(), span: name.span }) {
            Meaning::Variable(_) => wants_term,
            Meaning::Symbol(_, signature) => signature.result.is_some() == wants_term,
            Meaning::Definition(number) => (self.vocabulary.headings[number].named == Named::Term) == wants_term,
            _ => !wants_term,
        };
        let mut candidates: Vec<String> = locals.chain(self.vocabulary.globals.keys()).filter(fits).cloned().collect();
        if wants_term {
            candidates.extend(self.vocabulary.consts.keys().cloned());
            candidates.extend(self.vocabulary.element_names(&self.vocabulary.types));
        }
        self.vocabulary.undeclared(
            name,
            if wants_term { "variable, element or function" } else { "predicate or definition" },
            candidates,
        )
    }
}
