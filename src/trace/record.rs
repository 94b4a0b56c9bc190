//! Records of literals, and the rules that both Q-DPLL systems share.

use crate::circuit::{Cnf, Lit, Quantifier};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    Implied(Lit),
    Decided(Lit, Quantifier),
    /// A clause with no existential literal is false.
    Conflict,
    /// An inner layer is done with this record, and asks for the next.
    Exhausted,
}

pub struct Matrix<'a> {
    pub cnf: &'a Cnf,
    names: &'a [String],
    levels: Vec<u32>,
}

/// The literals that some records have.
pub struct Assignment {
    has: Vec<bool>,
    pub is_consistent: bool,
}

impl Assignment {
    fn has(&self, lit: Lit) -> bool {
        self.has[lit.code()]
    }

    fn is_unassigned(&self, lit: Lit) -> bool {
        !self.has(lit) && !self.has(!lit)
    }
}

impl<'a> Matrix<'a> {
    pub fn new(cnf: &'a Cnf, names: &'a [String]) -> Self {
        Matrix { cnf, names, levels: cnf.prefix.levels(cnf.nodes) }
    }

    pub fn level(&self, lit: Lit) -> usize {
        self.levels[lit.index()] as usize
    }

    /// Past the last block there is an empty existential one.
    pub fn quantifier(&self, level: usize) -> Quantifier {
        self.cnf.prefix.get(level).map_or(Quantifier::Exists, |block| block.quantifier)
    }

    fn is_existential(&self, lit: Lit) -> bool {
        self.quantifier(self.level(lit)).is_exists()
    }

    pub fn assignment<'e>(&self, entries: impl IntoIterator<Item = &'e Entry>) -> Assignment {
        let mut assignment = Assignment { has: vec![false; 2 * self.cnf.nodes], is_consistent: true };
        for entry in entries {
            match *entry {
                Entry::Implied(lit) | Entry::Decided(lit, _) => {
                    assignment.is_consistent &= !assignment.has(!lit);
                    assignment.has[lit.code()] = true;
                }
                Entry::Conflict | Entry::Exhausted => assignment.is_consistent = false,
            }
        }
        assignment
    }

    fn open_clauses<'m>(&'m self, now: &'m Assignment) -> impl Iterator<Item = &'m [Lit]> {
        self.cnf.clauses.iter().filter(|clause| !clause.iter().any(|&lit| now.has(lit)))
    }

    /// An existential literal whose clause has only contradicted literals and later universal ones besides.
    /// If its complement is in the record, the record becomes inconsistent.
    pub fn unit(&self, now: &Assignment) -> Option<Entry> {
        let is_lost = |other: Lit, lit: Lit| {
            now.has(!other) || (!self.is_existential(other) && self.level(other) > self.level(lit))
        };
        let is_unit = |clause: &[Lit], lit: Lit| {
            self.is_existential(lit) && clause.iter().all(|&other| other == lit || is_lost(other, lit))
        };
        self.open_clauses(now).find_map(|clause| match clause.iter().find(|&&lit| is_unit(clause, lit)) {
            Some(&lit) => Some(Entry::Implied(lit)),
            None => clause.iter().all(|&lit| !self.is_existential(lit) && now.has(!lit)).then_some(Entry::Conflict),
        })
    }

    /// An unassigned literal of this player that occurs in the open clauses while its complement does not.
    fn pure(&self, player: Quantifier, now: &Assignment) -> Option<Lit> {
        let occurring =
            self.assignment(&self.open_clauses(now).flatten().map(|&lit| Entry::Implied(lit)).collect::<Vec<Entry>>());
        let mut lits = self.cnf.prefix.vars_of(player).flat_map(|var| [Lit::positive(var), !Lit::positive(var)]);
        lits.find(|&lit| now.is_unassigned(lit) && occurring.has(lit) && !occurring.has(!lit))
    }

    pub fn monotone1(&self, now: &Assignment) -> Option<Entry> {
        self.pure(Quantifier::Exists, now).map(Entry::Implied)
    }

    pub fn monotone2(&self, now: &Assignment) -> Option<Entry> {
        self.pure(Quantifier::Forall, now).map(|lit| Entry::Implied(!lit))
    }

    /// The first of the three rules above that applies, with its name.
    pub fn propagate(&self, now: &Assignment) -> Option<(&'static str, Entry)> {
        let named = |name: &'static str, entry: Option<Entry>| entry.map(|entry| (name, entry));
        named("Unit", self.unit(now))
            .or_else(|| named("Monotone1", self.monotone1(now)))
            .or_else(|| named("Monotone2", self.monotone2(now)))
    }

    /// The negative literal of the outermost unassigned variable.
    pub fn next_decision(&self, now: &Assignment) -> Option<Lit> {
        self.cnf.prefix.vars().map(|var| !Lit::positive(var)).find(|&lit| now.is_unassigned(lit))
    }

    pub fn spell(&self, entries: &[Entry]) -> Vec<String> {
        let literal = |lit: Lit| format!("{}{}", if lit.is_positive() { "" } else { "~" }, self.names[lit.index()]);
        let spell = |entry: &Entry| match *entry {
            Entry::Implied(lit) => literal(lit),
            Entry::Decided(lit, quantifier) => format!("{}^{}", literal(lit), symbol(quantifier)),
            Entry::Conflict | Entry::Exhausted => "⊥".to_owned(),
        };
        entries.iter().map(spell).collect()
    }

    pub fn spell_record(&self, entries: &[Entry]) -> String {
        if entries.is_empty() { "∅".to_owned() } else { self.spell(entries).join(" ") }
    }
}

pub fn symbol(quantifier: Quantifier) -> char {
    if quantifier.is_exists() { '∃' } else { '∀' }
}

/// `L l L'` becomes `L ¬l`, where `l` is the rightmost decision literal of this kind. False if there is none.
pub fn flip_last(record: &mut Vec<Entry>, kind: Quantifier) -> bool {
    let last = record.iter().enumerate().rev().find_map(|(at, entry)| match *entry {
        Entry::Decided(lit, quantifier) if quantifier == kind => Some((at, lit)),
        _ => None,
    });
    last.map(|(at, lit)| drop(record.splice(at.., [Entry::Implied(!lit)]))).is_some()
}
