//! Declares predicates and functions, and completes each once its types have their elements.

use std::sync::Arc;

use super::known::{Column, Declared, Placed};
use super::statements::SymbolsText;
use super::types::DeclaredType;
use super::vocabulary::{Global, Vocabulary};
use super::{Signature, Symbol};
use crate::data::Domain;
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::Name;

impl Vocabulary<'_> {
    pub fn claim_name(&mut self, name: &Name, global: Global) -> bool {
        let Some(&first) = self.globals.get(&name.text) else {
            return self.globals.insert(name.text.clone(), global).is_none();
        };
        self.declared_twice(name, self.span_of(first));
        false
    }

    pub fn declare_symbols(&mut self, texts: &[SymbolsText], types: &mut Vec<DeclaredType>) -> Vec<Declared> {
        let mut declared = Vec::new();
        for SymbolsText { typed, is_given, headings, otherwise } in texts {
            let columns: Vec<Option<Column>> = typed.types().map(|ty| self.column(ty, types)).collect();
            let Some(columns) = columns.into_iter().collect::<Option<Vec<Column>>>() else {
                self.doubtful.extend(typed.names.iter().map(|name| name.text.clone()));
                // Its data would have been their elements.
                let open = typed.types().filter_map(|ty| {
                    types.iter().find(|own| own.is_open() && own.name.text == self.sources.snippet(ty.span()))
                });
                self.doubtful.extend(open.map(|own| own.name.text.clone()).collect::<Vec<String>>());
                continue;
            };
            if let Some(otherwise) = otherwise.as_ref().filter(|_| typed.result.is_none() || typed.is_partial) {
                self.report(Diagnostic::at(otherwise.span, "only a function that is not partial has `else`"));
            }
            for name in &typed.names {
                if self.claim_name(name, Global::Symbol(declared.len())) {
                    declared.push(Declared {
                        columns: columns.clone(),
                        headings: headings.iter().map(|heading| heading.text.clone()).collect(),
                        is_function: typed.result.is_some(),
                        is_partial: typed.is_partial,
                        is_given: *is_given,
                        default: otherwise.clone().filter(|_| typed.result.is_some()),
                        ..Declared::default()
                    });
                    let signature = Signature::default();
                    self.theory.symbols.push(Symbol {
                        name: name.text.clone(),
                        span: name.span,
                        signature,
                        value: None,
                    });
                }
            }
        }
        declared
    }

    /// The `else` of a value statement comes before that of a declaration.
    pub fn take_defaults(&mut self, symbols: &mut [Declared]) {
        for symbol in symbols {
            if let Some(default) = symbol.default.take_if(|default| !self.mentions_awaited(default)) {
                let value = self.literal(&default).map(|value| Placed { value, span: default.span });
                symbol.otherwise = symbol.otherwise.or(value);
            }
        }
    }

    pub fn complete_symbol(&mut self, number: usize, symbol: &mut Declared) {
        let Symbol { name, span, .. } = self.theory.symbols[number].clone();
        // Open types that are still to be closed read the rows as well.
        let mut own = if self.awaited_consts.is_empty() { symbol.take_rows() } else { symbol.clone() };
        let Some(signature) = self.declared_signature(&mut own, span).filter(|_| !own.is_spoilt) else {
            self.globals.remove(&name);
            self.doubtful.insert(name);
            return;
        };
        if signature.is_constant() && (self.element(&name).is_some() || self.is_const(&name)) {
            let other = if self.is_const(&name) { "a `const`" } else { "an element" };
            self.report(Diagnostic::at(span, format!("`{name}` is both a constant and {other}")));
        }
        self.check_source(&name, span, &own);
        if own.is_known() && !self.doubtful.contains(&name) {
            self.theory.symbols[number].value = self.known_value(&name, &signature, own, span);
        }
        self.theory.symbols[number].signature = signature;
    }

    fn check_source(&mut self, name: &str, span: Span, symbol: &Declared) {
        let is_empty = !self.is_draft && symbol.is_given && !symbol.has_data && symbol.statement.is_none();
        if is_empty && (!symbol.is_function || symbol.is_partial || symbol.otherwise.is_some()) {
            let outcome = if symbol.otherwise.is_some() { "only its `else`" } else { "empty" };
            let warning = Diagnostic::at(span, format!("no data has tuples for `{name}`, so it is {outcome}"));
            self.report(warning.help(format!("pass a file of facts, or a table as `--data {name}=FILE`")).warning());
        }
        if let Some(otherwise) = symbol.otherwise.filter(|_| !symbol.is_known()) {
            let error = Diagnostic::at(otherwise.span, format!("`{name}` is unknown, so it has no `else`"));
            self.report(error.help("write `given` before a symbol that takes its value from the data"));
        }
    }

    /// Puts its numbers in the form in which they are held.
    fn declared_signature(&mut self, symbol: &mut Declared, span: Span) -> Option<Signature> {
        let mut sort: Vec<Arc<Domain>> = Vec::new();
        for (at, column) in symbol.columns.clone().into_iter().enumerate() {
            sort.push(match column {
                Column::Occurring(numbers, place) => self.occurring(symbol, at, numbers, place)?,
                Column::Type(number) if self.doubtful.contains(&self.types[number].name) => return None,
                Column::Type(number) => {
                    if let Some(places) = self.types[number].places {
                        self.read_column(symbol, at, Some(places))?;
                    }
                    self.types[number].clone()
                }
            });
        }
        let result = match sort.pop_if(|_| symbol.is_function) {
            Some(proper) if symbol.is_partial => Some(self.or_absent(&proper, span)?),
            result => result,
        };
        Some(Signature { sort, result })
    }
}
