//! Gives their values to the `const`s that read known symbols. Each is the objective of a theory with no sentences.

use super::constants::Evaluate;
use super::declarations::Agenda;
use super::scope::Checker;
use super::statements::ConstText;
use super::types::Elements;
use super::vocabulary::Vocabulary;
use super::{Direction, Formula, Objective, SymbolRef, Term, Theory, recursion};
use crate::data::{Decimal, Value};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Expr, Item, Kind, Literal, Name};

impl Vocabulary<'_> {
    /// Makes a `const` of each end of a range in a declared type that reads known symbols, as in `{1..|Node|}`. Its name
    /// is its text, in brackets if that is a name, so that no other has it.
    pub fn name_computed_bounds(&self, Agenda { parts, types, symbols }: &mut Agenda) {
        let groups = types.iter_mut().filter_map(|own| match &mut own.elements {
            Elements::Unlisted(Literal::Parsed(Expr { kind: Kind::Set(groups), .. })) => Some(groups),
            _ => None,
        });
        for Item { value, high, .. } in groups.flatten().flatten() {
            let Some(high) = high else { continue };
            for bound in [value, high].into_iter().filter(|bound| !self.is_plain(bound, symbols)) {
                // In a type, the name of a `const` stands for that, even if a symbol has it too.
                let is_both = |name: &str| {
                    self.is_constant(name, symbols) && parts.consts.iter().any(|own| own.name.text == name)
                };
                if bound.mentions(&is_both) {
                    continue;
                }
                let text = &self.sources.text(bound.span.file).text[bound.span.start as usize..bound.span.end as usize];
                let text = if bound.as_name().is_some() { format!("({text})") } else { text.to_owned() };
                let name = Name { text, span: bound.span };
                let value = std::mem::replace(bound, Expr::new(Kind::Name(name.clone()), name.span));
                if parts.consts.iter().all(|own| own.name.text != name.text) {
                    parts.consts.push(ConstText { name, value });
                }
            }
        }
    }

    /// All that it reads must be complete.
    pub fn compute_const<E>(&mut self, text: &ConstText, evaluate: Evaluate<'_, E>) -> Result<(), E> {
        let ConstText { name, value } = text;
        match self.computed(&name.text, value, evaluate)? {
            Some(value) => _ = self.consts.insert(name.text.clone(), value),
            None => _ = self.doubtful.insert(name.text.clone()),
        }
        self.awaited_consts.remove(&name.text);
        Ok(())
    }

    fn computed<E>(&mut self, name: &str, text: &Expr, evaluate: Evaluate<'_, E>) -> Result<Option<Value>, E> {
        let mut checker = Checker::new(self);
        let Some((term, ty)) = checker.term(text) else { return Ok(None) };
        // An objective is a number, so any other element is asked for by its position.
        let elements = (!checker.is_number(&ty)).then(|| checker.domain_of(&ty));
        let term = elements.iter().fold(term, |term, domain| Term::Rank(domain.clone(), Box::new(term)));
        let (frame_size, span) = (checker.slots, text.span);
        let help = "a `const` or a type is computed from the data; `define` names a term that may have unknown parts";
        if self.expect_known(&Formula::defined(term.clone()), span, help).is_none() {
            return Ok(None);
        }
        let objective = Objective { term, direction: Direction::Minimize, places: None, frame_size, span };
        let mut question = Theory { objectives: vec![objective], ..self.theory.known_part() };
        // An error in what it reads is reported there, or by the check of all definitions.
        let is_sound = recursion::analyse(&mut question.definitions).is_empty() && !self.has_errors();
        let Some(answer) = is_sound.then(|| evaluate(question)).transpose()?.flatten() else { return Ok(None) };
        let Some(integer) = answer else {
            let error = Diagnostic::at(span, format!("`{name}` has no value, since this term is undefined"));
            return Ok(self.fail(error.help("write `if defined(t) then t else 0` for a term t that may have none")));
        };
        Ok(Some(match (elements, ty.places()) {
            (Some(domain), _) => domain.value(integer as u64, self.universe),
            (None, None) => self.universe.integer(integer),
            (None, Some(places)) => {
                self.decimal_consts.insert(name.to_owned());
                self.universe.element(&Decimal::new(integer, places).to_string())
            }
        }))
    }

    /// Reports an unknown symbol that the formula reads, also through its calls.
    pub fn expect_known(&mut self, formula: &Formula, span: Span, help: &str) -> Option<()> {
        let unknown = std::cell::Cell::new(None);
        let reads_only_data = |formula: &Formula| {
            formula.each_symbol(|symbol| match symbol {
                SymbolRef::Global(number) if self.theory.symbols[number].value.is_none() => unknown.set(Some(number)),
                _ => {}
            });
            unknown.get().is_none()
        };
        if reads_only_data(formula) && self.theory.calls_only(formula, |definition| reads_only_data(&definition.body)) {
            return Some(());
        }
        let symbol = &self.theory.symbols[unknown.get().expect("one has been found")];
        let error = Diagnostic::at(span, format!("this reads `{}`, which is unknown", symbol.name));
        if self.doubtful.contains(&symbol.name) { None } else { self.fail(error.help(help)) }
    }
}
