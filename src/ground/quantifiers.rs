//! Grounds second-order quantifiers, with fresh variables for each instance.

use super::Role;
use super::assertions::Place;
use super::grounder::{Frame, Grounder, OpenScope};
use super::symbols::{Instance, InstanceId};
use crate::circuit::{Group, Lit};
use crate::data::{Value, product};
use crate::logic::{Formula, SecondOrder};
use crate::source::Fallible;

impl<'a> Grounder<'a> {
    /// Makes the symbol and puts it in its slot. Gives nothing if the body rules out every value of it.
    fn bind_symbol(
        &mut self,
        is_universal: bool,
        binder: &'a SecondOrder,
        role: Role,
        has_gate: bool,
        frame: &mut Frame,
    ) -> Fallible<Option<InstanceId>> {
        // Planning the bounds of a small symbol costs more than grounding it, so that is not done again and again.
        const SMALL_SYMBOL: u64 = 64;
        const MANY_INSTANCES: usize = 32;
        let group = self.circuit.new_group();
        let id = self.add_instance(Instance::unsettled(&binder.name, role, group, &binder.signature));
        frame[binder.slot] = Value(id as u32);
        self.sites[binder.site.id].misses += 1;
        let is_routine = self.sites[binder.site.id].misses > MANY_INSTANCES
            && product(&binder.signature.graph_sort()) <= SMALL_SYMBOL;
        let has_value =
            !self.options.bounds || is_routine || self.derive_bounds(&[id], &[&binder.body], !is_universal, frame)?;
        let has_value = self.settle(id, has_gate.then_some(is_universal != self.is_negated))? && has_value;
        Ok(has_value.then_some(id))
    }

    /// `claim` collects the groups of a sentence's leading universal symbols.
    pub fn second_order(
        &mut self,
        is_universal: bool,
        binder: &'a SecondOrder,
        claim: Option<&mut Vec<Group>>,
        frame: &mut Frame,
    ) -> Fallible<Lit> {
        let role = if claim.is_some() { Role::Counterexample } else { Role::Bound };
        let Some(id) = self.bind_symbol(is_universal, binder, role, true, frame)? else {
            return Ok(Lit::constant(is_universal));
        };
        let group = self.instances[id].group;
        self.scopes.push(OpenScope { group, lets: Vec::new() });
        let body = match (&binder.body, claim) {
            (Formula::SecondOrder(kind, inner), Some(claim)) if *kind == is_universal => {
                claim.push(group);
                self.second_order(is_universal, inner, Some(claim), frame)?
            }
            (body, claim) => {
                claim.into_iter().for_each(|claim| claim.push(group));
                self.formula(body, frame)?
            }
        };
        // A universal quantifier is a negated existential one, so legality becomes its premise.
        let legality = self.legality(id);
        let mut matrix = self.circuit.and(legality, body.signed(!is_universal));
        for (ranks, constraint) in self.scopes.pop().into_iter().flat_map(|scope| scope.lets).rev() {
            matrix = self.circuit.let_in(ranks, constraint, matrix);
        }
        Ok(self.circuit.exists(group, matrix).signed(!is_universal))
    }

    /// An existential at the top needs no gate: its variables are outermost, like those of unknown symbols.
    pub fn assert_second_order(
        &mut self,
        is_universal: bool,
        binder: &'a SecondOrder,
        place: Place,
        frame: &mut Frame,
    ) -> Fallible<()> {
        if is_universal == place.positive {
            let mut claim = Vec::new();
            let lit = self.second_order(is_universal, binder, place.is_leading.then_some(&mut claim), frame)?;
            if !claim.is_empty() && lit != Lit::constant(place.positive) {
                self.claims.push((self.clauses.len(), claim));
            }
            self.assert_lit(lit, place);
            return Ok(());
        }
        let role = if place.is_leading { Role::Witness } else { Role::Bound };
        match self.bind_symbol(is_universal, binder, role, false, frame)? {
            Some(_) => self.assert(&binder.body, place, frame),
            None => {
                self.assert_lit(Lit::constant(!place.positive), place);
                Ok(())
            }
        }
    }
}
