//! A function whose value is known.

use std::sync::Arc;

use super::{Domain, Relation, Universe, Value};

#[derive(Debug)]
pub struct KnownFunction {
    /// Rows of arguments and a result.
    pub graph: Arc<Relation>,
    /// The result for arguments that have no row.
    pub otherwise: Option<Value>,
}

impl KnownFunction {
    pub fn results(&self) -> &Arc<Domain> {
        self.graph.sort.last().expect("a function has a result")
    }

    /// Whether it may have no result for arguments that are in their types.
    pub fn has_gaps(&self) -> bool {
        self.otherwise.is_none() && self.results().proper.is_some()
    }

    /// Nothing if an argument is outside its type, or in a gap.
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
