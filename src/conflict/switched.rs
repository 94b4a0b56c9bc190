//! Searches a formula in which each item holds only while its switch is on. Items are counted through all records.

use std::ops::Range;

use super::{Blame, Culprit, Instance};
use crate::budget::Budget;
use crate::circuit::{Lit, Qbf};
use crate::record::{Item, Record};
use crate::solve::{Session, SolveOptions, Use, minimal_conflict};
use crate::source::{Fallible, Locator, Sources};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sought {
    /// Items that cannot hold together.
    Conflict,
    /// The items of each sentence that cannot hold even alone.
    Broken,
}

pub struct Switched<'s> {
    qbf: &'s Qbf,
    records: &'s [Record],
    session: Session,
    items: Vec<Item>,
    /// For each record, the numbers of its items.
    ranges: Vec<Range<usize>>,
}

impl<'s> Switched<'s> {
    pub fn new(qbf: &'s Qbf, records: &'s [Record], options: &SolveOptions, budget: &Budget) -> Fallible<Self> {
        let (mut items, mut ranges) = (Vec::new(), Vec::new());
        for record in records {
            ranges.push(items.len()..items.len() + record.items.len());
            items.extend_from_slice(&record.items);
        }
        let session = Session::new(qbf, &qbf.prefix, options, Use::Repeated, budget)?;
        Ok(Switched { qbf, records, session, items, ranges })
    }

    /// `describe` is given the number of each item that is at fault.
    pub fn blame(
        mut self,
        sought: Sought,
        sources: &Sources,
        describe: impl FnMut(usize) -> Fallible<Instance>,
    ) -> Fallible<Blame> {
        let items = match sought {
            Sought::Conflict => self.conflict()?,
            Sought::Broken => self.broken()?,
        };
        items.map(|items| self.culprits(&items, sources, describe)).transpose()
    }

    fn switches(&self, items: impl IntoIterator<Item = usize>) -> Vec<Lit> {
        items.into_iter().map(|item| !self.qbf.clauses.get(self.items[item].clause)[0]).collect()
    }

    fn holds(&mut self, items: Range<usize>) -> Fallible<bool> {
        Ok(self.session.solve(&self.switches(items))?.truth)
    }

    /// The items of each sentence that has any.
    fn by_sentence(&self) -> Vec<Range<usize>> {
        self.ranges.iter().filter(|items| !items.is_empty()).cloned().collect()
    }

    fn minimal_items(&mut self, items: Vec<usize>) -> Fallible<Vec<usize>> {
        let switches: Vec<Vec<Lit>> = items.iter().map(|&item| self.switches([item])).collect();
        Ok(minimal_conflict(&mut self.session, &switches)?.into_iter().map(|at| items[at]).collect())
    }

    /// A minimal set of items out of a minimal set of sentences, or nothing if there is a model.
    fn conflict(&mut self) -> Fallible<Option<Vec<usize>>> {
        if self.holds(0..self.items.len())? {
            return Ok(None);
        }
        let sentences = self.by_sentence();
        let groups: Vec<Vec<Lit>> = sentences.iter().map(|items| self.switches(items.clone())).collect();
        let needed = minimal_conflict(&mut self.session, &groups)?;
        self.minimal_items(needed.into_iter().flat_map(|at| sentences[at].clone()).collect()).map(Some)
    }

    /// The items of each sentence that cannot hold even alone, or failing that a conflict among them.
    fn broken(&mut self) -> Fallible<Option<Vec<usize>>> {
        if self.items.iter().all(|item| !item.is_false) && self.holds(0..self.items.len())? {
            return Ok(None);
        }
        let mut broken = Vec::new();
        for items in self.by_sentence() {
            let before = broken.len();
            broken.extend(items.clone().filter(|&item| self.items[item].is_false));
            if broken.len() == before && !self.holds(items.clone())? {
                broken.extend(self.minimal_items(items.collect())?);
            }
        }
        if broken.is_empty() { self.conflict() } else { Ok(Some(broken)) }
    }

    /// Groups the `chosen` items, which are in order, by their sentences.
    fn culprits(
        &self,
        chosen: &[usize],
        sources: &Sources,
        mut describe: impl FnMut(usize) -> Fallible<Instance>,
    ) -> Fallible<Vec<Culprit>> {
        let record_of = |item: usize| self.ranges.partition_point(|items| items.end <= item);
        let (mut locator, mut culprits) = (Locator::new(sources), Vec::new());
        for items in chosen.chunk_by(|&a, &b| record_of(a) == record_of(b)) {
            let mut instances = items.iter().map(|&item| describe(item)).collect::<Fallible<Vec<Instance>>>()?;
            instances.dedup();
            instances.retain(|instance| *instance != Instance::default());
            let record = &self.records[record_of(items[0])];
            let (span, label) = (record.span, record.label.as_deref().map(str::to_owned));
            culprits.push(Culprit {
                place: locator.place(span).to_string(),
                text: sources.excerpt(span),
                instances,
                label,
                span,
            });
        }
        Ok(culprits)
    }
}
