//! Gives a `define` that may be called on unknown terms a variant in which those parameters are nullary functions.
//!
//! Grounding the variant is grounding the body with the terms written in place of the parameters. That costs what
//! the body does, where one case for each combination of their values costs the product of their types.

use hashbrown::HashMap;

use super::{Argument, Call, Definition, Formula, Parameter, Signature, Symbol, SymbolRef, Term, Theory};
use crate::data::{Comparison, Slot};
use crate::source::deeper;
use crate::tuning::Tuning;

/// A definition's variant for one call.
#[derive(Clone, Copy, Debug)]
pub struct Variant {
    pub definition: usize,
    /// Whether an unknown parameter is an argument under a quantifier, where a known one would narrow the join.
    pub loses_joins: bool,
}

pub fn add_variants(theory: &mut Theory, tuning: &Tuning) {
    // Unknown conditions cannot end a recursion.
    let is_eligible =
        |definition: &Definition| !definition.is_inductive && !definition.may_be_endless && definition.result.is_none();
    let originals: Vec<Option<Definition>> =
        theory.definitions.iter().map(|definition| is_eligible(definition).then(|| definition.clone())).collect();
    let Theory { symbols, definitions, sentences, objectives, .. } = theory;
    let mut maker = Maker {
        symbols,
        tuning,
        variants: vec![HashMap::new(); originals.len()],
        count: originals.len(),
        originals,
        fresh: Vec::new(),
        joins: HashMap::new(),
    };
    for sentence in sentences {
        sentence.formula.walk_mut(&mut |part| maker.link(part), &mut |_| {});
        sentence.as_written.walk_mut(&mut |part| maker.link(part), &mut |_| {});
    }
    for objective in objectives {
        objective.term.walk_mut(&mut |part| maker.link(part), &mut |_| {});
    }
    let mut next = 0;
    while next < maker.count {
        definitions.append(&mut maker.fresh);
        definitions[next].body.walk_mut(&mut |part| maker.link(part), &mut |_| {});
        next += 1;
    }
}

struct Maker<'m> {
    symbols: &'m [Symbol],
    tuning: &'m Tuning,
    /// By number: the definitions that can have variants.
    originals: Vec<Option<Definition>>,
    /// For each definition, by the slots of its unknown parameters.
    variants: Vec<HashMap<Vec<Slot>, Variant>>,
    /// The variants that are not in the theory yet.
    fresh: Vec<Definition>,
    /// Of all definitions, with the variants.
    count: usize,
    /// By definition and parameter, as far as it is known: whether the body joins on it.
    joins: HashMap<(usize, Slot), bool>,
}

impl Maker<'_> {
    fn link(&mut self, formula: &mut Formula) {
        let Formula::Call(_, Call { definition, args, variant, .. }) = formula else { return };
        let Some(original) = &self.originals[*definition] else { return };
        let is_unknown =
            |&slot: &Slot| matches!(&args[slot], Argument::Element(term) if term.may_be_unknown(self.symbols));
        let slots: Vec<Slot> = (0..args.len()).filter(is_unknown).collect();
        let known = &self.variants[*definition];
        if !slots.is_empty() && !known.contains_key(&slots) && known.len() < self.tuning.most_variants {
            self.fresh.push(with_functions_for(original, &slots));
            let loses_joins = slots.iter().any(|&slot| joins_on(*definition, slot, &self.originals, &mut self.joins));
            self.variants[*definition].insert(slots.clone(), Variant { definition: self.count, loses_joins });
            self.count += 1;
        }
        *variant = self.variants[*definition].get(&slots).copied();
    }
}

fn with_functions_for(original: &Definition, slots: &[Slot]) -> Definition {
    let mut variant = original.clone();
    for &slot in slots {
        let Parameter::Element(domain) = &original.parameters[slot] else {
            unreachable!("terms are passed for elements")
        };
        variant.parameters[slot] = Parameter::Symbol(Signature { sort: Vec::new(), result: Some(domain.clone()) });
    }
    variant.body.walk_mut(&mut |_| {}, &mut |term| {
        if let Term::Var(slot, _) = *term
            && slots.contains(&slot)
        {
            *term = Term::Apply(SymbolRef::Local(slot), Vec::new());
        }
    });
    variant
}

/// Whether a parameter is in an argument or an equation under a binder of elements, there or in a callee.
fn joins_on(
    definition: usize,
    slot: Slot,
    originals: &[Option<Definition>],
    known: &mut HashMap<(usize, Slot), bool>,
) -> bool {
    let Some(Definition { body, .. }) = &originals[definition] else { return true };
    if let Some(&joins) = known.get(&(definition, slot)) {
        return joins;
    }
    let is_join = |part: &Formula| {
        let is_equation = matches!(part, Formula::Compare { comparison: Comparison::Equal | Comparison::Unequal, .. });
        (is_equation || matches!(part, Formula::Atom { .. } | Formula::Call(..))) && part.free_slots().contains(&slot)
    };
    let mut is_passed_to_join = |call: &Call| {
        call.args.iter().enumerate().any(|(at, arg)| match arg {
            Argument::Element(term) => {
                term.mentions(slot) && deeper(|| joins_on(call.definition, at, originals, known))
            }
            Argument::Comprehension(scope) => scope.body.contains(is_join),
            Argument::Symbol(_) => false,
        })
    };
    let (mut in_formulas, mut in_terms) = (false, false);
    body.walk(
        &mut |part| match part {
            Formula::FirstOrder(_, scope) => in_formulas |= scope.body.contains(is_join),
            Formula::Call(_, call) => in_formulas |= is_passed_to_join(call),
            _ => {}
        },
        &mut |term| in_terms |= term.scope().is_some_and(|scope| scope.body.contains(is_join)),
    );
    known.insert((definition, slot), in_formulas || in_terms);
    in_formulas || in_terms
}
