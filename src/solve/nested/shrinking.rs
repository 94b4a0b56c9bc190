//! Makes a counterexample minimal where the level that found it has challenges of its own, so that its wishes cannot.
//!
//! The level is given each of its own models as the one to beat, until it cannot. Where its challenges are monotone,
//! that is deletion. Any model of the level is a counterexample to learn from, whatever it was given.

use hashbrown::HashSet;

use super::layout::Pair;
use super::level::{Level, Win};
use crate::circuit::{Lit, Var};
use crate::solve::meter::Halting;
use crate::technique::Technique;

pub struct Shrunk {
    pub win: Win,
    /// For each gain, whether its inner part holds.
    pub has_gains: Vec<bool>,
}

struct Shrinker<'s> {
    level: &'s mut Level,
    /// The gains, and then the links.
    pairs: Vec<&'s Pair>,
    /// The strictness, and then the givens.
    question: Vec<Lit>,
}

/// The level must have an order, and have just answered `question` with `win`.
pub fn shrunk(level: &mut Level, mut win: Win, question: Vec<Lit>) -> Halting<Shrunk> {
    let layout = level.layout.clone();
    let gains = &layout.order.as_ref().expect("it has an order").gains;
    let mut shrinker = Shrinker { level, pairs: gains.iter().chain(layout.links.values()).collect(), question };
    let mut best = shrinker.inner_parts();
    while let Some(better) = shrinker.step(&win, &best)? {
        Technique::ShrunkCounterexample.note();
        (win, best) = (shrinker.level.win(), better);
    }
    best.truncate(gains.len());
    Ok(Shrunk { win, has_gains: best })
}

impl Shrinker<'_> {
    fn inner_parts(&mut self) -> Vec<bool> {
        let holds = self.level.proposer.model();
        self.pairs.iter().map(|pair| holds(pair.inner)).collect()
    }

    /// What no claim has needed can most likely go all at once, as the clauses outside a core can.
    fn step(&mut self, win: &Win, best: &[bool]) -> Halting<Option<Vec<bool>>> {
        let needed: HashSet<Var> = win.needs().map(Lit::var).collect();
        let hasty: Vec<bool> =
            self.pairs.iter().zip(best).map(|(pair, &had)| had || !needed.contains(&pair.inner.var())).collect();
        if hasty != best
            && let Some(better) = self.reach(&hasty, !self.level.is_strict, best)?
        {
            return Ok(Some(better));
        }
        self.reach(best, self.level.is_strict, best)
    }

    /// Asks for a model with at least the inner parts in `target`, and takes it only if it has more than `best`.
    fn reach(&mut self, target: &[bool], is_strict: Lit, best: &[bool]) -> Halting<Option<Vec<bool>>> {
        self.question[0] = is_strict;
        for (pair, &is_wanted) in self.pairs.iter().zip(target) {
            for lit in &pair.outer {
                self.question[1 + self.level.layout.position_of(lit.var())] = lit.signed(!is_wanted);
            }
        }
        if !self.level.solve(&self.question, None)? {
            return Ok(None);
        }
        let count = |parts: &[bool]| parts.iter().filter(|&&holds| holds).count();
        Ok(Some(self.inner_parts()).filter(|parts| count(parts) > count(best)))
    }
}
