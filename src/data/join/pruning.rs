//! Walks a type by halves, and skips each part in which a comparison cannot hold, as in `x * y = 5040`.
//!
//! A term gets an interval for a part only if it is defined throughout that, whatever the variables that have no
//! value yet turn out to be. So where the intervals rule a comparison out, it fails for every tuple of the part. The
//! comparisons are still tested on what is left, which comes in the order of the type.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::linear::Bound;
use super::partial::Partial;
use super::run::{Flow, Frame, Halt, Next};
use super::{Join, Step};
use crate::connectives::Sign;
use crate::data::{Comparison, Cond, Domain, Expr, Interval, Operator, Slot, Value};
use crate::technique::Technique;
use crate::tuning::Tuning;

/// A part's length is a power of two that must fit 64 bits.
const LARGEST_HALVED_TYPE: u64 = 1 << 62;

#[derive(Debug)]
pub struct Pruning {
    slot: Slot,
    domain: Arc<Domain>,
    /// Only for a type that is a range.
    bounds: Vec<Bound>,
    claims: Vec<Claim>,
    /// Parts of at most 2 to this power are walked.
    least_level: u32,
}

/// A comparison that must hold. It is never `!=`, which rules out next to nothing.
#[derive(Debug)]
struct Claim {
    comparison: Comparison,
    left: Estimate,
    right: Estimate,
}

/// How to find the interval of a term.
#[derive(Debug)]
enum Estimate {
    Known(Expr),
    /// The variable that is walked, if its type is a range.
    Walked,
    /// A variable that gets its value later.
    Later(Interval),
    /// Any other term over the walked variable alone. It has, for each level, the interval of each part.
    Tabulated(Expr, OnceLock<Vec<Vec<Option<Interval>>>>),
    Binary(Operator, Box<[Estimate; 2]>),
    Abs(Box<Estimate>),
}

/// Some of the positions in a type whose bits from `level` upward spell `number`.
struct Part {
    level: u32,
    number: u64,
    positions: Range<u64>,
}

impl Part {
    fn halves(&self) -> [Part; 2] {
        let (level, Range { start, end }) = (self.level - 1, self.positions.clone());
        let middle = (2 * self.number + 1) << level;
        [
            Part { level, number: 2 * self.number, positions: start..end.min(middle) },
            Part { level, number: 2 * self.number + 1, positions: start.max(middle)..end },
        ]
    }
}

impl Partial {
    /// `walk` enforces the conjuncts at `enforced`. It is returned as it is if no other conjunct can prune it.
    pub fn pruned(&self, walk: Step, enforced: &[usize], tuning: &Tuning) -> Step {
        let (slot, domain, bounds) = match &walk {
            Step::Each(slot, domain) => (*slot, domain, &[][..]),
            Step::Range(slot, Some(domain), bounds) if domain.as_range().is_some() => (*slot, domain, &bounds[..]),
            _ => return walk,
        };
        if domain.len() <= tuning.largest_walked_product || domain.len() > LARGEST_HALVED_TYPE {
            return walk;
        }
        let reader = EstimateReader { partial: self, slot, domain, tuning };
        let mut claims = Vec::new();
        for (at, pending) in self.pending.iter().enumerate() {
            if pending.slots.contains(&slot) && !enforced.contains(&at) {
                claims.extend(reader.claim(&pending.cond));
            }
        }
        if claims.is_empty() {
            return walk;
        }
        let (domain, bounds, least_level) = (domain.clone(), bounds.to_vec(), tuning.walked_part.ilog2());
        Step::Pruned(Box::new(walk), Arc::new(Pruning { slot, domain, bounds, claims, least_level }))
    }
}

struct EstimateReader<'r> {
    partial: &'r Partial,
    slot: Slot,
    domain: &'r Domain,
    tuning: &'r Tuning,
}

impl EstimateReader<'_> {
    fn claim(&self, cond: &Cond) -> Option<Claim> {
        let (comparison, left, right) = match cond {
            Cond::Compare(Sign::Positive, comparison, left, right) => (*comparison, left, right),
            // Terms that have intervals are defined, so this is the negation.
            Cond::Compare(Sign::Negative, comparison, left, right) => (comparison.opposite(), right, left),
            _ => return None,
        };
        if comparison == Comparison::Unequal {
            return None;
        }
        Some(Claim { comparison, left: self.estimate(left)?, right: self.estimate(right)? })
    }

    fn estimate(&self, expr: &Expr) -> Option<Estimate> {
        let reads_another = |part: &Expr| matches!(part, Expr::Slot(other) if *other != self.slot);
        match expr {
            _ if self.partial.knows(expr) => Some(Estimate::Known(expr.clone())),
            Expr::Slot(slot) if *slot != self.slot => {
                let (low, high) =
                    self.partial.unbound.iter().find(|var| var.slot == *slot)?.domain.as_ref()?.integers()?;
                Some(Estimate::Later(Interval { low: low.into(), high: high.into() }))
            }
            Expr::Slot(_) if self.domain.as_range().is_some() => Some(Estimate::Walked),
            Expr::Slot(_) if self.domain.integers().is_none() => None,
            Expr::Apply(function, _) if function.graph.sort.last()?.integers().is_none() => None,
            Expr::Binary(operator, sides) => {
                Some(Estimate::Binary(*operator, Box::new([self.estimate(&sides[0])?, self.estimate(&sides[1])?])))
            }
            Expr::Abs(inner) => Some(Estimate::Abs(Box::new(self.estimate(inner)?))),
            _ if expr.any(&reads_another) || self.domain.len() > self.tuning.largest_inverted_type => None,
            _ => Some(Estimate::Tabulated(expr.clone(), OnceLock::new())),
        }
    }
}

impl Join<'_> {
    pub(super) fn walk_pruned(&self, pruning: &Pruning, rest: &[Step], frame: &mut Frame, next: Next<'_>) -> Flow {
        let window = match pruning.domain.as_range() {
            None => 0..pruning.domain.len(),
            Some(ends @ (first, _)) => match self.narrowed(Some(ends), &pruning.bounds, frame)? {
                Some(integers) => integers.start().abs_diff(first)..integers.end().abs_diff(first) + 1,
                None => return Ok(()),
            },
        };
        // The smallest part that has the whole window.
        let level = (u64::BITS - (window.start ^ (window.end - 1)).leading_zeros()).max(pruning.least_level);
        let whole = Part { level, number: window.start >> level, positions: window };
        self.walk_part(pruning, &whole, rest, frame, next)
    }

    fn walk_part(&self, pruning: &Pruning, part: &Part, rest: &[Step], frame: &mut Frame, next: Next<'_>) -> Flow {
        if part.positions.is_empty() {
            return Ok(());
        }
        self.take_step()?;
        for claim in &pruning.claims {
            if !self.may_hold(claim, pruning, part, frame)? {
                Technique::PrunedWalk.note();
                return Ok(());
            }
        }
        if part.level > pruning.least_level {
            return part.halves().iter().try_for_each(|half| self.walk_part(pruning, half, rest, frame, next));
        }
        for position in part.positions.clone() {
            frame[pruning.slot] = pruning.domain.value(position, self.universe);
            self.then(rest, frame, next)?;
        }
        Ok(())
    }

    fn may_hold(&self, claim: &Claim, pruning: &Pruning, part: &Part, frame: &Frame) -> Result<bool, Halt> {
        let interval = |estimate| self.interval(estimate, pruning, part, frame);
        let (Some(left), Some(right)) = (interval(&claim.left)?, interval(&claim.right)?) else { return Ok(true) };
        Ok(match claim.comparison {
            Comparison::Less => left.low < right.high,
            Comparison::AtMost => left.low <= right.high,
            Comparison::Equal => {
                let meet = left.low <= right.high && right.low <= left.high;
                meet && self.may_divide(&claim.left, right, pruning, part, frame)?
                    && self.may_divide(&claim.right, left, pruning, part, frame)?
            }
            Comparison::Unequal => true,
        })
    }

    /// Whether each factor of `product` may divide some integer of `whole`. No divisor of an integer other than 0 is
    /// further from 0 than that.
    fn may_divide(
        &self,
        product: &Estimate,
        whole: Interval,
        pruning: &Pruning,
        part: &Part,
        frame: &Frame,
    ) -> Result<bool, Halt> {
        let factors = match product {
            _ if whole.low <= 0 && 0 <= whole.high => return Ok(true),
            Estimate::Abs(inner) => return self.may_divide(inner, whole, pruning, part, frame),
            Estimate::Binary(Operator::Multiply, factors) => factors,
            _ => return Ok(true),
        };
        let furthest = whole.high.max(-whole.low);
        for factor in factors.iter() {
            let interval = self.interval(factor, pruning, part, frame)?;
            if interval.is_some_and(|interval| interval.low > furthest || interval.high < -furthest)
                || !self.may_divide(factor, whole, pruning, part, frame)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn interval(
        &self,
        estimate: &Estimate,
        pruning: &Pruning,
        part: &Part,
        frame: &Frame,
    ) -> Result<Option<Interval>, Halt> {
        let inner = |estimate| self.interval(estimate, pruning, part, frame);
        Ok(match estimate {
            Estimate::Known(expr) => self.point(expr, frame),
            Estimate::Later(interval) => Some(*interval),
            Estimate::Walked => {
                let (first, _) = pruning.domain.as_range().expect("other types are tabulated");
                let integer = |position: u64| i128::from(first) + i128::from(position);
                Some(Interval { low: integer(part.positions.start), high: integer(part.positions.end - 1) })
            }
            Estimate::Tabulated(term, levels) => {
                let levels = match levels.get() {
                    Some(levels) => levels,
                    None => {
                        let made = self.tabulate_intervals(term, pruning)?;
                        levels.get_or_init(|| made)
                    }
                };
                levels[(part.level - pruning.least_level) as usize][part.number as usize]
            }
            Estimate::Binary(operator, sides) => match (inner(&sides[0])?, inner(&sides[1])?) {
                (Some(left), Some(right)) => Interval::apply(*operator, left, right),
                _ => None,
            },
            Estimate::Abs(estimate) => inner(estimate)?.and_then(Interval::abs),
        })
    }

    /// An error in the term is left to the test that follows.
    fn point(&self, term: &Expr, frame: &[Value]) -> Option<Interval> {
        term.integer(frame, self.universe).ok().map(|integer| Interval::point(integer.into()))
    }

    fn tabulate_intervals(&self, term: &Expr, pruning: &Pruning) -> Result<Vec<Vec<Option<Interval>>>, Halt> {
        let hull = |one: Option<Interval>, other: Option<Interval>| Some(one?.hull(other?));
        let (mut frame, mut parts) = (vec![Value::default(); pruning.slot + 1], Vec::new());
        for (position, value) in pruning.domain.values(self.universe).enumerate() {
            self.budget.check()?;
            frame[pruning.slot] = value;
            let point = self.point(term, &frame);
            match parts.get_mut(position >> pruning.least_level) {
                Some(part) => *part = hull(*part, point),
                None => parts.push(point),
            }
        }
        let mut levels = Vec::new();
        while parts.len() > 1 {
            let joined = parts.chunks(2).map(|pair| hull(pair[0], pair[pair.len() - 1])).collect();
            levels.push(std::mem::replace(&mut parts, joined));
        }
        levels.push(parts);
        Ok(levels)
    }
}
