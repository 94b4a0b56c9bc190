//! Reads terms as expressions that a join can evaluate.

use std::sync::Arc;

use super::context::{Binding, Context};
use super::{Analysis, Purpose};
use crate::connectives::Sign;
use crate::data::{Cond, Domain, Expr, KnownFunction, Operator, Slot, Value, Variable};
use crate::ground::store::Contents;
use crate::logic::{Scope, SymbolRef, Term};

/// Terms of a smaller magnitude cannot overflow, even once they are negated.
pub const SAFE: i128 = 1 << 62;

#[derive(Clone)]
pub struct KnownTerm {
    pub expr: Expr,
    /// A bound on its absolute value, if it is an integer.
    magnitude: i128,
    /// A type that it is sure to be in.
    within: Option<Arc<Domain>>,
}

fn magnitude_of(domain: &Domain) -> i128 {
    // Names are never computed with.
    domain.integers().map_or(0, |(low, high)| i128::from(low).abs().max(i128::from(high).abs()))
}

impl KnownTerm {
    pub fn slot(slot: Slot, domain: &Arc<Domain>) -> KnownTerm {
        KnownTerm { expr: Expr::Slot(slot), magnitude: magnitude_of(domain), within: Some(domain.clone()) }
    }

    /// Nothing if it may overflow: joins leave that to the emitter, which knows whether the instance matters.
    fn computed(expr: Expr, magnitude: i128) -> Option<KnownTerm> {
        (magnitude < SAFE).then_some(KnownTerm { expr, magnitude, within: None })
    }
}

pub fn exprs(terms: &[KnownTerm]) -> Vec<Expr> {
    terms.iter().map(|term| term.expr.clone()).collect()
}

/// One application of an unknown function, and the variable that stands for it.
pub struct StandIn<'a> {
    pub application: &'a Term,
    pub variable: KnownTerm,
}

/// Reads the terms of one literal.
pub struct TermReader<'r, 's, 'a> {
    pub analysis: &'r mut Analysis<'s, 'a>,
    context: &'r Context<'a>,
    stand_in: Option<&'r StandIn<'a>>,
    /// A variable for each application of a bounded function so far, and the conditions on where those can be.
    pub unnested: Vec<Variable>,
    pub possible: Vec<Cond>,
    /// The counts and sums so far that have no table, each of which has been read as 0.
    pub sums: Vec<&'a Scope>,
}

impl<'r, 's, 'a> TermReader<'r, 's, 'a> {
    pub fn new(
        analysis: &'r mut Analysis<'s, 'a>,
        context: &'r Context<'a>,
        stand_in: Option<&'r StandIn<'a>>,
    ) -> Self {
        TermReader { analysis, context, stand_in, unnested: Vec::new(), possible: Vec::new(), sums: Vec::new() }
    }

    pub fn terms(&mut self, terms: impl IntoIterator<Item = &'a Term>) -> Option<Vec<KnownTerm>> {
        terms.into_iter().map(|term| self.term(term)).collect()
    }

    /// Nothing for a term that is unknown or may overflow.
    pub fn term(&mut self, term: &'a Term) -> Option<KnownTerm> {
        if let Some(stand_in) = self.stand_in
            && std::ptr::eq(stand_in.application, term)
        {
            return Some(stand_in.variable.clone());
        }
        match term {
            Term::Const(value) => Some(self.analysis.constant(*value)),
            Term::Var(slot, domain) => self.variable(*slot, domain),
            Term::Apply(symbol, args) => self.application(*symbol, args),
            Term::Binary(operator, sides, _) => {
                let (left, right) = (self.term(&sides[0])?, self.term(&sides[1])?);
                let magnitude = match operator {
                    Operator::Add | Operator::Subtract => left.magnitude + right.magnitude,
                    Operator::Multiply => left.magnitude * right.magnitude,
                    Operator::Divide => left.magnitude,
                    Operator::Modulo => right.magnitude,
                    Operator::Min | Operator::Max => left.magnitude.max(right.magnitude),
                    _ => unreachable!("the other operators are Bule's"),
                };
                let known = KnownTerm::computed(Expr::binary(*operator, left.expr, right.expr), magnitude)?;
                // A join can solve for a variable only beside constants that it sees as such.
                match known.expr.is_constant().then(|| known.expr.value(&[], self.analysis.setting.universe)) {
                    Some(Ok(value)) => Some(self.analysis.constant(value)),
                    _ => Some(known),
                }
            }
            Term::Abs(inner, _) => {
                let inner = self.term(inner)?;
                KnownTerm::computed(Expr::Abs(Box::new(inner.expr)), inner.magnitude)
            }
            Term::Rank(domain, inner) => {
                KnownTerm::computed(Expr::Rank(domain.clone(), Box::new(self.term(inner)?.expr)), domain.len().into())
            }
            Term::Sum(scope) => self.tabulated(scope).or_else(|| {
                self.sums.push(scope);
                Some(self.analysis.constant(Value::ZERO))
            }),
            Term::Within(domain, inner) => self.within(domain, inner),
            Term::Extreme(..) | Term::If(..) | Term::Value(_) => None,
        }
    }

    /// A known partial function is its rows, without the `else` that stands for no value.
    fn within(&mut self, domain: &Arc<Domain>, inner: &'a Term) -> Option<KnownTerm> {
        let inner = self.term(inner)?;
        let Expr::Apply(function, args) = inner.expr else { return None };
        let is_partial = function.results().proper.as_ref().is_some_and(|proper| Arc::ptr_eq(proper, domain));
        let rows = || Arc::new(KnownFunction { graph: function.graph.clone(), otherwise: None });
        is_partial.then(|| KnownTerm { expr: Expr::Apply(rows(), args), ..inner })
    }

    fn variable(&mut self, slot: Slot, domain: &Arc<Domain>) -> Option<KnownTerm> {
        match self.context.get(slot) {
            Some(Binding::Term(known)) => Some(known.clone()),
            Some(Binding::Outer(slot)) => Some(self.analysis.outer_variable(*slot, domain)),
            Some(_) => None,
            None => Some(self.analysis.outer_variable(slot, domain)),
        }
    }

    fn tabulated(&mut self, scope: &'a Scope) -> Option<KnownTerm> {
        // Rules are made once, and would depend on what happens to have been ground before.
        if !matches!(self.analysis.purpose, Purpose::Instances) {
            return None;
        }
        let sum = self.analysis.sum_over(scope, self.context)?;
        let free = scope.free_variables()?;
        let args: Option<Vec<Expr>> = free.iter().map(|var| Some(self.variable(var.slot, var.domain)?.expr)).collect();
        let (args, Some(table)) = (args?, self.analysis.store.sum_table(&sum)) else {
            self.analysis.untabulated.push(sum);
            return None;
        };
        let result = table.graph.sort.last().expect("a function has a result");
        KnownTerm::computed(Expr::Apply(table.clone(), args), magnitude_of(result))
    }

    fn application(&mut self, symbol: SymbolRef, args: &'a [Term]) -> Option<KnownTerm> {
        let (id, mut args) = (self.analysis.symbol(symbol, self.context)?, self.terms(args)?);
        let instance = &self.analysis.store[id];
        let result = instance.signature.result.as_ref().expect("only functions are applied");
        if let Contents::KnownFunction(function) = &instance.contents {
            let expr = Expr::Apply(function.clone(), exprs(&args));
            return Some(KnownTerm { expr, magnitude: magnitude_of(result), within: None });
        }
        let is_bounded = instance.bounds.as_ref().is_some_and(|bounds| bounds.possible.is_some());
        let is_within = |(arg, domain)| self.analysis.within(arg, domain).as_constant() == Some(true);
        if !is_bounded || !args.iter().zip(&instance.signature.sort).all(is_within) {
            return None;
        }
        let (variable, value) = self.analysis.variable(result);
        args.push(value.clone());
        self.unnested.push(variable);
        self.possible.push(self.analysis.instance_may_be(Sign::Positive, id, &args).cond);
        Some(value)
    }
}

impl<'a> Analysis<'_, 'a> {
    fn constant(&self, value: Value) -> KnownTerm {
        // Names are never computed with.
        let magnitude = self.setting.universe.as_integer(value).map_or(0, |integer| i128::from(integer).abs());
        KnownTerm { expr: Expr::Const(value), magnitude, within: None }
    }

    /// A slot that has its value before the join runs. One of a wide type, such as `Int`, is mostly small.
    fn outer_variable(&mut self, slot: Slot, domain: &Arc<Domain>) -> KnownTerm {
        let mut known = KnownTerm::slot(slot, domain);
        if known.magnitude >= SAFE && self.frame[slot].as_small().is_some() {
            self.assumptions.assume_small(slot);
            known.magnitude = Value::SMALL.into();
        }
        known
    }

    /// The terms, if each is known, with no function unnested and no sum in it.
    pub(super) fn plain_terms(
        &mut self,
        terms: impl IntoIterator<Item = &'a Term>,
        context: &Context<'a>,
    ) -> Option<Vec<KnownTerm>> {
        let mut reader = TermReader::new(self, context, None);
        let known = reader.terms(terms)?;
        (reader.unnested.is_empty() && reader.sums.is_empty()).then_some(known)
    }

    pub(super) fn within(&self, term: &KnownTerm, domain: &Arc<Domain>) -> Cond {
        let universe = self.setting.universe;
        match (&term.expr, &term.within) {
            (Expr::Const(value), _) => Cond::constant(domain.contains(*value, universe)),
            (_, Some(own)) if own.is_subset(domain, universe) => Cond::TRUE,
            _ => Cond::Within(Sign::Positive, domain.clone(), term.expr.clone()),
        }
    }
}
