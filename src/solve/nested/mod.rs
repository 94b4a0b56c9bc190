//! Solves a formula along its tree of quantifiers, with a solver of its own for each that stands negated.
//!
//! Nothing is prenexed, so parts that share no variable are solved apart, and sums, functions and recursion stay whole
//! at every level. Where a quantifier asks for a smaller or larger set, proposals are minimal to begin with.

mod approaches;
mod challenge;
mod cutting;
mod layout;
mod level;
mod listing;
mod mirror;
mod proposer;
mod shrinking;
mod symbols;
mod wishes;

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use std::sync::Arc;

use hashbrown::HashMap;

pub use approaches::{Approach, approaches};
pub use symbols::{Symbols, Table};

use cutting::Cutter;
use layout::Layout;
use level::Level;
use listing::Listing;

use super::Answer;
use super::meter::{Halting, Meter};
use super::space::Space;
use crate::budget::{Budget, Stop};
use crate::circuit::{Clauses, Lit, Quantifier, Var};

/// What all levels share.
pub struct Surroundings {
    meter: Meter,
    budget: Budget,
    symbols: Arc<Symbols>,
    bytes: Cell<usize>,
    /// The inner ones that have been started.
    levels: RefCell<HashMap<*const Layout, Weak<RefCell<Level>>>>,
}

impl Surroundings {
    /// `counted` is what one level has taken until now.
    fn count_memory(&self, counted: &mut usize, now: usize) -> Halting<()> {
        self.bytes.set(self.bytes.get() + now - std::mem::replace(counted, now));
        self.meter.require_memory(self.bytes.get())
    }
}

/// A formula that has been cut into levels.
pub struct Levels {
    outermost: Rc<Layout>,
    symbols: Arc<Symbols>,
}

impl Levels {
    /// Nothing if the space has no tree of quantifiers, or is a long game.
    pub fn of(space: &Space) -> Result<Option<Levels>, Stop> {
        let Space { qbf, prefix, symbols, options, budget, .. } = space;
        let Some(symbols) = symbols.clone().filter(|_| prefix.len() <= options.tuning.most_nested_blocks) else {
            return Ok(None);
        };
        let outermost = Cutter::new(qbf, budget)?.outermost(&qbf.clauses, prefix.leading(Quantifier::Exists))?;
        let levels = Levels { outermost: Rc::new(outermost), symbols };
        Ok((levels.outermost.depth <= options.tuning.most_unordered_levels || levels.has_order()).then_some(levels))
    }

    /// Whether some quantifier asks for a smaller or larger set.
    pub fn has_order(&self) -> bool {
        let (mut pending, mut seen) = (vec![&self.outermost], hashbrown::HashSet::new());
        while let Some(layout) = pending.pop() {
            if layout.order.is_some() {
                return true;
            }
            pending
                .extend(layout.posed.iter().map(|posed| &posed.inner).filter(|inner| seen.insert(Rc::as_ptr(inner))));
        }
        false
    }
}

pub struct Nested {
    layout: Rc<Layout>,
    /// It is started by the first question.
    level: Option<Level>,
    /// The literal of each outermost variable.
    images: HashMap<Var, Lit>,
    /// The clauses that the level has yet to get.
    unread: Clauses,
    listing: Option<Listing>,
    around: Rc<Surroundings>,
}

impl Nested {
    pub fn new(Levels { outermost: layout, symbols }: Levels, meter: Meter, budget: &Budget) -> Nested {
        let images = layout.own.iter().map(|own| (own.source, own.lit)).collect();
        let around = Rc::new(Surroundings {
            meter,
            budget: budget.clone(),
            symbols,
            bytes: Cell::new(0),
            levels: RefCell::default(),
        });
        Nested { layout, level: None, images, unread: Clauses::default(), listing: None, around }
    }

    fn translate(&self, lits: &[Lit]) -> Vec<Lit> {
        lits.iter().map(|lit| self.images[&lit.var()].signed(lit.is_positive())).collect()
    }

    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.unread.push(&self.translate(clause));
    }

    pub fn solve(&mut self, assumptions: &[Lit], preferred: &[Lit]) -> Halting<Answer> {
        let (assumptions, preferred) = (self.translate(assumptions), self.translate(preferred));
        let level = match &mut self.level {
            Some(level) => level,
            absent => absent.insert(Level::new(self.layout.clone(), &self.around)?),
        };
        for clause in std::mem::take(&mut self.unread).iter() {
            level.is_met_by_wishes = false;
            level.proposer.add_clause(clause);
        }
        if !preferred.is_empty() {
            level.proposer.prefer(&preferred);
        }
        let truth = level.solve(&assumptions, None)?;
        Ok(answer(level, truth))
    }

    /// After a true answer: whether [`next_model`](Self::next_model) can list the others. Nothing else may be asked then.
    pub fn start_listing(&mut self, shown: &[Var]) -> bool {
        let shown = shown.iter().map(|var| self.images[var]).collect();
        self.listing = self.level.as_mut().and_then(|level| Listing::new(level, shown));
        self.listing.is_some()
    }

    pub fn next_model(&mut self) -> Halting<Answer> {
        let (Some(listing), Some(level)) = (&mut self.listing, &mut self.level) else { unreachable!("it has begun") };
        let truth = listing.advance(level, &self.around)?;
        Ok(answer(level, truth))
    }
}

fn answer(level: &mut Level, truth: bool) -> Answer {
    if !truth {
        return Answer { truth, chosen: level.challenges.iter().flat_map(|own| &own.refutation).copied().collect() };
    }
    let holds = level.proposer.model();
    Answer { truth, chosen: level.layout.own.iter().filter(|own| holds(own.lit)).map(|own| own.source).collect() }
}
