//! Symbolic Skolemisation, after sKizzo (Benedetti).
//!
//! An existential variable stands for one Boolean for each assignment, or scenario, of the universal variables
//! before it. Sets of scenarios are BDDs, so unit propagation and pure literals settle exponentially many of
//! those Booleans in one step. What they leave open is listed scenario by scenario for a SAT solver.

use std::collections::VecDeque;

use hashbrown::HashMap;
use oxidd::bdd::BDDFunction as Scenarios;
use oxidd::{BooleanFunction, BooleanFunctionQuant, Function, HasLevel, Manager, ManagerRef, Node};

use super::diagrams::{BYTES_PER_NODE, MOST_NODES, allocated};
use crate::circuit::{Cnf, Lit, Quantifier, Var};
use crate::solve::engine::Task;
use crate::solve::meter::{Halt, Halting, Meter};
use crate::solve::sat::{Backend, Sat};
use crate::solve::strategy::Strategy;

const BYTES_PER_GROUND_LITERAL: usize = 100;

struct SymbolicClause {
    lits: Vec<Lit>,
    /// Where its universal literals are false and no existential one is known to be true.
    open: Scenarios,
}

struct Skolemised<'m> {
    clauses: Vec<SymbolicClause>,
    /// By literal: the clauses that have it, and the scenarios in which it is known to be true.
    occurrences: Vec<Vec<usize>>,
    true_in: Vec<Scenarios>,
    /// For each existential variable, the number of universal ones before it.
    scope: Vec<usize>,
    /// For each such number, the conjunction of the universal variables that come later.
    later: Vec<Scenarios>,
    meter: &'m Meter,
}

/// The first move of a universal winner is not known here.
pub fn decide(cnf: &Cnf, task: &Task) -> Halting<Strategy> {
    let universals: Vec<Var> = cnf.prefix.vars_of(Quantifier::Forall).collect();
    let capacity = (task.meter.memory() / BYTES_PER_NODE).min(MOST_NODES / 4).min(1 << (universals.len() + 10).min(30));
    let manager = oxidd::bdd::new_manager(capacity + 8 * cnf.clauses.lits().len(), capacity / 4, 1);
    let (never, always, variables) = manager.with_manager_exclusive(|manager| {
        let variables: Halting<Vec<Scenarios>> = manager
            .add_vars(universals.len() as u32)
            .map(|number| allocated(Scenarios::var(manager, number)))
            .collect();
        (Scenarios::f(manager), Scenarios::t(manager), variables)
    });
    let variables: HashMap<Var, Scenarios> = universals.iter().copied().zip(variables?).collect();
    let mut later = vec![always.clone(); universals.len() + 1];
    for (at, var) in universals.iter().enumerate().rev() {
        later[at] = allocated(later[at + 1].and(&variables[var]))?;
    }
    let (mut scope, mut before) = (vec![0; cnf.nodes], 0);
    for var in cnf.prefix.vars() {
        scope[var as usize] = before;
        before += usize::from(variables.contains_key(&var));
    }
    let mut form = Skolemised {
        clauses: Vec::new(),
        occurrences: vec![Vec::new(); 2 * cnf.nodes],
        true_in: vec![never; 2 * cnf.nodes],
        scope,
        later,
        meter: &task.meter,
    };
    for clause in cnf.clauses.iter() {
        let (universal, lits): (Vec<Lit>, Vec<Lit>) = clause.iter().partition(|lit| variables.contains_key(&lit.var()));
        let falsify = |open: Scenarios, lit: &Lit| {
            allocated(if lit.is_positive() {
                variables[&lit.var()].imp_strict(&open)
            } else {
                variables[&lit.var()].and(&open)
            })
        };
        for lit in &lits {
            form.occurrences[lit.code()].push(form.clauses.len());
        }
        form.clauses.push(SymbolicClause { open: universal.iter().try_fold(always.clone(), falsify)?, lits });
    }
    if !form.propagate(cnf)? {
        return Ok(Strategy::first_move(Quantifier::Forall, []));
    }
    let mut ground = Ground { sat: Backend::Cadical.start(&task.meter), numbers: HashMap::new(), literals: 0 };
    form.clauses.iter().try_for_each(|clause| form.ground(clause, &mut ground))?;
    let truth = ground.sat.solve(&[])?;
    let mut value = |var: Var| {
        form.true_in[Lit::positive(var).code()].satisfiable()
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

/// The branch of `set` for one value of the universal variable `number`, which no earlier one may precede.
fn branch(set: &Scenarios, number: usize, value: bool) -> Scenarios {
    let tests_it = set.with_manager_shared(
        |manager, edge| matches!(manager.get_node(edge), Node::Inner(node) if node.level() as usize == number),
    );
    match set.cofactors() {
        Some((then, otherwise)) if tests_it => {
            if value {
                then
            } else {
                otherwise
            }
        }
        _ => set.clone(),
    }
}

impl Skolemised<'_> {
    /// Returns false if some clause cannot be satisfied.
    fn propagate(&mut self, cnf: &Cnf) -> Halting<bool> {
        let mut queue: VecDeque<usize> = (0..self.clauses.len()).collect();
        let mut is_queued = vec![true; self.clauses.len()];
        loop {
            while let Some(number) = queue.pop_front() {
                is_queued[number] = false;
                let SymbolicClause { lits, open } = &self.clauses[number];
                let lits = lits.clone();
                let open = lits
                    .iter()
                    .try_fold(open.clone(), |open, lit| allocated(self.true_in[lit.code()].imp_strict(&open)))?;
                self.meter.tick((lits.len() * lits.len() + 2) * (30 + 5 * open.node_count()))?;
                let false_but_for = |spared: Option<Lit>| {
                    lits.iter()
                        .filter(|&&lit| Some(lit) != spared)
                        .try_fold(open.clone(), |set, lit| allocated(set.and(&self.true_in[(!*lit).code()])))
                };
                if false_but_for(None)?.satisfiable() {
                    return Ok(false);
                }
                let forced: Vec<Scenarios> =
                    lits.iter().map(|&lit| false_but_for(Some(lit))).collect::<Halting<_>>()?;
                self.clauses[number].open = open;
                for (lit, forced) in lits.into_iter().zip(forced).filter(|(_, forced)| forced.satisfiable()) {
                    let seen = allocated(forced.exists(&self.later[self.scope[lit.index()]]))?;
                    if allocated(seen.and(&self.true_in[(!lit).code()]))?.satisfiable() {
                        return Ok(false);
                    }
                    self.settle(lit, &seen, &mut queue, &mut is_queued)?;
                }
            }
            for lit in cnf.prefix.vars_of(Quantifier::Exists).flat_map(|var| [Lit::positive(var), !Lit::positive(var)])
            {
                let mut harmed = self.true_in[(!lit).code()].clone();
                for &number in &self.occurrences[(!lit).code()] {
                    self.meter.tick(50 + 5 * harmed.node_count())?;
                    harmed = allocated(
                        self.clauses[number]
                            .open
                            .exists(&self.later[self.scope[lit.index()]])
                            .and_then(|open| open.or(&harmed)),
                    )?;
                }
                self.settle(lit, &allocated(harmed.not())?, &mut queue, &mut is_queued)?;
            }
            if queue.is_empty() {
                return Ok(true);
            }
        }
    }

    /// Makes `lit` true in `scenarios`, and queues the clauses that this may change.
    fn settle(
        &mut self,
        lit: Lit,
        scenarios: &Scenarios,
        queue: &mut VecDeque<usize>,
        is_queued: &mut [bool],
    ) -> Halting<()> {
        let more = allocated(self.true_in[lit.code()].or(scenarios))?;
        if more != self.true_in[lit.code()] {
            self.true_in[lit.code()] = more;
            let touched = self.occurrences[lit.code()].iter().chain(&self.occurrences[(!lit).code()]);
            queue.extend(touched.filter(|&&number| !std::mem::replace(&mut is_queued[number], true)));
        }
        Ok(())
    }

    /// Adds one clause for each open scenario of the universal variables that its literals can see.
    fn ground(&self, clause: &SymbolicClause, ground: &mut Ground) -> Halting<()> {
        let depth = clause.lits.iter().map(|lit| self.scope[lit.index()]).max().unwrap_or(0);
        let false_in: Vec<Scenarios> = clause.lits.iter().map(|lit| self.true_in[(!*lit).code()].clone()).collect();
        let mut pending = vec![(Vec::new(), clause.open.clone(), false_in)];
        while let Some((scenario, open, false_in)) = pending.pop() {
            self.meter.tick(30 * (1 + clause.lits.len()))?;
            if !open.satisfiable() {
                continue;
            }
            if scenario.len() < depth {
                // A set that no longer depends on the remaining variables stands for all their assignments.
                if open.valid() && depth - scenario.len() > 30 {
                    return Err(Halt::GaveUp);
                }
                let narrow = |set: &Scenarios, value: bool| branch(set, scenario.len(), value);
                pending.extend([false, true].map(|value| {
                    (
                        [scenario.as_slice(), &[value]].concat(),
                        narrow(&open, value),
                        false_in.iter().map(|set| narrow(set, value)).collect(),
                    )
                }));
                continue;
            }
            let mut number = |lit: &Lit| {
                let next = ground.numbers.len() as Var + 1;
                Lit::new(
                    *ground.numbers.entry((lit.var(), scenario[..self.scope[lit.index()]].to_vec())).or_insert(next),
                    lit.is_positive(),
                )
            };
            let lits: Vec<Lit> = clause
                .lits
                .iter()
                .zip(&false_in)
                .filter(|(_, is_false)| !is_false.satisfiable())
                .map(|(lit, _)| number(lit))
                .collect();
            ground.sat.add_clause(&lits);
            ground.literals += lits.len();
            self.meter.require_memory((BYTES_PER_GROUND_LITERAL + depth) * ground.literals)?;
        }
        Ok(())
    }
}
