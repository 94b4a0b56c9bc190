//! Inductive conditions: the least solution of some equations in a position, and the reasons for its atoms.

use std::cell::RefCell;
use std::rc::Rc;

use super::bits::{Bits, Pattern, Position};
use super::conditions::{Conditions, Explanation, View};
use crate::circuit::Lit;
use crate::source::deeper;
use crate::technique::Technique;

pub const UNDERIVED: u32 = u32::MAX;

pub struct System<const W: usize> {
    equations: Vec<Lit>,
    /// If the equations read nothing but each other and some bits, each with one sign: the values that help them.
    helpful: Option<Pattern<W>>,
    last: RefCell<Option<Solution<W>>>,
}

struct Solution<const W: usize> {
    position: Position<W>,
    /// For each atom, how many were derived before it.
    ranks: Rc<[u32]>,
}

impl<const W: usize> System<W> {
    pub fn new(equations: Vec<Lit>, helpful: Option<Pattern<W>>) -> Self {
        System { equations, helpful, last: RefCell::default() }
    }
}

impl<const W: usize> Conditions<W> {
    pub(super) fn ranks(&self, system: usize, position: &Position<W>) -> Rc<[u32]> {
        let System { equations, last, .. } = &self.systems[system];
        if let Some(last) = last.borrow().as_ref().filter(|last| last.position == *position) {
            return last.ranks.clone();
        }
        let mut ranks = vec![UNDERIVED; equations.len()];
        deeper(|| self.derive(equations, position, &mut ranks, &[]));
        last.borrow_mut().insert(Solution { position: *position, ranks: ranks.into() }).ranks.clone()
    }

    /// Adds the atoms that follow. It stops as soon as one of `targets` does, and says whether one has.
    fn derive(&self, equations: &[Lit], position: &Position<W>, ranks: &mut [u32], targets: &[usize]) -> bool {
        let (mut derived, mut is_stable) = (0, false);
        while !std::mem::replace(&mut is_stable, true) {
            // An atom was mostly found before those that it rests on.
            for atom in (0..equations.len()).rev() {
                if ranks[atom] == UNDERIVED && self.value(equations[atom], View { position, ranks, below: UNDERIVED }) {
                    (ranks[atom], derived, is_stable) = (derived, derived + 1, false);
                    if targets.contains(&atom) {
                        return true;
                    }
                }
            }
        }
        false
    }

    /// A true atom rests on atoms that were derived before it. A false one rests on a set of false atoms, none of
    /// which can be the first to be derived.
    pub(super) fn justify_members(
        &self,
        system: usize,
        atoms: Vec<usize>,
        position: &Position<W>,
        outer: &mut Explanation<'_, W>,
    ) {
        let (System { equations, helpful, .. }, ranks) = (&self.systems[system], self.ranks(system, position));
        if let Some(helpful) = helpful.as_ref().filter(|_| atoms.iter().all(|&atom| ranks[atom] == UNDERIVED)) {
            Technique::MinimalCut.note();
            let missing = helpful.mismatches(position.bits) & !outer.reason.bits;
            outer.reason.bits |= self.cut(equations, &atoms, (*position, &ranks), missing, outer.contested);
            return;
        }
        let mut explanation = Explanation { contested: outer.contested, reason: outer.reason, atoms };
        let mut is_done = vec![false; ranks.len()];
        while let Some(atom) = explanation.atoms.pop() {
            if !std::mem::replace(&mut is_done[atom], true) {
                let view = View { position, ranks: &ranks, below: ranks[atom] };
                deeper(|| self.justify(equations[atom].signed(ranks[atom] != UNDERIVED), view, &mut explanation));
            }
        }
    }

    /// Gives each missing bit its helpful value, unless a target would then be derived. Those that are left suffice to
    /// keep the targets false, since the equations are monotone. It does without the contested ones first.
    fn cut(
        &self,
        equations: &[Lit],
        targets: &[usize],
        (mut position, ranks): (Position<W>, &[u32]),
        missing: Bits<W>,
        contested: Bits<W>,
    ) -> Bits<W> {
        let (mut ranks, mut trial, mut cut) = (ranks.to_vec(), ranks.to_vec(), Bits::EMPTY);
        let mut grant = |bits: Bits<W>| {
            let next = Position { bits: position.bits ^ bits, ..position };
            trial.copy_from_slice(&ranks);
            let is_harmless = !self.derive(equations, &next, &mut trial, targets);
            if is_harmless {
                position = next;
                std::mem::swap(&mut ranks, &mut trial);
            }
            is_harmless
        };
        if grant(missing) {
            return cut;
        }
        for bit in (missing & contested).members().chain((missing & !contested).members()) {
            let mut own = Bits::EMPTY;
            own.insert(bit);
            if !grant(own) {
                cut |= own;
            }
        }
        cut
    }
}
