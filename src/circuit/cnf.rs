//! From a circuit to clauses, after Plaisted and Greenbaum.
//!
//! A gate gets only the clause directions that its polarity needs, and no variable at all where its
//! one use can take its inputs instead.

use fixedbitset::FixedBitSet;

use super::{Circuit, Clauses, Lit, Prefix, Qbf, Quantifier, Var, normalise};
use crate::budget::{Budget, Stop};

/// Prenex clauses over the ids of the circuit that they came from. No clause has a constant or a variable twice.
#[derive(Clone, Debug, Default)]
pub struct Cnf {
    pub clauses: Clauses,
    /// Exactly the variables that occur.
    pub prefix: Prefix,
    /// One more than the largest id.
    pub nodes: usize,
}

pub fn to_cnf(qbf: &Qbf, budget: &Budget) -> Result<Cnf, Stop> {
    let circuit = &qbf.circuit;
    assert!(!circuit.has_structure(), "a formula is lowered before it becomes clauses");
    let gates: FixedBitSet = (1..circuit.len()).filter(|&node| !circuit.is_variable(node as Var)).collect();
    let mut encoder = Encoder {
        circuit,
        uses: count_uses(qbf, &gates),
        named: vec![false; 2 * circuit.len()],
        undefined: Vec::new(),
        asserted: vec![false; circuit.len()],
        pending: Clauses::default(),
        // Gates add clauses of their own, and room that is just too small would be doubled.
        clauses: if gates.is_clear() { Clauses::with_room_for(&qbf.clauses) } else { Clauses::default() },
        clause: Vec::new(),
        unopened: Vec::new(),
        gates,
    };
    for clause in qbf.clauses.iter() {
        encoder.encode(clause, budget)?;
    }
    let clauses = encoder.clauses;
    let prefix = place_variables(qbf, &clauses);
    Ok(Cnf { clauses, prefix, nodes: circuit.len() })
}

/// How often each literal of a gate is needed to be true, up to "more than once".
fn count_uses(qbf: &Qbf, gates: &FixedBitSet) -> Vec<u8> {
    let mut uses = vec![0u8; 2 * qbf.circuit.len()];
    for lit in qbf.clauses.lits().iter().filter(|lit| gates.contains(lit.index())) {
        uses[lit.code()] = uses[lit.code()].saturating_add(1);
    }
    for lit in gates.ones().rev().flat_map(|gate| [2 * gate + 1, 2 * gate]).map(Lit::from_code) {
        let inputs = qbf.circuit.inputs(lit.var());
        // A buffer is always opened, so its input inherits its uses.
        let times = if inputs.len() == 1 { uses[lit.code()] } else { uses[lit.code()].min(1) };
        if times > 0 {
            for input in inputs.iter().map(|input| input.signed(lit.is_positive()).code()) {
                if gates.contains(input / 2) {
                    uses[input] = uses[input].saturating_add(times);
                }
            }
        }
    }
    uses
}

struct Encoder<'a> {
    circuit: &'a Circuit,
    /// A bit for each node up to the last gate stays in the processor's cache, where the circuit does not.
    gates: FixedBitSet,
    uses: Vec<u8>,
    /// The gate literals that have been given a variable, and those whose clauses are still to write.
    named: Vec<bool>,
    undefined: Vec<Lit>,
    asserted: Vec<bool>,
    /// Clauses still to write: one literal to open, then literals that stay as they are.
    pending: Clauses,
    clauses: Clauses,
    /// The clause in hand: its settled literals, and those that may yet be opened.
    clause: Vec<Lit>,
    unopened: Vec<Lit>,
}

impl<'a> Encoder<'a> {
    #[inline]
    fn inputs(&self, lit: Lit) -> &'a [Lit] {
        if self.gates.contains(lit.index()) { self.circuit.inputs(lit.var()) } else { &[] }
    }
    #[inline]
    fn encode(&mut self, clause: &[Lit], budget: &Budget) -> Result<(), Stop> {
        self.clause.clear();
        if clause.iter().all(|lit| !self.gates.contains(lit.index())) {
            self.clause.extend(clause.iter().copied());
            self.write();
            return Ok(());
        }
        self.unopened.extend_from_slice(clause);
        loop {
            budget.check()?;
            self.open_gates();
            self.clause.clear();
            if !self.take_next() {
                return Ok(());
            }
        }
    }

    #[inline]
    fn write(&mut self) {
        if normalise(&mut self.clause) {
            self.clauses.push(&self.clause);
        }
    }

    /// Takes the next pending clause or gate definition in hand.
    fn take_next(&mut self) -> bool {
        loop {
            if let Some(last) = self.pending.len().checked_sub(1) {
                let (open, settled) = self.pending.get(last).split_at(1);
                self.unopened.extend_from_slice(open);
                self.clause.extend_from_slice(settled);
                self.pending.truncate(last);
                return true;
            }
            let Some(gate) = self.undefined.pop() else { return false };
            let inputs = self.circuit.inputs(gate.var());
            if !gate.is_positive() {
                self.clause.push(!gate);
                self.unopened.extend(inputs.iter().map(|&input| !input));
                return true;
            }
            // Nothing is pending, so the clauses for the variables in front are due at once. They are in normal form,
            // since a gate is newer than its inputs.
            let is_variable = |input: &&Lit| !input.is_constant() && !self.gates.contains(input.index());
            let variables = inputs.iter().take_while(is_variable).count();
            for &input in &inputs[..variables] {
                self.clauses.push(&[input, !gate]);
            }
            for &input in inputs[variables..].iter().rev() {
                self.pending.push(&[input, !gate]);
            }
        }
    }

    /// Writes the clause in hand, with the inputs of its single-use gates in their place.
    fn open_gates(&mut self) {
        let (settled, mut has_gate) = (self.clause.len(), false);
        while let Some(lit) = self.unopened.pop() {
            let inputs = self.inputs(lit);
            if inputs.len() == 1 || (!inputs.is_empty() && !lit.is_positive() && self.uses[lit.code()] == 1) {
                self.unopened.extend(inputs.iter().map(|input| input.signed(lit.is_positive())));
            } else if lit != Lit::FALSE {
                has_gate |= !inputs.is_empty();
                self.clause.push(lit);
            }
        }
        if !has_gate {
            return self.write();
        }
        let spread = (settled..self.clause.len()).find(|&at| self.pays_to_spread(self.clause[at]));
        for at in (settled..self.clause.len()).filter(|&at| Some(at) != spread) {
            let lit = self.clause[at];
            if self.gates.contains(lit.index()) && !std::mem::replace(&mut self.named[lit.code()], true) {
                self.undefined.push(lit);
            }
        }
        let Some(at) = spread else { return self.write() };
        self.clause.swap(0, at);
        let gate = self.clause[0];
        if self.clause.len() > 1 || !std::mem::replace(&mut self.asserted[gate.index()], true) {
            for &input in self.circuit.inputs(gate.var()).iter().rev() {
                self.clause[0] = input;
                self.pending.push(&self.clause);
            }
        }
    }

    /// Whether `lit` is a conjunction that takes no more literals spread over the clause than under a name.
    fn pays_to_spread(&self, lit: Lit) -> bool {
        let (others, width) = (self.clause.len() - 1, self.inputs(lit).len());
        let is_conjunction = width > 0 && lit.is_positive();
        is_conjunction && (others == 0 || (self.uses[lit.code()] == 1 && others * width <= others + width + 1))
    }
}

/// Puts each gate in the outermost existential block that is not before any of its inputs.
fn place_variables(qbf: &Qbf, clauses: &Clauses) -> Prefix {
    let circuit = &qbf.circuit;
    let mut occurs = FixedBitSet::with_capacity(circuit.len());
    for lit in clauses.lits() {
        occurs.insert(lit.index());
    }
    let mut levels = qbf.prefix.levels(circuit.len());
    let mut gates: Vec<Vec<Var>> = vec![Vec::new(); qbf.prefix.len().max(1)];
    for var in (1..circuit.len() as Var).filter(|&var| !circuit.is_variable(var)) {
        let level = circuit.inputs(var).iter().map(|input| levels[input.index()]).fold(0, u32::max);
        levels[var as usize] = level;
        if occurs[var as usize] {
            gates[level as usize].push(var);
        }
    }
    let mut prefix = Prefix::default();
    for (block, gates) in qbf.prefix.iter().zip(gates) {
        prefix.push(block.quantifier, block.vars.iter().copied().filter(|&var| occurs[var as usize]));
        prefix.push(Quantifier::Exists, gates);
    }
    prefix
}
