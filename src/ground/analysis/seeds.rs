//! Finds the few values at which an inductive definition is asked, so that it need not be evaluated at the others.
//!
//! They are a constant, an outer variable's value, or what the conditions beside the call leave. The last is only a
//! guess, and a guard that is made from it says nothing of other values.

use super::guards::Guard;
use super::terms::{KnownTerm, exprs};
use super::{Analysis, Need, Purpose};
use crate::arrange::Arrange;
use crate::connectives::Sign;
use crate::data::{Cond, Domain, Expr, Join, Query, Slot, Value, Variable};
use crate::ground::store::{Application, Focus};

/// The seeds of one argument.
struct Candidate {
    focus: Focus,
    /// Whether the argument can have no other value.
    is_certain: bool,
    /// The slots of the frame that they were taken from.
    outer_slots: Vec<Slot>,
}

impl<'a> Analysis<'_, 'a> {
    /// The guard of a call to a definition that has not been evaluated as a whole.
    pub(super) fn slice_may_be(&mut self, value: Sign, application: Application, args: &[KnownTerm]) -> Option<Guard> {
        let (definition, args) = (&self.setting.theory.definitions[application.definition], exprs(args));
        let mut candidates = Vec::new();
        if self.setting.may_slice(definition) {
            let columns = args.iter().zip(definition.sort()).enumerate();
            candidates.extend(columns.filter_map(|(column, (arg, domain))| self.candidate(column, arg, &domain)));
        }
        if let Some(never) = candidates.iter().find(|candidate| candidate.focus.seeds.is_empty()) {
            // The conditions beside the call never hold, so it needs no guard.
            self.assume_values(&never.outer_slots);
            return None;
        }
        // Seeds that hold for every frame serve many runs of the join.
        candidates.arrange_by_key(|candidate| (!candidate.outer_slots.is_empty(), candidate.focus.seeds.len()));
        for Candidate { focus, is_certain, outer_slots } in &candidates {
            let Some(slice) = self.store.slice(&application, focus) else { continue };
            self.assume_values(outer_slots);
            let member = Cond::holds(slice, args.clone()).under(value);
            if *is_certain {
                return Some(Guard::exact(member));
            }
            let is_elsewhere =
                Cond::Within(Sign::Negative, slice.sort[focus.column].clone(), args[focus.column].clone());
            return Some(Guard { cond: Cond::any([member, is_elsewhere]), is_exact: false });
        }
        self.needs
            .push(Need::Induction(application, candidates.into_iter().map(|candidate| candidate.focus).collect()));
        None
    }

    fn assume_values(&mut self, slots: &[Slot]) {
        for &slot in slots {
            self.assumptions.assume_value(slot, self.frame[slot]);
        }
    }

    pub(super) fn open_variable(&self, slot: Slot) -> Option<&Variable> {
        self.open.iter().find(|var| var.slot == slot)
    }

    fn candidate(&self, column: usize, arg: &Expr, domain: &Domain) -> Option<Candidate> {
        let mut slots = Vec::new();
        arg.collect_slots(&mut slots);
        let open: Vec<Slot> = slots.iter().copied().filter(|&slot| self.open_variable(slot).is_some()).collect();
        if open.is_empty() {
            let seeds = vec![arg.value(&self.frame, self.setting.universe).ok()?];
            return Some(Candidate { focus: Focus { column, seeds }, is_certain: true, outer_slots: slots });
        }
        // The rules of a definition need exact guards.
        if matches!(self.purpose, Purpose::Program(_)) {
            return None;
        }
        let is_growing = |part: &Cond| matches!(part, Cond::Atom(_, relation, _) if !relation.is_finished());
        let narrows =
            |cond: &Cond| cond.free_slots().iter().any(|slot| open.contains(slot)) && !cond.contains(&is_growing);
        let cond = Cond::all(self.beside.iter().flat_map(|cond| cond.clone().into_conjuncts()).filter(narrows));
        slots.extend(cond.free_slots());
        slots.sort_unstable();
        slots.dedup();
        let vars = slots.iter().filter_map(|&slot| self.open_variable(slot).cloned()).collect();
        let seeds = self.few_values(arg, &Query::new(vars, cond, self.next_slot), domain)?;
        slots.retain(|&slot| self.open_variable(slot).is_none());
        Some(Candidate { focus: Focus { column, seeds }, is_certain: false, outer_slots: slots })
    }

    /// The values of `arg` on the solutions of `query`, unless they are many or slow to find.
    fn few_values(&self, arg: &Expr, query: &Query, domain: &Domain) -> Option<Vec<Value>> {
        let (setting, mut seeds) = (self.setting, std::collections::BTreeSet::new());
        let (steps, most) = (std::cell::Cell::new(setting.eager_work()), setting.most_seeds(domain));
        let join = Join { allowance: Some(&steps), ..setting.join() };
        // A spent budget is noticed by the next join.
        join.each(&query.plan(join).ok()?, &mut self.frame.clone(), |frame| {
            seeds.extend(arg.value(frame, setting.universe));
            Ok(seeds.len() <= most)
        })
        .ok()?;
        (steps.get() > 0 && seeds.len() <= most).then(|| seeds.into_iter().collect())
    }
}
