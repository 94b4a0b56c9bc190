//! Warns of a name before `in` that hides another. Someone who knows Datalog reads it as a join with that one.

use super::scope::{Checker, Meaning};
use super::vocabulary::Vocabulary;
use crate::source::Diagnostic;
use crate::syntax::ast::{Expr, Name};

impl Checker<'_, '_> {
    /// To be called before `name`, which is among `patterns`, is bound.
    pub fn warn_if_hiding(&mut self, name: &Name, patterns: &[Expr], is_tuple: bool, relation: &Expr) {
        let vocabulary = &*self.vocabulary;
        let element = vocabulary.element(&name.text);
        let hidden = match self.meaning(name) {
            _ if name.text == "_" || vocabulary.is_in_library(name.span) => return,
            Meaning::Variable(_) => "variable",
            Meaning::Symbol(_, signature) if signature.is_constant() => "constant",
            _ if self.is_local(&name.text) => return,
            _ if vocabulary.is_const(&name.text) => "`const`",
            _ if element.is_some() => "element",
            _ => return,
        };
        let (own, sources) = (&name.text, vocabulary.sources);
        let spell = |pattern: &Expr| sources.excerpt(pattern.span) + if pattern.span == name.span { "'" } else { "" };
        let names = patterns.iter().map(spell).collect::<Vec<String>>().join(", ");
        let (names, relation) = (if is_tuple { format!("({names})") } else { names }, sources.excerpt(relation.span));
        let mut warning =
            Diagnostic::at(name.span, format!("this `{own}` is a new variable, which hides the {hidden} `{own}`"))
                .help(format!("to ask for the same value, write `{names} in {relation} where {own}' = {own}`"))
                .help("if a new variable is meant, give it another name")
                .warning();
        if let Some(outer) = self.place_of_local(own) {
            warning = warning.related(outer, "the one that it hides");
        }
        match element.filter(|_| hidden == "element") {
            Some(element) => self.vocabulary.hidden_elements.push((element, warning)),
            None => self.vocabulary.report(warning),
        }
    }
}

impl Vocabulary<'_> {
    /// An element that only the data has cannot have been meant.
    pub fn report_hidden_elements(&mut self) {
        for (element, warning) in std::mem::take(&mut self.hidden_elements) {
            if self.mentioned.contains(&element) {
                self.report(warning);
            }
        }
    }
}
