//! Lists the instances of a quantifier over very many integers, of which unknown terms allow only few.
//!
//! That is how `forall t in {1..f(k)}` stands where types do not bound `f`. A join cannot read an unknown term, but its
//! ground form knows which values it can have. Outside the stretches that are found, the body is surely not as wanted.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::{Emitter, Progress};
use crate::circuit::Lit;
use crate::connectives::{Connective, Quantifier, Sign};
use crate::data::{Comparison, Domain, Interval, Slot, Sort, Universe, each_tuple, product};
use crate::ground::encode::Operand;
use crate::ground::setting::Frame;
use crate::logic::{Formula, Scope, Term, TypedVariable};
use crate::source::{Diagnostic, Fallible, deeper};
use crate::technique::Technique;

/// A type of at most this many integers is simply walked.
pub const MOST_WALKED: u64 = 100_000;

const ALL: Interval = Interval { low: i64::MIN as i128, high: i64::MAX as i128 };

/// Integers, as ascending intervals that do not overlap.
struct Stretches(Vec<Interval>);

impl Stretches {
    fn of(intervals: impl IntoIterator<Item = Interval>) -> Stretches {
        let mut intervals: Vec<Interval> = intervals.into_iter().filter(|own| own.low <= own.high).collect();
        intervals.sort_unstable_by_key(|own| own.low);
        let mut merged: Vec<Interval> = Vec::new();
        for next in intervals {
            match merged.last_mut() {
                Some(last) if next.low <= last.high => last.high = last.high.max(next.high),
                _ => merged.push(next),
            }
        }
        Stretches(merged)
    }

    fn all() -> Stretches {
        Stretches(vec![ALL])
    }

    fn of_type(domain: &Domain) -> Stretches {
        Stretches::of([domain.integers().map_or(ALL, |(low, high)| Interval { low: low.into(), high: high.into() })])
    }

    fn of_operand(operand: &Operand, universe: &Universe) -> Stretches {
        match operand {
            Operand::Overflow(_) => Stretches::all(),
            Operand::Sum { sum, .. } => Stretches::of([sum.range]),
            Operand::Bits { bits, .. } => Stretches::of([Interval::of(bits)]),
            _ => {
                let cases = operand.options().unwrap_or_default();
                let values = cases.iter().filter_map(|case| universe.as_integer(case.value));
                Stretches::of(values.map(|value| Interval::point(value.into())))
            }
        }
    }

    fn meet(&self, other: &Stretches) -> Stretches {
        let common = |a: &Interval, b: &Interval| Interval { low: a.low.max(b.low), high: a.high.min(b.high) };
        Stretches::of(self.0.iter().flat_map(|a| other.0.iter().map(move |b| common(a, b))))
    }

    fn len(&self) -> u64 {
        u64::try_from(self.0.iter().map(|own| own.high - own.low + 1).sum::<i128>()).unwrap_or(u64::MAX)
    }
}

/// The variable whose values are sought, with all that have no value yet.
struct Sought {
    slot: Slot,
    unbound: Vec<Slot>,
}

impl Sought {
    fn is(&self, term: &Term) -> bool {
        matches!(term, Term::Var(slot, _) if *slot == self.slot)
    }

    fn leaves_closed(&self, free: &[Slot]) -> bool {
        free.iter().all(|slot| !self.unbound.contains(slot))
    }
}

fn is_wide(var: &TypedVariable) -> bool {
    var.domain.as_range().is_some() && var.domain.len() > MOST_WALKED
}

impl<'a> Emitter<'a> {
    /// A type for each variable that has all the values that can matter, if those make fewer rows than a join's.
    pub(super) fn confined_sort(
        &mut self,
        quantifier: Quantifier,
        scope: &'a Scope,
        rows: f64,
        frame: &mut Frame,
    ) -> Fallible<Option<Sort>> {
        let is_needed = scope.vars.iter().any(|var| is_wide(var) && !var.domain.is_bounded());
        // A term is ground here before the conditions on the variables, which may be what ends its recursion.
        if !scope.vars.iter().any(is_wide) || !is_needed && self.setting.theory.may_unfold_endlessly(&scope.body) {
            return Ok(None);
        }
        let (mut sort, largest) = (scope.sort(), self.setting.limits.largest_formula() as f64);
        for (var, domain) in scope.vars.iter().zip(&mut sort).filter(|(var, _)| is_wide(var)) {
            let mut sought = Sought { slot: var.slot, unbound: scope.vars.iter().map(|var| var.slot).collect() };
            let stretches = self.stretches(&scope.body, quantifier.goal(), &mut sought, frame)?;
            *domain = self.narrowed(domain, &stretches);
        }
        let is_too_large = |sort: &Sort| is_needed && rows.min(product(sort) as f64) > largest;
        for at in 0..sort.len() {
            if is_too_large(&sort) && sort[at].len() > MOST_WALKED {
                let stretches = self.stretches_in_any_row(quantifier, scope, &sort, at, frame)?;
                sort[at] = self.narrowed(&sort[at], &stretches);
            }
        }
        if is_too_large(&sort) {
            let error = Diagnostic::at(scope.site.span, "this ranges over too many integers");
            return Err(error.help("intersect its set with a type, as in `T * {1..k}`").into());
        }
        Ok(((product(&sort) as f64) < rows).then_some(sort))
    }

    fn narrowed(&self, domain: &Arc<Domain>, stretches: &Stretches) -> Arc<Domain> {
        let (stretches, universe) = (stretches.meet(&Stretches::of_type(domain)), self.setting.universe);
        Arc::new(match stretches.0[..] {
            [only] => Domain::range(&domain.name, only.low as i64, only.high as i64),
            _ if stretches.len() > self.setting.limits.domain => return domain.clone(),
            _ => {
                let values = stretches.0.iter().flat_map(|own| own.low as i64..=own.high as i64);
                Domain::list(&domain.name, values.map(|value| universe.integer(value)), universe)
            }
        })
    }

    /// For the variable `at`, whose bounds may read the others. Those with few values take each in turn, and a value
    /// that matters does so in one of these rows.
    fn stretches_in_any_row(
        &mut self,
        quantifier: Quantifier,
        scope: &'a Scope,
        sort: &Sort,
        at: usize,
        frame: &mut Frame,
    ) -> Fallible<Stretches> {
        let (mut walked, mut sought) = (sort.clone(), Sought { slot: scope.vars[at].slot, unbound: Vec::new() });
        for (var, domain) in scope.vars.iter().zip(&mut walked).filter(|(_, domain)| domain.len() > MOST_WALKED) {
            sought.unbound.push(var.slot);
            *domain = Arc::new(Domain::range(&domain.name, 0, 0));
        }
        if product(&walked) > MOST_WALKED {
            return Ok(Stretches::all());
        }
        let mut found = Vec::new();
        let _ = self.each_row_of(&walked, scope, frame, |emitter, frame| {
            found.extend(emitter.stretches(&scope.body, quantifier.goal(), &mut sought, frame)?.0);
            Ok(Progress::Open)
        })?;
        Ok(Stretches::of(found))
    }

    pub(super) fn each_row_of(
        &mut self,
        sort: &[Arc<Domain>],
        scope: &'a Scope,
        frame: &mut Frame,
        mut visit: impl FnMut(&mut Self, &mut Frame) -> Fallible<Progress>,
    ) -> Fallible<Progress> {
        Technique::ConfinedVariable.note();
        let setting = self.setting;
        let step = |row: &[_]| {
            scope.put_row(row, frame);
            match setting.budget.check().map_err(Into::into).and_then(|()| visit(self, frame)) {
                Ok(Progress::Open) => ControlFlow::Continue(()),
                outcome => ControlFlow::Break(outcome),
            }
        };
        each_tuple(sort, setting.universe, step).unwrap_or(Ok(Progress::Open))
    }

    /// Where the formula can have the value `wanted`.
    fn stretches(
        &mut self,
        formula: &'a Formula,
        wanted: Sign,
        sought: &mut Sought,
        frame: &mut Frame,
    ) -> Fallible<Stretches> {
        match formula {
            Formula::Junction(connective, parts) => {
                deeper(|| self.stretches_of_parts(connective.under(wanted), parts, wanted, sought, frame))
            }
            _ if sought.leaves_closed(&formula.free_slots()) => {
                let never = if wanted.is_positive() { Lit::FALSE } else { Lit::TRUE };
                Ok(if self.formula(formula, frame)? == never { Stretches::of([]) } else { Stretches::all() })
            }
            Formula::FirstOrder(quantifier, scope) if quantifier.goal() == wanted => {
                let outer = sought.unbound.len();
                sought.unbound.extend(scope.vars.iter().map(|var| var.slot));
                let stretches = deeper(|| self.stretches(&scope.body, wanted, sought, frame));
                sought.unbound.truncate(outer);
                stretches
            }
            Formula::Atom { sign, symbol, args, .. } if *sign == wanted => {
                let sort = &self.store[self.store.resolve(*symbol, frame)].signature.sort;
                let column = args.iter().position(|arg| sought.is(arg));
                Ok(column.map_or(Stretches::all(), |column| Stretches::of_type(&sort[column])))
            }
            Formula::Call(sign, call) if *sign == wanted => {
                let sort = self.setting.theory.definitions[call.definition].sort();
                let column = call.elements().position(|arg| sought.is(arg));
                Ok(column.map_or(Stretches::all(), |column| Stretches::of_type(&sort[column])))
            }
            Formula::Compare { sign, comparison, sides } if *sign == wanted && *comparison != Comparison::Unequal => {
                let Some(at) = sides.iter().position(|side| sought.is(side)) else { return Ok(Stretches::all()) };
                let other = match &sides[1 - at] {
                    term if sought.leaves_closed(&term.free_slots()) => {
                        Stretches::of_operand(&self.term(term, frame)?, self.setting.universe)
                    }
                    Term::Var(_, domain) => Stretches::of_type(domain),
                    _ => Stretches::all(),
                };
                Ok(match (comparison, at) {
                    (Comparison::Equal, _) => other,
                    (_, 0) => Stretches::of(other.0.last().map(|last| Interval { high: last.high, ..ALL })),
                    _ => Stretches::of(other.0.first().map(|first| Interval { low: first.low, ..ALL })),
                })
            }
            _ => Ok(Stretches::all()),
        }
    }

    fn stretches_of_parts(
        &mut self,
        connective: Connective,
        parts: &'a [Formula],
        wanted: Sign,
        sought: &mut Sought,
        frame: &mut Frame,
    ) -> Fallible<Stretches> {
        let mut whole = if connective == Connective::And { Stretches::all() } else { Stretches::of([]) };
        for part in parts {
            let own = self.stretches(part, wanted, sought, frame)?;
            whole = match connective {
                Connective::And => whole.meet(&own),
                Connective::Or => Stretches::of(whole.0.into_iter().chain(own.0)),
            };
            if connective == Connective::And && whole.0.is_empty() {
                break;
            }
        }
        Ok(whole)
    }
}
