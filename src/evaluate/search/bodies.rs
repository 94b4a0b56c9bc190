//! One thread's code for each shape, compiled when it is first needed, and the lessons that go with it.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::lessons::{Lessons, Lookup};
use super::{LEVELS, Outcome, Visit};
use crate::evaluate::Context;
use crate::evaluate::code::Code;
use crate::evaluate::compile::Compiler;
use crate::evaluate::pulse::{Halting, Pulse};
use crate::evaluate::rules::Part;
use crate::evaluate::shapes::Shape;
use crate::technique::Technique;

pub struct Body<const W: usize> {
    pub definition: usize,
    pub code: Code<W>,
    pub width: usize,
    has_counter: bool,
    outcomes: Cell<usize>,
    /// By level.
    lessons: RefCell<Vec<Lessons<W>>>,
}

impl<const W: usize> Body<W> {
    pub fn level(&self, visit: &Visit<W>) -> usize {
        (if self.has_counter { visit.position.counter as usize } else { visit.depth }) % LEVELS
    }

    /// Nothing if it keeps no lessons.
    pub fn look_up(&self, visit: &Visit<W>, most_pages: usize) -> Option<Lookup<W>> {
        Some(self.lessons.borrow_mut().get_mut(self.level(visit))?.find(&visit.position, most_pages))
    }
}

#[derive(Default)]
enum Slot<const W: usize> {
    #[default]
    Unseen,
    /// A shape with no bits is one position, and seldom comes again.
    SeenOnce,
    Kept(Rc<Body<W>>),
}

pub struct Bodies<'b, const W: usize> {
    context: &'b Context<'b>,
    pub compiler: Compiler<'b>,
    /// By shape.
    slots: Vec<Slot<W>>,
    bytes: usize,
}

impl<'b, const W: usize> Bodies<'b, W> {
    pub fn new(context: &'b Context<'b>) -> Self {
        Bodies { context, compiler: Compiler::new(context), slots: Vec::new(), bytes: 0 }
    }

    #[inline]
    pub fn kept(&self, shape: Shape) -> Option<&Rc<Body<W>>> {
        if let Some(Slot::Kept(body)) = self.slots.get(shape.0 as usize) { Some(body) } else { None }
    }

    pub fn get(&mut self, shape: Shape, pulse: &mut Pulse<'_>) -> Halting<Rc<Body<W>>> {
        if self.bytes > self.context.bytes_per_thread {
            Technique::ForgottenBodies.note();
            (self.slots, self.bytes) = (Vec::new(), 0);
        }
        if let Some(body) = self.kept(shape) {
            return Ok(body.clone());
        }
        let (definition, sketch, root) = self.compiler.body(shape, pulse)?;
        pulse.tick(20 + 2 * sketch.size())?;
        let code = Code::of(&sketch, root, self.context.tuning)?;
        let layout = self.context.rules.layout(definition).expect("a shape is searched");
        let (width, has_counter) = (layout.width, layout.parts.contains(&Part::Counter));
        let body =
            Rc::new(Body { definition, code, width, has_counter, outcomes: Cell::new(0), lessons: RefCell::default() });
        if self.slots.len() <= shape.0 as usize {
            self.slots.resize_with(shape.0 as usize + 1, Slot::default);
        }
        let slot = &mut self.slots[shape.0 as usize];
        if width == 0 && matches!(slot, Slot::Unseen) {
            *slot = Slot::SeenOnce;
        } else {
            *slot = Slot::Kept(body.clone());
            self.bytes += body.code.bytes;
        }
        Ok(body)
    }

    /// A shape gets room for lessons once it has been met often.
    pub fn learn(&mut self, shape: Shape, visit: &Visit<W>, outcome: Outcome<W>, saving: u64) {
        let Some(body) = self.kept(shape).filter(|body| body.width > 0) else { return };
        body.outcomes.update(|count| count + 1);
        if body.outcomes.get() > self.context.tuning.outcomes_before_lessons {
            let mut lessons = body.lessons.borrow_mut();
            lessons.resize_with(LEVELS, Lessons::default);
            let growth = lessons[body.level(visit)].add(
                visit.position.bits,
                outcome,
                body.width,
                saving,
                self.context.tuning.most_lesson_pages,
            );
            drop(lessons);
            self.bytes += growth;
        }
    }
}
