//! The SAT solver of one level. It speaks of the nodes of the level's circuit, and forgets the lessons that it has
//! no use for.
//!
//! A lesson follows from the formula, so dropping one loses no model. It may have to be learnt again, but there is
//! room for more each time, so the search ends.

use std::ops::Range;

use hashbrown::HashMap;

use crate::arrange::Arrange;
use crate::budget::Budget;
use crate::circuit::{Circuit, Clauses, Lit, Prefix, Qbf, Quantifier, Var};
use crate::solve::cdcl::{Mode, Solver};
use crate::solve::compile::{Compiled, compile};
use crate::solve::instance::Instance;
use crate::solve::meter::{Halt, Halting, Meter};
use crate::solve::oracle::{Oracle, Reading};
use crate::solve::sat::Backend;
use crate::technique::Technique;

/// A lesson that has needed gates of its own.
struct Lesson {
    clause: Vec<Lit>,
    variables: Range<Var>,
    size: usize,
}

/// How many of its wishes a model is to have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Zeal {
    /// No model has all that it has, and more.
    Most,
    /// The same, as far as that is easy.
    Many,
}

pub struct Proposer {
    pub circuit: Circuit,
    instance: Instance,
    /// By node: the literal of the solver that has exactly its value, for the variables and the outputs.
    names: Vec<Option<Lit>>,
    /// The other way round, for the variables.
    variables: HashMap<Var, Var>,
    oracle: Oracle,
    /// All that has been added and is never dropped.
    clauses: Clauses,
    copies: Vec<Lesson>,
    /// The literals that the copies may still take before some are dropped, and how many they may take in all.
    room: usize,
    capacity: usize,
    /// How many assumptions the last question had.
    assumed: usize,
    meter: Meter,
    budget: Budget,
}

fn started(instance: &Instance, names: &[Option<Lit>], meter: &Meter, budget: &Budget) -> Halting<Oracle> {
    let mut solver = Solver::new(Mode::Focused, meter);
    instance.load(&mut solver, budget).map_err(|_| Halt::Stopped)?;
    let names = (0..).zip(names).filter_map(|(node, name)| Some((node, (*name)?)));
    Ok(Oracle::continuing(solver, instance.variables, names))
}

impl Proposer {
    /// Only variables and `outputs` can be asked about.
    pub fn new(qbf: Qbf, outputs: &[Lit], meter: &Meter, budget: &Budget) -> Halting<Proposer> {
        let mut prefix = Prefix::default();
        prefix.push(Quantifier::Exists, (1..qbf.circuit.len() as Var).filter(|&node| qbf.circuit.is_variable(node)));
        let Compiled { instance, names: all } =
            compile(&qbf, &prefix, &[], outputs, meter.tuning(), budget).map_err(|_| Halt::Stopped)?;
        let mut names = vec![None; all.len()];
        for node in prefix.vars().chain(outputs.iter().map(|output| output.var())).chain([0]) {
            names[node as usize] = all[node as usize];
        }
        let name = |var: Var| names[var as usize].expect("a variable has a name").var();
        let capacity = meter.tuning().least_copied_literals + instance.size();
        Ok(Proposer {
            circuit: qbf.circuit,
            oracle: started(&instance, &names, meter, budget)?,
            variables: prefix.vars().map(|var| (name(var), var)).collect(),
            instance,
            names,
            clauses: Clauses::default(),
            copies: Vec::new(),
            room: capacity,
            capacity,
            assumed: 0,
            meter: meter.clone(),
            budget: budget.clone(),
        })
    }

    pub fn size(&self) -> usize {
        self.instance.size()
    }

    pub fn conflicts(&mut self) -> u64 {
        self.oracle.propagators().conflicts()
    }

    pub fn bytes(&self) -> usize {
        const BYTES_PER_WIRE: usize = 24;
        let loaded = Backend::Propagating.bytes(0, self.instance.size());
        loaded + self.oracle.bytes() + BYTES_PER_WIRE * (self.circuit.size() + self.clauses.lits().len())
    }

    #[inline]
    fn name(&self, lit: Lit) -> Lit {
        self.names[lit.index()].expect("it is a variable or an output").signed(lit.is_positive())
    }

    fn names(&self, lits: &[Lit]) -> Vec<Lit> {
        lits.iter().map(|&lit| self.name(lit)).collect()
    }

    /// The values of the last model, until anything is added.
    pub fn model(&mut self) -> impl Fn(Lit) -> bool {
        let (solver, names) = (&*self.oracle.propagators(), &self.names);
        move |lit| solver.holds(names[lit.index()].expect("it is a variable or an output").signed(lit.is_positive()))
    }

    /// Whether the literal is known to hold in every model.
    pub fn is_fact(&mut self, lit: Lit) -> bool {
        let name = self.name(lit);
        self.oracle.propagators().is_fact(name)
    }

    pub fn is_fixed(&mut self, lit: Lit) -> bool {
        self.is_fact(lit) || self.is_fact(!lit)
    }

    /// After a false answer under assumptions on variables: those that cannot all hold.
    pub fn core(&mut self) -> Vec<Lit> {
        self.oracle
            .propagators()
            .core()
            .iter()
            .map(|name| Lit::new(self.variables[&name.var()], name.is_positive()))
            .collect()
    }

    /// After a false answer: whether this assumption was needed for it.
    pub fn is_to_blame(&mut self, assumption: Lit) -> bool {
        let name = self.name(assumption);
        self.oracle.propagators().core().contains(&name)
    }

    /// The next search tries these values first.
    pub fn prefer(&mut self, lits: &[Lit]) {
        let names = self.names(lits);
        self.oracle.propagators().prefer(names);
    }

    /// Deciding the wishes first finds a model with the most of them at once, where that is easy. Where it is not, any
    /// model is found freely, and only the models that keep its wishes are then searched in that order.
    pub fn solve(&mut self, assumptions: &[Lit], wishes: &[Lit], zeal: Zeal) -> Halting<bool> {
        let (mut assumptions, mut wishes) = (self.names(assumptions), self.names(wishes));
        wishes.retain(|wish| !wish.is_constant());
        self.meter.tick(assumptions.len() + wishes.len())?;
        let (tuning, solver) = (self.meter.tuning(), self.oracle.propagators());
        let conflicts = if zeal == Zeal::Most { tuning.wishful_conflicts } else { tuning.generalising_conflicts };
        // What was assumed before would stay on the trail, and stand before the wishes.
        if assumptions.len() < std::mem::replace(&mut self.assumed, assumptions.len()) {
            solver.restart();
        }
        solver.discount_levels(assumptions.len());
        solver.wish_for(&wishes);
        if wishes.is_empty() {
            return solver.solve(&assumptions);
        }
        if let Some(truth) = solver.solve_within(&assumptions, conflicts)? {
            return Ok(truth);
        }
        solver.wish_for(&[]);
        let truth = solver.solve(&assumptions)?;
        if !truth || zeal == Zeal::Many {
            return Ok(truth);
        }
        Technique::GrownModel.note();
        assumptions.extend(wishes.iter().filter(|&&wish| solver.holds(wish)));
        solver.discount_levels(assumptions.len());
        solver.wish_for(&wishes);
        solver.solve(&assumptions)
    }

    /// The clause is over variables and outputs, and stays.
    pub fn add_clause(&mut self, clause: &[Lit]) {
        let names = self.names(clause);
        self.oracle.propagators().add_clause_in_place(&names);
        self.clauses.push(&names);
    }

    /// Requires one of `lits`, which may be any nodes.
    pub fn learn(&mut self, lits: &[Lit]) {
        let is_named = |node: Var| self.names.get(node as usize).is_some_and(Option::is_some);
        let denials: Vec<Lit> = lits.iter().map(|&lit| !lit).collect();
        let mut clause: Vec<Lit> =
            self.circuit.leaves(&denials, |node| !is_named(node)).into_iter().map(|lit| !lit).collect();
        if clause.iter().all(|lit| is_named(lit.var())) {
            return self.add_clause(&clause);
        }
        let names = &self.names;
        let solver = self.oracle.propagators();
        let is_false = |lit: &Lit| {
            let name = names.get(lit.index()).copied().flatten();
            name.is_some_and(|name| solver.is_fact(name.signed(!lit.is_positive())))
        };
        clause.retain(|lit| !is_false(lit));
        self.add_copy(clause);
    }

    fn add_copy(&mut self, clause: Vec<Lit>) {
        let (first, size) = (self.oracle.variables() + 1, self.oracle.size);
        let is_named = |node: Var| self.names.get(node as usize).is_some_and(Option::is_some);
        self.oracle
            .add_clause(&self.circuit, &clause, &|node| if is_named(node) { Reading::Given } else { Reading::Own });
        let size = self.oracle.size - size;
        self.room = self.room.saturating_sub(size);
        self.oracle.propagators().charge(4 * size);
        self.copies.push(Lesson { clause, variables: first..self.oracle.variables() + 1, size });
    }

    /// Starts afresh with the copies that recent conflicts have had most to do with, once they take too much room.
    pub fn drop_idle_copies(&mut self) -> Halting<()> {
        if self.room > 0 || self.copies.is_empty() {
            return Ok(());
        }
        Technique::DroppedCopies.note();
        let fresh = started(&self.instance, &self.names, &self.meter, &self.budget)?;
        let mut old = std::mem::replace(&mut self.oracle, fresh);
        let (old, solver) = (old.propagators(), self.oracle.propagators());
        let facts = old.facts().iter().filter(|fact| fact.var() <= self.instance.variables);
        for clause in facts.map(std::slice::from_ref).chain(self.clauses.iter()) {
            solver.add_clause(clause);
        }
        let activity = |copy: Lesson| (copy.variables.clone().map(|var| old.activity(var)).fold(0.0, f64::max), copy);
        // The sort keeps the newer first among those that no conflict has met.
        let mut ranked: Vec<(f64, Lesson)> = self.copies.drain(..).rev().map(activity).collect();
        ranked.arrange_by(|(one, _), (other, _)| other.max(1.0).total_cmp(&one.max(1.0)));
        let mut spare = self.capacity / 2;
        self.capacity += 1 + self.capacity / 2;
        self.room = self.capacity;
        for (_, Lesson { clause, size, .. }) in ranked {
            if size <= spare {
                spare -= size;
                self.add_copy(clause);
            }
        }
        self.meter.tick(4 * self.instance.size())
    }
}
