//! Grounds sentences instance by instance, each under a switch, to tell which of them a conflict needs.

use std::rc::Rc;

use super::splitting::{Splitter, Step};
use super::{Emitter, Grounding, prenex};
use crate::connectives::Connective;
use crate::ground::Setting;
use crate::ground::store::Feasibility;
use crate::logic::Purpose;
use crate::source::Fallible;

/// A theory whose items can be switched off, and which can say what each of them is.
pub struct Itemised<'a> {
    emitter: Emitter<'a>,
    /// For each item, counted through all records.
    trails: Vec<Rc<Step<'a>>>,
}

impl<'a> Itemised<'a> {
    pub fn ground(setting: &'a Setting<'a>) -> Fallible<(Itemised<'a>, Grounding)> {
        let mut emitter = Emitter::new(setting)?;
        // Top-level bounds would let one sentence act on another while it is switched off.
        if emitter.settle_unknowns()? == Feasibility::Impossible {
            emitter.matrix.clauses.push(&[]);
        }
        let (mut splitter, mut records) = (Splitter::default(), Vec::new());
        for sentence in &setting.theory.sentences {
            match sentence.purpose {
                Purpose::Stated => records.push(splitter.sentence(&mut emitter, sentence)?),
                // It is part of the meaning of the sentences that read its unknown, and so is never switched off.
                Purpose::Naming => records.push(
                    emitter.record(sentence, |emitter, frame| emitter.assert_sentence(&sentence.formula, frame))?,
                ),
                Purpose::NamingForObjective | Purpose::Tightening { .. } => {}
            }
        }
        let grounding = prenex(setting, emitter.matrix.clone(), emitter.store.instances().to_vec(), records)?;
        Ok((Itemised { emitter, trails: splitter.trails }, grounding))
    }

    /// The steps to an item, the first one first.
    fn steps(&self, item: usize) -> Vec<Rc<Step<'a>>> {
        let mut steps: Vec<_> =
            std::iter::successors(Some(self.trails[item].clone()), |step| step.before.clone()).collect();
        steps.reverse();
        steps
    }

    /// Such as `x = a, y = b`.
    pub fn elements(&self, item: usize) -> String {
        let (universe, mut elements) = (self.emitter.setting.universe, Vec::new());
        for step in self.steps(item) {
            elements.extend(
                step.vars
                    .iter()
                    .map(|var| format!("{} = {}", var.name, var.domain.spell(step.frame[var.slot], universe))),
            );
        }
        elements.join(", ")
    }

    /// The known atoms that an item reads, with those by which the joins above it have chosen it.
    pub fn facts(&mut self, item: usize) -> Fallible<Vec<String>> {
        let steps = self.steps(item);
        self.emitter.facts_read_by(|emitter| {
            for step in steps {
                emitter.junction(
                    Connective::Or.under(step.value),
                    step.parts.iter().copied(),
                    &mut step.frame.clone(),
                )?;
            }
            Ok(())
        })
    }
}
