//! Chooses how a linear constraint is solved: as a few clauses, as "at most one", by its slack, or by bounds on numbers.

use std::collections::BTreeMap;

use super::Compiler;
use crate::arrange::Arrange;
use crate::circuit::{Clauses, Lit, NormalSum, Threshold, Weighted};
use crate::solve::cdcl::SumTerm;
use crate::solve::instance::{Constraint, Linear, Terms};
use crate::technique::Technique;

impl Compiler<'_> {
    /// Requires a literal of a linear constraint where the name `condition` holds.
    pub(super) fn spell_linear(&mut self, condition: Lit, lit: Lit, threshold: &Threshold) {
        // A sum reaches a bound if its false literals weigh no more than can be spared.
        let turned = |term: Weighted| Weighted { lit: term.lit.signed(!lit.is_positive()), ..term };
        let terms: Vec<Weighted> = threshold.terms(self.circuit.inputs(lit.var())).map(turned).collect();
        let total: i128 = threshold.weights.iter().sum();
        let most = if lit.is_positive() { total - threshold.bound } else { threshold.bound - 1 };
        if condition == Lit::TRUE && most == 1 && total == terms.len() as i128 && self.at_most_one(&terms) {
            return;
        }
        // Groups take for granted that a set has at most one true member, and this may be the node that says so.
        let linear = if threshold.is_at_least_two() { self.ungrouped(&terms) } else { self.linear(&terms) };
        if let Terms::Literals(terms) = &linear.terms
            && let Some(excesses) = excesses(terms, most - linear.constant, self.tuning.most_sum_clauses)
        {
            Technique::SumAsClauses.note();
            for excess in excesses.iter() {
                self.add_clause(excess.iter().map(|&lit| !lit).chain([!condition]));
            }
            return;
        }
        self.instance.constraints.push(Constraint { condition, linear, most });
    }

    /// Fails if the names of the terms are not all different variables.
    fn at_most_one(&mut self, terms: &[Weighted]) -> bool {
        let mut names: Vec<Lit> = terms.iter().map(|term| self.name(term.lit)).collect();
        names.sort_unstable();
        let is_proper = !names[0].is_constant() && names.windows(2).all(|pair| pair[0].var() != pair[1].var());
        if is_proper {
            self.instance.at_most_ones.push(&names);
        }
        is_proper
    }

    /// The sum over the names of some terms with positive weights, each in a group of its own.
    fn ungrouped(&mut self, terms: &[Weighted]) -> Linear {
        let named = |(group, term): (u32, &Weighted)| SumTerm { lit: self.name(term.lit), weight: term.weight, group };
        Linear { terms: Terms::Literals((0..).zip(terms).map(named).collect()), constant: 0 }
    }

    /// The sum of literals of the formula, over their names.
    pub(super) fn linear(&mut self, terms: &[Weighted]) -> Linear {
        let NormalSum { mut terms, mut constant } = NormalSum::of(terms.iter().copied());
        let numbers = self.take_numbers(&mut terms);
        let (mut groups, mut sets) = (Vec::new(), BTreeMap::<u32, Vec<Weighted>>::new());
        for term in terms {
            match self.cells.alternatives_of(term.lit.var()) {
                Some((_, set)) => sets.entry(set).or_default().push(term),
                None => groups.push(vec![Weighted { lit: self.name(term.lit), ..term }]),
            }
        }
        for (set, mut terms) in sets {
            if let [only] = terms[..] {
                groups.push(vec![Weighted { lit: self.name(only.lit), ..only }]);
                continue;
            }
            for term in &mut terms {
                if self.cells.alternatives_of(term.lit.var()).is_some_and(|(member, _)| member != term.lit) {
                    constant += term.weight;
                    *term = Weighted { lit: !term.lit, weight: -term.weight };
                }
            }
            let ladder = self.ladder(set, &terms);
            constant += ladder.least;
            groups.extend((!ladder.rungs.is_empty()).then_some(ladder.rungs));
        }
        if !numbers.is_empty() {
            return self.over_numbers(numbers, &groups, constant);
        }
        let mut terms = Vec::new();
        for (group, rungs) in (0..).zip(groups) {
            terms.extend(rungs.into_iter().map(|Weighted { lit, weight }| SumTerm { lit, weight, group }));
        }
        Linear { terms: Terms::Literals(terms), constant }
    }
}

/// Sets of literals, one of which holds wherever the terms exceed `capacity`, and only there. Nothing if that takes
/// more than `most` sets.
fn excesses(terms: &[SumTerm], capacity: i128, most: usize) -> Option<Clauses> {
    let mut groups: Vec<&[SumTerm]> = terms.chunk_by(|a, b| a.group == b.group).collect();
    if groups.len() > most {
        return None;
    }
    groups.arrange_by_key(|group| std::cmp::Reverse(heaviest(group)));
    let mut found = Clauses::default();
    extend_excess(&groups, capacity, &mut Vec::new(), &mut found, most)?;
    Some(found)
}

fn heaviest(group: &[SumTerm]) -> i128 {
    group[group.len() - 1].weight
}

fn extend_excess(
    groups: &[&[SumTerm]],
    room: i128,
    chosen: &mut Vec<Lit>,
    found: &mut Clauses,
    most: usize,
) -> Option<()> {
    if room < 0 {
        found.push(chosen);
    } else if groups.iter().map(|group| heaviest(group)).sum::<i128>() > room {
        extend_excess(&groups[1..], room, chosen, found, most)?;
        for term in groups[0] {
            chosen.push(term.lit);
            extend_excess(&groups[1..], room - term.weight, chosen, found, most)?;
            chosen.pop();
            if term.weight > room {
                break;
            }
        }
    }
    (found.len() <= most).then_some(())
}
