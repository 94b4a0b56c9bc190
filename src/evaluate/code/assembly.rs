//! Turns a sketch into code.

use std::cell::Cell;

use hashbrown::{HashMap, HashSet};

use super::bits::{Bits, Pattern, Window};
use super::conditions::{Conditions, Conjunction, Memo, Test};
use super::patterns::Forbidden;
use super::systems::System;
use super::transfer::Transfer;
use super::{Branch, Code, Target, Turn};
use crate::arrange::Arrange;
use crate::circuit::Lit;
use crate::evaluate::pulse::{Halt, Halting};
use crate::evaluate::sketch::{Gate, Sketch, Successor, Wires};
use crate::source::deeper;
use crate::technique::Technique;
use crate::tuning::Tuning;

/// Shared parts of turns are written out, as are those of equations. This bounds what that may come to.
const MOST_WORK: usize = 2_000_000;
/// Turns and equations may be nested this deep, so that running and dropping them needs little stack.
const DEEPEST: usize = 200;

struct Assembler<'a, const W: usize> {
    sketch: &'a Sketch,
    tuning: &'a Tuning,
    conditions: Conditions<W>,
    /// By gate.
    tests: Vec<Option<Lit>>,
    /// By test.
    costs: Vec<Cost>,
    systems: HashMap<usize, (usize, Cost)>,
    branches: usize,
}

/// What it takes to evaluate a test, where a remembered one is free.
#[derive(Clone, Copy, Default)]
struct Cost {
    work: usize,
    depth: usize,
}

impl<const W: usize> Code<W> {
    pub fn of(sketch: &Sketch, root: Lit, tuning: &Tuning) -> Halting<Code<W>> {
        let conditions =
            Conditions { tests: vec![Test::Matches(Pattern::ANY)], systems: Vec::new(), explanations: Cell::new(0) };
        let (tests, costs) = (vec![None; sketch.len()], vec![Cost::default()]);
        let mut assembler =
            Assembler { sketch, tuning, conditions, tests, costs, systems: HashMap::new(), branches: 0 };
        let sense = root.is_positive() || !matches!(sketch.gate(root), Gate::All(_));
        let root = assembler.turn(&sketch.conjuncts(root.signed(sense)), 0)?;
        let bytes = size_of::<Code<W>>() + assembler.branches * size_of::<Branch<W>>() + sketch.size() * (8 + 8 * W);
        Ok(Code { conditions: assembler.conditions, root, sense, bytes })
    }
}

impl<const W: usize> Assembler<'_, W> {
    /// Those that make no call, and those that do.
    fn split(&self, parts: &[Lit]) -> (Wires, Wires) {
        parts.iter().copied().partition(|&part| !self.sketch.reads(part).call)
    }

    fn work(&self, test: Lit) -> usize {
        self.costs[test.index()].work
    }

    fn turn(&mut self, parts: &[Lit], depth: usize) -> Halting<Turn<W>> {
        let (shallow, deep) = self.split(parts);
        let condition = self.conjunction(&shallow)?;
        self.branches += deep.len();
        if self.branches > MOST_WORK || depth > DEEPEST {
            return Err(Halt::GaveUp);
        }
        let branches = deep.iter().map(|&part| deeper(|| self.branch(part, depth))).collect::<Halting<Vec<_>>>()?;
        let of_branch = |branch: &Branch<W>| {
            let computed = if let Target::Call(_, transfer) = &branch.target { &transfer.computed[..] } else { &[] };
            let tests = computed.iter().map(|&(_, test)| test).chain([branch.guard, branch.demand]);
            W + tests.map(|test| self.work(test)).sum::<usize>()
        };
        let work = self.work(condition) + branches.iter().map(of_branch).sum::<usize>();
        Ok(Turn { condition, branches, work })
    }

    /// `part` is a call, or the negation of a conjunction.
    fn branch(&mut self, part: Lit, depth: usize) -> Halting<Branch<W>> {
        let (guards, denied) = self.split(&self.sketch.conjuncts(!part));
        let guard = self.conjunction(&guards)?;
        let (parts, wanted) = match *denied {
            [only] => (self.sketch.conjuncts(!only), true),
            _ => (denied, false),
        };
        let (demands, deep) = self.split(&parts);
        if let [only] = *deep
            && let Gate::Call(successor) = self.sketch.gate(only)
        {
            let target = Target::Call(successor.shape, self.transfer(successor)?);
            let demand = self.conjunction(&demands)?;
            return Ok(Branch { guard, demand, target, wanted: only.is_positive(), label: successor.label });
        }
        let turn = self.turn(&parts, depth + 1)?;
        let label = turn.branches[0].label;
        Ok(Branch { guard, demand: Lit::TRUE, target: Target::Turn(Box::new(turn)), wanted, label })
    }

    fn transfer(&mut self, Successor { bits, counter, .. }: &Successor) -> Halting<Transfer<W>> {
        let (moved, computed) = Default::default();
        let mut transfer = Transfer { flipped: Bits::EMPTY, kept: Bits::EMPTY, moved, computed, counter: *counter };
        for (target, &wire) in bits.iter().enumerate() {
            match self.sketch.gate(wire) {
                Gate::True if wire.is_positive() => transfer.flipped.insert(target),
                Gate::True => {}
                Gate::Bit(source) => {
                    transfer.copy(*source, target);
                    if !wire.is_positive() {
                        transfer.flipped.insert(target);
                    }
                }
                _ => transfer.computed.push((target, self.test(wire)?)),
            }
        }
        Ok(transfer)
    }

    fn test(&mut self, wire: Lit) -> Halting<Lit> {
        let test = match self.tests[wire.index()] {
            Some(known) => known,
            None => deeper(|| self.new_test(Lit::positive(wire.var())))?,
        };
        self.tests[wire.index()] = Some(test);
        Ok(test.signed(wire.is_positive()))
    }

    fn new_test(&mut self, wire: Lit) -> Halting<Lit> {
        let test = match self.sketch.gate(wire) {
            Gate::True | Gate::Bit(_) | Gate::CounterAtMost(_) | Gate::All(_) => {
                self.conjunction(&self.sketch.conjuncts(wire))?
            }
            Gate::AtLeast { terms, bound } => {
                let term = |&(wire, weight): &(Lit, i64)| Ok((self.test(wire)?, weight));
                let terms = terms.iter().map(term).collect::<Halting<Vec<(Lit, i64)>>>()?;
                let (total, cost) = (terms.iter().map(|term| term.1).sum(), self.cost(terms.iter().map(|term| term.0)));
                self.add(Test::AtLeast { terms, bound: *bound, total }, cost)?
            }
            Gate::Member { system, atom } => {
                let (system, cost) = self.system(*system)?;
                return self.add(Test::Member { system, atom: *atom }, cost);
            }
            Gate::Own(atom) => self.add(Test::Own(*atom), Cost::default())?,
            Gate::Trial(_) | Gate::Call(_) => unreachable!("no test reads those"),
        };
        let Cost { work, depth } = self.costs[test.index()];
        if (work <= self.tuning.largest_repeated_test && depth < DEEPEST / 2) || self.sketch.reads(wire).own {
            return Ok(test);
        }
        Technique::RememberedTest.note();
        let memo = Memo { inner: test, last: Cell::new(None), last_explanation: Cell::new(0) };
        self.add(Test::Remembered(Box::new(memo)), Cost { work: work.min(self.tuning.largest_repeated_test), depth: 0 })
    }

    fn system(&mut self, system: usize) -> Halting<(usize, Cost)> {
        if let Some(&known) = self.systems.get(&system) {
            return Ok(known);
        }
        let wires = self.sketch.equations(system).iter();
        let equations = wires.map(|&wire| self.test(wire)).collect::<Halting<Vec<Lit>>>()?;
        let made = (self.conditions.systems.len(), Cost { depth: 0, ..self.cost(equations.iter().copied()) });
        let helpful = (made.1.work <= self.tuning.largest_cut_system).then(|| self.helpful(system)).flatten();
        self.conditions.systems.push(System::new(equations, helpful));
        self.systems.insert(system, made);
        Ok(made)
    }

    /// The values that the equations read their bits for, if each has only one and they read nothing else.
    fn helpful(&self, system: usize) -> Option<Pattern<W>> {
        let (mut pending, mut seen, mut helpful) =
            (self.sketch.equations(system).to_vec(), HashSet::new(), Pattern::ANY);
        while let Some(wire) = pending.pop() {
            match self.sketch.gate(wire) {
                _ if !seen.insert(wire) => {}
                Gate::True | Gate::Own(_) => {}
                Gate::Bit(bit) if !seen.contains(&!wire) => helpful.require(*bit, wire.is_positive()),
                Gate::All(parts) => pending.extend(parts.iter().map(|part| part.signed(wire.is_positive()))),
                _ => return None,
            }
        }
        Some(helpful)
    }

    fn cost(&self, parts: impl Iterator<Item = Lit>) -> Cost {
        parts.map(|part| self.costs[part.index()]).fold(Cost::default(), |sum, part| Cost {
            work: sum.work + 1 + part.work,
            depth: sum.depth.max(1 + part.depth),
        })
    }

    fn add(&mut self, test: Test<W>, cost: Cost) -> Halting<Lit> {
        if cost.work > MOST_WORK || cost.depth > DEEPEST {
            return Err(Halt::GaveUp);
        }
        self.conditions.tests.push(test);
        self.costs.push(cost);
        Ok(Lit::positive(self.costs.len() as u32 - 1))
    }

    /// The wires must not contradict each other on a bit.
    fn pattern(&self, wires: &[Lit]) -> Option<Pattern<W>> {
        let mut pattern = Pattern::ANY;
        for &wire in wires {
            let Gate::Bit(bit) = self.sketch.gate(wire) else { return None };
            pattern.require(*bit, wire.is_positive());
        }
        Some(pattern)
    }

    fn conjunction(&mut self, wires: &[Lit]) -> Halting<Lit> {
        match wires {
            [] => return Ok(Lit::TRUE),
            [only] if !matches!(self.sketch.gate(*only), Gate::Bit(_) | Gate::CounterAtMost(_)) => {
                return self.test(*only);
            }
            _ => {}
        }
        if let Some(pattern) = self.pattern(wires) {
            return self.add(Test::Matches(pattern), Cost::default());
        }
        let mut all = Conjunction { pattern: Pattern::ANY, window: Window::ALL, forbidden: None, parts: Vec::new() };
        let mut forbidden = Vec::new();
        for &wire in wires {
            match (self.sketch.gate(wire), wire.is_positive()) {
                (Gate::Bit(bit), value) => all.pattern.require(*bit, value),
                (Gate::CounterAtMost(most), true) => all.window.narrow(Window { high: *most, ..Window::ALL }),
                (Gate::CounterAtMost(most), false) => all.window.narrow(Window { low: most + 1, ..Window::ALL }),
                (Gate::All(inner), false) if self.pattern(inner).is_some() => forbidden.extend(self.pattern(inner)),
                _ => all.parts.push(self.test(wire)?),
            }
        }
        all.parts.arrange_by_key(|&part| self.work(part));
        all.forbidden = (!forbidden.is_empty()).then(|| Forbidden::new(forbidden));
        let mut cost = self.cost(all.parts.iter().copied());
        cost.work += all.forbidden.as_ref().map_or(0, |forbidden| 2 + forbidden.len() / 16);
        self.add(Test::All(Box::new(all)), cost)
    }
}
