//! Copies formulas under a substitution. Every binder of a copy gets a slot that nothing else has, so no name is ever
//! captured, and any part may be moved anywhere within the scope of its free slots.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::connectives::{Connective, Quantifier, Sign};
use crate::data::{Comparison, Domain, Slot, Sort, Universe};
use crate::logic::{Argument, Call, Formula, Scope, SecondOrder, Signature, SymbolRef, Term, Theory, TypedVariable};
use crate::source::{Span, deeper};
use crate::tuning::Tuning;

/// The slots that have been given out, and what the relations and functions in them are.
#[derive(Default)]
pub struct Slots {
    pub count: Slot,
    symbols: HashMap<Slot, Signature>,
}

impl Slots {
    pub fn variable(&mut self, name: &str, domain: &Arc<Domain>) -> TypedVariable {
        self.count += 1;
        TypedVariable { name: name.to_owned(), slot: self.count - 1, domain: domain.clone() }
    }

    pub fn variables(&mut self, sort: &Sort) -> Vec<TypedVariable> {
        sort.iter().map(|domain| self.variable("element", domain)).collect()
    }

    pub fn symbol(&mut self, signature: &Signature) -> Slot {
        self.count += 1;
        self.symbols.insert(self.count - 1, signature.clone());
        self.count - 1
    }
}

/// What takes the place of a relation or function.
#[derive(Clone)]
pub enum Replacement {
    Symbol(SymbolRef),
    /// A comprehension, whose free slots are those of the copy.
    Members(Rc<Scope>),
}

/// A free slot that it has nothing for stays as it is.
#[derive(Clone, Default)]
pub struct Substitution {
    pub terms: HashMap<Slot, Term>,
    pub symbols: HashMap<SymbolRef, Replacement>,
}

impl Substitution {
    pub fn of_symbols(pairs: impl IntoIterator<Item = (SymbolRef, Replacement)>) -> Substitution {
        Substitution { terms: HashMap::new(), symbols: pairs.into_iter().collect() }
    }

    /// The relations and functions that a call passes, each for its parameter.
    pub fn of_symbol_arguments(call: &Call) -> Substitution {
        let pair = |(slot, argument): (Slot, &Argument)| match argument {
            Argument::Element(_) => None,
            Argument::Symbol(symbol) => Some((SymbolRef::Local(slot), Replacement::Symbol(*symbol))),
            Argument::Comprehension(scope) => {
                Some((SymbolRef::Local(slot), Replacement::Members(Rc::new((**scope).clone()))))
            }
        };
        Substitution::of_symbols(call.args.iter().enumerate().filter_map(pair))
    }

    pub fn of_terms(pairs: impl IntoIterator<Item = (Slot, Term)>) -> Substitution {
        Substitution { terms: pairs.into_iter().collect(), symbols: HashMap::new() }
    }
}

/// A theory while it is rewritten. The formulas in hand share one set of slots.
pub struct Workshop<'w> {
    pub theory: Theory,
    pub universe: &'w Universe,
    pub tuning: &'w Tuning,
    pub slots: Slots,
    /// The subformulas that have been copied so far, and the definitions that have been looked into.
    pub effort: Cell<usize>,
}

/// A junction in which a constant part has been folded.
pub fn joined(connective: Connective, parts: impl IntoIterator<Item = Formula>) -> Formula {
    let junction = Formula::junction(connective, parts);
    let deciding = !connective.neutral();
    let is_decided = junction.parts(connective).iter().any(|part| truth_of(part) == Some(deciding));
    if is_decided { Formula::constant(deciding) } else { junction }
}

pub fn truth_of(formula: &Formula) -> Option<bool> {
    match formula {
        Formula::Junction(connective, parts) if parts.is_empty() => Some(connective.neutral()),
        _ => None,
    }
}

/// A quantifier over just those of `vars` that the body reads.
pub fn quantified(quantifier: Quantifier, mut vars: Vec<TypedVariable>, body: Formula, span: Span) -> Formula {
    if vars.iter().any(|var| var.domain.is_empty()) {
        return Formula::constant(!quantifier.is_exists());
    }
    let free = body.free_slots();
    vars.retain(|var| free.contains(&var.slot));
    Formula::quantified(quantifier, vars, body, span)
}

pub fn terms_of(vars: &[TypedVariable]) -> Vec<Term> {
    vars.iter().map(TypedVariable::term).collect()
}

impl Workshop<'_> {
    pub fn spend(&self, steps: usize) {
        self.effort.update(|effort| effort + steps);
    }

    /// Unfolding can double a formula at each level of calls, so all rules stop at a size that no one writes.
    pub fn is_exhausted(&self) -> bool {
        const MOST_EFFORT: usize = 2_000_000;
        self.effort.get() > MOST_EFFORT
    }

    pub fn signature(&self, symbol: SymbolRef) -> &Signature {
        match symbol {
            SymbolRef::Global(number) => &self.theory.symbols[number].signature,
            SymbolRef::Local(slot) => &self.slots.symbols[&slot],
        }
    }

    /// Whether the term is sure to be defined, and an element of the type.
    pub fn fits(&self, term: &Term, domain: &Domain) -> bool {
        match term {
            Term::Const(value) => domain.contains(*value, self.universe),
            Term::Var(_, own) => own.is_subset(domain, self.universe),
            Term::Apply(function, args) => {
                let Signature { sort, result } = self.signature(*function);
                result.as_ref().is_some_and(|result| result.is_subset(domain, self.universe))
                    && self.all_fit(args, sort)
            }
            _ => false,
        }
    }

    pub fn all_fit(&self, terms: &[Term], sort: &Sort) -> bool {
        terms.iter().zip(sort).all(|(term, domain)| self.fits(term, domain))
    }

    pub fn is_same_type(&self, one: &Domain, other: &Domain) -> bool {
        one.is_subset(other, self.universe) && other.is_subset(one, self.universe)
    }

    pub fn is_same_sort(&self, one: &Sort, other: &Sort) -> bool {
        one.len() == other.len() && one.iter().zip(other).all(|(one, other)| self.is_same_type(one, other))
    }

    pub fn copy(&mut self, formula: &Formula, mut substitution: Substitution) -> Formula {
        self.formula(formula, &mut substitution)
    }

    pub fn copy_term(&mut self, term: &Term, mut substitution: Substitution) -> Term {
        self.term(term, &mut substitution)
    }

    /// That `args` are a tuple of the comprehension.
    pub fn membership(&mut self, members: &Scope, args: Vec<Term>) -> Formula {
        let values = members.vars.iter().map(|var| (var.slot, &var.domain)).zip(args);
        self.at_values(&members.body, values, Substitution::default(), members.site.span)
    }

    /// A copy with terms for some slots. It is false where one of them is undefined, or outside the type of its slot.
    pub fn at_values<'d>(
        &mut self,
        body: &Formula,
        values: impl IntoIterator<Item = ((Slot, &'d Arc<Domain>), Term)>,
        mut substitution: Substitution,
        span: Span,
    ) -> Formula {
        let (mut vars, mut conjuncts) = (Vec::new(), Vec::new());
        for ((slot, domain), term) in values {
            if self.fits(&term, domain) {
                substitution.terms.insert(slot, term);
            } else {
                let var = self.slots.variable("argument", domain);
                substitution.terms.insert(slot, var.term());
                conjuncts.push(Formula::compare(Comparison::Equal, var.term(), term));
                vars.push(var);
            }
        }
        conjuncts.push(self.formula(body, &mut substitution));
        quantified(Quantifier::Exists, vars, joined(Connective::And, conjuncts), span)
    }

    fn formula(&mut self, formula: &Formula, with: &mut Substitution) -> Formula {
        self.spend(1);
        deeper(|| match formula {
            Formula::Atom { sign, symbol, args, span } => {
                let args = self.terms(args, with);
                match with.symbols.get(symbol) {
                    None => Formula::atom(*symbol, args, *span),
                    Some(Replacement::Symbol(image)) => Formula::atom(*image, args, *span),
                    Some(Replacement::Members(members)) => self.membership(members, args),
                }
                .under(*sign)
            }
            Formula::Call(sign, call) => {
                let args = call.args.iter().map(|arg| self.argument(arg, with)).collect();
                Formula::Call(*sign, Call { args, variant: None, guards: call.guards.clone(), ..*call })
            }
            Formula::Compare { sign, comparison, sides } => {
                let [left, right] = [&sides[0], &sides[1]].map(|side| self.term(side, with));
                Formula::compare(*comparison, left, right).under(*sign)
            }
            Formula::Junction(connective, parts) => {
                joined(*connective, parts.iter().map(|part| self.formula(part, with)))
            }
            Formula::Iff(sides) => Formula::Iff(Box::new([&sides[0], &sides[1]].map(|side| self.formula(side, with)))),
            Formula::FirstOrder(quantifier, scope) => {
                let Scope { vars, body, .. } = *self.scope(scope, with);
                self.without_equations(*quantifier, vars, body, scope.site.span)
            }
            Formula::SecondOrder(quantifier, binder) => {
                let slot = self.slots.symbol(&binder.signature);
                with.symbols.insert(SymbolRef::Local(binder.slot), Replacement::Symbol(SymbolRef::Local(slot)));
                let body = self.formula(&binder.body, with);
                Formula::SecondOrder(*quantifier, SecondOrder::like(binder, slot, body))
            }
        })
    }

    /// `exists x : x = y & F` is F with y for x, and likewise under `forall`.
    fn without_equations(
        &mut self,
        quantifier: Quantifier,
        mut vars: Vec<TypedVariable>,
        mut body: Formula,
        span: Span,
    ) -> Formula {
        let within = quantifier.guard_connective();
        loop {
            let mut parts = body.parts(within).iter().enumerate();
            let Some((at, (slot, value))) =
                parts.find_map(|(at, part)| Some((at, self.solved(part, quantifier.goal(), &vars)?)))
            else {
                return quantified(quantifier, vars, body, span);
            };
            let mut others = body.parts(within).to_vec();
            others.remove(at);
            vars.retain(|var| var.slot != slot);
            body = self.copy(&Formula::junction(within, others), Substitution::of_terms([(slot, value)]));
        }
    }

    /// The one of `vars` that a part with this value equates with another variable or an element, and that term.
    fn solved(&self, part: &Formula, value: Sign, vars: &[TypedVariable]) -> Option<(Slot, Term)> {
        let [left, right] = equated(part, value)?;
        [(left, right), (right, left)].into_iter().find_map(|(own, other)| {
            let var = vars.iter().find(|var| matches!(own, Term::Var(slot, _) if *slot == var.slot))?;
            let is_plain = matches!(other, Term::Var(..) | Term::Const(_)) && !other.mentions(var.slot);
            (is_plain && self.fits(other, &var.domain)).then(|| (var.slot, other.clone()))
        })
    }

    fn scope(&mut self, scope: &Scope, with: &mut Substitution) -> Box<Scope> {
        let vars: Vec<TypedVariable> =
            scope.vars.iter().map(|var| self.slots.variable(&var.name, &var.domain)).collect();
        with.terms.extend(scope.vars.iter().map(|var| var.slot).zip(terms_of(&vars)));
        let (body, weight) = (self.formula(&scope.body, with), scope.weight.as_ref().map(|term| self.term(term, with)));
        Scope::new(vars, body, weight, scope.site.span)
    }

    fn argument(&mut self, argument: &Argument, with: &mut Substitution) -> Argument {
        match argument {
            Argument::Element(term) => Argument::Element(self.term(term, with)),
            Argument::Comprehension(scope) => Argument::Comprehension(self.scope(scope, with)),
            Argument::Symbol(symbol) => match with.symbols.get(symbol) {
                None => Argument::Symbol(*symbol),
                Some(Replacement::Symbol(image)) => Argument::Symbol(*image),
                Some(Replacement::Members(members)) => {
                    Argument::Comprehension(self.scope(members, &mut Substitution::default()))
                }
            },
        }
    }

    fn terms(&mut self, terms: &[Term], with: &mut Substitution) -> Vec<Term> {
        terms.iter().map(|term| self.term(term, with)).collect()
    }

    fn term(&mut self, term: &Term, with: &mut Substitution) -> Term {
        deeper(|| match term {
            Term::Const(_) => term.clone(),
            Term::Var(slot, _) => with.terms.get(slot).unwrap_or(term).clone(),
            Term::Apply(function, args) => match with.symbols.get(function) {
                None => Term::Apply(*function, self.terms(args, with)),
                Some(&Replacement::Symbol(image)) => Term::Apply(image, self.terms(args, with)),
                Some(Replacement::Members(_)) => unreachable!("a comprehension is no function"),
            },
            Term::Binary(operator, sides, span) => {
                Term::Binary(*operator, Box::new([&sides[0], &sides[1]].map(|side| self.term(side, with))), *span)
            }
            Term::Abs(inner, span) => Term::Abs(Box::new(self.term(inner, with)), *span),
            Term::Rank(domain, inner) => Term::Rank(domain.clone(), Box::new(self.term(inner, with))),
            Term::Sum(scope) => Term::Sum(self.scope(scope, with)),
            Term::Extreme(extreme, scope) => Term::Extreme(*extreme, self.scope(scope, with)),
            Term::If(condition, branches) => {
                let [then, otherwise] = [&branches[0], &branches[1]].map(|branch| self.term(branch, with));
                Term::conditional(self.formula(condition, with), then, otherwise)
            }
            Term::Within(domain, inner) => Term::Within(domain.clone(), Box::new(self.term(inner, with))),
            Term::Value(call) => Term::Value(Box::new(self.formula(call, with))),
        })
    }
}

/// The sides of a comparison that has this value just where they are equal, provided that both are defined.
pub fn equated(formula: &Formula, value: Sign) -> Option<&[Term; 2]> {
    let Formula::Compare { sign, comparison, sides } = formula else { return None };
    (*comparison == if *sign == value { Comparison::Equal } else { Comparison::Unequal }).then_some(sides)
}
