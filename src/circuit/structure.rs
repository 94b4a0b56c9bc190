//! The nodes that keep what a part of a formula means: selections, linear constraints and least fixpoints.
//!
//! Each is a monotone function of its input literals, as a conjunction is. So polarities, quantifier gates and
//! renaming treat all gates alike. [`lower`](super::lower) turns them into conjunctions.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{Circuit, Lit, Node, Program, Provided, Threshold, Var, Weighted};

/// What a selection promises about its pairs of inputs, wherever the functions that they speak of have legal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Exclusion {
    /// At most one of the conditions holds.
    Conditions,
    /// And at most one of the results.
    Both,
}

/// What a gate computes from its inputs. Unlike a [`Node`], it means the same in every circuit.
#[derive(Clone)]
pub enum Function {
    And,
    Select(Exclusion),
    AtLeast(Arc<Threshold>),
    Fixpoint(Arc<Program>),
    Member(u32),
}

/// The tables that the nodes of one circuit refer to by number.
#[derive(Clone, Debug, Default)]
pub(super) struct Structure {
    pub thresholds: Vec<Arc<Threshold>>,
    pub threshold_numbers: HashMap<Arc<Threshold>, u32>,
    programs: Vec<Arc<Program>>,
    /// By address, which `programs` keeps in use.
    program_numbers: HashMap<usize, u32>,
    /// For each fixpoint node, the atoms that have one value whatever its open inputs are.
    decided_atoms: HashMap<Var, Vec<Option<bool>>>,
    pub has_selections: bool,
}

impl Circuit {
    /// Whether it has a linear constraint or a fixpoint.
    pub fn has_constraints(&self) -> bool {
        !self.structure.thresholds.is_empty() || !self.structure.programs.is_empty()
    }

    /// Whether it has any node that must be lowered before the engines for plain circuits can read it.
    pub fn has_structure(&self) -> bool {
        self.structure.has_selections || self.has_constraints()
    }

    /// Of a gate. A quantifier gate counts as a buffer.
    #[inline]
    pub fn function(&self, gate: Var) -> Function {
        match self.node(gate) {
            Node::Select(exclusion) => Function::Select(exclusion),
            Node::AtLeast(number) => Function::AtLeast(self.structure.thresholds[number as usize].clone()),
            Node::Fixpoint(number) => Function::Fixpoint(self.structure.programs[number as usize].clone()),
            Node::Member(atom) => Function::Member(atom),
            Node::And | Node::Exists(_) | Node::Let(_) => Function::And,
            Node::Variable(_) => unreachable!("a variable is no gate"),
        }
    }

    /// Whether the node is the conjunction of its inputs, in a prenex formula.
    #[inline]
    pub fn is_conjunction(&self, var: Var) -> bool {
        matches!(self.node(var), Node::And | Node::Exists(_) | Node::Let(_))
    }

    /// The gate for `function` on `inputs`, which it may reorder.
    #[inline]
    pub fn apply(&mut self, function: &Function, inputs: &mut [Lit]) -> Lit {
        match function {
            Function::And => self.and_of(inputs),
            Function::Select(exclusion) => self.select(ways_of(inputs).collect(), *exclusion),
            Function::AtLeast(threshold) => {
                let terms: Vec<Weighted> = threshold.terms(inputs).collect();
                self.linear(&terms, threshold.bound)
            }
            Function::Fixpoint(program) => self.fixpoint(program, inputs),
            Function::Member(atom) => self.member(inputs[0], *atom),
        }
    }

    /// That some way has a true condition and a true result.
    pub fn select(&mut self, mut ways: Vec<Provided<Lit>>, exclusion: Exclusion) -> Lit {
        ways.retain(|way| way.when != Lit::FALSE && way.value != Lit::FALSE);
        if let Some(certain) = ways.iter().find(|way| way.when == Lit::TRUE) {
            return certain.value;
        }
        if ways.iter().all(|way| way.value == ways[0].value) {
            let Some(first) = ways.first() else { return Lit::FALSE };
            let is_chosen = self.any(ways.iter().map(|way| way.when));
            return self.and(is_chosen, first.value);
        }
        self.structure.has_selections = true;
        let inputs: Vec<Lit> = ways.iter().flat_map(|way| [way.when, way.value]).collect();
        self.intern(Node::Select(exclusion), &inputs)
    }

    /// The least fixpoint of `program`, of which only [`member`](Self::member) can make use. It needs a parameter.
    pub fn fixpoint(&mut self, program: &Arc<Program>, parameters: &[Lit]) -> Lit {
        let Structure { programs, program_numbers, .. } = &mut self.structure;
        let number = *program_numbers.entry(Arc::as_ptr(program) as usize).or_insert_with(|| {
            programs.push(program.clone());
            programs.len() as u32 - 1
        });
        let node = self.intern(Node::Fixpoint(number), parameters);
        self.structure.decided_atoms.entry(node.var()).or_insert_with(|| program.decided_atoms(parameters));
        node
    }

    /// That an atom is in a fixpoint.
    pub fn member(&mut self, fixpoint: Lit, atom: u32) -> Lit {
        match self.structure.decided_atoms[&fixpoint.var()][atom as usize] {
            Some(truth) => Lit::constant(truth),
            None => self.intern(Node::Member(atom), &[fixpoint]),
        }
    }
}

/// The inputs of a selection, pair by pair.
pub fn ways_of(inputs: &[Lit]) -> impl Iterator<Item = Provided<Lit>> + Clone {
    inputs.chunks_exact(2).map(|pair| Provided { when: pair[0], value: pair[1] })
}
