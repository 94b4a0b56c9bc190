//! Moves first-order quantifiers inward, so that a subformula is ground once for each value of its own variables.

use super::symmetry::order_one_pair;
use super::{Formula, Scope, TypedVariable};
use crate::data::Slot;
use crate::source::Span;

/// Past this many variables in one quantifier, looking for the best one to move would cost more than it saves.
const MOST_VARIABLES: usize = 24;

/// The quantifier over `body`, whose own quantifiers have been moved already.
/// `is_known` says whether a formula is decided by the data alone, and so can drive a join.
pub fn push_inward(
    is_universal: bool,
    mut vars: Vec<TypedVariable>,
    body: Formula,
    span: Span,
    is_known: &impl Fn(&Formula) -> bool,
) -> Formula {
    if vars.iter().any(|var| var.domain.is_empty()) {
        return Formula::constant(is_universal);
    }
    let mut parts = match body {
        Formula::Junction(kind, parts) if kind == is_universal => {
            return Formula::junction(
                kind,
                parts.into_iter().map(|part| push_inward(is_universal, vars.clone(), part, span, is_known)),
            );
        }
        Formula::Junction(_, parts) => parts,
        other => vec![other],
    };
    // One join over all the variables of `forall x : g(x) => forall y : …` can start from any of them.
    let is_alike = |part: &Formula| matches!(part, Formula::FirstOrder(kind, scope) if *kind == is_universal && vars.len() + scope.vars.len() <= MOST_VARIABLES);
    if let Some(at) = parts.iter().position(is_alike)
        && let Formula::FirstOrder(_, inner) = parts.remove(at)
    {
        let Scope { vars: more, body, .. } = *inner;
        vars.extend(more);
        parts.splice(at..at, body.parts(!is_universal).iter().cloned());
    }
    if let Some(at) = case_split(is_universal, &parts, is_known) {
        let with_case = |case: &Formula| {
            let parts = parts.iter().enumerate().map(|(own, part)| if own == at { case } else { part }.clone());
            push_inward(is_universal, vars.clone(), Formula::junction(!is_universal, parts), span, is_known)
        };
        return Formula::junction(is_universal, parts[at].parts(is_universal).iter().map(with_case));
    }
    order_one_pair(is_universal, &vars, &mut parts);
    let mut parts: Vec<(Formula, Vec<Slot>)> = parts.into_iter().map(with_slots).collect();
    vars.retain(|var| parts.iter().any(|(_, slots)| slots.contains(&var.slot)));
    while let Some(chosen) = best_to_move(&vars, &parts, is_known) {
        let (inside, outside): (Vec<_>, Vec<_>) = parts.into_iter().partition(|(_, slots)| slots.contains(&chosen));
        let is_local = |var: &TypedVariable| outside.iter().all(|(_, slots)| !slots.contains(&var.slot));
        let (local, others): (Vec<TypedVariable>, Vec<TypedVariable>) = vars.into_iter().partition(is_local);
        (vars, parts) = (others, outside);
        parts.push(with_slots(Formula::quantified(
            is_universal,
            local,
            Formula::junction(!is_universal, inside.into_iter().map(|part| part.0)),
            span,
        )));
    }
    let (inside, outside): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|(_, slots)| vars.iter().any(|var| slots.contains(&var.slot)));
    let inside = Formula::quantified(
        is_universal,
        vars,
        Formula::junction(!is_universal, inside.into_iter().map(|part| part.0)),
        span,
    );
    Formula::junction(!is_universal, outside.into_iter().map(|part| part.0).chain([inside]))
}

/// The one open part, if it lists a few cases and all beside it only compare. Each case then gets a join of its own.
fn case_split(is_universal: bool, parts: &[Formula], is_known: &impl Fn(&Formula) -> bool) -> Option<usize> {
    const MOST_CASES: usize = 8;
    let mut open = (0..parts.len()).filter(|&at| !matches!(parts[at], Formula::Compare(..)) || !is_known(&parts[at]));
    let at = open.next().filter(|&at| open.next().is_none() && !is_known(&parts[at]))?;
    let cases = parts[at].parts(is_universal);
    let is_clause = |case: &Formula| matches!(case, Formula::Junction(_, inner) if inner.iter().all(|part| matches!(part, Formula::Atom(..))));
    ((2..=MOST_CASES).contains(&cases.len()) && cases.iter().all(is_clause)).then_some(at)
}

fn with_slots(part: Formula) -> (Formula, Vec<Slot>) {
    let slots = part.free_slots();
    (part, slots)
}

/// The variable whose parts leave out the most other variables, if moving it in lets instances share them.
fn best_to_move(
    vars: &[TypedVariable],
    parts: &[(Formula, Vec<Slot>)],
    is_known: &impl Fn(&Formula) -> bool,
) -> Option<Slot> {
    let gain = |var: &TypedVariable| {
        let (inside, outside): (Vec<_>, Vec<_>) = parts.iter().partition(|(_, slots)| slots.contains(&var.slot));
        let left_out: Vec<&TypedVariable> =
            vars.iter().filter(|other| inside.iter().all(|(_, slots)| !slots.contains(&other.slot))).collect();
        // Where all that stays outside is known, the single join is cheaper than a gate for each instance.
        let is_shared = outside
            .iter()
            .any(|(part, slots)| !is_known(part) && left_out.iter().any(|other| slots.contains(&other.slot)));
        let is_apart = outside.iter().all(|(_, slots)| {
            vars.iter().all(|var| !slots.contains(&var.slot) || left_out.iter().any(|other| other.slot == var.slot))
        });
        let is_test = inside.iter().all(|(part, _)| is_known(part));
        (!left_out.is_empty() && (is_apart || (is_shared && !is_test))).then_some((left_out.len(), var.slot))
    };
    vars.iter().filter(|_| vars.len() <= MOST_VARIABLES).filter_map(gain).max().map(|(_, slot)| slot)
}
