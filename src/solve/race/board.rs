//! What the workers of a race share: the question in hand, the best model and bound, and all that has been added.
//!
//! Every order, and so every fact that a worker derives, holds in each model that any later question can want.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use fixedbitset::FixedBitSet;

use super::clausal::LoweredSizes;
use super::lineup::Role;
use crate::circuit::Lit;
use crate::solve::instance::{Instance, Solution};
use crate::technique::Technique;

pub enum Order {
    Clause(Vec<Lit>),
    Facts(Vec<Lit>),
    /// The cost of this level is settled: no model may have more.
    Cap {
        level: usize,
        most: i128,
    },
}

#[derive(Clone)]
pub enum Goal {
    Model {
        assumptions: Arc<[Lit]>,
        preferred: Arc<[Lit]>,
        /// How many costs have been settled, and so are constraints.
        caps: usize,
    },
    Cheaper(Gap),
}

/// Where the least cost of one level lies.
#[derive(Clone)]
pub struct Gap {
    pub level: usize,
    pub best: Arc<Solution>,
    /// That of `best`, or of a better model that the caller has made of it.
    pub cost: i128,
    /// No model costs less.
    pub bound: i128,
}

pub enum Finding {
    Model(Solution),
    NoModel,
    Bound(i128),
}

pub struct State {
    pub orders: Vec<Arc<Order>>,
    /// By literal: whether an order has it as a fact.
    is_fact: FixedBitSet,
    pub question: u64,
    pub goal: Goal,
    /// Who has answered the question, once it is closed.
    pub winner: Option<Role>,
    /// A model that the caller has not taken yet.
    pub news: Option<Arc<Solution>>,
    /// Whether the other threads are to join in.
    pub needs_help: bool,
    pub is_over: bool,
}

pub struct Board {
    pub instance: Instance,
    pub size: u64,
    pub lowering: LoweredSizes,
    state: Mutex<State>,
    help_wanted: Condvar,
    /// Changes whenever the workers had better look at the goal again.
    version: AtomicU64,
}

impl Board {
    pub fn new(instance: Instance) -> Board {
        let state = State {
            orders: Vec::new(),
            is_fact: FixedBitSet::with_capacity(2 * instance.variables as usize + 2),
            question: 0,
            goal: Goal::Model { assumptions: Arc::default(), preferred: Arc::default(), caps: 0 },
            winner: None,
            news: None,
            needs_help: false,
            is_over: false,
        };
        let (size, lowering) = (instance.size() as u64, LoweredSizes::of(&instance));
        Board {
            instance,
            size,
            lowering,
            state: Mutex::new(state),
            help_wanted: Condvar::new(),
            version: AtomicU64::new(0),
        }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn version(&self) -> u64 {
        self.version.load(Relaxed)
    }

    pub fn order(&self, order: Order) {
        self.state().orders.push(Arc::new(order));
    }

    pub fn ask(&self, goal: Goal) {
        let mut state = self.state();
        state.question += 1;
        (state.goal, state.winner, state.news, state.needs_help) = (goal, None, None, false);
        self.version.fetch_add(1, Relaxed);
    }

    pub fn call_for_help(&self) {
        self.state().needs_help = true;
        self.help_wanted.notify_all();
    }

    pub fn dismiss_help(&self) {
        self.state().needs_help = false;
        self.version.fetch_add(1, Relaxed);
    }

    /// False once the race is over.
    pub fn await_call(&self) -> bool {
        let is_idle = |state: &mut State| !state.is_over && (state.winner.is_some() || !state.needs_help);
        !self.help_wanted.wait_while(self.state(), is_idle).unwrap_or_else(PoisonError::into_inner).is_over
    }

    pub fn end(&self) {
        self.state().is_over = true;
        self.version.fetch_add(1, Relaxed);
        self.help_wanted.notify_all();
    }

    pub fn share(&self, mut facts: Vec<Lit>) {
        if facts.is_empty() {
            return;
        }
        let mut state = self.state();
        facts.retain(|fact| fact.var() <= self.instance.variables && !state.is_fact.put(fact.code()));
        if !facts.is_empty() {
            Technique::SharedFacts.note();
            state.orders.push(Arc::new(Order::Facts(facts)));
        }
    }

    /// Some model has this cost at the level in hand, so only cheaper ones are still wanted.
    pub fn lower_cost(&self, cost: i128) {
        let mut guard = self.state();
        let State { goal: Goal::Cheaper(gap), news, .. } = &mut *guard else { unreachable!("a cost is in hand") };
        if cost <= gap.cost {
            *news = None;
        }
        if cost < gap.cost {
            gap.cost = cost;
            self.version.fetch_add(1, Relaxed);
            if gap.bound >= cost {
                guard.winner.get_or_insert(Role::Proving);
            }
        }
    }

    /// A finding for an earlier question is dropped.
    pub fn post(&self, question: u64, finding: Finding, role: Role) {
        let mut guard = self.state();
        let state = &mut *guard;
        if state.question != question || state.winner.is_some() {
            return;
        }
        match (&mut state.goal, finding) {
            (Goal::Model { .. }, Finding::Model(solution)) => state.news = Some(Arc::new(solution)),
            (Goal::Model { .. }, Finding::NoModel) => {}
            (Goal::Cheaper(gap), Finding::Model(solution)) => {
                let cost = self.instance.costs[gap.level].of(&solution);
                if cost < gap.cost {
                    (gap.best, gap.cost) = (Arc::new(solution), cost);
                    state.news = Some(gap.best.clone());
                    self.version.fetch_add(1, Relaxed);
                }
            }
            (Goal::Cheaper(gap), Finding::Bound(bound)) => gap.bound = gap.bound.max(bound),
            _ => unreachable!("a finding answers its goal"),
        }
        if !matches!(&state.goal, Goal::Cheaper(gap) if gap.bound < gap.cost) {
            state.winner = Some(role);
            self.version.fetch_add(1, Relaxed);
        }
    }
}
