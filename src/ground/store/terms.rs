//! Unknown terms that are passed to definitions, each as a function of no arguments.

use std::rc::Rc;
use std::sync::Arc;

use super::{Contents, Instance, InstanceId, Store};
use crate::circuit::Lit;
use crate::data::Value;
use crate::ground::encode::Operand;
use crate::logic::Signature;

/// What makes two of them the same. Their instances keep the addresses in use.
#[derive(PartialEq, Eq, Hash)]
pub struct TermIdentity {
    value: Held,
    defined: Lit,
    type_address: usize,
}

#[derive(PartialEq, Eq, Hash)]
enum Held {
    Known(Value),
    At(usize),
}

impl Store<'_> {
    /// A term that is passed on unchanged gets the instance that it had, so that calls on it can be shared.
    pub fn term_instance(&mut self, operand: Operand, signature: &Signature) -> InstanceId {
        let value = match &operand {
            Operand::Known(value) => Held::Known(*value),
            Operand::Cases(cases) => Held::At(Rc::as_ptr(cases) as usize),
            Operand::Sum { sum, .. } => Held::At(Rc::as_ptr(sum) as usize),
            Operand::Bits { bits, .. } => Held::At(Rc::as_ptr(bits) as usize),
            Operand::Undefined | Operand::Overflow(_) => unreachable!("only a term that has values is passed"),
        };
        let type_address = Arc::as_ptr(signature.result.as_ref().expect("a term has a type")) as usize;
        let identity = TermIdentity { value, defined: operand.defined(), type_address };
        if let Some(&id) = self.terms.get(&identity) {
            return id;
        }
        let id = self.add(Instance::new("", signature.clone(), Contents::Term(operand)));
        self.terms.insert(identity, id);
        id
    }
}
