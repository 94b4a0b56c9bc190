//! Makes false the rules of a program that could only support each other, found by source pointers as in clasp.
//!
//! A disjunction is founded if its source is: a premise that is not false, and is a parameter or a founded rule. A
//! conjunction is founded if all its rules are. Sources never form a cycle. So when every true rule is founded, each
//! has a derivation, and a fixpoint in which that is so is the least one.
//!
//! A set of rules is unfounded if each needs another of the set, given some false literals. Nothing in it can be
//! derived first, so those literals imply that all of it is false.

use super::{ByLiteral, Completion, Conflict, Kind, Progress, Propagator};
use crate::circuit::{Lit, Premise};
use crate::connectives::Connective;
use crate::solve::cdcl::trail::{Reason, Trail, Truth};
use crate::technique::Technique;

#[derive(Clone, Copy)]
struct Support {
    lit: Lit,
    /// Absent for a parameter.
    rule: Option<u32>,
}

/// A rule, and the position of one of its supports.
#[derive(Clone, Copy)]
struct Reader {
    rule: u32,
    support: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Foundation {
    /// Of a disjunction: the position of its source.
    Source(Option<u32>),
    /// Of a conjunction: how many of its rules are not founded.
    Missing(u32),
}

impl Foundation {
    #[inline]
    fn is_founded(self) -> bool {
        matches!(self, Foundation::Source(Some(_)) | Foundation::Missing(0))
    }
}

struct Rule {
    lit: Lit,
    /// A conjunction lists no parameters, since the clauses make it false with any of them.
    supports: Vec<Support>,
    readers: Vec<Reader>,
}

/// The rules that one reason has made false.
struct Refuted {
    /// Where the reason begins among all of them.
    start: usize,
    trail_length: usize,
}

/// A disjunction with no source, which needs none while it is false.
struct Parked {
    rule: u32,
    position: u32,
}

#[derive(Default)]
pub struct Unfounded {
    rules: Vec<Rule>,
    foundations: Vec<Foundation>,
    /// The disjunctions that have each literal as a support.
    readers_of: ByLiteral<Reader>,
    /// Each disjunction with no source is here or is parked.
    doubtful: Vec<u32>,
    /// Sorted. `position` is the last of the trail when it was parked.
    parked: Vec<Parked>,
    /// By rule: whether it is doubtful or parked.
    is_listed: Vec<bool>,
    head: usize,
    reasons: Vec<Lit>,
    refuted: Vec<Refuted>,
    /// The unfounded set in hand, or the rules whose foundation has just changed.
    set: Vec<u32>,
    is_in_set: Vec<bool>,
}

impl Unfounded {
    pub fn add(&mut self, completion: &Completion) {
        let first = self.rules.len() as u32;
        for (number, rule) in (0..).zip(&completion.program.rules) {
            let support = |&premise: &Premise| Support {
                lit: completion.premise(premise),
                rule: if let Premise::Rule(read) = premise { Some(first + read) } else { None },
            };
            let mut supports: Vec<Support> = rule.premises.iter().map(support).collect();
            if rule.connective == Connective::And {
                supports.retain(|support| support.rule.is_some());
                assert!(!supports.is_empty(), "a conjunction of parameters is itself a parameter");
                self.foundations.push(Foundation::Missing(supports.len() as u32));
            } else {
                self.foundations.push(Foundation::Source(None));
                self.doubtful.push(first + number);
            }
            self.is_listed.push(rule.connective == Connective::Or);
            self.rules.push(Rule { lit: completion.rule(number), supports, readers: Vec::new() });
        }
        self.is_in_set.resize(self.rules.len(), false);
        for rule in first..self.rules.len() as u32 {
            for position in 0..self.rules[rule as usize].supports.len() {
                let (support, reader) =
                    (self.rules[rule as usize].supports[position], Reader { rule, support: position as u32 });
                if let Some(read) = support.rule {
                    self.rules[read as usize].readers.push(reader);
                }
                if let Foundation::Source(_) = self.foundations[rule as usize] {
                    self.readers_of.push(support.lit, reader);
                }
            }
        }
    }

    /// Takes the source from a disjunction, and the foundation from all that rest on it.
    fn undermine(&mut self, rule: u32, work: &mut usize) {
        self.foundations[rule as usize] = Foundation::Source(None);
        self.set.push(rule);
        while let Some(lost) = self.set.pop() {
            if self.foundations[lost as usize] == Foundation::Source(None)
                && !std::mem::replace(&mut self.is_listed[lost as usize], true)
            {
                self.doubtful.push(lost);
            }
            *work += self.rules[lost as usize].readers.len();
            for reader in &self.rules[lost as usize].readers {
                let foundation = &mut self.foundations[reader.rule as usize];
                let was_founded = foundation.is_founded();
                match foundation {
                    Foundation::Missing(count) => *count += 1,
                    Foundation::Source(source) if *source == Some(reader.support) => *source = None,
                    Foundation::Source(_) => {}
                }
                if was_founded && !foundation.is_founded() {
                    self.set.push(reader.rule);
                }
            }
        }
    }

    /// Gives a disjunction a source if it can, and then founds all that can rest on it. It goes breadth first, since
    /// short chains of sources are seldom broken.
    fn found(&mut self, rule: u32, trail: &Trail, work: &mut usize) {
        let can_support = |support: &Support| {
            !trail.is_false(support.lit) && support.rule.is_none_or(|read| self.foundations[read as usize].is_founded())
        };
        *work += 1;
        let Some(source) = self.rules[rule as usize].supports.iter().position(can_support) else { return };
        self.foundations[rule as usize] = Foundation::Source(Some(source as u32));
        self.set.push(rule);
        let mut next = 0;
        while let Some(&founded) = self.set.get(next) {
            next += 1;
            let Rule { lit, readers, .. } = &self.rules[founded as usize];
            *work += readers.len();
            for reader in readers {
                let foundation = &mut self.foundations[reader.rule as usize];
                match foundation {
                    Foundation::Missing(count) => *count -= 1,
                    Foundation::Source(source @ None) if !trail.is_false(*lit) => *source = Some(reader.support),
                    Foundation::Source(_) => continue,
                }
                if foundation.is_founded() {
                    self.set.push(reader.rule);
                }
            }
        }
        self.set.clear();
    }

    /// Fills `set` with an unfounded set that has `first`, and appends its reason. All that can be founded must be.
    fn collect_set(&mut self, first: u32, trail: &Trail) {
        let Unfounded { rules, foundations, set, is_in_set, reasons, .. } = self;
        let (mut next, mut closed_off) = (0, Vec::new());
        set.push(first);
        is_in_set[first as usize] = true;
        while let Some(&member) = set.get(next) {
            next += 1;
            let mut supports = rules[member as usize].supports.as_slice();
            if let Foundation::Missing(_) = foundations[member as usize] {
                // A conjunction needs each of its rules, so one that is in the set or unfounded is enough.
                let rule = |support: &Support| support.rule.expect("a conjunction lists only rules") as usize;
                let needed = supports.iter().position(|support| is_in_set[rule(support)]);
                let needed =
                    needed.or_else(|| supports.iter().position(|support| !foundations[rule(support)].is_founded()));
                supports = &supports[needed.expect("it is not founded")..][..1];
            }
            for support in supports {
                match support.rule {
                    _ if trail.is_false(support.lit) => closed_off.push(*support),
                    Some(rule) if !std::mem::replace(&mut is_in_set[rule as usize], true) => set.push(rule),
                    Some(_) => {}
                    None => unreachable!("a parameter that is not false would be a source"),
                }
            }
        }
        // A conjunction that needs the set could not support it even if it were not false.
        let needs_set = |rule: u32| {
            matches!(foundations[rule as usize], Foundation::Missing(_))
                && rules[rule as usize].supports.iter().any(|own| own.rule.is_some_and(|read| is_in_set[read as usize]))
        };
        let is_needed =
            |support: &&Support| trail.origin(support.lit).level > 0 && !support.rule.is_some_and(needs_set);
        reasons.extend(closed_off.iter().filter(is_needed).map(|support| support.lit));
        for &member in set.iter() {
            is_in_set[member as usize] = false;
        }
    }

    fn refute(
        &mut self,
        first: u32,
        trail: &mut Trail,
        conflict: &mut Vec<Lit>,
        work: &mut usize,
    ) -> Result<(), Conflict> {
        Technique::UnfoundedSet.note();
        let start = self.reasons.len();
        self.collect_set(first, trail);
        *work += 4 * self.set.len();
        let lits = self.set.drain(..).map(|member| self.rules[member as usize].lit).collect::<Vec<Lit>>();
        let earliest_true =
            lits.iter().filter(|&&lit| trail.is_true(lit)).min_by_key(|&&lit| trail.origin(lit).position);
        if let Some(&lit) = earliest_true {
            conflict.extend(self.reasons.drain(start..).chain([!lit]));
            return Err(Conflict);
        }
        let reason = Reason::Propagator(Kind::Unfounded, self.refuted.len() as u32);
        self.refuted.push(Refuted { start, trail_length: trail.len() });
        for lit in lits {
            trail.assign(!lit, reason);
        }
        Ok(())
    }
}

impl Propagator for Unfounded {
    #[inline]
    fn propagate(
        &mut self,
        trail: &mut Trail,
        conflict: &mut Vec<Lit>,
        work: &mut usize,
    ) -> Result<Progress, Conflict> {
        let length = trail.len();
        if self.rules.is_empty() {
            return Ok(Progress::Done);
        }
        for position in std::mem::replace(&mut self.head, length)..length {
            let falsified = !trail.lits()[position];
            for at in 0..self.readers_of.of(falsified).len() {
                let Reader { rule, support } = self.readers_of.of(falsified)[at];
                // A false rule keeps its source, which is open again by the time that the rule is.
                if self.foundations[rule as usize] == Foundation::Source(Some(support))
                    && !trail.is_false(self.rules[rule as usize].lit)
                {
                    self.undermine(rule, work);
                }
            }
        }
        for at in 0..self.doubtful.len() {
            if !self.foundations[self.doubtful[at] as usize].is_founded() {
                self.found(self.doubtful[at], trail, work);
            }
        }
        while let Some(&rule) = self.doubtful.last() {
            if self.foundations[rule as usize].is_founded() {
                self.is_listed[rule as usize] = false;
            } else {
                if trail.truth(self.rules[rule as usize].lit) != Truth::False {
                    self.refute(rule, trail, conflict, work)?;
                }
                self.parked.push(Parked { rule, position: trail.len() as u32 - 1 });
            }
            self.doubtful.pop();
        }
        Ok(if trail.len() == length { Progress::Done } else { Progress::Unfinished })
    }

    fn explain(&mut self, token: u32, _: usize, _: &Trail, reason: &mut Vec<Lit>) {
        let end = self.refuted.get(token as usize + 1).map_or(self.reasons.len(), |next| next.start);
        reason.extend_from_slice(&self.reasons[self.refuted[token as usize].start..end]);
    }

    #[inline]
    fn undo(&mut self, length: usize, _: &Trail) {
        self.head = self.head.min(length);
        while let Some(refuted) = self.refuted.pop_if(|refuted| refuted.trail_length >= length) {
            self.reasons.truncate(refuted.start);
        }
        while let Some(parked) = self.parked.pop_if(|parked| parked.position as usize >= length) {
            self.doubtful.push(parked.rule);
        }
    }
}
