//! Restates a comparison as cases that a join can solve for their variables.
//!
//! Each rule gives cases that exclude each other and together hold exactly where the comparison does. A positive
//! comparison is false where a term in it is undefined, and so is each of its cases.

use std::sync::Arc;

use super::Step;
use super::linear::Bound;
use super::nested::{Case, Subquery};
use super::partial::{Move, Partial, Pending, selectivity};
use super::planner::Planner;
use crate::connectives::Sign;
use crate::data::{Comparison, Cond, Domain, Expr, KnownFunction, Operator, Value, Variable};
use crate::technique::Technique;

const ZERO: Expr = Expr::Const(Value::ZERO);

/// A positive comparison.
#[derive(Clone, Copy)]
struct Claim<'c> {
    comparison: Comparison,
    sides: [&'c Expr; 2],
}

impl<'c> Claim<'c> {
    /// The innermost term that passes `test`.
    fn find(self, test: impl Fn(&Expr) -> bool) -> Option<&'c Expr> {
        self.sides.into_iter().find_map(|side| side.innermost(&test))
    }

    /// The other side, if `part` is in a sum of absolute values and squares that is at most that.
    fn limit_of(self, part: &Expr) -> Option<&'c Expr> {
        let [left, right] = self.sides;
        match self.comparison {
            Comparison::Unequal => None,
            _ if is_distance_with(left, part) => Some(right),
            Comparison::Equal if is_distance_with(right, part) => Some(left),
            _ => None,
        }
    }
}

impl Planner<'_> {
    pub fn restated(&mut self, partial: &Partial, at: usize) -> Option<Move> {
        let Cond::Compare(sign, comparison, left, right) = &partial.pending[at].cond else { return None };
        let claim = Claim { comparison: *comparison, sides: [left, right] };
        let has_cases = |part: &Expr| {
            matches!(part, Expr::Apply(..) | Expr::Abs(_))
                || is_remainder(part)
                || root_of(part).is_some()
                || is_joint_quotient(part)
        };
        let is_plain = sign.is_positive() && claim.find(has_cases).is_none();
        if is_plain || self.join.is_strict || self.restatements == 0 {
            return None;
        }
        let subquery = Subquery::of(partial, at);
        if subquery.product() <= self.join.tuning.largest_walked_product as f64 {
            return None;
        }
        let cases = match sign {
            Sign::Negative => self.by_definedness(claim, partial)?,
            Sign::Positive => self
                .by_table(claim, partial)
                .or_else(|| self.by_quotient(claim))
                .or_else(|| self.by_sign(claim, partial))
                .or_else(|| self.by_root(claim, partial))
                .or_else(|| self.by_remainder(claim, partial))?,
        };
        self.restatements -= 1;
        self.union(subquery, cases, Step::Cases)
    }

    /// A term is outside a range where it has no value, or one below or above that. A term over a single variable is
    /// tabulated instead.
    pub fn beyond_ends(&mut self, partial: &Partial, at: usize) -> Option<Move> {
        let Pending { cond: cond @ Cond::Within(Sign::Negative, domain, term), slots } = &partial.pending[at] else {
            return None;
        };
        let [slot] = partial.open(slots).collect::<Vec<_>>()[..] else { return None };
        let ((low, high), subquery) = (domain.as_range()?, Subquery::of(partial, at));
        let is_solvable = has_several_variables(term) && Bound::isolate(slot, Comparison::Less, term, &ZERO).is_some();
        if !is_solvable || self.join.is_strict || subquery.product() <= self.join.tuning.largest_walked_product as f64 {
            return None;
        }
        self.restatements = self.restatements.checked_sub(1)?;
        let [low, high] = [low, high].map(|end| Expr::Const(self.join.universe.integer(end)));
        let less = |left: &Expr, right: &Expr| Cond::compare(Comparison::Less, left.clone(), right.clone());
        let ways = [self.undefined(term), less(term, &low), less(&high, term)];
        let cases = ways.into_iter().filter(|way| way.as_constant() != Some(false)).map(Case::from).collect();
        // Each range is taken for half the type, but a term is meant to fit where it stands.
        let expected = selectivity(cond) * subquery.product();
        let both = self.union(subquery, cases, Step::Cases)?;
        Technique::SolvedMisfit.note();
        Some(Move { fan_out: both.fan_out.min(expected), work: both.work.min(expected), ..both })
    }

    /// The comparison, with `new` wherever it has `old`.
    fn replaced(&self, claim: Claim<'_>, old: &Expr, new: &Expr) -> Cond {
        let [left, right] = claim.sides.map(|side| side.replacing(old, new));
        Cond::compare(claim.comparison, left, right).folded(self.join.universe)
    }

    /// A negated comparison holds where a side is undefined, and where the opposite comparison does.
    fn by_definedness(&self, claim: Claim<'_>, partial: &Partial) -> Option<Vec<Case>> {
        if claim.comparison == Comparison::Equal
            && claim.find(|part| part.is_sparse_application() && !partial.knows(part)).is_none()
        {
            // Nearly all tuples differ.
            return None;
        }
        let [left, right] = claim.sides;
        let opposite = Cond::compare(claim.comparison.opposite(), right.clone(), left.clone());
        let undefined = Cond::any([self.undefined(left), self.undefined(right)]);
        Some(
            [undefined, opposite]
                .into_iter()
                .filter(|cond| cond.as_constant() != Some(false))
                .map(Case::from)
                .collect(),
        )
    }

    fn undefined(&self, expr: &Expr) -> Cond {
        match expr {
            Expr::Apply(function, _) if function.has_gaps() => {
                Cond::Within(Sign::Negative, function.results().clone(), expr.clone())
            }
            Expr::Apply(function, args) => self.outside(args, &function.graph.sort),
            Expr::Rank(domain, inner) => self.outside(std::slice::from_ref(inner), std::slice::from_ref(domain)),
            Expr::Binary(Operator::Divide | Operator::Modulo, sides) => {
                let by_zero = Cond::equal(sides[1].clone(), ZERO).folded(self.join.universe);
                Cond::any([self.undefined(&sides[0]), self.undefined(&sides[1]), by_zero])
            }
            _ => Cond::any(expr.children().iter().map(|child| self.undefined(child))),
        }
    }

    /// That some argument is undefined or outside its type.
    fn outside(&self, args: &[Expr], sort: &[Arc<Domain>]) -> Cond {
        let outside = |(arg, domain): (&Expr, &Arc<Domain>)| {
            let own = match arg {
                Expr::Slot(slot) => self.types.get(slot),
                Expr::Apply(function, _) => function.graph.sort.last(),
                _ => None,
            };
            match own {
                Some(own) if own.is_subset(domain, self.join.universe) => self.undefined(arg),
                _ => Cond::Within(Sign::Negative, domain.clone(), arg.clone()),
            }
        };
        Cond::any(args.iter().zip(sort).map(outside))
    }

    /// A function has its value from a row of its table, or else from its `else`. Where the comparison fails for
    /// that, the rows are all that has to be walked.
    fn by_table(&mut self, claim: Claim<'_>, partial: &Partial) -> Option<Vec<Case>> {
        // A full table of one argument is better inverted, unless that argument is over several variables.
        let is_promising = |function: &KnownFunction, args: &[Expr]| {
            let is_joint = args.len() > 1 || args.iter().any(has_several_variables);
            function.otherwise.is_some() || (claim.comparison == Comparison::Equal && is_joint)
        };
        let is_open = |part: &Expr| {
            matches!(part, Expr::Apply(function, args) if is_promising(function, args)) && !partial.knows(part)
        };
        let application = claim.find(is_open)?;
        let Expr::Apply(function, args) = application else { unreachable!("an application was sought") };
        let result = Variable { slot: self.scratch_slot(), domain: function.graph.sort.last().cloned() };
        let row = Cond::holds(&function.graph, args.iter().cloned().chain([Expr::Slot(result.slot)]).collect());
        let listed = Cond::all([row.clone(), self.replaced(claim, application, &Expr::Slot(result.slot))]);
        let mut cases = vec![Case { auxiliary: vec![result.clone()], cond: listed }];
        if let Some(otherwise) = function.otherwise {
            let by_default = self.replaced(claim, application, &Expr::Const(otherwise));
            let unlisted = Cond::all([by_default, !self.undefined(application), !Cond::exists(vec![result], row)]);
            if unlisted.as_constant() != Some(false) {
                cases.push(unlisted.into());
            }
        }
        Some(cases)
    }

    /// `t / m` is `k` just where `t` is from `m * k` on and below `m * (k + 1)`, since it rounds down.
    fn by_quotient(&self, claim: Claim<'_>) -> Option<Vec<Case>> {
        let [left, right] = claim.sides;
        let is_on_left = is_joint_quotient(left);
        let (quotient, other) = if is_on_left { (left, right) } else { (right, left) };
        if !is_joint_quotient(quotient) {
            return None;
        }
        let [dividend, divisor] = quotient.children() else { unreachable!("a quotient has two sides") };
        let (divisor, value) = (divisor.as_small_constant()?, other.as_small_constant()?);
        let start_of = |value: i64| Expr::Const(self.join.universe.integer(divisor * value));
        let below = |value: i64| Cond::compare(Comparison::Less, dividend.clone(), start_of(value));
        let from = |value: i64| Cond::compare(Comparison::AtMost, start_of(value), dividend.clone());
        let cond = match claim.comparison {
            Comparison::Unequal => return None,
            Comparison::Equal => Cond::all([below(value + 1), from(value)]),
            Comparison::Less if is_on_left => below(value),
            Comparison::AtMost if is_on_left => below(value + 1),
            Comparison::Less => from(value + 1),
            Comparison::AtMost => from(value),
        };
        Technique::SolvedQuotient.note();
        Some(vec![cond.into()])
    }

    /// An absolute value is its term, or that negated.
    fn by_sign(&self, claim: Claim<'_>, partial: &Partial) -> Option<Vec<Case>> {
        let [left, right] = claim.sides;
        let is_open = |part: &Expr| matches!(part, Expr::Abs(_)) && !partial.knows(part);
        let is_lower_bound = claim.comparison != Comparison::Equal && is_open(right) && !left.any(&is_open);
        if claim.comparison == Comparison::Unequal || is_lower_bound {
            return None;
        }
        let absolute = claim.find(is_open)?;
        let inner = &absolute.children()[0];
        // No part of a distance such as `abs(x - u) + abs(y - v)` exceeds what the whole may be.
        let limit = if claim.sides.contains(&absolute) { None } else { claim.limit_of(absolute) };
        let case = |has_sign: Cond, value: Expr| {
            let mut parts = vec![has_sign, self.replaced(claim, absolute, &value)];
            if let Some(limit) = limit {
                parts.push(Cond::compare(Comparison::AtMost, value, limit.clone()));
            }
            Case::from(Cond::all(parts))
        };
        let negated = Expr::binary(Operator::Subtract, ZERO, inner.clone());
        Some(vec![
            case(Cond::compare(Comparison::Less, inner.clone(), ZERO), negated),
            case(Cond::compare(Comparison::AtMost, ZERO, inner.clone()), inner.clone()),
        ])
    }

    /// A term whose square is at most a constant is one of few values, for each of which an equation can be solved.
    fn by_root(&mut self, claim: Claim<'_>, partial: &Partial) -> Option<Vec<Case>> {
        let is_open =
            |part: &Expr| root_of(part).is_some_and(|root| !matches!(root, Expr::Slot(_)) && !partial.knows(root));
        let square = claim.find(is_open)?;
        let limit = claim.limit_of(square).filter(|limit| limit.is_constant())?;
        let largest = limit.integer(&[], self.join.universe).ok()?.max(0).isqrt();
        let value =
            Variable { slot: self.scratch_slot(), domain: Some(Arc::new(Domain::range("", -largest, largest))) };
        let name = Expr::Slot(value.slot);
        let named = self.replaced(claim, square, &Expr::binary(Operator::Multiply, name.clone(), name.clone()));
        Some(vec![Case {
            auxiliary: vec![value],
            cond: Cond::all([named, Cond::equal(root_of(square)?.clone(), name)]),
        }])
    }

    /// A remainder is one of few values, for each of which a congruence can be solved.
    fn by_remainder(&mut self, claim: Claim<'_>, partial: &Partial) -> Option<Vec<Case>> {
        let is_solvable = |part: &Expr| {
            let isolates =
                |var: &Variable| Bound::isolate(var.slot, Comparison::Equal, &part.children()[0], &ZERO).is_some();
            is_remainder(part) && partial.unbound.iter().any(isolates)
        };
        let remainder = claim.find(is_solvable)?;
        let is_congruence = claim.comparison == Comparison::Equal && claim.sides.contains(&remainder);
        if is_congruence || claim.comparison == Comparison::Unequal {
            return None;
        }
        let values = Arc::new(Domain::range("", 0, modulus_of(remainder)? - 1));
        let value = Variable { slot: self.scratch_slot(), domain: Some(values) };
        let name = Expr::Slot(value.slot);
        let cond = Cond::all([self.replaced(claim, remainder, &name), Cond::equal(remainder.clone(), name)]);
        Some(vec![Case { auxiliary: vec![value], cond }])
    }
}

/// The divisor of `a mod m`, if that is a positive constant.
pub fn modulus_of(expr: &Expr) -> Option<i64> {
    let Expr::Binary(Operator::Modulo, sides) = expr else { return None };
    sides[1].as_small_constant().filter(|&modulus| modulus > 0)
}

/// Whether it divides a term over several variables by a positive constant. One over a single variable is inverted.
fn is_joint_quotient(expr: &Expr) -> bool {
    let Expr::Binary(Operator::Divide, sides) = expr else { return false };
    has_several_variables(&sides[0]) && sides[1].as_small_constant().is_some_and(|divisor| divisor > 0)
}

fn has_several_variables(expr: &Expr) -> bool {
    let mut slots = Vec::new();
    expr.collect_slots(&mut slots);
    slots.len() > 1
}

fn is_remainder(expr: &Expr) -> bool {
    modulus_of(expr).is_some()
}

/// The term that `expr` is the square of.
fn root_of(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::Binary(Operator::Multiply, sides) if sides[0] == sides[1] => Some(&sides[0]),
        _ => None,
    }
}

/// Whether `expr` is a sum of absolute values and squares, of which `part` is one.
fn is_distance_with(expr: &Expr, part: &Expr) -> bool {
    let (mut pending, mut summands) = (vec![expr], Vec::new());
    while let Some(next) = pending.pop() {
        match next {
            Expr::Binary(Operator::Add, sides) => pending.extend(sides.iter()),
            Expr::Abs(_) => summands.push(next),
            _ if root_of(next).is_some() => summands.push(next),
            _ => return false,
        }
    }
    summands.contains(&part)
}
