//! Which values the variables of the outermost block take in the best models.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;

use super::searcher::Searcher;
use super::space::Space;
use super::{Answer, Use};
use crate::circuit::Lit;
use crate::source::Fallible;
use crate::technique::Technique;

pub struct Possibilities {
    /// By literal; complete only for those that were asked about.
    lits: FixedBitSet,
    /// For each list of digits that was asked about: the numbers that it spells.
    pub numbers: Vec<BTreeSet<u64>>,
}

impl Possibilities {
    /// Whether it holds in some model.
    pub fn has(&self, lit: Lit) -> bool {
        lit == Lit::TRUE || self.lits.contains(lit.code())
    }
}

struct Survey<'s> {
    searcher: Searcher,
    found: Possibilities,
    asked: Vec<Lit>,
    /// Those of them that have not been seen in a model, and may yet be.
    unseen: Vec<Lit>,
    numbers: &'s [Vec<Lit>],
    /// By node: whether the formula reads it. Any other variable is free, and unknown to the searcher.
    is_used: Vec<bool>,
}

/// Nothing if there is no model. The digits of a number come with the least significant first.
pub fn possibilities(space: &Space, lits: &[Lit], numbers: &[Vec<Lit>]) -> Fallible<Option<Possibilities>> {
    let mut searcher = Searcher::new(space, Use::Repeated)?;
    let first = searcher.optimise()?;
    if !first.truth {
        return Ok(None);
    }
    let mut found = Possibilities {
        lits: FixedBitSet::with_capacity(2 * space.qbf.circuit.len()),
        numbers: vec![BTreeSet::new(); numbers.len()],
    };
    let is_used = space.qbf.used();
    let (unseen, free): (Vec<Lit>, Vec<Lit>) = lits.iter().partition(|lit| is_used[lit.index()]);
    found.lits.extend(free.iter().map(|lit| lit.code()));
    let mut survey = Survey { searcher, found, asked: unseen.clone(), unseen, numbers, is_used };
    survey.note(&first);
    for (number, digits) in numbers.iter().enumerate() {
        survey.find_numbers(number, digits.len(), &mut Vec::new(), 0)?;
    }
    survey.find_literals(space.options.tuning.most_joint_questions)?;
    Ok(Some(survey.found))
}

impl Survey<'_> {
    fn note(&mut self, model: &Answer) {
        self.found.lits.extend(self.unseen.extract_if(.., |lit| model.holds(*lit)).map(|lit| lit.code()));
        for (digits, values) in self.numbers.iter().zip(&mut self.found.numbers) {
            values.insert((0..).zip(digits).map(|(place, &digit)| u64::from(model.holds(digit)) << place).sum());
        }
    }

    fn has_model(&mut self, assumptions: &[Lit], prefers_unseen: bool) -> Fallible<bool> {
        // A literal that has been seen could only be in the way of others, such as another value of its function.
        let preferred = self.asked.iter().map(|&lit| !lit).chain(self.unseen.iter().copied());
        let preferred: Vec<Lit> = if prefers_unseen { preferred.collect() } else { Vec::new() };
        let answer = self.searcher.solve(assumptions, &preferred)?;
        if answer.truth {
            self.note(&answer);
        }
        Ok(answer.truth)
    }

    /// Finds the values from `least` on that differ from it only in the lowest `open` digits. `higher` are the others.
    fn find_numbers(&mut self, number: usize, open: usize, higher: &mut Vec<Lit>, least: u64) -> Fallible<()> {
        let greatest = least + ((1u128 << open) - 1) as u64;
        let is_seen = self.found.numbers[number].range(least..=greatest).next().is_some();
        let assumptions: Vec<Lit> = higher.iter().copied().filter(|digit| self.is_used[digit.index()]).collect();
        if !is_seen && !self.has_model(&assumptions, false)? {
            return Ok(());
        }
        if open == 0 {
            self.found.numbers[number].insert(least);
            return Ok(());
        }
        for is_set in [false, true] {
            higher.push(self.numbers[number][open - 1].signed(is_set));
            self.find_numbers(number, open - 1, higher, least + (u64::from(is_set) << (open - 1)))?;
            higher.pop();
        }
        Ok(())
    }

    /// Asking for any unseen literal can settle them all at once, but leaves a long clause behind each time. Those
    /// clauses rule out no model that has an unseen literal, so the rest can be asked for one by one.
    fn find_literals(&mut self, most_joint_questions: usize) -> Fallible<()> {
        for _ in 0..most_joint_questions {
            self.searcher.add_clause(&self.unseen);
            if self.unseen.is_empty() || !self.has_model(&[], true)? {
                return Ok(());
            }
        }
        let mut has_changed = true;
        while let Some(&lit) = self.unseen.last() {
            Technique::SingleConsequence.note();
            has_changed = self.has_model(&[lit], has_changed)?;
            if !has_changed {
                self.unseen.pop();
                self.searcher.add_clause(&[!lit]);
            }
        }
        Ok(())
    }
}
