//! Orders a join by the sizes of the data.
//!
//! Tests and equations are taken as soon as their variables are bound. Otherwise the step with the least
//! expected fan-out comes next. Each possible first step is tried, so the order of the text hardly matters.

use std::sync::Arc;

use hashbrown::HashMap;

use super::binders::Apart;
use super::linear::Bound;
use super::partial::{Move, Partial, Pending, selectivity};
use super::{Join, Plan, Step, Test};
use crate::arrange::Arrange;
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
        let runs_once = self.cond.free_slots().iter().all(|&slot| self.vars.iter().any(|var| var.slot == slot));
        self.plan_with(if runs_once { f64::INFINITY } else { join.tuning.dearest_shared_index as f64 }, join)
    }

    /// A plan whose cost leaves out the building of indexes, as that of many runs does.
    pub fn steady_plan(&self, join: Join<'_>) -> Result<Plan, Slot> {
        self.plan_with(0.0, join)
    }

    fn plan_with(&self, dearest_setup: f64, join: Join<'_>) -> Result<Plan, Slot> {
        let Apart { cond, frame_size } = Apart::of(self);
        let mut planner = Planner {
            join,
            dearest_setup,
            next_slot: frame_size,
            fuel: join.tuning.nested_join_fuel,
            restatements: join.tuning.most_restatements,
            divisions: join.tuning.most_divisions,
            types: HashMap::new(),
            arithmetic: self.arithmetic,
        };
        let mut start = planner.start(self.vars.clone(), cond.into_conjuncts());
        if self.leads {
            start.apply(start.scan(0));
        }
        planner.settle(&mut start)?;
        let mut moves = planner.moves(&start);
        moves.arrange_by(|a, b| a.fan_out.total_cmp(&b.fan_out));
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

pub(super) struct Planner<'j> {
    pub join: Join<'j>,
    pub next_slot: Slot,
    /// How many more nested conditions may be tried as generators. That search is exponential in their depth.
    pub fuel: usize,
    /// The same for restated comparisons.
    pub restatements: usize,
    /// And for universal conditions.
    pub divisions: usize,
    /// Of the variables that it has met. Those that have values before the join runs are not among them.
    pub types: HashMap<Slot, Arc<Domain>>,
    pub arithmetic: Arithmetic,
    dearest_setup: f64,
}

impl Planner<'_> {
    pub fn scratch_slot(&mut self) -> Slot {
        self.next_slot += 1;
        self.next_slot - 1
    }

    fn fresh(&mut self, unbound: &mut Vec<Variable>) -> Slot {
        let slot = self.scratch_slot();
        unbound.push(Variable { slot, domain: None });
        slot
    }

    /// Gives each computed or repeated argument of an atom its own variable, so that any atom can be scanned.
    pub fn start(&mut self, unbound: Vec<Variable>, conjuncts: Vec<Cond>) -> Partial {
        self.types.extend(unbound.iter().filter_map(|var| Some((var.slot, var.domain.clone()?))));
        let mut partial = Partial {
            unbound,
            pending: Vec::new(),
            steps: Vec::new(),
            rows: 1.0,
            cost: 0.0,
            setup: 0.0,
            dearest_setup: self.dearest_setup,
        };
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
            partial.require(conjunct);
            for equation in equations {
                partial.require(equation);
            }
        }
        partial
    }

    pub fn complete(&mut self, mut partial: Partial) -> Result<Partial, Slot> {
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
        let can_scan = |Pending { cond: other, slots }: &Pending| {
            matches!(other, Cond::Atom(Sign::Positive, ..)) && partial.open(slots).next().is_some()
        };
        self.arithmetic == Arithmetic::Delayed && cond.has_arithmetic() && partial.pending.iter().any(can_scan)
    }

    /// Takes the steps that cannot add rows: tests, cheap ones first, then equations.
    fn settle(&mut self, partial: &mut Partial) -> Result<(), Slot> {
        loop {
            let mut ready = Vec::new();
            for at in (0..partial.pending.len()).rev() {
                let Pending { cond, slots } = &partial.pending[at];
                if partial.open(slots).next().is_none() && !self.must_wait(partial, cond) {
                    ready.push(partial.pending.remove(at).cond);
                }
            }
            ready.reverse();
            ready.arrange_by_key(|cond| {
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
        let Pending { cond: cond @ Cond::Compare(Sign::Positive, Comparison::Equal, left, right), slots } =
            &partial.pending[at]
        else {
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
                let binds = parts.iter().map(|&slot| Variable { slot, domain: None }).collect();
                let step = Step::Unpack(known, name, parts.clone());
                partial.apply(Move { step, binds, enforces: vec![at], fan_out: 0.5, work: 1.0, setup: 0.0 });
                for (slot, arg) in parts.into_iter().zip(args) {
                    partial.require(Cond::equal(Expr::Slot(slot), arg));
                }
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
    pub fn test(&mut self, cond: &Cond) -> Result<(Test, f64), Slot> {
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
                (Test::Exists(*sign, inner.steps), work)
            }
            leaf => (Test::Leaf(leaf.clone()), 1.0),
        })
    }

    fn moves(&mut self, partial: &Partial) -> Vec<Move> {
        let mut moves = Vec::new();
        for (at, Pending { cond, slots }) in partial.pending.iter().enumerate() {
            match cond {
                _ if partial.open(slots).next().is_none() => {}
                Cond::Atom(Sign::Positive, ..) => {
                    moves.push(self.pattern_scan(partial, at).unwrap_or_else(|| partial.scan(at)))
                }
                _ if self.must_wait(partial, cond) => {}
                Cond::Between(Sign::Positive, [low, Expr::Slot(slot), high])
                    if partial.knows(low) && partial.knows(high) =>
                {
                    /// A guess, for a range whose ends are not constant.
                    const TYPICAL_SPAN: f64 = 30.0;
                    let fan_out = match (low, high) {
                        (Expr::Const(low), Expr::Const(high)) => f64::from(high.0.saturating_sub(low.0)) + 1.0,
                        _ => TYPICAL_SPAN,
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
                Cond::Exists(Sign::Negative, ..) => moves.extend(self.divided(partial, at)),
                Cond::Compare(..) => moves.extend(self.restated(partial, at)),
                Cond::Within(Sign::Negative, ..) => moves.extend(self.beyond_ends(partial, at)),
                _ => {}
            }
        }
        let mut loops: Vec<Move> =
            partial.unbound.iter().filter_map(|var| partial.walk_type(var, &moves, self.join.tuning)).collect();
        for walk in &mut loops {
            self.skip_those_with_rows(&mut walk.step, partial);
        }
        moves.extend(loops);
        let tuning = self.join.tuning;
        for var in &partial.unbound {
            if let Some(domain) = &var.domain
                && domain.len() > tuning.largest_walked_product
            {
                moves.extend(partial.congruence(var));
                if tuning.tabulates(domain.len()) {
                    moves.extend(partial.inversions(var, domain));
                }
            }
        }
        moves
    }
}
