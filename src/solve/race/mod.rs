//! Solves, optimises and lists a formula with one existential block, by a race of differently configured solvers.
//!
//! The caller's thread works too, and the others join in only once a question has taken it a whole turn.

mod again;
mod board;
mod clausal;
mod cores;
mod crew;
mod floors;
mod lineup;
mod native;
mod probes;
mod totalizer;

use std::sync::Arc;

use board::{Board, Gap, Goal, Order};
use crew::{Crew, Setting};
use lineup::{Entry, Role, lineup};

use super::answer::Answer;
use super::cdcl::{Listing, Occurrences};
use super::compile::{Compiled, compile};
use super::instance::Solution;
use super::space::Space;
use crate::budget::Stop;
use crate::circuit::{Cost, Lit, Var};
use crate::technique::Technique;

pub struct Race {
    setting: Setting,
    /// By node of the formula.
    names: Vec<Option<Lit>>,
    /// The nodes that an answer has values for, with their names.
    outputs: Vec<(Var, Lit)>,
    /// Those of the instance lack the waivers.
    costs: Vec<Cost>,
    crew: Crew,
    /// Those of the threads that have not been started.
    reserves: Vec<Vec<Entry>>,
    /// Whether the last question needed the other threads.
    was_hard: bool,
    winner: Option<Role>,
    best: Option<Arc<Solution>>,
    attained: Option<Attained>,
    /// The least costs of the first levels.
    settled: Vec<i128>,
    /// Whether the board asks for less cost at the next level.
    is_improving: bool,
    listing: Option<Listing>,
    /// They are listed for the first repair.
    occurrences: Option<Occurrences>,
}

/// What the caller has made of the best model.
struct Attained {
    costs: Vec<i128>,
    /// It wants no further model until the question in hand has had this much work.
    rests_until: u64,
}

impl Race {
    pub fn new(space: &Space) -> Result<Race, Stop> {
        let Space { qbf, prefix, costs, options, budget, .. } = space;
        let Compiled { instance, names } = compile(qbf, prefix, costs, &[], &options.tuning, budget)?;
        let nodes = prefix.vars().chain(space.cost_lits().map(Lit::var));
        let outputs = nodes.map(|node| (node, names[node as usize].expect("it is an output"))).collect();
        let mut reserves = lineup(&instance, options.thread_count(), budget.memory());
        let board = Arc::new(Board::new(instance));
        let setting = Setting { board, budget: budget.clone(), seed: options.seed, tuning: options.tuning };
        Ok(Race {
            crew: Crew::new(reserves.remove(0), setting.clone()),
            setting,
            names,
            outputs,
            costs: costs.clone(),
            reserves,
            was_hard: false,
            winner: None,
            best: None,
            attained: None,
            settled: Vec::new(),
            is_improving: false,
            listing: None,
            occurrences: None,
        })
    }

    fn translate<T: FromIterator<Lit>>(&self, lits: &[Lit]) -> T {
        lits.iter().map(|lit| self.names[lit.index()].expect("it is in the prefix").signed(lit.is_positive())).collect()
    }

    fn answer(outputs: &[(Var, Lit)], holds: impl Fn(Lit) -> bool) -> Answer {
        Answer { truth: true, chosen: outputs.iter().filter(|(_, name)| holds(*name)).map(|(node, _)| *node).collect() }
    }

    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.setting.board.order(Order::Clause(self.translate(clause)));
    }

    /// The search tries the values in `preferred` first.
    pub fn solve(&mut self, assumptions: &[Lit], preferred: &[Lit]) -> Result<Answer, Stop> {
        self.ask_for_model(assumptions, preferred);
        Ok(self.next_model()?.unwrap_or_default())
    }

    pub fn ask_for_model(&mut self, assumptions: &[Lit], preferred: &[Lit]) {
        let (assumptions, preferred) = (self.translate(assumptions), self.translate(preferred));
        self.ask(Goal::Model { assumptions, preferred, caps: self.settled.len() });
    }

    /// A better model than the last. Once there is none, all later models are as good as that.
    pub fn improve(&mut self) -> Result<Option<Answer>, Stop> {
        let board = self.setting.board.clone();
        while let Some(cost) = board.instance.costs.get(self.settled.len()) {
            if Cost::next_is_waived(&self.costs, &self.settled) {
                self.settle(0);
                continue;
            }
            let best = self.best.clone().expect("a model has been found");
            let level = self.settled.len();
            let least = self.attained.as_ref().map_or_else(|| cost.of(&best), |own| own.costs[level]);
            let gap = Gap { level, cost: least, bound: cost.linear.constant, best };
            if !self.is_improving && gap.bound < gap.cost {
                self.ask(Goal::Cheaper(gap));
                self.is_improving = true;
            }
            if self.is_improving
                && let Some(better) = self.next_model()?
            {
                return self.latest_after_rest(better).map(Some);
            }
            self.is_improving = false;
            self.settle(least);
        }
        Ok(None)
    }

    /// The caller has made a model with these costs of the last one, and none of them is higher. If it does so once, it
    /// must for each later model. So of those that are found within the next `rest` of work, it gets only the last.
    pub fn attain(&mut self, costs: Vec<i128>, rest: u64) {
        if self.is_improving {
            self.setting.board.lower_cost(costs[self.settled.len()]);
        }
        let spent = if self.is_improving { self.crew.spent } else { 0 };
        self.attained = Some(Attained { costs, rests_until: spent + rest });
    }

    fn latest_after_rest(&mut self, mut model: Answer) -> Result<Answer, Stop> {
        let rests_until = self.attained.as_ref().map_or(0, |own| own.rests_until);
        while self.crew.spent < rests_until
            && let Some(later) = self.work_until(rests_until)?.filter(|answer| answer.truth)
        {
            Technique::SkippedImprovement.note();
            model = later;
        }
        Ok(model)
    }

    /// Takes `least` as the least cost of the next level.
    pub fn settle(&mut self, least: i128) {
        if !Cost::next_is_waived(&self.costs, &self.settled) {
            self.setting.board.order(Order::Cap { level: self.settled.len(), most: least });
        }
        self.settled.push(least);
    }

    /// Costs that no model is lexicographically below.
    pub fn bounds(&self) -> Vec<i128> {
        let (board, mut bounds) = (&self.setting.board, self.settled.clone());
        if let (true, Goal::Cheaper(gap)) = (self.is_improving, &board.state().goal) {
            bounds.push(gap.bound.min(gap.cost));
        }
        bounds.extend(board.instance.costs[bounds.len()..].iter().map(|cost| cost.linear.constant));
        bounds
    }

    /// Whether the last answer came from the solver that can list in place.
    pub fn is_led_natively(&self) -> bool {
        self.winner != Some(Role::Clausal)
    }

    /// The next model that differs on `shown` from those that this has given. Nothing else may be asked afterwards.
    pub fn list_in_place(&mut self, shown: &[Var]) -> Result<Option<Answer>, Stop> {
        let halted = |_| self.setting.budget.stopped().unwrap_or(Stop::GaveUp);
        if self.listing.is_none() {
            let names = shown.iter().map(|&var| self.names[var as usize].expect("it is in the prefix").var()).collect();
            self.setting.board.end();
            self.listing = Some(Listing::new(names, &self.crew.lead().map_err(halted)?.solver));
            self.winner = Some(Role::Improving);
        }
        let (Some(listing), Some(leader)) = (&mut self.listing, self.crew.leader()) else {
            unreachable!("it has begun")
        };
        let is_found = listing.advance(&mut leader.solver).map_err(halted)?;
        Ok(is_found.then(|| Race::answer(&self.outputs, |lit| leader.solver.holds(lit))))
    }

    /// What gave the last answer.
    pub fn method(&self) -> String {
        self.winner.map_or_else(String::new, |role| role.to_string())
    }

    fn ask(&mut self, goal: Goal) {
        self.setting.board.ask(goal);
        if self.was_hard {
            self.call_for_help();
        }
    }

    fn call_for_help(&mut self) {
        for entries in self.reserves.drain(..) {
            let setting = self.setting.clone();
            // If no thread can be had, the others do without it.
            let _ = std::thread::Builder::new().stack_size(8 << 20).spawn(move || help(entries, setting));
        }
        self.setting.board.call_for_help();
    }

    /// A new model, or nothing if the question is closed.
    fn next_model(&mut self) -> Result<Option<Answer>, Stop> {
        Ok(self.work_until(u64::MAX)?.filter(|answer| answer.truth))
    }

    /// Works until the board has a new model or its question is closed, or else gives nothing once that has had this much
    /// work.
    pub fn work_until(&mut self, work: u64) -> Result<Option<Answer>, Stop> {
        loop {
            let mut state = self.setting.board.state();
            self.winner = state.winner.or(self.winner);
            if let Some(solution) = state.news.take() {
                let solution = self.best.insert(solution);
                return Ok(Some(Race::answer(&self.outputs, |lit| solution.holds(lit))));
            }
            if state.winner.is_some() {
                return Ok(Some(Answer::default()));
            }
            if self.crew.spent >= work {
                return Ok(None);
            }
            let is_helped = state.needs_help;
            drop(state);
            self.setting.budget.check()?;
            self.crew.step(work).map_err(|_| self.setting.budget.stopped().unwrap_or(Stop::GaveUp))?;
            self.was_hard = self.crew.spent >= self.setting.tuning.least_race_turn;
            if self.was_hard && !is_helped {
                self.call_for_help();
            }
        }
    }
}

impl Drop for Race {
    fn drop(&mut self) {
        self.setting.board.end();
    }
}

fn help(entries: Vec<Entry>, setting: Setting) {
    /// How long a thread waits if none of its workers has any use for the question.
    const PAUSE: std::time::Duration = std::time::Duration::from_millis(20);
    let mut crew = Crew::new(entries, setting.clone());
    while setting.board.await_call() && setting.budget.stopped().is_none() {
        if crew.step(u64::MAX).is_err() {
            std::thread::sleep(PAUSE);
        }
    }
}
