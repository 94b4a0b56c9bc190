//! The guard of a formula, by its structure.
//!
//! A guard is a condition over known relations and bounds that holds wherever the formula can have the
//! value in question. It is exact if the formula has that value wherever the guard holds.

use std::sync::Arc;

use super::comparisons::comparison_cond;
use super::context::Context;
use super::terms::{KnownTerm, StandIn, TermReader, exprs};
use super::{Analysis, Purpose};
use crate::connectives::{Connective, Sign};
use crate::data::{Comparison, Cond, Expr, Operator, Relation, Value};
use crate::ground::store::{Contents, InstanceId};
use crate::logic::{Formula, Scope, Term};
use crate::technique::Technique;

pub struct Guard {
    pub cond: Cond,
    pub is_exact: bool,
}

impl Guard {
    pub const ANYWHERE: Guard = Guard { cond: Cond::TRUE, is_exact: false };

    pub fn exact(cond: Cond) -> Guard {
        Guard { cond, is_exact: true }
    }

    /// For that of a scope's body. What it leaves out may be all that keeps a join from walking every integer.
    pub fn may_be_endless(&self, scope: &Scope) -> bool {
        !self.is_exact && scope.vars.iter().any(|var| !var.domain.is_bounded())
    }

    pub fn junction(connective: Connective, guards: Vec<Guard>) -> Guard {
        let is_exact = guards.iter().all(|guard| guard.is_exact);
        Guard { cond: Cond::junction(connective, guards.into_iter().map(|guard| guard.cond)), is_exact }
    }
}

impl<'a> Analysis<'_, 'a> {
    pub(super) fn may_be(&mut self, value: Sign, formula: &'a Formula, context: &Context<'a>) -> Guard {
        let Some(fuel) = self.fuel.checked_sub(1) else { return Guard::ANYWHERE };
        self.fuel = fuel;
        match formula {
            Formula::Atom { sign, symbol, args, .. } => match self.inline_membership(*symbol, args, context) {
                Some(inlined) => self.inlined_may_be(sign.under(value), inlined),
                None => self.literal_may_be(value, formula, context, None),
            },
            Formula::Compare { sign, comparison, sides } => self
                .count_may_be(sign.under(value), *comparison, sides, context)
                .unwrap_or_else(|| self.literal_may_be(value, formula, context, None)),
            Formula::Call(sign, call) => self.call_may_be(sign.under(value), call, context),
            Formula::Junction(connective, parts) if connective.under(value) == Connective::And => {
                Guard::junction(Connective::And, self.all_may_be(value, parts, context))
            }
            Formula::Junction(_, parts) => {
                Guard::junction(Connective::Or, parts.iter().map(|part| self.may_be(value, part, context)).collect())
            }
            Formula::Iff(sides) => {
                let way = |left: Sign| {
                    let both = [(left, &sides[0]), (left.under(value), &sides[1])];
                    Guard::junction(Connective::And, both.map(|(value, side)| self.may_be(value, side, context)).into())
                };
                Guard::junction(Connective::Or, [Sign::Positive, Sign::Negative].map(way).into())
            }
            Formula::FirstOrder(quantifier, scope) => {
                let (vars, inner) = self.rename(&scope.vars, context);
                let body = self.may_be(value, &scope.body, &inner);
                if body.may_be_endless(scope) {
                    return Guard::ANYWHERE;
                }
                Guard {
                    cond: self.narrowed_to_rows(Cond::quantified(quantifier.under(value), vars, body.cond)),
                    ..body
                }
            }
            // With no function to choose from, the body has no say.
            Formula::SecondOrder(_, binder) if binder.signature.has_empty_result() => Guard::ANYWHERE,
            Formula::SecondOrder(_, binder) => {
                Guard { is_exact: false, ..self.may_be(value, &binder.body, &context.hiding(binder.slot)) }
            }
        }
    }

    /// The guard of each of `parts`, which matter only where all of them can have `value`.
    pub(super) fn all_may_be(&mut self, value: Sign, parts: &'a [Formula], context: &Context<'a>) -> Vec<Guard> {
        let (outer, mut exactness) = (self.beside.len(), Vec::new());
        for part in parts {
            let Guard { cond, is_exact } = self.may_be(value, part, context);
            self.beside.push(cond);
            exactness.push(is_exact);
        }
        self.beside.drain(outer..).zip(exactness).map(|(cond, is_exact)| Guard { cond, is_exact }).collect()
    }

    /// The guard of an atom or a comparison, over the possible values of any bounded functions in it.
    pub(super) fn literal_may_be(
        &mut self,
        value: Sign,
        literal: &'a Formula,
        context: &Context<'a>,
        stand_in: Option<&StandIn<'a>>,
    ) -> Guard {
        let mut reader = TermReader::new(self, context, stand_in);
        let Some(guard) = read_literal(&mut reader, value, literal, context) else { return Guard::ANYWHERE };
        let TermReader { unnested, possible, sums, .. } = reader;
        if unnested.is_empty() && sums.is_empty() {
            return guard;
        }
        if guard.cond.as_constant() == Some(true) {
            return Guard::ANYWHERE;
        }
        // The literal was read with every sum as 0, which is right wherever none of them has a term.
        let mut ways = vec![Cond::exists(unnested, Cond::all(possible.into_iter().chain([guard.cond])))];
        for scope in sums {
            let has_term = self.may_have_term(scope, context);
            if has_term.as_constant() != Some(true) {
                Technique::SumAsGuard.note();
            }
            ways.push(has_term);
        }
        Guard { cond: Cond::any(ways), is_exact: false }
    }

    fn may_have_term(&mut self, sum: &'a Scope, context: &Context<'a>) -> Cond {
        let (vars, inner) = self.rename(&sum.vars, context);
        let counts = self.may_be(Sign::Positive, &sum.body, &inner);
        if counts.may_be_endless(sum) {
            return Cond::TRUE;
        }
        Cond::exists(vars, Cond::all([counts.cond, self.may_weigh(sum.weight.as_ref(), &inner)]))
    }

    /// Where a weight may be other than 0, as far as the tables with an `else` among its factors tell.
    pub(super) fn may_weigh(&mut self, weight: Option<&'a Term>, context: &Context<'a>) -> Cond {
        let Some(weight) = weight else { return Cond::TRUE };
        if let Term::Binary(Operator::Multiply, factors, _) = weight {
            return Cond::all(factors.each_ref().map(|factor| self.may_weigh(Some(factor), context)));
        }

        match self.plain_terms([weight], context).and_then(|mut known| known.pop()) {
            Some(known) if known.expr.any(&Expr::is_sparse_application) => {
                Cond::compare(Comparison::Unequal, known.expr, Expr::Const(Value::ZERO))
            }
            _ => Cond::TRUE,
        }
    }

    fn member(&self, relation: &Arc<Relation>, args: &[KnownTerm]) -> Cond {
        if relation.is_empty() && !matches!(self.purpose, Purpose::Bounds) {
            Cond::FALSE
        } else {
            Cond::holds(relation, exprs(args))
        }
    }

    pub(super) fn instance_may_be(&self, value: Sign, id: InstanceId, args: &[KnownTerm]) -> Guard {
        let instance = &self.store[id];
        if let Contents::Known(relation) = &instance.contents {
            return Guard::exact(self.member(relation, args).under(value));
        }
        let Some(bounds) = &instance.bounds else { return Guard::ANYWHERE };
        let cond = match value {
            Sign::Positive => Cond::all([
                bounds.possible.as_ref().map_or(Cond::TRUE, |possible| self.member(possible, args)),
                !self.member(&bounds.excluded, args),
            ]),
            Sign::Negative => !self.member(&bounds.certain, args),
        };
        Guard { cond, is_exact: false }
    }
}

fn read_literal<'a>(
    reader: &mut TermReader<'_, '_, 'a>,
    value: Sign,
    literal: &'a Formula,
    context: &Context<'a>,
) -> Option<Guard> {
    match literal {
        Formula::Atom { sign, symbol, args, .. } => {
            let id =
                reader.analysis.symbol(*symbol, context).filter(|&id| reader.analysis.store[id].is_informative())?;
            let args = reader.terms(args)?;
            let guard = reader.analysis.instance_may_be(sign.under(value), id, &args);
            Some(Guard { cond: reader.analysis.narrowed_to_rows(guard.cond), ..guard })
        }
        Formula::Compare { sign, comparison, sides } => {
            let (left, right) = (reader.term(&sides[0])?, reader.term(&sides[1])?);
            let cond = comparison_cond(*comparison, left.expr, right.expr).folded(reader.analysis.setting.universe);
            Some(Guard::exact(cond.under(sign.under(value))))
        }
        _ => unreachable!("a literal is an atom or a comparison"),
    }
}
