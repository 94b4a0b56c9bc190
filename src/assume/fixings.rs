//! Recognises the sentences that only fix atoms and cells of unknown symbols.

use crate::connectives::{Connective, Sign};
use crate::data::{Comparison, Tuple, Universe, Value};
use crate::ground::Fixing;
use crate::logic::{Formula, Sentence, Symbol, SymbolRef, Term, Theory};

/// Nothing unless the sentences are a conjunction of such.
pub fn fixings_of(sentences: &[Sentence], theory: &Theory, universe: &Universe) -> Option<Vec<Fixing>> {
    let conjuncts = sentences.iter().flat_map(|sentence| sentence.formula.parts(Connective::And));
    conjuncts.map(|conjunct| Reader { theory, universe }.fixing(conjunct)).collect()
}

struct Reader<'r> {
    theory: &'r Theory,
    universe: &'r Universe,
}

impl Reader<'_> {
    fn fixing(&self, formula: &Formula) -> Option<Fixing> {
        match formula {
            Formula::Atom { sign, symbol, args, .. } => {
                let (symbol, args) = self.place(*symbol, args)?;
                Some(Fixing { symbol: symbol.name.clone(), args, result: None, sign: *sign })
            }
            Formula::Compare { sign, comparison, sides } => match &**sides {
                [cell, Term::Const(value)] | [Term::Const(value), cell] => {
                    self.of_cell(*sign, *comparison, cell, *value)
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn of_cell(&self, sign: Sign, comparison: Comparison, term: &Term, value: Value) -> Option<Fixing> {
        let (application, bound) = match term {
            Term::Within(bound, application) => (&**application, Some(bound)),
            _ => (term, None),
        };
        let Term::Apply(symbol, args) = application else { return None };
        let (symbol, args) = self.place(*symbol, args)?;
        let sign = match comparison {
            Comparison::Equal => sign,
            // Of a partial function, it also says that the cell is defined.
            Comparison::Unequal if bound.is_none() => !sign,
            _ => return None,
        };
        let mut types = symbol.signature.result.iter().chain(bound);
        let is_possible = value != Value::NOTHING && types.all(|domain| domain.contains(value, self.universe));
        is_possible.then(|| Fixing { symbol: symbol.name.clone(), args, result: Some(value), sign })
    }

    /// An unknown symbol at elements of its types.
    fn place(&self, symbol: SymbolRef, args: &[Term]) -> Option<(&Symbol, Tuple)> {
        let SymbolRef::Global(number) = symbol else { return None };
        let symbol = Some(&self.theory.symbols[number]).filter(|symbol| symbol.value.is_none())?;
        let elements = args.iter().zip(&symbol.signature.sort).map(|(arg, domain)| match arg {
            Term::Const(value) if domain.contains(*value, self.universe) => Some(*value),
            _ => None,
        });
        Some((symbol, elements.collect::<Option<Tuple>>()?))
    }
}
