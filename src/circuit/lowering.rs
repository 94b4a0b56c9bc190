//! Turns selections, linear constraints and fixpoints into conjunctions, for the engines that read nothing else.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::{
    Cells, Circuit, Cycle, Equation, Function, Lit, Node, Prefix, Program, Qbf, Quantifier, Threshold, Var, Weighted,
    ways_of,
};
use crate::budget::Budget;
use crate::source::Fallible;
use crate::tuning::Tuning;

/// Which nodes are lowered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lowering {
    Selections,
    All,
}

/// A formula with the same models. The variables of the prefix keep their ids, and ranks come after them.
pub fn lower(qbf: &Qbf, lowering: Lowering, tuning: &Tuning, budget: &Budget) -> Fallible<Qbf> {
    let mut lowerer = Lowerer::new(qbf, tuning, budget);
    let (source, used) = (&qbf.circuit, qbf.used());
    for gate in source.gates_among(&used) {
        budget.check()?;
        lowerer.gate(gate, lowering)?;
    }
    let Lowerer { mut lowered, images, ranks, .. } = lowerer;
    for clause in qbf.clauses.iter() {
        let image = |lit: &Lit| lit.mapped(&images);
        match clause {
            // A ladder of clauses is smaller than a counter.
            [only] if lowering == Lowering::All && is_at_most_one(source, *only) => {
                let members: Vec<Lit> = source.inputs(only.var()).iter().map(image).collect();
                lowered.circuit.at_most_one(&members, tuning, |clause| lowered.clauses.push(&clause));
            }
            _ => lowered.clauses.push(&clause.iter().map(image).collect::<Vec<Lit>>()),
        }
    }
    let (mut ranks, mut prefix) = (ranks.into_iter(), Prefix::default());
    for block in qbf.prefix.iter() {
        prefix.push(block.quantifier, block.vars.iter().copied());
        prefix.push(Quantifier::Exists, ranks.next().expect("each block has a list"));
    }
    if lowering == Lowering::Selections {
        lowered.circuit.cells = source.cells.imported(&used, &images);
    }
    Ok(Qbf { prefix, ..lowered })
}

fn is_at_most_one(circuit: &Circuit, lit: Lit) -> bool {
    !lit.is_positive()
        && !circuit.is_variable(lit.var())
        && matches!(circuit.function(lit.var()), Function::AtLeast(threshold) if threshold.is_at_least_two())
}

struct Lowerer<'l> {
    source: &'l Qbf,
    lowered: Qbf,
    /// By node of the source.
    images: Vec<Lit>,
    levels: Vec<u32>,
    /// The atoms of each fixpoint node.
    atoms: HashMap<Var, Vec<Lit>>,
    /// By block: the new variables that are chosen right after it.
    ranks: Vec<Vec<Var>>,
    tuning: &'l Tuning,
    budget: &'l Budget,
}

impl<'l> Lowerer<'l> {
    fn new(source: &'l Qbf, tuning: &'l Tuning, budget: &'l Budget) -> Self {
        let mut lowered = Qbf::default();
        for _ in 0..source.prefix.vars().fold(0, Var::max) {
            lowered.circuit.variable(0);
        }
        Lowerer {
            source,
            lowered,
            images: (0..source.circuit.len() as Var).map(Lit::positive).collect(),
            levels: source.prefix.levels(source.circuit.len()),
            atoms: HashMap::new(),
            ranks: vec![Vec::new(); source.prefix.len()],
            tuning,
            budget,
        }
    }

    fn gate(&mut self, gate: Var, lowering: Lowering) -> Fallible<()> {
        let source = &self.source.circuit;
        let level = source.inputs(gate).iter().map(|input| self.levels[input.index()]).fold(0, u32::max);
        self.levels[gate as usize] = level;
        let mut inputs: Vec<Lit> = source.inputs(gate).iter().map(|input| input.mapped(&self.images)).collect();
        let circuit = &mut self.lowered.circuit;
        self.images[gate as usize] = match (source.function(gate), lowering) {
            (Function::Select(_), _) => {
                let mut ways: Vec<Lit> = ways_of(&inputs).map(|way| circuit.and(way.when, way.value)).collect();
                circuit.or_of(&mut ways)
            }
            (Function::AtLeast(threshold), Lowering::All) => self.linear(gate, &threshold),
            (Function::Fixpoint(program), Lowering::All) => {
                let atoms = self.fixpoint(&program, &inputs, level as usize)?;
                self.atoms.insert(gate, atoms);
                Lit::TRUE
            }
            (Function::Member(atom), Lowering::All) => self.atoms[&source.inputs(gate)[0].var()][atom as usize],
            (function, _) => circuit.apply(&function, &mut inputs),
        };
        Ok(())
    }

    fn linear(&mut self, gate: Var, threshold: &Threshold) -> Lit {
        let source = &self.source.circuit;
        // That a set has at most one true member must not be taken for granted by the very node that says so.
        let no_cells = Cells::default();
        let cells = if threshold.is_at_least_two() { &no_cells } else { &source.cells };
        let (mut terms, mut bound, mut sets) = (Vec::new(), threshold.bound, BTreeMap::<u32, Vec<Weighted>>::new());
        for Weighted { lit, weight } in threshold.terms(source.inputs(gate)) {
            let image = lit.mapped(&self.images);
            match cells.alternatives_of(lit.var()) {
                None => terms.push(Weighted { lit: image, weight }),
                Some((member, set)) if member == lit => {
                    sets.entry(set).or_default().push(Weighted { lit: image, weight })
                }
                Some((_, set)) => {
                    bound -= weight;
                    sets.entry(set).or_default().push(Weighted { lit: !image, weight: -weight });
                }
            }
        }
        for members in sets.values() {
            terms.extend(by_digits(&mut self.lowered.circuit, members));
        }
        self.lowered.circuit.at_least(&terms, bound, self.tuning)
    }

    /// Ranks are existential, and are chosen after all that the cycle reads.
    fn fixpoint(&mut self, program: &Program, parameters: &[Lit], level: usize) -> Fallible<Vec<Lit>> {
        let circuit = &mut self.lowered.circuit;
        let equations = program.equations(circuit, parameters);
        let members: Vec<&Equation> = equations.iter().collect();
        let cycle = Cycle { members: &members, check: &|_| Ok(self.budget.check()?) };
        let is_outermost = level == 0 && self.source.prefix.leading(Quantifier::Forall).is_empty();
        let largest =
            if is_outermost { self.tuning.largest_unrolling } else { self.tuning.largest_quantified_unrolling };
        let (mut values, first_new) = (HashMap::new(), circuit.len() as Var);
        if cycle.unrolled_size() <= largest || self.ranks.is_empty() {
            cycle.unroll(circuit, &mut values)?;
        } else {
            let ranks = cycle.rank(circuit, &mut values)?;
            self.lowered.clauses.push(&[ranks.constraint]);
            let new = first_new..circuit.len() as Var;
            self.ranks[level].extend(new.filter(|&var| circuit.node(var) == Node::Variable(ranks.group)));
        }
        Ok(equations.iter().map(|equation| values[&equation.placeholder]).collect())
    }
}

/// Terms of which at most one counts, as the fewest that have the same sum: one for each weight, or for each digit.
fn by_digits(circuit: &mut Circuit, members: &[Weighted]) -> Vec<Weighted> {
    let (mut by_weight, mut by_digit) = (BTreeMap::<i128, Vec<Lit>>::new(), BTreeMap::<i128, Vec<Lit>>::new());
    for &Weighted { lit, weight } in members {
        by_weight.entry(weight).or_default().push(lit);
        for digit in (0..=weight.abs().ilog2()).map(|position| 1 << position).filter(|digit| weight.abs() & digit != 0)
        {
            by_digit.entry(weight.signum() * digit).or_default().push(lit);
        }
    }
    let fewest = if by_weight.len() <= by_digit.len() { by_weight } else { by_digit };
    fewest.into_iter().map(|(weight, lits)| Weighted { lit: circuit.any(lits), weight }).collect()
}
