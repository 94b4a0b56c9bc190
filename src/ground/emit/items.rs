//! Grounds sentences instance by instance, each under a switch, to tell which of them a conflict needs.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{Emitter, Grounding, Progress, prenex};
use crate::circuit::Lit;
use crate::connectives::{Connective, Quantifier, Sign};
use crate::ground::Setting;
use crate::ground::setting::Frame;
use crate::ground::store::Feasibility;
use crate::logic::{Formula, TypedVariable};
use crate::record::Item;
use crate::source::{Fallible, deeper};

/// A step on the way from a sentence down to one of its items. The last step is the item itself.
struct Step<'a> {
    before: Trail<'a>,
    /// The variables that it gives values to.
    vars: &'a [TypedVariable],
    /// The parts of the sentence that it has dealt with.
    parts: SmallVec<[&'a Formula; 2]>,
    frame: Frame,
}

type Trail<'a> = Option<Rc<Step<'a>>>;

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
            let mut record = emitter
                .record(sentence, |emitter, frame| splitter.split(emitter, &[&sentence.as_written], &None, frame))?;
            record.items = std::mem::take(&mut splitter.items);
            records.push(record);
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
                step.vars.iter().map(|var| format!("{} = {}", var.name, universe.literal(step.frame[var.slot]))),
            );
        }
        elements.join(", ")
    }

    /// The known atoms that an item reads, with those by which the joins above it have chosen it.
    pub fn facts(&mut self, item: usize) -> Fallible<Vec<String>> {
        let steps = self.steps(item);
        self.emitter.facts_read_by(|emitter| {
            for step in steps {
                emitter.junction(Connective::Or, step.parts.iter().copied(), &mut step.frame.clone())?;
            }
            Ok(())
        })
    }
}

#[derive(Default)]
struct Splitter<'a> {
    trails: Vec<Rc<Step<'a>>>,
    /// Those of the sentence in hand.
    items: Vec<Item>,
}

impl<'a> Splitter<'a> {
    /// Makes items of the disjunction of `parts`.
    fn split(
        &mut self,
        emitter: &mut Emitter<'a>,
        parts: &[&'a Formula],
        trail: &Trail<'a>,
        frame: &mut Frame,
    ) -> Fallible<()> {
        match parts {
            [Formula::Junction(Connective::And, conjuncts)] => {
                conjuncts.iter().try_for_each(|conjunct| self.split(emitter, &[conjunct], trail, frame))
            }
            [Formula::FirstOrder(Quantifier::Forall, scope)] => emitter
                .each_instance(Quantifier::Forall, scope, frame, |emitter, open, frame| {
                    let is_decided = |part: &&Formula| !open.iter().any(|open| std::ptr::eq(*open, *part));
                    let parts = scope.body.parts(Connective::Or).iter().filter(is_decided).collect();
                    let step = Step { before: trail.clone(), vars: &scope.vars, parts, frame: frame.clone() };
                    deeper(|| self.split(emitter, open, &Some(Rc::new(step)), frame))?;
                    Ok(Progress::Open)
                })
                .map(drop),
            [Formula::Call(Sign::Positive, call)]
                if !emitter.setting.theory.definitions[call.definition].is_recursive =>
            {
                let arguments = emitter.arguments(call, frame)?;
                let Some(ground) = emitter.plain_call(call, &arguments) else {
                    return self.add(emitter, parts, trail, frame);
                };
                let body = &emitter.setting.theory.definitions[call.definition].body;
                deeper(|| {
                    emitter.unfold(&ground, call.span, |emitter, frame| self.split(emitter, &[body], trail, frame))
                })
            }
            _ => self.add(emitter, parts, trail, frame),
        }
    }

    fn add(
        &mut self,
        emitter: &mut Emitter<'a>,
        parts: &[&'a Formula],
        trail: &Trail<'a>,
        frame: &mut Frame,
    ) -> Fallible<()> {
        let lit = emitter.junction(Connective::Or, parts.iter().copied(), frame)?;
        if lit != Lit::TRUE {
            let switch = emitter.matrix.circuit.variable(0);
            self.items.push(Item { clause: emitter.matrix.clauses.len(), is_false: lit == Lit::FALSE });
            emitter.matrix.clauses.push(&[!switch, lit]);
            self.trails.push(Rc::new(Step {
                before: trail.clone(),
                vars: &[],
                parts: parts.into(),
                frame: frame.clone(),
            }));
        }
        Ok(())
    }
}
