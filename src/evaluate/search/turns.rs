//! One turn: looks for a branch that fails, the likeliest first.
//!
//! A move is skipped if the position after it agrees with an earlier one on all that its result depended on. Where all
//! branches hold, the reason has one for each, also for those that were skipped or were no legal moves.

use std::cmp::Reverse;

use super::{Outcome, Search, Visit};
use crate::circuit::Lit;
use crate::evaluate::code::{Bits, Branch, Conditions, Position, Reason, Target, Turn};
use crate::evaluate::pulse::{Halting, Pulse};
use crate::evaluate::shapes::Shape;
use crate::technique::Technique;

/// A move is held against this many of the latest results of its turn.
const MOST_COMPARED: usize = 32;
/// Most moves fail, so the work that one has wasted counts for less than the work in which it has won.
const WASTES_PER_WIN: u64 = 4;

/// What the turns that are under way have put aside.
pub struct Stacks<const W: usize> {
    moves: Vec<Move<W>>,
    results: Vec<Sibling<W>>,
}

impl<const W: usize> Default for Stacks<W> {
    fn default() -> Self {
        Stacks { moves: Vec::new(), results: Vec::new() }
    }
}

/// A branch whose guard holds.
#[derive(Clone, Copy)]
struct Move<const W: usize> {
    branch: usize,
    /// For a branch that is no call, the turn's own position.
    next: Position<W>,
    /// A move that changes no bit is seldom the best, however well it has done where it changed some.
    is_pass: bool,
    merit: u64,
    /// Whether a glance has found nothing about it.
    is_unknown: bool,
    /// How many moves that has found the opponent to have after it.
    replies: u32,
    is_put_off: bool,
}

/// The result of an earlier call of the same turn.
struct Sibling<const W: usize> {
    shape: Shape,
    bits: Bits<W>,
    outcome: Outcome<W>,
}

/// A turn that is under way.
struct Sitting<'t, const W: usize> {
    conditions: &'t Conditions<W>,
    turn: &'t Turn<W>,
    visit: &'t Visit<W>,
    /// Where its own part of each stack begins.
    first_move: usize,
    first_result: usize,
    /// The bits in which the positions after its moves differ.
    varied: Bits<W>,
}

impl<const W: usize> Sitting<'_, W> {
    fn explain(&self, test: Lit, reason: &mut Reason<W>) {
        if test != Lit::TRUE {
            self.conditions.explain(test, &self.visit.position, self.visit.contested, reason);
        }
    }

    fn holds(&self, test: Lit) -> bool {
        self.conditions.holds(test, &self.visit.position)
    }

    /// Adds why the target of a branch has the value of `outcome`.
    fn explain_target(&self, branch: &Branch<W>, next: &Position<W>, outcome: &Outcome<W>, reason: &mut Reason<W>) {
        let here = (&self.visit.position, self.visit.contested);
        match &branch.target {
            Target::Call(_, transfer) => transfer.explain((next, &outcome.reason), here, self.conditions, reason),
            Target::Turn(_) => reason.include(outcome.reason),
        }
    }

    fn failure(&self, Move { branch, next, .. }: Move<W>, outcome: &Outcome<W>) -> Outcome<W> {
        let (branch, mut reason) = (&self.turn.branches[branch], Reason::NONE);
        self.explain_target(branch, &next, outcome, &mut reason);
        self.explain(branch.guard, &mut reason);
        Outcome { value: false, reason }
    }

    fn failure_of(&self, tests: [Lit; 2]) -> Outcome<W> {
        let mut reason = Reason::NONE;
        for test in tests {
            self.explain(test, &mut reason);
        }
        Outcome { value: false, reason }
    }

    fn visit_after(&self, own: &Move<W>) -> Visit<W> {
        let Target::Call(_, transfer) = &self.turn.branches[own.branch].target else { return *self.visit };
        let contested = self.varied | transfer.copies(self.visit.varied);
        Visit { position: own.next, varied: self.varied, contested, depth: self.visit.depth + 1 }
    }
}

impl<const W: usize> Search<'_, W> {
    pub(super) fn turn(
        &mut self,
        conditions: &Conditions<W>,
        turn: &Turn<W>,
        visit: &Visit<W>,
        pulse: &mut Pulse<'_>,
    ) -> Halting<Outcome<W>> {
        pulse.tick(5 + turn.work)?;
        let (first_move, first_result) = (self.stacks.moves.len(), self.stacks.results.len());
        let mut sitting = Sitting { conditions, turn, visit, first_move, first_result, varied: Bits::EMPTY };
        let outcome = match self.list_moves(&mut sitting) {
            Some(failure) => Ok(failure),
            None => self.try_moves(&sitting, pulse),
        };
        self.stacks.moves.truncate(first_move);
        self.stacks.results.truncate(first_result);
        outcome
    }

    /// Gives the outcome if the turn fails without any call.
    fn list_moves(&mut self, sitting: &mut Sitting<'_, W>) -> Option<Outcome<W>> {
        let Sitting { conditions, turn, visit, .. } = *sitting;
        let mut first_bits = None;
        if !sitting.holds(turn.condition) {
            return Some(sitting.failure_of([!turn.condition, Lit::TRUE]));
        }
        for (number, branch) in turn.branches.iter().enumerate() {
            if !sitting.holds(branch.guard) {
                continue;
            }
            if !sitting.holds(branch.demand) {
                return Some(sitting.failure_of([!branch.demand, branch.guard]));
            }
            let (mut next, mut is_pass, merit) = (visit.position, false, self.history[usize::from(branch.label)]);
            if let Target::Call(_, transfer) = &branch.target {
                next = transfer.apply(&visit.position, conditions);
                sitting.varied |= next.bits ^ *first_bits.get_or_insert(next.bits);
                is_pass = next.bits == visit.position.bits;
            }
            self.stacks.moves.push(Move {
                branch: number,
                next,
                is_pass,
                merit,
                is_unknown: false,
                replies: 0,
                is_put_off: false,
            });
        }
        self.stacks.moves[sitting.first_move..].sort_by_key(|own| (own.is_pass, Reverse(own.merit)));
        None
    }

    fn try_moves(&mut self, sitting: &Sitting<'_, W>, pulse: &mut Pulse<'_>) -> Halting<Outcome<W>> {
        if let Some(failure) = self.glance(sitting, pulse)? {
            return Ok(failure);
        }
        let (mut reason, mut at) = (Reason::NONE, sitting.first_move);
        while let Some(&own) = self.stacks.moves.get(at) {
            let (branch, started) = (&sitting.turn.branches[own.branch], pulse.spent());
            at += 1;
            let outcome = match &branch.target {
                Target::Turn(inner) => self.turn(sitting.conditions, inner, sitting.visit, pulse)?,
                Target::Call(shape, _) => match self.sibling(sitting, *shape, &own.next) {
                    Some(outcome) => {
                        Technique::SkippedMove.note();
                        outcome
                    }
                    None if self.is_for_later(sitting, *shape, &own, at) => {
                        self.stacks.moves.push(Move { is_put_off: true, ..own });
                        continue;
                    }
                    None => {
                        // Only the newest lessons can have come since a glance.
                        let (visit, most_pages) =
                            (sitting.visit_after(&own), if own.is_unknown { 1 } else { usize::MAX });
                        let outcome = match self.recall(*shape, &visit, most_pages, pulse)? {
                            Some(known) => known,
                            None => self.search(*shape, &visit, pulse)?,
                        };
                        self.stacks.results.push(Sibling { shape: *shape, bits: own.next.bits, outcome });
                        outcome
                    }
                },
            };
            let (merit, work) = (&mut self.history[usize::from(branch.label)], pulse.spent() - started);
            if outcome.value != branch.wanted {
                *merit += work;
                return Ok(sitting.failure(own, &outcome));
            }
            *merit = merit.saturating_sub(work / WASTES_PER_WIN);
            sitting.explain_target(branch, &own.next, &outcome, &mut reason);
        }
        self.explain_rest(sitting, &mut reason);
        pulse.tick(sitting.turn.work)?;
        Ok(Outcome { value: true, reason })
    }

    /// Once the first move has not decided the turn, all must be searched, and another thread has this one in hand.
    fn is_for_later(&self, sitting: &Sitting<'_, W>, shape: Shape, own: &Move<W>, next_move: usize) -> bool {
        self.has_company
            && !own.is_put_off
            && next_move > sitting.first_move + 1
            && self.shared.is_posted(shape, &own.next)
    }

    /// Where a search is long, it pays to see first whether any move is known to decide the turn, or ends the game.
    /// Of the others, those that leave the fewest replies go first.
    fn glance(&mut self, sitting: &Sitting<'_, W>, pulse: &mut Pulse<'_>) -> Halting<Option<Outcome<W>>> {
        let moves = sitting.first_move..self.stacks.moves.len();
        for at in moves.clone().filter(|_| moves.len() > 1) {
            let own = self.stacks.moves[at];
            let (branch, visit) = (&sitting.turn.branches[own.branch], sitting.visit_after(&own));
            let Target::Call(shape, _) = branch.target else { continue };
            let body = self.bodies.kept(shape);
            if body.is_some_and(|body| self.effort(body, &visit) < self.context.tuning.least_glanced_search) {
                break;
            }
            let known = match body.map(|body| &body.code) {
                Some(code) if code.sense == branch.wanted && !code.conditions.holds(code.root.condition, &own.next) => {
                    Some(self.search(shape, &visit, pulse)?)
                }
                _ => self.recall(shape, &visit, usize::MAX, pulse)?,
            };
            self.stacks.moves[at].is_unknown = known.is_none();
            if known.is_none()
                && let Some(body) = self.bodies.kept(shape)
            {
                pulse.tick(body.code.root.work)?;
                self.stacks.moves[at].replies = replies(&body.code.conditions, &body.code.root, &own.next);
            }
            if let Some(outcome) = known.filter(|outcome| outcome.value != branch.wanted) {
                Technique::GlancedWin.note();
                return Ok(Some(sitting.failure(own, &outcome)));
            }
        }
        self.stacks.moves[moves].sort_by_key(|own| (own.is_pass, own.replies));
        Ok(None)
    }

    fn sibling(&self, sitting: &Sitting<'_, W>, shape: Shape, next: &Position<W>) -> Option<Outcome<W>> {
        self.siblings(sitting, shape, next).next().map(|sibling| sibling.outcome)
    }

    /// The results of this turn that answer for a position, the latest first.
    fn siblings(
        &self,
        sitting: &Sitting<'_, W>,
        shape: Shape,
        next: &Position<W>,
    ) -> impl Iterator<Item = &Sibling<W>> {
        let latest = self.stacks.results[sitting.first_result..].iter().rev().take(MOST_COMPARED);
        latest.filter(move |Sibling { shape: own, bits, outcome: Outcome { reason, .. } }| {
            ((*bits ^ next.bits) & reason.bits).is_empty() && *own == shape && reason.window.contains(next.counter)
        })
    }

    /// Adds the reasons for the demands, for the branches that are no legal moves, and for the condition.
    fn explain_rest(&self, sitting: &Sitting<'_, W>, reason: &mut Reason<W>) {
        for branch in &sitting.turn.branches {
            if sitting.holds(branch.guard) {
                sitting.explain(branch.demand, reason);
            } else if !self.would_not_help(sitting, branch, reason) {
                sitting.explain(!branch.guard, reason);
            }
        }
        sitting.explain(sitting.turn.condition, reason);
    }

    /// Whether the branch would hold even if it were legal, for a reason that is there already.
    fn would_not_help(&self, sitting: &Sitting<'_, W>, branch: &Branch<W>, reason: &Reason<W>) -> bool {
        let (Target::Call(shape, transfer), Lit::TRUE) = (&branch.target, branch.demand) else { return false };
        let next = transfer.apply(&sitting.visit.position, sitting.conditions);
        self.siblings(sitting, *shape, &next).any(|Sibling { outcome, .. }| {
            let mut wider = *reason;
            sitting.explain_target(branch, &next, outcome, &mut wider);
            outcome.value == branch.wanted && wider == *reason
        })
    }
}

/// The number of legal moves in a position.
fn replies<const W: usize>(conditions: &Conditions<W>, turn: &Turn<W>, position: &Position<W>) -> u32 {
    let legal = turn.branches.iter().filter(|branch| conditions.holds(branch.guard, position));
    let count = |branch: &Branch<W>| match &branch.target {
        Target::Call(..) => 1,
        Target::Turn(inner) => replies(conditions, inner, position),
    };
    legal.map(count).sum()
}
