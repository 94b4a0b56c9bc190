//! Second-order quantifiers of one kind that follow each other, which every rule takes together.

use crate::connectives::Quantifier;
use crate::logic::{Formula, SecondOrder, SymbolRef};

/// A universal chain is read as a negated existential one.
#[derive(Clone)]
pub struct Chain {
    pub quantifier: Quantifier,
    /// The outermost first. Their own bodies mean nothing.
    pub binders: Vec<SecondOrder>,
    /// What its player wants to make true.
    pub goal: Formula,
}

impl Chain {
    pub fn of(formula: &Formula) -> Option<Chain> {
        let Formula::SecondOrder(quantifier, _) = *formula else { return None };
        let (mut binders, mut body) = (Vec::new(), formula);
        while let Formula::SecondOrder(kind, binder) = body
            && *kind == quantifier
        {
            binders.push(*SecondOrder::like(binder, binder.slot, Formula::TRUE));
            body = &binder.body;
        }
        Some(Chain { quantifier, binders, goal: body.clone().under(quantifier.goal()) })
    }

    pub fn formula(self) -> Formula {
        let around = |body: Formula, binder: &SecondOrder| {
            Formula::SecondOrder(self.quantifier, SecondOrder::like(binder, binder.slot, body))
        };
        self.binders.iter().rev().fold(self.goal.under(self.quantifier.goal()), around)
    }

    pub fn symbols(&self) -> Vec<SymbolRef> {
        self.binders.iter().map(|binder| SymbolRef::Local(binder.slot)).collect()
    }

    /// Those that are no functions.
    pub fn relations(&self) -> Vec<SymbolRef> {
        let relations = self.binders.iter().filter(|binder| binder.signature.result.is_none());
        relations.map(|binder| SymbolRef::Local(binder.slot)).collect()
    }

    pub fn binder(&self, symbol: SymbolRef) -> Option<&SecondOrder> {
        self.binders.iter().find(|binder| SymbolRef::Local(binder.slot) == symbol)
    }

    pub fn unbind(&mut self, symbols: &[SymbolRef]) {
        self.binders.retain(|binder| !symbols.contains(&SymbolRef::Local(binder.slot)));
    }
}
