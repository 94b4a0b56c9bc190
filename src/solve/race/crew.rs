//! The workers of one thread, which take turns. Turns are counted in work, so on one thread a run repeats exactly.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use super::board::{Board, Finding, Goal, Order};
use super::clausal::Clausal;
use super::lineup::{Entry, Role};
use super::native::Native;
use crate::budget::Budget;
use crate::circuit::Lit;
use crate::solve::meter::{Halt, Halting, Meter};
use crate::tuning::Tuning;

/// A solver on an instance. It can be halted in any call, and goes on from there in the next.
pub trait Worker {
    fn obey(&mut self, order: &Order);

    /// `is_new` says that it has not seen this question before.
    fn advance(&mut self, goal: &Goal, is_new: bool) -> Halting<Finding>;

    /// At least those that it has not given before.
    fn facts(&mut self) -> Vec<Lit>;
}

/// What every worker is started with.
#[derive(Clone)]
pub struct Setting {
    pub board: Arc<Board>,
    pub budget: Budget,
    pub seed: u32,
    pub tuning: Tuning,
}

enum Machine {
    Unstarted,
    Native(Box<Native>),
    Clausal(Box<Clausal>),
    GivenUp,
}

struct Member {
    entry: Entry,
    machine: Machine,
    orders_read: usize,
    question_seen: u64,
    /// On the question in hand. One that has yet to read the instance is charged for that in advance.
    spent: u64,
}

/// The turn in hand, as the meters of the workers see it.
#[derive(Default)]
struct Turn {
    work: Cell<u64>,
    /// Absent while a worker must not be halted except by the budget.
    length: Cell<Option<u64>>,
    version: Cell<u64>,
}

pub struct Crew {
    setting: Setting,
    members: Vec<Member>,
    turn: Rc<Turn>,
    question: u64,
    /// Whose turn it is. The winner of one question opens the next.
    current: usize,
    rest_of_turn: u64,
    /// By all members, on the question in hand.
    pub spent: u64,
}

impl Crew {
    pub fn new(entries: Vec<Entry>, setting: Setting) -> Crew {
        let member = |entry| Member { entry, machine: Machine::Unstarted, orders_read: 0, question_seen: 0, spent: 0 };
        let members = entries.into_iter().map(member).collect();
        Crew { setting, members, turn: Rc::default(), question: 0, current: 0, rest_of_turn: 0, spent: 0 }
    }

    /// Lets a worker go on until it finds something, its turn ends or the question has had `most_work`. Fails if none can
    /// work on the question.
    pub fn step(&mut self, most_work: u64) -> Halting<()> {
        let board = self.setting.board.clone();
        let state = board.state();
        if state.winner.is_some() {
            return Ok(());
        }
        let goal = state.goal.clone();
        if std::mem::replace(&mut self.question, state.question) != state.question {
            self.open(&goal);
        }
        if self.rest_of_turn == 0 || self.weight(self.current, &goal) == 0 {
            self.pass_turn(&goal)?;
        }
        let orders = self.unread(&state.orders, self.current);
        self.turn.version.set(board.version());
        drop(state);

        let outcome = self.advance(&orders, &goal, self.rest_of_turn.min(most_work.saturating_sub(self.spent)));
        let (work, member) = (1 + self.turn.work.take(), &mut self.members[self.current]);
        member.spent += work;
        self.spent += work;
        self.rest_of_turn = self.rest_of_turn.saturating_sub(work);
        match outcome {
            Ok(finding) => board.post(self.question, finding, member.entry.role),
            Err(Halt::GaveUp) => member.machine = Machine::GivenUp,
            Err(Halt::Stopped) => {}
        }
        if self.rest_of_turn == 0
            && let Some(worker) = member.worker()
        {
            board.share(worker.facts());
        }
        Ok(())
    }

    /// The first worker, once it has read all orders. It then runs with no regard for turns.
    pub fn lead(&mut self) -> Halting<&mut Native> {
        let board = self.setting.board.clone();
        let orders = self.unread(&board.state().orders, 0);
        self.prepare(0, &orders)?;
        self.leader().ok_or(Halt::GaveUp)
    }

    pub fn leader(&mut self) -> Option<&mut Native> {
        if let Machine::Native(native) = &mut self.members[0].machine { Some(native) } else { None }
    }

    fn unread(&mut self, orders: &[Arc<Order>], member: usize) -> Vec<Arc<Order>> {
        orders[std::mem::replace(&mut self.members[member].orders_read, orders.len())..].to_vec()
    }

    fn open(&mut self, goal: &Goal) {
        // The next model is likely to take the last winner about as long as the last did.
        let was_needed = if matches!(goal, Goal::Model { .. }) { self.members[self.current].spent } else { 0 };
        (self.spent, self.rest_of_turn) = (0, self.setting.tuning.least_race_turn.max(2 * was_needed));
        for member in &mut self.members {
            member.spent = member.handicap(goal, &self.setting);
        }
    }

    /// If no member has a use for the goal, the first that can pursues it all the same.
    fn weight(&self, member: usize, goal: &Goal) -> u64 {
        let Setting { board, tuning, .. } = &self.setting;
        let is_able = |member: &Member| match (&member.machine, member.entry.role) {
            (Machine::GivenUp, _) => false,
            (_, Role::Clausal) => board.lowering.needed(goal, true) <= tuning.largest_lowering,
            _ => true,
        };
        let share =
            |member: &Member| member.entry.role.weight(goal, &board.instance, tuning) * u64::from(is_able(member));
        if self.members.iter().any(|member| share(member) > 0) {
            return share(&self.members[member]);
        }
        u64::from(self.members.iter().position(is_able) == Some(member))
    }

    /// Gives it to the member that is furthest behind its share.
    fn pass_turn(&mut self, goal: &Goal) -> Halting<()> {
        let able = (0..self.members.len()).filter(|&member| self.weight(member, goal) > 0);
        let next = able.min_by_key(|&member| self.members[member].spent / self.weight(member, goal));
        self.current = next.ok_or(Halt::GaveUp)?;
        // CaDiCaL begins its schedule of restarts and phases anew after each halt, so it gets few and long turns.
        let Member { entry, spent, .. } = self.members[self.current];
        let length = if entry.role == Role::Clausal { spent } else { spent / 4 };
        self.rest_of_turn = self.setting.tuning.least_race_turn.max(length);
        Ok(())
    }

    fn advance(&mut self, orders: &[Arc<Order>], goal: &Goal, length: u64) -> Halting<Finding> {
        self.prepare(self.current, orders)?;
        self.turn.work.set(0);
        self.turn.length.set(Some(length));
        let member = &mut self.members[self.current];
        let is_new = std::mem::replace(&mut member.question_seen, self.question) != self.question;
        member.worker().ok_or(Halt::GaveUp)?.advance(goal, is_new)
    }

    fn prepare(&mut self, member: usize, orders: &[Arc<Order>]) -> Halting<()> {
        self.turn.length.set(None);
        if matches!(self.members[member].machine, Machine::Unstarted) {
            let entry = self.members[member].entry;
            // It only fails once the budget is spent, and then no order matters any more.
            self.members[member].machine = self.start(entry).ok_or(Halt::GaveUp)?;
        }
        let worker = self.members[member].worker().ok_or(Halt::GaveUp)?;
        for order in orders {
            worker.obey(order);
        }
        Ok(())
    }

    fn start(&self, entry: Entry) -> Option<Machine> {
        let (Setting { board, budget, seed, tuning }, turn) = (self.setting.clone(), self.turn.clone());
        let meter = Meter::new(usize::MAX, seed.wrapping_add(entry.variant), tuning, move |work| {
            turn.work.set(turn.work.get() + work);
            let is_over = |length: u64| turn.work.get() >= length || turn.version.get() != board.version();
            if budget.stopped().is_some() || turn.length.get().is_some_and(is_over) {
                Err(Halt::Stopped)
            } else {
                Ok(())
            }
        });
        Some(match entry.role {
            Role::Clausal => Machine::Clausal(Box::new(Clausal::new(&self.setting, &meter)?)),
            _ => Machine::Native(Box::new(Native::new(entry, &self.setting, &meter)?)),
        })
    }
}

impl Member {
    /// The work that it must do before it can begin on the goal.
    fn handicap(&self, goal: &Goal, Setting { board, tuning, .. }: &Setting) -> u64 {
        const WORK_PER_LITERAL: u64 = 4;
        const CADICALS_WORK_PER_LITERAL: u64 = 32;
        const WORK_PER_GATE: u64 = 100;
        let is_unstarted = matches!(self.machine, Machine::Unstarted);
        let unread = if is_unstarted { board.size } else { 0 };
        let work = match self.entry.role {
            Role::Clausal => {
                CADICALS_WORK_PER_LITERAL * unread + WORK_PER_GATE * board.lowering.needed(goal, is_unstarted)
            }
            _ => WORK_PER_LITERAL * unread,
        };
        // A large share must not let it start before the others have had as long as its start takes.
        let share = self.entry.role.weight(goal, &board.instance, tuning);
        work * (share / tuning.improving_share.max(1)).max(1)
    }

    fn worker(&mut self) -> Option<&mut dyn Worker> {
        match &mut self.machine {
            Machine::Native(native) => Some(&mut **native),
            Machine::Clausal(clausal) => Some(&mut **clausal),
            Machine::Unstarted | Machine::GivenUp => None,
        }
    }
}
