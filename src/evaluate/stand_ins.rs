//! Takes the games out of a theory, so that it can be ground without them.
//!
//! A call or second-order quantifier that leads to a game, and reads no unknown but a few constants, becomes an atom of
//! a new predicate over its free variables and those constants. Grounding shows which of its atoms are needed. Once
//! each of those has the value of its game, the two theories have the same models.

use std::sync::Arc;

use super::Rules;
use super::rules::unknowns;
use crate::data::{Domain, Slot};
use crate::logic::{Formula, Parameter, Scope, Signature, Symbol, SymbolRef, Term, Theory};
use crate::source::{Span, deeper};
use crate::tuning::Tuning;

pub struct StandIns {
    pub rules: Arc<Rules>,
    /// Their symbols come after those of the rules' theory, in this order.
    pub list: Vec<StandIn>,
}

pub struct StandIn {
    pub formula: Formula,
    pub frame_size: usize,
    pub columns: Vec<Column>,
    /// Of the statement that it is in.
    pub span: Span,
}

/// What an argument of a stand-in is the value of.
#[derive(Clone)]
pub enum Column {
    Variable(Slot),
    /// A quantified constant, or a parameter that is one.
    Local(Slot, Arc<Domain>),
    Unknown(usize),
}

impl StandIns {
    /// With the theory that has them. Nothing if it would have none.
    pub fn of(theory: &Theory, tuning: &Tuning) -> Option<(StandIns, Theory)> {
        let rules = Rules::of(theory)?;
        let mut outer = theory.clone();
        let Theory { symbols, definitions, sentences, objectives, .. } = &mut outer;
        let (list, slots, span) = Default::default();
        let mut replacer = Replacer { rules: &rules, tuning, symbols, list, slots, span };
        for definition in definitions.iter_mut().filter(|own| !own.is_recursive && !own.is_inductive) {
            replacer.begin(definition.span, definition.frame_size);
            for (slot, parameter) in definition.parameters.iter().enumerate() {
                replacer.slots[slot] = Some(parameter.clone());
            }
            replacer.formula(&mut definition.body);
        }
        for sentence in sentences {
            replacer.begin(sentence.span, sentence.frame_size);
            replacer.formula(&mut sentence.formula);
        }
        for objective in objectives {
            replacer.begin(objective.span, objective.frame_size);
            replacer.term(&mut objective.term);
        }
        let list: Vec<StandIn> = replacer.list;
        (!list.is_empty()).then(|| (StandIns { rules: Arc::new(rules), list }, outer))
    }

    pub fn of_symbol(&self, symbol: usize) -> &StandIn {
        &self.list[symbol - self.rules.theory.symbols.len()]
    }
}

struct Replacer<'r> {
    rules: &'r Rules,
    tuning: &'r Tuning,
    symbols: &'r mut Vec<Symbol>,
    list: Vec<StandIn>,
    /// What each slot of the statement in hand was last bound as.
    slots: Vec<Option<Parameter>>,
    span: Span,
}

impl Replacer<'_> {
    fn begin(&mut self, span: Span, frame_size: usize) {
        (self.span, self.slots) = (span, vec![None; frame_size]);
    }

    fn formula(&mut self, formula: &mut Formula) {
        if !self.rules.leads_to_game(formula) {
            return;
        }
        if let Some(atom) = self.stand_in(formula) {
            *formula = atom;
            return;
        }
        let operands = formula.operands_mut();
        for term in operands.terms {
            self.term(term);
        }
        for scope in operands.comprehensions {
            self.scope(scope);
        }
        deeper(|| match formula {
            Formula::Junction(_, parts) => parts.iter_mut().for_each(|part| self.formula(part)),
            Formula::Iff(sides) => sides.iter_mut().for_each(|side| self.formula(side)),
            Formula::FirstOrder(_, scope) => self.scope(scope),
            Formula::SecondOrder(_, binder) => {
                self.slots[binder.slot] = Some(Parameter::Symbol(binder.signature.clone()));
                self.formula(&mut binder.body);
            }
            Formula::Atom { .. } | Formula::Compare { .. } | Formula::Call(..) => {}
        });
    }

    fn scope(&mut self, scope: &mut Scope) {
        for var in &scope.vars {
            self.slots[var.slot] = Some(Parameter::Element(var.domain.clone()));
        }
        self.formula(&mut scope.body);
        if let Some(weight) = &mut scope.weight {
            self.term(weight);
        }
    }

    fn term(&mut self, term: &mut Term) {
        match term {
            Term::Sum(scope) | Term::Extreme(_, scope) => self.scope(scope),
            // No definition of a term is a game, so its call stays one.
            Term::If(formula, _) | Term::Value(formula) => self.formula(formula),
            _ => {}
        }
        for child in term.children_mut() {
            self.term(child);
        }
    }

    fn stand_in(&mut self, formula: &Formula) -> Option<Formula> {
        let is_game = match formula {
            Formula::Call(_, call) => self.rules.layout(call.definition).is_some(),
            Formula::SecondOrder(..) => true,
            _ => false,
        };
        if !is_game || !self.rules.has_self_contained_calls(formula) {
            return None;
        }
        let mut free = formula.free_slots();
        free.sort_unstable();
        free.dedup();
        let (mut columns, mut sort, mut args, mut combinations) = (Vec::new(), Vec::new(), Vec::new(), 1_u64);
        let mut add_constant = |signature: &Signature| {
            let domain = signature.result.clone().filter(|_| signature.is_constant())?;
            combinations = combinations.saturating_mul(domain.len());
            Some(domain)
        };
        for slot in free {
            let (column, domain, term) = match self.slots[slot].as_ref().expect("a free slot is bound further out") {
                Parameter::Element(domain) => (Column::Variable(slot), domain.clone(), Term::Var(slot, domain.clone())),
                Parameter::Symbol(signature) => {
                    let domain = add_constant(signature)?;
                    (Column::Local(slot, domain.clone()), domain, Term::Apply(SymbolRef::Local(slot), Vec::new()))
                }
            };
            columns.push(column);
            sort.push(domain);
            args.push(term);
        }
        for number in unknowns(formula, &self.rules.theory) {
            columns.push(Column::Unknown(number));
            sort.push(add_constant(&self.symbols[number].signature)?);
            args.push(Term::Apply(SymbolRef::Global(number), Vec::new()));
        }
        if combinations > self.tuning.most_games_per_call || columns.len() > crate::data::LARGEST_ARITY {
            return None;
        }
        let (span, frame_size) = (self.span, self.slots.len());
        self.list.push(StandIn { formula: formula.clone(), frame_size, columns, span });
        self.symbols.push(Symbol::stand_in(span, &sort));
        Some(Formula::atom(SymbolRef::Global(self.symbols.len() - 1), args, span))
    }
}
