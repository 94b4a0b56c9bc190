//! Notes what has become of the instances of each second-order quantifier, for statistics.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::circuit::Group;
use crate::connectives::Quantifier;
use crate::logic::{Formula, SecondOrder, Sorting};
use crate::record::{Method, Treatment};
use crate::source::Span;

#[derive(Default)]
pub struct Census {
    /// By site, of the first quantifier of each chain.
    entries: BTreeMap<usize, Entry>,
    /// By place: the quantifiers whose symmetry has been broken.
    pub restricted: BTreeMap<Span, Arc<Sorting>>,
}

struct Entry {
    /// Those of its chain.
    symbols: Vec<(String, Span)>,
    groups: Vec<Group>,
    is_tested: bool,
}

impl Census {
    fn entry(&mut self, binder: &SecondOrder, chain: Option<Quantifier>) -> &mut Entry {
        self.entries.entry(binder.site.id).or_insert_with(|| {
            let (mut symbols, mut last) = (vec![(binder.name.clone(), binder.site.span)], binder);
            while let Formula::SecondOrder(kind, next) = &last.body
                && Some(*kind) == chain
            {
                symbols.push((next.name.clone(), next.site.span));
                last = next;
            }
            Entry { symbols, groups: Vec::new(), is_tested: false }
        })
    }

    pub fn note_ground(&mut self, binder: &SecondOrder, quantifier: Quantifier, group: Group) {
        let groups = &mut self.entry(binder, Some(quantifier)).groups;
        if groups.last() != Some(&group) {
            groups.push(group);
        }
    }

    /// For one that has no gate. Those of a chain then come one by one.
    pub fn note_outermost(&mut self, binder: &SecondOrder, group: Group) {
        self.entry(binder, None).groups.push(group);
    }

    /// For an instance whose bounds leave its symbol no value.
    pub fn note_ruled_out(&mut self, binder: &SecondOrder, quantifier: Quantifier) {
        self.entry(binder, Some(quantifier));
    }

    pub fn note_tested(&mut self, binder: &SecondOrder, quantifier: Quantifier) {
        self.entry(binder, Some(quantifier)).is_tested = true;
    }

    pub fn note_restricted(&mut self, binder: &SecondOrder, sorting: &Arc<Sorting>) {
        self.restricted.entry(binder.site.span).or_insert_with(|| sorting.clone());
    }

    pub fn treatments(self) -> Vec<Treatment> {
        let mut treatments = Vec::new();
        for Entry { symbols, groups, is_tested } in self.entries.into_values() {
            let methods = [
                is_tested.then_some(Method::OneElementTests),
                (!is_tested || !groups.is_empty()).then_some(Method::Ground(groups)),
            ];
            for method in methods.into_iter().flatten() {
                treatments.extend(symbols.iter().cloned().map(|(name, span)| Treatment {
                    name,
                    span,
                    method: method.clone(),
                }));
            }
        }
        treatments
    }
}
