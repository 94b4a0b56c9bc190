//! Orders a join by the sizes of the data.
//!
//! Tests and equations are taken as soon as their variables are bound. Otherwise the step with the least
//! expected fan-out comes next. Each possible first step is tried, so the order of the text hardly matters.

use std::sync::Arc;

use super::linear::Bound;
use super::{Join, Lookup, Plan, Step, Test};
use crate::connectives::{Connective, Sign};
use crate::data::{Comparison, Cond, Domain, Expr, Slot, Variable};

/// The values of `vars` that satisfy `cond`. Its other free slots have values when the plan runs.
#[derive(Clone, Debug)]
pub struct Query {
    pub vars: Vec<Variable>,
    pub cond: Cond,
    /// The first slot that neither the condition nor the caller uses.
    pub frame_size: usize,
    /// Whether the join must start from the first conjunct, an atom.
    pub leads: bool,
    pub arithmetic: Arithmetic,
}

/// When a join computes its terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Early,
    /// As late as possible, so that only solutions of the rest can make it fail.
    Delayed,
}

impl Query {
    pub fn new(vars: Vec<Variable>, cond: Cond, frame_size: usize) -> Query {
        Query { vars, cond, frame_size, leads: false, arithmetic: Arithmetic::Early }
    }

    /// Fails, with the slot, if nothing supplies the values of an untyped variable.
    pub fn plan(&self, join: Join<'_>) -> Result<Plan, Slot> {
        let fuel = join.tuning.nested_join_fuel;
        let mut planner = Planner { next_slot: self.frame_size, fuel, arithmetic: self.arithmetic };
        let mut start = planner.start(self.vars.clone(), self.cond.clone().into_conjuncts());
        if self.leads {
            start.apply(start.scan(0));
        }
        planner.settle(&mut start)?;
        let mut moves = planner.moves(&start);
        moves.sort_by(|a, b| a.fan_out.total_cmp(&b.fan_out));
        let mut best: Option<Partial> = None;
        for first in moves.into_iter().take(join.tuning.most_join_starts) {
            let mut partial = start.clone();
            partial.apply(first);
            let complete = planner.complete(partial)?;
            if best.as_ref().is_none_or(|best| complete.cost < best.cost) {
                best = Some(complete);
            }
        }
        let Partial { steps, rows, cost, .. } = best.map_or_else(|| planner.complete(start), Ok)?;
        Ok(Plan { steps, frame_size: planner.next_slot, rows, cost })
    }
}

struct Planner {
    next_slot: Slot,
    /// How many more nested conditions may be tried as generators. That search is exponential in their depth.
    fuel: usize,
    arithmetic: Arithmetic,
}

#[derive(Clone)]
struct Partial {
    unbound: Vec<Variable>,
    /// Conjuncts that no step enforces yet, each with its free slots.
    pending: Vec<(Cond, Vec<Slot>)>,
    steps: Vec<Step>,
    rows: f64,
    cost: f64,
}

/// Slots, each with a type that its values are sure to be in.
type Bindings = Vec<(Slot, Option<Arc<Domain>>)>;

struct Move {
    step: Step,
    binds: Bindings,
    enforces: Vec<usize>,
    fan_out: f64,
    /// Work for each incoming row, and work that is done once.
    work: f64,
    setup: f64,
}

impl Move {
    fn single(step: Step, slot: Slot, domain: Option<Arc<Domain>>, enforces: Vec<usize>, fan_out: f64) -> Move {
        Move { step, binds: vec![(slot, domain)], enforces, fan_out, work: fan_out, setup: 0.0 }
    }
}

impl Planner {
    fn fresh(&mut self, unbound: &mut Vec<Variable>) -> Slot {
        unbound.push(Variable { slot: self.next_slot, domain: None });
        self.next_slot += 1;
        self.next_slot - 1
    }

    /// Gives each computed or repeated argument of an atom its own variable, so that any atom can be scanned.
    fn start(&mut self, unbound: Vec<Variable>, conjuncts: Vec<Cond>) -> Partial {
        let mut partial = Partial { unbound, pending: Vec::new(), steps: Vec::new(), rows: 1.0, cost: 0.0 };
        for mut conjunct in conjuncts {
            let mut equations = Vec::new();
            if let Cond::Atom(Sign::Positive, _, args) = &mut conjunct {
                for at in 0..args.len() {
                    let repeats =
                        |slot: Slot| args[..at].iter().any(|earlier| matches!(earlier, Expr::Slot(s) if *s == slot));
                    let is_plain = matches!(args[at], Expr::Slot(slot) if !repeats(slot));
                    if !is_plain && !partial.knows(&args[at]) {
                        let own = Expr::Slot(self.fresh(&mut partial.unbound));
                        equations.push(Cond::equal(own.clone(), std::mem::replace(&mut args[at], own)));
                    }
                }
            }
            [conjunct].into_iter().chain(equations).for_each(|cond| partial.require(cond));
        }
        partial
    }

    fn complete(&mut self, mut partial: Partial) -> Result<Partial, Slot> {
        loop {
            self.settle(&mut partial)?;
            let best = self.moves(&partial).into_iter().min_by(|a, b| a.fan_out.total_cmp(&b.fan_out));
            match (best, partial.unbound.first()) {
                (Some(best), _) => partial.apply(best),
                (None, Some(stuck)) => return Err(stuck.slot),
                (None, None) => return Ok(partial),
            }
        }
    }

    fn must_wait(&self, partial: &Partial, cond: &Cond) -> bool {
        let can_scan = |(other, slots): &(Cond, Vec<Slot>)| {
            matches!(other, Cond::Atom(Sign::Positive, ..)) && partial.open(slots).next().is_some()
        };
        self.arithmetic == Arithmetic::Delayed && cond.has_arithmetic() && partial.pending.iter().any(can_scan)
    }

    /// Takes the steps that cannot add rows: tests, cheap ones first, then equations.
    fn settle(&mut self, partial: &mut Partial) -> Result<(), Slot> {
        loop {
            let mut ready = Vec::new();
            for at in (0..partial.pending.len()).rev() {
                let (cond, slots) = &partial.pending[at];
                if partial.open(slots).next().is_none() && !self.must_wait(partial, cond) {
                    ready.push(partial.pending.remove(at).0);
                }
            }
            ready.reverse();
            ready.sort_by_key(|cond| {
                (cond.has_arithmetic(), !cond.children().is_empty(), matches!(cond, Cond::Atom(..)))
            });
            for cond in ready {
                let (test, work) = self.test(&cond)?;
                partial.cost += partial.rows * work;
                partial.rows *= selectivity(&cond);
                partial.steps.push(Step::Test(test));
            }
            if !(0..partial.pending.len()).any(|at| self.solve_equation(partial, at)) {
                return Ok(());
            }
        }
    }

    fn solve_equation(&mut self, partial: &mut Partial, at: usize) -> bool {
        let (cond @ Cond::Compare(Sign::Positive, Comparison::Equal, left, right), slots) = &partial.pending[at] else {
            return false;
        };
        if self.must_wait(partial, cond) {
            return false;
        }
        let (known, pattern) = if partial.knows(left) { (left, right) } else { (right, left) };
        match (pattern, partial.open(slots).collect::<Vec<Slot>>().as_slice()) {
            (Expr::Slot(slot), _) if partial.knows(known) && partial.is_open(*slot) => {
                partial.apply(Move::single(Step::Assign(*slot, known.clone()), *slot, None, vec![at], 1.0));
            }
            (Expr::Compound(name, args), _) if partial.knows(known) => {
                let (known, name, args) = (known.clone(), *name, args.clone());
                let parts: Vec<Slot> = args.iter().map(|_| self.fresh(&mut partial.unbound)).collect();
                let binds = parts.iter().map(|&slot| (slot, None)).collect();
                let step = Step::Unpack(known, name, parts.clone());
                partial.apply(Move { step, binds, enforces: vec![at], fan_out: 0.5, work: 1.0, setup: 0.0 });
                parts.into_iter().zip(args).for_each(|(slot, arg)| partial.require(Cond::equal(Expr::Slot(slot), arg)));
            }
            (_, &[slot]) => {
                let Some(bound) = Bound::isolate(slot, Comparison::Equal, left, right) else { return false };
                partial.apply(Move::single(Step::Range(slot, None, vec![bound]), slot, None, vec![at], 1.0));
            }
            _ => return false,
        }
        true
    }

    /// The test for a condition whose free slots are bound, and its expected work.
    fn test(&mut self, cond: &Cond) -> Result<(Test, f64), Slot> {
        Ok(match cond {
            Cond::And(parts) | Cond::Or(parts) => {
                let connective = if let Cond::And(_) = cond { Connective::And } else { Connective::Or };
                let (tests, work): (Vec<Test>, Vec<f64>) =
                    parts.iter().map(|part| self.test(part)).collect::<Result<_, Slot>>()?;
                (Test::Junction(connective, tests), work.iter().sum())
            }
            Cond::Exists(sign, vars, body) => {
                let start = self.start(vars.clone(), body.clone().into_conjuncts());
                let inner = self.complete(start)?;
                let work = 1.0 + inner.cost / inner.rows.max(1.0);
                (Test::Exists(*sign, inner.steps, vars.iter().map(|var| var.slot).collect()), work)
            }
            leaf => (Test::Leaf(leaf.clone()), 1.0),
        })
    }

    fn moves(&mut self, partial: &Partial) -> Vec<Move> {
        let mut moves = Vec::new();
        for (at, (cond, slots)) in partial.pending.iter().enumerate() {
            match cond {
                _ if partial.open(slots).next().is_none() => {}
                Cond::Atom(Sign::Positive, ..) => moves.push(partial.scan(at)),
                _ if self.must_wait(partial, cond) => {}
                Cond::Between(Sign::Positive, [low, Expr::Slot(slot), high])
                    if partial.knows(low) && partial.knows(high) =>
                {
                    let fan_out = match (low, high) {
                        (Expr::Const(low), Expr::Const(high)) => f64::from(high.0.saturating_sub(low.0)) + 1.0,
                        _ => 30.0,
                    };
                    moves.push(Move::single(
                        Step::Span(*slot, low.clone(), high.clone()),
                        *slot,
                        None,
                        vec![at],
                        fan_out,
                    ));
                }
                Cond::Or(_) | Cond::Exists(Sign::Positive, ..) => moves.extend(self.nested(partial, at)),
                _ => {}
            }
        }
        let loops: Vec<Move> = partial.unbound.iter().filter_map(|var| partial.walk_type(var, &moves)).collect();
        moves.extend(loops);
        moves
    }

    /// A disjunction or an existential as the source of values, helped by every conjunct over the same variables.
    fn nested(&mut self, partial: &Partial, at: usize) -> Option<Move> {
        let (cond, slots) = &partial.pending[at];
        let vars: Vec<Variable> = partial.unbound.iter().filter(|var| slots.contains(&var.slot)).cloned().collect();
        let is_typed = vars.iter().all(|var| var.domain.is_some());
        if is_typed {
            self.fuel = self.fuel.checked_sub(cond.children().len().pow(2))?;
        }
        let helps = |other: &usize| {
            *other != at && is_typed && partial.open(&partial.pending[*other].1).all(|slot| slots.contains(&slot))
        };
        let mut enforces: Vec<usize> = (0..partial.pending.len()).filter(helps).collect();
        let helpers: Vec<Cond> = enforces.iter().map(|&other| partial.pending[other].0.clone()).collect();
        enforces.push(at);
        let mut plan = |vars: Vec<Variable>, own: Vec<Cond>| {
            let start = self.start(vars, Cond::all(own.into_iter().chain(helpers.iter().cloned())).into_conjuncts());
            self.complete(start).ok()
        };
        let (step, fan_out, work) = match cond {
            Cond::Exists(_, hidden, body) => {
                let inner = plan([vars.clone(), hidden.clone()].concat(), vec![(**body).clone()])?;
                let most: f64 =
                    vars.iter().map(|var| var.domain.as_ref().map_or(f64::INFINITY, |ty| ty.len() as f64)).product();
                let step = Step::Distinct(inner.steps, vars.iter().map(|var| var.slot).collect());
                (step, inner.rows.min(most), inner.cost + inner.rows)
            }
            _ => {
                let branches = cond.children();
                let only = |at: usize| {
                    [branches[at].clone()]
                        .into_iter()
                        .chain(branches[..at].iter().map(|earlier| !earlier.clone()))
                        .collect()
                };
                let plans: Vec<Partial> =
                    (0..branches.len()).map(|at| plan(vars.clone(), only(at))).collect::<Option<_>>()?;
                let (rows, cost) =
                    plans.iter().fold((0.0, 0.0), |(rows, cost), plan| (rows + plan.rows, cost + plan.cost));
                (Step::Union(plans.into_iter().map(|plan| plan.steps).collect()), rows, cost)
            }
        };
        let binds = vars.into_iter().map(|var| (var.slot, var.domain)).collect();
        Some(Move { step, binds, enforces, fan_out, work, setup: 0.0 })
    }
}

impl Partial {
    fn require(&mut self, cond: Cond) {
        let slots = cond.free_slots();
        self.pending.push((cond, slots));
    }

    fn is_open(&self, slot: Slot) -> bool {
        self.unbound.iter().any(|var| var.slot == slot)
    }

    fn open<'a>(&'a self, slots: &'a [Slot]) -> impl Iterator<Item = Slot> + 'a {
        slots.iter().copied().filter(|&slot| self.is_open(slot))
    }

    fn knows(&self, expr: &Expr) -> bool {
        !expr.any(&|part| matches!(part, Expr::Slot(slot) if self.is_open(*slot)))
    }

    fn apply(&mut self, chosen: Move) {
        self.cost += chosen.setup + self.rows * (1.0 + chosen.work);
        self.rows *= chosen.fan_out;
        self.steps.push(chosen.step);
        let mut position = 0..;
        self.pending.retain(|_| position.next().is_some_and(|at| !chosen.enforces.contains(&at)));
        for (slot, within) in chosen.binds {
            let Some(at) = self.unbound.iter().position(|var| var.slot == slot) else { continue };
            if let Some(domain) = self.unbound.remove(at).domain
                && within.is_none_or(|within| !Arc::ptr_eq(&within, &domain))
            {
                self.steps.push(Step::Test(Test::Leaf(Cond::Within(Sign::Positive, domain, Expr::Slot(slot)))));
            }
        }
    }

    /// How the pending atom at `at` is looked up now, and the slots and types of its other columns.
    fn lookup(&self, at: usize) -> Option<(Lookup, Bindings)> {
        let Cond::Atom(Sign::Positive, relation, args) = &self.pending[at].0 else { return None };
        let (mut lookup, mut binds) = (Lookup { relation: relation.clone(), mask: 0, key: Vec::new() }, Vec::new());
        for (column, arg) in args.iter().enumerate() {
            match arg {
                Expr::Slot(slot) if self.is_open(*slot) => binds.push((*slot, relation.sort.get(column).cloned())),
                _ => {
                    lookup.mask |= 1 << column;
                    lookup.key.push(arg.clone());
                }
            }
        }
        Some((lookup, binds))
    }

    /// Scans the pending atom at `at`, or intersects it with the other atoms that lack the same one variable.
    fn scan(&self, at: usize) -> Move {
        let Some((lookup, binds)) = self.lookup(at) else { unreachable!("only positive atoms are scanned") };
        let fan_out = lookup.relation.fan_out(lookup.mask);
        let index_cost = |lookup: &Lookup| {
            if lookup.mask & (lookup.mask + 1) == 0 { 0.0 } else { 2.0 * lookup.relation.len() as f64 }
        };
        let mut setup = index_cost(&lookup);
        if let ([(slot, domain)], true) = (binds.as_slice(), lookup.mask != 0) {
            let (mut lookups, mut enforces, mut share, mut work) = (vec![lookup.clone()], vec![at], 1.0, fan_out);
            for other in (0..self.pending.len()).filter(|&other| other != at) {
                if let Some((peer, peer_binds)) = self.lookup(other)
                    && matches!(peer_binds.as_slice(), [(same, _)] if same == slot)
                    && peer.mask != 0
                {
                    let width = peer.relation.fan_out(peer.mask);
                    share *= domain.as_ref().map_or(0.5, |domain| (width / domain.len().max(1) as f64).min(1.0));
                    (work, setup) = (work + width.min(fan_out), setup + index_cost(&peer));
                    enforces.push(other);
                    lookups.push(peer);
                }
            }
            if lookups.len() > 1 {
                return Move {
                    step: Step::Intersect(*slot, lookups),
                    binds,
                    enforces,
                    fan_out: fan_out * share,
                    work,
                    setup,
                };
            }
        }
        let step = Step::Scan(lookup, binds.iter().map(|bind| bind.0).collect());
        Move { step, binds, enforces: vec![at], fan_out, work: fan_out, setup }
    }

    /// Walks a variable's type, within the linear bounds on it. That is a last resort where a scan binds it.
    fn walk_type(&self, var: &Variable, scans: &[Move]) -> Option<Move> {
        let domain = var.domain.clone()?;
        let (mut bounds, mut enforces) = (Vec::new(), Vec::new());
        for (at, (cond, slots)) in self.pending.iter().enumerate() {
            if let Cond::Compare(Sign::Positive, comparison, left, right) = cond
                && domain.integers().is_some()
                && self.open(slots).eq([var.slot])
                && let Some(bound) = Bound::isolate(var.slot, *comparison, left, right)
            {
                bounds.push(bound);
                enforces.push(at);
            }
        }
        let size = domain.len() as f64;
        let fan_out = match (bounds.iter().any(Bound::is_upper), bounds.iter().any(|bound| !bound.is_upper())) {
            (true, true) => size.sqrt(),
            (false, false) => size,
            _ => size / 2.0,
        };
        let is_scanned = |scan: &&Move| {
            matches!(scan.step, Step::Scan(..) | Step::Intersect(..))
                && scan.binds.iter().any(|bind| bind.0 == var.slot)
        };
        if fan_out > size.sqrt() && scans.iter().any(|scan| is_scanned(&scan)) {
            return None;
        }
        let step = if bounds.is_empty() {
            Step::Each(var.slot, domain.clone())
        } else {
            Step::Range(var.slot, Some(domain.clone()), bounds)
        };
        Some(Move::single(step, var.slot, Some(domain), enforces, fan_out))
    }
}

/// The expected share of rows that pass a test.
fn selectivity(cond: &Cond) -> f64 {
    match cond {
        Cond::Atom(sign, relation, _) if relation.sort.len() == relation.arity => {
            let density =
                relation.len() as f64 / relation.sort.iter().map(|domain| domain.len().max(1) as f64).product::<f64>();
            if sign.is_positive() { density } else { 1.0 - density }.max(1e-9)
        }
        Cond::Compare(Sign::Positive, Comparison::Equal, ..) => 0.1,
        Cond::Compare(Sign::Positive, Comparison::Unequal, ..) | Cond::Within(Sign::Positive, ..) => 0.9,
        Cond::And(parts) => parts.iter().map(selectivity).product(),
        Cond::Or(parts) => parts.iter().map(selectivity).sum::<f64>().min(1.0),
        _ => 0.5,
    }
}
