//! Guards of calls: a `define` is followed into its body, and an `inductive` is read as a relation.

use super::context::{Binding, Context};
use super::guards::Guard;
use super::terms::exprs;
use super::{Analysis, Need, Purpose};
use crate::connectives::{Connective, Sign};
use crate::data::{Cond, Expr, Tuple};
use crate::ground::store::{Application, InstanceId};
use crate::logic::{Argument, Call, Parameter, Scope};

/// A call, seen from within the body of its definition.
pub struct Inlined {
    pub context: Context,
    /// That the arguments which could be followed are in their types.
    pub in_types: Cond,
    /// Whether all element arguments could be followed.
    pub is_complete: bool,
}

impl<'a> Analysis<'_, 'a> {
    pub(super) fn inline(&mut self, call: &'a Call, context: &Context) -> Inlined {
        let (mut inner, mut in_types, mut is_complete) = (context.called(), Vec::new(), true);
        let parameters = &self.setting.theory.definitions[call.definition].parameters;
        for (slot, (arg, parameter)) in call.args.iter().zip(parameters).enumerate() {
            let binding = match (arg, parameter) {
                (Argument::Element(term), Parameter::Element(domain)) => {
                    match self.plain_terms([term], context).and_then(|mut known| known.pop()) {
                        Some(known) => {
                            in_types.push(self.within(&known, domain));
                            Binding::Term(known)
                        }
                        None => {
                            is_complete = false;
                            Binding::Opaque
                        }
                    }
                }
                (Argument::Symbol(symbol), _) => self.symbol(*symbol, context).map_or(Binding::Opaque, Binding::Symbol),
                _ => Binding::Opaque,
            };
            inner.bind(slot, binding);
        }
        Inlined { context: inner, in_types: Cond::all(in_types), is_complete }
    }

    pub(super) fn call_may_be(&mut self, value: Sign, call: &'a Call, context: &Context) -> Guard {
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
        let Inlined { context: inner, in_types, is_complete } = self.inline(call, context);
        // An argument that could not be followed may be outside its type, which makes the call false anywhere.
        if !is_complete && value == Sign::Negative {
            return Guard::ANYWHERE;
        }
        let body = self.may_be(value, &definition.body, &inner);
        Guard {
            cond: Cond::junction(Connective::And.under(value), [in_types.under(value), body.cond]),
            is_exact: body.is_exact && is_complete,
        }
    }

    fn inductive_may_be(&mut self, value: Sign, call: &'a Call, context: &Context) -> Option<Guard> {
        let elements = self.plain_terms(call.elements(), context)?;
        if let Purpose::Program(members) = &self.purpose
            && let Some((_, relation)) = members.iter().find(|(member, _)| *member == call.definition)
        {
            return Some(Guard::exact(Cond::holds(relation, exprs(&elements)).under(value)));
        }
        let application = self.application(call, context)?;
        let Some(id) = self.store.induction(&application) else {
            self.needs.push(Need::Induction(application));
            return None;
        };
        // An upper bound takes the whole fixpoint, which only pays where the whole product would be walked.
        let is_open = |expr: &Expr| matches!(expr, Expr::Slot(slot) if self.open_slots.contains(slot));
        let walks_product = elements.len() > 1 && elements.iter().all(|element| is_open(&element.expr));
        if value.is_positive() && walks_product && !self.store[id].is_informative() {
            self.needs.push(Need::UpperBound(application));
        }
        Some(self.instance_may_be(value, id, &elements))
    }

    fn application(&mut self, call: &'a Call, context: &Context) -> Option<Application> {
        let mut symbols = Tuple::new();
        for arg in &call.args {
            match arg {
                Argument::Element(_) => {}
                Argument::Symbol(symbol) => symbols.push(self.symbol(*symbol, context)?.for_slot()),
                Argument::Comprehension(scope) => symbols.push(self.closed_relation(scope)?.for_slot()),
            }
        }
        Some(Application { definition: call.definition, symbols })
    }

    /// The relation of a comprehension that the data decides and that has no free slots.
    fn closed_relation(&mut self, scope: &'a Scope) -> Option<InstanceId> {
        let id = self.store.closed_relation(scope);
        if id.is_none() && scope.site.free.is_empty() && scope.body.is_known(&self.setting.theory.symbols) {
            self.needs.push(Need::ClosedRelation(scope));
        }
        id
    }
}
