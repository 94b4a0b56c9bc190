//! Symbolic Skolemisation, after sKizzo (Benedetti).
//!
//! An existential variable stands for one Boolean for each assignment, or scenario, of the universal variables
//! before it. Sets of scenarios are BDDs, so unit propagation and pure literals settle exponentially many of
//! those Booleans in one step. What they leave open is listed scenario by scenario for a SAT solver.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::nodes::{BYTES_PER_NODE, Diagram, MOST_NODES};
use super::scenarios::{ALWAYS, NEVER, Scenarios};
use crate::arrange::Arrange;
use crate::circuit::{Cnf, Lit, Quantifier, Var};
use crate::solve::engine::Task;
use crate::solve::meter::{Halt, Halting, Meter};
use crate::solve::sat::{Backend, Sat};
use crate::solve::strategy::Strategy;

const BYTES_PER_GROUND_LITERAL: usize = 100;

struct SymbolicClause {
    lits: Vec<Lit>,
    /// Where its universal literals are false and no existential one is known to be true.
    open: Diagram,
}

struct Skolemised<'m> {
    clauses: Vec<SymbolicClause>,
    /// By literal: the clauses that have it, and the scenarios in which it is known to be true.
    occurrences: Vec<Vec<usize>>,
    true_in: Vec<Diagram>,
    /// For each existential variable, the number of universal ones before it.
    scope: Vec<u32>,
    sets: Scenarios,
    /// How many nodes may be made before those that are no longer needed are freed.
    most_garbage: usize,
    meter: &'m Meter,
}

/// The first move of a universal winner is not known here.
pub fn decide(cnf: &Cnf, task: &Task) -> Halting<Strategy> {
    let levels: HashMap<Var, u32> = cnf.prefix.vars_of(Quantifier::Forall).zip(0..).collect();
    let capacity = (task.meter.memory() / BYTES_PER_NODE).min(MOST_NODES / 4) + 8 * cnf.clauses.lits().len();
    let (mut scope, mut before) = (vec![0; cnf.nodes], 0);
    for var in cnf.prefix.vars() {
        scope[var as usize] = before;
        before += u32::from(levels.contains_key(&var));
    }
    let mut form = Skolemised {
        clauses: Vec::new(),
        occurrences: vec![Vec::new(); 2 * cnf.nodes],
        true_in: vec![NEVER; 2 * cnf.nodes],
        scope,
        sets: Scenarios::new(capacity),
        most_garbage: task.meter.tuning().diagram_garbage.min(capacity / 4),
        meter: &task.meter,
    };
    for clause in cnf.clauses.iter() {
        let (mut universal, lits): (Vec<Lit>, Vec<Lit>) =
            clause.iter().partition(|lit| levels.contains_key(&lit.var()));
        // From the bottom up, each literal adds one node.
        universal.arrange_by_key(|lit| std::cmp::Reverse(levels[&lit.var()]));
        let mut open = ALWAYS;
        for lit in universal {
            let is_false = form.sets.with_value(levels[&lit.var()], !lit.is_positive())?;
            open = form.sets.both(open, is_false)?;
        }
        for lit in &lits {
            form.occurrences[lit.code()].push(form.clauses.len());
        }
        form.clauses.push(SymbolicClause { open, lits });
    }
    if !form.propagate(cnf)? {
        return Ok(Strategy::first_move(Quantifier::Forall, []));
    }
    let mut ground = Ground { sat: Backend::Cadical.start(&task.meter), numbers: HashMap::new(), literals: 0 };
    form.clauses.iter().try_for_each(|clause| form.ground(clause, &mut ground))?;
    let truth = ground.sat.solve(&[])?;
    let mut value = |var: Var| {
        form.true_in[Lit::positive(var).code()] != NEVER
            || ground.numbers.get(&(var, Vec::new())).is_some_and(|&number| ground.sat.holds(Lit::positive(number)))
    };
    let played = if truth { cnf.prefix.leading(Quantifier::Exists) } else { &[] };
    let opening = played.iter().map(|&var| Lit::new(var, value(var)));
    Ok(Strategy::first_move(Quantifier::winner(truth), opening))
}

struct Ground {
    sat: Box<dyn Sat>,
    /// The SAT variable of an existential one in a scenario of the universal ones before it.
    numbers: HashMap<(Var, Vec<bool>), Var>,
    literals: usize,
}

/// The clauses that wait to be looked at, each once.
struct Agenda {
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
}

impl Skolemised<'_> {
    /// Returns false if some clause cannot be satisfied.
    fn propagate(&mut self, cnf: &Cnf) -> Halting<bool> {
        let mut agenda = Agenda { queue: (0..self.clauses.len()).collect(), is_queued: vec![true; self.clauses.len()] };
        loop {
            while let Some(number) = agenda.queue.pop_front() {
                agenda.is_queued[number] = false;
                self.collect_garbage();
                if !self.propagate_clause(number, &mut agenda)? {
                    return Ok(false);
                }
            }
            for lit in cnf.prefix.vars_of(Quantifier::Exists).flat_map(|var| [Lit::positive(var), !Lit::positive(var)])
            {
                self.collect_garbage();
                self.settle_where_pure(lit, &mut agenda)?;
            }
            if agenda.queue.is_empty() {
                return Ok(true);
            }
        }
    }

    fn collect_garbage(&mut self) {
        if self.sets.nodes.made_since_collection() > self.most_garbage {
            self.sets.collect(self.clauses.iter_mut().map(|clause| &mut clause.open).chain(&mut self.true_in));
        }
    }

    fn propagate_clause(&mut self, number: usize, agenda: &mut Agenda) -> Halting<bool> {
        let (lits, mut open) = (self.clauses[number].lits.clone(), self.clauses[number].open);
        for lit in &lits {
            open = self.sets.without(open, self.true_in[lit.code()])?;
        }
        self.clauses[number].open = open;
        self.meter.tick((lits.len() * lits.len() + 2) * (30 + 5 * self.sets.nodes.size_of(open)))?;
        let mut false_but_for = |spared: Option<Lit>| {
            let mut others = lits.iter().filter(|&&lit| Some(lit) != spared);
            others.try_fold(open, |set, lit| self.sets.both(set, self.true_in[(!*lit).code()]))
        };
        if false_but_for(None)? != NEVER {
            return Ok(false);
        }
        let forced: Vec<Diagram> = lits.iter().map(|&lit| false_but_for(Some(lit))).collect::<Halting<_>>()?;
        for (lit, forced) in lits.into_iter().zip(forced).filter(|&(_, forced)| forced != NEVER) {
            let seen = self.sets.as_seen_by(forced, self.scope[lit.index()])?;
            if self.sets.both(seen, self.true_in[(!lit).code()])? != NEVER {
                return Ok(false);
            }
            self.settle(lit, seen, agenda)?;
        }
        Ok(true)
    }

    /// Makes `lit` true wherever no open clause has its negation.
    fn settle_where_pure(&mut self, lit: Lit, agenda: &mut Agenda) -> Halting<()> {
        let mut harmed = self.true_in[(!lit).code()];
        for &number in &self.occurrences[(!lit).code()] {
            self.meter.tick(50 + 5 * self.sets.nodes.size_of(harmed))?;
            let open = self.sets.as_seen_by(self.clauses[number].open, self.scope[lit.index()])?;
            harmed = self.sets.either(harmed, open)?;
        }
        let harmless = self.sets.without(ALWAYS, harmed)?;
        self.settle(lit, harmless, agenda)
    }

    /// Makes `lit` true in `scenarios`, and queues the clauses that this may change.
    fn settle(&mut self, lit: Lit, scenarios: Diagram, Agenda { queue, is_queued }: &mut Agenda) -> Halting<()> {
        let more = self.sets.either(self.true_in[lit.code()], scenarios)?;
        if more != self.true_in[lit.code()] {
            self.true_in[lit.code()] = more;
            let touched = self.occurrences[lit.code()].iter().chain(&self.occurrences[(!lit).code()]);
            queue.extend(touched.filter(|&&number| !std::mem::replace(&mut is_queued[number], true)));
        }
        Ok(())
    }

    /// Adds one clause for each open scenario of the universal variables that its literals can see.
    fn ground(&self, clause: &SymbolicClause, ground: &mut Ground) -> Halting<()> {
        // A clause with no existential literal sees no universal variable.
        let depth = clause.lits.iter().map(|lit| self.scope[lit.index()]).max().unwrap_or(0) as usize;
        let false_in: Vec<Diagram> = clause.lits.iter().map(|lit| self.true_in[(!*lit).code()]).collect();
        let mut pending = vec![(Vec::new(), clause.open, false_in)];
        while let Some((scenario, open, false_in)) = pending.pop() {
            self.meter.tick(30 * (1 + clause.lits.len()))?;
            if open == NEVER {
                continue;
            }
            if scenario.len() < depth {
                // A set that no longer depends on the remaining variables stands for all their assignments.
                if open == ALWAYS && depth - scenario.len() > 30 {
                    return Err(Halt::GaveUp);
                }
                let narrow = |set: Diagram, value: bool| self.sets.branch(set, scenario.len() as u32, value);
                pending.extend([false, true].map(|value| {
                    (
                        [scenario.as_slice(), &[value]].concat(),
                        narrow(open, value),
                        false_in.iter().map(|&set| narrow(set, value)).collect(),
                    )
                }));
                continue;
            }
            let mut number = |lit: &Lit| {
                let next = ground.numbers.len() as Var + 1;
                Lit::new(
                    *ground
                        .numbers
                        .entry((lit.var(), scenario[..self.scope[lit.index()] as usize].to_vec()))
                        .or_insert(next),
                    lit.is_positive(),
                )
            };
            let lits: Vec<Lit> = clause
                .lits
                .iter()
                .zip(&false_in)
                .filter(|(_, is_false)| **is_false == NEVER)
                .map(|(lit, _)| number(lit))
                .collect();
            ground.sat.add_clause(&lits);
            ground.literals += lits.len();
            self.meter.require_memory((BYTES_PER_GROUND_LITERAL + depth) * ground.literals)?;
        }
        Ok(())
    }
}
