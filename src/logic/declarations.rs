//! Checks the statements of a specification in the order of their dependencies, whatever their order in the text.

use std::sync::Arc;

use super::constants::ConstText;
use super::known::{Declared, Scanned, TableFile};
use super::rows::Shape;
use super::scope::{Checker, Local};
use super::vocabulary::{Global, Vocabulary};
use super::{
    Argument, Definition, Direction, Formula, Objective, Parameter, Sentence, Signature, Symbol, SymbolRef, Theory,
    prepare, recursion,
};
use crate::budget::Limits;
use crate::connectives::Quantifier;
use crate::data::readers::Facts;
use crate::data::{Domain, Universe};
use crate::source::{Diagnostic, Sources, Span};
use crate::syntax::ast::{Expr, Item, Kind, Literal, Name, Statement, TypedNames};
use crate::tuning::Tuning;

/// Everything that was read for one specification.
#[derive(Debug, Default)]
pub struct Inputs {
    pub statements: Vec<Statement>,
    /// Names from statements with syntax errors.
    pub doubtful: Vec<String>,
    pub facts: Vec<Facts>,
    pub tables: Vec<TableFile>,
    /// Names and values that override `const` declarations.
    pub overrides: Vec<(String, String)>,
}

/// The theory is only fit for grounding if none of the diagnostics is an error.
pub fn analyse(
    inputs: Inputs,
    sources: &Sources,
    universe: &Universe,
    limits: &Limits,
    tuning: &Tuning,
) -> (Theory, Vec<Diagnostic>) {
    let mut vocabulary = Vocabulary::new(sources, universe, limits);
    vocabulary.doubtful.extend(inputs.doubtful);
    let mut parts = Parts::default();
    for statement in inputs.statements {
        parts.sort_in(statement);
    }
    vocabulary.define_consts(&parts.consts, &inputs.overrides);
    let is_open = vocabulary.declare_types(parts.types);
    let mut declared = vocabulary.declare_symbols(&parts.symbols);
    vocabulary.declare_definitions(&parts.definitions);
    for ValueText { name, value, otherwise, span } in parts.values {
        parts.sentences.extend(vocabulary.take_value(&mut declared, name, value, otherwise, span));
    }
    let listed = vocabulary.take_data(&mut declared, &is_open, inputs.facts, &inputs.tables);
    for number in (0..is_open.len()).filter(|&number| is_open[number]) {
        vocabulary.close_type(number, &listed[number], &declared);
    }
    vocabulary.complete_symbols(declared);
    vocabulary.check_consts(&parts.consts);
    vocabulary.check_definitions(&parts.definitions);
    parts.sentences.sort_by_key(|sentence| sentence.span);
    for sentence in &parts.sentences {
        vocabulary.add_sentence(sentence.span, |checker| checker.formula(sentence));
    }
    for ObjectiveText { direction, term } in &parts.objectives {
        let mut checker = Checker::new(&mut vocabulary);
        let objective = checker.integer_term(term).map(|typed| Objective {
            term: typed,
            direction: *direction,
            frame_size: checker.slots,
            span: term.span,
        });
        vocabulary.theory.objectives.extend(objective);
    }
    vocabulary.choose_shown(&parts.shown);
    let Vocabulary { mut theory, mut diagnostics, .. } = vocabulary;
    diagnostics.extend(recursion::analyse(&mut theory.definitions));
    theory.checked = theory.has_second_order().then(|| Arc::new(theory.clone()));
    prepare::prepare(&mut theory, tuning);
    (theory, diagnostics)
}

struct DefinitionText {
    name: Name,
    parameters: Vec<TypedNames>,
    body: Expr,
    is_inductive: bool,
}

struct TypeText {
    name: Name,
    /// Absent if the type is open.
    elements: Option<Literal>,
    as_int: bool,
}

struct ObjectiveText {
    direction: Direction,
    term: Expr,
}

struct SymbolsText {
    typed: TypedNames,
    is_given: bool,
}

struct ValueText {
    name: Name,
    value: Literal,
    otherwise: Option<Expr>,
    span: Span,
}

#[derive(Default)]
struct Parts {
    consts: Vec<ConstText>,
    types: Vec<TypeText>,
    symbols: Vec<SymbolsText>,
    values: Vec<ValueText>,
    definitions: Vec<DefinitionText>,
    sentences: Vec<Expr>,
    objectives: Vec<ObjectiveText>,
    shown: Vec<Name>,
}

impl Parts {
    fn sort_in(&mut self, statement: Statement) {
        match statement {
            Statement::Const { name, value } => self.consts.push(ConstText { name, value }),
            Statement::Type { name, elements, as_int } => self.types.push(TypeText { name, elements, as_int }),
            Statement::Symbols { declared, is_given } => self.symbols.push(SymbolsText { typed: declared, is_given }),
            Statement::Value { name, value, otherwise, span } => {
                self.values.push(ValueText { name, value, otherwise, span })
            }
            Statement::Definition { name, parameters, body, is_inductive } => {
                self.definitions.push(DefinitionText { name, parameters, body, is_inductive })
            }
            Statement::Sentence(sentence) => self.sentences.push(sentence),
            Statement::Objective { term, is_maximum } => {
                let direction = if is_maximum { Direction::Maximize } else { Direction::Minimize };
                self.objectives.push(ObjectiveText { direction, term })
            }
            Statement::Show(names) => self.shown.extend(names),
            Statement::Include(_) => {}
        }
    }
}

impl Vocabulary<'_> {
    /// Says of each type whether it is open. An open declaration gives way to one with elements, so that a
    /// specification can fill in a library's types.
    fn declare_types(&mut self, mut declared: Vec<TypeText>) -> Vec<bool> {
        declared.sort_by_key(|text| text.elements.is_none());
        let (mut is_open, mut spans) = (Vec::new(), Vec::new());
        for TypeText { name, elements, as_int } in declared {
            if let Some(&first) = self.type_numbers.get(&name.text) {
                if elements.is_some() {
                    self.declared_twice(&name, spans[first]);
                }
                continue;
            }
            is_open.push(elements.is_none());
            spans.push(name.span);
            let empty = || Domain::range(&name.text, 1, 0);
            let domain = elements.map_or_else(|| Some(empty()), |elements| self.closed_type(&name, elements));
            if domain.as_ref().is_some_and(|domain| as_int && domain.integers().is_none()) {
                self.report(Diagnostic::at(
                    name.span,
                    format!("`{}` is declared `as int`, but not all its elements are integers", name.text),
                ));
            }
            if domain.is_none() {
                self.doubtful.insert(name.text.clone());
            }
            self.type_numbers.insert(name.text.clone(), self.types.len());
            self.types.push(Arc::new(domain.unwrap_or_else(empty)));
        }
        is_open
    }

    fn closed_type(&mut self, name: &Name, elements: Literal) -> Option<Domain> {
        let facts = match self.scanned_rows(elements, Shape::Elements)? {
            Scanned::Rows(facts) => facts,
            Scanned::Expr(Expr { kind: Kind::Set(groups), .. }) => {
                let items: Vec<&Item> = groups.iter().flatten().collect();
                if let [Item { value, high: Some(high), result: None }] = items.as_slice() {
                    return Some(Domain::range(&name.text, self.integer(value)?, self.integer(high)?));
                }
                // Among integers a `const` stands for its value. Among names it is a clash.
                let is_named =
                    |item: &&Item| item.high.is_none() && matches!(item.value.kind, Kind::Name(_) | Kind::Text(_));
                let are_all_named = items.iter().all(is_named);
                for item in &items {
                    if are_all_named
                        && let Kind::Name(element) = &item.value.kind
                        && self.consts.contains_key(&element.text)
                    {
                        return self
                            .error(element.span, format!("`{}` is both a `const` and an element", element.text));
                    }
                }
                let rows = self.rows(&groups, Shape::Elements)?;
                self.expand(&name.text, &rows, 1)?
            }
            Scanned::Expr(other) => return self.error(other.span, "expected the elements in braces"),
        };
        Some(Domain::list(&name.text, facts.cells, self.universe))
    }

    fn claim_name(&mut self, name: &Name, global: Global) -> bool {
        let first = match self.globals.get(&name.text) {
            Some(&Global::Symbol(number)) => self.theory.symbols[number].span,
            Some(&Global::Definition(number)) => self.theory.definitions[number].span,
            None => return self.globals.insert(name.text.clone(), global).is_none(),
        };
        self.declared_twice(name, first);
        false
    }

    fn declare_symbols(&mut self, texts: &[SymbolsText]) -> Vec<Declared> {
        let mut declared = Vec::new();
        for SymbolsText { typed, is_given } in texts {
            let types: Vec<&Name> = typed.columns.iter().flatten().chain(&typed.result).collect();
            let numbers: Vec<Option<usize>> =
                types.iter().map(|name| self.domain(name).and(self.type_number(name))).collect();
            let Some(columns) = numbers.into_iter().collect::<Option<Vec<usize>>>() else {
                self.doubtful.extend(typed.names.iter().map(|name| name.text.clone()));
                continue;
            };
            for name in &typed.names {
                if self.claim_name(name, Global::Symbol(declared.len())) {
                    declared.push(Declared {
                        columns: columns.clone(),
                        is_function: typed.result.is_some(),
                        is_given: *is_given,
                        ..Declared::default()
                    });
                    self.theory.symbols.push(Symbol {
                        name: name.text.clone(),
                        span: name.span,
                        signature: Signature::default(),
                        value: None,
                    });
                }
            }
        }
        declared
    }

    fn declare_definitions(&mut self, texts: &[DefinitionText]) {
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
                is_term: false,
                component: 0,
                is_recursive: false,
                may_be_endless: false,
                usages: Vec::new(),
            });
        }
    }

    fn complete_symbols(&mut self, declared: Vec<Declared>) {
        for (number, symbol) in declared.into_iter().enumerate() {
            let Symbol { name, span, .. } = self.theory.symbols[number].clone();
            let mut sort: Vec<Arc<Domain>> = symbol.columns.iter().map(|&column| self.types[column].clone()).collect();
            let signature = Signature { result: sort.pop_if(|_| symbol.is_function), sort };
            if symbol.is_function
                && signature.sort.is_empty()
                && (self.element(&name).is_some() || self.consts.contains_key(&name))
            {
                let other = if self.consts.contains_key(&name) { "a `const`" } else { "an element" };
                self.report(Diagnostic::at(span, format!("`{name}` is both a constant and {other}")));
            }
            if symbol.is_given && !symbol.is_function && symbol.rows.is_empty() && symbol.statement.is_none() {
                let warning = Diagnostic::at(span, format!("no data has tuples for `{name}`, so it is empty"));
                self.report(
                    warning.help(format!("pass a file of facts, or a table as `--data {name}=FILE`")).warning(),
                );
            }
            if (symbol.is_given || symbol.statement.is_some()) && !self.doubtful.contains(&name) {
                self.theory.symbols[number].value = self.known_value(&name, &signature, symbol, span);
            }
            self.theory.symbols[number].signature = signature;
        }
    }

    fn check_consts(&mut self, consts: &[ConstText]) {
        for ConstText { name, value: text } in consts {
            let Some(&value) = self.consts.get(&name.text) else { continue };
            if self.element(&name.text).is_some() {
                self.report(Diagnostic::at(name.span, format!("`{}` is both a `const` and an element", name.text)));
            } else if self.universe.as_integer(value).is_none() && self.type_with(&[value]).is_none() {
                let element = Name { text: self.universe.text(value), span: text.span };
                self.undeclared::<()>(&element, "element", self.element_names(&self.types));
            }
        }
    }

    fn check_definitions(&mut self, texts: &[DefinitionText]) {
        let mut locals: Vec<Vec<Option<Parameter>>> = Vec::new();
        for (number, text) in texts.iter().enumerate() {
            let mut parameters = Vec::new();
            for typed in &text.parameters {
                let parameter = match (&typed.columns, &typed.result) {
                    (None, Some(ty)) if ty.text == "Int" && !self.type_numbers.contains_key("Int") => {
                        Some(Parameter::Element(self.integers.clone()))
                    }
                    (None, Some(ty)) => self.domain(ty).map(Parameter::Element),
                    _ => self.signature(typed).map(Parameter::Symbol),
                };
                parameters.extend(typed.names.iter().map(|_| parameter.clone()));
            }
            match parameters.iter().cloned().collect::<Option<Vec<Parameter>>>() {
                Some(all) if all.len() <= crate::data::LARGEST_ARITY => {
                    self.theory.definitions[number].parameters = all
                }
                known => {
                    if known.is_some() {
                        self.report(Diagnostic::at(text.name.span, "this definition has too many parameters"));
                    }
                    self.globals.remove(&text.name.text);
                    self.doubtful.insert(text.name.text.clone());
                }
            }
            locals.push(parameters);
        }
        for (number, (text, parameters)) in texts.iter().zip(locals).enumerate() {
            let mut checker = Checker::new(self);
            for (name, parameter) in text.parameters.iter().flat_map(|typed| &typed.names).zip(parameters) {
                checker.bind(name, parameter.map_or(Local::Broken, Local::Typed), 0);
            }
            let body = checker.formula(&text.body);
            self.theory.definitions[number].frame_size = checker.slots;
            // A body that is in error has been reported, and is never ground.
            self.theory.definitions[number].body = match body {
                Some(body) if self.globals.contains_key(&text.name.text) => body,
                _ => Formula::TRUE,
            };
        }
    }

    fn add_sentence(&mut self, span: Span, check: impl FnOnce(&mut Checker<'_, '_>) -> Option<Formula>) {
        let mut checker = Checker::new(self);
        if let Some(formula) = check(&mut checker) {
            let frame_size = checker.slots;
            self.theory.sentences.push(Sentence { as_written: formula.clone(), formula, frame_size, span });
        }
    }

    fn choose_shown(&mut self, names: &[Name]) {
        if names.is_empty() {
            self.theory.shown =
                (0..self.theory.symbols.len()).filter(|&number| self.theory.symbols[number].value.is_none()).collect();
        }
        for name in names {
            if self.theory.shown.iter().any(|&number| self.theory.symbols[number].name == name.text) {
                continue;
            }
            let shown = match self.globals.get(&name.text) {
                Some(&Global::Symbol(number)) => Some(number),
                Some(&Global::Definition(number)) => self.show_definition(name, number),
                None => self.undeclared(name, "symbol or definition", self.globals.keys().cloned().collect()),
            };
            self.theory.shown.extend(shown);
        }
    }

    /// A shown definition becomes an unknown predicate, with a sentence that makes the two agree.
    fn show_definition(&mut self, name: &Name, definition: usize) -> Option<usize> {
        let sort = self.finite_sort(name, definition)?;
        let number = self.theory.symbols.len();
        let signature = Signature { sort: sort.clone(), result: None };
        self.theory.symbols.push(Symbol { name: name.text.clone(), span: name.span, signature, value: None });
        self.add_sentence(name.span, |checker| {
            let vars = checker.fresh_variables(&sort);
            let terms = || vars.iter().map(|var| var.term());
            let atom = Formula::atom(SymbolRef::Global(number), terms().collect(), name.span);
            let call = Formula::call(definition, terms().map(Argument::Element).collect(), name.span);
            let both = [Formula::any([!atom.clone(), call.clone()]), Formula::any([atom, !call])];
            Some(Formula::quantified(Quantifier::Forall, vars, Formula::all(both), name.span))
        });
        Some(number)
    }

    /// The sort of a definition that is used as a relation.
    pub fn finite_sort(&mut self, name: &Name, definition: usize) -> Option<Vec<Arc<Domain>>> {
        let definition = &self.theory.definitions[definition];
        let sort = definition.sort();
        if sort.len() < definition.parameters.len() || sort.iter().any(|domain| Arc::ptr_eq(domain, &self.integers)) {
            return self.error(
                name.span,
                format!("`{}` is no relation, because not all its parameters are elements of a type", name.text),
            );
        }
        Some(sort)
    }
}
