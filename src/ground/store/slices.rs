//! Inductive definitions that the data decides, but that have been evaluated only where they were asked.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{Application, Contents, Instance, Store};
use crate::data::{Relation, Value};
use crate::logic::Signature;

/// One or more values of one column.
pub struct Focus {
    pub column: usize,
    pub seeds: Vec<Value>,
}

/// A slice has all the tuples with certain values in one column, and those values as that column's type.
#[derive(Clone)]
pub struct Slices {
    pub application: Application,
    /// By column and seed.
    slices: HashMap<(usize, Value), Vec<Arc<Relation>>>,
    /// The seeds of all slices, with repeats.
    seeds: usize,
}

impl Slices {
    /// Nothing if no slice tells.
    pub fn contains(&self, row: &[Value]) -> Option<bool> {
        let slices = row.iter().enumerate().find_map(|(column, &value)| self.slices.get(&(column, value)))?;
        Some(slices[0].contains(row))
    }
}

impl Store<'_> {
    pub fn slices(&self, application: &Application) -> Option<&Slices> {
        match &self[self.induction(application)?].contents {
            Contents::Sliced(slices) => Some(slices),
            _ => None,
        }
    }

    /// How many seeds a definition has been evaluated at.
    pub fn seeds_used(&self, application: &Application) -> usize {
        self.slices(application).map_or(0, |slices| slices.seeds)
    }

    /// One slice that has all of the focus.
    pub fn slice(&self, application: &Application, Focus { column, seeds }: &Focus) -> Option<&Arc<Relation>> {
        let has_all = |slice: &&Arc<Relation>| {
            seeds.iter().all(|&seed| slice.sort[*column].contains(seed, self.setting.universe))
        };
        self.slices(application)?.slices.get(&(*column, *seeds.first()?))?.iter().find(has_all)
    }

    pub fn add_slice(&mut self, application: &Application, focus: &Focus, slice: &Arc<Relation>) {
        let id = self.induction(application).unwrap_or_else(|| {
            let definition = &self.setting.theory.definitions[application.definition];

            let slices = Slices { application: application.clone(), slices: HashMap::new(), seeds: 0 };
            let id = self.add(Instance::new(
                &definition.name,
                Signature::relation(&definition.sort()),
                Contents::Sliced(slices),
            ));
            self.inductions.insert(application.clone(), id);
            id
        });
        let Contents::Sliced(slices) = &mut self.instances[id.index()].contents else {
            unreachable!("a whole relation needs no slices")
        };
        slices.seeds += focus.seeds.len();
        for &seed in &focus.seeds {
            slices.slices.entry((focus.column, seed)).or_default().push(slice.clone());
        }
    }
}
