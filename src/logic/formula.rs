//! Typed formulas in negation normal form.
//!
//! Negation stands only on atoms, calls and comparisons. `<=>` is kept as a connective, so nesting it stays
//! linear; the circuit copies a quantifier under it when it is needed at both polarities.

use std::sync::Arc;

use super::symbolic::Variant;
use super::{Direction, Signature, Sorting};
use crate::connectives::{Connective, Quantifier, Sign};
use crate::data::{Comparison, Domain, Operator, Slot, Sort, Tuple, Value, Variable};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolRef {
    Global(usize),
    /// A quantified symbol or a parameter.
    Local(Slot),
}

#[derive(Clone, Debug)]
pub enum Formula {
    Atom { sign: Sign, symbol: SymbolRef, args: Vec<Term>, span: Span },
    Call(Sign, Call),
    Compare { sign: Sign, comparison: Comparison, sides: Box<[Term; 2]> },
    Junction(Connective, Vec<Formula>),
    Iff(Box<[Formula; 2]>),
    FirstOrder(Quantifier, Box<Scope>),
    SecondOrder(Quantifier, Box<SecondOrder>),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub definition: usize,
    pub args: Vec<Argument>,
    /// For grounding it on unknown terms.
    pub variant: Option<Variant>,
    /// The definitions that the conditions of the `if`s around it call. Those are decided before it is unfolded.
    pub guards: Vec<usize>,
    pub span: Span,
}

impl Call {
    /// The relations and functions that are passed by their names.
    pub fn symbols(&self) -> impl Iterator<Item = SymbolRef> {
        self.args.iter().filter_map(|arg| if let Argument::Symbol(symbol) = arg { Some(*symbol) } else { None })
    }

    pub fn elements(&self) -> impl Iterator<Item = &Term> {
        self.args.iter().filter_map(|arg| if let Argument::Element(term) = arg { Some(term) } else { None })
    }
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
    /// The least or greatest defined weight among those tuples.
    Extreme(Extreme, Box<Scope>),
    /// The first branch where the formula holds, and else the second.
    If(Box<Formula>, Box<[Term; 2]>),
    /// The term where it is an element of the type. Elsewhere it is undefined.
    Within(Arc<Domain>, Box<Term>),
    /// The term that a definition names. The formula is always a positive call, which holds where that is defined.
    Value(Box<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extreme {
    pub direction: Direction,
    /// Whether the weight is the one variable, and the body says that some instance of the binders as written reaches
    /// it. That is how an extreme over relations and functions is held.
    pub is_threshold: bool,
}

impl Term {
    pub fn binary(operator: Operator, left: Term, right: Term, span: Span) -> Term {
        Term::Binary(operator, Box::new([left, right]), span)
    }

    pub fn conditional(condition: Formula, then: Term, otherwise: Term) -> Term {
        Term::If(Box::new(condition), Box::new([then, otherwise]))
    }

    pub fn undefined() -> Term {
        Term::Within(Arc::new(Domain::range("", 1, 0)), Box::new(Term::Const(Value::ZERO)))
    }

    /// The result of a function. A partial one is held as a total one with a value for none, which this leaves out.
    pub fn applied(symbol: SymbolRef, signature: &Signature, args: Vec<Term>) -> Term {
        let result = Term::Apply(symbol, args);
        match signature.result.as_ref().and_then(|result| result.proper.clone()) {
            Some(proper) => Term::Within(proper, Box::new(result)),
            None => result,
        }
    }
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
    /// One for a column of a relation, which has no name in the text.
    pub fn column(at: usize, slot: Slot, sort: &Sort, domain: &Arc<Domain>) -> TypedVariable {
        let name = if sort.len() == 1 { "element".to_owned() } else { format!("element {}", at + 1) };
        TypedVariable { name, slot, domain: domain.clone() }
    }

    pub fn term(&self) -> Term {
        Term::Var(self.slot, self.domain.clone())
    }

    /// A number that puts the elements of its type in order.
    pub fn position(&self) -> Term {
        match self.domain.integers() {
            Some(_) => self.term(),
            None => Term::Rank(self.domain.clone(), Box::new(self.term())),
        }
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
    /// Whether it is that of a sum, to which an instance of weight 0 does not matter.
    pub is_sum: bool,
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
    /// Whether it gives a witness or a counterexample where it leads a sentence. One that rewriting moved there does not.
    pub is_reported: bool,
    pub instances: Instances,
    /// The sorts of its symbol that its body leaves free, once the theory has been prepared.
    pub sorting: Option<Arc<Sorting>>,
}

/// How the instances of a second-order quantifier are to be ground, where only elements tell them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instances {
    /// Like the rest of the formula.
    Together,
    /// Each as a gate, so that it can be decided by itself.
    Apart,
    /// The same, and all over the same variables.
    Shared,
}

impl Site {
    fn new(mut free: Vec<Slot>, is_bound: impl Fn(Slot) -> bool, span: Span) -> Site {
        free.retain(|&slot| !is_bound(slot));
        free.sort_unstable();
        free.dedup();
        Site { id: 0, free, is_cached: false, is_sum: false, span }
    }
}

impl Scope {
    pub fn new(vars: Vec<TypedVariable>, body: Formula, weight: Option<Term>, span: Span) -> Box<Scope> {
        let mut free = body.free_slots();
        if let Some(weight) = &weight {
            weight.collect_slots(&mut free);
        }
        let site = Site::new(free, |slot| vars.iter().any(|var| var.slot == slot), span);
        Box::new(Scope { vars, body, weight, site })
    }

    pub fn sort(&self) -> Sort {
        self.vars.iter().map(|var| var.domain.clone()).collect()
    }

    /// The values that `frame` gives its variables.
    pub fn row(&self, frame: &[Value]) -> Tuple {
        self.vars.iter().map(|var| frame[var.slot]).collect()
    }

    pub fn put_row(&self, row: &[Value], frame: &mut [Value]) {
        for (var, &value) in self.vars.iter().zip(row) {
            frame[var.slot] = value;
        }
    }

    /// A frame of this size has the slots of its own variables, and of all that are bound within it.
    pub fn frame_size(&self) -> usize {
        let end = |scope: &Scope| scope.vars.iter().fold(0, |end, var| end.max(var.slot + 1));
        let (mut in_formulas, mut in_terms) = (end(self), 0);
        self.body.walk(
            &mut |part| match part {
                Formula::FirstOrder(_, scope) => in_formulas = in_formulas.max(end(scope)),
                Formula::SecondOrder(_, binder) => in_formulas = in_formulas.max(binder.slot + 1),
                _ => in_formulas = part.operands().comprehensions.into_iter().map(end).fold(in_formulas, usize::max),
            },
            &mut |term| {
                if let Some(scope) = term.scope() {
                    in_terms = in_terms.max(end(scope));
                }
            },
        );
        in_formulas.max(in_terms)
    }
}

impl SecondOrder {
    pub fn new(name: String, slot: Slot, signature: Signature, body: Formula, span: Span) -> Box<SecondOrder> {
        let site = Site::new(body.free_slots(), |other| other == slot, span);
        let instances = Instances::Together;
        Box::new(SecondOrder { name, slot, signature, body, site, is_reported: true, instances, sorting: None })
    }

    /// The quantifier of `model`, with another slot and body.
    pub fn like(model: &SecondOrder, slot: Slot, body: Formula) -> Box<SecondOrder> {
        let site = Site::new(body.free_slots(), |other| other == slot, model.site.span);
        Box::new(SecondOrder {
            name: model.name.clone(),
            slot,
            signature: model.signature.clone(),
            body,
            site,
            sorting: None,
            ..*model
        })
    }
}

impl Formula {
    pub const TRUE: Formula = Formula::Junction(Connective::And, Vec::new());

    pub fn constant(value: bool) -> Formula {
        if value { Formula::TRUE } else { !Formula::TRUE }
    }

    pub fn junction(connective: Connective, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Formula::Junction(kind, inner) if kind == connective => flat.extend(inner),
                part => flat.push(part),
            }
        }
        <[Formula; 1]>::try_from(flat).map_or_else(|flat| Formula::Junction(connective, flat), |[only]| only)
    }

    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::junction(Connective::And, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::junction(Connective::Or, parts)
    }

    pub fn atom(symbol: SymbolRef, args: Vec<Term>, span: Span) -> Formula {
        Formula::Atom { sign: Sign::Positive, symbol, args, span }
    }

    pub fn call(definition: usize, args: Vec<Argument>, span: Span) -> Formula {
        Formula::Call(Sign::Positive, Call { definition, args, variant: None, guards: Vec::new(), span })
    }

    pub fn compare(comparison: Comparison, left: Term, right: Term) -> Formula {
        Formula::Compare { sign: Sign::Positive, comparison, sides: Box::new([left, right]) }
    }

    /// That the term has a value: only then does it differ from anything.
    pub fn defined(term: Term) -> Formula {
        Formula::compare(Comparison::Unequal, term, Term::Const(Value::NOTHING))
    }

    /// The term of which it says, under its sign, that it has a value.
    pub fn defined_term(&self) -> Option<&Term> {
        let Formula::Compare { sides, .. } = self else { return None };
        matches!(sides[1], Term::Const(Value::NOTHING)).then_some(&sides[0])
    }

    pub fn quantified(quantifier: Quantifier, vars: Vec<TypedVariable>, body: Formula, span: Span) -> Formula {
        if vars.is_empty() { body } else { Formula::FirstOrder(quantifier, Scope::new(vars, body, None, span)) }
    }

    pub fn under(self, sign: Sign) -> Formula {
        if sign.is_positive() { self } else { !self }
    }

    pub fn negate(&mut self) {
        match self {
            Formula::Atom { sign, .. } | Formula::Call(sign, _) | Formula::Compare { sign, .. } => *sign = !*sign,
            Formula::Junction(connective, parts) => {
                *connective = connective.dual();
                parts.iter_mut().for_each(Formula::negate);
            }
            Formula::Iff(sides) => sides[1].negate(),
            Formula::FirstOrder(quantifier, scope) => {
                *quantifier = quantifier.opposite();
                scope.body.negate();
            }
            Formula::SecondOrder(quantifier, binder) => {
                *quantifier = quantifier.opposite();
                binder.body.negate();
            }
        }
    }

    /// Its parts if it is a junction of this kind, else just itself.
    pub fn parts(&self, connective: Connective) -> &[Formula] {
        match self {
            Formula::Junction(kind, parts) if *kind == connective => parts,
            _ => std::slice::from_ref(self),
        }
    }
}

impl std::ops::Not for Formula {
    type Output = Formula;

    fn not(mut self) -> Formula {
        self.negate();
        self
    }
}
