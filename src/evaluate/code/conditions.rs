//! Conditions on one position: their values, and the reasons for those.
//!
//! A reason for a true conjunction has one for each part, and a reason for a false one has one for any false part. So a
//! bit that is only read positively is in a reason for "true" only where it is 1, and in one for "false" only where it
//! is 0. That is how a result comes to hold for all larger or smaller sets, where a definition is monotone.

use std::cell::Cell;

use super::bits::{Bits, Pattern, Position, Reason, Window};
use super::patterns::Forbidden;
use super::systems::{System, UNDERIVED};
use crate::circuit::Lit;
use crate::source::deeper;

/// A literal names one of the tests, and the first is true.
pub struct Conditions<const W: usize> {
    pub tests: Vec<Test<W>>,
    pub systems: Vec<System<W>>,
    /// How many explanations have begun.
    pub explanations: Cell<u64>,
}

pub enum Test<const W: usize> {
    Matches(Pattern<W>),
    All(Box<Conjunction<W>>),
    AtLeast {
        terms: Vec<(Lit, i64)>,
        bound: i64,
        total: i64,
    },
    Member {
        system: usize,
        atom: usize,
    },
    Own(usize),
    /// A large test that many read.
    Remembered(Box<Memo<W>>),
}

pub struct Conjunction<const W: usize> {
    pub pattern: Pattern<W>,
    pub window: Window,
    pub forbidden: Option<Forbidden<W>>,
    pub parts: Vec<Lit>,
}

pub struct Memo<const W: usize> {
    pub inner: Lit,
    pub last: Cell<Option<(Position<W>, bool)>>,
    pub last_explanation: Cell<u64>,
}

/// A position, and within a system the atoms that count as true: those with a rank below `below`.
#[derive(Clone, Copy)]
pub struct View<'v, const W: usize> {
    pub position: &'v Position<W>,
    pub ranks: &'v [u32],
    pub below: u32,
}

pub struct Explanation<'e, const W: usize> {
    /// The bits that other moves would change, and that a reason had best do without.
    pub contested: Bits<W>,
    pub reason: &'e mut Reason<W>,
    /// The atoms of the system in hand that the reason rests on.
    pub atoms: Vec<usize>,
}

impl<const W: usize> Conditions<W> {
    #[inline]
    pub fn holds(&self, test: Lit, position: &Position<W>) -> bool {
        self.value(test, View { position, ranks: &[], below: 0 })
    }

    /// Adds why the test has the value that it has, which must be true.
    #[inline]
    pub fn explain(&self, test: Lit, position: &Position<W>, contested: Bits<W>, reason: &mut Reason<W>) {
        if let (Test::Matches(pattern), true) = (&self.tests[test.index()], test.is_positive()) {
            reason.bits |= pattern.mask;
            return;
        }
        self.explanations.update(|count| count + 1);
        let view = View { position, ranks: &[], below: 0 };
        self.justify(test, view, &mut Explanation { contested, reason, atoms: Vec::new() });
    }

    #[inline]
    pub(super) fn value(&self, test: Lit, view: View<'_, W>) -> bool {
        test.is_positive()
            == match &self.tests[test.index()] {
                Test::Matches(pattern) => pattern.matches(view.position.bits),
                Test::Own(atom) => view.ranks[*atom] < view.below,
                compound => self.compound_value(compound, view),
            }
    }

    fn compound_value(&self, test: &Test<W>, view: View<'_, W>) -> bool {
        let position = view.position;
        match test {
            Test::All(all) => {
                all.pattern.matches(position.bits)
                    && all.window.contains(position.counter)
                    && all.forbidden.as_ref().is_none_or(|forbidden| forbidden.find(position.bits).is_none())
                    && all.parts.iter().all(|&part| self.value(part, view))
            }
            Test::AtLeast { terms, bound, .. } => {
                terms.iter().map(|&(term, weight)| weight * i64::from(self.value(term, view))).sum::<i64>() >= *bound
            }
            Test::Member { system, atom } => self.ranks(*system, position)[*atom] != UNDERIVED,
            Test::Remembered(memo) => match memo.last.get() {
                Some((last, value)) if last == *position => value,
                _ => {
                    let value = deeper(|| self.value(memo.inner, view));
                    memo.last.set(Some((*position, value)));
                    value
                }
            },
            Test::Matches(_) | Test::Own(_) => unreachable!("they are not compound"),
        }
    }

    pub(super) fn justify(&self, test: Lit, view: View<'_, W>, explanation: &mut Explanation<'_, W>) {
        debug_assert!(self.value(test, view), "only what holds has a reason");
        match (&self.tests[test.index()], test.is_positive()) {
            (Test::Matches(pattern), true) => explanation.reason.bits |= pattern.mask,
            (Test::Matches(pattern), false) => explanation.add_one_of(pattern.mismatches(view.position.bits)),
            (Test::All(all), true) => self.justify_all(all, view, explanation),
            (Test::All(all), false) => self.justify_failure(all, view, explanation),
            (Test::AtLeast { terms, bound, .. }, true) => self.justify_terms(terms, true, *bound, view, explanation),
            (Test::AtLeast { terms, bound, total }, false) => {
                self.justify_terms(terms, false, total - bound + 1, view, explanation);
            }
            (Test::Member { system, atom }, _) => {
                self.justify_members(*system, vec![*atom], view.position, explanation)
            }
            (Test::Own(atom), _) => explanation.atoms.push(*atom),
            (Test::Remembered(memo), is_positive) => {
                if memo.last_explanation.replace(self.explanations.get()) != self.explanations.get() {
                    deeper(|| self.justify(memo.inner.signed(is_positive), view, explanation));
                }
            }
        }
    }

    /// What has no choice of reasons comes first, so that the rest can make use of it.
    fn justify_all(&self, all: &Conjunction<W>, view: View<'_, W>, explanation: &mut Explanation<'_, W>) {
        explanation.reason.include(Reason { bits: all.pattern.mask, window: all.window });
        // One reason for several false atoms of a system is smaller than one for each.
        let mut denied = Vec::new();
        for &part in &all.parts {
            match self.tests[part.index()] {
                Test::Member { system, atom } if !part.is_positive() => denied.push((system, atom)),
                _ => self.justify(part, view, explanation),
            }
        }
        for own in denied.chunk_by(|one, other| one.0 == other.0) {
            self.justify_members(own[0].0, own.iter().map(|(_, atom)| *atom).collect(), view.position, explanation);
        }
        if let Some(forbidden) = &all.forbidden {
            forbidden.refute(view.position.bits, explanation.contested, &mut explanation.reason.bits);
        }
    }

    fn justify_failure(&self, all: &Conjunction<W>, view: View<'_, W>, explanation: &mut Explanation<'_, W>) {
        let (Position { bits, counter }, Window { low, high }) = (*view.position, all.window);
        let (mismatches, reason) = (all.pattern.mismatches(bits), &mut *explanation.reason);
        if !mismatches.is_empty() {
            explanation.add_one_of(mismatches);
        } else if counter < low {
            reason.window.narrow(Window { high: low - 1, ..Window::ALL });
        } else if counter > high {
            reason.window.narrow(Window { low: high + 1, ..Window::ALL });
        } else if let Some(pattern) = all.forbidden.as_ref().and_then(|forbidden| forbidden.find(bits)) {
            reason.bits |= pattern.mask;
        } else {
            let part = all.parts.iter().find(|&&part| !self.value(part, view)).expect("something in it fails");
            self.justify(!*part, view, explanation);
        }
    }

    /// Takes terms that have `value` until their weights come to `needed`: first those that cost nothing.
    fn justify_terms(
        &self,
        terms: &[(Lit, i64)],
        value: bool,
        mut needed: i64,
        view: View<'_, W>,
        explanation: &mut Explanation<'_, W>,
    ) {
        let (paid, contested) = (explanation.reason.bits, explanation.contested);
        let cost = |term: Lit| match &self.tests[term.index()] {
            Test::Matches(pattern) if (pattern.mask & !paid).is_empty() => 0,
            Test::Matches(pattern) if (pattern.mask & contested).is_empty() => 1,
            _ => 2,
        };
        for level in 0..=2 {
            for &(term, weight) in terms {
                if needed > 0 && cost(term) == level && self.value(term, view) == value {
                    self.justify(term.signed(value), view, explanation);
                    needed -= weight;
                }
            }
        }
    }
}

impl<const W: usize> Explanation<'_, W> {
    #[inline]
    fn add_one_of(&mut self, bits: Bits<W>) {
        if (bits & self.reason.bits).is_empty() {
            let chosen = (bits & !self.contested).members().chain(bits.members()).next();
            self.reason.bits.insert(chosen.expect("there is a mismatch"));
        }
    }
}
