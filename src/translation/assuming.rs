//! A formula with some of its atoms and cells fixed.
//!
//! That is sound on the formula as it was ground for the solver, since rewriting and settling keep its models on all
//! declared unknowns. Only the breaking of symmetry does not, and that comes later and leaves the fixed elements alone.

use std::sync::Arc;

use super::Translation;
use crate::circuit::Lit;
use crate::ground::{Directory, Fixed};
use crate::naming::Naming;

impl Translation {
    /// One whose models show the values that the formula does not read. It still needs the literals of `fixed`.
    pub fn showing(self: &Arc<Self>, fixed: &Fixed, directory: Option<&Directory>) -> Arc<Translation> {
        let mut shown = self.clone();
        if let Some(directory) = directory.filter(|_| fixed.changes_legend())
            && let Naming::Symbols(legend) = &mut Arc::make_mut(&mut shown).naming
        {
            legend.fix(fixed, directory);
        }
        shown
    }

    /// One whose models are those that agree with `fixed`.
    pub fn assuming(self: &Arc<Self>, fixed: &Fixed, directory: Option<&Directory>) -> Translation {
        let mut assumed = Arc::unwrap_or_clone(self.showing(fixed, directory));
        let clauses = &mut Arc::make_mut(&mut assumed.qbf).clauses;
        for &lit in &fixed.lits {
            clauses.push(if lit == Lit::FALSE { &[] } else { std::slice::from_ref(&lit) });
        }
        let sorting = self.sorting.as_ref().map(|sorting| Arc::new(sorting.naming(&fixed.elements)));
        Translation { sorting, own_file: None, ..assumed }
    }
}
