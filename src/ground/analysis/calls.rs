//! Guards of calls: a `define` is followed into its body, and an `inductive` is read as a relation.

use std::rc::Rc;
use std::sync::Arc;

use super::context::{Binding, Context};
use super::guards::Guard;
use super::terms::exprs;
use super::{Analysis, Need, Purpose};
use crate::connectives::{Connective, Sign};
use crate::data::{Cond, Domain, Expr, Tuple};
use crate::ground::store::{Application, InstanceId};
use crate::logic::{Argument, Call, Formula, Parameter, Scope, SymbolRef, Term};
use crate::technique::Technique;

/// A call or a membership, seen from within the body of its definition or comprehension.
pub struct Inlined<'a> {
    pub body: &'a Formula,
    pub context: Context<'a>,
    /// That the arguments which could be followed are in their types.
    pub in_types: Cond,
    /// Whether all element arguments could be followed.
    pub is_complete: bool,
}

impl<'a> Inlined<'a> {
    fn new(body: &'a Formula, context: Context<'a>) -> Self {
        Inlined { body, context, in_types: Cond::TRUE, is_complete: true }
    }
}

impl<'a> Analysis<'_, 'a> {
    pub(super) fn inline(&mut self, call: &'a Call, context: &Context<'a>) -> Inlined<'a> {
        let definition = &self.setting.theory.definitions[call.definition];
        let mut inlined = Inlined::new(&definition.body, context.called());
        for (slot, (arg, parameter)) in call.args.iter().zip(&definition.parameters).enumerate() {
            let binding = match (arg, parameter) {
                (Argument::Element(term), Parameter::Element(domain)) => self.pass(term, domain, context, &mut inlined),
                (Argument::Element(_), Parameter::Symbol(_)) => unreachable!("an element is passed for an element"),
                (Argument::Symbol(symbol), _) => match self.members(*symbol, context) {
                    Some((scope, written)) => Binding::Members(scope, Rc::new(written)),
                    None => self.symbol(*symbol, context).map_or(Binding::Opaque, Binding::Symbol),
                },
                (Argument::Comprehension(scope), _) => Binding::Members(scope, Rc::new(context.clone())),
            };
            inlined.context.bind(slot, binding);
        }
        inlined
    }

    /// An atom whose symbol stands for a comprehension holds where the comprehension's body does of its arguments.
    pub(super) fn inline_membership(
        &mut self,
        symbol: SymbolRef,
        args: &'a [Term],
        context: &Context<'a>,
    ) -> Option<Inlined<'a>> {
        let (scope, written) = self.members(symbol, context)?;
        Technique::InlinedComprehension.note();
        let mut inlined = Inlined::new(&scope.body, written);
        for (var, term) in scope.vars.iter().zip(args) {
            let binding = self.pass(term, &var.domain, context, &mut inlined);
            inlined.context.bind(var.slot, binding);
        }
        Some(inlined)
    }

    fn pass(
        &mut self,
        term: &'a Term,
        domain: &Arc<Domain>,
        context: &Context<'a>,
        inlined: &mut Inlined<'a>,
    ) -> Binding<'a> {
        let Some(known) = self.plain_terms([term], context).and_then(|mut known| known.pop()) else {
            inlined.is_complete = false;
            return Binding::Opaque;
        };
        inlined.in_types =
            Cond::all([std::mem::replace(&mut inlined.in_types, Cond::TRUE), self.within(&known, domain)]);
        Binding::Term(known)
    }

    pub(super) fn inlined_may_be(&mut self, value: Sign, inlined: Inlined<'a>) -> Guard {
        let Inlined { body, context, in_types, is_complete } = inlined;
        // An argument that could not be followed may be outside its type, which makes the call false anywhere.
        if !is_complete && value == Sign::Negative {
            return Guard::ANYWHERE;
        }
        let body = self.may_be(value, body, &context);
        Guard {
            cond: Cond::junction(Connective::And.under(value), [in_types.under(value), body.cond]),
            is_exact: body.is_exact && is_complete,
        }
    }

    pub(super) fn call_may_be(&mut self, value: Sign, call: &'a Call, context: &Context<'a>) -> Guard {
        let definitions = &self.setting.theory.definitions;
        let definition = &definitions[call.definition];
        if definition.is_inductive {
            return self.inductive_may_be(value, call, context).unwrap_or(Guard::ANYWHERE);
        }
        // A recursion that passes through the definitions being computed ends at their relations.
        let is_in_fixpoint = matches!(&self.purpose, Purpose::Program(members)
            if members.iter().any(|(member, _)| definitions[*member].component == definition.component));
        if context.depth() >= self.setting.tuning.deepest_inlining || (definition.is_recursive && !is_in_fixpoint) {
            return Guard::ANYWHERE;
        }
        let inlined = self.inline(call, context);
        self.inlined_may_be(value, inlined)
    }

    fn inductive_may_be(&mut self, value: Sign, call: &'a Call, context: &Context<'a>) -> Option<Guard> {
        let elements = self.plain_terms(call.elements(), context)?;
        if let Purpose::Program(members) = &self.purpose
            && let Some((_, relation)) = members.iter().find(|(member, _)| *member == call.definition)
        {
            return Some(Guard::exact(Cond::holds(relation, exprs(&elements)).under(value)));
        }
        let application = self.application(call, context)?;
        let id = match self.store.induction(&application) {
            Some(id) if !self.store[id].is_sliced() => id,
            _ => return self.slice_may_be(value, application, &elements),
        };
        // An upper bound takes the whole fixpoint, which only pays where the whole product would be walked.
        let is_open = |expr: &Expr| matches!(expr, Expr::Slot(slot) if self.open_variable(*slot).is_some());
        let walks_product = elements.len() > 1 && elements.iter().all(|element| is_open(&element.expr));
        if value.is_positive() && walks_product && !self.store[id].is_informative() {
            self.needs.push(Need::UpperBound(application));
        }
        Some(self.instance_may_be(value, id, &elements))
    }

    fn application(&mut self, call: &'a Call, context: &Context<'a>) -> Option<Application> {
        let mut symbols = Tuple::new();
        for arg in &call.args {
            match arg {
                Argument::Element(_) => {}
                Argument::Symbol(symbol) => symbols.push(match context.members_of(*symbol) {
                    Some(Binding::Members(scope, _)) => self.closed_relation(scope)?.for_slot(),
                    _ => self.symbol(*symbol, context)?.for_slot(),
                }),
                Argument::Comprehension(scope) => symbols.push(self.closed_relation(scope)?.for_slot()),
            }
        }
        Some(Application { definition: call.definition, symbols })
    }

    /// The relation of a comprehension that the data decides and that has no free slots.
    fn closed_relation(&mut self, scope: &'a Scope) -> Option<InstanceId> {
        let id = self.store.closed_relation(scope);
        if id.is_none() && scope.site.free.is_empty() && self.setting.theory.is_decided_by_data(&scope.body) {
            self.needs.push(Need::ClosedRelation(scope));
        }
        id
    }
}
