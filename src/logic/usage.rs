//! Finds how each definition reads its relation parameters, which tells whether an argument has to be listed.

use super::{Argument, Definition, Formula, SymbolRef, Term};
use crate::arrange::Arrange;
use crate::data::Slot;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    /// Only by its atoms, at known arguments.
    Atoms,
    /// By its rows. They give the values to try for an unknown term, bound a quantified symbol, and tell a recursion
    /// whether it has had this argument before.
    Rows,
}

/// The components of the definitions must have been found.
pub fn find_usages(definitions: &mut [Definition]) {
    let mut order: Vec<usize> = (0..definitions.len()).collect();
    order.arrange_by_key(|&number| definitions[number].component);
    for number in order {
        let definition = &definitions[number];
        let is_by_rows = definition.is_recursive || definition.is_inductive;
        let mut usages = vec![if is_by_rows { Usage::Rows } else { Usage::Atoms }; definition.parameters.len()];
        if !is_by_rows {
            note_usages(&definition.body, Usage::Atoms, definitions, &mut usages);
        }
        definitions[number].usages = usages;
    }
}

/// `least` is the usage of whatever stands in `formula`.
fn note_usages(formula: &Formula, least: Usage, definitions: &[Definition], usages: &mut [Usage]) {
    let operands = formula.operands();
    let (mut bodies, mut has_application) = (Vec::new(), false);
    let mut terms = operands.terms;
    while let Some(term) = terms.pop() {
        terms.extend(term.children());
        has_application |= matches!(term, Term::Apply(..)) || term.formula().is_some();
        bodies.extend(term.formula());
        terms.extend(term.scope().and_then(|scope| scope.weight.as_ref()));
    }
    let here = if has_application { Usage::Rows } else { least };
    let mut note = |slot: Slot, usage: Usage| {
        if let Some(own) = usages.get_mut(slot) {
            *own = usage.max(here).max(*own);
        }
    };
    match formula {
        Formula::Atom { symbol: SymbolRef::Local(slot), .. } => note(*slot, Usage::Atoms),
        Formula::Call(_, call) => {
            for (arg, &usage) in call.args.iter().zip(&definitions[call.definition].usages) {
                if let Argument::Symbol(SymbolRef::Local(slot)) = arg {
                    note(*slot, usage);
                }
            }
        }
        _ => {}
    }
    for body in bodies.into_iter().chain(operands.comprehensions.into_iter().map(|scope| &scope.body)) {
        note_usages(body, least, definitions, usages);
    }
    let below = if let Formula::SecondOrder(..) = formula { Usage::Rows } else { least };
    for child in formula.children() {
        note_usages(child, below, definitions, usages);
    }
}
