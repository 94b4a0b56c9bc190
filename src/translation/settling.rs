//! What is done to a structured formula between grounding and search, and needs a solver itself.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashMap;

use super::Translation;
use crate::budget::Budget;
use crate::circuit::{Prefix, Qbf, Quantifier};
use crate::ground::Entry;
use crate::naming::Naming;
use crate::solve::{Means, SolveOptions, Symbols, Table, decide_closed, drop_implied_premises};
use crate::source::Fallible;

impl Translation {
    /// The same with its games and closed quantifiers decided, and without the premises of tests that hold anyway.
    /// Nothing if it has none of those.
    pub fn settled(&self, options: &SolveOptions, budget: &Budget) -> Fallible<Option<Translation>> {
        if self.closed.is_empty() && self.tests.is_empty() && self.games.is_none() {
            return Ok(None);
        }
        budget.announce("solving".to_owned());
        let mut settled = Translation { closed: Vec::new(), tests: Vec::new(), games: None, ..self.clone() };
        let qbf = Arc::make_mut(&mut settled.qbf);
        if let Some(games) = &self.games {
            settled.game_results = Some(Arc::new(games.decide(qbf, self, options, budget)?));
        }
        drop_implied_premises(qbf, &self.tests, &options.tuning, budget)?;
        if !self.closed.is_empty() {
            let symbols = self.symbols();
            decide_closed(qbf, &self.closed, self.means(&symbols, options, budget))?;
        }
        qbf.prefix = without_idle_blocks(&qbf.prefix, qbf);
        Ok(Some(settled))
    }

    pub(super) fn means<'m>(
        &'m self,
        symbols: &'m Symbols,
        options: &'m SolveOptions,
        budget: &'m Budget,
    ) -> Means<'m> {
        Means { symbols, is_plain: self.options.plain, options, limits: &self.limits, budget }
    }

    /// The symbols that have the sort of another.
    pub(super) fn symbols(&self) -> Symbols {
        let Naming::Symbols(legend) = &self.naming else { return Symbols::default() };
        let mut counts: HashMap<u64, usize> = HashMap::new();
        let kinds: Vec<u64> = legend.entries.iter().map(kind).collect();
        for &kind in &kinds {
            *counts.entry(kind).or_default() += 1;
        }
        let alike = legend.entries.iter().zip(kinds).filter(|(_, kind)| counts[kind] > 1);
        let table = |(entry, kind): (&Entry, u64)| {
            let mut atoms = HashMap::new();
            entry.each_atom(|lit, atom| _ = atoms.insert(hash(atom), lit));
            Table { name: hash(&entry.name), kind, atoms }
        };
        alike.map(table).collect()
    }
}

/// A block that the formula no longer reads must not cost an alternation. The outermost variables all stay.
pub(super) fn without_idle_blocks(prefix: &Prefix, qbf: &Qbf) -> Prefix {
    let mut is_kept = qbf.used();
    for &var in prefix.leading(Quantifier::Exists) {
        is_kept[var as usize] = true;
    }
    prefix.restricted(&is_kept)
}

fn kind(entry: &Entry) -> u64 {
    hash((entry.signature.to_string(), entry.is_binary()))
}

/// The same on every run.
fn hash(value: impl std::hash::Hash) -> u64 {
    std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default().hash_one(value)
}
