//! First-order conditions over known relations, in negation normal form: what joins solve.

use std::sync::Arc;

use super::{Comparison, Domain, Expr, Relation, Slot, Universe};
use crate::connectives::{Connective, Quantifier, Sign};

#[derive(Clone, Debug)]
pub struct Variable {
    pub slot: Slot,
    /// With no type, the condition has to supply the variable's values.
    pub domain: Option<Arc<Domain>>,
}

/// A positive leaf is false where a term in it is undefined.
#[derive(Clone, Debug)]
pub enum Cond {
    Atom(Sign, Arc<Relation>, Vec<Expr>),
    Compare(Sign, Comparison, Expr, Expr),
    Within(Sign, Arc<Domain>, Expr),
    /// The second term is an integer from the first to the third.
    Between(Sign, [Expr; 3]),
    And(Vec<Cond>),
    Or(Vec<Cond>),
    Exists(Sign, Vec<Variable>, Box<Cond>),
}

impl Cond {
    pub const TRUE: Cond = Cond::And(Vec::new());
    pub const FALSE: Cond = Cond::Or(Vec::new());

    pub fn constant(value: bool) -> Cond {
        if value { Cond::TRUE } else { Cond::FALSE }
    }

    pub fn as_constant(&self) -> Option<bool> {
        match self {
            Cond::And(parts) if parts.is_empty() => Some(true),
            Cond::Or(parts) if parts.is_empty() => Some(false),
            _ => None,
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Cond>) -> Cond {
        Cond::junction(Connective::And, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Cond>) -> Cond {
        Cond::junction(Connective::Or, parts)
    }

    pub fn junction(connective: Connective, parts: impl IntoIterator<Item = Cond>) -> Cond {
        let is_and = connective == Connective::And;
        let mut flat = Vec::new();
        for part in parts {
            match part {
                _ if part.as_constant() == Some(!is_and) => return part,
                Cond::And(inner) if is_and => flat.extend(inner),
                Cond::Or(inner) if !is_and => flat.extend(inner),
                part => flat.push(part),
            }
        }
        match <[Cond; 1]>::try_from(flat) {
            Ok([only]) => only,
            Err(flat) if is_and => Cond::And(flat),
            Err(flat) => Cond::Or(flat),
        }
    }

    pub fn exists(vars: Vec<Variable>, body: Cond) -> Cond {
        if vars.iter().any(|var| var.domain.as_ref().is_some_and(|domain| domain.is_empty())) {
            return Cond::FALSE;
        }
        let slots = body.free_slots();
        let vars: Vec<Variable> = vars.into_iter().filter(|var| slots.contains(&var.slot)).collect();
        if vars.is_empty() { body } else { Cond::Exists(Sign::Positive, vars, Box::new(body)) }
    }

    pub fn equal(left: Expr, right: Expr) -> Cond {
        Cond::Compare(Sign::Positive, Comparison::Equal, left, right)
    }

    /// That some or all values of `vars` satisfy `body`.
    pub fn quantified(quantifier: Quantifier, vars: Vec<Variable>, body: Cond) -> Cond {
        Cond::exists(vars, body.under(quantifier.goal())).under(quantifier.goal())
    }

    pub fn holds(relation: &Arc<Relation>, args: Vec<Expr>) -> Cond {
        Cond::Atom(Sign::Positive, relation.clone(), args)
    }

    pub fn compare(comparison: Comparison, left: Expr, right: Expr) -> Cond {
        Cond::Compare(Sign::Positive, comparison, left, right)
    }

    /// A comparison of constants as its truth value, and any other condition as it is.
    pub fn folded(self, universe: &Universe) -> Cond {
        if let Cond::Compare(sign, comparison, left, right) = &self
            && left.is_constant()
            && right.is_constant()
            && let (Ok(left), Ok(right)) = (left.value(&[], universe), right.value(&[], universe))
        {
            return Cond::constant(comparison.holds(left, right, universe)).under(*sign);
        }
        self
    }

    /// Its connective and parts, if it is a junction.
    pub fn as_junction(&self) -> Option<(Connective, &[Cond])> {
        match self {
            Cond::And(parts) => Some((Connective::And, parts)),
            Cond::Or(parts) => Some((Connective::Or, parts)),
            _ => None,
        }
    }

    pub fn under(self, sign: Sign) -> Cond {
        if sign.is_positive() { self } else { !self }
    }

    pub fn into_conjuncts(self) -> Vec<Cond> {
        match self {
            Cond::And(parts) => parts,
            other => vec![other],
        }
    }

    /// The terms of a leaf.
    pub fn exprs(&self) -> Vec<&Expr> {
        match self {
            Cond::Atom(_, _, args) => args.iter().collect(),
            Cond::Compare(_, _, left, right) => vec![left, right],
            Cond::Within(_, _, expr) => vec![expr],
            Cond::Between(_, exprs) => exprs.iter().collect(),
            _ => Vec::new(),
        }
    }

    pub fn children(&self) -> &[Cond] {
        match self {
            Cond::And(parts) | Cond::Or(parts) => parts,
            Cond::Exists(_, _, body) => std::slice::from_ref(body),
            _ => &[],
        }
    }

    pub fn free_slots(&self) -> Vec<Slot> {
        let mut slots = Vec::new();
        for expr in &self.exprs() {
            expr.collect_slots(&mut slots);
        }
        for slot in self.children().iter().flat_map(Cond::free_slots) {
            let is_bound = matches!(self, Cond::Exists(_, vars, _) if vars.iter().any(|var| var.slot == slot));
            if !is_bound && !slots.contains(&slot) {
                slots.push(slot);
            }
        }
        slots
    }

    /// Whether it or any part of it passes `test`.
    pub fn contains(&self, test: &impl Fn(&Cond) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.contains(test))
    }

    pub fn reads(&self, wanted: &Arc<Relation>) -> bool {
        self.contains(&|part| matches!(part, Cond::Atom(_, relation, _) if Arc::ptr_eq(relation, wanted)))
    }

    /// The condition as it is now, with the atoms of empty relations folded away.
    pub fn without_empty(&self) -> Cond {
        if let Some((connective, parts)) = self.as_junction() {
            return Cond::junction(connective, parts.iter().map(Cond::without_empty));
        }
        match self {
            Cond::Atom(sign, relation, _) if relation.is_empty() => Cond::FALSE.under(*sign),
            Cond::Exists(sign, vars, body) => Cond::exists(vars.clone(), body.without_empty()).under(*sign),
            _ => self.clone(),
        }
    }

    /// A copy in which each atom reads the relation that `choose` gives for its own.
    pub fn reading(&self, choose: &impl Fn(&Arc<Relation>) -> Arc<Relation>) -> Cond {
        let each = |parts: &[Cond]| parts.iter().map(|part| part.reading(choose)).collect();
        match self {
            Cond::Atom(sign, relation, args) => Cond::Atom(*sign, choose(relation), args.clone()),
            Cond::And(parts) => Cond::And(each(parts)),
            Cond::Or(parts) => Cond::Or(each(parts)),
            Cond::Exists(sign, vars, body) => Cond::Exists(*sign, vars.clone(), Box::new(body.reading(choose))),
            Cond::Compare(..) | Cond::Within(..) | Cond::Between(..) => self.clone(),
        }
    }

    pub fn has_arithmetic(&self) -> bool {
        self.contains(&|part| part.exprs().iter().any(|expr| expr.has_arithmetic()))
    }
}

impl std::ops::Not for Cond {
    type Output = Cond;

    fn not(self) -> Cond {
        match self {
            Cond::Atom(sign, relation, args) => Cond::Atom(!sign, relation, args),
            Cond::Compare(Sign::Positive, comparison, left, right) if left.is_total() && right.is_total() => {
                Cond::Compare(Sign::Positive, comparison.opposite(), right, left)
            }
            Cond::Compare(sign, comparison, left, right) => Cond::Compare(!sign, comparison, left, right),
            Cond::Within(sign, domain, expr) => Cond::Within(!sign, domain, expr),
            Cond::Between(sign, exprs) => Cond::Between(!sign, exprs),
            Cond::And(parts) => Cond::Or(parts.into_iter().map(|part| !part).collect()),
            Cond::Or(parts) => Cond::And(parts.into_iter().map(|part| !part).collect()),
            Cond::Exists(sign, vars, body) => Cond::Exists(!sign, vars, body),
        }
    }
}
