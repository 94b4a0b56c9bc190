//! Grounds sentences instance by instance, each under a switch, to tell which of them a conflict needs.

use super::grounder::{Frame, Grounder};
use super::{GroundOptions, Grounding};
use crate::budget::{Budget, Limits};
use crate::circuit::Lit;
use crate::data::{Universe, Value};
use crate::logic::{Formula, Theory, TypedVariable};
use crate::source::{Fallible, deeper};

/// One instance of one conjunct of a sentence.
#[derive(Clone, Debug)]
pub struct Item {
    pub sentence: usize,
    /// Such as `x = a, y = b`.
    pub elements: String,
    /// An outermost variable that implies the instance.
    pub switch: Lit,
    /// Whether the known symbols alone make it false.
    pub is_false: bool,
    /// The known atoms that it reads, if they were asked for.
    pub facts: Vec<String>,
}

struct Itemiser<'i, 'a> {
    items: Vec<Item>,
    sentence: usize,
    bound: Vec<(&'a TypedVariable, Value)>,
    /// The numbers of the items whose facts are wanted.
    traced: &'i [usize],
    /// The conditions that the joins above have decided, each with its frame.
    guards: Vec<(&'a Formula, Frame)>,
}

/// The same theory and options give the same items in the same order.
pub fn itemise(
    theory: &Theory,
    universe: &std::sync::Arc<Universe>,
    options: GroundOptions,
    traced: &[usize],
    limits: &Limits,
    budget: &Budget,
) -> Fallible<(Grounding, Vec<Item>)> {
    let mut grounder = Grounder::new(theory, universe, options, limits, budget);
    // Top-level bounds would let one sentence act on another while it is switched off.
    grounder.declare_symbols(false)?;
    let mut itemiser = Itemiser { items: Vec::new(), sentence: 0, bound: Vec::new(), traced, guards: Vec::new() };
    for (number, sentence) in theory.sentences.iter().enumerate() {
        let first_clause = grounder.clauses.len();
        itemiser.sentence = number;
        let outcome =
            itemiser.split(&mut grounder, &[&sentence.as_written], &mut vec![Value::default(); sentence.frame_size]);
        outcome.map_err(|fault| fault.or_at(sentence.span))?;
        grounder.check_overflows(first_clause)?;
    }
    Ok((grounder.finish()?, itemiser.items))
}

impl<'a> Itemiser<'_, 'a> {
    /// Makes items of the disjunction of `parts`.
    fn split(&mut self, grounder: &mut Grounder<'a>, parts: &[&'a Formula], frame: &mut Frame) -> Fallible<()> {
        match parts {
            [Formula::Junction(true, conjuncts)] => {
                conjuncts.iter().try_for_each(|conjunct| self.split(grounder, &[conjunct], frame))
            }
            [Formula::FirstOrder(true, scope)] => {
                grounder.each_instance(scope, true, frame, |grounder, parts, frame| {
                    let (bound, guards) = (self.bound.len(), self.guards.len());
                    self.bound.extend(scope.vars.iter().map(|var| (var, frame[var.slot])));
                    if !self.traced.is_empty() {
                        let decided = scope
                            .body
                            .parts(false)
                            .iter()
                            .filter(|part| !parts.iter().any(|open| std::ptr::eq(*open, *part)));
                        self.guards.extend(decided.map(|part| (part, frame.clone())));
                    }
                    deeper(|| self.split(grounder, parts, frame))?;
                    self.bound.truncate(bound);
                    self.guards.truncate(guards);
                    Ok(true)
                })
            }
            [Formula::Call(true, number, args, span)] if !grounder.theory.definitions[*number].is_recursive => {
                match grounder.plain_call(*number, args, *span, frame)? {
                    Ok(args) => {
                        let body = &grounder.theory.definitions[*number].body;
                        deeper(|| {
                            grounder
                                .unfold(*number, &args, *span, |grounder, frame| self.split(grounder, &[body], frame))
                        })
                    }
                    Err(_) => self.add(grounder, parts, frame),
                }
            }
            _ => self.add(grounder, parts, frame),
        }
    }

    fn add(&mut self, grounder: &mut Grounder<'a>, parts: &[&'a Formula], frame: &mut Frame) -> Fallible<()> {
        let lit = grounder.junction(false, parts.iter().copied(), frame)?;
        if lit == Lit::TRUE {
            return Ok(());
        }
        let mut facts = Vec::new();
        if self.traced.contains(&self.items.len()) {
            grounder.forget_results();
            grounder.facts_read = Some(Vec::new());
            self.guards.iter_mut().try_for_each(|(guard, frame)| grounder.formula(guard, frame).map(drop))?;
            grounder.junction(false, parts.iter().copied(), frame)?;
            facts = grounder.facts_read.take().unwrap_or_default();
        }
        let switch = grounder.circuit.variable(0);
        grounder.clauses.push(&[!switch, lit]);
        let elements: Vec<String> = self
            .bound
            .iter()
            .map(|(var, value)| format!("{} = {}", var.name, grounder.universe.literal(*value)))
            .collect();
        self.items.push(Item {
            sentence: self.sentence,
            elements: elements.join(", "),
            switch,
            is_false: lit == Lit::FALSE,
            facts,
        });
        Ok(())
    }
}

impl Grounder<'_> {
    /// Empties the caches, so that grounding a formula reads all its facts again.
    fn forget_results(&mut self) {
        self.sites.iter_mut().chain(&mut self.calls).for_each(|memo| *memo = Default::default());
        self.sums.clear();
        self.comprehensions.clear();
    }
}
