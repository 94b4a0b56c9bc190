//! Gives a sum or difference of two terms a case for each value, with no gate for any pair of their values.
//!
//! Given the value, either part determines the other. So each case is a selection whose ways exclude each other on
//! both sides.

use std::collections::BTreeMap;
use std::rc::Rc;

use hashbrown::HashMap;

use super::sides::Pair;
use super::{Case, Cases, Encoder, Operand, Ways};
use crate::circuit::Exclusion;
use crate::data::Operator;
use crate::technique::Technique;

#[derive(Clone, Default)]
pub struct PairTables {
    values: HashMap<Heading, Operand>,
    /// The pairs of values in all of them.
    size: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Heading {
    operator: Operator,
    parts: [Rc<Cases>; 2],
    is_absolute: bool,
}

impl Encoder<'_> {
    /// Nothing in the literal translation, or where this table or all of them would be too large.
    pub(super) fn tabulated(&mut self, pair: &Pair) -> Option<Operand> {
        let [Operand::Cases(left), Operand::Cases(right)] = &pair.parts else { unreachable!("both parts have cases") };
        let (size, tuning) = (left.options.len() * right.options.len(), self.setting.tuning);
        if self.setting.options.plain || size > tuning.largest_pair_table {
            return None;
        }
        let heading =
            Heading { operator: pair.operator, parts: [left.clone(), right.clone()], is_absolute: pair.is_absolute };
        if let Some(value) = self.tables.values.get(&heading) {
            return Some(value.clone());
        }
        if self.tables.size + size > tuning.most_tabulated_pairs {
            return None;
        }
        let mut value = self.tabulate(pair.operator, left, right);
        if pair.is_absolute {
            value = self.absolute(&value, pair.span);
        }
        self.tables.size += size;
        self.tables.values.insert(heading, value.clone());
        Some(value)
    }

    fn tabulate(&mut self, operator: Operator, left: &Cases, right: &Cases) -> Operand {
        Technique::TabulatedPair.note();
        let mut ways: BTreeMap<i64, Ways> = BTreeMap::new();
        for (a, b) in left.options.iter().flat_map(|a| right.options.iter().map(move |b| (a, b))) {
            let value = operator.apply(self.setting.integer(a.value), self.setting.integer(b.value));
            self.add_way(ways.entry(value.expect("small integers do not overflow")).or_default(), a.when, b.when);
        }
        let case = |(value, ways)| Case {
            value: self.setting.universe.integer(value),
            when: self.some_way(ways, Exclusion::Both),
        };
        let (options, defined) = (ways.into_iter().map(case).collect(), self.circuit.and(left.defined, right.defined));
        self.cases(options, Some(defined))
    }
}
