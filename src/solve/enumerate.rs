//! Optimises, and lists the different values of some outermost variables: those of the best models, or all by rank.

use std::sync::Arc;

use super::listing::{Lister, blocking};
use super::searcher::{Searcher, Shown};
use super::slack::Slack;
use super::space::Space;
use super::{Answer, Use};
use crate::source::Fallible;
use crate::technique::Technique;

pub enum Found {
    /// A model that is better than all before it, and perhaps not the best.
    Improvement(Answer),
    Model(Answer),
    /// No further model exists. If there was none at all, the answer has any winning universal move.
    End(Answer),
}

/// Which models come after the best.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ranking {
    None,
    /// The shown variables determine the costs.
    ByCosts,
    /// They do not, so the same values can come again at a worse rank, and must be blocked.
    ByBestCosts,
}

pub struct Enumerator {
    /// With the models so far blocked, if the ranking needs that.
    space: Space,
    shown: Shown,
    ranking: Ranking,
    /// Present if models on the way to the best must be given their exact costs.
    slack: Option<Slack>,
    /// The costs of the best models, once those have all been given.
    pub optimum: Option<Vec<i128>>,
    state: State,
    /// The first answer, if it has been found ahead of the first call.
    first: Option<Answer>,
    /// What gave the last answer, once the state no longer knows.
    method: String,
}

enum State {
    /// With the best model so far.
    Optimising(Searcher, Option<Answer>),
    /// With the last model.
    Listing(Box<Lister>, Answer),
    Done,
}

impl Enumerator {
    pub fn new(space: Space, shown: Shown, ranking: Ranking, slack: Option<Slack>) -> Fallible<Enumerator> {
        let usage = if space.options.models == 1 && space.costs.is_empty() { Use::Once } else { Use::Repeated };
        let ranking = if space.costs.is_empty() { Ranking::None } else { ranking };
        let state = State::Optimising(Searcher::new(&space, usage)?, None);
        Ok(Enumerator { space, shown, ranking, slack, optimum: None, state, first: None, method: String::new() })
    }

    /// For a new one that [is a single question](Space::is_single_question): whether this much work answers it. If not, it
    /// is of no further use.
    pub fn answers_within(&mut self, work: u64) -> Fallible<bool> {
        let State::Optimising(Searcher::Race(race), None) = &mut self.state else { unreachable!("it is a new race") };
        race.ask_for_model(&[], &[]);
        self.first = race.work_until(work)?;
        Ok(self.first.is_some())
    }

    fn searcher(&self) -> Option<&Searcher> {
        match &self.state {
            State::Optimising(searcher, _) => Some(searcher),
            State::Listing(lister, _) => Some(&lister.searcher),
            State::Done => None,
        }
    }

    pub fn method(&self) -> String {
        self.searcher().map_or_else(|| self.method.clone(), Searcher::method)
    }

    /// Costs that no model is lexicographically below. There must have been a model.
    pub fn bounds(&self) -> Vec<i128> {
        self.optimum.clone().unwrap_or_else(|| self.searcher().expect("the list has not ended").bounds())
    }

    /// Whether the last model is known to be the only one left, without another call.
    pub fn is_exhausted(&self) -> bool {
        let is_last = |last: &Answer| self.shown.unconstrained.iter().all(|&var| last.chosen.contains(var));
        self.shown.constrained.is_empty() && matches!(&self.state, State::Listing(_, last) if is_last(last))
    }

    pub fn next(&mut self) -> Fallible<Found> {
        match &mut self.state {
            State::Done => Ok(Found::End(Answer::default())),
            State::Optimising(searcher, None) => {
                let answer = self.first.take().map_or_else(|| searcher.start(), Ok)?;
                if !answer.truth {
                    return Ok(self.end(answer));
                }
                let first = self.keep_as_best(answer)?;
                if self.space.costs.is_empty() { self.next() } else { Ok(first) }
            }
            State::Optimising(searcher, Some(best)) => match searcher.improve(best)? {
                Some(better) => self.keep_as_best(better),
                None => Ok(self.start_listing()),
            },
            State::Listing(lister, last) => {
                // The free variables count through their values in binary, with no solver.
                for &var in &self.shown.unconstrained {
                    last.chosen.set(var, !last.chosen.contains(var));
                    if last.chosen.contains(var) {
                        return Ok(Found::Model(last.clone()));
                    }
                }
                if self.ranking == Ranking::ByBestCosts {
                    Arc::make_mut(&mut self.space.qbf).clauses.push(&blocking(&self.shown.constrained, last));
                }
                if let Some(model) = lister.next(last)? {
                    *last = without_free_variables(model, &self.shown);
                    return Ok(Found::Model(last.clone()));
                }
                let costs = self.space.costs_of(last);
                self.next_rank(costs)
            }
        }
    }

    fn keep_as_best(&mut self, mut model: Answer) -> Fallible<Found> {
        let State::Optimising(searcher, best) = &mut self.state else { unreachable!("it is optimising") };
        if let Some(slack) = &self.slack {
            slack.take_up(&mut model, &self.space)?;
            if let Searcher::Race(race) = searcher {
                race.attain(self.space.costs_of(&model), slack.rest(&self.space.options.tuning));
            }
        }
        *best = Some(model.clone());
        Ok(Found::Improvement(model))
    }

    fn start_listing(&mut self) -> Found {
        let State::Optimising(searcher, Some(best)) = std::mem::replace(&mut self.state, State::Done) else {
            unreachable!("a best model has been found")
        };
        let best = without_free_variables(best, &self.shown);
        let lister = Lister::new(self.space.clone(), searcher, self.shown.constrained.clone(), &best);
        self.state = State::Listing(Box::new(lister), best.clone());
        Found::Model(best)
    }

    /// All models with these costs have been given.
    fn next_rank(&mut self, costs: Vec<i128>) -> Fallible<Found> {
        if self.ranking == Ranking::None {
            return Ok(self.end(Answer::default()));
        }
        Technique::NextRank.note();
        self.state = State::Optimising(Searcher::new(&self.space.after(&costs), Use::Repeated)?, None);
        self.optimum.get_or_insert(costs);
        // Only the best models of each later rank are given.
        self.slack = None;
        loop {
            match self.next()? {
                Found::Improvement(_) => {}
                found => return Ok(found),
            }
        }
    }

    fn end(&mut self, refutation: Answer) -> Found {
        self.method = self.method();
        self.state = State::Done;
        Found::End(refutation)
    }
}

fn without_free_variables(mut model: Answer, shown: &Shown) -> Answer {
    for &var in &shown.unconstrained {
        model.chosen.set(var, false);
    }
    model
}
