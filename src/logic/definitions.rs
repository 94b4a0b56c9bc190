//! Checks definitions. One that names a relation becomes a formula with a further parameter for each column.

use std::sync::Arc;

use super::known::Declared;
use super::named::{Named, what_is_named};
use super::relations::Expected;
use super::scope::{Checker, Local};
use super::statements::DefinitionText;
use super::vocabulary::{Global, Vocabulary};
use super::{Definition, Formula, Parameter, TypedVariable};
use crate::data::{Domain, LARGEST_ARITY, Sort, graph_of_size};
use crate::source::Diagnostic;
use crate::syntax::FreeNames;
use crate::syntax::ast::Name;

/// What a call of a definition is checked against.
#[derive(Clone)]
pub struct Heading {
    pub named: Named,
    /// By parameter as written. Nothing where its type is in error.
    pub parameters: Vec<Option<Parameter>>,
    /// For a relation: whether its columns have been found, and are among the parameters of its definition.
    pub has_columns: bool,
}

impl Vocabulary<'_> {
    pub fn declare_definitions(&mut self, texts: &[DefinitionText], symbols: &[Declared]) {
        for DefinitionText { name, parameters, is_inductive, .. } in texts {
            self.claim_name(name, Global::Definition(self.theory.definitions.len()));
            self.theory.definitions.push(Definition {
                name: name.text.clone(),
                span: name.span,
                parameters: Vec::new(),
                parameter_names: parameters.iter().flat_map(|typed| &typed.names).map(|own| own.text.clone()).collect(),
                body: Formula::TRUE,
                frame_size: 0,
                is_inductive: *is_inductive,
                result: None,
                component: 0,
                is_recursive: false,
                may_be_endless: false,
                usages: Vec::new(),
            });
        }
        for (text, named) in texts.iter().zip(what_is_named(texts, symbols, self)) {
            if named.is_none() && text.body.mentions(&|name| self.doubtful.contains(name)) {
                self.withdraw(&text.name);
            }
            let parameters = text.parameters.iter().flat_map(|typed| &typed.names).map(|_| None).collect();
            self.headings.push(Heading { named: named.unwrap_or(Named::Formula), parameters, has_columns: false });
        }
    }

    /// Its calls then draw no further errors.
    fn withdraw(&mut self, name: &Name) {
        self.globals.remove(&name.text);
        self.doubtful.insert(name.text.clone());
    }

    /// A term or a relation comes before its callers, which need its type.
    pub fn check_definitions(&mut self, texts: &[DefinitionText], numbers: &[usize]) {
        for &number in numbers {
            self.check_parameters(number, &texts[number]);
        }
        let (formulas, others): (Vec<usize>, Vec<usize>) =
            numbers.iter().partition(|&&number| self.headings[number].named == Named::Formula);
        let mut graph = graph_of_size(others.len());
        for (caller, text) in others.iter().map(|&number| &texts[number]).enumerate() {
            for name in FreeNames::of_definition(&text.parameters, &text.body).others {
                if let Some(Global::Definition(number)) = self.global(name)
                    && let Ok(callee) = others.binary_search(&number)
                {
                    graph.extend_with_edges([(caller as u32, callee as u32)]);
                }
            }
        }
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let members: Vec<usize> = component.iter().map(|node| others[node.index()]).collect();
            let is_recursive = members.len() > 1 || graph.contains_edge(component[0], component[0]);
            // The number of columns must be known before the slots of a body are given out.
            if is_recursive || self.headings[members[0]].named == Named::Relation {
                self.infer_types(texts, &members);
            }
            for number in members {
                if self.check_body(number, &texts[number], is_recursive).is_none() {
                    self.withdraw(&texts[number].name);
                }
            }
        }
        for number in formulas {
            self.check_body(number, &texts[number], false);
        }
    }

    fn check_parameters(&mut self, number: usize, text: &DefinitionText) {
        let mut parameters = Vec::new();
        for typed in &text.parameters {
            let parameter = match (&typed.columns, &typed.result) {
                (None, Some(ty)) if !typed.is_partial => self.any_domain(ty).map(Parameter::Element),
                _ => self.signature(typed, Vocabulary::any_domain).map(Parameter::Symbol),
            };
            parameters.extend(typed.names.iter().map(|_| parameter.clone()));
        }
        match parameters.iter().cloned().collect::<Option<Vec<Parameter>>>() {
            Some(all) if all.len() <= LARGEST_ARITY => self.theory.definitions[number].parameters = all,
            known => {
                if known.is_some() {
                    self.report(Diagnostic::at(text.name.span, "this definition has too many parameters"));
                }
                self.withdraw(&text.name);
            }
        }
        if self.headings[number].named == Named::Term {
            // It has no values until its body gives it some.
            self.theory.definitions[number].result = Some(Arc::new(Domain::range("Int", 1, 0)));
            if text.is_inductive {
                let error = Diagnostic::at(text.name.span, "an inductive definition names a formula or a relation");
                self.report(error.help("a term is named by `define`, which may call itself as well"));
            }
        }
        self.headings[number].parameters = parameters;
    }

    /// Checks the bodies again and again, saying nothing, until their types no longer grow.
    fn infer_types(&mut self, texts: &[DefinitionText], members: &[usize]) {
        /// A type that grows for longer, as that of `{x + 1}` over itself does, has no end.
        const SPARE_ROUNDS: usize = 8;
        let types = |vocabulary: &Self, number: usize| {
            let definition = &vocabulary.theory.definitions[number];
            let domains = definition.sort().into_iter().chain(definition.result.clone());
            domains.map(|domain| (domain.len(), domain.places)).collect::<Vec<_>>()
        };
        let (symbols, diagnostics) = (self.theory.symbols.len(), self.diagnostics.len());
        let mut growing = None;
        for _ in 0..members.len() + SPARE_ROUNDS {
            growing = None;
            for &number in members {
                let before = types(self, number);
                self.check_body(number, &texts[number], true);
                growing = growing.or((types(self, number) != before).then_some(number));
            }
            self.theory.symbols.truncate(symbols);
            self.diagnostics.truncate(diagnostics);
            if growing.is_none() {
                break;
            }
        }
        if let Some(number) = growing {
            let error = Diagnostic::at(texts[number].body.span, "the type of this set grows with each call");
            self.report(error.help("intersect it with a type, as in `T * (…)`"));
        }
    }

    fn check_body(&mut self, number: usize, text: &DefinitionText, is_recursive: bool) -> Option<()> {
        // A body that is in error has been reported, and is never ground.
        self.theory.definitions[number].body = Formula::TRUE;
        let Heading { named, parameters, .. } = &self.headings[number];
        let (named, parameters) = (*named, parameters.clone());
        let mut checker = Checker::new(self);
        for (name, parameter) in text.parameters.iter().flat_map(|typed| &typed.names).zip(parameters) {
            checker.bind(name, parameter.map_or(Local::Broken, Local::Typed), 0);
        }
        let body = match named {
            Named::Formula => checker.formula(&text.body),
            Named::Term => checker.named_term(number, text, is_recursive),
            Named::Relation => checker.named_set(number, text),
        };
        self.theory.definitions[number].frame_size = checker.slots;
        self.theory.definitions[number].body = body.filter(|_| self.globals.contains_key(&text.name.text))?;
        Some(())
    }

    /// The sort of a definition that is used as a relation.
    pub fn finite_sort(&mut self, name: &Name, definition: usize) -> Option<Sort> {
        let definition = &self.theory.definitions[definition];
        let sort = definition.sort();
        let is_endless =
            |domain: &Arc<Domain>| self.decimals.iter().chain([&self.integers]).any(|all| Arc::ptr_eq(domain, all));
        if sort.len() < definition.parameters.len() || sort.iter().any(is_endless) {
            let what = if definition.result.is_some() { "function" } else { "relation" };
            let message =
                format!("`{}` is no {what}, because not all its parameters are elements of a type", name.text);
            return self.error(name.span, message);
        }
        Some(sort)
    }
}

impl Checker<'_, '_> {
    fn named_term(&mut self, number: usize, text: &DefinitionText, is_recursive: bool) -> Option<Formula> {
        let (term, ty) = self.term(&text.body)?;
        let earlier = self.vocabulary.theory.definitions[number].result.clone().expect("it names a term");
        let result = match self.values_of(&term, &ty) {
            own if !is_recursive => own,
            own if own.is_empty() => earlier,
            own if own.places.is_some() => self.vocabulary.decimals.clone()?,
            own if own.integers().is_some() => self.vocabulary.integers.clone(),
            own => self.union_of(&earlier, &own, text.body.span)?,
        };
        self.vocabulary.theory.definitions[number].result = Some(result);
        Some(Formula::defined(term))
    }

    fn named_set(&mut self, number: usize, text: &DefinitionText) -> Option<Formula> {
        // The columns are parameters, so they need the slots after those that are written.
        let own = self.slots;
        self.slots = self.vocabulary.theory.definitions[number].parameters.len().max(own);
        let relation = self.relation(&text.body, Expected::Any)?;
        if own + relation.sort.len() > LARGEST_ARITY {
            return self.error(text.name.span, "this definition has too many parameters");
        }
        self.expect_finite(&relation.sort, text.body.span)?;
        self.vocabulary.note_occurring(&relation.sort);
        let column = |(at, domain): (usize, &Arc<Domain>)| TypedVariable::column(at, own + at, &relation.sort, domain);
        let vars: Vec<TypedVariable> = relation.sort.iter().enumerate().map(column).collect();
        let definition = &mut self.vocabulary.theory.definitions[number];
        definition.parameters.truncate(own);
        definition.parameters.extend(relation.sort.iter().cloned().map(Parameter::Element));
        definition.parameter_names.truncate(own);
        definition.parameter_names.extend(vars.iter().map(|var| var.name.clone()));
        self.vocabulary.headings[number].has_columns = true;
        Some(relation.holds_of(&vars, self.vocabulary.universe))
    }
}
