//! Turns guards into conditions for the join planner, which makes their order irrelevant.

use std::sync::Arc;

use hashbrown::HashMap;

use super::ast::{Atom, Condition, Term};
use super::matches::NamedSlot;
use crate::connectives::Sign;
use crate::data::{Arithmetic, Comparison, Cond, Expr, Join, Plan, Query, Relation, Slot, Variable};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Predicate {
    pub name: String,
    pub arity: usize,
}

pub fn predicate(atom: &Atom) -> Predicate {
    Predicate { name: atom.name.clone(), arity: atom.args.len() }
}

/// The variables of one statement, and the conditions on those that the next query binds.
#[derive(Clone)]
pub struct Bindings<'a> {
    relations: &'a HashMap<Predicate, Arc<Relation>>,
    slots: HashMap<&'a str, Slot>,
    /// By slot.
    origins: Vec<Origin<'a>>,
    open: Vec<Slot>,
    conds: Vec<Cond>,
}

/// The name and first place of a variable.
#[derive(Clone, Copy)]
struct Origin<'a> {
    name: &'a str,
    span: Span,
}

/// What becomes of the matches of a guard that differ only in `_`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wildcards {
    /// Each is a solution, which is cheaper where repeats do no harm.
    Listed,
    /// They are one solution.
    Merged,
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

    /// The variables that have a name, in the order of the text.
    pub fn named(&self) -> Vec<NamedSlot> {
        let is_named = |(slot, origin): &(Slot, &Origin<'_>)| self.slots.get(origin.name) == Some(slot);
        let named = self.origins.iter().enumerate().filter(is_named);
        named.map(|(slot, origin)| NamedSlot { name: origin.name.to_owned(), slot }).collect()
    }

    /// Bindings for a conditional literal, which sees these variables and has its own after `first_slot`.
    pub fn nested(&self, first_slot: Slot) -> Self {
        let mut origins = self.origins.clone();
        origins.resize(first_slot, Origin { name: "_", span: Span::default() });
        Bindings { origins, open: Vec::new(), conds: Vec::new(), ..self.clone() }
    }

    fn fresh(&mut self, name: &'a str, span: Span) -> Slot {
        self.origins.push(Origin { name, span });
        self.open.push(self.origins.len() - 1);
        self.origins.len() - 1
    }

    /// A range becomes a variable that runs over it, and a new name a variable that the guard must bind.
    pub fn expr(&mut self, term: &'a Term) -> Expr {
        match term {
            Term::Value(value) => Expr::Const(*value),
            Term::Variable(name, span) => Expr::Slot(self.slots.get(name.as_str()).copied().unwrap_or_else(|| {
                let slot = self.fresh(name, *span);
                if name != "_" {
                    self.slots.insert(name, slot);
                }
                slot
            })),
            Term::Compound(name, args) => Expr::Compound(*name, self.exprs(args)),
            Term::Binary(operator, sides) => Expr::binary(*operator, self.expr(&sides[0]), self.expr(&sides[1])),
            Term::Range(ends, span) => {
                let (low, high) = (self.expr(&ends[0]), self.expr(&ends[1]));
                let value = Expr::Slot(self.fresh("..", *span));
                self.conds.push(Cond::Between(Sign::Positive, [low, value.clone(), high]));
                value
            }
        }
    }

    pub fn exprs(&mut self, terms: &'a [Term]) -> Vec<Expr> {
        terms.iter().map(|term| self.expr(term)).collect()
    }

    pub fn require(&mut self, guard: &'a [Condition], wildcards: Wildcards) {
        for condition in guard {
            match condition {
                Condition::Fact(Sign::Negative, _) => {}
                Condition::Fact(Sign::Positive, atom) => {
                    let (known, cond) = (self.open.len(), self.fact(atom));
                    let is_wildcard =
                        |slot: &mut Slot| wildcards == Wildcards::Merged && self.origins[*slot].name == "_";
                    let hidden: Vec<Slot> = self.open.extract_if(known.., is_wildcard).collect();
                    self.conds.push(Cond::exists(untyped(&hidden), cond));
                }
                Condition::Compare(Comparison::Equal, variable @ Term::Variable(..), Term::Range(ends, _)) => {
                    let parts = [self.expr(&ends[0]), self.expr(variable), self.expr(&ends[1])];
                    self.conds.push(Cond::Between(Sign::Positive, parts));
                }
                Condition::Compare(comparison, left, right) => {
                    let cond = Cond::Compare(Sign::Positive, *comparison, self.expr(left), self.expr(right));
                    self.conds.push(cond);
                }
            }
        }
        // These come last, since a variable that nothing else has mentioned is a wildcard in them.
        for condition in guard {
            let Condition::Fact(Sign::Negative, atom) = condition else { continue };
            let (slots, known, conds) = (self.slots.clone(), self.open.len(), self.conds.len());
            let fact = self.fact(atom);
            let body = Cond::all(self.conds.drain(conds..).chain([fact]));
            self.conds.push(!Cond::exists(untyped(&self.open.split_off(known)), body));
            self.slots = slots;
        }
    }

    fn fact(&mut self, atom: &'a Atom) -> Cond {
        Cond::Atom(Sign::Positive, self.relations[&predicate(atom)].clone(), self.exprs(&atom.args))
    }

    /// The query for the open variables.
    pub fn query(&self) -> Query {
        Query::new(untyped(&self.open), Cond::all(self.conds.iter().cloned()), self.frame_size())
    }

    /// Fails if the guard leaves a variable unbound.
    pub fn plan(&self, arithmetic: Arithmetic, join: Join<'_>) -> Result<Plan, Diagnostic> {
        Query { arithmetic, ..self.query() }.plan(join).map_err(|slot| {
            // A slot of the planner's own is unbound only because a variable of the text is.
            let origin = self.origins.get(slot).or(self.origins.last()).expect("some variable is unbound");
            Diagnostic::at(origin.span, format!("the variable `{}` is not bound", origin.name))
                .help("it must occur in a positive fact of the guard, or be given a value by `:=`")
        })
    }
}
