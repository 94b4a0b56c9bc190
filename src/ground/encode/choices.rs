//! Terms that take the value of one of several others.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::{Case, Encoder, Operand, WeightedSum};
use crate::circuit::{Bits, Lit, Provided, Weighted};
use crate::data::{Comparison, Domain, Interval, Operator};
use crate::logic::Direction;
use crate::source::Fallible;
use crate::technique::Technique;

impl Encoder<'_> {
    /// The one of `results` whose condition holds. Those exclude each other, and `any` says that one of them does hold
    /// if the caller can tell.
    pub fn one_of(&mut self, mut results: Vec<Provided<Operand>>, any: Option<Lit>) -> Fallible<Operand> {
        if let Some(overflow) = first_overflow(&results) {
            return Ok(overflow);
        }
        if let [Provided { value, when: Lit::TRUE }] = results.as_slice() {
            return Ok(value.clone());
        }
        let is_total = results.iter().all(|result| result.value.defined() == Lit::TRUE);
        self.keep_defined(&mut results);
        let defined = match any {
            Some(any) if is_total => any,
            _ => self.circuit.any(results.iter().map(|result| result.when)),
        };
        // A number need only be right where it is defined, so the only one needs no gates.
        match results.as_slice() {
            [Provided { value: Operand::Sum { sum, .. }, .. }] => {
                return Ok(Operand::Sum { sum: sum.clone(), defined });
            }
            [Provided { value: Operand::Bits { bits, .. }, .. }] => {
                return Ok(Operand::Bits { bits: bits.clone(), defined });
            }
            _ => {}
        }
        if results.iter().any(|result| self.has_names(&result.value)) {
            // A name has no digits.
            let integers = Domain::range("", i64::MIN, i64::MAX);
            for result in results.iter_mut().filter(|result| result.value.options().is_none()) {
                let options = self.options_within(&result.value, &integers)?.options;
                result.value = self.cases(options, None);
            }
            self.keep_defined(&mut results);
        }
        let has_sum = results.iter().any(|result| matches!(result.value, Operand::Sum { .. }));
        if has_sum && results.iter().all(|result| self.is_linear(&result.value)) {
            return Ok(self.as_one_sum(&results, defined));
        }
        self.select(&results, Some(defined))
    }

    /// Each condition comes to say as well that its term has a value.
    fn keep_defined(&mut self, results: &mut Vec<Provided<Operand>>) {
        for result in results.iter_mut() {
            result.when = self.circuit.and(result.when, result.value.defined());
        }
        results.retain(|result| result.when != Lit::FALSE);
    }

    fn has_names(&self, operand: &Operand) -> bool {
        operand.options().is_some_and(|options| options.iter().any(|case| !self.is_integer(case.value)))
    }

    /// At most one condition holds, so the sum of the terms that count is the value. Comparing it stays linear.
    fn as_one_sum(&mut self, results: &[Provided<Operand>], defined: Lit) -> Operand {
        Technique::ChosenSum.note();
        let parts: Vec<Rc<WeightedSum>> = results.iter().map(|result| self.sum_of(&result.value)).collect();
        let (mut sum, common) = (WeightedSum::default(), common_terms(&parts));
        // Wherever there is a value some condition does hold, so these count in any case.
        for &(lit, weight) in &common {
            Technique::CommonTerm.note();
            sum.add(lit, weight);
        }
        for (Provided { value, when }, part) in results.iter().zip(&parts) {
            if common.is_empty() {
                self.add_weight(&mut sum, *when, value);
            } else {
                let rest = Operand::Sum { sum: Rc::new(without(part, common.clone())), defined: value.defined() };
                self.add_weight(&mut sum, *when, &rest);
            }
        }
        sum.range = parts.iter().map(|part| part.range).reduce(Interval::hull).expect("one of them is a sum");
        Operand::Sum { sum: Rc::new(sum), defined }
    }

    /// `min` or `max` of two integers that have values, where `defined` holds.
    pub(super) fn extreme_of_two(&mut self, operator: Operator, sides: [&Operand; 2], defined: Lit) -> Operand {
        let [low, high] = if operator == Operator::Min { sides } else { [sides[1], sides[0]] };
        let takes_first = self.compare(Comparison::AtMost, low, high);
        if sides.iter().all(|side| self.is_linear(side)) {
            let ways = [(sides[0], takes_first), (sides[1], !takes_first)];
            return self.as_one_sum(&ways.map(|(value, when)| Provided { value: value.clone(), when }), defined);
        }
        let [first, second] = sides.map(|side| self.bits_of(side));
        Operand::Bits { bits: Rc::new(Bits::choose(self.circuit, takes_first, &first, &second)), defined }
    }

    /// The least or greatest of the integers whose conditions hold. It is undefined if none of them has a value.
    pub fn extreme(&mut self, direction: Direction, mut members: Vec<Provided<Operand>>) -> Fallible<Operand> {
        if let Some(overflow) = first_overflow(&members) {
            return Ok(overflow);
        }
        self.keep_defined(&mut members);
        let defined = self.circuit.any(members.iter().map(|member| member.when));
        if members.iter().all(|member| member.value.options().is_some()) {
            return Ok(self.extreme_by_cases(direction, &members, defined));
        }
        Technique::ExtremeOfNumbers.note();
        let (mut best, mut has_any) = (self.bits_of(&members[0].value), members[0].when);
        for Provided { value, when } in &members[1..] {
            self.expect_size(0)?;
            let own = self.bits_of(value);
            let [low, high] = if direction == Direction::Minimize { [&own, &best] } else { [&best, &own] };
            let is_better = low.less(self.circuit, high);
            let would_win = self.circuit.or(!has_any, is_better);
            let wins = self.circuit.and(*when, would_win);
            best = Rc::new(Bits::choose(self.circuit, wins, &own, &best));
            has_any = self.circuit.or(has_any, *when);
        }
        Ok(Operand::Bits { bits: best, defined })
    }

    /// A value is the extreme where some member has it, and none has a better one.
    fn extreme_by_cases(&mut self, direction: Direction, members: &[Provided<Operand>], defined: Lit) -> Operand {
        let sign = if direction == Direction::Minimize { 1 } else { -1 };
        let mut best_first: BTreeMap<i128, Vec<Case>> = BTreeMap::new();
        for member in members {
            for case in member.value.options().expect("each member has cases").iter() {
                let when = self.circuit.and(member.when, case.when);
                best_first.entry(sign * self.integer(case.value)).or_default().push(Case { when, ..*case });
            }
        }
        let (mut options, mut has_better) = (Vec::new(), Lit::FALSE);
        for ways in best_first.into_values() {
            let occurs = self.circuit.any(ways.iter().map(|way| way.when));
            options.push(Case { value: ways[0].value, when: self.circuit.and(occurs, !has_better) });
            has_better = self.circuit.or(has_better, occurs);
        }
        self.cases(options, Some(defined))
    }
}

/// Literals with their weights.
type Terms = BTreeSet<(Lit, i128)>;

fn common_terms(sums: &[Rc<WeightedSum>]) -> Terms {
    let pair = |term: &Weighted| (term.lit, term.weight);
    // Often one is a constant, and then no other is read.
    let shortest = sums.iter().min_by_key(|sum| sum.terms.len()).expect("one of them is a sum");
    let mut common: Terms = shortest.terms.iter().map(pair).collect();
    for sum in sums {
        if !common.is_empty() {
            common = sum.terms.iter().map(pair).filter(|term| common.contains(term)).collect();
        }
    }
    common
}

/// Takes each of `terms` out once.
fn without(sum: &WeightedSum, mut terms: Terms) -> WeightedSum {
    let mut rest = WeightedSum { inherited: sum.inherited, ..WeightedSum::default() };
    rest.add(Lit::TRUE, sum.constant);
    for term in sum.terms.iter().filter(|term| !terms.remove(&(term.lit, term.weight))) {
        rest.add(term.lit, term.weight);
    }
    rest
}

fn first_overflow(operands: &[Provided<Operand>]) -> Option<Operand> {
    operands.iter().map(|own| &own.value).find(|value| matches!(value, Operand::Overflow(_))).cloned()
}
