//! Turns a structured formula with one existential block into an [`Instance`].
//!
//! A gate that must hold, or that only one clause reads, gets no variable. Any other gets one, which is tied to it at
//! least in the directions in which it is read; the terms of costs and the outputs count as read in both. So the models
//! are the same on the formula's own variables, and on those nodes.

mod gates;
mod ladders;
mod numbers;
mod sums;
mod supports;

use hashbrown::HashMap;

use super::instance::{Cost, Instance};
use crate::budget::{Budget, Stop};
use crate::circuit::{self, Cells, Circuit, Lit, Node, Prefix, Qbf, Var, normalise, polarities};
use crate::tuning::Tuning;

pub struct Compiled {
    pub instance: Instance,
    /// By node of the formula. All variables of the prefix, all terms of costs and all outputs have one.
    pub names: Vec<Option<Lit>>,
}

struct Compiler<'c> {
    circuit: &'c Circuit,
    instance: Instance,
    names: Vec<Option<Lit>>,
    /// By node: how many gates and clauses read it, up to two.
    readers: Vec<u8>,
    polarities: Vec<u8>,
    /// The gates that have a name, but no clauses for it yet.
    undefined: Vec<Var>,
    /// By fixpoint node: the variable of its first rule.
    first_rules: HashMap<Var, Var>,
    /// Those of the circuit, and the sets of which the sentences allow at most one.
    cells: Cells,
    /// By the number of options of each level, and those options.
    ladders: HashMap<Vec<Lit>, Vec<Lit>>,
    /// By the names of the digits: the position among the numbers of the instance.
    numbers: HashMap<Vec<Lit>, usize>,
    /// By the rungs of a ladder and their heights: the position of its number.
    heights: HashMap<Vec<(Lit, i128)>, usize>,
    /// By the conditions that support a value: the name of their disjunction.
    disjunctions: HashMap<Vec<Lit>, Lit>,
    clause: Vec<Lit>,
    tuning: &'c Tuning,
}

pub fn compile(
    qbf: &Qbf,
    prefix: &Prefix,
    costs: &[circuit::Cost],
    outputs: &[Lit],
    tuning: &Tuning,
    budget: &Budget,
) -> Result<Compiled, Stop> {
    let exact: Vec<Lit> =
        costs.iter().flat_map(|cost| &cost.terms).map(|term| term.lit).chain(outputs.iter().copied()).collect();
    let mut compiler = Compiler::new(qbf, prefix, &exact, tuning);
    let facts = compiler.open_facts(qbf.clauses.iter().filter(|clause| clause.len() == 1).map(|clause| clause[0]));
    compiler.note_stated_alternatives(&facts, &qbf.clauses);
    for fact in facts {
        budget.check()?;
        compiler.spell(&[], fact, gates::Inputs::Inlined);
    }
    for clause in qbf.clauses.iter().filter(|clause| clause.len() != 1) {
        budget.check()?;
        compiler.require(&[], clause.iter().copied(), gates::Inputs::Inlined);
    }
    for circuit::Cost { terms, .. } in costs {
        for term in terms {
            compiler.name(term.lit);
        }
        let linear = compiler.linear(terms);
        let increments = compiler.instance.increments(&linear.terms);
        compiler.instance.costs.push(Cost { linear, increments });
    }
    for &output in outputs {
        compiler.name(output);
    }
    while let Some(gate) = compiler.undefined.pop() {
        budget.check()?;
        compiler.define(gate);
    }
    compiler.prefer_values();
    compiler.instance.has_alternatives = !compiler.cells.alternatives().is_empty();
    Ok(Compiled { instance: compiler.instance, names: compiler.names })
}

impl<'c> Compiler<'c> {
    fn new(qbf: &'c Qbf, prefix: &Prefix, exact: &[Lit], tuning: &'c Tuning) -> Self {
        let circuit = &qbf.circuit;
        let (mut instance, mut names) = (Instance::default(), vec![None; circuit.len()]);
        names[0] = Some(Lit::TRUE);
        for var in prefix.vars() {
            names[var as usize] = Some(instance.new_variable());
        }
        let both_ways = exact.iter().flat_map(|&lit| [lit, !lit]);
        let roots: Vec<Lit> = qbf.clauses.lits().iter().copied().chain(both_ways).collect();
        let (polarities, mut readers) = (polarities(circuit, &roots), vec![0u8; circuit.len()]);
        let used_gates = (1..circuit.len() as Var).filter(|&node| polarities[node as usize] != 0);
        for lit in used_gates.flat_map(|gate| circuit.inputs(gate)).chain(&roots) {
            readers[lit.index()] = (readers[lit.index()] + 1).min(2);
        }
        Compiler {
            circuit,
            instance,
            names,
            readers,
            polarities,
            undefined: Vec::new(),
            first_rules: HashMap::new(),
            cells: circuit.cells.clone(),
            ladders: HashMap::new(),
            numbers: HashMap::new(),
            heights: HashMap::new(),
            disjunctions: HashMap::new(),
            clause: Vec::new(),
            tuning,
        }
    }

    /// Names the gates that must hold by constants. Gives those of them that are no conjunctions.
    fn open_facts(&mut self, roots: impl DoubleEndedIterator<Item = Lit>) -> Vec<Lit> {
        let (mut pending, mut facts): (Vec<Lit>, Vec<Lit>) = (roots.rev().collect(), Vec::new());
        while let Some(lit) = pending.pop() {
            if self.names[lit.index()].is_some() || matches!(self.circuit.node(lit.var()), Node::Member(_)) {
                let name = self.name(lit);
                self.add_clause([name]);
                continue;
            }
            self.names[lit.index()] = Some(Lit::constant(lit.is_positive()));
            let inputs = self.circuit.inputs(lit.var());
            if self.circuit.is_conjunction(lit.var()) && (lit.is_positive() || inputs.len() == 1) {
                pending.extend(inputs.iter().rev().map(|input| input.signed(lit.is_positive())));
            } else {
                facts.push(lit);
            }
        }
        facts
    }

    #[inline]
    fn name(&mut self, lit: Lit) -> Lit {
        let name = match self.names[lit.index()] {
            Some(name) => name,
            None => self.new_name(lit.var()),
        };
        name.signed(lit.is_positive())
    }

    fn new_name(&mut self, gate: Var) -> Lit {
        let name = match self.circuit.node(gate) {
            Node::Variable(_) => unreachable!("the prefix binds every variable"),
            Node::Member(atom) => Lit::positive(self.first_rule(self.circuit.inputs(gate)[0].var()) + atom),
            _ => {
                self.undefined.push(gate);
                self.instance.new_variable()
            }
        };
        *self.names[gate as usize].insert(name)
    }

    /// The literals are names.
    #[inline]
    fn add_clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(lits);
        if normalise(&mut self.clause) {
            self.instance.clauses.push(&self.clause);
        }
    }

    /// Choosing a value of a function settles all its variables, and refusing one settles nothing.
    fn prefer_values(&mut self) {
        let total = self.circuit.cells.alternatives().iter().filter(|set| set.is_total);
        let values = total.flat_map(|set| &set.members).filter(|member| self.circuit.is_variable(member.var()));
        let name = |value: &Lit| Some(self.names[value.index()]?.signed(value.is_positive()));
        self.instance.preferred = values.filter_map(name).collect();
    }
}
