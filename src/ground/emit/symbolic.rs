//! Grounds a call on unknown terms without listing their values, by the variant of its definition that takes terms.

use super::Emitter;
use super::calls::Arguments;
use super::unfolding::GroundCall;
use crate::circuit::Lit;
use crate::data::Tuple;
use crate::ground::encode::Operand;
use crate::logic::{Call, Parameter};
use crate::source::Fallible;
use crate::technique::Technique;

impl Emitter<'_> {
    /// Nothing where cases are better. They are decided by known conditions, and shared among calls.
    pub(super) fn symbolic_call(&mut self, call: &Call, arguments: &Arguments) -> Fallible<Option<Lit>> {
        let (theory, tuning) = (self.setting.theory, self.setting.tuning);
        let Some(variant) = call.variant else { return Ok(None) };
        if Operand::first_without_value(&arguments.elements).is_some() {
            return Ok(None);
        }
        let (original, definition) = (&theory.definitions[call.definition], &theory.definitions[variant.definition]);
        let counts =
            arguments.elements.iter().zip(original.sort()).map(|(arg, domain)| arg.most_values().min(domain.len()));
        let (cases, most) =
            counts.fold((1, 1), |(cases, most): (u64, u64), count| (cases.saturating_mul(count), most.max(count)));
        // For one wide term, a join from each of its values costs about what the data does. For two, it is quadratic.
        let is_one_term = cases / most <= tuning.most_call_cases.isqrt();
        if cases <= tuning.most_call_cases.max(1)
            || (variant.loses_joins && is_one_term && cases <= tuning.most_joined_cases)
        {
            return Ok(None);
        }
        let (mut elements, mut symbols) = (arguments.elements.iter(), arguments.symbols.iter());
        let (mut args, mut conditions) = (Tuple::new(), Vec::new());
        for (parameter, own) in original.parameters.iter().zip(&definition.parameters) {
            let Parameter::Element(domain) = parameter else {
                args.push(*symbols.next().expect("each symbol parameter has an argument"));
                continue;
            };
            let arg = self
                .matrix
                .encoder()
                .restricted(elements.next().expect("each element parameter has an argument"), domain)?;
            conditions.push(arg.defined());
            args.push(match (arg, own) {
                (Operand::Undefined, _) => return Ok(Some(Lit::FALSE)),
                (Operand::Known(value), Parameter::Element(_)) => value,
                (arg, Parameter::Symbol(signature)) => self.store.term_instance(arg, signature).for_slot(),
                (_, Parameter::Element(_)) => unreachable!("the variant takes a term wherever one may be unknown"),
            });
        }
        Technique::SymbolicCall.note();
        let body = self.remembered_call(&GroundCall { definition: variant.definition, args }, call.span)?;
        // An overflow may belong to values that the body's own conditions rule out, which only cases can tell.
        if self.matrix.depends_on_overflow(body) {
            return Ok(None);
        }
        Ok(Some(self.matrix.circuit.all(conditions.into_iter().chain([body]))))
    }
}
