//! A formula with one existential block is one call to a SAT solver.

use crate::circuit::{Circuit, Lit, Qbf, Quantifier, Var};
use crate::solve::engine::{Decider, Task};
use crate::solve::meter::Halting;
use crate::solve::oracle::{Oracle, Reading};
use crate::solve::sat::Backend;
use crate::solve::strategy::Strategy;

pub struct SingleCall {
    oracle: Oracle,
    /// The variables alone, which is all that later clauses mention.
    variables: Circuit,
    vars: Vec<Var>,
    certifies: bool,
}

impl SingleCall {
    pub fn applies_to(qbf: &Qbf) -> bool {
        qbf.prefix.iter().all(|block| block.quantifier.is_exists())
    }

    pub fn new(qbf: &Qbf, task: &Task) -> Halting<SingleCall> {
        let mut oracle = Oracle::new(Backend::Cadical, &task.meter);
        for clause in qbf.clauses.iter() {
            task.meter.tick(20 * clause.len())?;
            oracle.add_clause(&qbf.circuit, clause, &|_| Reading::Own);
        }
        let (variables, _) = crate::solve::engine::same_variables(&qbf.prefix, 0);
        Ok(SingleCall { oracle, variables, vars: qbf.prefix.vars().collect(), certifies: task.certifies })
    }
}

impl Decider for SingleCall {
    fn add_clause(&mut self, clause: &[Lit]) {
        self.oracle.add_clause(&self.variables, clause, &|_| Reading::Own);
    }

    fn solve(&mut self, assumptions: &[Lit]) -> Halting<Strategy> {
        let truth = self.oracle.solve(&[], assumptions)?;
        let played: &[Var] = if truth { &self.vars } else { &[] };
        let model = played.iter().map(|&var| Lit::new(var, self.oracle.value(var)));
        Ok(Strategy { is_whole: self.certifies, ..Strategy::first_move(Quantifier::winner(truth), model) })
    }
}
