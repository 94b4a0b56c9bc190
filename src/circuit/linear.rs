//! Linear constraints as nodes, in a normal form.
//!
//! A node's inputs are sorted, with no constant and no node twice. Its weights are positive with no common factor,
//! and its bound is in the lower half of their sum. So spellings of one constraint, and of its negation, share a node.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Alternatives, Circuit, Exclusion, Lit, Node, Provided, Var, Weighted};
use crate::technique::Technique;

/// Holds if the weights of the true inputs add up to `bound` or more.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Threshold {
    pub weights: Vec<i128>,
    pub bound: i128,
}

impl Threshold {
    pub fn terms(&self, inputs: &[Lit]) -> impl Iterator<Item = Weighted> {
        inputs.iter().zip(&self.weights).map(|(&lit, &weight)| Weighted { lit, weight })
    }

    /// Whether its negation says that at most one input is true.
    pub fn is_at_least_two(&self) -> bool {
        self.bound == 2 && self.weights.iter().all(|&weight| weight == 1)
    }
}

/// `constant` plus the weights of the true literals. The weights are positive, and each node comes once, in order.
#[derive(Clone, Debug, Default)]
pub struct NormalSum {
    pub terms: Vec<Weighted>,
    pub constant: i128,
}

impl NormalSum {
    /// Like terms cancel, since the weight of a negative literal is a constant less that of its node.
    pub fn of(terms: impl IntoIterator<Item = Weighted>) -> NormalSum {
        let (mut terms, mut sum) = (Vec::from_iter(terms), NormalSum::default());
        terms.sort_unstable_by_key(|term| term.lit);
        for like in terms.chunk_by(|a, b| a.lit.var() == b.lit.var()) {
            let total = |is_positive: bool| -> i128 {
                like.iter().filter(|term| term.lit.is_positive() == is_positive).map(|term| term.weight).sum()
            };
            let (node, if_true, if_false) = (like[0].lit.var(), total(true), total(false));
            if node == 0 {
                sum.constant += if_true;
                continue;
            }
            sum.constant += if_true.min(if_false);
            if if_true != if_false {
                sum.terms
                    .push(Weighted { lit: Lit::new(node, if_true > if_false), weight: (if_true - if_false).abs() });
            }
        }
        sum
    }

    pub fn total_weight(&self) -> i128 {
        self.terms.iter().map(|term| term.weight).sum()
    }
}

pub fn greatest_common_divisor(mut a: i128, mut b: i128) -> i128 {
    while b != 0 && a != 1 {
        (a, b) = (b, a % b);
    }
    a
}

impl Circuit {
    /// Whether the negation of a node says that at most one of its inputs is true.
    pub fn is_at_least_two(&self, node: Var) -> bool {
        matches!(self.node(node), Node::AtLeast(number) if self.structure.thresholds[number as usize].is_at_least_two())
    }

    /// Whether the weights of the true literals add up to `bound` or more.
    pub fn linear(&mut self, terms: &[Weighted], bound: i128) -> Lit {
        let mut sum = NormalSum::of(terms.iter().copied());
        let bound = bound - sum.constant;
        if bound <= 0 || bound > sum.total_weight() {
            return Lit::constant(bound <= 0);
        }
        let factor = sum.terms.iter().map(|term| term.weight).reduce(greatest_common_divisor).expect("it has terms");
        for term in &mut sum.terms {
            term.weight /= factor;
        }
        let (bound, total) = ((bound - 1) / factor + 1, sum.total_weight());
        // The true literals reach the bound unless the false ones weigh more than can be spared.
        let is_direct = 2 * bound <= total + 1;
        let bound = if is_direct { bound } else { total + 1 - bound };
        let inputs: Vec<Lit> = sum.terms.iter().map(|term| term.lit.signed(is_direct)).collect();
        // As a clause over its digits, a bound on a number would be lost to the propagation of bounds.
        let has_digits = inputs.len() > 1 && inputs.iter().any(|input| self.cells.number_of(input.var()).is_some());
        if !has_digits && sum.terms.iter().all(|term| term.weight >= bound) {
            return self.any(inputs).signed(is_direct);
        }
        let number =
            self.threshold_number(Threshold { weights: sum.terms.iter().map(|term| term.weight).collect(), bound });
        self.intern(Node::AtLeast(number), &inputs).signed(is_direct)
    }

    fn threshold_number(&mut self, threshold: Threshold) -> u32 {
        let structure = &mut self.structure;
        if let Some(&number) = structure.threshold_numbers.get(&threshold) {
            return number;
        }
        let (number, threshold) = (structure.thresholds.len() as u32, Arc::new(threshold));
        structure.thresholds.push(threshold.clone());
        structure.threshold_numbers.insert(threshold, number);
        number
    }

    /// The same as [`linear`](Self::linear). But where most terms count only if one function has one value or another,
    /// it is a selection of one shorter constraint for each value, in which more terms can cancel.
    pub fn linear_by_cases(&mut self, terms: &[Weighted], bound: i128) -> Lit {
        let Some(set) = self.dominant_alternatives(terms) else { return self.linear(terms, bound) };
        Technique::SplitSum.note();
        let Alternatives { members, is_total } = self.cells.alternatives()[set as usize].clone();
        let (mut common, mut own) = (Vec::new(), BTreeMap::<Lit, Vec<Weighted>>::new());
        for &term in terms {
            match self.condition_among(term.lit, set) {
                Some(member) => {
                    let others: Vec<Lit> =
                        self.conjuncts_of(&term.lit).iter().copied().filter(|&lit| lit != member).collect();
                    own.entry(member).or_default().push(Weighted { lit: self.all(others), ..term });
                }
                None => common.push(term),
            }
        }
        let mut conditions = members.to_vec();
        if !is_total {
            conditions.push(!self.any(members));
        }
        let way = |when: Lit| {
            let terms = [common.as_slice(), own.get(&when).map_or(&[], Vec::as_slice)].concat();
            Provided { when, value: self.linear(&terms, bound) }
        };
        let ways = conditions.into_iter().map(way).collect();
        self.select(ways, Exclusion::Conditions)
    }

    /// The inputs of a positive conjunction, unless it is itself the value of a function. Else just the literal.
    fn conjuncts_of<'c>(&'c self, lit: &'c Lit) -> &'c [Lit] {
        let is_open = lit.is_positive() && self.node(lit.var()) == Node::And && self.set_with(*lit).is_none();
        if is_open { self.inputs(lit.var()) } else { std::slice::from_ref(lit) }
    }

    fn set_with(&self, lit: Lit) -> Option<u32> {
        self.cells.alternatives_of(lit.var()).filter(|(member, _)| *member == lit).map(|(_, set)| set)
    }

    /// A member of the set without which the literal is false.
    fn condition_among(&self, lit: Lit, set: u32) -> Option<Lit> {
        self.conjuncts_of(&lit).iter().copied().find(|&conjunct| self.set_with(conjunct) == Some(set))
    }

    /// The set that is a condition of the most conjunctions, if splitting on it at most doubles the terms.
    fn dominant_alternatives(&self, terms: &[Weighted]) -> Option<u32> {
        let mut conditioned: BTreeMap<u32, usize> = BTreeMap::new();
        for conjuncts in terms.iter().map(|term| self.conjuncts_of(&term.lit)).filter(|conjuncts| conjuncts.len() > 1) {
            for set in conjuncts.iter().filter_map(|&conjunct| self.set_with(conjunct)) {
                *conditioned.entry(set).or_default() += 1;
            }
        }
        let (set, count) = conditioned.into_iter().max_by_key(|&(_, count)| count)?;
        let cases = self.cells.alternatives()[set as usize].members.len();
        let split_size = count + cases * terms.len().saturating_sub(count);
        (2 * count >= terms.len() && count >= cases && split_size <= 2 * terms.len()).then_some(set)
    }
}
