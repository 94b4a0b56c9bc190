//! Clauses and "at most one" constraints, with unit propagation by two watched literals.
//!
//! A long clause is watched by its first two literals, and one that is a reason has the implied literal first. Binary
//! clauses exist only as watches.

use super::propagators::Conflict;
use super::trail::{Reason, Trail, Truth};
use crate::circuit::{Clauses, Lit};
use crate::technique::Technique;

/// Where a clause begins in the arena.
pub type ClauseId = u32;

/// The words before the literals of a clause: its length, its [`Merit`], and where its last watch was found.
const LENGTH: usize = 0;
const MERIT: usize = 1;
const RESUME_AT: usize = 2;
const HEADER: usize = 3;

const BINARY: u32 = u32::MAX;
const FIRST_AT_MOST_ONE: u32 = 1 << 31;

/// Something to look at when a literal has become false.
#[derive(Clone, Copy)]
struct Watch {
    /// If this is true, there is nothing to do.
    blocker: Lit,
    /// A [`ClauseId`], `BINARY`, or the number of an "at most one" counted from `FIRST_AT_MOST_ONE`.
    target: u32,
}

/// How much a learnt clause is worth keeping.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Merit {
    /// The number of levels that it spans; 0 for a clause that is kept for good.
    glue: u16,
    /// How many rounds of forgetting it will survive without being used.
    lives: u16,
}

impl Merit {
    const PERMANENT: Merit = Merit { glue: 0, lives: 0 };

    fn fresh(glue: usize) -> Merit {
        let lives = match glue {
            ..=2 => 16,
            3..=6 => 2,
            _ => 1,
        };
        Merit { glue: glue.clamp(1, u16::MAX.into()) as u16, lives }
    }

    fn packed(self) -> Lit {
        Lit::from_code(usize::from(self.glue) << 16 | usize::from(self.lives))
    }

    fn unpacked(word: Lit) -> Merit {
        Merit { glue: (word.code() >> 16) as u16, lives: word.code() as u16 }
    }
}

#[derive(Default)]
pub struct ClauseStore {
    /// Each clause's header, in the guise of literals, and then its literals.
    arena: Vec<Lit>,
    learnt: Vec<ClauseId>,
    at_most_ones: Clauses,
    /// By literal.
    watches: Vec<Vec<Watch>>,
    /// How much of the trail has been propagated.
    head: usize,
}

impl ClauseStore {
    pub fn add_variable(&mut self) {
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    pub fn reserve(&mut self, clauses: &Clauses) {
        let mut counts = vec![0u32; self.watches.len()];
        for lit in clauses.iter().flat_map(|clause| clause.iter().take(2)) {
            counts[lit.code()] += 1;
        }
        for (watches, count) in self.watches.iter_mut().zip(counts) {
            watches.reserve(count as usize);
        }
    }

    /// Whether its ids have room for as many more literals as any one clause can have.
    pub fn has_room(&self) -> bool {
        self.arena.len() + self.watches.len() < FIRST_AT_MOST_ONE as usize
    }

    #[inline]
    pub fn lits(&self, id: ClauseId) -> &[Lit] {
        let start = id as usize + HEADER;
        &self.arena[start..start + self.arena[id as usize + LENGTH].code()]
    }

    /// Adds a clause of two or more literals, to be watched by the first two. Gives it as a reason for the first.
    pub fn add(&mut self, lits: &[Lit], learnt_glue: Option<usize>) -> Reason {
        let target = if lits.len() == 2 { BINARY } else { self.arena.len() as ClauseId };
        self.watches[lits[0].code()].push(Watch { blocker: lits[1], target });
        self.watches[lits[1].code()].push(Watch { blocker: lits[0], target });
        if target == BINARY {
            return Reason::Binary(lits[1]);
        }
        let merit = learnt_glue.map_or(Merit::PERMANENT, Merit::fresh);
        self.arena.extend([Lit::from_code(lits.len()), merit.packed(), Lit::from_code(2)]);
        self.arena.extend_from_slice(lits);
        if learnt_glue.is_some() {
            self.learnt.push(target);
        }
        Reason::Clause(target)
    }

    /// The members must be open, and have no variable twice.
    pub fn add_at_most_one(&mut self, members: &[Lit]) {
        let target = FIRST_AT_MOST_ONE + self.at_most_ones.len() as u32;
        self.at_most_ones.push(members);
        for &member in members {
            self.watches[(!member).code()].push(Watch { blocker: Lit::FALSE, target });
        }
    }

    /// Notes that a clause has helped to analyse a conflict. `count_levels` gives its glue as it is now.
    #[inline]
    pub fn note_use(&mut self, id: ClauseId, count_levels: impl FnOnce(&[Lit]) -> usize) {
        let glue = usize::from(Merit::unpacked(self.arena[id as usize + MERIT]).glue);
        if glue > 0 {
            let glue = if glue > 2 { glue.min(count_levels(self.lits(id))) } else { glue };
            self.arena[id as usize + MERIT] = Merit::fresh(glue).packed();
        }
    }

    pub fn undo(&mut self, length: usize) {
        self.head = self.head.min(length);
    }

    /// Goes on until nothing more follows. Adds its steps to `work`.
    pub fn propagate(&mut self, trail: &mut Trail, conflict: &mut Vec<Lit>, work: &mut usize) -> Result<(), Conflict> {
        while let Some(&lit) = trail.lits().get(self.head) {
            self.head += 1;
            let mut watches = std::mem::take(&mut self.watches[(!lit).code()]);
            *work += 3 + watches.len() / 2;
            let outcome = self.visit(!lit, &mut watches, trail, conflict, work);
            self.watches[(!lit).code()] = watches;
            outcome?;
        }
        Ok(())
    }

    #[inline]
    fn visit(
        &mut self,
        falsified: Lit,
        watches: &mut Vec<Watch>,
        trail: &mut Trail,
        conflict: &mut Vec<Lit>,
        work: &mut usize,
    ) -> Result<(), Conflict> {
        let (mut kept, mut next, mut outcome) = (0, 0, Ok(()));
        while next < watches.len() && outcome.is_ok() {
            let mut watch = watches[next];
            next += 1;
            let truth = trail.truth(watch.blocker);
            if truth != Truth::True {
                if watch.target < FIRST_AT_MOST_ONE {
                    *work += 2;
                    let Some(first) = self.move_watch(watch.target, falsified, trail) else { continue };
                    watch.blocker = first;
                    match trail.truth(first) {
                        Truth::True => {}
                        Truth::Open => trail.assign(first, Reason::Clause(watch.target)),
                        Truth::False => outcome = fail(conflict, self.lits(watch.target)),
                    }
                } else if watch.target != BINARY {
                    let members = self.at_most_ones.get((watch.target - FIRST_AT_MOST_ONE) as usize);
                    *work += members.len() / 2;
                    outcome = exclude_others(members, !falsified, trail, conflict);
                } else if truth == Truth::Open {
                    trail.assign(watch.blocker, Reason::Binary(falsified));
                } else {
                    outcome = fail(conflict, &[falsified, watch.blocker]);
                }
            }
            watches[kept] = watch;
            kept += 1;
        }
        if kept < next {
            watches.drain(kept..next);
        }
        outcome
    }

    /// Lets another literal watch the clause. If that is needless or impossible, gives its other watched literal.
    #[inline]
    fn move_watch(&mut self, id: ClauseId, falsified: Lit, trail: &Trail) -> Option<Lit> {
        let length = self.arena[id as usize + LENGTH].code();
        let (header, lits) = self.arena[id as usize..id as usize + HEADER + length].split_at_mut(HEADER);
        let first = if lits[0] == falsified { lits[1] } else { lits[0] };
        if trail.is_true(first) {
            return Some(first);
        }
        lits[0] = first;
        // Starting where the last search ended keeps long clauses from taking quadratic time.
        let resume_at = header[RESUME_AT].code();
        let is_free = |lit: &Lit| !trail.is_false(*lit);
        let later = lits[resume_at..].iter().position(is_free).map(|at| resume_at + at);
        let Some(at) = later.or_else(|| lits[2..resume_at].iter().position(is_free).map(|at| 2 + at)) else {
            lits[1] = falsified;
            return Some(first);
        };
        header[RESUME_AT] = Lit::from_code(at);
        lits[1] = std::mem::replace(&mut lits[at], falsified);
        self.watches[lits[1].code()].push(Watch { blocker: first, target: id });
        None
    }

    /// Drops most of the learnt clauses that have not been used lately. They follow from the others, so that is sound.
    /// Gives the steps that it took.
    pub fn forget(&mut self, trail: &mut Trail) -> usize {
        let Some(&first_learnt) = self.learnt.first() else { return 0 };
        let mut idle = Vec::new();
        for &id in &self.learnt {
            let (merit, implied) = (Merit::unpacked(self.arena[id as usize + MERIT]), self.lits(id)[0]);
            if merit.lives > 0 {
                self.arena[id as usize + MERIT] = Merit { lives: merit.lives - 1, ..merit }.packed();
            } else if !(trail.is_true(implied) && trail.origin(implied).reason == Reason::Clause(id)) {
                idle.push(id);
            }
        }
        idle.sort_by_key(|&id| (Merit::unpacked(self.arena[id as usize + MERIT]).glue, self.lits(id).len()));
        for &id in &idle[idle.len() / 4..] {
            Technique::ForgottenClause.note();
            self.arena[id as usize + RESUME_AT] = FORGOTTEN;
        }
        self.compact(first_learnt, trail)
    }

    /// Closes the gaps from `start` on.
    fn compact(&mut self, start: ClauseId, trail: &mut Trail) -> usize {
        let (mut old, mut at) = (self.arena.split_off(start as usize), 0);
        self.learnt.clear();
        while at < old.len() {
            let (end, id) = (at + HEADER + old[at + LENGTH].code(), self.arena.len() as ClauseId);
            if old[at + RESUME_AT] != FORGOTTEN {
                self.arena.extend_from_slice(&old[at..end]);
                if Merit::unpacked(old[at + MERIT]) != Merit::PERMANENT {
                    self.learnt.push(id);
                }
                // The old copy now says where the clause went.
                old[at + RESUME_AT] = Lit::from_code(id as usize);
            }
            at = end;
        }
        let moved = |id: ClauseId| match id {
            _ if id < start || id >= FIRST_AT_MOST_ONE => Some(id),
            _ => Some(old[(id - start) as usize + RESUME_AT])
                .filter(|&word| word != FORGOTTEN)
                .map(|word| word.code() as u32),
        };
        let mut steps = old.len();
        for watches in &mut self.watches {
            steps += 1 + watches.len();
            watches.retain_mut(|watch| moved(watch.target).map(|id| watch.target = id).is_some());
        }
        for position in 0..trail.len() {
            let lit = trail.lits()[position];
            if let Reason::Clause(id) = trail.origin(lit).reason {
                trail.set_reason(lit, Reason::Clause(moved(id).expect("a reason is kept")));
            }
        }
        steps / 4
    }
}

/// In the place of `RESUME_AT`.
const FORGOTTEN: Lit = Lit::from_code(u32::MAX as usize);

#[cold]
fn fail(conflict: &mut Vec<Lit>, lits: &[Lit]) -> Result<(), Conflict> {
    conflict.extend_from_slice(lits);
    Err(Conflict)
}

fn exclude_others(members: &[Lit], chosen: Lit, trail: &mut Trail, conflict: &mut Vec<Lit>) -> Result<(), Conflict> {
    for &member in members {
        match trail.truth(member) {
            Truth::Open => trail.assign(!member, Reason::Binary(!chosen)),
            Truth::True if member != chosen => return fail(conflict, &[!member, !chosen]),
            _ => {}
        }
    }
    Ok(())
}
