//! Turns guards into conditions for the join planner, which makes their order irrelevant.

use std::sync::Arc;

use hashbrown::HashMap;

use super::ast::{Atom, Condition, Term};
use crate::data::{Comparison, Cond, Expr, Plan, Query, Relation, Slot, Variable};
use crate::source::{Diagnostic, Span};

/// A name and an arity.
pub type Predicate = (String, usize);

pub fn predicate(atom: &Atom) -> Predicate {
    (atom.name.clone(), atom.args.len())
}

/// The variables of one statement, and the conditions on those that the next query binds.
#[derive(Clone)]
pub struct Bindings<'a> {
    relations: &'a HashMap<Predicate, Arc<Relation>>,
    slots: HashMap<&'a str, Slot>,
    /// The name and first place of the variable in each slot.
    origins: Vec<(&'a str, Span)>,
    open: Vec<Slot>,
    conds: Vec<Cond>,
}

fn untyped(slots: &[Slot]) -> Vec<Variable> {
    slots.iter().map(|&slot| Variable { slot, domain: None }).collect()
}

impl<'a> Bindings<'a> {
    /// `relations` must have every predicate that a guard mentions.
    pub fn new(relations: &'a HashMap<Predicate, Arc<Relation>>) -> Self {
        Bindings { relations, slots: HashMap::new(), origins: Vec::new(), open: Vec::new(), conds: Vec::new() }
    }

    pub fn frame_size(&self) -> usize {
        self.origins.len()
    }

    /// Bindings for a conditional literal, which sees these variables and has its own after `first_slot`.
    pub fn nested(&self, first_slot: Slot) -> Self {
        let mut origins = self.origins.clone();
        origins.resize(first_slot, ("_", Span::default()));
        Bindings { origins, open: Vec::new(), conds: Vec::new(), ..self.clone() }
    }

    fn fresh(&mut self, name: &'a str, span: Span) -> Slot {
        self.origins.push((name, span));
        self.open.push(self.origins.len() - 1);
        self.origins.len() - 1
    }

    /// A range becomes a variable that runs over it, and a new name a variable that the guard must bind.
    pub fn expr(&mut self, term: &'a Term) -> Expr {
        match term {
            Term::Value(value) => Expr::Const(*value),
            Term::Variable(name, span) => Expr::Slot(self.slots.get(name.as_str()).copied().unwrap_or_else(|| {
                let slot = self.fresh(name, *span);
                self.slots.extend((name != "_").then_some((name.as_str(), slot)));
                slot
            })),
            Term::Compound(name, args) => Expr::Compound(*name, self.exprs(args)),
            Term::Binary(operator, sides) => Expr::binary(*operator, self.expr(&sides[0]), self.expr(&sides[1])),
            Term::Range(ends, span) => {
                let (low, high) = (self.expr(&ends[0]), self.expr(&ends[1]));
                let value = Expr::Slot(self.fresh("..", *span));
                self.conds.push(Cond::Between(true, [low, value.clone(), high]));
                value
            }
        }
    }

    pub fn exprs(&mut self, terms: &'a [Term]) -> Vec<Expr> {
        terms.iter().map(|term| self.expr(term)).collect()
    }

    /// With `lists_once`, matches that differ only in `_` count as one.
    pub fn require(&mut self, guard: &'a [Condition], lists_once: bool) {
        for condition in guard {
            match condition {
                Condition::Fact(false, _) => {}
                Condition::Fact(true, atom) => {
                    let (known, cond) = (self.open.len(), self.fact(atom));
                    let is_wildcard = |slot: &mut Slot| lists_once && self.origins[*slot].0 == "_";
                    let wildcards: Vec<Slot> = self.open.extract_if(known.., is_wildcard).collect();
                    self.conds.push(Cond::exists(untyped(&wildcards), cond));
                }
                Condition::Compare(Comparison::Equal, variable @ Term::Variable(..), Term::Range(ends, _)) => {
                    let parts = [self.expr(&ends[0]), self.expr(variable), self.expr(&ends[1])];
                    self.conds.push(Cond::Between(true, parts));
                }
                Condition::Compare(comparison, left, right) => {
                    let cond = Cond::Compare(true, *comparison, self.expr(left), self.expr(right));
                    self.conds.push(cond);
                }
            }
        }
        // These come last, since a variable that nothing else has mentioned is a wildcard in them.
        for condition in guard {
            let Condition::Fact(false, atom) = condition else { continue };
            let (slots, known, conds) = (self.slots.clone(), self.open.len(), self.conds.len());
            let fact = self.fact(atom);
            let body = Cond::all(self.conds.drain(conds..).chain([fact]));
            self.conds.push(!Cond::exists(untyped(&self.open.split_off(known)), body));
            self.slots = slots;
        }
    }

    fn fact(&mut self, atom: &'a Atom) -> Cond {
        Cond::Atom(true, self.relations[&predicate(atom)].clone(), self.exprs(&atom.args))
    }

    /// The query for the open variables, in a frame of at least `frame_size`, and its plan.
    pub fn query(&self, frame_size: usize, delays_arithmetic: bool) -> Result<(Query, Plan), Diagnostic> {
        let query = Query {
            delays_arithmetic,
            ..Query::new(untyped(&self.open), Cond::all(self.conds.iter().cloned()), frame_size.max(self.frame_size()))
        };
        let plan = query.plan().map_err(|slot| {
            let (name, span) = self.origins.get(slot).or(self.origins.last()).copied().unwrap_or_default();
            Diagnostic::at(span, format!("the variable `{name}` is not bound"))
                .help("it must occur in a positive fact of the guard, or be given a value by `:=`")
        })?;
        Ok((query, plan))
    }
}
