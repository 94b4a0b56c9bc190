//! Finds the values of a variable from what a term over it must be, as in `g(y) = z` or `y mod 7 + 1 = z`.
//!
//! The term is evaluated once on the whole type, when it is first needed, and the results are kept sorted.

use std::sync::{Arc, OnceLock};

use super::linear::Bound;
use super::partial::{Move, Partial, Pending};
use super::run::{Frame, Halt};
use super::{Join, Step};
use crate::connectives::Sign;
use crate::data::{Comparison, Cond, Domain, Expr, Slot, Value, Variable};
use crate::technique::Technique;

#[derive(Debug)]
pub struct Inverse {
    pub slot: Slot,
    domain: Arc<Domain>,
    /// It mentions no other slot.
    term: Expr,
    sought: Sought,
    /// Sorted by key, and then in the order of the type.
    entries: OnceLock<Vec<Entry>>,
}

#[derive(Debug)]
enum Sought {
    /// The key is the id of the term's value.
    Equal(Expr),
    /// The key is the term's integer. In the bounds, the variable stands for the term.
    Within(Vec<Bound>),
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
                    return Some(inverse_move(var.slot, domain, term, Sought::Equal(other.clone()), vec![at]));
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
            is_narrow.then(|| inverse_move(var.slot, domain, term, Sought::Within(bounds), enforces))
        };
        terms.into_iter().filter_map(inversion).collect()
    }
}

fn inverse_move(slot: Slot, domain: &Arc<Domain>, term: &Expr, sought: Sought, enforces: Vec<usize>) -> Move {
    let size = domain.len() as f64;
    let fan_out = match (&sought, term) {
        (Sought::Equal(_), Expr::Apply(function, _)) if function.otherwise.is_none() => {
            size / function.graph.table().distinct(function.graph.arity - 1).max(1) as f64
        }
        // Nothing is known of how many values the term has.
        _ => size.sqrt(),
    };
    let inverse = Inverse { slot, domain: domain.clone(), term: term.clone(), sought, entries: OnceLock::new() };
    let step = Step::Inverse(Arc::new(inverse));
    Move { setup: size, ..Move::single(step, slot, Some(domain.clone()), enforces, fan_out) }
}

impl Join<'_> {
    /// The entries whose term has a value that is sought.
    pub(super) fn preimage<'i>(&self, inverse: &'i Inverse, frame: &Frame) -> Result<&'i [Entry], Halt> {
        let keys = match &inverse.sought {
            Sought::Equal(expr) => {
                self.defined(expr.value(frame, self.universe))?.map(|value| i64::from(value.0)..=i64::from(value.0))
            }
            Sought::Within(bounds) => self.narrowed(None, bounds, frame)?,
        };
        let Some(keys) = keys else { return Ok(&[]) };
        let entries = match inverse.entries.get() {
            Some(entries) => entries,
            None => {
                let entries = self.tabulate(inverse)?;
                inverse.entries.get_or_init(|| entries)
            }
        };
        let rest = &entries[entries.partition_point(|entry| entry.key < *keys.start())..];
        Ok(&rest[..rest.partition_point(|entry| entry.key <= *keys.end())])
    }

    fn tabulate(&self, inverse: &Inverse) -> Result<Vec<Entry>, Halt> {
        Technique::InvertedTerm.note();
        let (mut frame, mut entries) = (vec![Value::default(); inverse.slot + 1], Vec::new());
        for value in inverse.domain.values(self.universe) {
            self.budget.check()?;
            frame[inverse.slot] = value;
            let key = match inverse.sought {
                Sought::Equal(_) => inverse.term.value(&frame, self.universe).map(|result| i64::from(result.0)),
                Sought::Within(_) => inverse.term.integer(&frame, self.universe),
            };
            if let Some(key) = self.defined(key)? {
                entries.push(Entry { key, value });
            }
        }
        entries.sort_by_key(|entry| entry.key);
        Ok(entries)
    }
}
