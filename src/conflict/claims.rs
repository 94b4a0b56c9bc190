//! Finds the relations and functions that break a second-order item.

use hashbrown::HashMap;

use crate::ground::Grounding;
use crate::model::Model;
use crate::record::Claim;
use crate::solve::Means;
use crate::source::Fallible;
use crate::translation::Refuter;

pub struct Claims<'g> {
    refuter: Refuter<'g>,
    /// By item, counted through all records.
    claims: Vec<Option<&'g Claim>>,
}

impl<'g> Claims<'g> {
    pub fn of(grounding: &'g Grounding) -> Self {
        let Grounding { qbf, tree, legend, records, .. } = grounding;
        let by_clause: HashMap<usize, &Claim> =
            records.iter().flat_map(|record| &record.claims).map(|claim| (claim.clause, claim)).collect();
        let items = records.iter().flat_map(|record| &record.items);
        Claims {
            refuter: Refuter::new(qbf, tree, legend),
            claims: items.map(|item| by_clause.get(&item.clause).copied()).collect(),
        }
    }

    pub fn counterexample(&self, item: usize, means: Means<'_>) -> Fallible<Option<Model>> {
        match self.claims[item] {
            Some(claim) => self.refuter.refute(claim, means),
            None => Ok(None),
        }
    }
}
