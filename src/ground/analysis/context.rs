//! What the slots of a formula stand for, in terms of the frame that the join runs on.

use std::rc::Rc;
use std::sync::Arc;

use hashbrown::HashMap;

use super::Analysis;
use super::terms::KnownTerm;
use crate::data::{Domain, Slot, Value, Variable};
use crate::ground::store::{InstanceId, Store};
use crate::logic::{Scope, SymbolRef, TypedVariable};

#[derive(Clone)]
pub enum Binding<'a> {
    Term(KnownTerm),
    Symbol(InstanceId),
    /// A comprehension that was passed for a relation, with the context in which it is written.
    Members(&'a Scope, Rc<Context<'a>>),
    /// An element or a symbol, as a frame holds it.
    Fixed(Value),
    /// Something of which the join can know nothing.
    Opaque,
}

#[derive(Clone, Default)]
pub struct Context<'a> {
    bindings: HashMap<Slot, Binding<'a>>,
    /// How many definitions have been inlined. At depth 0, the slots that have no binding are the frame's own.
    depth: usize,
}

impl<'a> Context<'a> {
    /// An empty context for the body of a definition that is called in this one.
    pub fn called(&self) -> Self {
        Context { bindings: HashMap::new(), depth: self.depth + 1 }
    }

    pub fn depth(&self) -> usize {
        self.depth
    }

    /// How many names it binds, which is what a copy of it costs.
    pub fn names(&self) -> usize {
        self.bindings.len()
    }

    pub fn bind(&mut self, slot: Slot, binding: Binding<'a>) {
        self.bindings.insert(slot, binding);
    }

    pub fn hiding(&self, slot: Slot) -> Self {
        let mut inner = self.clone();
        inner.bind(slot, Binding::Opaque);
        inner
    }

    /// Nothing if the slot is the frame's own.
    pub fn get(&self, slot: Slot) -> Option<&Binding<'a>> {
        let binding = self.bindings.get(&slot);
        assert!(binding.is_some() || self.depth == 0, "an inlined body has all its slots bound");
        binding
    }

    /// The comprehension that a symbol stands for, as its binding.
    pub fn members_of(&self, symbol: SymbolRef) -> Option<&Binding<'a>> {
        let SymbolRef::Local(slot) = symbol else { return None };
        self.get(slot).filter(|binding| matches!(binding, Binding::Members(..)))
    }
}

/// What a guard took from the frame in which it was made. It is right for any frame of which these hold.
#[derive(Default)]
pub struct Assumptions {
    symbols: Vec<SlotHolds<Option<InstanceId>>>,
    elements: Vec<SlotHolds<Value>>,
    small_integers: Vec<Slot>,
}

/// For a symbol, the value is nothing where its instance told a join nothing.
struct SlotHolds<T> {
    slot: Slot,
    value: T,
}

fn informative(value: Value, store: &Store<'_>) -> Option<InstanceId> {
    Some(InstanceId::in_slot(value)).filter(|&id| store[id].is_informative() || store.followed(id).is_some())
}

impl Assumptions {
    #[inline]
    pub fn hold(&self, store: &Store<'_>, frame: &[Value]) -> bool {
        self.symbols.iter().all(|symbol| informative(frame[symbol.slot], store) == symbol.value)
            && self.elements.iter().all(|element| frame[element.slot] == element.value)
            && self.small_integers.iter().all(|&slot| frame[slot].as_small().is_some())
    }

    pub(super) fn assume_value(&mut self, slot: Slot, value: Value) {
        self.elements.push(SlotHolds { slot, value });
    }

    pub(super) fn assume_small(&mut self, slot: Slot) {
        self.small_integers.push(slot);
    }
}

impl<'a> Analysis<'_, 'a> {
    /// A variable of the join, in a scratch slot.
    pub(super) fn variable(&mut self, domain: &Arc<Domain>) -> (Variable, KnownTerm) {
        let slot = self.next_slot;
        self.next_slot += 1;
        let variable = Variable { slot, domain: Some(domain.clone()) };
        self.open.push(variable.clone());
        (variable, KnownTerm::slot(slot, domain))
    }

    /// Gives `vars` scratch slots, in a copy of `context`.
    pub(super) fn rename(&mut self, vars: &[TypedVariable], context: &Context<'a>) -> (Vec<Variable>, Context<'a>) {
        let (mut renamed, mut inner) = (Vec::new(), context.clone());
        for var in vars {
            let (variable, term) = self.variable(&var.domain);
            inner.bind(var.slot, Binding::Term(term));
            renamed.push(variable);
        }
        (renamed, inner)
    }

    /// The comprehension that a symbol stands for, with the context of its body.
    pub(super) fn members(&mut self, symbol: SymbolRef, context: &Context<'a>) -> Option<(&'a Scope, Context<'a>)> {
        if let Some(Binding::Members(scope, written)) = context.members_of(symbol) {
            return Some((scope, (**written).clone()));
        }
        let (scope, free) = self.store.followed(self.symbol(symbol, context)?)?;
        let mut inner = context.called();
        for (&slot, &value) in scope.site.free.iter().zip(free) {
            inner.bind(slot, Binding::Fixed(value));
        }
        Some((scope, inner))
    }

    pub(super) fn symbol(&mut self, symbol: SymbolRef, context: &Context<'a>) -> Option<InstanceId> {
        if let SymbolRef::Local(slot) = symbol {
            match context.get(slot) {
                Some(Binding::Symbol(id)) => return Some(*id),
                Some(Binding::Fixed(value)) => return Some(InstanceId::in_slot(*value)),
                Some(_) => return None,
                None if self.assumptions.symbols.iter().any(|known| known.slot == slot) => {}
                None => {
                    self.assumptions.symbols.push(SlotHolds { slot, value: informative(self.frame[slot], self.store) })
                }
            }
        }
        Some(self.store.resolve(symbol, self.frame))
    }
}
