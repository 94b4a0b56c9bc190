//! Tells whether a definition names a formula, a term or a relation. That takes no types, so it can come before them.

use super::known::Declared;
use super::statements::DefinitionText;
use super::vocabulary::{Global, Vocabulary};
use crate::data::Operator;
use crate::source::deeper;
use crate::syntax::ast::{Expr, Kind, Name};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Named {
    Formula,
    Term,
    Relation,
}

#[derive(Clone, Copy)]
enum State {
    Unvisited,
    /// Nothing also while its own body is being read.
    Visited(Option<Named>),
}

struct Classifier<'c> {
    texts: &'c [DefinitionText],
    symbols: &'c [Declared],
    vocabulary: &'c Vocabulary<'c>,
    states: Vec<State>,
}

/// By definition. Nothing for one that only passes on its own value, or that of a name in error.
pub fn what_is_named(
    texts: &[DefinitionText],
    symbols: &[Declared],
    vocabulary: &Vocabulary<'_>,
) -> Vec<Option<Named>> {
    let mut classifier = Classifier { texts, symbols, vocabulary, states: vec![State::Unvisited; texts.len()] };
    let mut settled = 0;
    // One that was read in the middle of a recursion may be told by what has been found since.
    loop {
        let all: Vec<Option<Named>> = (0..texts.len()).map(|number| classifier.definition(number)).collect();
        if all.iter().flatten().count() == std::mem::replace(&mut settled, all.iter().flatten().count()) {
            return all;
        }
        for state in classifier.states.iter_mut().filter(|state| matches!(state, State::Visited(None))) {
            *state = State::Unvisited;
        }
    }
}

impl Classifier<'_> {
    fn definition(&mut self, number: usize) -> Option<Named> {
        if let State::Visited(named) = self.states[number] {
            return named;
        }
        self.states[number] = State::Visited(None);
        let text = &self.texts[number];
        let named = deeper(|| self.expr(&text.body, text));
        self.states[number] = State::Visited(named);
        named
    }

    fn expr(&mut self, expr: &Expr, text: &DefinitionText) -> Option<Named> {
        use Kind::*;
        match &expr.kind {
            Name(name) => self.name(name, None, text),
            Apply(name, args) => self.name(name, Some(args.len()), text),
            If(parts) => deeper(|| self.expr(&parts[1], text).or_else(|| self.expr(&parts[2], text))),
            Arithmetic(Operator::Add | Operator::Subtract | Operator::Multiply, sides) => {
                let sides = [0, 1].map(|at| deeper(|| self.expr(&sides[at], text)));
                // A sum of nothing but its own calls is undefined either way.
                let is_set = sides.contains(&Some(Named::Relation)) && !sides.contains(&Some(Named::Term));
                sides.iter().any(Option::is_some).then_some(if is_set { Named::Relation } else { Named::Term })
            }
            Set(_) | Comprehension(_) | SetOperation(..) => Some(Named::Relation),
            Integer(_) | Decimal(_) | Text(_) | Tuple(_) | Arithmetic(..) => Some(Named::Term),
            Count(_) | Sum(_) | Extreme(..) | Size(_) => Some(Named::Term),
            _ => Some(Named::Formula),
        }
    }

    /// `args` is the number of its arguments, unless it is bare.
    fn name(&mut self, name: &Name, args: Option<usize>, text: &DefinitionText) -> Option<Named> {
        let predicate = |arity: usize| if args.is_none() && arity > 0 { Named::Relation } else { Named::Formula };
        if let Some(typed) = text.parameters.iter().find(|typed| typed.names.iter().any(|own| own.text == name.text)) {
            return Some(if typed.result.is_some() { Named::Term } else { predicate(typed.types().count()) });
        }
        let vocabulary = self.vocabulary;
        Some(match vocabulary.global(name) {
            Some(Global::Symbol(number)) if self.symbols[number].is_function => Named::Term,
            Some(Global::Symbol(number)) => predicate(self.symbols[number].columns.len()),
            Some(Global::Definition(number)) => {
                let arity = self.texts[number].parameters.iter().map(|typed| typed.names.len()).sum();
                match self.definition(number)? {
                    Named::Formula => predicate(arity),
                    Named::Relation if args.is_some_and(|args| args > arity) => Named::Formula,
                    named => named,
                }
            }
            None if vocabulary.doubtful.contains(&name.text) => return None,
            None if args.is_none() && vocabulary.type_numbers.contains_key(&name.text) => Named::Relation,
            None if args.is_none() || matches!(name.text.as_str(), "abs" | "min" | "max" | "count" | "sum") => {
                Named::Term
            }
            None => Named::Formula,
        })
    }
}
