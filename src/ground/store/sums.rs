//! The tables of counts and sums that the data decides.

use std::sync::Arc;

use super::Store;
use crate::data::{KnownFunction, Tuple};
use crate::logic::Scope;

/// A count or a sum, with the ids of the known relations and functions that its free symbols stand for.
#[derive(Clone)]
pub struct SumOver<'a> {
    pub scope: &'a Scope,
    pub symbols: Tuple,
}

#[derive(PartialEq, Eq, Hash)]
pub struct SumIdentity {
    site: usize,
    symbols: Tuple,
}

impl SumOver<'_> {
    fn identity(&self) -> SumIdentity {
        SumIdentity { site: self.scope.site.id, symbols: self.symbols.clone() }
    }
}

impl Store<'_> {
    /// Its arguments are the free variables of the sum.
    pub fn sum_table(&self, sum: &SumOver<'_>) -> Option<&Arc<KnownFunction>> {
        self.sum_tables.get(&sum.identity())
    }

    pub fn add_sum_table(&mut self, sum: &SumOver<'_>, table: KnownFunction) {
        self.sum_tables.insert(sum.identity(), Arc::new(table));
    }
}
