//! Several blocks: the nested search on the caller's thread, and the engines for any formula beside it.
//!
//! The nested search is never interrupted for them. At its checkpoints it lends them the thread for their share of the
//! work, or only passes on their turns if they have threads of their own. With one thread, a run repeats exactly.

use std::cell::RefCell;
use std::rc::Rc;

use super::meter::{Halt, Halting, Meter};
use super::nested::{Levels, Nested};
use super::portfolio::Pace;
use super::session::{Session, Use};
use super::space::Space;
use super::{Answer, SolveOptions};
use crate::budget::Stop;
use crate::circuit::{Clauses, Lit, Var};
use crate::source::Fallible;
use crate::technique::Technique;

const NESTED: &str = "nested search";

pub struct Rivalry {
    /// Absent if it does not apply, or has given up.
    nested: Option<Nested>,
    rivals: Rc<RefCell<Rivals>>,
    has_nested_won: bool,
}

struct Rivals {
    space: Space,
    usage: Use,
    /// It is started when they first have a turn.
    session: Option<Session>,
    /// The clauses that it has yet to get.
    unread: Clauses,
    question: Question,
    /// Whether a level of the nested search asks for a smaller or larger set.
    has_order: bool,
}

#[derive(Default)]
struct Question {
    assumptions: Vec<Lit>,
    /// The work of the nested search on it, and how much of that comes before the rivals start.
    work: u64,
    head_start: u64,
    stage: Stage,
}

#[derive(Default)]
enum Stage {
    Waiting,
    Running,
    Ended(Fallible<Answer>),
    /// They take no part.
    #[default]
    Excluded,
}

impl Rivalry {
    pub fn new(space: &Space, usage: Use) -> Fallible<Rivalry> {
        let levels = if space.has_choice_of_method() { Levels::of(space)? } else { None };
        let SolveOptions { tuning, seed, .. } = space.options;
        let has_order = levels.as_ref().is_some_and(Levels::has_order);
        let (session, unread, question) = Default::default();
        let rivals =
            Rc::new(RefCell::new(Rivals { space: space.clone(), usage, session, unread, question, has_order }));
        let nested = levels.map(|levels| {
            let (memory, rivals) = ((space.budget.memory() / 4) as usize, rivals.clone());
            let meter = Meter::new(memory, seed, tuning, move |work| rivals.borrow_mut().checkpoint(work));
            Nested::new(levels, meter, &space.budget)
        });
        Ok(Rivalry { has_nested_won: nested.is_some(), nested, rivals })
    }

    /// The clause must be over the outermost block, and that existential.
    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.rivals.borrow_mut().unread.push(clause);
        if let Some(nested) = &mut self.nested {
            nested.add_clause(clause);
        }
    }

    /// `preferred` are values that it had best try first.
    pub fn solve(&mut self, assumptions: &[Lit], preferred: &[Lit]) -> Fallible<Answer> {
        self.rivals.borrow_mut().pose(assumptions, self.has_nested_won)?;
        self.has_nested_won = false;
        match self.nested.as_mut().map(|nested| nested.solve(assumptions, preferred)) {
            Some(Ok(answer)) => {
                Technique::NestedSearch.note();
                self.has_nested_won = true;
                self.rivals.borrow_mut().withdraw();
                return Ok(answer);
            }
            Some(Err(Halt::GaveUp)) => self.nested = None,
            Some(Err(Halt::Stopped)) | None => {}
        }
        self.rivals.borrow_mut().finish()
    }

    /// After a true answer: whether it can list the other models by itself. Nothing else may be asked then.
    pub fn start_listing(&mut self, shown: &[Var]) -> bool {
        let can_list = self.has_nested_won && self.nested.as_mut().is_some_and(|nested| nested.start_listing(shown));
        if can_list {
            self.rivals.borrow_mut().session = None;
        }
        can_list
    }

    pub fn next_model(&mut self) -> Result<Option<Answer>, Stop> {
        let answer = self.nested.as_mut().expect("it lists").next_model();
        let answer = answer.map_err(|_| self.rivals.borrow().space.budget.stopped().unwrap_or(Stop::GaveUp))?;
        Ok(answer.truth.then_some(answer))
    }

    /// What gave the last answer, for statistics.
    pub fn method(&self) -> String {
        match &self.rivals.borrow().session {
            Some(session) if !self.has_nested_won => session.method(),
            _ => NESTED.to_owned(),
        }
    }
}

impl Rivals {
    /// The nested search starts alone, for about as long as they need to read the formula, unless they have won last
    /// and it has no order to go by.
    fn pose(&mut self, assumptions: &[Lit], has_nested_won: bool) -> Result<(), Stop> {
        const WORK_PER_WIRE: u64 = 30;
        let Space { qbf, options, budget, .. } = &self.space;
        let unread = if self.session.is_none() { (qbf.circuit.size() + qbf.clauses.lits().len()) as u64 } else { 0 };
        let head_start =
            if has_nested_won || self.has_order { options.tuning.least_slice + WORK_PER_WIRE * unread } else { 0 };
        self.question = Question { assumptions: assumptions.to_vec(), work: 0, head_start, stage: Stage::Waiting };
        budget.check()
    }

    fn checkpoint(&mut self, work: u64) -> Halting<()> {
        self.space.budget.check().map_err(|_| Halt::Stopped)?;
        let tuning = &self.space.options.tuning;
        let share = if self.has_order { tuning.rivals_of_order } else { tuning.rivals_share };
        let Question { work: done, head_start, .. } = &mut self.question;
        *done += work;
        if done >= head_start && share > 0 {
            let due = 1 + (*done - *head_start) * share / 100;
            self.proceed(if self.space.options.thread_count() > 1 { Pace::Meanwhile } else { Pace::Until(due) });
        }
        if let Stage::Ended(Ok(_)) = self.question.stage { Err(Halt::Stopped) } else { Ok(()) }
    }

    fn proceed(&mut self, pace: Pace) {
        let outcome = match self.question.stage {
            Stage::Waiting => self.begin().and_then(|session| session.proceed(pace)),
            Stage::Running => self.session.as_mut().expect("it is running").proceed(pace),
            Stage::Ended(_) | Stage::Excluded => return,
        };
        self.question.stage = outcome.transpose().map_or(Stage::Running, Stage::Ended);
    }

    fn begin(&mut self) -> Fallible<&mut Session> {
        let Space { qbf, prefix, options, budget, .. } = &self.space;
        let session = match &mut self.session {
            Some(session) => session,
            absent => absent.insert(Session::new(qbf, prefix, options, self.usage, budget)?),
        };
        for clause in std::mem::take(&mut self.unread).iter() {
            session.add_clause(clause);
        }
        session.ask(&self.question.assumptions);
        Ok(session)
    }

    fn withdraw(&mut self) {
        if let (Stage::Running, Some(session)) = (std::mem::take(&mut self.question.stage), &mut self.session) {
            session.withdraw();
        }
    }

    fn finish(&mut self) -> Fallible<Answer> {
        if !matches!(self.question.stage, Stage::Ended(_)) {
            self.space.budget.check()?;
        }
        self.proceed(Pace::ToTheEnd);
        match std::mem::take(&mut self.question.stage) {
            Stage::Ended(outcome) => outcome,
            _ => unreachable!("they have run to the end"),
        }
    }
}
