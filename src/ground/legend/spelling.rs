//! From a relation or function to the literals that give a symbol that value.

use super::{Contents, Entry};
use crate::circuit::Lit;
use crate::data::{KnownFunction, Relation, Universe};

impl Entry {
    /// Nothing if its bounds rule the value out.
    pub fn spell_relation(&self, relation: &Relation) -> Option<Vec<Lit>> {
        let Contents::Atoms { lits, is_open } = &self.contents else { return None };
        let spelt: Vec<Lit> =
            lits.iter().enumerate().map(|(row, lit)| lit.signed(relation.contains(self.row(row)))).collect();
        let listed = (0..lits.len()).filter(|&row| relation.contains(self.row(row))).count();
        ((*is_open || listed == relation.len()) && !spelt.contains(&Lit::FALSE))
            .then(|| spelt.into_iter().filter(|lit| !lit.is_constant()).collect())
    }

    /// Nothing if its bounds rule the value out.
    pub fn spell_function(&self, function: &KnownFunction, universe: &Universe) -> Option<Vec<Lit>> {
        let (Contents::Cells { cells, is_binary }, Some(result)) = (&self.contents, &self.signature.result) else {
            return None;
        };
        let mut spelt = Vec::new();
        for (row, cell) in cells.iter().enumerate() {
            let value = function.apply(self.row(row), universe)?;
            let position = cell.position(value, result, universe)?;
            for (at, lit) in (0..).zip(&cell.lits).filter(|(_, lit)| !lit.is_constant()) {
                spelt.push(lit.signed(if *is_binary { position >> at & 1 == 1 } else { position == at }));
            }
        }
        Some(spelt)
    }
}
