//! Cuts the models of a structured formula into cases of about equal work, by questions about given atoms and cells.
//!
//! It always cuts the case that looks hardest. The question is the one under whose two answers propagation does most,
//! as in cube and conquer (Heule et al.), and the work of a case is estimated from random descents (Knuth). Both read
//! every variable as existential, and neither need be right: the cases are the leaves of a decision tree, whatever it asks.

use std::collections::{BTreeSet, BinaryHeap};

use hashbrown::HashSet;

use super::cdcl::{Mode, Solver};
use super::compile::{Compiled, compile};
use super::meter::{Halting, Meter};
use super::space::Space;
use crate::budget::Stop;
use crate::circuit::{Lit, Prefix, Quantifier, Var};

/// Something that has one of several values.
pub enum Place {
    /// A literal for each value.
    Options(Vec<Lit>),
    /// The position of its value in binary, the lowest digit first.
    Digits(Vec<Lit>),
}

#[derive(Clone)]
pub enum Question {
    /// Whether its value is one of these options. The last option is never among them.
    IsAmong(Vec<usize>),
    IsBelow(u64),
}

#[derive(Clone)]
pub struct Step {
    pub place: usize,
    pub question: Question,
    pub answer: bool,
}

/// A question, with what each answer assumes: no, and then yes.
struct Cut {
    question: Question,
    sides: [Vec<Lit>; 2],
}

#[derive(Clone, Default)]
struct Case {
    steps: Vec<Step>,
    /// Those of the steps, and what has been found to follow.
    assumed: Vec<Lit>,
}

struct Cutter {
    solver: Solver,
    meter: Meter,
    /// Each with its number, the most active first.
    places: Vec<(usize, Place)>,
    rng: fastrand::Rng,
    /// For choosing one question, and for one estimate.
    work_per_case: u64,
}

/// At most `most` cases, and fewer if propagation leaves no place open.
pub fn cut_into_cases(space: &Space, places: &[Place], most: usize) -> Result<Vec<Vec<Step>>, Stop> {
    let Space { qbf, prefix, options, budget, .. } = space;
    let outputs: Vec<Lit> = places.iter().flat_map(Place::lits).copied().collect();
    // A place need not occur in the formula.
    let (mut prefix, bound): (Prefix, HashSet<Var>) = (prefix.clone(), prefix.vars().collect());
    let is_unbound = |var: &Var| qbf.circuit.is_variable(*var) && !bound.contains(var);
    prefix.push(Quantifier::Exists, outputs.iter().map(|lit| lit.var()).filter(is_unbound).collect::<BTreeSet<Var>>());
    let Compiled { instance, names } = compile(qbf, &prefix, &[], &outputs, &options.tuning, budget)?;
    let meter = Meter::alone(budget, 0, options.tuning);
    let mut solver = Solver::new(Mode::Focused, &meter);
    instance.load(&mut solver, budget)?;
    let name = |lit: Lit| names[lit.index()].expect("it is an output").signed(lit.is_positive());
    let places = places.iter().map(|place| place.renamed(name)).enumerate().collect();
    let work_per_case = options.tuning.cutting_work / most.max(1) as u64;
    let mut cutter = Cutter { solver, meter, places, rng: fastrand::Rng::with_seed(0), work_per_case };
    let cases = cutter.warm_up(options.tuning.cutting_work / 4).and_then(|()| cutter.cases(most));
    cases.map_err(|_| budget.stopped().unwrap_or(Stop::GaveUp))
}

impl Place {
    fn lits(&self) -> &[Lit] {
        let (Place::Options(lits) | Place::Digits(lits)) = self;
        lits
    }

    fn renamed(&self, name: impl Fn(Lit) -> Lit) -> Place {
        let lits = self.lits().iter().map(|&lit| name(lit)).collect();
        if let Place::Options(_) = self { Place::Options(lits) } else { Place::Digits(lits) }
    }

    /// The question that halves the values which are left. Nothing if just one is.
    fn halves(&self, solver: &Solver) -> Option<Cut> {
        match self {
            Place::Options(lits) => {
                let mut open: Vec<usize> = (0..lits.len()).filter(|&at| !solver.holds(!lits[at])).collect();
                if open.len() < 2 || open.iter().any(|&at| solver.holds(lits[at])) {
                    return None;
                }
                let others = open.split_off(open.len() / 2);
                let sides = [&open, &others].map(|ruled_out| ruled_out.iter().map(|&at| !lits[at]).collect());
                Some(Cut { question: Question::IsAmong(open), sides })
            }
            Place::Digits(digits) => {
                let at = digits.iter().rposition(|&digit| !solver.holds(digit) && !solver.holds(!digit))?;
                let above: u64 =
                    (at + 1..digits.len()).map(|place| u64::from(solver.holds(digits[place])) << place).sum();
                Some(Cut { question: Question::IsBelow(above | 1 << at), sides: [vec![digits[at]], vec![!digits[at]]] })
            }
        }
    }
}

impl Cutter {
    /// A short search tells which places the conflicts are about.
    fn warm_up(&mut self, work: u64) -> Halting<()> {
        const CONFLICTS_AT_ONCE: u64 = 100;
        while self.meter.spent() < work && self.solver.solve_within(&[], CONFLICTS_AT_ONCE)?.is_none() {}
        let activity = |(_, place): &(usize, Place)| {
            place.lits().iter().map(|lit| self.solver.activity(lit.var())).fold(0.0, f64::max)
        };
        // Activities are not negative, and so are in the order of their bits.
        self.places.sort_by_cached_key(|place| std::cmp::Reverse(activity(place).to_bits()));
        Ok(())
    }

    fn cases(&mut self, most: usize) -> Halting<Vec<Vec<Step>>> {
        let (mut cases, mut hardest) = (vec![Case::default()], BinaryHeap::from([(0, 0)]));
        while cases.len() < most
            && let Some((_, number)) = hardest.pop()
        {
            let Some((place, cut)) = self.best_cut(&mut cases[number])? else { continue };
            cases.push(cases[number].clone());
            for (number, answer) in [(number, false), (cases.len() - 1, true)] {
                cases[number].steps.push(Step { place, question: cut.question.clone(), answer });
                cases[number].assumed.extend(&cut.sides[usize::from(answer)]);
                hardest.push((self.estimate(&cases[number])?.to_bits(), number));
            }
        }
        Ok(cases.into_iter().map(|case| case.steps).collect())
    }

    fn enter(&mut self, case: &Case) -> Halting<bool> {
        self.solver.restart();
        self.solver.assume(&case.assumed)
    }

    /// For each side, how many variables it gives a value. Nothing for one that meets a conflict.
    fn look_ahead(&mut self, cut: &Cut) -> Halting<[Option<usize>; 2]> {
        let (mark, before, mut gains) = (self.solver.mark(), self.solver.assigned(), [None; 2]);
        for (gain, side) in gains.iter_mut().zip(&cut.sides) {
            *gain = self.solver.assume(side)?.then(|| self.solver.assigned() - before);
            self.solver.return_to(mark);
        }
        Ok(gains)
    }

    /// With the number of its place. A question that has only one answer left would waste a part.
    fn best_cut(&mut self, case: &mut Case) -> Halting<Option<(usize, Cut)>> {
        if !self.enter(case)? {
            return Ok(None);
        }
        let (end, mut best, mut best_score, mut at) = (self.meter.spent() + self.work_per_case, None, 0, 0);
        while at < self.places.len() && (best.is_none() || self.meter.spent() < end) {
            let Some(cut) = self.places[at].1.halves(&self.solver) else {
                at += 1;
                continue;
            };
            match self.look_ahead(&cut)? {
                [Some(no), Some(yes)] => {
                    if no.saturating_mul(yes) > best_score {
                        (best, best_score) = (Some((self.places[at].0, cut)), no.saturating_mul(yes));
                    }
                    at += 1;
                }
                [None, None] => return Ok(None),
                [no, _] => {
                    let side = &cut.sides[usize::from(no.is_none())];
                    case.assumed.extend(side);
                    if !self.solver.assume(side)? {
                        return Ok(None);
                    }
                }
            }
        }
        Ok(best)
    }

    /// The logarithm of the size of its search tree, from a mean that the rare deep descents do not dominate.
    fn estimate(&mut self, case: &Case) -> Halting<f64> {
        const MOST_DESCENTS: usize = 1000;
        if !self.enter(case)? {
            return Ok(0.0);
        }
        let (mark, end, mut depths) = (self.solver.mark(), self.meter.spent() + self.work_per_case, Vec::new());
        while depths.is_empty() || (depths.len() < MOST_DESCENTS && self.meter.spent() < end) {
            depths.push(self.descend()? as f64 / 2.0);
            self.solver.return_to(mark);
        }
        let deepest = depths.iter().copied().fold(0.0, f64::max);
        let mean = depths.iter().map(|depth| (depth - deepest).exp2()).sum::<f64>() / depths.len() as f64;
        Ok((deepest + mean.log2()).max(0.0))
    }

    /// Answers questions at random up to a conflict or a model, and gives the number that had two answers.
    fn descend(&mut self) -> Halting<usize> {
        let mut depth = 0;
        for at in 0..self.places.len() {
            self.meter.tick(self.places[at].1.lits().len())?;
            while let Some(cut) = self.places[at].1.halves(&self.solver) {
                let (first, mark) = (self.rng.usize(..2), self.solver.mark());
                let has_other = self.solver.assume(&cut.sides[1 - first])?;
                self.solver.return_to(mark);
                if self.solver.assume(&cut.sides[first])? {
                    depth += usize::from(has_other);
                } else if !self.solver.assume(&cut.sides[1 - first])? {
                    return Ok(depth);
                }
            }
        }
        Ok(depth)
    }
}
