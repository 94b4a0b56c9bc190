//! Terms that take the value of one of several others.

use std::collections::BTreeMap;

use super::terms::Operand;
use super::{Draft, Frame, Made, Progress};
use crate::circuit::Lit;
use crate::data::Value;
use crate::logic::{Direction, Formula, Scope, Term};

impl Draft<'_, '_, '_> {
    pub(super) fn conditional(
        &mut self,
        condition: &Formula,
        branches: &[Term; 2],
        frame: &mut Frame,
    ) -> Made<Operand> {
        let holds = self.at(self.site.within_term(), |draft| draft.formula(condition, frame))?;
        let mut results = Vec::new();
        for (branch, when) in branches.iter().zip([holds, !holds]).filter(|(_, when)| *when != Lit::FALSE) {
            results.push((self.term(branch, frame)?, when));
        }
        self.one_of(results)
    }

    /// The one whose condition holds. Those exclude each other.
    pub(super) fn one_of(&mut self, results: Vec<(Operand, Lit)>) -> Made<Operand> {
        // Only the terms that `counters` has looked at may move with the counter.
        if let [(only, Lit::TRUE)] = results.as_slice()
            && !matches!(only, Operand::Counter(_))
        {
            return Ok(only.clone());
        }
        let mut ways: BTreeMap<Value, Vec<Lit>> = BTreeMap::new();
        for (result, when) in &results {
            for (value, own) in self.cases(result)? {
                ways.entry(value).or_default().push(self.sketch.all([*when, own]));
            }
        }
        let cases = ways.into_iter().map(|(value, ways)| (value, self.sketch.any(ways))).collect();
        Ok(Operand::of_cases(cases))
    }

    pub(super) fn extreme(&mut self, direction: Direction, scope: &Scope, frame: &mut Frame) -> Made<Operand> {
        let (weight, mut ways) = (scope.weight.as_ref().expect("an extreme has a term"), BTreeMap::<_, Vec<_>>::new());
        let _ = self.each_member(scope, frame, &mut |draft, frame, counts| {
            let weight = draft.term(weight, &mut frame.clone())?;
            for (value, when) in draft.cases(&weight)? {
                ways.entry(draft.integer(value)).or_default().push(draft.sketch.all([counts, when]));
            }
            Ok(Progress::Open)
        })?;
        let mut best_first: Vec<(i64, Vec<Lit>)> = ways.into_iter().collect();
        if direction == Direction::Maximize {
            best_first.reverse();
        }
        let (mut cases, mut has_better) = (Vec::new(), Lit::FALSE);
        for (integer, ways) in best_first {
            let occurs = self.sketch.any(ways);
            cases.push((self.context.universe.integer(integer), self.sketch.all([occurs, !has_better])));
            has_better = self.sketch.any([has_better, occurs]);
        }
        Ok(Operand::of_cases(cases))
    }
}

impl Operand {
    fn of_cases(mut cases: Vec<(Value, Lit)>) -> Operand {
        cases.retain(|(_, when)| *when != Lit::FALSE);
        match cases[..] {
            [] => Operand::Undefined,
            [(value, Lit::TRUE)] => Operand::Known(value),
            _ => Operand::Cases(cases),
        }
    }
}
