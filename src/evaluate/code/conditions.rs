//! Conditions on one position: their values, and the reasons for those.
//!
//! A reason for a true conjunction has one for each part, and a reason for a false one has one for any false part. So a
//! bit that is only read positively is in a reason for "true" only where it is 1, and in one for "false" only where it
//! is 0. That is how a result comes to hold for all larger or smaller sets, where a definition is monotone.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::bits::{Bits, Pattern, Position, Reason, Window};
use super::patterns::Forbidden;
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

pub struct System<const W: usize> {
    pub equations: Vec<Lit>,
    pub last: RefCell<Option<Solution<W>>>,
}

#[derive(Clone)]
pub struct Solution<const W: usize> {
    position: Position<W>,
    /// For each atom, how many were derived before it.
    ranks: Rc<[u32]>,
}

const UNDERIVED: u32 = u32::MAX;

/// A position, and within a system the atoms that count as true: those with a rank below `below`.
#[derive(Clone, Copy)]
struct View<'v, const W: usize> {
    position: &'v Position<W>,
    ranks: &'v [u32],
    below: u32,
}

struct Explanation<'e, const W: usize> {
    /// The bits that other moves would change, and that a reason had best do without.
    contested: Bits<W>,
    reason: &'e mut Reason<W>,
    /// The atoms of the system in hand that the reason rests on.
    atoms: Vec<usize>,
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
    fn value(&self, test: Lit, view: View<'_, W>) -> bool {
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

    fn ranks(&self, system: usize, position: &Position<W>) -> Rc<[u32]> {
        let System { equations, last } = &self.systems[system];
        if let Some(last) = last.borrow().as_ref().filter(|last| last.position == *position) {
            return last.ranks.clone();
        }
        let (mut ranks, mut derived, mut is_stable) = (vec![UNDERIVED; equations.len()], 0, false);
        while !std::mem::replace(&mut is_stable, true) {
            for atom in (0..equations.len()).rev() {
                let view = View { position, ranks: &ranks, below: UNDERIVED };
                if ranks[atom] == UNDERIVED && deeper(|| self.value(equations[atom], view)) {
                    (ranks[atom], derived, is_stable) = (derived, derived + 1, false);
                }
            }
        }
        last.borrow_mut().insert(Solution { position: *position, ranks: ranks.into() }).ranks.clone()
    }

    fn justify(&self, test: Lit, view: View<'_, W>, explanation: &mut Explanation<'_, W>) {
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
            (Test::Member { system, atom }, _) => self.justify_member(*system, *atom, view.position, explanation),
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
        for &part in &all.parts {
            self.justify(part, view, explanation);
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

    /// A true atom rests on atoms that were derived before it. A false one rests on a set of false atoms, none of
    /// which can be the first to be derived.
    fn justify_member(&self, system: usize, atom: usize, position: &Position<W>, outer: &mut Explanation<'_, W>) {
        let ranks = self.ranks(system, position);
        let mut explanation = Explanation { contested: outer.contested, reason: outer.reason, atoms: vec![atom] };
        let mut is_done = vec![false; ranks.len()];
        while let Some(atom) = explanation.atoms.pop() {
            if !std::mem::replace(&mut is_done[atom], true) {
                let equation = self.systems[system].equations[atom].signed(ranks[atom] != UNDERIVED);
                let view = View { position, ranks: &ranks, below: ranks[atom] };
                deeper(|| self.justify(equation, view, &mut explanation));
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
