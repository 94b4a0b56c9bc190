//! Makes an item of each clause, for the inputs that have no sentences.

use crate::circuit::{Clauses, Lit, Prefix, Qbf, Quantifier};
use crate::record::{Item, Record};

/// A formula whose clauses each have a switch.
pub struct SwitchedClauses {
    pub qbf: Qbf,
    pub records: Vec<Record>,
    /// By item.
    pub origins: Vec<Origin>,
}

#[derive(Clone, Copy)]
pub struct Origin {
    pub record: usize,
    /// In the formula without switches.
    pub clause: usize,
}

impl SwitchedClauses {
    /// `given` are literals of outermost existential variables, which are taken as true. The clauses that they
    /// satisfy are left out.
    pub fn new(original: &Qbf, mut records: Vec<Record>, given: &[Lit]) -> SwitchedClauses {
        let mut qbf = Qbf { circuit: original.circuit.clone(), clauses: Clauses::default(), prefix: Prefix::default() };
        let (mut is_true, mut origins) = (vec![false; 2 * original.circuit.len()], Vec::new());
        for lit in given {
            is_true[lit.code()] = true;
        }
        for (number, record) in records.iter_mut().enumerate() {
            for clause in record.clauses.clone() {
                let lits = original.clauses.get(clause);
                if lits.iter().any(|lit| is_true[lit.code()]) {
                    continue;
                }
                let switch = qbf.circuit.variable(0);
                let mut switched = vec![!switch];
                switched.extend(lits.iter().filter(|&&lit| !is_true[(!lit).code()]));
                qbf.prefix.push(Quantifier::Exists, [switch.var()]);
                record.items.push(Item { clause: qbf.clauses.len(), is_false: switched.len() == 1 });
                qbf.clauses.push(&switched);
                origins.push(Origin { record: number, clause });
            }
        }
        for block in original.prefix.iter() {
            qbf.prefix.push(block.quantifier, block.vars.iter().copied());
        }
        SwitchedClauses { qbf, records, origins }
    }
}
