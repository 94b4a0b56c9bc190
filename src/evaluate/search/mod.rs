//! Searches depth first, and gives each value with its reason.
//!
//! Nothing is assumed of a position that is still being searched, so a value is the one that any full unfolding gives.

mod bodies;
mod crew;
mod lessons;
mod table;
mod turns;

use std::rc::Rc;

use bodies::{Bodies, Body};
pub use crew::{Decider, Memory, memory};
use crew::{Shared, Signpost};
use lessons::{Lookup, WORK_PER_PAGE};

use super::Context;
use super::code::{Bits, Position, Reason};
use super::pulse::{Halt, Halting, Pulse};
use super::shapes::Shape;
use crate::source::deeper;
use crate::technique::Technique;

#[derive(Clone, Copy)]
struct Outcome<const W: usize> {
    value: bool,
    reason: Reason<W>,
}

/// A position that is asked about.
#[derive(Clone, Copy)]
struct Visit<const W: usize> {
    position: Position<W>,
    /// The bits in which it differs from those that the caller's other moves lead to.
    varied: Bits<W>,
    /// Those, and the same for the move before.
    contested: Bits<W>,
    /// The number of calls that have led to it.
    depth: usize,
}

/// Positions with the same number of moves made or left take about the same work, and have like reasons.
const LEVELS: usize = 64;

/// One thread's search.
struct Search<'s, const W: usize> {
    context: &'s Context<'s>,
    shared: &'s Shared<W>,
    bodies: Bodies<'s, W>,
    /// By label: the work of the searches that the move has won, less a part of those that it has not.
    history: Vec<u64>,
    /// By definition and level: what a search takes, on average.
    efforts: Vec<[u64; LEVELS]>,
    stacks: turns::Stacks<W>,
    /// Whether other threads are at work on the question.
    has_company: bool,
    searched: u64,
}

impl<'s, const W: usize> Search<'s, W> {
    fn new(context: &'s Context<'s>, shared: &'s Shared<W>) -> Self {
        Search {
            context,
            shared,
            bodies: Bodies::new(context),
            history: vec![0; 1 << u16::BITS],
            efforts: vec![[0; LEVELS]; context.rules.theory.definitions.len()],
            stacks: turns::Stacks::default(),
            has_company: false,
            searched: 0,
        }
    }

    fn effort(&self, body: &Body<W>, visit: &Visit<W>) -> u64 {
        self.efforts[body.definition][body.level(visit)]
    }

    /// Its value, if that is known without a search.
    fn recall(
        &mut self,
        shape: Shape,
        visit: &Visit<W>,
        most_pages: usize,
        pulse: &mut Pulse<'_>,
    ) -> Halting<Option<Outcome<W>>> {
        if let Some(body) = self.bodies.kept(shape)
            && let Some(Lookup { outcome, pages_read, is_old }) = body.look_up(visit, most_pages)
        {
            pulse.tick(5 + WORK_PER_PAGE * pages_read)?;
            if let Some(outcome) = outcome {
                Technique::RecalledLesson.note();
                if is_old {
                    self.bodies.learn(shape, visit, outcome, self.effort(body, visit));
                }
                return Ok(Some(outcome));
            }
        }
        pulse.tick(15)?;
        let known = self.shared.table.get(shape, &visit.position);
        if known.is_some() {
            Technique::RecalledPosition.note();
        }
        Ok(known)
    }

    fn search(&mut self, shape: Shape, visit: &Visit<W>, pulse: &mut Pulse<'_>) -> Halting<Outcome<W>> {
        if visit.depth > self.context.limits.depth {
            return Err(Halt::GaveUp);
        }
        let started = pulse.spent();
        let body: Rc<Body<W>> = self.bodies.get(shape, pulse)?;
        let is_long = self.effort(&body, visit) >= self.context.tuning.least_shared_search;
        let signpost: Option<Signpost<'_>> =
            (self.has_company && is_long).then(|| self.shared.post(shape, &visit.position));
        let Outcome { value, reason } = deeper(|| self.turn(&body.code.conditions, &body.code.root, visit, pulse))?;
        drop(signpost);
        let (outcome, work) = (Outcome { value: value == body.code.sense, reason }, pulse.spent() - started);
        self.searched += 1;
        let effort = &mut self.efforts[body.definition][body.level(visit)];
        *effort = (*effort * 15 + work) / 16;
        // What is this quick to find again is not worth a place in the table.
        if work >= self.context.tuning.least_stored_search || body.width == 0 {
            self.shared.table.put(shape, &visit.position, outcome, work);
        }
        self.bodies.learn(shape, visit, outcome, self.effort(&body, visit));
        Ok(outcome)
    }
}
