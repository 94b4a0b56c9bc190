//! A function whose value is known.

use std::sync::Arc;

use super::{Relation, Universe, Value};

#[derive(Debug)]
pub struct KnownFunction {
    /// Rows of arguments and a result.
    pub graph: Arc<Relation>,
    /// The result for arguments that have no row.
    pub otherwise: Option<Value>,
}

impl KnownFunction {
    /// Nothing if an argument is outside its type.
    #[inline]
    pub fn apply(&self, args: &[Value], universe: &Universe) -> Option<Value> {
        let graph = self.graph.table();
        match graph.find(args) {
            Some(row) => Some(graph.cell(row, args.len())),
            None if self.graph.sort.iter().zip(args).all(|(ty, &arg)| ty.contains(arg, universe)) => self.otherwise,
            None => None,
        }
    }
}
