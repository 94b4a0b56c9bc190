//! Q-DPLL on a single layer. The rules are tried in the order in which they stand.

use super::log::Log;
use super::record::{Entry, Matrix, flip_last};
use crate::circuit::Quantifier;
use crate::formats::WriteError;

pub fn run(formula: &Matrix<'_>, log: &mut Log<'_>) -> Result<bool, WriteError> {
    let mut record: Vec<Entry> = Vec::new();
    loop {
        let is_consistent = formula.assignment(&record).is_consistent;
        let rule = match is_consistent {
            true => propagate(formula, &mut record)
                .or_else(|| decide(formula, &mut record))
                .or_else(|| backtrack_forall(&mut record)),
            false => backtrack_exists(&mut record),
        };
        match rule {
            Some(rule) => log.step(rule, &formula.spell_record(&record), &formula.spell(&record))?,
            None if is_consistent => return log.end("Succeed", true),
            None => return log.end("Fail", false),
        }
    }
}

/// Unit, Monotone1 and Monotone2: `L ⟹ L l`.
fn propagate(formula: &Matrix<'_>, record: &mut Vec<Entry>) -> Option<&'static str> {
    let (rule, entry) = formula.propagate(&formula.assignment(&*record))?;
    record.push(entry);
    Some(rule)
}

/// `L ⟹ L l^Q`, where every variable of an outer block is assigned.
fn decide(formula: &Matrix<'_>, record: &mut Vec<Entry>) -> Option<&'static str> {
    let lit = formula.next_decision(&formula.assignment(&*record))?;
    record.push(Entry::Decided(lit, formula.quantifier(formula.level(lit))));
    Some("Decide")
}

/// `L l^∃ L' ⟹ L ¬l`, where the record is inconsistent.
fn backtrack_exists(record: &mut Vec<Entry>) -> Option<&'static str> {
    flip_last(record, Quantifier::Exists).then_some("Backtrack∃")
}

/// `L l^∀ L' ⟹ L ¬l`, where the record is a model.
fn backtrack_forall(record: &mut Vec<Entry>) -> Option<&'static str> {
    flip_last(record, Quantifier::Forall).then_some("Backtrack∀")
}
