//! Raises the bound on a cost by cores: the OLL algorithm, with stratification and hardening.
//!
//! A core is a set of terms of which one must be true. Their least weight moves into the bound, and new terms charge
//! it again for the second true one, the third and so on. So the cost of each model is always the bound plus the
//! weights of the terms that it makes true, counting those that are not made yet.

use hashbrown::HashMap;

use super::board::Gap;
use super::native::Tactic;
use super::totalizer::Totalizer;
use crate::arrange::Arrange;
use crate::circuit::{Lit, NormalSum, Weighted};
use crate::solve::cdcl::Solver;
use crate::solve::instance::Cost;
use crate::solve::meter::Halting;
use crate::technique::Technique;
use crate::tuning::Tuning;

struct Term {
    lit: Lit,
    weight: i128,
    /// For the last output so far of a counter: the counter, until its next output has been made.
    counter: Option<usize>,
}

/// Charges `weight` for each true input after the first.
struct Counter {
    totalizer: Totalizer,
    weight: i128,
    /// The count that its last term stands for.
    reached: usize,
}

/// A core that is being made smaller, as assumptions.
struct Shrinking {
    needed: Vec<Lit>,
    untested: Vec<Lit>,
}

pub struct Cores {
    terms: Vec<Term>,
    /// By assumption: the position of its term.
    positions: HashMap<Lit, usize>,
    counters: Vec<Counter>,
    /// The counters that are due a further term. They wait for a model, so that the next cores are disjoint.
    due: Vec<usize>,
    bound: i128,
    /// Only terms of this weight or more are assumed false.
    stratum: i128,
    shrinking: Option<Shrinking>,
    /// Whether the last assumptions could all hold.
    has_model: bool,
    /// Whether there are new terms since a harvest last found nothing.
    is_harvest_due: bool,
    tuning: Tuning,
}

impl Cores {
    pub fn new(cost: &Cost, tuning: &Tuning) -> Cores {
        let sum = NormalSum::of(cost.increments.iter().copied());
        let mut cores = Cores {
            terms: Vec::new(),
            positions: HashMap::new(),
            counters: Vec::new(),
            due: Vec::new(),
            bound: cost.linear.constant + sum.constant,
            stratum: i128::MAX,
            shrinking: None,
            has_model: false,
            is_harvest_due: true,
            tuning: *tuning,
        };
        for term in sum.terms {
            cores.add_term(term, None);
        }
        cores.lower_stratum();
        cores
    }

    fn add_term(&mut self, Weighted { lit, weight }: Weighted, counter: Option<usize>) {
        self.positions.insert(!lit, self.terms.len());
        self.terms.push(Term { lit, weight, counter });
    }

    /// Takes in the heaviest terms that are left out, and those that are not far lighter.
    fn lower_stratum(&mut self) {
        let heaviest = self.terms.iter().map(|term| term.weight).filter(|&weight| weight < self.stratum).max();
        self.stratum = heaviest.map_or(1, |weight| weight / self.tuning.stratum_width + 1);
    }

    /// A term that would take the cost past `most` is false in every model that is still wanted.
    fn harden(&mut self, solver: &mut Solver, most: i128) {
        for term in self.terms.iter_mut().filter(|term| term.weight > 0 && self.bound + term.weight > most) {
            Technique::HardenedTerm.note();
            solver.add_clause(&[!term.lit]);
            term.weight = 0;
        }
    }

    fn extend_due_counters(&mut self, solver: &mut Solver) {
        for number in std::mem::take(&mut self.due) {
            let counter = &mut self.counters[number];
            counter.reached += 1;
            if let Some(lit) = counter.totalizer.at_least(counter.reached, solver) {
                let weight = counter.weight;
                self.add_term(Weighted { lit, weight }, Some(number));
            }
        }
    }

    /// With the heaviest first, a core has no lighter term than it needs, and so raises the bound the most.
    fn assumptions(&self) -> Vec<Lit> {
        let mut assumed: Vec<&Term> = self.terms.iter().filter(|term| term.weight >= self.stratum).collect();
        assumed.arrange_by_key(|term| std::cmp::Reverse(term.weight));
        assumed.iter().map(|term| !term.lit).collect()
    }

    /// Relaxes many small cores at once, where a call for each would take quadratic time. Says whether it found any.
    fn harvest(&mut self, assumptions: &[Lit], solver: &mut Solver) -> Halting<bool> {
        /// A core with more terms had better be shrunk first.
        const SMALL: usize = 4;
        let before = self.bound;
        if self.is_harvest_due {
            for core in solver.harvest_cores(assumptions)? {
                if core.len() <= SMALL && core.iter().all(|lit| self.terms[self.positions[lit]].weight > 0) {
                    Technique::HarvestedCore.note();
                    self.relax(&core, solver);
                }
            }
        }
        self.is_harvest_due = self.bound > before;
        Ok(self.is_harvest_due)
    }

    /// Drops each assumption without which a short search still finds a conflict.
    fn shrink(&mut self, solver: &mut Solver) -> Halting<()> {
        let Some(Shrinking { needed, untested }) = &mut self.shrinking else { return Ok(()) };
        while let Some((&tested, others)) = untested.split_last()
            && needed.len() + others.len() > 0
        {
            if solver.refutes(&[needed, others].concat(), self.tuning.shrinking_conflicts)? {
                Technique::ShrunkCore.note();
                untested.retain(|lit| solver.core().contains(lit));
                needed.retain(|lit| solver.core().contains(lit));
            } else {
                needed.push(tested);
                untested.pop();
            }
        }
        Ok(())
    }

    fn relax(&mut self, core: &[Lit], solver: &mut Solver) {
        Technique::RelaxedCore.note();
        let weights = core.iter().map(|assumption| self.terms[self.positions[assumption]].weight);
        let weight = weights.min().expect("the best model satisfies all but the assumptions");
        self.bound += weight;
        for assumption in core {
            let term = &mut self.terms[self.positions[assumption]];
            term.weight -= weight;
            self.due.extend(term.counter.take());
        }
        let inputs: Vec<Lit> = core.iter().map(|&assumption| !assumption).collect();
        solver.add_clause(&inputs);
        self.due.push(self.counters.len());
        self.counters.push(Counter { totalizer: Totalizer::new(&inputs), weight, reached: 1 });
    }
}

impl Tactic for Cores {
    fn advance(&mut self, solver: &mut Solver, _: &Cost, gap: &Gap) -> Halting<Option<i128>> {
        if self.bound > gap.bound {
            return Ok(Some(self.bound));
        }
        if std::mem::take(&mut self.has_model) {
            self.is_harvest_due = true;
            if self.due.is_empty() { self.lower_stratum() } else { self.extend_due_counters(solver) }
        }
        if self.shrinking.is_none() {
            solver.charge(4 * self.terms.len());
            self.harden(solver, gap.cost);
            let assumptions = self.assumptions();
            if assumptions.len() >= self.tuning.least_harvested_terms && self.harvest(&assumptions, solver)? {
                return Ok(Some(self.bound));
            }
            if solver.solve(&assumptions)? {
                self.has_model = true;
                return Ok(None);
            }
            let core = solver.core().to_vec();
            self.shrinking = Some(match core.len() <= self.tuning.largest_shrunk_core {
                true => Shrinking { needed: Vec::new(), untested: core },
                false => Shrinking { needed: core, untested: Vec::new() },
            });
        }
        self.shrink(solver)?;
        let Shrinking { needed, untested } = self.shrinking.take().expect("it has a core");
        self.relax(&[needed, untested].concat(), solver);
        Ok(Some(self.bound))
    }

    fn settle(&mut self, solver: &mut Solver, optimum: i128) {
        self.extend_due_counters(solver);
        self.harden(solver, optimum);
    }
}
