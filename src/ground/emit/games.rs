//! Notes the stand-ins for games that a formula reads, and those that lead a sentence.

use super::Emitter;
use super::assertions::Place;
use crate::circuit::{Group, Lit};
use crate::connectives::Sign;
use crate::data::{Tuple, Value};
use crate::ground::setting::Frame;
use crate::ground::store::{Contents, Instance};
use crate::logic::{Formula, SymbolRef, Theory};
use crate::source::Fallible;

/// An atom of a stand-in. It is an outermost variable, and nothing in the formula says yet what value it has.
#[derive(Clone)]
pub struct GameAtom {
    pub symbol: usize,
    pub row: Tuple,
    pub lit: Lit,
}

/// A stand-in that leads its sentence, so that its game has witnesses or a counterexample to give.
#[derive(Clone)]
pub struct Lead {
    pub symbol: usize,
    /// The value that it must have.
    pub value: Sign,
    /// For each argument, its values, each with an outermost variable or a constant that says so.
    pub args: Vec<Vec<(Value, Lit)>>,
    /// The quantified symbols that come after it have this group or a later one.
    pub next_group: Group,
}

pub fn game_atoms(theory: &Theory, instances: &[Instance]) -> Vec<GameAtom> {
    let mut atoms = Vec::new();
    for (symbol, own) in theory.symbols.iter().enumerate().filter(|(_, own)| own.is_stand_in()) {
        let Contents::OnDemand { places, lits } = &instances[symbol].contents else {
            unreachable!("a stand-in has no bounds")
        };
        let (rows, arity) = (places.clone().into_rows(), own.signature.sort.len());
        let atom =
            |(at, &lit): (usize, &Lit)| GameAtom { symbol, row: Tuple::from_slice(&rows[at * arity..][..arity]), lit };
        atoms.extend(lits.iter().enumerate().map(atom));
    }
    atoms
}

impl<'a> Emitter<'a> {
    pub(super) fn is_leading_game(&self, formula: &Formula, place: Place) -> bool {
        let symbols = &self.setting.theory.symbols;
        place.is_leading
            && matches!(formula, Formula::Atom { symbol: SymbolRef::Global(number), .. } if symbols[*number].is_stand_in())
    }

    pub(super) fn note_lead(&mut self, formula: &'a Formula, place: Place, frame: &mut Frame) -> Fallible<()> {
        let Formula::Atom { symbol: SymbolRef::Global(symbol), args: terms, .. } = formula else {
            unreachable!("it is a stand-in")
        };
        let mut args = Vec::new();
        for (term, domain) in terms.iter().zip(&self.setting.theory.symbols[*symbol].signature.sort) {
            let operand = self.term(term, frame)?;
            let cases = self.matrix.encoder().options_within(&operand, domain)?.options;
            let mut name = |when: Lit| if when.is_constant() { when } else { self.matrix.outermost_name(when) };
            args.push(cases.into_iter().map(|case| (case.value, name(case.when))).collect());
        }
        let next_group = self.matrix.circuit.group_count() as Group;
        self.leads.push(Lead { symbol: *symbol, value: place.value, args, next_group });
        Ok(())
    }
}
