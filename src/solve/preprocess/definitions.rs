//! Recovers gates from clauses: and, or, xor, if-then-else, any function of a few inputs, and one-sided ones.
//!
//! Every definition makes a literal as true as some of the clauses against it allow. Where the clauses for it
//! then force the same value, nothing is lost. Where the literal is otherwise only wanted true, nothing is
//! lost either. No input may be quantified after the variable that it defines.

use crate::arrange::Arrange;
use crate::circuit::{Circuit, Lit, Var};
use crate::solve::meter::{Halting, Meter};

const MOST_TABLE_INPUTS: usize = 5;

#[derive(Clone, Debug)]
pub struct Definition {
    pub lit: Lit,
    /// The clauses with its complement; it is the conjunction of what remains of them.
    pub body: Vec<usize>,
    /// Other clauses that it makes true.
    pub implied: Vec<usize>,
}

/// Clauses over the nodes of a circuit, from the side of the player who must satisfy them.
pub struct Finder<'a> {
    circuit: &'a Circuit,
    clauses: &'a [Vec<Lit>],
    levels: &'a [u32],
    is_own: &'a dyn Fn(Var) -> bool,
    occurrences: Vec<Vec<usize>>,
    is_consumed: Vec<bool>,
    /// By literal: whether a definition or a gate relies on it.
    is_input: Vec<bool>,
    defined_by: Vec<Option<usize>>,
    found: Vec<Definition>,
    meter: &'a Meter,
}

impl<'a> Finder<'a> {
    pub fn new(
        circuit: &'a Circuit,
        clauses: &'a [Vec<Lit>],
        levels: &'a [u32],
        is_own: &'a dyn Fn(Var) -> bool,
        meter: &'a Meter,
    ) -> Self {
        let mut occurrences = vec![Vec::new(); 2 * circuit.len()];
        for (at, clause) in clauses.iter().enumerate() {
            for lit in clause {
                occurrences[lit.code()].push(at);
            }
        }
        let (is_consumed, is_input, defined_by) =
            (vec![false; clauses.len()], vec![false; 2 * circuit.len()], vec![None; circuit.len()]);
        Finder {
            circuit,
            clauses,
            levels,
            is_own,
            occurrences,
            is_consumed,
            is_input,
            defined_by,
            found: Vec::new(),
            meter,
        }
    }

    /// Definitions with no cycle among them.
    pub fn find(mut self, weakest: Sides) -> Halting<Vec<Definition>> {
        let used = self.circuit.reachable(self.clauses.iter().flatten().copied());
        let nodes: Vec<Var> = (1..self.circuit.len() as Var).filter(|&var| used[var as usize]).collect();
        for input in nodes.iter().flat_map(|&var| self.circuit.inputs(var)) {
            (self.is_input[input.code()], self.is_input[(!*input).code()]) = (true, true);
        }
        let mut candidates = Vec::new();
        for &var in nodes.iter().filter(|&&var| (self.is_own)(var)) {
            let before = candidates.len();
            for lit in [Lit::positive(var), !Lit::positive(var)] {
                candidates.extend(self.conjunctions(lit));
            }
            if candidates[before..].iter().all(|candidate| candidate.body.len() == 1) {
                candidates.extend(self.tables(Lit::positive(var))?);
            }
            self.meter.tick(
                20 + 4 * (self.occurrences[2 * var as usize].len() + self.occurrences[2 * var as usize + 1].len()),
            )?;
        }
        self.choose_acyclic(&nodes, candidates);
        if weakest == Sides::One {
            self.add_one_sided(&nodes)?;
        }
        Ok(self.found)
    }

    fn is_outer(&self, clause: usize, lit: Lit) -> bool {
        self.clauses[clause].iter().all(|other| self.levels[other.index()] <= self.levels[lit.index()])
    }

    fn inputs<'d>(&self, definition: &'d Definition) -> impl Iterator<Item = Lit> + use<'a, 'd> {
        let clauses = self.clauses;
        definition
            .body
            .iter()
            .flat_map(move |&clause| &clauses[clause])
            .copied()
            .filter(|input| input.var() != definition.lit.var())
    }

    fn conjunctions(&self, lit: Lit) -> Vec<Definition> {
        let partner = |&at: &usize| {
            if let &[a, b] = self.clauses[at].as_slice() { Some((if a == !lit { b } else { a }, at)) } else { None }
        };
        let implied: hashbrown::HashMap<Lit, usize> =
            self.occurrences[(!lit).code()].iter().filter_map(partner).collect();
        if implied.is_empty() {
            return Vec::new();
        }
        let definition = |&long: &usize| {
            let body: Vec<usize> = self.clauses[long]
                .iter()
                .filter(|&&other| other != lit)
                .map(|&other| implied.get(&!other).copied())
                .collect::<Option<_>>()?;
            (body.len() > usize::from(!lit.is_positive()) && self.is_outer(long, lit)).then(|| Definition {
                lit,
                body,
                implied: vec![long],
            })
        };
        self.occurrences[lit.code()].iter().filter_map(definition).take(self.meter.tuning().most_conjunctions).collect()
    }

    /// Tries the variables of each two short clauses as inputs, and tests by truth table whether they fix `lit`.
    fn tables(&self, lit: Lit) -> Halting<Vec<Definition>> {
        const COLUMNS: [u32; MOST_TABLE_INPUTS] = [0xaaaa_aaaa, 0xcccc_cccc, 0xf0f0_f0f0, 0xff00_ff00, 0xffff_0000];
        let is_short =
            |at: &usize| (2..=MOST_TABLE_INPUTS + 1).contains(&self.clauses[*at].len()) && self.is_outer(*at, lit);
        let [wanting, against] = [lit, !lit].map(|side| {
            self.occurrences[side.code()]
                .iter()
                .copied()
                .filter(is_short)
                .take(self.meter.tuning().most_table_clauses)
                .collect::<Vec<usize>>()
        });
        let others = |at: usize| self.clauses[at].iter().filter(|other| other.var() != lit.var());
        let mut supports: Vec<smallvec::SmallVec<[Var; 10]>> = Vec::new();
        for (&a, &b) in wanting.iter().flat_map(|a| against.iter().map(move |b| (a, b))) {
            // Clauses of one definition never clash, so they differ in the sign of some input.
            if others(a).any(|&input| self.clauses[b].contains(&!input)) {
                let mut support: smallvec::SmallVec<[Var; 10]> =
                    others(a).chain(others(b)).map(|input| input.var()).collect();
                support.sort_unstable();
                support.dedup();
                if support.len() <= MOST_TABLE_INPUTS {
                    supports.push(support);
                }
            }
        }
        supports.arrange_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        supports.dedup();
        self.meter.tick(2 * wanting.len() * against.len() + 2 * supports.len() * (wanting.len() + against.len()))?;
        let definition = |support: &smallvec::SmallVec<[Var; 10]>| {
            let rows_false = |at: usize| {
                others(at).try_fold(u32::MAX, |rows, input| {
                    Some(
                        rows & (COLUMNS[support.binary_search(&input.var()).ok()?]
                            ^ if input.is_positive() { u32::MAX } else { 0 }),
                    )
                })
            };
            let [(needed, implied), (forbidden, body)] = [&wanting, &against].map(|side| {
                let within: Vec<usize> = side.iter().copied().filter(|&at| rows_false(at).is_some()).collect();
                (within.iter().filter_map(|&at| rows_false(at)).fold(0, |all, rows| all | rows), within)
            });
            (needed | forbidden == u32::MAX).then(|| Definition {
                lit,
                body,
                implied: if needed & forbidden == 0 { implied } else { Vec::new() },
            })
        };
        Ok(supports.iter().filter_map(definition).take(self.meter.tuning().most_tables).collect())
    }

    fn accept(&mut self, definition: Definition, sides: Sides) {
        for &clause in definition.body.iter().chain(&definition.implied) {
            self.is_consumed[clause] = true;
        }
        for input in self.inputs(&definition) {
            self.is_input[input.code()] = true;
            self.is_input[(!input).code()] |= sides == Sides::Both;
        }
        self.defined_by[definition.lit.index()] = Some(self.found.len());
        self.found.push(definition);
    }

    /// Takes a definition once all its inputs are settled. Where none is ready, the outermost variable stays an input.
    fn choose_acyclic(&mut self, nodes: &[Var], candidates: Vec<Definition>) {
        struct Waiter {
            var: Var,
            inputs: Vec<Lit>,
        }
        let mut waiters: Vec<Waiter> = Vec::new();
        for candidate in &candidates {
            waiters.push(Waiter { var: candidate.lit.var(), inputs: self.inputs(candidate).collect() });
        }
        for &var in nodes.iter().filter(|&&var| !self.circuit.is_variable(var)) {
            waiters.push(Waiter { var, inputs: self.circuit.inputs(var).to_vec() });
        }
        let (mut waiting_on, mut has_waiter) = (vec![Vec::new(); self.circuit.len()], vec![false; self.circuit.len()]);
        for (at, Waiter { var, inputs }) in waiters.iter().enumerate() {
            has_waiter[*var as usize] = true;
            for input in inputs {
                waiting_on[input.index()].push(at);
            }
        }
        let mut missing: Vec<usize> = waiters.iter().map(|waiter| waiter.inputs.len()).collect();
        let mut seeds: Vec<Var> = nodes.iter().copied().filter(|&var| self.circuit.is_variable(var)).collect();
        seeds.arrange_by_key(|&var| (has_waiter[var as usize], self.levels[var as usize]));
        let (mut is_settled, mut queue) = (vec![false; self.circuit.len()], std::collections::VecDeque::new());
        for seed in seeds {
            if !std::mem::replace(&mut is_settled[seed as usize], true) {
                queue.push_back(seed);
            }
            while let Some(settled) = queue.pop_front() {
                for &at in &waiting_on[settled as usize] {
                    missing[at] -= 1;
                    if missing[at] == 0 && !std::mem::replace(&mut is_settled[waiters[at].var as usize], true) {
                        if let Some(candidate) = candidates.get(at) {
                            self.accept(candidate.clone(), Sides::Both);
                        }
                        queue.push_back(waiters[at].var);
                    }
                }
            }
        }
    }

    /// Works down from the literals that are asserted, as an encoding by polarity was built.
    fn add_one_sided(&mut self, nodes: &[Var]) -> Halting<()> {
        let likelier = |var: Var| {
            let weight =
                |lit: Lit| self.occurrences[(!lit).code()].iter().filter(|&&at| self.clauses[at].len() > 2).count();
            Lit::new(var, weight(Lit::positive(var)) <= weight(!Lit::positive(var)))
        };
        let mut pending: Vec<Lit> = nodes.iter().map(|&var| likelier(var)).collect();
        pending.extend(self.clauses.iter().filter(|clause| clause.len() == 1).flatten());
        while let Some(wanted) = pending.pop() {
            if !(self.is_own)(wanted.var())
                || self.levels[wanted.index()] == 0
                || self.defined_by[wanted.index()].is_some()
            {
                continue;
            }
            let lit = wanted.signed(!self.is_input[(!wanted).code()]);
            let definition = Definition { lit, body: self.occurrences[(!lit).code()].clone(), implied: Vec::new() };
            let is_free = !self.is_input[(!lit).code()]
                && definition.body.iter().all(|&at| !self.is_consumed[at] && self.is_outer(at, lit));
            self.meter.tick(10 + 4 * definition.body.len())?;
            if is_free && !self.would_depend_on_itself(&definition)? {
                pending.extend(self.inputs(&definition));
                self.accept(definition, Sides::One);
            }
        }
        Ok(())
    }

    /// Errs on the side of yes, to stay cheap.
    fn would_depend_on_itself(&self, definition: &Definition) -> Halting<bool> {
        if !self.is_input[definition.lit.code()] {
            return Ok(false);
        }
        let mut pending: Vec<Lit> = self.inputs(definition).collect();
        let mut seen = hashbrown::HashSet::new();
        while let Some(lit) = pending.pop() {
            self.meter.tick(3)?;
            if lit.var() == definition.lit.var() || seen.len() > self.meter.tuning().most_cycle_visits {
                return Ok(true);
            }
            // A two-sided definition has inputs of both signs only, and so cannot lead here.
            if let Some(inner) = self.defined_by[lit.index()]
                .map(|at| &self.found[at])
                .filter(|inner| inner.implied.is_empty() && seen.insert(lit.var()))
            {
                pending.extend(self.inputs(inner));
            }
        }
        Ok(false)
    }
}

/// Whether a definition is an equivalence, or only the implication that an encoding by polarity has kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sides {
    One,
    Both,
}
