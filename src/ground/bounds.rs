//! Grounding with bounds: runs the rules of lifted unit propagation to a fixpoint before any atom has a variable.
//!
//! A rule that excludes nearly every tuple is never run as it stands. Its complement is listed instead, and
//! becomes the table of possible tuples, which then drives the joins. Bounds that are cut short are still true, so
//! the rules get no more steps than grounding would take without them.

use std::cell::Cell;
use std::sync::Arc;

use super::Setting;
use super::analysis::{BoundRule, BoundRules};
use super::setting::Frame;
use super::store::{Bounds, Feasibility, InstanceId, Store};
use crate::arrange::Arrange;
use crate::budget::Limits;
use crate::connectives::Sign;
use crate::data::{Cond, Expr, Join, Plan, Query, Relation, Rule, Slot, Sort, Table, Value, Variable, saturate};
use crate::source::{Fallible, Span};
use crate::technique::Technique;

/// The bounds of some symbols while they grow.
pub struct Derivation<'d> {
    setting: &'d Setting<'d>,
    targets: &'d [InstanceId],
    /// Whether the rules have run to their fixpoint since a table of possible tuples was last listed.
    has_propagated: bool,
    /// The steps that are left, however much they could save.
    steps: u64,
}

/// Which rules run together.
#[derive(Clone, Copy)]
enum Stage {
    Plain,
    Searches,
    All,
}

impl Stage {
    fn has(self, rule: &BoundRule) -> bool {
        match self {
            Stage::Plain => !rule.is_search,
            Stage::Searches => rule.is_search,
            Stage::All => true,
        }
    }
}

#[derive(PartialEq, Eq)]
pub enum Round {
    /// The rules are to be found anew, since they may be sharper now.
    Changed,
    Last,
}

/// The tuples that one rule leaves possible, as the values of `slots`.
struct Complement {
    symbol: InstanceId,
    slots: Vec<Slot>,
    plan: Plan,
}

fn bounds_of<'s>(id: InstanceId, store: &'s Store<'_>) -> &'s Bounds {
    store[id].bounds.as_ref().expect("targets have bounds while those are derived")
}

impl<'d> Derivation<'d> {
    pub fn start<'a: 'd>(targets: &'d [InstanceId], store: &mut Store<'a>) -> Self {
        for &id in targets {
            let sort = store[id].signature.graph_sort();
            let (certain, excluded) = (Relation::growing(&sort), Relation::growing(&sort));
            store.set_bounds(id, Some(Bounds { possible: None, certain, excluded }));
        }
        let setting = store.setting();
        let steps = setting.tuning.bound_work + setting.tuning.bound_work_per_row * setting.theory.data_rows();
        Derivation { setting, targets, has_propagated: false, steps }
    }

    /// `worth` gives the steps that more bounds are worth, beside those in the store.
    pub fn advance<'a>(
        &mut self,
        rules: &BoundRules,
        worth: impl FnOnce(&Store<'a>, &Frame) -> f64,
        store: &mut Store<'a>,
        frame: &mut Frame,
    ) -> Fallible<Round> {
        if !rules.rules.iter().any(|rule| can_hold(&rule.cond)) {
            return Ok(Round::Last);
        }
        let allowed = (worth(store, frame) as u64).min(self.steps);
        if self.list_possible(rules, allowed as f64, store, frame)? == Round::Changed {
            self.has_propagated = false;
            return Ok(Round::Changed);
        }
        if self.has_propagated {
            return Ok(Round::Last);
        }
        self.has_propagated = true;
        // Estimates fail on skewed data, so the steps are counted as well.
        let steps = Cell::new(allowed);
        let join = Join { allowance: Some(&steps), ..self.setting.join() };
        // The searches come last, so that they cannot starve the other rules.
        let mut round = self.propagate(rules, Stage::Plain, join, store, frame)?;
        // They seldom succeed, so they are on trial until they have fixed a tuple.
        let tuning = self.setting.tuning;
        let trial = (steps.get() / tuning.steps_per_trial_step).max(tuning.free_bound_work).min(steps.get());
        let held_back = steps.replace(trial) - trial;
        let searched = self.propagate(rules, Stage::Searches, join, store, frame)?;
        steps.set(steps.get() + held_back);
        if searched == Round::Changed {
            Technique::SearchedWitness.note();
            self.propagate(rules, Stage::All, join, store, frame)?;
            round = Round::Changed;
        }
        self.steps -= allowed - steps.get();
        Ok(round)
    }

    /// Gives a table of possible tuples to the symbols for which that is cheapest.
    fn list_possible(&self, rules: &BoundRules, cap: f64, store: &mut Store<'_>, frame: &mut Frame) -> Fallible<Round> {
        let join = self.setting.join();
        let mut candidates: Vec<Complement> = Vec::new();
        for rule in &rules.rules {
            if rule.value == Sign::Negative && can_hold(&rule.cond) && bounds_of(rule.symbol, store).possible.is_none()
            {
                let direct_cost =
                    direct(rule, rules.frame_size, store).plan(join).map_or(f64::INFINITY, |plan| plan.cost);
                let complement = complement(rule, &store[rule.symbol].signature.graph_sort(), rules.frame_size, join);
                candidates.extend(complement.filter(|complement| complement.plan.cost < direct_cost.min(cap)));
            }
        }
        candidates.arrange_by(|a, b| a.plan.cost.total_cmp(&b.plan.cost));
        let Some(cheapest) = candidates.first() else { return Ok(Round::Last) };
        // A dear table may become cheap once the cheap ones are there.
        let tuning = self.setting.tuning;
        let affordable = tuning.dearer_table as f64 * cheapest.plan.cost + tuning.cheap_table as f64;
        for Complement { symbol, slots, plan } in &candidates {
            if plan.cost <= affordable && bounds_of(*symbol, store).possible.is_none() {
                let (mut cells, mut rows) = (Vec::new(), 0);
                join.each(plan, frame, |frame| {
                    cells.extend(slots.iter().map(|&slot| frame[slot]));
                    rows += 1;
                    self.setting.expect_size(0, rows as u64).map(|()| true)
                })?;
                let sort = store[*symbol].signature.graph_sort();
                let possible = Some(Relation::new(&sort, Table::new(slots.len(), cells, rows)));
                store.set_bounds(*symbol, Some(Bounds { possible, ..bounds_of(*symbol, store).clone() }));
            }
        }
        Ok(Round::Changed)
    }

    /// Runs the affordable rules to their fixpoint.
    fn propagate(
        &self,
        rules: &BoundRules,
        stage: Stage,
        join: Join<'_>,
        store: &Store<'_>,
        frame: &mut Frame,
    ) -> Fallible<Round> {
        let cap = self.steps as f64;
        let (mut relations, mut runnable): (Vec<Arc<Relation>>, Vec<Rule>) = (Vec::new(), Vec::new());
        for rule in rules.rules.iter().filter(|rule| stage.has(rule)) {
            let (body, bounds) = (direct(rule, rules.frame_size, store), bounds_of(rule.symbol, store));
            if body.plan(join).is_ok_and(|plan| plan.cost <= cap) {
                let relation = bounds.fixed_to(rule.value);
                let target = relations.iter().position(|known| Arc::ptr_eq(known, relation)).unwrap_or_else(|| {
                    relations.push(relation.clone());
                    relations.len() - 1
                });
                runnable.push(Rule { target, args: rule.args.clone(), body, span: Span::default() });
            }
        }
        let fixed = || relations.iter().map(|relation| relation.len()).sum::<usize>();
        let before = fixed();
        let unlimited = Limits { ground: u64::MAX, ..*self.setting.limits };
        saturate(&relations, &runnable, frame, join, &unlimited)?;
        Ok(if fixed() > before { Round::Changed } else { Round::Last })
    }

    /// Takes the excluded tuples out of the possible ones, and says whether the bounds agree with each other.
    pub fn finish(self, store: &mut Store<'_>) -> Feasibility {
        let mut feasibility = Feasibility::Possible;
        for &id in self.targets {
            let Bounds { mut possible, certain, mut excluded } = bounds_of(id, store).clone();
            certain.finish();
            excluded.finish();
            let is_allowed = |row: &[Value]| {
                !excluded.contains(row) && possible.as_ref().is_none_or(|possible| possible.contains(row))
            };
            if !certain.table().rows().all(is_allowed) {
                feasibility = Feasibility::Impossible;
            }
            if let Some(listed) = &mut possible
                && !excluded.is_empty()
            {
                let left: Vec<&[Value]> = listed.table().rows().filter(|row| !excluded.contains(row)).collect();
                *listed = Relation::new(&listed.sort, Table::new(listed.arity, left.concat(), left.len()));
                excluded = Relation::empty(&listed.sort);
            }
            store.set_bounds(id, Bounds { possible, certain, excluded }.if_informative());
        }
        feasibility
    }
}

/// The rule as it stands. It need only exclude what is still possible, and search for what is not yet fixed. The
/// latter is not monotone, but skips only tuples that the fixpoint has already.
fn direct(rule: &BoundRule, frame_size: usize, store: &Store<'_>) -> Query {
    let bounds = bounds_of(rule.symbol, store);
    let is_possible = match &bounds.possible {
        Some(possible) if rule.value == Sign::Negative => Cond::holds(possible, rule.args.clone()),
        _ => Cond::TRUE,
    };
    let is_news =
        if rule.is_search { !Cond::holds(bounds.fixed_to(rule.value), rule.args.clone()) } else { Cond::TRUE };
    Query::new(rule.vars.clone(), Cond::all([is_possible, is_news, rule.cond.clone()]), frame_size)
}

/// False if the condition fails for as long as the empty relations in it stay empty.
fn can_hold(cond: &Cond) -> bool {
    match cond {
        Cond::Atom(Sign::Positive, relation, _) => !relation.is_empty(),
        Cond::And(parts) => parts.iter().all(can_hold),
        Cond::Or(parts) => parts.iter().any(can_hold),
        Cond::Exists(Sign::Positive, _, body) => can_hold(body),
        _ => true,
    }
}

/// Only a rule whose arguments are different variables, each over its whole column, has a complement to list.
fn complement(rule: &BoundRule, sort: &Sort, frame_size: usize, join: Join<'_>) -> Option<Complement> {
    let mut head: Vec<Variable> = Vec::new();
    let mut others = rule.vars.clone();
    let mut outside = Vec::new();
    for (arg, column) in rule.args.iter().zip(sort) {
        let var = others.remove(others.iter().position(|var| matches!(arg, Expr::Slot(slot) if *slot == var.slot))?);
        if let Some(own) = var.domain
            && !Arc::ptr_eq(&own, column)
        {
            outside.push(Cond::Within(Sign::Negative, own, arg.clone()));
        }
        head.push(Variable { slot: var.slot, domain: Some(column.clone()) });
    }
    let is_hidden = |cond: &Cond| cond.free_slots().iter().any(|slot| others.iter().any(|var| var.slot == *slot));
    let (hidden, plain): (Vec<Cond>, Vec<Cond>) =
        rule.cond.without_empty().into_conjuncts().into_iter().partition(is_hidden);
    let excluded = Cond::all(plain.into_iter().chain([Cond::exists(others, Cond::all(hidden))]));
    let slots = head.iter().map(|var| var.slot).collect();
    let plan = Query::new(head, Cond::any(outside.into_iter().chain([!excluded])), frame_size).plan(join).ok()?;
    Some(Complement { symbol: rule.symbol, slots, plan })
}
