//! What the slots of a formula stand for, in terms of the frame that the join runs on.

use std::rc::Rc;
use std::sync::Arc;

use hashbrown::HashMap;

use super::terms::KnownTerm;
use super::{Analysis, Purpose};
use crate::data::{Domain, Slot, Value, Variable};
use crate::ground::store::{InstanceId, Store};
use crate::logic::{Scope, SymbolRef, TypedVariable};

#[derive(Clone)]
pub enum Binding<'a> {
    Term(KnownTerm),
    Symbol(InstanceId),
    /// A comprehension that was passed for a relation, with the context in which it is written.
    Members(&'a Scope, Rc<Context<'a>>),
    /// The element or symbol that a slot of the frame holds.
    Outer(Slot),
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

    /// The slot of the frame that `slot` stands for, if it stands for one.
    fn in_frame(&self, slot: Slot) -> Option<Slot> {
        match self.get(slot) {
            None => Some(slot),
            Some(Binding::Outer(outer)) => Some(*outer),
            Some(_) => None,
        }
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
    /// They are carried out in order, and the others may be about what they load.
    loads: Vec<Load>,
    symbols: Vec<SlotHolds<Option<InstanceId>>>,
    elements: Vec<SlotHolds<Value>>,
    small_integers: Vec<Slot>,
}

/// A slot holds an unlisted comprehension of this site. The values of its free slots go into the frame, so that one
/// guard serves all its instances.
struct Load {
    holder: Slot,
    site: usize,
    first_slot: Slot,
}

/// For a symbol, the value is nothing where its instance told a join nothing.
struct SlotHolds<T> {
    slot: Slot,
    value: T,
}

fn informative(value: Value, store: &Store<'_>) -> Option<InstanceId> {
    Some(InstanceId::in_slot(value)).filter(|&id| store[id].is_informative() || store.text_of(id).is_some())
}

/// `first_slot` is past the end of the frame.
fn put_at(frame: &mut Vec<Value>, first_slot: Slot, values: &[Value]) {
    frame.resize(first_slot, Value::default());
    frame.extend_from_slice(values);
}

impl Assumptions {
    /// It may lengthen the frame, whatever the answer.
    #[inline]
    pub fn hold(&self, store: &Store<'_>, frame: &mut Vec<Value>) -> bool {
        for load in &self.loads {
            match store.text_of(InstanceId::in_slot(frame[load.holder])) {
                Some((scope, free)) if scope.site.id == load.site => put_at(frame, load.first_slot, free),
                _ => return false,
            }
        }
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
        let SymbolRef::Local(slot) = symbol else { return None };
        let holder = context.in_frame(slot)?;
        let (scope, free) = self.store.text_of(InstanceId::in_slot(self.frame[holder]))?;
        if !matches!(self.purpose, Purpose::Instances) {
            // Nothing would load the frame.
            return None;
        }
        let (first_slot, mut inner) = (self.next_slot, context.called());
        self.next_slot += free.len();
        put_at(&mut self.frame, first_slot, free);
        self.assumptions.loads.push(Load { holder, site: scope.site.id, first_slot });
        for (&own, loaded) in scope.site.free.iter().zip(first_slot..) {
            inner.bind(own, Binding::Outer(loaded));
        }
        Some((scope, inner))
    }

    pub(super) fn symbol(&mut self, symbol: SymbolRef, context: &Context<'a>) -> Option<InstanceId> {
        let SymbolRef::Local(slot) = symbol else { return Some(self.store.resolve(symbol, &self.frame)) };
        if let Some(Binding::Symbol(id)) = context.get(slot) {
            return Some(*id);
        }
        let slot = context.in_frame(slot)?;
        if self.assumptions.symbols.iter().all(|known| known.slot != slot) {
            self.assumptions.symbols.push(SlotHolds { slot, value: informative(self.frame[slot], self.store) });
        }
        Some(InstanceId::in_slot(self.frame[slot]))
    }
}
