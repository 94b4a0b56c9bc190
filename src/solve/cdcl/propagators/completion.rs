//! A program with a literal for each of its rules and parameters.

use std::sync::Arc;

use crate::circuit::{Lit, Premise, Program, Var};
use crate::connectives::Connective;

#[derive(Clone)]
pub struct Completion {
    pub program: Arc<Program>,
    pub parameters: Vec<Lit>,
    /// The rules have consecutive variables from this one on.
    pub first_rule: Var,
}

impl Completion {
    /// The atoms are the first rules.
    pub fn rule(&self, number: u32) -> Lit {
        Lit::positive(self.first_rule + number)
    }

    pub fn premise(&self, premise: Premise) -> Lit {
        match premise {
            Premise::Rule(number) => self.rule(number),
            Premise::Parameter(position) => self.parameters[position as usize],
        }
    }

    /// Clauses which say that each rule holds exactly if its premises do. Every fixpoint satisfies them.
    pub fn each_clause(&self, mut add: impl FnMut(&[Lit])) {
        for (number, rule) in (0..).zip(&self.program.rules) {
            // A disjunction is a conjunction with all signs turned.
            let is_conjunction = rule.connective == Connective::And;
            let whole = self.rule(number).signed(is_conjunction);
            let mut long = vec![whole];
            for part in rule.premises.iter().map(|&premise| self.premise(premise).signed(is_conjunction)) {
                add(&[!whole, part]);
                long.push(!part);
            }
            add(&long);
        }
    }
}
