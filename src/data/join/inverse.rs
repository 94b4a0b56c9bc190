//! Finds the values of a variable from what a term over it must be, as in `g(y) = z` or `y mod 7 + 1 = z`.
//!
//! The term, or a test of the variable alone, is evaluated once on the whole type, when it is first needed, and the results are kept sorted.

use std::sync::{Arc, OnceLock};

use super::linear::Bound;
use super::partial::{Move, Partial, Pending};
use super::planner::Planner;
use super::run::{Frame, Halt};
use super::{Join, Step, Test};
use crate::connectives::Sign;
use crate::data::{Comparison, Cond, Domain, Expr, Slot, Value, Variable};
use crate::technique::Technique;

#[derive(Debug)]
pub struct Inverse {
    pub slot: Slot,
    domain: Arc<Domain>,

    sought: Sought,
    /// Sorted by key, and then in the order of the type.
    entries: OnceLock<Vec<Entry>>,
}

/// The terms and tests mention no other slot.
#[derive(Debug)]
enum Sought {
    /// The term must have the value of `other`. The key is the id of its value.
    Equal { term: Expr, other: Expr },
    /// The key is the term's integer. In the bounds, the variable stands for the term.
    Within { term: Expr, bounds: Vec<Bound> },
    /// Tests must pass. The elements that pass them have the key 0.
    Passing(Vec<Test>),
}

#[derive(Debug)]
pub struct Entry {
    key: i64,
    pub value: Value,
}

/// The largest term over `slot` alone that is not linear in it.
fn opaque_term(expr: &Expr, slot: Slot) -> Option<&Expr> {
    let mut slots = Vec::new();
    expr.collect_slots(&mut slots);
    match expr {
        _ if !slots.contains(&slot) => None,
        Expr::Slot(_) => None,
        _ if slots.len() == 1 && !is_linear(expr, slot) => Some(expr),
        _ => expr.children().iter().find_map(|child| opaque_term(child, slot)),
    }
}

fn is_linear(expr: &Expr, slot: Slot) -> bool {
    Bound::isolate(slot, Comparison::Equal, expr, &Expr::Const(Value::ZERO)).is_some()
}

impl Partial {
    /// A move for each term over `var` that the pending comparisons hem in.
    pub fn inversions(&self, var: &Variable, domain: &Arc<Domain>) -> Vec<Move> {
        let comparisons = || {
            self.pending.iter().enumerate().filter_map(|(at, Pending { cond, slots })| match cond {
                Cond::Compare(Sign::Positive, comparison, left, right) if self.open(slots).eq([var.slot]) => {
                    Some((at, *comparison, [left, right]))
                }
                _ => None,
            })
        };
        let mut terms: Vec<&Expr> =
            comparisons().flat_map(|(_, _, sides)| sides).filter_map(|side| opaque_term(side, var.slot)).collect();
        terms.dedup();
        let inversion = |term: &Expr| {
            let (mut bounds, mut enforces) = (Vec::new(), Vec::new());
            for (at, comparison, [left, right]) in comparisons() {
                if comparison == Comparison::Equal
                    && let Some(other) = [(left, right), (right, left)]
                        .into_iter()
                        .find_map(|(own, other)| (own == term && self.knows(other)).then_some(other))
                {
                    let sought = Sought::Equal { term: term.clone(), other: other.clone() };
                    return Some(inverse_move(var.slot, domain, sought, vec![at]));
                }
                let [elsewhere, renamed] = [Expr::Const(Value::ZERO), Expr::Slot(var.slot)]
                    .map(|stand_in| [left, right].map(|side| side.replacing(term, &stand_in)));
                if elsewhere.iter().all(|side| self.knows(side))
                    && let Some(bound) = Bound::isolate(var.slot, comparison, &renamed[0], &renamed[1])
                {
                    bounds.push(bound);
                    enforces.push(at);
                }
            }
            let is_narrow = bounds.iter().any(|bound| bound.is_equation)
                || (bounds.iter().any(Bound::is_upper) && !bounds.iter().all(Bound::is_upper));
            is_narrow.then(|| inverse_move(var.slot, domain, Sought::Within { term: term.clone(), bounds }, enforces))
        };
        terms.into_iter().filter_map(inversion).collect()
    }

    /// A walk of the type that skips what the pending tests of this variable alone rule out, if there are such.
    pub fn filtered_walk(&self, slot: Slot, domain: &Arc<Domain>) -> Option<Step> {
        let is_filter = |pending: &&Pending| {
            pending.slots == [slot] && matches!(pending.cond, Cond::Compare(..) | Cond::Within(..))
        };
        let as_test = |pending: &Pending| Test::Leaf(pending.cond.clone());
        let tests: Vec<Test> = self.pending.iter().filter(is_filter).map(as_test).collect();
        (!tests.is_empty()).then(|| inverse_step(slot, domain, Sought::Passing(tests)))
    }
}

impl Planner<'_> {
    /// The same for a plain walk and the conditions such as `~exists z : e(x, z)`, which cost about one lookup.
    pub fn skip_those_with_rows(&mut self, walk: &mut Step, partial: &Partial) {
        let Step::Each(slot, domain) = walk else { return };
        if !self.join.tuning.tabulates(domain.len()) {
            return;
        }
        let mut tests = Vec::new();
        for Pending { cond, slots } in &partial.pending {
            // What is kept must stay true, so no relation in it may grow.
            let is_fixed_leaf = |part: &Cond| match part {
                Cond::Atom(_, relation, _) => relation.is_finished(),
                _ => part.children().is_empty(),
            };
            if let Cond::Exists(Sign::Negative, _, body) = cond
                && *slots == [*slot]
                && body.clone().into_conjuncts().iter().all(is_fixed_leaf)
                && let Ok((test, work)) = self.test(cond)
                && work <= self.join.tuning.dearest_tabulated_test as f64
            {
                tests.push(test);
            }
        }
        if !tests.is_empty() {
            *walk = inverse_step(*slot, domain, Sought::Passing(tests));
        }
    }
}

fn inverse_step(slot: Slot, domain: &Arc<Domain>, sought: Sought) -> Step {
    Step::Inverse(Arc::new(Inverse { slot, domain: domain.clone(), sought, entries: OnceLock::new() }))
}

fn inverse_move(slot: Slot, domain: &Arc<Domain>, sought: Sought, enforces: Vec<usize>) -> Move {
    let size = domain.len() as f64;
    let fan_out = match &sought {
        Sought::Equal { term: Expr::Apply(function, _), .. } if function.otherwise.is_none() => {
            size / function.graph.table().distinct(function.graph.arity - 1).max(1) as f64
        }
        // Nothing is known of how many values the term has.
        _ => size.sqrt(),
    };
    let step = inverse_step(slot, domain, sought);
    // Tabulating costs about what one walk of the type does, so even a join that runs once loses nothing by it.
    Move::single(step, slot, Some(domain.clone()), enforces, fan_out)
}

impl Join<'_> {
    /// The entries whose term has a value that is sought.
    pub(super) fn preimage<'i>(&self, inverse: &'i Inverse, frame: &Frame) -> Result<&'i [Entry], Halt> {
        let keys = match &inverse.sought {
            Sought::Passing(_) => Some(0..=0),
            Sought::Equal { other: expr, .. } => {
                self.defined(expr.value(frame, self.universe))?.map(|value| i64::from(value.0)..=i64::from(value.0))
            }
            Sought::Within { bounds, .. } => self.narrowed(None, bounds, frame)?,
        };
        let Some(keys) = keys else { return Ok(&[]) };
        let entries = match inverse.entries.get() {
            Some(entries) => entries,
            None => {
                let entries = self.tabulate(inverse, frame.len())?;
                inverse.entries.get_or_init(|| entries)
            }
        };
        let rest = &entries[entries.partition_point(|entry| entry.key < *keys.start())..];
        Ok(&rest[..rest.partition_point(|entry| entry.key <= *keys.end())])
    }

    fn tabulate(&self, inverse: &Inverse, frame_size: usize) -> Result<Vec<Entry>, Halt> {
        Technique::InvertedTerm.note();
        let (mut frame, mut entries) = (vec![Value::default(); frame_size], Vec::new());
        for value in inverse.domain.values(self.universe) {
            self.budget.check()?;
            frame[inverse.slot] = value;
            if let Some(key) = self.key(&inverse.sought, &mut frame)? {
                entries.push(Entry { key, value });
            }
        }
        entries.sort_by_key(|entry| entry.key);
        Ok(entries)
    }

    fn key(&self, sought: &Sought, frame: &mut Frame) -> Result<Option<i64>, Halt> {
        match sought {
            Sought::Equal { term, .. } => {
                self.defined(term.value(frame, self.universe).map(|value| i64::from(value.0)))
            }
            Sought::Within { term, .. } => self.defined(term.integer(frame, self.universe)),
            Sought::Passing(tests) => {
                for test in tests {
                    if matches!(test, Test::Exists(..)) {
                        Technique::TabulatedAbsence.note();
                    }
                    if !self.passes(test, frame)? {
                        return Ok(None);
                    }
                }
                Ok(Some(0))
            }
        }
    }
}
