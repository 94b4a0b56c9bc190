//! Subsumption and strengthening. Both keep the matrix equivalent, so the prefix does not matter.

use super::clausal::{Clausal, ClauseId};
use crate::circuit::Lit;
use crate::solve::meter::Halting;

/// What a smaller clause makes needless in a larger one.
enum Needless {
    Clause,
    Literal(Lit),
}

impl Clausal {
    /// Compares each clause that is new since the last time with those that share its rarest variable.
    pub(super) fn subsume(&mut self) -> Halting<()> {
        while self.first_fresh < self.clauses.len() && self.propagate()? {
            let id = self.first_fresh as ClauseId;
            self.first_fresh += 1;
            let rarest = self.lits(id).iter().copied().min_by_key(|&lit| self.count(lit) + self.count(!lit));
            let Some(rarest) = rarest
                .filter(|&lit| self.count(lit) + self.count(!lit) <= self.meter.tuning().most_subsumption_partners)
            else {
                continue;
            };
            let others = [self.with(rarest).to_vec(), self.with(!rarest).to_vec()].concat();
            self.meter.tick(15 + others.len())?;
            for other in others.into_iter().filter(|&other| other != id) {
                let (small, large) =
                    if self.lits(id).len() <= self.lits(other).len() { (id, other) } else { (other, id) };
                match self.subsumes(small, large) {
                    Some(Needless::Clause) => drop(self.remove(large)),
                    Some(Needless::Literal(lit)) => self.strengthen(large, lit),
                    None => {}
                }
            }
        }
        Ok(())
    }

    /// Whether `small` is in `large`, but for at most one literal of `large` whose complement it has.
    fn subsumes(&self, small: ClauseId, large: ClauseId) -> Option<Needless> {
        let (small, large) = (&self.clauses[small as usize], &self.clauses[large as usize]);
        if small.lits.is_empty() || small.signature & !large.signature != 0 {
            return None;
        }
        let (mut rest, mut opposed) = (large.lits.iter(), None);
        for &lit in &small.lits {
            let other = *rest.find(|other| other.var() >= lit.var())?;
            if other != lit && (other != !lit || opposed.replace(other).is_some()) {
                return None;
            }
        }
        Some(opposed.map_or(Needless::Clause, Needless::Literal))
    }
}
