//! The symmetry of a specification: broken where one model is all that is asked for, and told of in the statistics.

use std::sync::Arc;

use super::Translation;
use crate::circuit::Qbf;
use crate::data::Universe;
use crate::ground::{Choosing, Entry, Role};
use crate::logic::Sorting;
use crate::naming::Naming;
use crate::solve::Space;
use crate::source::Span;

/// The interchangeable elements of one sort.
pub struct Symmetry {
    pub type_name: String,
    /// The size of each class.
    pub classes: Vec<usize>,
    /// Where the quantifier stands within which they are, unless they are so in the whole specification.
    pub quantifier: Option<Span>,
}

impl Translation {
    /// The sorting of the unknown symbols, and their entries, if they have a symmetry that may be broken.
    fn symmetric_part(&self, space: &Space) -> Option<(&Sorting, Vec<&Entry>, &Universe)> {
        let (Some(sorting), Naming::Symbols(legend)) = (&self.sorting, &self.naming) else { return None };
        let entries: Vec<&Entry> =
            legend.entries.iter().filter(|entry| matches!(entry.role, Role::Shown | Role::Hidden)).collect();
        let has_symmetry = space.has_choice_of_method() && Choosing::has_symmetry(sorting, &entries, &legend.universe);
        has_symmetry.then_some((sorting, entries, &legend.universe))
    }

    pub fn has_symmetry(&self, space: &Space) -> bool {
        self.symmetric_part(space).is_some()
    }

    /// Each model has one with the same costs among those that are left. It must be asked nothing else, since an
    /// assumption or a clause could tell the elements apart.
    pub fn break_symmetry(&self, space: &mut Space) {
        let Some((sorting, entries, universe)) = self.symmetric_part(space) else { return };
        let Qbf { circuit, clauses, .. } = Arc::make_mut(&mut space.qbf);
        let is_used = circuit.reachable(clauses.lits().iter().copied());
        let choosing = Choosing {
            sorting,
            entries,
            conditions: clauses,
            may_read: &|var| is_used[var as usize],
            universe,
            tuning: &space.options.tuning,
        };
        for clause in choosing.breakers(circuit).iter() {
            clauses.push(clause);
        }
    }

    pub fn symmetries(&self) -> Vec<Symmetry> {
        let Naming::Symbols(legend) = &self.naming else { return Vec::new() };
        let whole = self.sorting.iter().map(|sorting| (None, sorting));
        let of_sorting = |(quantifier, sorting): (Option<Span>, &Arc<Sorting>)| {
            let by_sort = sorting.classes(&legend.universe).chunk_by(|one, other| one.sort == other.sort);
            let symmetries = by_sort.map(|classes| Symmetry {
                type_name: sorting.type_name(classes[0].sort).to_owned(),
                classes: classes.iter().map(|class| class.elements.len()).collect(),
                quantifier,
            });
            symmetries.collect::<Vec<Symmetry>>()
        };
        whole.chain(self.restricted.iter().map(|(span, sorting)| (Some(*span), sorting))).flat_map(of_sorting).collect()
    }
}
