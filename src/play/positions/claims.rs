//! What soq claims: that a formula has a value, where its free slots have theirs.

use crate::evaluate::{Chain, Question};
use crate::logic::{Formula, Signature};
use crate::source::Span;

#[derive(Clone)]
pub struct Claim<'a> {
    pub question: Question<'a>,
    pub value: bool,
    /// By slot.
    pub names: Vec<String>,
    /// Absent in a sentence.
    pub definition: Option<usize>,
    pub statement: Span,
}

/// One that a quantifier or its chain binds.
pub struct Symbol<'a> {
    pub name: &'a str,
    pub slot: usize,
    pub signature: Signature,
}

/// With the formula that is left once they all have values.
pub fn symbols_of(formula: &Formula) -> (Vec<Symbol<'_>>, &Formula) {
    match (Chain::of(formula), formula) {
        (Some(chain), _) => {
            let links = chain.links.iter();
            let symbols = links.map(|link| Symbol {
                name: link.name,
                slot: link.slot,
                signature: Signature::constant(link.domain),
            });
            (symbols.collect(), chain.body)
        }
        (None, Formula::SecondOrder(_, binder)) => {
            (vec![Symbol { name: &binder.name, slot: binder.slot, signature: binder.signature.clone() }], &binder.body)
        }
        _ => unreachable!("it is a quantifier"),
    }
}

impl<'a> Claim<'a> {
    pub fn about(&self, formula: &'a Formula) -> Claim<'a> {
        Claim { question: Question { formula, ..self.question.clone() }, ..self.clone() }
    }
}
