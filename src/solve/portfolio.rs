//! Races pipelines. Each has a thread, which it keeps between questions, and runs only while it holds a turn.
//!
//! With one turn at a time and slices counted in work, the order of everything is fixed, so a run repeats exactly.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use super::SolveOptions;
use super::engine::{Decider, Task};
use super::meter::{Halt, Halting, Meter};
use super::pipeline::{Preparation, Recipe, SharedClauses};
use super::sat::Backend;
use super::selection::Share;
use super::session::{Use, without_gaps};
use super::strategy::Strategy;
use crate::budget::{Budget, Stop};
use crate::circuit::{Lit, Lowering, Qbf, lower};
use crate::tuning::Tuning;

const NANOSECONDS_PER_WORK: u64 = 10;
const LARGEST_MEMORY_SHARE: u64 = 4 << 30;

struct Question {
    number: u64,
    assumptions: Vec<Lit>,
    simplified: SharedClauses,
}

struct Turn {
    question: Arc<Question>,
    /// The clauses that were added since the worker's last turn.
    clauses: Vec<Vec<Lit>>,
    slice: u64,
}

enum Outcome {
    Paused,
    Decided(Box<Strategy>),
    GaveUp,
}

struct Report {
    worker: usize,
    question: u64,
    work: u64,
    outcome: Outcome,
}

/// What every worker is started with.
#[derive(Clone)]
struct Setting {
    qbf: Arc<Qbf>,
    /// The same with plain gates only, once a worker has needed it. Nothing if the budget ran out on that.
    lowered: Arc<OnceLock<Option<Arc<Qbf>>>>,
    budget: Budget,
    reports: Sender<Report>,
    /// The question that is open; 0 when none is.
    open: Arc<AtomicU64>,
    counts_time: bool,
    certifies: bool,
    memory: usize,
    seed: u32,
    tuning: Tuning,
}

impl Setting {
    /// The outermost variables have the same ids in both formulas.
    fn formula_for(&self, recipe: Recipe) -> Option<Arc<Qbf>> {
        if recipe.backend == Backend::Propagating || !self.qbf.circuit.has_constraints() {
            return Some(self.qbf.clone());
        }
        let lowered = || {
            let lowered = lower(&self.qbf, Lowering::All, &self.tuning, &self.budget).ok()?;
            Some(Arc::new(without_gaps(&lowered)))
        };
        self.lowered.get_or_init(lowered).clone()
    }
}

struct Worker {
    recipe: Recipe,
    weight: u64,
    turns: Option<Sender<Turn>>,
    clauses_sent: usize,
    is_running: bool,
    /// For the open question.
    spent: u64,
    has_given_up: bool,
}

pub struct Portfolio {
    workers: Vec<Worker>,
    setting: Setting,
    reports: Receiver<Report>,
    threads: usize,
    clauses: Vec<Vec<Lit>>,
    questions: u64,
    /// The one that is open.
    question: Option<Arc<Question>>,
    opener: Opener,
}

/// How long a caller leaves the portfolio to a question.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    ToTheEnd,
    /// Until its pipelines have done this much work on it together.
    Until(u64),
    /// Not at all: the caller keeps one of the threads for itself, and comes back often to pass on the others.
    Meanwhile,
}

/// The worker that runs alone at first, and for how long.
#[derive(Clone, Copy)]
struct Opener {
    worker: usize,
    slice: u64,
}

impl Portfolio {
    pub fn new(qbf: Qbf, shares: Vec<Share>, options: &SolveOptions, usage: Use, budget: &Budget) -> Portfolio {
        let threads = options.thread_count();
        let (sender, reports) = channel();
        let memory = (budget.memory() / (shares.len() as u64 + 1)).min(LARGEST_MEMORY_SHARE) as usize;
        let setting = Setting {
            qbf: Arc::new(qbf),
            lowered: Arc::default(),
            budget: budget.clone(),
            reports: sender,
            open: Arc::default(),
            counts_time: threads > 1,
            certifies: usage == Use::Certified,
            memory,
            seed: options.seed,
            tuning: options.tuning,
        };
        let worker = |Share { recipe, weight }| Worker {
            recipe,
            weight,
            turns: None,
            clauses_sent: 0,
            is_running: false,
            spent: 0,
            has_given_up: false,
        };
        Portfolio {
            workers: shares.into_iter().map(worker).collect(),
            setting,
            reports,
            threads,
            clauses: Vec::new(),
            questions: 0,
            question: None,
            opener: Opener { worker: 0, slice: options.tuning.least_slice },
        }
    }

    pub fn add_clause(&mut self, clause: Vec<Lit>) {
        self.clauses.push(clause);
    }

    /// The pipeline that gave the last answer.
    pub fn last_winner(&self) -> Option<Recipe> {
        self.workers.get(self.opener.worker).map(|worker| worker.recipe)
    }

    /// Opens a question, which nobody works on before [`proceed`](Self::proceed).
    pub fn ask(&mut self, assumptions: Vec<Lit>) {
        self.questions += 1;
        let question = Question { number: self.questions, assumptions, simplified: SharedClauses::default() };
        self.question = Some(Arc::new(question));
        for worker in &mut self.workers {
            worker.spent = 0;
            worker.has_given_up = false;
        }
        self.setting.open.store(self.questions, Relaxed);
    }

    pub fn withdraw(&mut self) {
        self.question = None;
        self.setting.open.store(0, Relaxed);
    }

    /// Nothing if the question is still open.
    pub fn proceed(&mut self, pace: Pace) -> Result<Option<Strategy>, Stop> {
        let outcome = self.race(&self.question.clone().expect("a question is open"), pace);
        if !matches!(outcome, Ok(None)) {
            self.withdraw();
        }
        outcome
    }

    fn race(&mut self, question: &Arc<Question>, pace: Pace) -> Result<Option<Strategy>, Stop> {
        loop {
            self.setting.budget.check()?;
            if matches!(pace, Pace::Until(due) if self.workers.iter().map(|worker| worker.spent).sum::<u64>() >= due) {
                return Ok(None);
            }
            self.hand_out_turns(question, pace);
            if !self.workers.iter().any(|worker| worker.is_running) {
                return Err(Stop::GaveUp);
            }
            let report = match pace {
                Pace::Meanwhile => self.reports.try_recv().ok(),
                _ => Some(self.reports.recv().map_err(|_| Stop::GaveUp)?),
            };
            let Some(report) = report else { return Ok(None) };
            let worker = &mut self.workers[report.worker];
            worker.is_running = false;
            if report.question == question.number {
                worker.spent += report.work;
                match report.outcome {
                    Outcome::Decided(strategy) => {
                        self.opener = Opener {
                            worker: report.worker,
                            slice: self.setting.tuning.least_slice.max(2 * worker.spent),
                        };
                        return Ok(Some(*strategy));
                    }
                    Outcome::GaveUp => worker.has_given_up = true,
                    Outcome::Paused => {}
                }
            }
        }
    }

    fn hand_out_turns(&mut self, question: &Arc<Question>, pace: Pace) {
        let Opener { worker: opener, slice } = self.opener;
        let is_opening =
            |workers: &[Worker]| workers.get(opener).is_some_and(|own| own.spent == 0 && !own.has_given_up);
        if is_opening(&self.workers) && !self.workers[opener].is_running {
            self.grant(opener, question, slice);
        }
        let threads = if pace == Pace::Meanwhile { self.threads - 1 } else { self.threads };
        while !is_opening(&self.workers)
            && let Some(next) = self.most_deserving(question, threads)
        {
            self.grant(next, question, self.setting.tuning.least_slice.max(self.workers[next].spent / 8));
        }
    }

    /// The idle worker that is furthest behind its share, if there is a free turn.
    fn most_deserving(&self, question: &Question, threads: usize) -> Option<usize> {
        if self.workers.iter().filter(|worker| worker.is_running).count() >= threads {
            return None;
        }
        let wants_clauses = |worker: &Worker| worker.recipe.preparation == Preparation::Clauses && !worker.has_given_up;
        let is_simplified = question.simplified.lock().is_ok_and(|shared| shared.is_some());
        // One worker simplifies the clauses for all, on their joint share.
        let simplifier = if is_simplified { None } else { self.workers.iter().position(wants_clauses) };
        let weight = |at: usize| match simplifier {
            Some(simplifier) if at == simplifier => {
                self.workers.iter().filter(|worker| wants_clauses(worker)).map(|worker| worker.weight).sum()
            }
            Some(_) if wants_clauses(&self.workers[at]) => 0,
            _ => self.workers[at].weight,
        };
        let is_ready = |&at: &usize| !self.workers[at].is_running && !self.workers[at].has_given_up && weight(at) > 0;
        (0..self.workers.len()).filter(is_ready).min_by_key(|&at| self.workers[at].spent / weight(at))
    }

    fn grant(&mut self, at: usize, question: &Arc<Question>, slice: u64) {
        let worker = &mut self.workers[at];
        let turns = worker.turns.get_or_insert_with(|| {
            let ((sender, turns), setting, recipe) = (channel(), self.setting.clone(), worker.recipe);
            // If no thread can be had, the channel closes and the worker counts as having given up.
            let _ = std::thread::Builder::new().stack_size(8 << 20).spawn(move || work(at, recipe, setting, turns));
            sender
        });
        let clauses = self.clauses[std::mem::replace(&mut worker.clauses_sent, self.clauses.len())..].to_vec();
        worker.is_running = turns.send(Turn { question: question.clone(), clauses, slice }).is_ok();
        worker.has_given_up = !worker.is_running;
    }
}

impl Drop for Portfolio {
    fn drop(&mut self) {
        self.setting.open.store(0, Relaxed);
    }
}

/// A worker's side of the turn-taking.
struct Seat {
    worker: usize,
    setting: Setting,
    turns: Receiver<Turn>,
    /// The turn in hand, until it is reported back.
    turn: Option<Turn>,
    /// The question that the engine is working on.
    question: u64,
    work: u64,
    since: Instant,
}

impl Seat {
    fn spent(&self) -> u64 {
        1 + if self.setting.counts_time {
            self.since.elapsed().as_nanos() as u64 / NANOSECONDS_PER_WORK
        } else {
            self.work
        }
    }

    fn report(&mut self, outcome: Outcome) {
        if let Some(turn) = self.turn.take() {
            // A portfolio that has gone wants no report.
            let _ = self.setting.reports.send(Report {
                worker: self.worker,
                question: turn.question.number,
                work: self.spent(),
                outcome,
            });
        }
    }

    fn await_turn(&mut self) {
        self.turn = self.turns.recv().ok();
        (self.work, self.since) = (0, Instant::now());
    }

    fn checkpoint(&mut self, work: u64) -> Halting<()> {
        self.work += work;
        let is_wanted = self.setting.open.load(Relaxed) == self.question && self.setting.budget.stopped().is_none();
        if self
            .turn
            .as_ref()
            .is_some_and(|turn| turn.question.number == self.question && (!is_wanted || self.spent() >= turn.slice))
        {
            self.report(Outcome::Paused);
            self.await_turn();
        }
        if self.turn.as_ref().is_some_and(|turn| turn.question.number == self.question) {
            Ok(())
        } else {
            Err(Halt::Stopped)
        }
    }
}

impl Drop for Seat {
    /// A worker that panics drops out, and does not leave the others waiting.
    fn drop(&mut self) {
        self.report(Outcome::GaveUp);
    }
}

fn work(worker: usize, recipe: Recipe, setting: Setting, turns: Receiver<Turn>) {
    let Setting { certifies, memory, seed, tuning, .. } = setting;
    let seat =
        Rc::new(RefCell::new(Seat { worker, setting, turns, turn: None, question: 0, work: 0, since: Instant::now() }));
    let ticking = seat.clone();
    let meter = Meter::new(memory, seed, tuning, move |work| ticking.borrow_mut().checkpoint(work));
    let task = Task { meter, certifies, backend: recipe.backend };
    seat.borrow_mut().await_turn();
    let Some(qbf) = seat.borrow().setting.formula_for(recipe) else { return };
    let mut solver = Solver { recipe, qbf: &qbf, task, clauses: Vec::new(), engine: None, clauses_added: 0 };
    loop {
        let Some((question, clauses)) =
            seat.borrow_mut().turn.as_mut().map(|turn| (turn.question.clone(), std::mem::take(&mut turn.clauses)))
        else {
            return;
        };
        seat.borrow_mut().question = question.number;
        solver.clauses.extend(clauses);
        let outcome = match solver.answer(&question) {
            Err(Halt::Stopped) => continue,
            Err(Halt::GaveUp) => Outcome::GaveUp,
            Ok(strategy) => Outcome::Decided(Box::new(strategy)),
        };
        seat.borrow_mut().report(outcome);
        seat.borrow_mut().await_turn();
    }
}

struct Solver<'a> {
    recipe: Recipe,
    qbf: &'a Qbf,
    task: Task,
    clauses: Vec<Vec<Lit>>,
    /// An incremental engine, and how many of the clauses it has.
    engine: Option<Box<dyn Decider>>,
    clauses_added: usize,
}

impl Solver<'_> {
    fn answer(&mut self, question: &Question) -> Halting<Strategy> {
        if !self.recipe.is_incremental() {
            let mut qbf = std::borrow::Cow::Borrowed(self.qbf);
            for clause in &self.clauses {
                qbf.to_mut().clauses.push(clause);
            }
            for &lit in &question.assumptions {
                qbf.to_mut().clauses.push(&[lit]);
            }
            return self.recipe.decide(&qbf, &question.simplified, &self.task);
        }
        let mut engine = match self.engine.take() {
            Some(engine) => engine,
            None => {
                self.clauses_added = 0;
                self.recipe.start(self.qbf, &self.task)?
            }
        };
        for clause in &self.clauses[self.clauses_added..] {
            engine.add_clause(clause);
        }
        self.clauses_added = self.clauses.len();
        let outcome = engine.solve(&question.assumptions);
        // One that has given up frees its memory.
        if !matches!(outcome, Err(Halt::GaveUp)) {
            self.engine = Some(engine);
        }
        outcome
    }
}
