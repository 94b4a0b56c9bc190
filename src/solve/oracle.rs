//! A SAT solver that speaks of circuit nodes. Gates are encoded when first needed, in the direction needed.
//!
//! Linear constraints and fixpoints go to the propagators of a solver that has them.

use hashbrown::HashMap;

use super::cdcl::{Completion, Solver, Sum, SumTerm};
use super::meter::{Halting, Meter};
use super::sat::{Backend, Sat};
use crate::circuit::{Circuit, Function, Lit, Node, Threshold, Var, ways_of};

/// What a node is to one oracle.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// A variable to choose, or a gate to encode.
    Own,
    /// Its value is settled elsewhere, and assumed on each call.
    Given,
    /// It may still go either way, so both its literals count as true.
    Ignored,
}

/// The SAT literal of a node, and which of the node's two literals have been encoded.
struct Encoding {
    name: Lit,
    is_encoded: [bool; 2],
}

/// A literal of a given node that some clause relies on, with its SAT literal.
struct Given {
    lit: Lit,
    name: Lit,
}

pub struct Oracle {
    sat: Box<dyn Sat>,
    nodes: HashMap<Var, Encoding>,
    /// The last SAT variable so far.
    variables: Var,
    givens: Vec<Given>,
    undefined: Vec<Lit>,
    clause: Vec<Lit>,
    backend: Backend,
    /// Literals in all clauses.
    pub size: usize,
}

impl Oracle {
    pub fn new(backend: Backend, meter: &Meter) -> Oracle {
        Oracle {
            sat: backend.start(meter),
            nodes: HashMap::new(),
            variables: 0,
            givens: Vec::new(),
            undefined: Vec::new(),
            clause: Vec::new(),
            backend,
            size: 0,
        }
    }

    /// For a solver with `variables` variables, in which some nodes are exactly their `names`. Those are to be read as
    /// given, which keeps them whole.
    pub fn continuing(solver: Solver, variables: Var, names: impl Iterator<Item = (Var, Lit)>) -> Oracle {
        let nodes = names.map(|(node, name)| (node, Encoding { name, is_encoded: [true; 2] })).collect();
        let (givens, undefined, clause) = Default::default();
        Oracle {
            sat: Box::new(solver),
            nodes,
            variables,
            givens,
            undefined,
            clause,
            backend: Backend::Propagating,
            size: 0,
        }
    }

    /// The last SAT variable so far.
    pub fn variables(&self) -> Var {
        self.variables
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.backend.bytes(self.variables as usize, self.size)
    }

    /// Requires one of `lits`. Conjunctions and disjunctions at the top get no variable.
    pub fn add_clause(&mut self, circuit: &Circuit, lits: &[Lit], read: &impl Fn(Var) -> Reading) {
        let mut conjuncts = Vec::new();
        match lits {
            [only] => conjuncts.push(*only),
            _ => self.write(circuit, None, lits.iter().copied(), read),
        }
        let mut opened = hashbrown::HashSet::new();
        while let Some(lit) = conjuncts.pop() {
            let inputs = circuit.inputs(lit.var());
            if inputs.is_empty() || !circuit.is_conjunction(lit.var()) || read(lit.var()) != Reading::Own {
                self.write(circuit, None, [lit].into_iter(), read);
            } else if !opened.insert(lit) {
                continue;
            } else if lit.is_positive() {
                conjuncts.extend(inputs.iter().rev());
            } else {
                self.write(circuit, None, inputs.iter().map(|&input| !input), read);
            }
        }
        while let Some(gate) = self.undefined.pop() {
            let (name, inputs) = (self.nodes[&gate.var()].name.signed(gate.is_positive()), circuit.inputs(gate.var()));
            match circuit.function(gate.var()) {
                Function::And if gate.is_positive() => {
                    for &input in inputs {
                        self.write(circuit, Some(!name), [input].into_iter(), read);
                    }
                }
                Function::And => self.write(circuit, Some(!name), inputs.iter().map(|&input| !input), read),
                Function::AtLeast(threshold) => self.define_linear(circuit, name, gate, &threshold, read),
                Function::Fixpoint(program) => {
                    let both_ways = |&input: &Lit| {
                        self.mention(circuit, !input, read);
                        self.mention(circuit, input, read)
                    };
                    let parameters = inputs.iter().map(both_ways).collect();
                    self.size += 3 * program.size();
                    self.propagators().add_fixpoint(&Completion { program, parameters, first_rule: name.var() });
                }
                Function::Select(_) => self.define_selection(circuit, name, gate, read),
                Function::Member(_) => unreachable!("a member is a rule"),
            }
        }
    }

    /// Makes `name` imply a literal of a selection, with a SAT variable for each way if some has to hold.
    fn define_selection(&mut self, circuit: &Circuit, name: Lit, gate: Lit, read: &impl Fn(Var) -> Reading) {
        let mut some_way = vec![!name];
        for way in ways_of(circuit.inputs(gate.var())) {
            if gate.is_positive() {
                self.variables += 1;
                let is_taken = Lit::positive(self.variables);
                some_way.push(is_taken);
                for part in [way.when, way.value] {
                    self.write(circuit, Some(!is_taken), [part].into_iter(), read);
                }
            } else {
                self.write(circuit, Some(!name), [!way.when, !way.value].into_iter(), read);
            }
        }
        if gate.is_positive() {
            self.sat.add_clause(&some_way);
        }
    }

    /// Makes `name` imply a literal of a linear constraint: the inputs that speak against it weigh little enough.
    fn define_linear(
        &mut self,
        circuit: &Circuit,
        name: Lit,
        gate: Lit,
        sum: &Threshold,
        read: &impl Fn(Var) -> Reading,
    ) {
        let mut terms = Vec::new();
        for (group, term) in (0..).zip(sum.terms(circuit.inputs(gate.var()))) {
            let lit = !self.mention(circuit, term.lit.signed(gate.is_positive()), read);
            terms.push(SumTerm { lit, weight: term.weight, group });
        }
        let capacity = if gate.is_positive() { sum.weights.iter().sum::<i128>() - sum.bound } else { sum.bound - 1 };
        self.size += 3 * terms.len();
        self.propagators().add_sum(&Sum { condition: name, terms: &terms, capacity });
    }

    /// Its solver, which must be ours.
    pub fn propagators(&mut self) -> &mut Solver {
        let solver = self.sat.with_propagators().expect("any other solver gets a lowered formula");
        solver.declare(self.variables);
        solver
    }

    fn write(
        &mut self,
        circuit: &Circuit,
        first: Option<Lit>,
        lits: impl Iterator<Item = Lit> + Clone,
        read: &impl Fn(Var) -> Reading,
    ) {
        if lits.clone().any(|lit| lit == Lit::TRUE || (lit != Lit::FALSE && read(lit.var()) == Reading::Ignored)) {
            return;
        }
        self.clause.clear();
        self.clause.extend(first);
        for lit in lits.filter(|&lit| lit != Lit::FALSE) {
            let name = self.mention(circuit, lit, read);
            self.clause.push(name);
        }
        self.size += self.clause.len() + 2;
        self.sat.add_clause(&self.clause);
    }

    /// A SAT literal that will imply `lit`.
    #[inline]
    fn mention(&mut self, circuit: &Circuit, lit: Lit, read: &impl Fn(Var) -> Reading) -> Lit {
        if lit.is_constant() {
            return lit;
        }
        if let Node::Member(atom) = circuit.node(lit.var())
            && !self.nodes.contains_key(&lit.var())
        {
            let var = self.first_rule(circuit, circuit.inputs(lit.var())[0].var()) + atom;
            return Lit::new(var, lit.is_positive());
        }
        let Encoding { name, is_encoded } = self.encoding(lit.var());
        let name = name.signed(lit.is_positive());
        if !std::mem::replace(&mut is_encoded[lit.code() & 1], true) {
            match read(lit.var()) {
                Reading::Given => self.givens.push(Given { lit, name }),
                _ if !circuit.is_variable(lit.var()) => self.undefined.push(lit),
                _ => {}
            }
        }
        name
    }

    /// A fixpoint has a SAT variable for each rule, and its atoms are the first of those.
    fn first_rule(&mut self, circuit: &Circuit, fixpoint: Var) -> Var {
        if !self.nodes.contains_key(&fixpoint) {
            let Function::Fixpoint(program) = circuit.function(fixpoint) else { unreachable!("a member reads one") };
            self.encoding(fixpoint);
            self.variables += program.rules.len() as Var - 1;
            self.undefined.push(Lit::positive(fixpoint));
        }
        self.nodes[&fixpoint].name.var()
    }

    #[inline]
    fn encoding(&mut self, node: Var) -> &mut Encoding {
        self.nodes.entry(node).or_insert_with(|| {
            self.variables += 1;
            Encoding { name: Lit::positive(self.variables), is_encoded: [false; 2] }
        })
    }

    fn name(&self, lit: Lit) -> Option<Lit> {
        self.nodes.get(&lit.var()).map(|node| node.name.signed(lit.is_positive()))
    }

    /// `values` has the truth of the given nodes; `assumptions` are literals of variables.
    pub fn solve(&mut self, values: &[bool], assumptions: &[Lit]) -> Halting<bool> {
        for lit in assumptions {
            self.encoding(lit.var());
        }
        let mut assumed = std::mem::take(&mut self.clause);
        assumed.clear();
        assumed.extend(assumptions.iter().filter_map(|&lit| self.name(lit)));
        assumed.extend(self.givens.iter().filter(|given| !given.lit.holds(values)).map(|given| !given.name));
        self.clause = assumed;
        self.sat.solve(&self.clause)
    }

    /// After a true answer. A variable that no clause mentions is false.
    pub fn value(&mut self, var: Var) -> bool {
        self.name(Lit::positive(var)).is_some_and(|name| self.sat.holds(name))
    }

    /// The literal of the variable that is known to hold in every model, if there is one.
    pub fn fact(&mut self, var: Var) -> Option<Lit> {
        let name = self.name(Lit::positive(var))?;
        [true, false].into_iter().find(|&value| self.sat.is_fact(name.signed(value))).map(|value| Lit::new(var, value))
    }

    /// After a false answer: given literals, all false, of which one would have to be true.
    pub fn core(&mut self, values: &[bool]) -> Vec<Lit> {
        self.givens
            .iter()
            .filter(|given| !given.lit.holds(values) && self.sat.is_to_blame(!given.name))
            .map(|given| given.lit)
            .collect()
    }
}
