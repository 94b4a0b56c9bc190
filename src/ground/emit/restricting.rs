//! Offers the player of a second-order quantifier only one of the values that differ by a renaming.
//!
//! The renamings leave alone all that the body reads from outside, so they map winning values to winning ones. The
//! quantifier keeps its meaning, whichever player it belongs to.

use super::Emitter;
use crate::circuit::{Clauses, Lit, Unbound};
use crate::ground::legend::entry_of;
use crate::ground::store::InstanceId;
use crate::ground::symmetry::Choosing;
use crate::logic::SecondOrder;
use crate::technique::Technique;

impl Emitter<'_> {
    /// For a symbol whose body has been ground. `conditions` gives what that asks of it, and is only called if needed.
    fn restrictions(
        &mut self,
        id: InstanceId,
        binder: &SecondOrder,
        conditions: impl FnOnce(&Self) -> Clauses,
    ) -> Clauses {
        let (universe, tuning) = (&**self.setting.universe, self.setting.tuning);
        let sorting =
            binder.sorting.as_ref().filter(|own| !self.setting.options.plain && !own.classes(universe).is_empty());
        let Some((sorting, entry)) = sorting.and_then(|own| Some((own, entry_of(self.store[id].clone(), universe)?)))
        else {
            return Clauses::default();
        };
        let conditions = &conditions(self);
        let choosing = Choosing { sorting, entries: vec![&entry], conditions, may_read: &|_| true, universe, tuning };
        let clauses = choosing.breakers(&mut self.matrix.circuit);
        if !clauses.is_empty() {
            Technique::RestrictedQuantifier.note();
            self.quantifiers.census.note_restricted(binder, sorting);
        }
        clauses
    }

    /// For an existential with no gate, whose body is the clauses from `first_clause` on.
    pub(super) fn restrict_outermost(&mut self, id: InstanceId, binder: &SecondOrder, first_clause: usize) {
        let body = |Emitter { matrix, distinctions, .. }: &Self| {
            let mut clauses = distinctions.samples();
            (first_clause..matrix.clauses.len()).for_each(|number| clauses.push(matrix.clauses.get(number)));
            clauses
        };
        for clause in self.restrictions(id, binder, body).iter() {
            self.matrix.clauses.push(clause);
        }
    }

    pub(super) fn restricted_gate(&mut self, unbound: Unbound, id: InstanceId, binder: &SecondOrder) -> Lit {
        let body = self.restricted(id, binder, unbound.body);
        self.matrix.circuit.exists(unbound.group, body)
    }

    fn restricted(&mut self, id: InstanceId, binder: &SecondOrder, body: Lit) -> Lit {
        if body.is_constant() {
            return body;
        }
        let conjuncts = |emitter: &Self| {
            let (conjuncts, _) = emitter.matrix.circuit.conjuncts_within(body, |_| true);
            conjuncts.into_iter().map(|conjunct| [conjunct]).collect()
        };
        let (clauses, circuit) = (self.restrictions(id, binder, conjuncts), &mut self.matrix.circuit);
        if clauses.is_empty() {
            return body;
        }
        let gates: Vec<Lit> = clauses.iter().map(|clause| circuit.any(clause.iter().copied())).collect();
        circuit.all(gates.into_iter().chain([body]))
    }
}
