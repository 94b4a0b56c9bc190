//! Blocked clauses (Biere, Lonsing and Seidl) and blocked literals (Heule, Seidl and Biere).
//!
//! A literal is blocked in a clause if every clause with its complement is satisfied as soon as the clause's
//! other literals, up to its own level, are false. Its owner can then set it freely at that moment: the
//! existential player satisfies the clause, and the universal one takes the literal out of it.
//!
//! For blocked clauses the test is made on the clause with its hidden literals: those that other clauses make
//! false whenever it is false. If that makes some clause false as well, the clause is implied.

use super::clausal::{Clausal, ClauseId};
use super::trail::Step;
use crate::circuit::Lit;
use crate::solve::meter::Halting;

impl Clausal {
    pub(super) fn remove_blocked(&mut self) -> Halting<()> {
        for id in (0..self.clauses.len() as ClauseId).rev() {
            let own = self.lits(id).len();
            if !(2..=self.meter.tuning().longest_blocked_clause).contains(&own) || self.is_false {
                continue;
            }
            let mut lits = self.lits(id).to_vec();
            for lit in &lits {
                self.marks[lit.code()] = true;
            }
            let mut work = 0;
            let may_block = |this: &Self, lit: Lit| {
                if this.is_existential(lit) { this.rules.blocked_clauses } else { this.rules.blocked_literals }
            };
            let mut blocking =
                lits.iter().copied().find(|&lit| may_block(self, lit) && self.is_blocked(lit, &mut work));
            let mut is_implied = false;
            if blocking.is_none() && self.rules.blocked_clauses {
                is_implied = self.add_hidden_literals(id, &mut lits, &mut work);
                let is_extended = !is_implied && lits.len() > own;
                blocking = lits[..own]
                    .iter()
                    .copied()
                    .find(|&lit| is_extended && self.is_existential(lit) && self.is_blocked(lit, &mut work));
            }
            for lit in &lits {
                self.marks[lit.code()] = false;
            }
            self.meter.tick(20 + work)?;
            if let Some(lit) = blocking {
                let outer =
                    lits.into_iter().filter(|&other| other != lit && self.level(other) <= self.level(lit)).collect();
                self.trail.steps.push(Step::Flip(lit.signed(self.is_existential(lit)), outer));
            }
            match blocking {
                Some(lit) if !self.is_existential(lit) => self.strengthen(id, lit),
                _ if blocking.is_some() || is_implied => drop(self.remove(id)),
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether `lit` is blocked in the marked clause.
    fn is_blocked(&mut self, lit: Lit, work: &mut usize) -> bool {
        if self.count(!lit) > self.meter.tuning().most_blocking_partners {
            return false;
        }
        self.with(!lit);
        self.occurrences[(!lit).code()].iter().all(|&partner| {
            *work += 3;
            self.lits(partner)
                .iter()
                .any(|&other| other != !lit && self.marks[(!other).code()] && self.level(other) <= self.level(lit))
        })
    }

    /// Extends the marked clause by unit propagation on its negation. Says whether that ends in a conflict.
    fn add_hidden_literals(&mut self, id: ClauseId, lits: &mut Vec<Lit>, work: &mut usize) -> bool {
        let (mut next, limit) = (0, *work + self.meter.tuning().hidden_literal_work);
        while *work < limit
            && let Some(&lit) = lits.get(next)
        {
            next += 1;
            for &other in self.occurrences[lit.code()]
                .iter()
                .take(self.meter.tuning().most_blocking_partners)
                .filter(|&&other| other != id)
            {
                *work += 2;
                let clause = &self.clauses[other as usize].lits;
                let mut open = clause.iter().filter(|lit| !self.marks[lit.code()]);
                match (open.next(), open.next()) {
                    (None, _) if !clause.is_empty() => return true,
                    (Some(&unit), None) if !self.marks[(!unit).code()] => {
                        self.marks[(!unit).code()] = true;
                        lits.push(!unit);
                    }
                    _ => {}
                }
            }
        }
        false
    }
}
