//! Resolves a conflict back to a clause with one literal of its level (the first UIP), and shortens that.
//!
//! Every step resolves with a reason, so what is learnt follows from the constraints.

use super::clauses::ClauseStore;
use super::order::Order;
use super::propagators::Propagators;
use super::trail::{Reason, Trail};
use crate::circuit::{Lit, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    None,
    /// It is in the clause, or follows from literals that are.
    Implied,
    /// It does not.
    Needed,
}

/// What has implied the literals of the trail.
pub struct Implications<'i> {
    pub trail: &'i Trail,
    pub clauses: &'i mut ClauseStore,
    pub propagators: &'i mut Propagators,
}

impl Implications<'_> {
    /// Appends the false literals that have made the variable of `lit` what it is.
    #[inline]
    fn explain(&mut self, lit: Lit, reason: &mut Vec<Lit>) {
        let origin = self.trail.origin(lit);
        match origin.reason {
            Reason::None => {}
            Reason::Binary(other) => reason.push(other),
            Reason::Clause(id) => reason.extend_from_slice(&self.clauses.lits(id)[1..]),
            Reason::Propagator(kind, token) => {
                self.propagators.of_kind(kind).explain(token, origin.position as usize, self.trail, reason)
            }
        }
    }
}

#[derive(Default)]
pub struct Analysis {
    /// The literal that it asserts comes first, and one of the highest other level next.
    pub learnt: Vec<Lit>,
    /// The steps taken, until the caller takes them.
    pub work: usize,
    marks: Vec<Mark>,
    marked: Vec<Var>,
    /// The reasons that are being read, one on top of the other.
    reasons: Vec<Lit>,
    levels: LevelSet,
}

#[derive(Default)]
struct LevelSet {
    stamps: Vec<u64>,
    stamp: u64,
    /// The levels up to this one are not counted.
    uncounted: u32,
}

impl LevelSet {
    /// Makes it the set of the levels of `lits`, and gives their number.
    fn fill(&mut self, lits: &[Lit], trail: &Trail) -> usize {
        self.stamp += 1;
        self.stamps.resize(self.stamps.len().max(trail.level() + 1), 0);
        let mut count = 0;
        for &lit in lits {
            let level = trail.origin(lit).level;
            let stamp = &mut self.stamps[level as usize];
            count += usize::from(*stamp != self.stamp && (level == 0 || level > self.uncounted));
            *stamp = self.stamp;
        }
        count
    }

    fn contains(&self, level: u32) -> bool {
        self.stamps[level as usize] == self.stamp
    }
}

impl Analysis {
    pub fn add_variable(&mut self) {
        self.marks.push(Mark::None);
    }

    pub fn discount_levels(&mut self, levels: usize) {
        self.levels.uncounted = levels as u32;
    }

    /// The conflict must have a literal of the trail's level, which is not 0. Gives the glue of what it learns.
    pub fn learn(&mut self, conflict: &[Lit], graph: &mut Implications<'_>, order: &mut Order) -> usize {
        let trail = graph.trail;
        let (mut unresolved, mut position) = (0, trail.len());
        self.learnt.clear();
        self.learnt.push(Lit::FALSE);
        self.reasons.extend_from_slice(conflict);
        loop {
            self.work += 2 + 2 * self.reasons.len();
            for lit in self.reasons.drain(..) {
                let level = trail.origin(lit).level as usize;
                if level > 0 && self.marks[lit.index()] == Mark::None {
                    self.marks[lit.index()] = Mark::Implied;
                    self.marked.push(lit.var());
                    order.bump(lit.var());
                    if level == trail.level() { unresolved += 1 } else { self.learnt.push(lit) }
                }
            }
            let is_marked = |lit: &Lit| self.marks[lit.index()] == Mark::Implied;
            position = trail.lits()[..position].iter().rposition(is_marked).expect("a literal is unresolved");
            let pivot = trail.lits()[position];
            unresolved -= 1;
            if unresolved == 0 {
                self.learnt[0] = !pivot;
                break;
            }
            if let Reason::Clause(id) = trail.origin(pivot).reason {
                graph.clauses.note_use(id, |lits| self.levels.fill(lits, trail));
            }
            graph.explain(pivot, &mut self.reasons);
        }
        self.shorten(graph);
        self.unmark();
        if let Some(highest) = (1..self.learnt.len()).max_by_key(|&at| trail.origin(self.learnt[at]).level) {
            self.learnt.swap(1, highest);
        }
        self.levels.fill(&self.learnt[1..], trail)
    }

    /// Drops each literal that is false only because others of the clause are.
    fn shorten(&mut self, graph: &mut Implications<'_>) {
        self.levels.fill(&self.learnt, graph.trail);
        let mut kept = 1;
        for at in 1..self.learnt.len() {
            if !self.has_implied_reason(self.learnt[at], graph, 0) {
                self.learnt[kept] = self.learnt[at];
                kept += 1;
            }
        }
        self.learnt.truncate(kept);
    }

    fn has_implied_reason(&mut self, lit: Lit, graph: &mut Implications<'_>, depth: usize) -> bool {
        /// Deeper searches seldom succeed, and would need much stack.
        const DEEPEST: usize = 100;
        if graph.trail.origin(lit).reason == Reason::None || depth > DEEPEST {
            return false;
        }
        let start = self.reasons.len();
        graph.explain(lit, &mut self.reasons);
        let end = self.reasons.len();
        self.work += 1 + (end - start) / 2;
        let is_implied = (start..end).all(|at| self.is_implied(self.reasons[at], graph, depth));
        self.reasons.truncate(start);
        is_implied
    }

    #[inline]
    fn is_implied(&mut self, lit: Lit, graph: &mut Implications<'_>, depth: usize) -> bool {
        let level = graph.trail.origin(lit).level;
        if level == 0 {
            return true;
        }
        if self.marks[lit.index()] == Mark::None {
            let is_implied = self.levels.contains(level) && self.has_implied_reason(lit, graph, depth + 1);
            self.marks[lit.index()] = if is_implied { Mark::Implied } else { Mark::Needed };
            self.marked.push(lit.var());
        }
        self.marks[lit.index()] == Mark::Implied
    }

    /// `failed` and the assumptions that have made it false. All decisions on the trail must be assumptions.
    pub fn blame(&mut self, failed: Lit, graph: &mut Implications<'_>) -> Vec<Lit> {
        let (trail, mut core, mut pending) = (graph.trail, vec![failed], vec![failed]);
        while let Some(lit) = pending.pop() {
            let origin = trail.origin(lit);
            if origin.level > 0 && self.marks[lit.index()] == Mark::None {
                self.marks[lit.index()] = Mark::Implied;
                self.marked.push(lit.var());
                if origin.reason == Reason::None { core.push(!lit) } else { graph.explain(lit, &mut pending) }
            }
            self.work += 1;
        }
        self.unmark();
        core
    }

    fn unmark(&mut self) {
        for var in self.marked.drain(..) {
            self.marks[var as usize] = Mark::None;
        }
    }
}
