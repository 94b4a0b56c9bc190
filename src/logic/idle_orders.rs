//! Orders that only pick one of the instances that say the same, as in `forall p, q where p < q : hole(p) != hole(q)`.
//!
//! If the rest of a body reads the same whichever of some variables are swapped, then each set of values for them has one
//! truth value. A guard `x < y < z` just takes each set once, and so tells no elements apart.

use std::sync::Arc;

use super::{Formula, SymbolRef, Term, Theory, TypedVariable};
use crate::connectives::{Connective, Quantifier, Sign};
use crate::data::{Comparison, Slot};

/// Each part is compared with each, so larger bodies are not looked at.
const MOST_PARTS: usize = 40;
const DEEPEST: usize = 4;

/// The guards of a chain, by their positions among the parts, and its variables.
pub struct IdleOrder {
    pub guards: Vec<usize>,
    pub slots: Vec<Slot>,
}

/// `parts` must all have the value `goal` for an instance to count. The two arguments of each of the symbols in
/// `commuting` can be swapped.
pub fn idle_order(vars: &[TypedVariable], parts: &[Formula], goal: Sign, commuting: &[usize]) -> Option<IdleOrder> {
    if parts.len() > MOST_PARTS {
        return None;
    }
    let mut links: Vec<(usize, [&TypedVariable; 2])> =
        parts.iter().enumerate().filter_map(|(at, part)| Some((at, ordered_pair(part, vars)?))).collect();
    // Any order of two takes each pair once. Of more, only a strict one does.
    let is_strict =
        |at: usize| matches!(&parts[at], Formula::Compare { sign, comparison: Comparison::Less, .. } if *sign == goal);
    if links.len() > 1 && !links.iter().all(|(at, _)| is_strict(*at)) {
        return None;
    }
    let guards: Vec<usize> = links.iter().map(|(at, _)| *at).collect();
    let first = links.iter().find(|(_, [lower, _])| links.iter().all(|(_, [_, upper])| upper.slot != lower.slot))?.1[0];
    let mut slots = vec![first.slot];
    while let Some(at) = links.iter().position(|(_, [lower, _])| Some(&lower.slot) == slots.last()) {
        let (_, [_, upper]) = links.remove(at);
        if slots.contains(&upper.slot) || !Arc::ptr_eq(&upper.domain, &first.domain) {
            return None;
        }
        slots.push(upper.slot);
    }
    let rest: Vec<&Formula> = (0..parts.len()).filter(|at| !guards.contains(at)).map(|at| &parts[at]).collect();
    let is_idle = |pair: &[Slot]| Swap { slots: [pair[0], pair[1]], commuting }.turns_all(&rest, &rest, 0);
    (links.is_empty() && slots.windows(2).all(is_idle)).then_some(IdleOrder { guards, slots })
}

fn ordered_pair<'v>(part: &Formula, vars: &'v [TypedVariable]) -> Option<[&'v TypedVariable; 2]> {
    let Formula::Compare { comparison: Comparison::Less | Comparison::AtMost, sides, .. } = part else { return None };
    let variable = |term: &Term| {
        // A rank is undefined outside its type.
        let (inner, order) = if let Term::Rank(order, inner) = term { (&**inner, Some(order)) } else { (term, None) };
        let var = vars.iter().find(|var| matches!(inner, Term::Var(slot, _) if *slot == var.slot))?;
        order.is_none_or(|order| Arc::ptr_eq(order, &var.domain)).then_some(var)
    };
    Some([variable(&sides[0])?, variable(&sides[1])?])
}

/// The binary symbols of which a sentence says that their arguments can be swapped. That then holds in every model.
pub fn commuting_symbols(theory: &Theory) -> Vec<usize> {
    let mut found = Vec::new();
    for conjunct in theory.sentences.iter().flat_map(|sentence| sentence.formula.parts(Connective::And)) {
        let Formula::FirstOrder(Quantifier::Forall, scope) = conjunct else { continue };
        let [x, y] = scope.vars.as_slice() else { continue };
        let covers = |number: &usize| {
            let sort = &theory.symbols[*number].signature.sort;
            sort.iter().chain([&y.domain]).all(|domain| Arc::ptr_eq(domain, &x.domain))
        };
        found.extend(scope.body.parts(Connective::And).iter().filter_map(commuted).filter(covers));
    }
    found
}

/// The symbol in `R(x, y) <=> R(y, x)`, `R(x, y) => R(y, x)` or `f(x, y) = f(y, x)`.
fn commuted(formula: &Formula) -> Option<usize> {
    use Formula::Atom;
    let ((symbol, args), (other, others)) = match (formula, formula.children()) {
        (Formula::Compare { sign: Sign::Positive, comparison: Comparison::Equal, sides }, _) => match &**sides {
            [Term::Apply(f, args), Term::Apply(g, others)] => ((f, args), (g, others)),
            _ => return None,
        },
        (_, [Atom { sign: s, symbol: p, args, .. }, Atom { sign: t, symbol: q, args: others, .. }]) => match formula {
            Formula::Iff(_) if s == t => ((p, args), (q, others)),
            Formula::Junction(Connective::Or, _) if s != t => ((p, args), (q, others)),
            _ => return None,
        },
        _ => return None,
    };
    match (symbol, args.as_slice(), others.as_slice()) {
        (SymbolRef::Global(number), [Term::Var(a, _), Term::Var(b, _)], [Term::Var(c, _), Term::Var(d, _)]) => {
            (symbol == other && a != b && (a, b) == (d, c)).then_some(*number)
        }
        _ => None,
    }
}

/// Each of its tests errs on the side of no.
pub struct Swap<'s> {
    pub slots: [Slot; 2],
    pub commuting: &'s [usize],
}

impl Swap<'_> {
    fn image(&self, slot: Slot) -> Slot {
        match self.slots {
            [one, other] | [other, one] if slot == one => other,
            _ => slot,
        }
    }

    /// Whether it turns the one set of formulas into the other.
    fn turns_all(&self, from: &[&Formula], to: &[&Formula], depth: usize) -> bool {
        let turns = |from: &Formula, to: &Formula| {
            let is_alike = match (from, to) {
                (Formula::Junction(one, _), Formula::Junction(other, _)) => one == other,
                (Formula::FirstOrder(one, own), Formula::FirstOrder(other, others)) => {
                    let identity = |var: &TypedVariable| (var.slot, Arc::as_ptr(&var.domain));
                    one == other && own.vars.iter().map(identity).eq(others.vars.iter().map(identity))
                }
                _ => return self.turns_literal(from, to),
            };
            let [from, to] = [from, to].map(|own| own.children().iter().collect::<Vec<&Formula>>());
            is_alike && depth < DEEPEST && self.turns_all(&from, &to, depth + 1)
        };
        if from.len().max(to.len()) > MOST_PARTS {
            return false;
        }
        let turned: Vec<Vec<bool>> =
            from.iter().map(|one| to.iter().map(|other| turns(one, other)).collect()).collect();
        turned.iter().all(|row| row.contains(&true)) && (0..to.len()).all(|at| turned.iter().any(|row| row[at]))
    }

    pub fn turns_literal(&self, from: &Formula, to: &Formula) -> bool {
        match (from, to) {
            (
                Formula::Atom { sign: s, symbol: p, args: from, .. },
                Formula::Atom { sign: t, symbol: q, args: to, .. },
            ) => (s, p) == (t, q) && self.turns_terms(from, to, self.commutes(*p)),
            (
                Formula::Compare { sign: s, comparison: c, sides: from },
                Formula::Compare { sign: t, comparison: d, sides: to },
            ) => {
                (s, c) == (t, d)
                    && self.turns_terms(&**from, &**to, matches!(c, Comparison::Equal | Comparison::Unequal))
            }
            _ => false,
        }
    }

    fn commutes(&self, symbol: SymbolRef) -> bool {
        matches!(symbol, SymbolRef::Global(number) if self.commuting.contains(&number))
    }

    fn turns_terms(&self, from: &[Term], to: &[Term], may_cross: bool) -> bool {
        let turns = |pair: (&Term, &Term)| match pair {
            (Term::Const(a), Term::Const(b)) => a == b,
            (Term::Var(a, _), Term::Var(b, _)) => self.image(*a) == *b,
            (Term::Apply(f, from), Term::Apply(g, to)) => f == g && self.turns_terms(from, to, self.commutes(*f)),
            _ => false,
        };
        from.iter().zip(to).all(turns) || (may_cross && from.iter().zip(to.iter().rev()).all(turns))
    }
}
