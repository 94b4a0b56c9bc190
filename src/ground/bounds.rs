//! Grounding with bounds: runs the rules of lifted unit propagation to a fixpoint before any atom has a variable.
//!
//! A rule that excludes nearly every tuple is never run as it stands. Its complement is listed instead, and
//! becomes the table of possible tuples, which then drives the joins.

use super::bound_rules::{BoundRule, RuleFinder};
use super::grounder::{Frame, Grounder};
use super::guards::{Context, Guards};
use super::symbols::{Bounds, InstanceId};
use crate::data::{Cond, Expr, Join, Plan, Query, Relation, Rule, Slot, Sort, Table, Value, Variable, saturate};
use crate::logic::{Formula, Known};
use crate::source::{Fallible, Span};

/// The tuples that one rule leaves possible, as the values of `slots`.
struct Complement {
    symbol: InstanceId,
    slots: Vec<Slot>,
    plan: Plan,
}

impl<'a> Grounder<'a> {
    /// Bounds `targets` by what it takes for each of `formulas` to have `value`. Returns false if nothing can.
    pub fn derive_bounds(
        &mut self,
        targets: &[InstanceId],
        formulas: &[&'a Formula],
        value: bool,
        frame: &mut Frame,
    ) -> Fallible<bool> {
        for &id in targets {
            self.instances[id].bounds = Some(Bounds::open(&self.instances[id].signature.graph_sort()));
        }
        let mut has_propagated = false;
        loop {
            let (rules, frame_size) = self.find_rules(targets, formulas, value, frame)?;
            let live: Vec<&BoundRule> = rules.iter().filter(|rule| can_hold(&rule.cond)).collect();
            if live.is_empty() {
                break;
            }
            if self.list_possible(&live, frame_size, frame)? {
                has_propagated = false;
            } else if std::mem::replace(&mut has_propagated, true) || !self.propagate(rules, frame_size, frame)? {
                break;
            }
        }
        Ok(targets.iter().filter(|&&id| !self.tidy_bounds(id)).count() == 0)
    }

    fn find_rules(
        &mut self,
        targets: &[InstanceId],
        formulas: &[&'a Formula],
        value: bool,
        frame: &Frame,
    ) -> Fallible<(Vec<BoundRule>, usize)> {
        let mut guards = Guards::new(self, frame);
        guards.is_provisional = true;
        let targets = targets.iter().copied().collect();
        let mut finder = RuleFinder {
            guards: &mut guards,
            targets: &targets,
            rules: Vec::new(),
            vars: Vec::new(),
            conds: Vec::new(),
            visits: 20_000,
        };
        // Quantified sentences come first: they are the ones whose bounds save much.
        let mut parts: Vec<&'a Formula> = formulas.iter().flat_map(|formula| formula.parts(value)).collect();
        parts.sort_by_key(|part| !matches!(part, Formula::FirstOrder(..) | Formula::Call(..)));
        parts.into_iter().try_for_each(|part| finder.require(value, part, &Context::outermost()))?;
        Ok((finder.rules, guards.next_slot))
    }

    /// The work that one rule may take. Bounds only pay while they cost little beside reading the data.
    fn work_cap(&self) -> f64 {
        let rows = |known: &Known| if let Known::Relation(relation) = known { relation.len() } else { 0 };
        2e7 + 100.0
            * self.theory.symbols.iter().filter_map(|symbol| symbol.value.as_ref()).map(rows).sum::<usize>() as f64
    }

    fn bounds_of(&self, id: InstanceId) -> &Bounds {
        self.instances[id].bounds.as_ref().expect("targets have bounds while those are derived")
    }

    /// The rule as it stands. It need only exclude what is still possible.
    fn direct(&self, rule: &BoundRule, frame_size: usize) -> Query {
        let possible = self.bounds_of(rule.symbol).possible.iter().filter(|_| !rule.value);
        let cond = Cond::all(
            possible.map(|possible| Cond::Atom(true, possible.clone(), rule.args.clone())).chain([rule.cond.clone()]),
        );
        Query::new(rule.vars.clone(), cond, frame_size)
    }

    /// Gives a table of possible tuples to the symbols for which that is cheapest. Says whether there were any.
    fn list_possible(&mut self, rules: &[&BoundRule], frame_size: usize, frame: &mut Frame) -> Fallible<bool> {
        let cap = self.work_cap();
        let mut candidates: Vec<Complement> = Vec::new();
        for rule in rules.iter().filter(|rule| !rule.value && self.bounds_of(rule.symbol).possible.is_none()) {
            let direct_cost = self.direct(rule, frame_size).plan().map_or(f64::INFINITY, |plan| plan.cost);
            let complement = complement(rule, &self.instances[rule.symbol].signature.graph_sort(), frame_size);
            candidates.extend(complement.filter(|complement| complement.plan.cost < direct_cost.min(cap)));
        }
        candidates.sort_by(|a, b| a.plan.cost.total_cmp(&b.plan.cost));
        // A dear table may become cheap once the cheap ones are there.
        let affordable = candidates.first().map_or(0.0, |cheapest| 4.0 * cheapest.plan.cost + 1e4);
        for Complement { symbol, slots, plan } in
            candidates.iter().filter(|candidate| candidate.plan.cost <= affordable)
        {
            if self.bounds_of(*symbol).possible.is_none() {
                let (mut cells, mut rows) = (Vec::new(), 0);
                self.join().each(plan, frame, |frame| {
                    cells.extend(slots.iter().map(|&slot| frame[slot]));
                    rows += 1;
                    self.expect_size(rows as u64).map(|()| true)
                })?;
                let possible = Relation::new(
                    &self.instances[*symbol].signature.graph_sort(),
                    Table::new(slots.len(), cells, rows),
                );
                self.instances[*symbol].bounds =
                    Some(Bounds { possible: Some(possible), ..self.bounds_of(*symbol).clone() });
            }
        }
        Ok(!candidates.is_empty())
    }

    /// Runs the affordable rules to their fixpoint. Says whether they fixed anything new.
    fn propagate(&mut self, rules: Vec<BoundRule>, frame_size: usize, frame: &mut Frame) -> Fallible<bool> {
        let cap = self.work_cap();
        let (mut relations, mut runnable): (Vec<std::sync::Arc<Relation>>, Vec<Rule>) = (Vec::new(), Vec::new());
        for rule in &rules {
            let (body, bounds) = (self.direct(rule, frame_size), self.bounds_of(rule.symbol));
            if body.plan().is_ok_and(|plan| plan.cost <= cap) {
                let relation = if rule.value { &bounds.certain } else { &bounds.excluded };
                let target = relations
                    .iter()
                    .position(|known| std::sync::Arc::ptr_eq(known, relation))
                    .unwrap_or(relations.len());
                relations.extend((target == relations.len()).then(|| relation.clone()));
                runnable.push(Rule { target, args: rule.args.clone(), body, span: Span::default() });
            }
        }
        let fixed = || relations.iter().map(|relation| relation.len()).sum::<usize>();
        let before = fixed();
        let unlimited = crate::budget::Limits { ground: u64::MAX, ..*self.limits };
        // Estimates fail on skewed data. Bounds that are cut short are still true.
        let steps = std::cell::Cell::new(cap as u64);
        saturate(&relations, &runnable, frame, Join { allowance: Some(&steps), ..self.join() }, &unlimited)?;
        Ok(fixed() > before)
    }

    /// Takes the excluded tuples out of the possible ones, and says whether the bounds agree with each other.
    fn tidy_bounds(&mut self, id: InstanceId) -> bool {
        let Bounds { possible, certain, excluded } = self.bounds_of(id).clone();
        certain.finish();
        excluded.finish();
        let is_allowed =
            |row: &[Value]| !excluded.contains(row) && possible.as_ref().is_none_or(|possible| possible.contains(row));
        let is_consistent = certain.table().rows().all(is_allowed);
        if let Some(possible) = possible.as_ref().filter(|_| !excluded.is_empty()) {
            let table = possible.table();
            let left = || table.rows().filter(|row| !excluded.contains(row));
            let narrowed = Table::new(possible.arity, left().flatten().copied().collect(), left().count());
            let (possible, excluded) = (Some(Relation::new(&possible.sort, narrowed)), Relation::empty(&possible.sort));
            self.instances[id].bounds = Some(Bounds { possible, certain, excluded });
        }
        self.instances[id].bounds.take_if(|bounds| bounds.says_nothing());
        is_consistent
    }
}

/// False if the condition fails for as long as the empty relations in it stay empty.
fn can_hold(cond: &Cond) -> bool {
    match cond {
        Cond::Atom(true, relation, _) => !relation.is_empty(),
        Cond::And(parts) => parts.iter().all(can_hold),
        Cond::Or(parts) => parts.iter().any(can_hold),
        Cond::Exists(true, _, body) => can_hold(body),
        _ => true,
    }
}

/// Only a rule whose arguments are different variables, each over its whole column, has a complement to list.
fn complement(rule: &BoundRule, sort: &Sort, frame_size: usize) -> Option<Complement> {
    let mut head: Vec<Variable> = Vec::new();
    let mut others = rule.vars.clone();
    let mut outside = Vec::new();
    for (arg, column) in rule.args.iter().zip(sort) {
        let var = others.remove(others.iter().position(|var| matches!(arg, Expr::Slot(slot) if *slot == var.slot))?);
        let own = var.domain.filter(|own| !std::sync::Arc::ptr_eq(own, column));
        outside.extend(own.map(|own| Cond::Within(false, own, arg.clone())));
        head.push(Variable { slot: var.slot, domain: Some(column.clone()) });
    }
    let is_hidden = |cond: &Cond| cond.free_slots().iter().any(|slot| others.iter().any(|var| var.slot == *slot));
    let (hidden, plain): (Vec<Cond>, Vec<Cond>) =
        without_empty(&rule.cond).into_conjuncts().into_iter().partition(is_hidden);
    let excluded = Cond::all(plain.into_iter().chain([Cond::exists(others, Cond::all(hidden))]));
    let slots = head.iter().map(|var| var.slot).collect();
    let plan = Query::new(head, Cond::any(outside.into_iter().chain([!excluded])), frame_size).plan().ok()?;
    Some(Complement { symbol: rule.symbol, slots, plan })
}

/// The condition as it is now, with the atoms of empty relations folded away.
fn without_empty(cond: &Cond) -> Cond {
    match cond {
        Cond::Atom(sign, relation, _) if relation.is_empty() => Cond::constant(!sign),
        Cond::And(parts) | Cond::Or(parts) => {
            Cond::junction(matches!(cond, Cond::And(_)), parts.iter().map(without_empty))
        }
        Cond::Exists(sign, vars, body) => Cond::exists(vars.clone(), without_empty(body)).signed(*sign),
        _ => cond.clone(),
    }
}
