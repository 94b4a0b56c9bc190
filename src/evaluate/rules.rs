//! Which definitions are games, and how the arguments of each make up a position.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::counters::counters;
use crate::connectives::{Quantifier, Sign};
use crate::data::{Slot, product};
use crate::logic::{Argument, Call, Definition, Formula, Parameter, SymbolRef, Theory};

/// The most bits of a position.
pub const WIDEST_POSITION: usize = 1024;
/// The most tuples or arguments of a relation or function that is written out.
pub const LARGEST_TABLE: u64 = 1 << 20;

pub struct Rules {
    pub theory: Arc<Theory>,
    /// By definition. Those that lead to a game have one, and are searched. All others are unfolded into these.
    layouts: Vec<Option<Layout>>,
    /// By definition: whether it and all that it calls read only data, and have positions of a size that will do.
    is_self_contained: Vec<bool>,
    /// Whether the moves of some game are second-order, so that grounding would leave them to a solver.
    pub has_second_order_moves: bool,
}

pub struct Layout {
    /// By parameter.
    pub parts: Vec<Part>,
    /// The number of bits.
    pub width: usize,
}

/// What a parameter is to a position.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Counter,
    /// A relation that the moves change, with a bit for each tuple.
    Bits {
        start: usize,
    },
    /// The body is compiled for each value of it.
    Shape,
}

impl Rules {
    /// Nothing if the theory has no game.
    pub fn of(theory: &Theory) -> Option<Rules> {
        let definitions = &theory.definitions;
        let unfolded: HashSet<usize> = definitions
            .iter()
            .filter(|own| own.is_inductive || own.result.is_some())
            .map(|own| own.component)
            .collect();
        let may_be_searched = |own: &Definition| !unfolded.contains(&own.component);
        let recursions: Vec<Recursion> =
            definitions
                .iter()
                .map(|own| {
                    if own.is_recursive && may_be_searched(own) { recursion(own, theory) } else { Recursion::default() }
                })
                .collect();
        if !recursions.iter().any(|own| own.has_second_order_move || own.changes_relation || own.alternates) {
            return None;
        }
        let callees: Vec<Vec<usize>> = definitions.iter().map(|own| own.body.callees()).collect();
        let candidates = counters(theory, |number| may_be_searched(&definitions[number]));
        // A recursion that asks nothing about its arguments cannot end, and the grounder will say so.
        let ending: HashSet<usize> = (definitions.iter().zip(&recursions))
            .filter(|(_, own)| own.tests_parameter)
            .map(|(own, _)| own.component)
            .collect();
        // Without a relation or a counter, the grounder's own table of calls does all that a search would.
        let is_game = |number: usize| {
            let Recursion { has_second_order_move, changes_relation, alternates, .. } = recursions[number];
            ending.contains(&definitions[number].component)
                && (has_second_order_move || changes_relation || (alternates && candidates[number].is_some()))
        };
        let leads_to_game = reaching(theory, &callees, is_game);
        let is_searched = |number: usize| leads_to_game[number] && may_be_searched(&definitions[number]);
        // Only a known number ends a recursion that is unfolded.
        let counters = counters(theory, |number| {
            is_searched(number) || (!definitions[number].is_recursive && may_be_searched(&definitions[number]))
        });
        let changing = changing_relations(theory, is_searched);
        let layout = |number: usize| {
            Layout::new(&definitions[number], counters[number], |slot| changing.contains(&(number, slot)))
        };
        let layouts: Vec<Option<Layout>> =
            (0..definitions.len()).map(|number| is_searched(number).then(|| layout(number))).collect();
        let is_unfit = |number: usize| {
            !unknowns(&definitions[number].body, theory).is_empty()
                || layouts[number].as_ref().is_some_and(|layout| layout.width > WIDEST_POSITION)
        };
        let is_self_contained: Vec<bool> =
            reaching(theory, &callees, is_unfit).into_iter().map(|unfit| !unfit).collect();
        let mut playable =
            (0..definitions.len()).filter(|&number| is_game(number) && is_self_contained[number]).peekable();
        playable.peek()?;
        let has_second_order_moves = playable.any(|number| recursions[number].has_second_order_move);
        Some(Rules { theory: Arc::new(theory.clone()), layouts, is_self_contained, has_second_order_moves })
    }

    pub fn layout(&self, definition: usize) -> Option<&Layout> {
        self.layouts[definition].as_ref()
    }

    /// The bits of the largest position.
    pub fn width(&self) -> usize {
        let fit = self.layouts.iter().flatten().map(|layout| layout.width).filter(|&width| width <= WIDEST_POSITION);
        fit.fold(0, usize::max)
    }

    pub fn leads_to_game(&self, formula: &Formula) -> bool {
        formula.contains(|part| matches!(part, Formula::Call(_, call) if self.layouts[call.definition].is_some()))
    }

    /// Whether all that it calls can be evaluated once the arguments are known.
    pub fn has_self_contained_calls(&self, formula: &Formula) -> bool {
        !formula.contains(|part| matches!(part, Formula::Call(_, call) if !self.is_self_contained[call.definition]))
    }
}

impl Layout {
    fn new(definition: &Definition, counter: Option<Slot>, is_changing: impl Fn(Slot) -> bool) -> Layout {
        let mut layout = Layout { parts: Vec::new(), width: 0 };
        for (slot, parameter) in definition.parameters.iter().enumerate() {
            let start = layout.width;
            layout.parts.push(match parameter {
                _ if counter == Some(slot) => Part::Counter,
                Parameter::Symbol(signature) if signature.result.is_none() && is_changing(slot) => {
                    layout.width += product(&signature.sort).min(LARGEST_TABLE) as usize;
                    Part::Bits { start }
                }
                _ => Part::Shape,
            });
        }
        layout
    }
}

/// What is special about the calls by which a definition comes back to itself.
#[derive(Clone, Copy, Default)]
struct Recursion {
    has_second_order_move: bool,
    changes_relation: bool,
    alternates: bool,
    tests_parameter: bool,
}

fn recursion(definition: &Definition, theory: &Theory) -> Recursion {
    let is_own = |call: &Call| theory.definitions[call.definition].component == definition.component;
    let recurs = |part: &Formula| part.contains(|inner| matches!(inner, Formula::Call(_, call) if is_own(call)));
    let mut found = Recursion::default();
    let mut note = |part: &Formula| match part {
        Formula::SecondOrder(..) => found.has_second_order_move |= recurs(part),
        Formula::FirstOrder(Quantifier::Forall, _) => found.alternates |= recurs(part),
        Formula::Call(sign, call) if is_own(call) => {
            found.alternates |= *sign == Sign::Negative;
            found.changes_relation |= call.args.iter().any(|arg| matches!(arg, Argument::Comprehension(_)));
        }
        Formula::Atom { .. } | Formula::Compare { .. } | Formula::Call(..) => {
            found.tests_parameter |= part.free_slots().iter().any(|&slot| slot < definition.parameters.len());
        }
        _ => {}
    };
    definition.body.walk(&mut note, &mut |_| {});
    found
}

/// By definition: whether it or one that it calls, directly or not, passes `test`.
fn reaching(theory: &Theory, callees: &[Vec<usize>], test: impl Fn(usize) -> bool) -> Vec<bool> {
    let mut callers = vec![Vec::new(); theory.definitions.len()];
    for (caller, own) in callees.iter().enumerate() {
        for &callee in own {
            callers[callee].push(caller);
        }
    }
    let mut reaches = vec![false; callers.len()];
    let mut pending: Vec<usize> = (0..callers.len()).filter(|&number| test(number)).collect();
    while let Some(number) = pending.pop() {
        if !std::mem::replace(&mut reaches[number], true) {
            pending.extend(&callers[number]);
        }
    }
    reaches
}

/// The unknown symbols that stand in the formula itself, in order.
pub fn unknowns(formula: &Formula, theory: &Theory) -> Vec<usize> {
    let mut found = Vec::new();
    formula.each_symbol(|symbol| match symbol {
        SymbolRef::Global(number) if theory.symbols[number].value.is_none() => found.push(number),
        _ => {}
    });
    found.sort_unstable();
    found.dedup();
    found
}

/// The parameters, by definition and slot, for which a searched definition passes anything but data or one of its own
/// that never changes.
fn changing_relations(theory: &Theory, is_searched: impl Fn(usize) -> bool) -> HashSet<(usize, Slot)> {
    let (mut pending, mut receivers) = (Vec::new(), HashMap::<_, Vec<_>>::new());
    for (caller, definition) in theory.definitions.iter().enumerate().filter(|(caller, _)| is_searched(*caller)) {
        let mut note = |part: &Formula| {
            let Formula::Call(_, call) = part else { return };
            for (slot, arg) in call.args.iter().enumerate() {
                match arg {
                    Argument::Element(_) | Argument::Symbol(SymbolRef::Global(_)) => {}
                    Argument::Symbol(SymbolRef::Local(own)) if *own < definition.parameters.len() => {
                        receivers.entry((caller, *own)).or_default().push((call.definition, slot));
                    }
                    _ => pending.push((call.definition, slot)),
                }
            }
        };
        definition.body.walk(&mut note, &mut |_| {});
    }
    let mut changing = HashSet::new();
    while let Some(parameter) = pending.pop() {
        changing.insert(parameter);
        pending.extend(receivers.remove(&parameter).unwrap_or_default());
    }
    changing
}
