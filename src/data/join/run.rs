//! Runs a plan as nested loops over one frame of values.

use std::ops::{Range, RangeInclusive};

use smallvec::SmallVec;

use super::{Bound, Lookup, Plan, Step, Test};
use crate::budget::{Budget, Limits, Stop};
use crate::data::{Cond, Domain, Expr, Miss, Slot, Table, Tuple, Universe, Value};
use crate::source::{Diagnostic, Fallible, Fault};
use crate::technique::Technique;
use crate::tuning::Tuning;

/// What a join needs besides its plan.
#[derive(Clone, Copy)]
pub struct Join<'a> {
    pub universe: &'a Universe,
    pub budget: &'a Budget,
    pub tuning: &'a Tuning,
    /// Whether an undefined term is an error, as in Bule. Otherwise it makes its atom false.
    pub is_strict: bool,
    /// The most integers that a range `A..B` may have.
    pub widest_span: u64,
    /// If present, the steps that are left. When they run out, joins end early, and list only some of their solutions.
    pub allowance: Option<&'a std::cell::Cell<u64>>,
}

#[derive(Clone, Copy)]
pub(super) enum Halt {
    Enough,
    Missed(Miss),
    TooWide,
    Spent,
    Stopped(Stop),
}

pub(super) type Flow = Result<(), Halt>;
pub(super) type Frame = Vec<Value>;
pub(super) type Next<'a> = &'a mut dyn FnMut(&mut Frame) -> Flow;

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stopped(stop)
    }
}

impl From<Miss> for Fault {
    fn from(miss: Miss) -> Self {
        let diagnostic = match miss {
            Miss::Overflow => Diagnostic::new("arithmetic overflow").help("integers have 64 bits, and nothing wraps"),
            Miss::NotInteger => Diagnostic::new("arithmetic on a term that is no integer"),
            Miss::Undefined => Diagnostic::new("undefined arithmetic")
                .help("a divisor is zero, an exponent negative, or a logarithm has no value"),
        };
        diagnostic.into()
    }
}

impl<'a> Join<'a> {
    /// A join as specifications have it: not strict, and with no allowance.
    pub fn new(universe: &'a Universe, limits: &Limits, tuning: &'a Tuning, budget: &'a Budget) -> Join<'a> {
        Join { universe, budget, tuning, is_strict: false, widest_span: limits.domain, allowance: None }
    }
    /// Calls `visit` on each solution for as long as it returns true.
    pub fn each(
        &self,
        plan: &Plan,
        frame: &mut Frame,
        mut visit: impl FnMut(&mut Frame) -> Fallible<bool>,
    ) -> Fallible<()> {
        let length = frame.len();
        frame.resize(length.max(plan.frame_size), Value::default());
        let mut fault = None;
        let flow = self.run(&plan.steps, frame, &mut |frame| match visit(frame) {
            Ok(true) => Ok(()),
            other => {
                fault = other.err();
                Err(Halt::Enough)
            }
        });
        frame.truncate(length);
        if let Err(halt) = flow {
            fault = fault.or(self.fault_of(halt));
        }
        fault.map_or(Ok(()), Err)
    }

    /// Nothing if the join has just ended early.
    pub(super) fn fault_of(&self, halt: Halt) -> Option<Fault> {
        match halt {
            Halt::Enough | Halt::Spent => None,
            Halt::Missed(miss) => Some(miss.into()),
            Halt::TooWide => {
                Some(Diagnostic::limit("this range has too many elements", self.widest_span, "--max-domain").into())
            }
            Halt::Stopped(stop) => Some(stop.into()),
        }
    }

    #[inline]
    pub(super) fn defined<T>(&self, result: Result<T, Miss>) -> Result<Option<T>, Halt> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(miss) if self.is_strict || miss == Miss::Overflow => Err(Halt::Missed(miss)),
            Err(_) => Ok(None),
        }
    }

    /// Puts the values of `exprs` in `row`, and says whether they all have one.
    #[inline]
    pub(super) fn fill(&self, row: &mut Tuple, exprs: &[Expr], frame: &[Value]) -> Result<bool, Halt> {
        Ok(self.defined(Expr::extend(row, exprs, frame, self.universe))?.is_some())
    }

    #[inline]
    pub(super) fn take_step(&self) -> Flow {
        self.budget.check()?;
        if let Some(left) = self.allowance {
            left.set(left.get().checked_sub(1).ok_or(Halt::Spent)?);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn then(&self, rest: &[Step], frame: &mut Frame, next: Next<'_>) -> Flow {
        self.take_step()?;
        if rest.is_empty() { next(frame) } else { self.run(rest, frame, next) }
    }

    pub(super) fn run(&self, mut steps: &[Step], frame: &mut Frame, next: Next<'_>) -> Flow {
        while let [Step::Test(test), rest @ ..] = steps {
            if !self.passes(test, frame)? {
                return Ok(());
            }
            steps = rest;
        }
        let [step, rest @ ..] = steps else { return next(frame) };
        match step {
            Step::Test(_) => unreachable!("tests were taken above"),
            Step::Scan(lookup, slots) => self.scan(lookup, slots, rest, frame, next),
            Step::Match(lookup) => self.scan_pattern(lookup, rest, frame, next),
            Step::Intersect(slot, lookups) => self.intersect(*slot, lookups, rest, frame, next),
            Step::Each(slot, domain) => domain.values(self.universe).try_for_each(|value| {
                frame[*slot] = value;
                self.then(rest, frame, next)
            }),
            Step::Range(slot, domain, bounds) => self.range(*slot, domain.as_deref(), bounds, rest, frame, next),
            Step::Pruned(_, pruning) => self.walk_pruned(pruning, rest, frame, next),
            Step::Span(slot, low, high) => {
                let Some((low, high)) = self.ends(low, high, frame)? else { return Ok(()) };
                if low <= high && high.abs_diff(low) >= self.widest_span {
                    return Err(Halt::TooWide);
                }
                (low..=high).try_for_each(|integer| {
                    frame[*slot] = self.universe.integer(integer);
                    self.then(rest, frame, next)
                })
            }
            Step::Assign(slot, expr) => {
                let Some(value) = self.defined(expr.value(frame, self.universe))? else { return Ok(()) };
                frame[*slot] = value;
                self.then(rest, frame, next)
            }
            Step::Unpack(expr, name, slots) => {
                let Some(value) = self.defined(expr.value(frame, self.universe))? else { return Ok(()) };
                let parts = self.universe.parts(value);
                if parts[0] != *name || parts.len() != slots.len() + 1 {
                    return Ok(());
                }
                bind(frame, slots, &parts[1..]);
                self.then(rest, frame, next)
            }
            Step::Inverse(inverse) => self.preimage(inverse, frame)?.iter().try_for_each(|entry| {
                frame[inverse.slot] = entry.value;
                self.then(rest, frame, next)
            }),
            Step::Congruence(congruence) => self.congruent(congruence, frame)?.try_for_each(|integer| {
                frame[congruence.slot] = self.universe.integer(integer);
                self.then(rest, frame, next)
            }),
            Step::Union(branches) => self.each_branch(branches, rest, frame, next),
            Step::Cases(branches) => {
                Technique::RestatedComparison.note();
                self.each_branch(branches, rest, frame, next)
            }
            Step::Division(branches) => {
                Technique::DividedJoin.note();
                self.each_branch(branches, rest, frame, next)
            }
            Step::Distinct(inner, slots) => {
                let mut found = crate::data::TupleSet::default();
                self.run(inner, frame, &mut |frame| {
                    found.insert(&slots.iter().map(|&slot| frame[slot]).collect::<Tuple>());
                    Ok(())
                })?;
                (0..found.len()).try_for_each(|row| {
                    bind(frame, slots, found.row(row, slots.len()));
                    self.then(rest, frame, next)
                })
            }
        }
    }

    fn each_branch(&self, branches: &[Vec<Step>], rest: &[Step], frame: &mut Frame, next: Next<'_>) -> Flow {
        for branch in branches {
            self.run(branch, frame, &mut |frame| self.then(rest, frame, next))?;
        }
        Ok(())
    }

    fn ends(&self, low: &Expr, high: &Expr, frame: &[Value]) -> Result<Option<(i64, i64)>, Halt> {
        Ok(self.defined(low.integer(frame, self.universe))?.zip(self.defined(high.integer(frame, self.universe))?))
    }

    fn scan(&self, lookup: &Lookup, slots: &[Slot], rest: &[Step], frame: &mut Frame, next: Next<'_>) -> Flow {
        let mut key = Tuple::new();
        if !self.fill(&mut key, &lookup.key, frame)? {
            return Ok(());
        }
        for run in lookup.relation.runs().iter() {
            if run.prefers_sweep(lookup.mask, self.tuning.most_sweeps) {
                let (keyed, open): (Vec<usize>, Vec<usize>) =
                    (0..lookup.relation.arity).partition(|column| lookup.mask >> column & 1 == 1);
                // Most rows fail on the first column of the key, which is therefore tested apart.
                let (first_column, first_wanted) = (keyed[0], key[0]);
                let is_match = |row: &&[Value]| {
                    row[first_column] == first_wanted
                        && keyed.iter().zip(&key).all(|(&column, &wanted)| row[column] == wanted)
                };
                for row in run.cells().chunks_exact(run.arity()).filter(is_match) {
                    for (&slot, &column) in slots.iter().zip(&open) {
                        frame[slot] = row[column];
                    }
                    self.then(rest, frame, next)?;
                }
                continue;
            }
            let index = run.index(lookup.mask);
            for row in index.matching(&key) {
                bind(frame, slots, &index.row(row)[key.len()..]);
                self.then(rest, frame, next)?;
            }
        }
        Ok(())
    }

    /// Walks the shortest of the sorted lists, and seeks forward in the others.
    fn intersect(&self, slot: Slot, lookups: &[Lookup], rest: &[Step], frame: &mut Frame, next: Next<'_>) -> Flow {
        let runs: SmallVec<[_; 4]> = lookups.iter().map(|lookup| lookup.relation.runs()).collect();
        let mut lists: SmallVec<[SortedList<'_>; 4]> = SmallVec::new();
        for (owner, (lookup, runs)) in lookups.iter().zip(&runs).enumerate() {
            let mut key = Tuple::new();
            if !self.fill(&mut key, &lookup.key, frame)? {
                return Ok(());
            }
            for table in runs.iter().map(|run| run.index(lookup.mask)) {
                lists.push(SortedList { table, rows: table.matching(&key), column: key.len(), owner });
            }
        }
        let size =
            |owner: &usize| lists.iter().filter(|list| list.owner == *owner).map(|list| list.rows.len()).sum::<usize>();
        let shortest = (0..lookups.len()).min_by_key(size).expect("an intersection has lookups");
        for leader in lists.iter().filter(|list| list.owner == shortest) {
            let mut others: SmallVec<[SortedList<'_>; 4]> =
                lists.iter().filter(|list| list.owner != shortest).cloned().collect();
            for row in leader.rows.clone() {
                let value = leader.table.cell(row, leader.column);
                // The runs of one relation are disjoint, so each lookup has the value at most once.
                if others.iter_mut().map(|list| usize::from(list.skip_to(value))).sum::<usize>() + 1 == lookups.len() {
                    frame[slot] = value;
                    self.then(rest, frame, next)?;
                }
            }
        }
        Ok(())
    }

    /// The integers between `ends` that satisfy `bounds`, unless there are none.
    #[inline]
    pub(super) fn narrowed(
        &self,
        ends: Option<(i64, i64)>,
        bounds: &[Bound],
        frame: &[Value],
    ) -> Result<Option<RangeInclusive<i64>>, Halt> {
        let (low, high) = ends.unwrap_or((i64::MIN, i64::MAX));
        let (mut low, mut high) = (i128::from(low), i128::from(high));
        for bound in bounds {
            match bound.narrow(&mut low, &mut high, frame, self.universe) {
                // A name is simply not equal to a sum.
                Err(Miss::NotInteger) => return Ok(None),
                outcome if self.defined(outcome)?.is_none() => return Ok(None),
                _ => {}
            }
        }
        Ok((low <= high).then_some(low as i64..=high as i64))
    }

    fn range(
        &self,
        slot: Slot,
        domain: Option<&Domain>,
        bounds: &[Bound],
        rest: &[Step],
        frame: &mut Frame,
        next: Next<'_>,
    ) -> Flow {
        let Some(integers) = self.narrowed(domain.and_then(Domain::integers), bounds, frame)? else { return Ok(()) };
        let mut visit = |value: Value| {
            frame[slot] = value;
            self.then(rest, frame, next)
        };
        match domain.filter(|domain| domain.as_range().is_none()) {
            None => integers.map(|integer| self.universe.integer(integer)).try_for_each(visit),
            Some(listed) if integers.end().abs_diff(*integers.start()) < listed.len() => integers
                .map(|integer| self.universe.integer(integer))
                .filter(|&value| listed.contains(value, self.universe))
                .try_for_each(&mut visit),
            Some(listed) => listed
                .values(self.universe)
                .filter(|&value| self.universe.as_integer(value).is_some_and(|integer| integers.contains(&integer)))
                .try_for_each(&mut visit),
        }
    }

    pub(super) fn passes(&self, test: &Test, frame: &mut Frame) -> Result<bool, Halt> {
        match test {
            Test::Leaf(leaf) => self.leaf_holds(leaf, frame),
            Test::Junction(connective, parts) => {
                for part in parts {
                    if self.passes(part, frame)? != connective.neutral() {
                        return Ok(!connective.neutral());
                    }
                }
                Ok(connective.neutral())
            }
            Test::Exists(sign, steps) => match self.run(steps, frame, &mut |_| Err(Halt::Enough)) {
                Ok(()) => Ok(!sign.is_positive()),
                Err(Halt::Enough) => Ok(sign.is_positive()),
                Err(halt) => Err(halt),
            },
        }
    }

    #[inline]
    fn leaf_holds(&self, leaf: &Cond, frame: &[Value]) -> Result<bool, Halt> {
        let value = |expr: &Expr| self.defined(expr.value(frame, self.universe));
        Ok(match leaf {
            Cond::Atom(sign, relation, args) => {
                let mut row = Tuple::new();
                sign.is_positive() == (self.fill(&mut row, args, frame)? && relation.contains(&row))
            }
            Cond::Compare(sign, comparison, left, right) => {
                sign.is_positive()
                    == value(left)?.zip(value(right)?).is_some_and(|(a, b)| comparison.holds(a, b, self.universe))
            }
            Cond::Within(sign, domain, expr) => {
                sign.is_positive() == value(expr)?.is_some_and(|value| domain.contains(value, self.universe))
            }
            Cond::Between(sign, [low, expr, high]) => {
                let integer = value(expr)?.and_then(|value| self.universe.as_integer(value));
                sign.is_positive()
                    == self
                        .ends(low, high, frame)?
                        .zip(integer)
                        .is_some_and(|((low, high), it)| low <= it && it <= high)
            }
            _ => unreachable!("the planner takes junctions and quantifiers apart"),
        })
    }
}

#[inline]
pub(super) fn bind(frame: &mut [Value], slots: &[Slot], values: &[Value]) {
    for (&slot, &value) in slots.iter().zip(values) {
        frame[slot] = value;
    }
}

/// The last column of some rows of a table, which one lookup found.
#[derive(Clone)]
struct SortedList<'a> {
    table: &'a Table,
    rows: Range<usize>,
    column: usize,
    owner: usize,
}

impl SortedList<'_> {
    /// Drops the values below `value`, and says whether it comes next.
    #[inline]
    fn skip_to(&mut self, value: Value) -> bool {
        /// Lists of like length advance by few rows at a time. Those can be read at once, where each read of a binary
        /// search waits for the last.
        const NEAR: usize = 4;
        let (table, column, Range { start, end }) = (self.table, self.column, self.rows.clone());
        self.rows.start = if start + NEAR < end && value <= table.cell(start + NEAR, column) {
            start + (start..start + NEAR).filter(|&row| table.cell(row, column) < value).count()
        } else {
            table.seek(start..end, column, value)
        };
        !self.rows.is_empty() && self.table.cell(self.rows.start, self.column) == value
    }
}
