//! Finds the move counters: integer parameters that are only compared, and passed on with a number added.
//!
//! All that a position can depend on of such a parameter is which side of some thresholds it is on. So it is no part of
//! the position: each result holds for a range of it.

use hashbrown::HashSet;

use crate::data::{Operator, Slot};
use crate::logic::{Argument, Definition, Formula, Parameter, Term, Theory};

/// A parameter, by its definition and slot.
type Place = (usize, Slot);

/// By definition. Of several, it takes the one that moves in the fewest different steps, as a count of moves does.
pub fn counters(theory: &Theory, may_have_one: impl Fn(usize) -> bool) -> Vec<Option<Slot>> {
    let is_range = |parameter: &Parameter| matches!(parameter, Parameter::Element(ty) if ty.as_range().is_some());
    let mut candidates = HashSet::new();
    for (number, definition) in theory.definitions.iter().enumerate().filter(|(number, _)| may_have_one(*number)) {
        let slots = (0..definition.parameters.len()).filter(|&slot| is_range(&definition.parameters[slot]));
        candidates.extend(slots.map(|slot| (number, slot)));
    }
    drop_misused(theory, &mut candidates);
    let best = |number: usize| {
        let definition = &theory.definitions[number];
        let own = (0..definition.parameters.len()).filter(|&slot| candidates.contains(&(number, slot)));
        own.min_by_key(|&slot| {
            let steps = steps(definition, slot);
            (steps.is_empty(), steps.len())
        })
    };
    let mut chosen: HashSet<Place> =
        (0..theory.definitions.len()).filter_map(|number| Some((number, best(number)?))).collect();
    drop_misused(theory, &mut chosen);
    let mut counters = vec![None; theory.definitions.len()];
    for (number, slot) in chosen {
        counters[number] = Some(slot);
    }
    counters
}

fn drop_misused(theory: &Theory, candidates: &mut HashSet<Place>) {
    loop {
        let is_misused = |&(number, slot): &Place| !is_only_counted(&theory.definitions[number], slot, candidates);
        let misused: HashSet<Place> = candidates.iter().copied().filter(is_misused).collect();
        if misused.is_empty() {
            return;
        }
        candidates.retain(|place| !misused.contains(place));
    }
}

fn is_only_counted(definition: &Definition, slot: Slot, candidates: &HashSet<Place>) -> bool {
    let (mut all_uses, mut fair_uses) = (0, 0);
    definition.body.walk(
        &mut |part| match part {
            Formula::Compare { sides, .. } => {
                fair_uses += usize::from(sides.iter().any(|side| shift(side, slot).is_some()));
            }
            Formula::Call(_, call) => {
                let is_counter = |at: &usize| candidates.contains(&(call.definition, *at));
                fair_uses +=
                    (0..call.args.len()).filter(is_counter).filter_map(|at| passed(&call.args[at], slot)).count();
            }
            _ => {}
        },
        &mut |term| all_uses += usize::from(matches!(term, Term::Var(own, _) if *own == slot)),
    );
    all_uses == fair_uses
}

/// The different numbers, other than 0, that are added to it in calls.
fn steps(definition: &Definition, slot: Slot) -> HashSet<i64> {
    let mut steps = HashSet::new();
    let mut note = |part: &Formula| {
        if let Formula::Call(_, call) = part {
            steps.extend(call.args.iter().filter_map(|arg| passed(arg, slot)).filter(|&step| step != 0));
        }
    };
    definition.body.walk(&mut note, &mut |_| {});
    steps
}

fn passed(argument: &Argument, slot: Slot) -> Option<i64> {
    if let Argument::Element(term) = argument { shift(term, slot) } else { None }
}

/// The small number that the term adds to the variable, if that is all it does.
fn shift(term: &Term, slot: Slot) -> Option<i64> {
    match term {
        Term::Var(own, _) if *own == slot => Some(0),
        Term::Binary(operator, sides, _) => match (operator, &**sides) {
            (Operator::Add, [inner, Term::Const(step)] | [Term::Const(step), inner]) => {
                Some(shift(inner, slot)? + step.as_small()?)
            }
            (Operator::Subtract, [inner, Term::Const(step)]) => Some(shift(inner, slot)? - step.as_small()?),
            _ => None,
        },
        _ => None,
    }
}
