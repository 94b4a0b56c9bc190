//! Typed formulas in negation normal form.
//!
//! Negation stands only on atoms, calls and comparisons. `<=>` is kept as a connective, so nesting it stays
//! linear; the circuit copies a quantifier under it when it is needed at both polarities.

use std::sync::Arc;

use super::Signature;
use crate::data::{Comparison, Domain, Operator, Slot, Value, Variable};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolRef {
    Global(usize),
    /// A quantified symbol or a parameter.
    Local(Slot),
}

/// The first `bool` of a variant is its sign, or for junctions and quantifiers says "and" or "for all".
#[derive(Clone, Debug)]
pub enum Formula {
    Atom(bool, SymbolRef, Vec<Term>),
    Call(bool, usize, Vec<Argument>, Span),
    Compare(bool, Comparison, Box<[Term; 2]>),
    Junction(bool, Vec<Formula>),
    Iff(Box<[Formula; 2]>),
    FirstOrder(bool, Box<Scope>),
    SecondOrder(bool, Box<SecondOrder>),
}

#[derive(Clone, Debug)]
pub enum Term {
    Const(Value),
    Var(Slot, Arc<Domain>),
    Apply(SymbolRef, Vec<Term>),
    Binary(Operator, Box<[Term; 2]>, Span),
    Abs(Box<Term>, Span),
    /// The position of an element in the declaration of a type.
    Rank(Arc<Domain>, Box<Term>),
    /// The sum of the scope's weight over the tuples that satisfy its body.
    Sum(Box<Scope>),
}

#[derive(Clone, Debug)]
pub enum Argument {
    Element(Term),
    Symbol(SymbolRef),
    Comprehension(Box<Scope>),
}

#[derive(Clone, Debug)]
pub struct TypedVariable {
    pub name: String,
    pub slot: Slot,
    pub domain: Arc<Domain>,
}

impl TypedVariable {
    pub fn term(&self) -> Term {
        Term::Var(self.slot, self.domain.clone())
    }

    pub fn for_join(&self) -> Variable {
        Variable { slot: self.slot, domain: Some(self.domain.clone()) }
    }
}

/// What the grounder keeps plans and results by, for one binder in the text.
#[derive(Clone, Debug)]
pub struct Site {
    pub id: usize,
    /// Sorted.
    pub free: Vec<Slot>,
    /// Whether it can be reached again with the same values in its free slots.
    pub is_cached: bool,
    pub span: Span,
}

/// First-order variables, and a formula over them.
#[derive(Clone, Debug)]
pub struct Scope {
    pub vars: Vec<TypedVariable>,
    pub body: Formula,
    pub weight: Option<Term>,
    pub site: Site,
}

#[derive(Clone, Debug)]
pub struct SecondOrder {
    pub name: String,
    pub slot: Slot,
    pub signature: Signature,
    pub body: Formula,
    pub site: Site,
}

impl Site {
    fn new(mut free: Vec<Slot>, is_bound: impl Fn(Slot) -> bool, span: Span) -> Site {
        free.retain(|&slot| !is_bound(slot));
        free.sort_unstable();
        free.dedup();
        Site { id: 0, free, is_cached: false, span }
    }
}

impl Scope {
    pub fn new(vars: Vec<TypedVariable>, body: Formula, weight: Option<Term>, span: Span) -> Box<Scope> {
        let mut free = body.free_slots();
        weight.iter().for_each(|weight| weight.collect_slots(&mut free));
        let site = Site::new(free, |slot| vars.iter().any(|var| var.slot == slot), span);
        Box::new(Scope { vars, body, weight, site })
    }
}

impl SecondOrder {
    pub fn new(name: String, slot: Slot, signature: Signature, body: Formula, span: Span) -> Box<SecondOrder> {
        let site = Site::new(body.free_slots(), |other| other == slot, span);
        Box::new(SecondOrder { name, slot, signature, body, site })
    }
}

impl Formula {
    pub fn constant(value: bool) -> Formula {
        Formula::Junction(value, Vec::new())
    }

    pub fn junction(is_and: bool, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Formula::Junction(kind, inner) if kind == is_and => flat.extend(inner),
                part => flat.push(part),
            }
        }
        <[Formula; 1]>::try_from(flat).map_or_else(|flat| Formula::Junction(is_and, flat), |[only]| only)
    }

    pub fn compare(comparison: Comparison, left: Term, right: Term) -> Formula {
        Formula::Compare(true, comparison, Box::new([left, right]))
    }

    pub fn quantified(is_universal: bool, vars: Vec<TypedVariable>, body: Formula, span: Span) -> Formula {
        if vars.is_empty() { body } else { Formula::FirstOrder(is_universal, Scope::new(vars, body, None, span)) }
    }

    pub fn negate(&mut self) {
        match self {
            Formula::Atom(sign, ..) | Formula::Call(sign, ..) | Formula::Compare(sign, ..) => *sign = !*sign,
            Formula::Junction(is_and, parts) => {
                *is_and = !*is_and;
                parts.iter_mut().for_each(Formula::negate);
            }
            Formula::Iff(sides) => sides[1].negate(),
            Formula::FirstOrder(is_universal, scope) => {
                *is_universal = !*is_universal;
                scope.body.negate();
            }
            Formula::SecondOrder(is_universal, binder) => {
                *is_universal = !*is_universal;
                binder.body.negate();
            }
        }
    }

    /// Its parts if it is a junction of this kind, else just itself.
    pub fn parts(&self, is_and: bool) -> &[Formula] {
        match self {
            Formula::Junction(kind, parts) if *kind == is_and => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// Unsorted, and with repeats.
    pub fn free_slots(&self) -> Vec<Slot> {
        let mut slots = Vec::new();
        self.collect_slots(&mut slots);
        slots
    }

    fn collect_slots(&self, slots: &mut Vec<Slot>) {
        match self {
            Formula::Atom(_, symbol, args) => {
                symbol.collect_slots(slots);
                args.iter().for_each(|arg| arg.collect_slots(slots));
            }
            Formula::Call(_, _, args, _) => args.iter().for_each(|arg| match arg {
                Argument::Element(term) => term.collect_slots(slots),
                Argument::Symbol(symbol) => symbol.collect_slots(slots),
                Argument::Comprehension(scope) => slots.extend(&scope.site.free),
            }),
            Formula::Compare(_, _, sides) => sides.iter().for_each(|side| side.collect_slots(slots)),
            Formula::Junction(_, parts) => parts.iter().for_each(|part| part.collect_slots(slots)),
            Formula::Iff(sides) => sides.iter().for_each(|side| side.collect_slots(slots)),
            Formula::FirstOrder(_, scope) => slots.extend(&scope.site.free),
            Formula::SecondOrder(_, binder) => slots.extend(&binder.site.free),
        }
    }

    /// The terms and comprehensions that stand directly in it.
    pub fn operands(&self) -> (Vec<&Term>, Vec<&Scope>) {
        let (mut terms, mut scopes) = (Vec::new(), Vec::new());
        match self {
            Formula::Atom(_, _, args) => terms.extend(args),
            Formula::Compare(_, _, sides) => terms.extend(sides.iter()),
            Formula::Call(_, _, args, _) => args.iter().for_each(|arg| match arg {
                Argument::Element(term) => terms.push(term),
                Argument::Comprehension(scope) => scopes.push(&**scope),
                Argument::Symbol(_) => {}
            }),
            _ => {}
        }
        (terms, scopes)
    }

    /// Its direct subformulas, not counting those in operands.
    pub fn children(&self) -> &[Formula] {
        match self {
            Formula::Junction(_, parts) => parts,
            Formula::Iff(sides) => sides.as_slice(),
            Formula::FirstOrder(_, scope) => std::slice::from_ref(&scope.body),
            Formula::SecondOrder(_, binder) => std::slice::from_ref(&binder.body),
            _ => &[],
        }
    }

    /// Visits every subformula, also those in sums and comprehensions, and every subterm.
    pub fn walk<'a>(&'a self, formula: &mut impl FnMut(&'a Formula), term: &mut impl FnMut(&'a Term)) {
        formula(self);
        let (terms, scopes) = self.operands();
        terms.into_iter().for_each(|operand| operand.walk(formula, term));
        scopes.into_iter().map(|scope| &scope.body).chain(self.children()).for_each(|child| child.walk(formula, term));
    }
}

impl std::ops::Not for Formula {
    type Output = Formula;

    fn not(mut self) -> Formula {
        self.negate();
        self
    }
}

impl SymbolRef {
    fn collect_slots(self, slots: &mut Vec<Slot>) {
        if let SymbolRef::Local(slot) = self {
            slots.push(slot);
        }
    }
}

impl Term {
    pub fn children(&self) -> &[Term] {
        match self {
            Term::Apply(_, args) => args,
            Term::Binary(_, sides, _) => sides.as_slice(),
            Term::Abs(inner, _) | Term::Rank(_, inner) => std::slice::from_ref(inner),
            _ => &[],
        }
    }

    fn collect_slots(&self, slots: &mut Vec<Slot>) {
        match self {
            Term::Var(slot, _) => slots.push(*slot),
            Term::Apply(symbol, _) => symbol.collect_slots(slots),
            Term::Sum(scope) => slots.extend(&scope.site.free),
            _ => {}
        }
        self.children().iter().for_each(|child| child.collect_slots(slots));
    }

    pub fn walk<'a>(&'a self, formula: &mut impl FnMut(&'a Formula), term: &mut impl FnMut(&'a Term)) {
        term(self);
        if let Term::Sum(scope) = self {
            scope.body.walk(formula, term);
            scope.weight.iter().for_each(|weight| weight.walk(formula, term));
        }
        self.children().iter().for_each(|child| child.walk(formula, term));
    }
}
