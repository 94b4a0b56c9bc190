//! Finds the known conditions in a formula: where can it be true, and where can it be false?
//!
//! A guard is a condition over known relations and bounds that holds wherever the formula can have the
//! value in question. It is exact if the formula has that value wherever the guard holds.

use std::sync::Arc;

use hashbrown::HashMap;

use super::grounder::{Frame, Grounder};
use super::symbols::{InstanceId, Store};
use crate::data::{Comparison, Cond, Domain, Expr, Operator, Relation, Slot, Tuple, Value, Variable};
use crate::logic::{Argument, Formula, Parameter, SymbolRef, Term, TypedVariable};
use crate::source::Fallible;

pub struct Guard {
    pub cond: Cond,
    pub is_exact: bool,
}

impl Guard {
    const ANYWHERE: Guard = Guard { cond: Cond::TRUE, is_exact: false };

    fn exact(cond: Cond) -> Guard {
        Guard { cond, is_exact: true }
    }
}

/// A known term, with the range of its value if that is an integer, and a type that it is sure to be in.
#[derive(Clone)]
pub struct KnownTerm {
    pub expr: Expr,
    range: (i128, i128),
    within: Option<Arc<Domain>>,
}

#[derive(Clone)]
enum Binding {
    Term(KnownTerm),
    Symbol(InstanceId),
    Opaque,
}

/// What the slots of a formula stand for, in terms of the frame that the join runs on.
#[derive(Clone)]
pub struct Context {
    bindings: HashMap<Slot, Binding>,
    /// How many definitions have been inlined. At depth 0, other slots are the frame's own.
    pub depth: usize,
}

impl Context {
    pub fn outermost() -> Context {
        Context { bindings: HashMap::new(), depth: 0 }
    }

    /// How many names it binds, which is what a copy of it costs.
    pub fn names(&self) -> usize {
        self.bindings.len()
    }

    pub fn hide(&mut self, slot: Slot) {
        self.bindings.insert(slot, Binding::Opaque);
    }
}

/// What a guard took from the frame in which it was made.
#[derive(Default)]
pub struct Assumptions {
    /// Each with its instance, or nothing where that told a join nothing.
    symbols: Vec<(Slot, Option<InstanceId>)>,
    small_integers: Vec<Slot>,
}

impl Assumptions {
    #[inline]
    pub fn hold(&self, grounder: &Grounder<'_>, frame: &Frame) -> bool {
        let informative =
            |slot: Slot| Some(frame[slot].0 as InstanceId).filter(|&id| grounder.instances[id].is_informative());
        self.symbols.iter().all(|&(slot, id)| informative(slot) == id)
            && self.small_integers.iter().all(|&slot| frame[slot].as_small().is_some())
    }
}

pub struct Guards<'g, 'a> {
    pub grounder: &'g mut Grounder<'a>,
    frame: &'g Frame,
    pub next_slot: Slot,
    /// How many more subformulas may be looked at. Without a cap, nesting would make planning quadratic or worse.
    pub fuel: usize,
    pub assumptions: Assumptions,
    /// Relations that stand for inductive definitions while their fixpoint is computed.
    pub recursive: Vec<(usize, std::sync::Arc<Relation>)>,
    /// Whether relations may still grow, so that an empty one cannot be folded away.
    pub is_provisional: bool,
    /// One application of an unknown function that stands for a variable.
    pub pinned: Option<(&'a Term, KnownTerm)>,
    /// The slots that the join will bind.
    open_slots: Vec<Slot>,
    /// Applications of bounded functions in the literal in hand: their variables, and where those can be.
    unnested: Vec<(Variable, Cond)>,
}

pub const DEEPEST_INLINING: usize = 12;
const SAFE: i128 = 1 << 62;

impl<'g, 'a> Guards<'g, 'a> {
    pub fn new(grounder: &'g mut Grounder<'a>, frame: &'g Frame) -> Self {
        let (assumptions, next_slot) = (Assumptions::default(), frame.len());
        let (recursive, open_slots, unnested) = (Vec::new(), Vec::new(), Vec::new());
        Guards {
            grounder,
            frame,
            next_slot,
            fuel: 200,
            assumptions,
            recursive,
            is_provisional: false,
            pinned: None,
            open_slots,
            unnested,
        }
    }

    pub fn variable(&mut self, domain: &Arc<Domain>) -> (Variable, KnownTerm) {
        self.next_slot += 1;
        self.open_slots.push(self.next_slot - 1);
        (Variable { slot: self.next_slot - 1, domain: Some(domain.clone()) }, typed_slot(self.next_slot - 1, domain))
    }

    /// Lets the join bind `vars` in their own slots.
    pub fn declare(&mut self, vars: &[TypedVariable], context: &mut Context) {
        self.open_slots.extend(vars.iter().map(|var| var.slot));
        context.bindings.extend(vars.iter().map(|var| (var.slot, Binding::Term(typed_slot(var.slot, &var.domain)))));
    }

    /// Gives `vars` scratch slots.
    pub fn rename(&mut self, vars: &[TypedVariable], context: &mut Context) -> Vec<Variable> {
        let mut rename = |var: &TypedVariable| {
            let (variable, term) = self.variable(&var.domain);
            context.bindings.insert(var.slot, Binding::Term(term));
            variable
        };
        vars.iter().map(&mut rename).collect()
    }

    /// A context for the body of a definition, with new variables for its elements.
    pub fn parameters(&mut self, definition: usize, symbols: &[Value]) -> (Vec<Variable>, Context) {
        let (mut vars, mut context, mut symbols) =
            (Vec::new(), Context { bindings: HashMap::new(), depth: 1 }, symbols.iter());
        for (slot, parameter) in self.grounder.theory.definitions[definition].parameters.iter().enumerate() {
            let binding = match parameter {
                Parameter::Symbol(_) => {
                    symbols.next().map_or(Binding::Opaque, |id| Binding::Symbol(id.0 as InstanceId))
                }
                Parameter::Element(domain) => {
                    let (variable, term) = self.variable(domain);
                    vars.push(variable);
                    Binding::Term(term)
                }
            };
            context.bindings.insert(slot, binding);
        }
        (vars, context)
    }

    pub fn may_be(&mut self, value: bool, formula: &'a Formula, context: &Context) -> Fallible<Guard> {
        let Some(fuel) = self.fuel.checked_sub(1) else { return Ok(Guard::ANYWHERE) };
        self.fuel = fuel;
        Ok(match formula {
            Formula::Atom(sign, symbol, args) => {
                self.literal(|guards| guards.atom(*sign == value, *symbol, args, context))
            }
            Formula::Compare(sign, comparison, sides) => self.literal(|guards| {
                let (left, right) = (guards.term(&sides[0], context)?, guards.term(&sides[1], context)?);
                Some(Guard::exact(comparison_cond(*comparison, left.expr, right.expr).signed(*sign == value)))
            }),
            Formula::Call(sign, definition, args, _) => self.call(*sign == value, *definition, args, context)?,
            Formula::Junction(is_and, parts) => {
                let guards =
                    parts.iter().map(|part| self.may_be(value, part, context)).collect::<Fallible<Vec<Guard>>>()?;
                Guard {
                    is_exact: guards.iter().all(|guard| guard.is_exact),
                    cond: Cond::junction(*is_and == value, guards.into_iter().map(|guard| guard.cond)),
                }
            }
            Formula::Iff(sides) => {
                let (mut ways, mut is_exact) = (Vec::new(), true);
                for left in [true, false] {
                    let both =
                        [self.may_be(left, &sides[0], context)?, self.may_be(left == value, &sides[1], context)?];
                    is_exact &= both.iter().all(|guard| guard.is_exact);
                    ways.push(Cond::all(both.map(|guard| guard.cond)));
                }
                Guard { cond: Cond::any(ways), is_exact }
            }
            Formula::FirstOrder(is_universal, scope) => {
                let mut inner = context.clone();
                let vars = self.rename(&scope.vars, &mut inner);
                let body = self.may_be(value, &scope.body, &inner)?;
                let needs_all = *is_universal == value;
                Guard { cond: Cond::exists(vars, body.cond.signed(!needs_all)).signed(!needs_all), ..body }
            }
            // With no function to choose from, the body has no say.
            Formula::SecondOrder(_, binder)
                if binder.signature.result.as_ref().is_some_and(|result| result.is_empty()) =>
            {
                Guard::ANYWHERE
            }
            Formula::SecondOrder(_, binder) => {
                let mut inner = context.clone();
                inner.hide(binder.slot);
                Guard { is_exact: false, ..self.may_be(value, &binder.body, &inner)? }
            }
        })
    }

    /// The guard of one literal, over the possible values of any bounded functions in it.
    fn literal(&mut self, guard: impl FnOnce(&mut Self) -> Option<Guard>) -> Guard {
        let guard = guard(self);
        let (vars, possible): (Vec<Variable>, Vec<Cond>) = std::mem::take(&mut self.unnested).into_iter().unzip();
        match guard {
            Some(guard) if vars.is_empty() => guard,
            Some(guard) if guard.cond.as_constant() != Some(true) => {
                Guard { cond: Cond::exists(vars, Cond::all(possible.into_iter().chain([guard.cond]))), is_exact: false }
            }
            _ => Guard::ANYWHERE,
        }
    }

    pub fn symbol(&mut self, symbol: SymbolRef, context: &Context) -> Option<InstanceId> {
        let SymbolRef::Local(slot) = symbol else { return Some(self.grounder.resolve(symbol, self.frame)) };
        match context.bindings.get(&slot) {
            Some(Binding::Symbol(id)) => Some(*id),
            None if context.depth == 0 => {
                let id = self.frame[slot].0 as InstanceId;
                self.assumptions.symbols.push((slot, self.grounder.instances[id].is_informative().then_some(id)));
                Some(id)
            }
            _ => None,
        }
    }

    fn member(&self, relation: &std::sync::Arc<Relation>, args: &[KnownTerm]) -> Cond {
        if relation.is_empty() && !self.is_provisional {
            Cond::FALSE
        } else {
            Cond::Atom(true, relation.clone(), exprs(args))
        }
    }

    fn atom(&mut self, value: bool, symbol: SymbolRef, args: &'a [Term], context: &Context) -> Option<Guard> {
        let id = self.symbol(symbol, context).filter(|&id| self.grounder.instances[id].is_informative())?;
        let args = self.terms(args, context)?;
        Some(self.instance_may_be(value, id, &args))
    }

    fn instance_may_be(&self, value: bool, id: InstanceId, args: &[KnownTerm]) -> Guard {
        let instance = &self.grounder.instances[id];
        let cond = match (&instance.store, &instance.bounds) {
            (Store::Known(relation), _) => return Guard::exact(self.member(relation, args).signed(value)),
            (_, None) => Cond::TRUE,
            (_, Some(bounds)) if value => Cond::all([
                bounds.possible.as_ref().map_or(Cond::TRUE, |possible| self.member(possible, args)),
                !self.member(&bounds.excluded, args),
            ]),
            (_, Some(bounds)) => !self.member(&bounds.certain, args),
        };
        Guard { cond, is_exact: false }
    }

    /// The terms, if each is known without any function being unnested.
    pub fn plain_terms(
        &mut self,
        terms: impl IntoIterator<Item = &'a Term>,
        context: &Context,
    ) -> Option<Vec<KnownTerm>> {
        let known: Option<Vec<KnownTerm>> = terms.into_iter().map(|term| self.term(term, context)).collect();
        known.filter(|_| self.unnested.is_empty()).or_else(|| {
            self.unnested.clear();
            None
        })
    }

    fn terms(&mut self, terms: &'a [Term], context: &Context) -> Option<Vec<KnownTerm>> {
        terms.iter().map(|term| self.term(term, context)).collect()
    }

    /// Gives nothing for a term that is unknown or may overflow: joins leave those to the grounder.
    fn term(&mut self, term: &'a Term, context: &Context) -> Option<KnownTerm> {
        let computed = |expr: Expr, range: (i128, i128)| {
            (-SAFE < range.0 && range.1 < SAFE).then_some(KnownTerm { expr, range, within: None })
        };
        match term {
            _ if self.pinned.as_ref().is_some_and(|(pinned, _)| std::ptr::eq(*pinned, term)) => {
                self.pinned.clone().map(|(_, known)| known)
            }
            Term::Const(value) => Some(KnownTerm {
                expr: Expr::Const(*value),
                range: (self.grounder.integer(*value), self.grounder.integer(*value)),
                within: None,
            }),
            Term::Var(slot, domain) => match context.bindings.get(slot) {
                Some(Binding::Term(known)) => Some(known.clone()),
                None if context.depth == 0 => {
                    let mut known = typed_slot(*slot, domain);
                    if known.range.1 >= SAFE && self.frame[*slot].as_small().is_some() {
                        self.assumptions.small_integers.push(*slot);
                        known.range = (-i128::from(Value::SMALL), i128::from(Value::SMALL));
                    }
                    Some(known)
                }
                _ => None,
            },
            Term::Apply(symbol, args) => self.application(*symbol, args, context),
            Term::Binary(operator, sides, _) => {
                let (left, right) = (self.term(&sides[0], context)?, self.term(&sides[1], context)?);
                computed(
                    Expr::binary(*operator, left.expr, right.expr),
                    result_range(*operator, left.range, right.range),
                )
            }
            Term::Abs(inner, _) => self
                .term(inner, context)
                .and_then(|inner| computed(Expr::Abs(Box::new(inner.expr)), (0, magnitude(inner.range)))),
            Term::Rank(domain, inner) => computed(
                Expr::Rank(domain.clone(), Box::new(self.term(inner, context)?.expr)),
                (0, domain.len().into()),
            ),
            Term::Sum(_) => None,
        }
    }

    fn application(&mut self, symbol: SymbolRef, args: &'a [Term], context: &Context) -> Option<KnownTerm> {
        let (id, mut args) = (self.symbol(symbol, context)?, self.terms(args, context)?);
        let instance = &self.grounder.instances[id];
        let (signature, result) = (instance.signature.clone(), instance.signature.result.clone()?);
        if let Store::KnownFunction(function) = &instance.store {
            return Some(KnownTerm {
                expr: Expr::Apply(function.clone(), exprs(&args)),
                within: None,
                ..typed_slot(0, &result)
            });
        }
        instance.bounds.as_ref()?.possible.as_ref()?;
        args.iter()
            .zip(&signature.sort)
            .all(|(arg, domain)| self.within(arg, domain).as_constant() == Some(true))
            .then_some(())?;
        let (variable, value) = self.variable(&result);
        args.push(value.clone());
        self.unnested.push((variable, self.instance_may_be(true, id, &args).cond));
        Some(value)
    }

    pub fn within(&self, term: &KnownTerm, domain: &Arc<Domain>) -> Cond {
        let universe = self.grounder.universe;
        match (&term.expr, &term.within) {
            (Expr::Const(value), _) => Cond::constant(domain.contains(*value, universe)),
            (_, Some(own)) if own.is_subset(domain, universe) => Cond::TRUE,
            _ => Cond::Within(true, domain.clone(), term.expr.clone()),
        }
    }

    /// A context for the body of a `define`, the condition that its arguments are in their types, and whether
    /// all of them could be followed.
    pub fn inline(&mut self, definition: usize, args: &'a [Argument], context: &Context) -> (Context, Cond, bool) {
        let mut inner = Context { bindings: HashMap::new(), depth: context.depth + 1 };
        let (mut in_types, mut is_complete) = (Vec::new(), true);
        for (slot, (arg, parameter)) in
            args.iter().zip(&self.grounder.theory.definitions[definition].parameters).enumerate()
        {
            let binding = match (arg, parameter) {
                (Argument::Element(term), Parameter::Element(domain)) => {
                    let known = self.plain_terms([term], context).and_then(|mut known| known.pop());
                    in_types.extend(known.iter().map(|known| self.within(known, domain)));
                    is_complete &= known.is_some();
                    known.map(Binding::Term)
                }
                (Argument::Symbol(symbol), _) => self.symbol(*symbol, context).map(Binding::Symbol),
                _ => None,
            };
            inner.bindings.insert(slot, binding.unwrap_or(Binding::Opaque));
        }
        (inner, Cond::all(in_types), is_complete)
    }

    fn call(&mut self, value: bool, number: usize, args: &'a [Argument], context: &Context) -> Fallible<Guard> {
        let definition = &self.grounder.theory.definitions[number];
        if definition.is_inductive {
            return Ok(self.inductive_call(value, number, args, context)?.unwrap_or(Guard::ANYWHERE));
        }
        let is_in_fixpoint = self
            .recursive
            .first()
            .is_some_and(|(other, _)| self.grounder.theory.definitions[*other].component == definition.component);
        if context.depth >= DEEPEST_INLINING || (definition.is_recursive && !is_in_fixpoint) {
            return Ok(Guard::ANYWHERE);
        }
        let (inner, in_types, is_complete) = self.inline(number, args, context);
        if !is_complete && !value {
            return Ok(Guard::ANYWHERE);
        }
        let body = self.may_be(value, &definition.body, &inner)?;
        Ok(Guard {
            cond: Cond::junction(value, [in_types.signed(value), body.cond]),
            is_exact: body.is_exact && is_complete,
        })
    }

    fn inductive_call(
        &mut self,
        value: bool,
        number: usize,
        args: &'a [Argument],
        context: &Context,
    ) -> Fallible<Option<Guard>> {
        let elements = args.iter().filter_map(|arg| if let Argument::Element(term) = arg { Some(term) } else { None });
        let Some(elements) = self.plain_terms(elements, context) else { return Ok(None) };
        if let Some((_, relation)) = self.recursive.iter().find(|(other, _)| *other == number) {
            return Ok(Some(Guard::exact(Cond::Atom(value, relation.clone(), exprs(&elements)))));
        }
        let mut symbols = Tuple::new();
        for arg in args {
            let id = match arg {
                Argument::Element(_) => continue,
                Argument::Symbol(symbol) => self.symbol(*symbol, context),
                Argument::Comprehension(scope) => self.grounder.closed_relation(scope)?,
            };
            let Some(id) = id else { return Ok(None) };
            symbols.push(Value(id as u32));
        }
        let id = self.grounder.induction(number, &symbols)?;
        // An upper bound takes the whole fixpoint, which only pays where the whole product would be walked.
        let is_open = |term: &KnownTerm| matches!(term.expr, Expr::Slot(slot) if self.open_slots.contains(&slot));
        if value && elements.len() > 1 && elements.iter().all(is_open) {
            self.grounder.bound_induction(number, &symbols)?;
        }
        Ok(Some(self.instance_may_be(value, id, &elements)))
    }
}

pub fn exprs(terms: &[KnownTerm]) -> Vec<Expr> {
    terms.iter().map(|term| term.expr.clone()).collect()
}

fn typed_slot(slot: Slot, domain: &Arc<Domain>) -> KnownTerm {
    let range = domain.integers().map_or((0, 0), |(low, high)| (low.into(), high.into()));
    KnownTerm { expr: Expr::Slot(slot), range, within: Some(domain.clone()) }
}

fn magnitude(range: (i128, i128)) -> i128 {
    range.0.abs().max(range.1.abs())
}

fn result_range(operator: Operator, left: (i128, i128), right: (i128, i128)) -> (i128, i128) {
    let largest = match operator {
        Operator::Add | Operator::Subtract => magnitude(left) + magnitude(right),
        Operator::Multiply => magnitude(left) * magnitude(right),
        Operator::Divide => magnitude(left),
        _ => magnitude(right),
    };
    (-largest, largest)
}

/// Spells a comparison so that a join can solve it for its variables.
fn comparison_cond(comparison: Comparison, left: Expr, right: Expr) -> Cond {
    let minus =
        |expr: &Expr| Expr::binary(Operator::Subtract, Expr::Const(Value::small(0).unwrap_or_default()), expr.clone());
    let is_safe = |expr: &Expr| match expr {
        Expr::Const(value) => value.as_small().is_some(),
        Expr::Binary(..) => true,
        _ => false,
    };
    let compare = |left: Expr, right: Expr| Cond::Compare(true, comparison, left, right);
    match (comparison, left, right) {
        (Comparison::Equal, Expr::Apply(function, args), other)
        | (Comparison::Equal, other, Expr::Apply(function, args))
            if function.otherwise.is_none() =>
        {
            Cond::Atom(true, function.graph.clone(), args.into_iter().chain([other]).collect())
        }
        (Comparison::Equal, Expr::Abs(inner), other) | (Comparison::Equal, other, Expr::Abs(inner))
            if is_safe(&other) =>
        {
            let is_natural = Cond::Compare(true, Comparison::AtMost, minus(&other), other.clone());
            Cond::all([is_natural, Cond::any([compare((*inner).clone(), minus(&other)), compare(*inner, other)])])
        }
        (Comparison::Less | Comparison::AtMost, Expr::Abs(inner), other) => {
            Cond::all([compare(minus(&inner), other.clone()), compare(*inner, other)])
        }
        (_, left, right) => compare(left, right),
    }
}
