//! Copies a formula for other variables. Its own binders keep their slots, so the copy must not stand within it.

use super::{Argument, Formula, Site, SymbolRef, Term, TypedVariable};
use crate::data::Slot;

/// No slot that it gives may be bound in the formula.
#[derive(Default)]
pub struct Renaming {
    pub elements: Vec<(Slot, TypedVariable)>,
    pub symbols: Vec<(Slot, Slot)>,
}

impl Renaming {
    pub fn of_elements(from: &[TypedVariable], to: &[TypedVariable]) -> Renaming {
        Renaming { elements: from.iter().map(|var| var.slot).zip(to.iter().cloned()).collect(), symbols: Vec::new() }
    }

    pub fn formula(&self, formula: &Formula) -> Formula {
        let mut copy = formula.clone();
        copy.walk_mut(&mut |part| self.in_formula(part), &mut |term| self.in_term(term));
        copy
    }

    pub fn term(&self, term: &Term) -> Term {
        let mut copy = term.clone();
        copy.walk_mut(&mut |part| self.in_formula(part), &mut |term| self.in_term(term));
        copy
    }

    fn slot(&self, slot: Slot) -> Slot {
        let elements = self.elements.iter().map(|(from, to)| (*from, to.slot));
        elements.chain(self.symbols.iter().copied()).find(|(from, _)| *from == slot).map_or(slot, |(_, to)| to)
    }

    fn symbol(&self, symbol: &mut SymbolRef) {
        if let SymbolRef::Local(slot) = symbol {
            *slot = self.slot(*slot);
        }
    }

    fn site(&self, site: &mut Site) {
        for slot in &mut site.free {
            *slot = self.slot(*slot);
        }
        site.free.sort_unstable();
        site.free.dedup();
    }

    fn in_formula(&self, formula: &mut Formula) {
        match formula {
            Formula::Atom { symbol, .. } => self.symbol(symbol),
            Formula::Call(_, call) => {
                for arg in &mut call.args {
                    match arg {
                        Argument::Symbol(symbol) => self.symbol(symbol),
                        Argument::Comprehension(scope) => self.site(&mut scope.site),
                        Argument::Element(_) => {}
                    }
                }
            }
            Formula::FirstOrder(_, scope) => self.site(&mut scope.site),
            Formula::SecondOrder(_, binder) => self.site(&mut binder.site),
            Formula::Compare { .. } | Formula::Junction(..) | Formula::Iff(_) => {}
        }
    }

    fn in_term(&self, term: &mut Term) {
        match term {
            Term::Var(slot, _) => {
                if let Some((_, var)) = self.elements.iter().find(|(from, _)| from == slot) {
                    *term = var.term();
                }
            }
            Term::Apply(symbol, _) => self.symbol(symbol),
            Term::Sum(scope) | Term::Extreme(_, scope) => self.site(&mut scope.site),
            _ => {}
        }
    }
}
