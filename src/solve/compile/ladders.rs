//! Makes one group of the terms of a sum of which at most one holds.
//!
//! The options are sorted into levels by their weights, and each level but the lowest gets a literal which says that
//! the option that holds is of that level or higher. So the sum knows the least weight that is left before an option
//! is chosen, and what is learnt speaks of all the heavier options at once.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::Compiler;
use crate::circuit::{Alternatives, Clauses, Function, Lit, Weighted};
use crate::technique::Technique;

/// The sum is `least` plus the weight of the last true rung.
pub struct Ladder {
    pub least: i128,
    pub rungs: Vec<Weighted>,
}

impl Compiler<'_> {
    /// Sets of which a sentence allows at most one count like the values of a function.
    pub(super) fn note_stated_alternatives(&mut self, facts: &[Lit], clauses: &Clauses) {
        let circuit = self.circuit;
        let is_at_most_one = |fact: &&Lit| {
            let is_pair = matches!(circuit.function(fact.var()), Function::AtLeast(sum) if sum.is_at_least_two());
            is_pair && !fact.is_positive() && self.cells.alternatives_of(circuit.inputs(fact.var())[0].var()).is_none()
        };
        let sets: Vec<&[Lit]> = facts.iter().filter(is_at_most_one).map(|fact| circuit.inputs(fact.var())).collect();
        if sets.is_empty() {
            return;
        }
        let disjunctions = facts.iter().filter(|fact| !fact.is_positive() && circuit.is_conjunction(fact.var()));
        let mut required: HashSet<Vec<Lit>> =
            disjunctions.map(|fact| circuit.inputs(fact.var()).iter().map(|&input| !input).collect()).collect();
        required.extend(clauses.iter().filter(|clause| clause.len() > 2).map(<[Lit]>::to_vec));
        for members in sets {
            self.cells.add_alternatives(members.iter().copied(), required.contains(members));
        }
        if self.cells.alternatives().len() > circuit.cells.alternatives().len() {
            Technique::StatedAlternatives.note();
        }
    }

    /// `terms` are two or more members of `set`. Their weights may be negative.
    pub(super) fn ladder(&mut self, set: u32, terms: &[Weighted]) -> Ladder {
        Technique::Ladder.note();
        let mut levels: BTreeMap<i128, Vec<Lit>> = BTreeMap::new();
        for term in terms {
            let name = self.name(term.lit);
            levels.entry(term.weight).or_default().push(name);
        }
        for other in self.other_options(set, terms) {
            levels.entry(0).or_default().push(other);
        }
        let (weights, levels): (Vec<i128>, Vec<Vec<Lit>>) = levels.into_iter().unzip();
        let key =
            levels.iter().flat_map(|level| [Lit::from_code(level.len())].into_iter().chain(level.iter().copied()));
        let key: Vec<Lit> = key.collect();
        if !self.ladders.contains_key(&key) {
            let rungs = self.new_rungs(&levels);
            self.ladders.insert(key.clone(), rungs);
        }
        let rung = |(&lit, weight): (&Lit, &i128)| Weighted { lit, weight: weight - weights[0] };
        Ladder { least: weights[0], rungs: self.ladders[&key].iter().zip(&weights[1..]).map(rung).collect() }
    }

    /// Names of which one holds exactly if none of `terms` does.
    fn other_options(&mut self, set: u32, terms: &[Weighted]) -> Vec<Lit> {
        let Alternatives { members, is_total } = &self.cells.alternatives()[set as usize];
        if *is_total && members.len() <= 2 * terms.len() {
            let listed: HashSet<Lit> = terms.iter().map(|term| term.lit).collect();
            let others = members.iter().filter(|member| !listed.contains(*member));
            let name = |member: &Lit| {
                let name = self.names[member.index()].filter(|_| self.circuit.is_variable(member.var()))?;
                Some(name.signed(member.is_positive()))
            };
            if let Some(names) = others.map(name).collect() {
                return names;
            }
        }
        let names: Vec<Lit> = terms.iter().map(|term| self.name(term.lit)).collect();
        let none = self.instance.new_variable();
        for &name in &names {
            self.add_clause([!none, !name]);
        }
        self.add_clause(names.into_iter().chain([none]));
        vec![none]
    }

    fn new_rungs(&mut self, levels: &[Vec<Lit>]) -> Vec<Lit> {
        let top = levels.len() - 1;
        let mut rungs = vec![Lit::TRUE];
        for level in 1..=top {
            rungs.push(match (&levels[0][..], &levels[top][..]) {
                (_, &[highest]) if level == top => highest,
                (&[lowest], _) if level == 1 => !lowest,
                _ => self.instance.new_variable(),
            });
        }
        rungs.push(Lit::FALSE);
        for (options, pair) in levels.iter().zip(rungs.windows(2)) {
            let (reached, passed) = (pair[0], pair[1]);
            self.add_clause([!passed, reached]);
            self.add_clause([!reached, passed].into_iter().chain(options.iter().copied()));
            for &option in options {
                self.add_clause([!option, reached]);
                self.add_clause([!option, !passed]);
            }
        }
        rungs[1..=top].to_vec()
    }
}
