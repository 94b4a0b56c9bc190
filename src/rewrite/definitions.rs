//! Looks through calls, and makes new definitions.

use std::sync::Arc;

use hashbrown::HashSet;

use super::copying::{Replacement, Slots, Substitution, Workshop, joined};
use crate::connectives::Connective;
use crate::data::Slot;
use crate::logic::{
    Argument, Call, Definition, Formula, Parameter, Scope, SecondOrder, SymbolRef, Term, TypedVariable,
};
use crate::source::{Span, deeper};

/// No more calls than this are unfolded within each other, so that a formula stays about as deep as its text may be.
pub const DEEPEST_UNFOLDING: usize = 32;

/// The parameters of a definition, in slots of the workshop.
#[derive(Clone, Default)]
pub struct Parameters(pub Vec<(Slot, Parameter)>);

impl Parameters {
    /// What passes each of them on as it is.
    pub fn arguments(&self) -> Vec<Argument> {
        let argument = |(slot, parameter): &(Slot, Parameter)| match parameter {
            Parameter::Element(domain) => Argument::Element(Term::Var(*slot, domain.clone())),
            Parameter::Symbol(_) => Argument::Symbol(SymbolRef::Local(*slot)),
        };
        self.0.iter().map(argument).collect()
    }

    pub fn with(&self, vars: &[TypedVariable]) -> Parameters {
        let elements = vars.iter().map(|var| (var.slot, Parameter::Element(var.domain.clone())));
        Parameters(self.0.iter().cloned().chain(elements).collect())
    }

    pub fn has_all_integers(&self) -> bool {
        self.0.iter().any(|(_, parameter)| matches!(parameter, Parameter::Element(domain) if domain.is_all_integers()))
    }
}

/// Whether one of `symbols` stands in the formula itself.
pub fn has_symbol(formula: &Formula, symbols: &[SymbolRef]) -> bool {
    let mut is_found = false;
    formula.each_symbol(|symbol| is_found |= symbols.contains(&symbol));
    is_found
}

impl Workshop<'_> {
    /// Whether `test` passes for the body of a definition that the formula calls, directly or through others.
    fn calls_any(&self, formula: &Formula, test: impl Fn(&Formula) -> bool) -> bool {
        !self.theory.calls_only(formula, |definition| {
            self.spend(1);
            !test(&definition.body)
        })
    }

    /// Whether it reads one of `symbols`, also through its calls.
    pub fn mentions(&self, formula: &Formula, symbols: &[SymbolRef]) -> bool {
        let globals: Vec<SymbolRef> =
            symbols.iter().copied().filter(|symbol| matches!(symbol, SymbolRef::Global(_))).collect();
        has_symbol(formula, symbols)
            || (!globals.is_empty() && self.calls_any(formula, |body| has_symbol(body, &globals)))
    }

    /// Whether it reads a declared symbol that has no value, also through its calls.
    pub fn reads_unknown(&self, formula: &Formula) -> bool {
        let is_unknown =
            |symbol| matches!(symbol, SymbolRef::Global(number) if self.theory.symbols[number].value.is_none());
        let reads = |formula: &Formula| {
            let mut is_found = false;
            formula.each_symbol(|symbol| is_found |= is_unknown(symbol));
            is_found
        };
        reads(formula) || self.calls_any(formula, reads)
    }

    /// Whether there is a second-order quantifier in it, or in what it calls.
    pub fn is_second_order(&self, formula: &Formula) -> bool {
        formula.has_second_order() || self.calls_any(formula, Formula::has_second_order)
    }

    /// The body of a `define` that does not call itself, at the arguments of the call.
    pub fn unfolded(&mut self, call: &Call) -> Option<Formula> {
        let definition = &self.theory.definitions[call.definition];
        if definition.is_inductive || definition.is_recursive || self.is_exhausted() {
            return None;
        }
        let (parameters, body) = (definition.parameters.clone(), definition.body.clone());
        let mut values = Vec::new();
        for (slot, pair) in parameters.iter().zip(&call.args).enumerate() {
            let (Parameter::Element(domain), Argument::Element(term)) = pair else { continue };
            // An unknown term would be ground again at each use, and `Int` cannot be quantified over.
            let is_plain = matches!(term, Term::Var(..) | Term::Const(_)) && self.fits(term, domain);
            if !is_plain && (domain.is_all_integers() || term.may_be_unknown(&self.theory.symbols)) {
                return None;
            }
            values.push(((slot, domain), term.clone()));
        }
        Some(self.at_values(&body, values, Substitution::of_symbol_arguments(call), call.span))
    }

    /// The formula with the calls that read `symbols` unfolded, as far as they can be, outside terms and arguments.
    pub fn inlined(&mut self, formula: &Formula, symbols: &[SymbolRef]) -> Formula {
        self.inlined_within(formula, symbols, DEEPEST_UNFOLDING)
    }

    fn inlined_within(&mut self, formula: &Formula, symbols: &[SymbolRef], depth: usize) -> Formula {
        deeper(|| match formula {
            Formula::Call(sign, call) if depth > 0 && !self.is_exhausted() && self.mentions(formula, symbols) => {
                match self.unfolded(call) {
                    Some(body) => self.inlined_within(&body, symbols, depth - 1).under(*sign),
                    None => formula.clone(),
                }
            }
            _ => with_children(formula, |child| self.inlined_within(child, symbols, depth)),
        })
    }

    /// The conjuncts of a formula, with the calls among them that pass `test` unfolded.
    pub fn opened(&mut self, formula: Formula, test: &impl Fn(&Self, &Formula) -> bool) -> Vec<Formula> {
        let (mut pending, mut conjuncts) = (vec![formula], Vec::new());
        while let Some(formula) = pending.pop() {
            match formula {
                Formula::Junction(Connective::And, parts) => pending.extend(parts.into_iter().rev()),
                Formula::Call(sign, ref call) if !self.is_exhausted() && test(self, &formula) => {
                    match self.unfolded(call) {
                        Some(body) => pending.push(body.under(sign)),
                        None => conjuncts.push(formula),
                    }
                }
                other => conjuncts.push(other),
            }
        }
        conjuncts
    }

    /// The free slots of some formulas, other than `own`, with the relations and functions first.
    pub fn free_parameters(&self, formulas: &[Formula], own: &[Slot]) -> Parameters {
        let (mut symbols, mut elements, mut seen) = (Vec::new(), Vec::new(), HashSet::<Slot>::new());
        seen.extend(own);
        for formula in formulas {
            let free: HashSet<Slot> = formula.free_slots().into_iter().collect();
            let mut is_new = |slot: Slot| free.contains(&slot) && seen.insert(slot);
            formula.each_symbol(|symbol| match symbol {
                SymbolRef::Local(slot) if is_new(slot) => {
                    symbols.push((slot, Parameter::Symbol(self.signature(symbol).clone())));
                }
                _ => {}
            });
            formula.walk(&mut |_| {}, &mut |term| match term {
                Term::Var(slot, domain) if is_new(*slot) => {
                    elements.push((*slot, Parameter::Element(Arc::clone(domain))))
                }
                _ => {}
            });
        }
        Parameters([symbols, elements].concat())
    }

    /// The number of a new definition, which [`define`](Self::define) is to give a body.
    pub fn declare(&mut self, name: &str, span: Span, parameters: &Parameters, is_inductive: bool) -> usize {
        self.theory.definitions.push(Definition {
            name: name.to_owned(),
            span,
            parameters: parameters.0.iter().map(|(_, parameter)| parameter.clone()).collect(),
            parameter_names: Vec::new(),
            body: Formula::TRUE,
            frame_size: 0,
            is_inductive,
            result: None,
            component: 0,
            is_recursive: false,
            may_be_endless: false,
            usages: Vec::new(),
        });
        self.theory.definitions.len() - 1
    }

    pub fn define(&mut self, number: usize, parameters: &Parameters, body: &Formula) {
        let (body, frame_size) = self.in_own_frame(|workshop| {
            let own = workshop.new_parameters(number);
            workshop.copy(body, passing(parameters.0.iter().map(|(slot, _)| *slot), &own))
        });
        (self.theory.definitions[number].body, self.theory.definitions[number].frame_size) = (body, frame_size);
    }

    /// Lets `copy` take its slots from 0 on, as a statement has them. Gives their number too.
    pub fn in_own_frame<T>(&mut self, copy: impl FnOnce(&mut Self) -> T) -> (T, usize) {
        let shared = std::mem::take(&mut self.slots);
        let copied = copy(self);
        let Slots { count, .. } = std::mem::replace(&mut self.slots, shared);
        (copied, count)
    }

    /// The body of a definition, over new slots for its parameters.
    pub fn body_of(&mut self, number: usize) -> (Parameters, Formula) {
        let (parameters, body) = (self.new_parameters(number), self.theory.definitions[number].body.clone());
        let body = self.copy(&body, passing(0.., &parameters));
        (parameters, body)
    }

    fn new_parameters(&mut self, number: usize) -> Parameters {
        let with_slot = |parameter: &Parameter| match parameter {
            Parameter::Element(domain) => (self.slots.variable("", domain).slot, parameter.clone()),
            Parameter::Symbol(signature) => (self.slots.symbol(signature), parameter.clone()),
        };
        Parameters(self.theory.definitions[number].parameters.iter().map(with_slot).collect())
    }
}

/// Puts each parameter in the place of one of `slots`.
fn passing(slots: impl Iterator<Item = Slot>, parameters: &Parameters) -> Substitution {
    let mut substitution = Substitution::default();
    for (slot, argument) in slots.zip(parameters.arguments()) {
        match argument {
            Argument::Element(term) => _ = substitution.terms.insert(slot, term),
            Argument::Symbol(symbol) => {
                _ = substitution.symbols.insert(SymbolRef::Local(slot), Replacement::Symbol(symbol))
            }
            Argument::Comprehension(_) => unreachable!("a parameter is passed by its name"),
        }
    }
    substitution
}

/// The formula with each direct subformula replaced.
fn with_children(formula: &Formula, mut replace: impl FnMut(&Formula) -> Formula) -> Formula {
    match formula {
        Formula::Junction(connective, parts) => joined(*connective, parts.iter().map(replace)),
        Formula::Iff(sides) => Formula::Iff(Box::new([replace(&sides[0]), replace(&sides[1])])),
        Formula::FirstOrder(quantifier, scope) => Formula::FirstOrder(
            *quantifier,
            Scope::new(scope.vars.clone(), replace(&scope.body), None, scope.site.span),
        ),
        Formula::SecondOrder(quantifier, binder) => {
            Formula::SecondOrder(*quantifier, SecondOrder::like(binder, binder.slot, replace(&binder.body)))
        }
        Formula::Atom { .. } | Formula::Call(..) | Formula::Compare { .. } => formula.clone(),
    }
}
