//! Variable elimination: an existential variable that nothing in its clauses comes after is replaced by all
//! resolvents on it. It can then be true just where one of its positive clauses needs it.

use super::clausal::{Clausal, ClauseId};
use super::trail::Step;
use crate::arrange::Arrange;
use crate::circuit::{Lit, normalise};
use crate::solve::meter::Halting;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Costed {
    /// The literals that eliminating it is expected to add.
    cost: usize,
    lit: Lit,
}

impl Clausal {
    pub(super) fn eliminate_variables(&mut self) -> Halting<()> {
        let mut candidates: Vec<Lit> =
            self.active().into_iter().filter(|&lit| self.is_existential(lit) && self.is_touched[lit.index()]).collect();
        candidates.arrange_by_key(|&lit| self.count(lit) * self.count(!lit));
        for lit in candidates {
            self.is_touched[lit.index()] = false;
            if !self.propagate()?
                || self.count(lit) * self.count(!lit) > self.meter.tuning().most_resolved_pairs
                || !self.is_innermost_in_its_clauses(lit)
            {
                continue;
            }
            let spare = if self.level(lit) == 0 { 0 } else { self.meter.tuning().spare_clauses };
            if let Some(resolvents) =
                self.resolvents(lit, self.count(lit) + self.count(!lit) + spare, self.meter.tuning().longest_resolvent)?
            {
                self.eliminate(lit, resolvents);
                self.subsume_if_allowed()?;
            }
        }
        Ok(())
    }

    fn subsume_if_allowed(&mut self) -> Halting<()> {
        if self.rules.subsumption { self.subsume() } else { Ok(()) }
    }

    /// Eliminates the innermost variables whose resolvents are expected to add fewer literals than `bound`.
    pub fn resolve_cheaper_than(&mut self, bound: usize) -> Halting<bool> {
        let active = self.active();
        let innermost = active.iter().map(|&lit| self.level(lit)).max().unwrap_or(0);
        let mut costed = Vec::new();
        for lit in active {
            if self.level(lit) == innermost && self.is_existential(lit) {
                costed.push(Costed { cost: self.resolution_cost(lit), lit });
            }
        }
        self.meter.tick(2 * self.size())?;
        costed.sort_unstable();
        // All that are nearly as cheap as the cheapest go in one pass, while their total stays below the bound.
        let Some(cheapest) = costed.first() else { return self.end_pass().map(|()| self.is_false) };
        let threshold = 2 * cheapest.cost + self.meter.tuning().negligible_resolution;
        let (mut spent, mut has_resolved) = (0, false);
        for Costed { lit, .. } in costed.into_iter().take_while(|candidate| candidate.cost <= threshold) {
            let cost = if self.propagate()? { self.resolution_cost(lit) } else { break };
            if cost <= threshold && spent + cost < bound {
                self.meter.require_memory(self.memory() + 40 * cost)?;
                let resolvents = self.resolvents(lit, usize::MAX, usize::MAX)?.expect("nothing limits them");
                self.eliminate(lit, resolvents);
                (spent, has_resolved) = (spent + cost, true);
            }
        }
        self.end_pass()?;
        Ok(has_resolved || self.is_false)
    }

    fn end_pass(&mut self) -> Halting<()> {
        self.subsume_if_allowed()?;
        self.close_gaps();
        Ok(())
    }

    fn resolution_cost(&mut self, lit: Lit) -> usize {
        let [(clauses, size), (other_clauses, other_size)] = [lit, !lit].map(|side| {
            let ids = self.with(side).to_vec();
            (ids.len(), ids.into_iter().map(|id| self.lits(id).len()).sum::<usize>())
        });
        (other_clauses * (size - clauses) + clauses * (other_size - other_clauses)).saturating_sub(size + other_size)
    }

    fn is_innermost_in_its_clauses(&self, lit: Lit) -> bool {
        let clauses = self.occurrences[lit.code()].iter().chain(&self.occurrences[(!lit).code()]);
        clauses.flat_map(|&id| self.lits(id)).all(|&other| self.level(other) <= self.level(lit))
    }

    /// The clauses that define `lit` as a conjunction of other literals; empty if there are none.
    fn conjunction_clauses(&mut self, lit: Lit) -> Vec<ClauseId> {
        let partner = |this: &Self, id: ClauseId| {
            if let &[a, b] = this.lits(id) { Some((if a == !lit { b } else { a }, id)) } else { None }
        };
        let implied: hashbrown::HashMap<Lit, ClauseId> =
            self.with(!lit).to_vec().into_iter().filter_map(|id| partner(self, id)).collect();
        let definition = |this: &Self, long: ClauseId| {
            this.lits(long)
                .iter()
                .map(|&other| if other == lit { Some(long) } else { implied.get(&!other).copied() })
                .collect()
        };
        self.with(lit).to_vec().into_iter().find_map(|long| definition(self, long)).unwrap_or_default()
    }

    /// Nothing if there are more than `most`, or one is longer than `longest`.
    fn resolvents(&mut self, lit: Lit, most: usize, longest: usize) -> Halting<Option<Vec<Vec<Lit>>>> {
        let gate = Some(self.conjunction_clauses(lit))
            .filter(|gate| !gate.is_empty())
            .unwrap_or_else(|| self.conjunction_clauses(!lit));
        let (positive, negative) = (self.with(lit).to_vec(), self.with(!lit).to_vec());
        let (mut resolvents, mut merged) = (Vec::new(), Vec::new());
        // With a definition, the resolvents of two other clauses follow from those that involve it.
        for (&a, &b) in positive
            .iter()
            .flat_map(|a| negative.iter().map(move |b| (a, b)))
            .filter(|(a, b)| gate.is_empty() || gate.contains(a) != gate.contains(b))
        {
            merged.clear();
            merged.extend(self.lits(a).iter().chain(self.lits(b)).filter(|other| other.var() != lit.var()));
            self.meter.tick(4 + merged.len())?;
            if normalise(&mut merged) {
                if resolvents.len() == most || merged.len() > longest {
                    return Ok(None);
                }
                resolvents.push(merged.clone());
            }
        }
        Ok(Some(resolvents))
    }

    fn eliminate(&mut self, lit: Lit, resolvents: Vec<Vec<Lit>>) {
        if self.count(lit) + self.count(!lit) == 0 {
            return;
        }
        for mut clause in self.remove_all_with(lit) {
            clause.retain(|&other| other != lit);
            self.trail.steps.push(Step::Flip(lit, clause));
        }
        self.trail.steps.push(Step::Flip(!lit, Vec::new()));
        self.remove_all_with(!lit);
        for resolvent in resolvents {
            self.add(resolvent);
        }
    }
}
