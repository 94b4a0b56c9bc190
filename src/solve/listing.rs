//! Lists the best models of a space that differ on some variables, at a steady rate and in bounded memory.
//!
//! The first models are each blocked by a clause, which any engine can take. Before those clauses slow it, a race goes
//! on within one search. A session cannot, so its space is halved on one variable, and each half gets a new session
//! with only the clauses of its own models. Minimal sets are the exception: each needs a clause, and gets a short one.

use super::searcher::Searcher;
use super::space::Space;
use super::{Answer, Use};
use crate::circuit::{Clauses, Lit, Var};
use crate::source::Fallible;
use crate::technique::Technique;

/// The models that agree with `cube`.
#[derive(Default)]
struct Part {
    cube: Vec<Lit>,
    /// One for each of them that has been given.
    blocking: Clauses,
}

pub struct Lister {
    space: Space,
    /// It has settled the costs, and has the clauses of `part`.
    pub searcher: Searcher,
    least_costs: Vec<i128>,
    shown: Vec<Var>,
    part: Part,
    later: Vec<Part>,
    is_in_place: bool,
}

/// The clause that rules out the values of a model.
pub fn blocking(shown: &[Var], model: &Answer) -> Vec<Lit> {
    shown.iter().map(|&var| !model.literal(var)).collect()
}

impl Lister {
    /// `searcher` is one of `space`, and has proved `first` to be a best model.
    pub fn new(space: Space, searcher: Searcher, shown: Vec<Var>, first: &Answer) -> Lister {
        let least_costs = space.costs_of(first);
        Lister { space, searcher, least_costs, shown, part: Part::default(), later: Vec::new(), is_in_place: false }
    }

    /// The model after `last`, which is the one that it gave last, or the first.
    pub fn next(&mut self, last: &Answer) -> Fallible<Option<Answer>> {
        if self.shown.is_empty() {
            return Ok(None);
        }
        // Under costs, the searcher no longer has the first model, and a halved listing has several searchers.
        let has_last = self.space.costs.is_empty() || !self.part.blocking.is_empty();
        if let Searcher::Session(search) = &mut self.searcher
            && !self.is_in_place
            && has_last
            && self.part.cube.is_empty()
        {
            self.is_in_place = search.session.start_listing(&self.shown);
        }
        if !self.is_in_place {
            self.block(last)?;
        }
        match &mut self.searcher {
            Searcher::Race(race) if self.is_in_place => return Ok(race.list_in_place(&self.shown)?),
            Searcher::Session(search) if self.is_in_place => return Ok(search.session.next_model()?),
            _ => {}
        }
        loop {
            let answer = self.searcher.solve(&[], &[])?;
            if answer.truth {
                return Ok(Some(answer));
            }
            let Some(part) = self.later.pop() else { return Ok(None) };
            self.enter(part)?;
        }
    }

    fn block(&mut self, model: &Answer) -> Fallible<()> {
        let (clause, tuning) = (blocking(&self.shown, model), &self.space.options.tuning);
        self.searcher.add_clause(&clause);
        self.part.blocking.push(&clause);
        let (blocked, is_full) = (self.part.blocking.len(), self.part.blocking.len() >= tuning.most_blocked_models);
        match &self.searcher {
            // Where CaDiCaL finds the models, the race is kept up for as long as can be.
            Searcher::Race(race) => {
                self.is_in_place = is_full || (blocked >= tuning.first_blocked_models && race.is_led_natively());
            }
            Searcher::Session(_) if is_full => self.halve()?,
            Searcher::Session(_) => {}
        }
        Ok(())
    }

    /// Splits on the variable that divides the models so far most evenly. They are two or more, so one does divide them.
    fn halve(&mut self) -> Fallible<()> {
        Technique::HalvedListing.note();
        let Part { cube, blocking } = std::mem::take(&mut self.part);
        let imbalance = |&at: &usize| {
            (2 * blocking.iter().filter(|clause| clause[at].is_positive()).count()).abs_diff(blocking.len())
        };
        let at = (0..self.shown.len()).min_by_key(imbalance).expect("something is shown");
        let [first, second] = [false, true].map(|value| {
            let lit = Lit::new(self.shown[at], value);
            let blocking = blocking.iter().filter(|clause| clause[at] == !lit).collect();
            Part { cube: [&cube[..], &[lit]].concat(), blocking }
        });
        self.later.push(second);
        self.enter(first)
    }

    fn enter(&mut self, part: Part) -> Fallible<()> {
        self.searcher = Searcher::new(&self.space, Use::Repeated)?;
        self.searcher.settle(&self.least_costs);
        for clause in part.cube.chunks(1).chain(part.blocking.iter()) {
            self.searcher.add_clause(clause);
        }
        self.part = part;
        Ok(())
    }
}
