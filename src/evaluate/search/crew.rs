//! The threads of a search, and what they share.
//!
//! Each searches the whole question. They share the table, and each puts off a move that another has in hand, so they
//! spread over the moves that must all be searched. The first to finish has the answer.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::table::Table;
use super::{Search, Visit};
use crate::circuit::Lit;
use crate::evaluate::Context;
use crate::evaluate::code::{Bits, Code, Position};
use crate::evaluate::compile::{Compiler, Question};
use crate::evaluate::pulse::{Checkpoint, Halt, Halting, Pulse};
use crate::evaluate::shapes::Shape;
use crate::evaluate::sketch::Sketch;
use crate::source::with_stack_for;
use crate::technique::Technique;

const SIGNPOSTS: usize = 1 << 12;

/// What outlasts a search, for positions of any one size.
pub trait Memory: Send + Sync {
    fn decider<'d>(&'d self, context: &'d Context<'d>) -> Box<dyn Decider<'d> + 'd>;
}

pub trait Decider<'d> {
    fn compiler(&mut self) -> &mut Compiler<'d>;

    fn decide(&mut self, question: &Question<'_>, threads: usize, checkpoint: Checkpoint<'_>) -> Halting<bool>;

    /// The number of positions that have been searched.
    fn searched(&self) -> u64;
}

pub fn memory(width: usize, bytes: usize, most_entries: usize) -> Box<dyn Memory> {
    match width.div_ceil(64) {
        0..=1 => Box::new(Shared::<1>::new(bytes, most_entries)),
        2 => Box::new(Shared::<2>::new(bytes, most_entries)),
        3..=4 => Box::new(Shared::<4>::new(bytes, most_entries)),
        _ => Box::new(Shared::<16>::new(bytes, most_entries)),
    }
}

pub struct Shared<const W: usize> {
    pub table: Table<W>,
    /// The hashes of positions that are being searched. They only guide the order, so it does no harm to lose one.
    signposts: Vec<AtomicU64>,
}

pub struct Signpost<'s>(&'s AtomicU64);

impl Drop for Signpost<'_> {
    fn drop(&mut self) {
        self.0.store(0, Relaxed);
    }
}

impl<const W: usize> Shared<W> {
    fn new(bytes: usize, most_entries: usize) -> Self {
        Shared {
            table: Table::new(bytes, most_entries),
            signposts: (0..SIGNPOSTS).map(|_| AtomicU64::new(0)).collect(),
        }
    }

    pub fn post(&self, shape: Shape, position: &Position<W>) -> Signpost<'_> {
        let hash = Table::hash(shape, &position.bits);
        let place = &self.signposts[hash as usize % SIGNPOSTS];
        place.store(hash, Relaxed);
        Signpost(place)
    }

    pub fn is_posted(&self, shape: Shape, position: &Position<W>) -> bool {
        let hash = Table::hash(shape, &position.bits);
        self.signposts[hash as usize % SIGNPOSTS].load(Relaxed) == hash
    }
}

impl<const W: usize> Memory for Shared<W> {
    fn decider<'d>(&'d self, context: &'d Context<'d>) -> Box<dyn Decider<'d> + 'd> {
        Box::new(Search::new(context, self))
    }
}

/// One question, as the threads see it.
struct Errand<'e> {
    sketch: &'e Sketch,
    root: Lit,
    answer: OnceLock<bool>,
    is_over: AtomicBool,
    searched: AtomicU64,
}

impl<'d, const W: usize> Decider<'d> for Search<'d, W> {
    fn compiler(&mut self) -> &mut Compiler<'d> {
        &mut self.bodies.compiler
    }

    fn decide(&mut self, question: &Question<'_>, threads: usize, checkpoint: Checkpoint<'_>) -> Halting<bool> {
        let tuning = self.context.tuning;
        let mut pulse = Pulse::new(tuning.work_between_checkpoints, checkpoint);
        let (sketch, root) = self.compiler().question(question, &mut pulse)?;
        if root.is_constant() {
            return Ok(root == Lit::TRUE);
        }
        let (answer, is_over, searched) = Default::default();
        let errand = Errand { sketch: &sketch, root, answer, is_over, searched };
        // Most questions are over before another thread could have compiled anything.
        let mut left_alone = if threads > 1 { tuning.work_before_helpers } else { u64::MAX };
        let alone = self.run(&errand, &mut |work| {
            checkpoint(work)?;
            left_alone = left_alone.saturating_sub(work);
            if left_alone == 0 { Err(Halt::Stopped) } else { Ok(()) }
        });
        if alone != Err(Halt::Stopped) || left_alone > 0 || threads <= 1 {
            return alone;
        }
        self.run_in_company(&errand, threads, checkpoint)
    }

    fn searched(&self) -> u64 {
        self.searched
    }
}

impl<const W: usize> Search<'_, W> {
    fn run(&mut self, errand: &Errand<'_>, checkpoint: Checkpoint<'_>) -> Halting<bool> {
        let tuning = self.context.tuning;
        let code = Code::<W>::of(errand.sketch, errand.root, tuning)?;
        let position = Position { bits: Bits::EMPTY, counter: 0 };
        let visit = Visit { position, varied: Bits::EMPTY, contested: Bits::EMPTY, depth: 0 };
        let mut pulse = Pulse::new(tuning.work_between_checkpoints, checkpoint);
        Ok(self.turn(&code.conditions, &code.root, &visit, &mut pulse)?.value == code.sense)
    }

    fn run_in_company(&mut self, errand: &Errand<'_>, threads: usize, checkpoint: Checkpoint<'_>) -> Halting<bool> {
        Technique::SharedSearch.note();
        let (context, shared, history) = (self.context, self.shared, self.history.clone());
        let help = || {
            let mut search = Search { has_company: true, history: history.clone(), ..Search::new(context, shared) };
            let goes_on = &mut |_| if errand.is_over.load(Relaxed) { Err(Halt::Stopped) } else { Ok(()) };
            if let Ok(answer) = with_stack_for(context.limits.nesting, || search.run(errand, goes_on)) {
                errand.answer.get_or_init(|| answer);
            }
            errand.searched.fetch_add(search.searched, Relaxed);
        };
        self.has_company = true;
        let own = std::thread::scope(|scope| {
            for _ in 1..threads {
                // If no thread can be had, the others do without it.
                let _ = std::thread::Builder::new().spawn_scoped(scope, help);
            }
            let own = self
                .run(errand, &mut |work| errand.answer.get().map_or_else(|| checkpoint(work), |_| Err(Halt::Stopped)));
            errand.is_over.store(true, Relaxed);
            own
        });
        self.has_company = false;
        self.searched += errand.searched.load(Relaxed);
        errand.answer.get().map_or(own, |&answer| Ok(answer))
    }
}
