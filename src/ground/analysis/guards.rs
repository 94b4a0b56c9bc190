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
use crate::data::{Cond, Relation};
use crate::ground::store::{Contents, InstanceId};
use crate::logic::Formula;

pub struct Guard {
    pub cond: Cond,
    pub is_exact: bool,
}

impl Guard {
    pub const ANYWHERE: Guard = Guard { cond: Cond::TRUE, is_exact: false };

    pub fn exact(cond: Cond) -> Guard {
        Guard { cond, is_exact: true }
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
            Formula::Atom { sign, symbol, args } => match self.inline_membership(*symbol, args, context) {
                Some(inlined) => self.inlined_may_be(sign.under(value), inlined),
                None => self.literal_may_be(value, formula, context, None),
            },
            Formula::Compare { .. } => self.literal_may_be(value, formula, context, None),
            Formula::Call(sign, call) => self.call_may_be(sign.under(value), call, context),
            Formula::Junction(connective, parts) => {
                let guards = parts.iter().map(|part| self.may_be(value, part, context)).collect();
                Guard::junction(connective.under(value), guards)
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
                Guard { cond: Cond::quantified(quantifier.under(value), vars, body.cond), ..body }
            }
            // With no function to choose from, the body has no say.
            Formula::SecondOrder(_, binder) if binder.signature.has_empty_result() => Guard::ANYWHERE,
            Formula::SecondOrder(_, binder) => {
                Guard { is_exact: false, ..self.may_be(value, &binder.body, &context.hiding(binder.slot)) }
            }
        }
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
        if reader.unnested.is_empty() {
            guard
        } else if guard.cond.as_constant() == Some(true) {
            Guard::ANYWHERE
        } else {
            let body = Cond::all(reader.possible.into_iter().chain([guard.cond]));
            Guard { cond: Cond::exists(reader.unnested, body), is_exact: false }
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
        Formula::Atom { sign, symbol, args } => {
            let id =
                reader.analysis.symbol(*symbol, context).filter(|&id| reader.analysis.store[id].is_informative())?;
            let args = reader.terms(args)?;
            Some(reader.analysis.instance_may_be(sign.under(value), id, &args))
        }
        Formula::Compare { sign, comparison, sides } => {
            let (left, right) = (reader.term(&sides[0])?, reader.term(&sides[1])?);
            Some(Guard::exact(comparison_cond(*comparison, left.expr, right.expr).under(sign.under(value))))
        }
        _ => unreachable!("a literal is an atom or a comparison"),
    }
}
