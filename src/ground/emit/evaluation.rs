//! Evaluates the inductive definitions that the data decides: as a whole, or just where they are asked.
//!
//! A closure has quadratically many tuples, and one source has linearly many. So a definition that is asked at a few
//! values first gets a little work to finish as a whole, and is else cut into slices, until it has been asked at so
//! many values that the whole is worth having.

use std::sync::Arc;

use super::Emitter;
use crate::circuit::Lit;
use crate::connectives::Sign;
use crate::data::{Cond, Domain, Join, Value, saturate};
use crate::ground::analysis::Program;
use crate::ground::store::{Application, Bounds, Contents, Focus, InstanceId};
use crate::logic::Theory;
use crate::source::Fallible;
use crate::technique::Technique;

/// The inductive definitions that call each other with this one.
fn members(definition: usize, theory: &Theory) -> Vec<usize> {
    let definitions = &theory.definitions;
    if !definitions[definition].is_recursive {
        return vec![definition];
    }
    let is_member = |&other: &usize| {
        definitions[other].is_inductive && definitions[other].component == definitions[definition].component
    };
    (0..definitions.len()).filter(is_member).collect()
}

impl Emitter<'_> {
    /// The relation that a definition stands for at its relation and function arguments. Any one of `focuses` has
    /// all the tuples that are wanted now; with none, all are.
    pub(super) fn induction(&mut self, application: &Application, focuses: &[Focus]) -> Fallible<InstanceId> {
        let is_sliced = self.store.slices(application).is_some();
        if let Some(id) = self.store.induction(application)
            && (!is_sliced || focuses.iter().any(|focus| self.store.slice(application, focus).is_some()))
        {
            return Ok(id);
        }
        let members = members(application.definition, self.setting.theory);
        let mut program = self.program(&members, &application.symbols)?.filter(|program| program.is_exact);
        if let Some(whole) = &mut program
            && (focuses.is_empty() || is_sliced || !self.evaluates_quickly(whole)?)
        {
            let own = members.iter().position(|&member| member == application.definition).expect("it is a member");
            if self.evaluate_slice(application, focuses, whole, own)? {
                return Ok(self.store.induction(application).expect("it has a slice"));
            }
            self.evaluate(whole)?;
        }
        for (at, &definition) in members.iter().enumerate() {
            let table = program.as_ref().map(|program| program.relations[at].clone());
            self.store.add_induction(Application { definition, symbols: application.symbols.clone() }, table);
        }
        Ok(self.store.induction(application).expect("a definition is one of its own members"))
    }

    /// There is none over `Int`.
    fn program(&mut self, members: &[usize], symbols: &[Value]) -> Fallible<Option<Program>> {
        if members.iter().any(|&member| self.setting.theory.definitions[member].is_over_all_integers()) {
            return Ok(None);
        }
        self.analysed(|store| Program::of(members, symbols, store)).map(Some)
    }

    fn evaluate(&self, program: &Program) -> Fallible<()> {
        saturate(&program.relations, &program.rules, &mut Vec::new(), self.setting.join(), self.setting.limits)?;
        program.finish();
        Ok(())
    }

    /// If it does not, its relations keep the tuples that were found, from which a later evaluation goes on.
    fn evaluates_quickly(&self, program: &Program) -> Fallible<bool> {
        let steps = std::cell::Cell::new(self.setting.eager_work());
        let join = Join { allowance: Some(&steps), ..self.setting.join() };
        saturate(&program.relations, &program.rules, &mut Vec::new(), join, self.setting.limits)?;
        if steps.get() > 0 {
            program.finish();
        }
        Ok(steps.get() > 0)
    }

    /// Says whether one of `focuses` has got a slice. `own` is the definition's number in the program.
    fn evaluate_slice(
        &mut self,
        application: &Application,
        focuses: &[Focus],
        whole: &Program,
        own: usize,
    ) -> Fallible<bool> {
        for focus in focuses {
            let most = self.setting.most_seeds(&whole.relations[own].sort[focus.column]);
            if self.store.seeds_used(application) + focus.seeds.len() > most {
                continue;
            }
            let seeds = Arc::new(Domain::list("", focus.seeds.iter().copied(), self.setting.universe));
            if let Some(focused) = whole.focused(own, focus.column, &seeds, self.setting.tuning) {
                Technique::SlicedInduction.note();
                self.evaluate(&focused.program)?;
                self.store.add_slice(application, focus, &focused.slice);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// An atom of a sliced definition that none of its slices tells.
    pub(super) fn atom_beyond_slices(&mut self, id: InstanceId, row: &[Value]) -> Fallible<Lit> {
        let Contents::Sliced(slices) = &self.store[id].contents else { unreachable!("the definition is sliced") };
        let focuses: Vec<Focus> =
            row.iter().enumerate().map(|(column, &seed)| Focus { column, seeds: vec![seed] }).collect();
        self.induction(&slices.application.clone(), &focuses)?;
        Ok(self.store.atom(id, row, &mut self.matrix.circuit).expect("it has been evaluated there"))
    }

    /// Gives a definition over unknown relations the tuples that it can have at most, if the data limits those.
    pub(super) fn bound_induction(&mut self, application: &Application) -> Fallible<InstanceId> {
        let (theory, id) = (self.setting.theory, self.induction(application, &[])?);
        if self.exploration.is_within(theory.definitions[application.definition].component)
            || self.store[id].is_informative()
        {
            return Ok(id);
        }
        let members = members(application.definition, theory);
        let Some(program) = self.program(&members, &application.symbols)? else { return Ok(id) };
        let is_data = |part: &Cond| {
            matches!(part, Cond::Atom(Sign::Positive, relation, _)
                if !program.relations.iter().any(|own| Arc::ptr_eq(own, relation)))
        };
        if program.rules.iter().any(|rule| rule.body.cond.contains(&is_data)) {
            self.evaluate(&program)?;
            for (definition, possible) in members.into_iter().zip(program.relations) {
                let member = self.induction(&Application { definition, symbols: application.symbols.clone() }, &[])?;
                let open = Bounds::open(&possible.sort);
                self.store.set_bounds(member, Some(Bounds { possible: Some(possible), ..open }));
            }
        }
        Ok(id)
    }
}
