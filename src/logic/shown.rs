//! Chooses the symbols that make up a model. A shown definition becomes one, with a sentence that makes the two agree.

use std::sync::Arc;

use super::vocabulary::{Global, Vocabulary};
use super::{Argument, Formula, Signature, Symbol, SymbolRef, Term};
use crate::connectives::Quantifier;
use crate::data::{Comparison, Domain};
use crate::syntax::ast::Name;

impl Vocabulary<'_> {
    pub fn choose_shown(&mut self, names: &[Name]) {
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

    fn show_definition(&mut self, name: &Name, definition: usize) -> Option<usize> {
        let (sort, span) = (self.finite_sort(name, definition)?, name.span);
        let result = match self.theory.definitions[definition].result.clone() {
            Some(values) => Some(self.or_absent(&with_room_below(values), span)?),
            None => None,
        };
        let absent = result.as_ref().and_then(|result| result.absent(self.universe));
        let (number, signature) = (self.theory.symbols.len(), Signature { sort: sort.clone(), result });
        self.theory.symbols.push(Symbol { name: name.text.clone(), span, signature, value: None });
        let sentence = self.sentence(span, |checker| {
            let vars = checker.fresh_variables(&sort);
            let (symbol, terms) = (SymbolRef::Global(number), || vars.iter().map(|var| var.term()));
            let call = Formula::call(definition, terms().map(Argument::Element).collect(), span);
            let agreement = if let Some(absent) = absent {
                let value = Term::Value(Box::new(call));
                let result = Term::conditional(Formula::defined(value.clone()), value, Term::Const(absent));
                Formula::compare(Comparison::Equal, Term::Apply(symbol, terms().collect()), result)
            } else {
                let atom = Formula::atom(symbol, terms().collect(), span);
                Formula::all([Formula::any([!atom.clone(), call.clone()]), Formula::any([atom, !call])])
            };
            Some(Formula::quantified(Quantifier::Forall, vars, agreement, span))
        });
        self.theory.sentences.extend(sentence);
        Some(number)
    }
}

/// The least integer is needed for "undefined".
fn with_room_below(values: Arc<Domain>) -> Arc<Domain> {
    match values.integers() {
        Some((i64::MIN, high)) => Arc::new(Domain::range(&values.name, i64::MIN + 1, high).with_places(values.places)),
        _ => values,
    }
}
