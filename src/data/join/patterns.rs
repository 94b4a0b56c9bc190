//! Looks up an atom by variables that stand inside its compound terms, as in `link[hop(B,C)]` where `B` has a value.
//!
//! The index only narrows the rows. The whole pattern is still matched against each, so names need not be in it.

use std::sync::Arc;

use super::partial::{Move, Partial};
use super::planner::{Arithmetic, Planner};
use super::run::{Flow, Frame, Next};
use super::{Join, Step};
use crate::connectives::Sign;
use crate::data::subterms::Path;
use crate::data::{Comparison, Cond, Expr, Relation, Slot, Tuple, Variable};

#[derive(Clone, Debug)]
pub struct PatternLookup {
    relation: Arc<Relation>,
    /// Where each value of `key` must stand.
    paths: Vec<Path>,
    key: Vec<Expr>,
    /// By column: the variable that it binds.
    slots: Vec<Option<Slot>>,
}

impl PatternLookup {
    /// Adds the parts of `pattern` that have values to the key.
    fn add_known(&mut self, pattern: &Expr, path: Path, is_known: &impl Fn(&Expr) -> bool) {
        if is_known(pattern) {
            self.paths.push(path);
            self.key.push(pattern.clone());
        } else if let Expr::Compound(_, args) = pattern {
            for (at, arg) in (1..).zip(args) {
                self.add_known(arg, Path { arguments: [&path.arguments[..], &[at]].concat(), ..path }, is_known);
            }
        }
    }
}

impl Partial {
    /// The compound term that a pending equation says `slot` is.
    fn pattern_of(&self, slot: Slot) -> Option<&Expr> {
        self.pending.iter().find_map(|pending| match &pending.cond {
            Cond::Compare(Sign::Positive, Comparison::Equal, Expr::Slot(own), pattern @ Expr::Compound(..))
            | Cond::Compare(Sign::Positive, Comparison::Equal, pattern @ Expr::Compound(..), Expr::Slot(own))
                if *own == slot =>
            {
                Some(pattern)
            }
            _ => None,
        })
    }
}

impl Planner<'_> {
    pub fn pattern_scan(&self, partial: &Partial, at: usize) -> Option<Move> {
        let Cond::Atom(Sign::Positive, relation, args) = &partial.pending[at].cond else { return None };
        let is_known =
            |expr: &Expr| partial.knows(expr) && (self.arithmetic == Arithmetic::Early || !expr.has_arithmetic());
        let mut lookup =
            PatternLookup { relation: relation.clone(), paths: Vec::new(), key: Vec::new(), slots: Vec::new() };
        for (column, arg) in args.iter().enumerate() {
            let path = Path { column, arguments: Vec::new() };
            match *arg {
                Expr::Slot(slot) if partial.is_open(slot) => {
                    if let Some(pattern) = partial.pattern_of(slot) {
                        lookup.add_known(pattern, path, &is_known);
                    }
                    lookup.slots.push(Some(slot));
                }
                _ => {
                    lookup.add_known(arg, path, &|_| true);
                    lookup.slots.push(None);
                }
            }
        }
        let is_inner_variable = |(path, key): (&Path, &Expr)| !path.arguments.is_empty() && !key.is_constant();
        if !lookup.paths.iter().zip(&lookup.key).any(is_inner_variable) {
            return None;
        }
        let fan_out = {
            let runs = relation.runs();
            let index = runs[0].by_subterms(&lookup.paths, self.join.universe);
            let share = relation.len() as f64 / runs[0].len().max(1) as f64;
            index.fan_out(share * index.len() as f64, 0..lookup.paths.len())
        };
        let binds = lookup.slots.iter().flatten().map(|&slot| Variable { slot, domain: None }).collect();
        let setup = 2.0 * relation.len() as f64;
        Some(Move { step: Step::Match(lookup), binds, enforces: vec![at], fan_out, work: fan_out, setup })
    }
}

impl Join<'_> {
    pub(super) fn scan_pattern(
        &self,
        lookup: &PatternLookup,
        rest: &[Step],
        frame: &mut Frame,
        next: Next<'_>,
    ) -> Flow {
        let mut key = Tuple::new();
        if !self.fill(&mut key, &lookup.key, frame)? {
            return Ok(());
        }
        for run in lookup.relation.runs().iter() {
            let index = run.by_subterms(&lookup.paths, self.universe);
            for entry in index.matching(&key) {
                for (slot, &value) in lookup.slots.iter().zip(run.row(index.cell(entry, key.len()).0 as usize)) {
                    if let Some(slot) = slot {
                        frame[*slot] = value;
                    }
                }
                self.then(rest, frame, next)?;
            }
        }
        Ok(())
    }
}
