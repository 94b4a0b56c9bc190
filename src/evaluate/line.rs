//! Follows a won game for as long as only the winner has a choice, and notes its moves.

use super::compile::{Binding, Question};
use super::pulse::{Checkpoint, Halt, Halting};
use super::{Chain, Judge};
use crate::circuit::Lit;
use crate::connectives::Quantifier;
use crate::data::{Universe, Value, each_tuple};
use crate::logic::{Formula, Known, Signature, Theory};

const WORK_PER_STEP: u64 = 100;

/// A value for a quantified symbol.
#[derive(Clone)]
pub struct Choice {
    pub name: String,
    pub signature: Signature,
    /// Its tuples, or its arguments each with its result, in the order of their types.
    pub rows: Vec<Vec<Value>>,
}

impl Judge<'_> {
    /// The winner's values for the quantifiers that lead the question, which has `value`.
    pub fn opening(
        &mut self,
        question: &Question<'_>,
        value: bool,
        checkpoint: Checkpoint<'_>,
    ) -> Halting<Vec<Choice>> {
        let evaluator = self.evaluator;
        let (rules, mut choices, mut pending) = (evaluator.rules(), Vec::new(), vec![(question.clone(), value)]);
        let mut calls = hashbrown::HashSet::new();
        while let Some((question, value)) = pending.pop() {
            if calls.len() > evaluator.context.limits.depth {
                return Err(Halt::GaveUp);
            }
            checkpoint(WORK_PER_STEP)?;
            let part = |formula| Question { formula, ..question.clone() };
            match question.formula {
                Formula::Junction(connective, parts) if connective.neutral() == value => {
                    pending.extend(parts.iter().rev().map(|formula| (part(formula), value)));
                }
                Formula::Junction(_, parts) => {
                    let (mut deep, mut is_settled) = (Vec::new(), false);
                    for own in parts {
                        if rules.leads_to_game(own) || own.has_second_order() {
                            deep.push(part(own));
                        } else if !is_settled {
                            is_settled = self.decide(&part(own), checkpoint)? == value;
                        }
                    }
                    if !is_settled {
                        pending.push((self.any_with(deep, value, checkpoint)?, value));
                    }
                }
                Formula::Call(sign, call) if !rules.theory.definitions[call.definition].is_inductive => {
                    let (formula, value) =
                        (&rules.theory.definitions[call.definition].body, value == sign.is_positive());
                    if let Some(frame) = self.callee_frame(&question, checkpoint)?
                        && calls.insert((call.definition, frame.clone()))
                    {
                        pending.push((Question { formula, frame, constants: &[] }, value));
                    }
                }
                Formula::SecondOrder(quantifier, binder)
                    if *quantifier == Quantifier::winner(value) && binder.is_reported =>
                {
                    let after = self.winning_move(&question, checkpoint)?;
                    let chain = Chain::of(question.formula);
                    let links = chain.as_ref().map_or(&[][..], |chain| &chain.links);
                    let mut symbols: Vec<_> = (links.iter().take_while(|link| link.is_reported))
                        .map(|link| (link.name, link.slot, Signature::constant(link.domain)))
                        .collect();
                    let goes_on = symbols.len() == links.len();
                    symbols
                        .extend(chain.is_none().then(|| (binder.name.as_str(), binder.slot, binder.signature.clone())));
                    for (name, slot, signature) in symbols {
                        let rows = graph(&after.frame[slot], &signature, &rules.theory, evaluator.context.universe);
                        choices.push(Choice { name: name.to_owned(), signature, rows });
                    }
                    pending.extend(goes_on.then_some((after, value)));
                }
                _ => {}
            }
        }
        Ok(choices)
    }
}

/// The tuples of a known relation, or the arguments of a known function each with its result, in order.
pub fn graph(binding: &Binding, signature: &Signature, theory: &Theory, universe: &Universe) -> Vec<Vec<Value>> {
    let (mut rows, sort) = (Vec::new(), &signature.sort);
    each_tuple::<()>(sort, universe, |row| {
        let with = |result: Value| [row, &[result]].concat();
        rows.extend(match binding {
            Binding::Element(value) => Some(with(*value)),
            Binding::Relation(cells) => (cells.at(row, universe) == Some(Lit::TRUE)).then(|| row.to_vec()),
            Binding::Function(cells) => cells.at(row, universe).map(with),
            Binding::Data(number) => match theory.symbols[*number].value.as_ref().expect("it is data") {
                Known::Relation(relation) => relation.contains(row).then(|| row.to_vec()),
                Known::Function(function) => function.apply(row, universe).map(with),
            },
            Binding::Counter(_) | Binding::Open(_) => unreachable!("it is known"),
        });
        std::ops::ControlFlow::Continue(())
    });
    rows
}
