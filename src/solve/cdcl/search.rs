//! The search loop: propagate, learn from a conflict, or decide.

use super::Solver;
use super::analysis::Implications;
use super::propagators::{Conflict, Progress};
use super::schedule::Mode;
use super::trail::{Reason, Truth};
use crate::circuit::Lit;
use crate::solve::meter::{Halt, Halting};

impl Solver {
    pub fn solve(&mut self, assumptions: &[Lit]) -> Halting<bool> {
        Ok(self.search(assumptions, |_| true)?.expect("it does not give up"))
    }

    /// Gives nothing after about `most_conflicts`.
    pub fn solve_within(&mut self, assumptions: &[Lit], most_conflicts: u64) -> Halting<Option<bool>> {
        let before = self.schedule.conflicts();
        self.search(assumptions, |conflicts| conflicts - before < most_conflicts)
    }

    /// Whether a short search refutes the assumptions. It gives up early where decisions meet few conflicts.
    pub fn refutes(&mut self, assumptions: &[Lit], most_conflicts: u64) -> Halting<bool> {
        const DECISIONS_PER_CONFLICT: u64 = 10;
        let (before, mut decisions) = (self.schedule.conflicts(), 0);
        let may_decide = |conflicts: u64| {
            decisions += 1;
            conflicts - before < most_conflicts && decisions <= DECISIONS_PER_CONFLICT * (1 + conflicts - before)
        };
        Ok(self.search(assumptions, may_decide)? == Some(false))
    }

    /// The cores that propagation alone finds in one pass, which goes on past each false assumption. They may overlap.
    pub fn harvest_cores(&mut self, assumptions: &[Lit]) -> Halting<Vec<Vec<Lit>>> {
        let (mut cores, mut rest) = (Vec::new(), assumptions.iter());
        self.backtrack(0);
        while !self.is_refuted {
            if self.propagate()?.is_err() {
                self.resolve_conflict(self.trail.level())?;
                continue;
            }
            let Some(&assumption) = rest.next() else { break };
            if self.trail.is_false(assumption) {
                cores.push(self.blame(assumption));
            } else {
                self.trail.decide(assumption);
            }
        }
        Ok(cores)
    }

    fn blame(&mut self, failed: Lit) -> Vec<Lit> {
        let Solver { trail, clauses, propagators, .. } = self;
        self.analysis.blame(failed, &mut Implications { trail, clauses, propagators })
    }

    /// `may_decide` gets the number of conflicts so far. Gives nothing once it says no.
    fn search(&mut self, assumptions: &[Lit], mut may_decide: impl FnMut(u64) -> bool) -> Halting<Option<bool>> {
        let agreeing =
            self.trail.decisions().zip(assumptions).take_while(|(decided, assumed)| decided == *assumed).count();
        if agreeing < assumptions.len() {
            self.backtrack(agreeing);
        }
        self.core.clear();
        while !self.is_refuted {
            if self.propagate()?.is_err() {
                self.resolve_conflict(assumptions.len())?;
            } else if let Some(&assumption) = assumptions.get(self.trail.level()) {
                if self.trail.truth(assumption) == Truth::False {
                    self.core = self.blame(assumption);
                    break;
                }
                self.trail.decide(assumption);
            } else if !may_decide(self.schedule.conflicts()) {
                return Ok(None);
            } else if let Some(decision) = self.next_decision() {
                self.trail.decide(decision);
            } else {
                return Ok(Some(true));
            }
        }
        Ok(Some(false))
    }

    /// Clauses are cheapest, so they go first again whenever a propagator has implied anything. The literals of a
    /// conflict are left in `scratch`.
    pub(super) fn propagate(&mut self) -> Halting<Result<(), Conflict>> {
        loop {
            let mut work = 5;
            self.scratch.clear();
            let progress = self
                .clauses
                .propagate(&mut self.trail, &mut self.scratch, &mut work)
                .and_then(|()| self.propagators.propagate(&mut self.trail, &mut self.scratch, &mut work));
            match progress {
                // A halt must not come between a conflict and its analysis, so this work is charged after that.
                Err(conflict) => {
                    self.analysis.work += work;
                    return Ok(Err(conflict));
                }
                Ok(progress) => {
                    self.meter.tick(work + std::mem::take(&mut self.analysis.work))?;
                    if progress == Progress::Done {
                        return Ok(Ok(()));
                    }
                }
            }
        }
    }

    /// Learns a clause and asserts it. A restart keeps the first `assumed` levels.
    pub(super) fn resolve_conflict(&mut self, assumed: usize) -> Halting<()> {
        let level = self.scratch.iter().map(|&lit| self.trail.origin(lit).level as usize).fold(0, usize::max);
        if level == 0 {
            self.is_refuted = true;
            return Ok(());
        }
        self.backtrack(level);
        if self.schedule.mode == Mode::Stable {
            self.phases.consider(&self.trail.lits()[..self.trail.end_of(level - 1)]);
        }
        let Solver { trail, clauses, propagators, .. } = self;
        let glue =
            self.analysis.learn(&self.scratch, &mut Implications { trail, clauses, propagators }, &mut self.order);
        self.schedule.note_conflict(glue);
        self.order.decay(self.schedule.decay());

        let jump = self.analysis.learnt.get(1).map_or(0, |&lit| self.trail.origin(lit).level as usize);
        self.backtrack(jump);
        let learnt = &self.analysis.learnt;
        let reason = if learnt.len() == 1 { Reason::None } else { self.clauses.add(learnt, Some(glue)) };
        self.trail.assign(learnt[0], reason);

        let has_changed_mode = self.schedule.change_mode_if_due();
        if has_changed_mode {
            self.phases.forget_target();
        }
        if has_changed_mode || self.schedule.take_restart() {
            self.backtrack(assumed);
        }
        if self.schedule.take_forgetting() {
            self.analysis.work += self.clauses.forget(&mut self.trail);
        }
        if !self.clauses.has_room() {
            return Err(Halt::GaveUp);
        }
        self.meter.tick(std::mem::take(&mut self.analysis.work))
    }

    fn next_decision(&mut self) -> Option<Lit> {
        if self.trail.len() == self.trail.variables() {
            return None;
        }
        while let Some(var) = self.order.pop() {
            if self.trail.is_open(Lit::positive(var)) {
                let is_wish = self.order.is_first(var);
                return Some(if is_wish {
                    self.phases.wished(var)
                } else {
                    self.phases.decision(var, self.schedule.mode)
                });
            }
        }
        Some(self.propagators.bounds.next_digit(&self.trail).expect("only digits are kept out of the order"))
    }

    /// Does nothing if the trail is no higher.
    #[inline]
    pub(super) fn backtrack(&mut self, level: usize) {
        if level >= self.trail.level() {
            return;
        }
        let length = self.trail.end_of(level);
        for &lit in &self.trail.lits()[length..] {
            self.phases.save(lit);
            self.order.restore(lit.var());
        }
        self.analysis.work += self.trail.len() - length;
        self.clauses.undo(length);
        self.propagators.undo(length, &self.trail);
        self.trail.backtrack(level);
    }
}
