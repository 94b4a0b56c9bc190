//! Q-DPLL with one layer for each block. Core rules search within a layer; result rules move between layers.

use super::log::Log;
use super::record::{Entry, Matrix, flip_last, symbol};
use crate::circuit::Quantifier::{Exists, Forall};
use crate::formats::WriteError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Oracle,
    Cont,
    Failure,
    Success,
}

/// The level is the height of the stack.
struct State<'a> {
    formula: &'a Matrix<'a>,
    mode: Mode,
    record: Vec<Entry>,
    stack: Vec<Vec<Entry>>,
}

pub fn run(formula: &Matrix<'_>, log: &mut Log<'_>) -> Result<bool, WriteError> {
    let mut state = State { formula, mode: Mode::Oracle, record: Vec::new(), stack: Vec::new() };
    loop {
        let rule = match state.mode {
            Mode::Failure if state.stack.is_empty() => return log.end("FailureFinal", false),
            Mode::Success if state.stack.is_empty() => return log.end("SuccessFinal", true),
            Mode::Oracle => state.core_rule(),
            Mode::Cont => state.go_on(),
            Mode::Failure => state.failure(),
            Mode::Success => state.success(),
        };
        log.step(rule, &state.spell(), &formula.spell(&[state.stack.concat(), state.record.clone()].concat()))?;
    }
}

impl State<'_> {
    fn enter(&mut self, mode: Mode, rule: &'static str) -> &'static str {
        self.mode = mode;
        rule
    }

    fn append(&mut self, entry: Entry, rule: &'static str) -> &'static str {
        self.record.push(entry);
        self.enter(Mode::Oracle, rule)
    }

    fn core_rule(&mut self) -> &'static str {
        let (level, now) = (self.stack.len(), self.formula.assignment(self.stack.iter().flatten().chain(&self.record)));
        if !now.is_consistent {
            return self.backtrack().unwrap_or_else(|| self.enter(Mode::Failure, "Fail"));
        }
        let decision = self.formula.next_decision(&now).filter(|&lit| self.formula.level(lit) == level);
        match self.formula.propagate(&now).or(decision.map(|lit| ("Decide", Entry::Decided(lit, Exists)))) {
            Some((rule, entry)) => self.append(entry, rule),
            None => self.enter(Mode::Cont, "Succeed"),
        }
    }

    /// In a universal layer a false clause is a failure, so only a finished branch is backtracked there.
    fn backtrack(&mut self) -> Option<&'static str> {
        let may_retry =
            self.formula.quantifier(self.stack.len()) == Exists || self.record.last() == Some(&Entry::Exhausted);
        (may_retry && flip_last(&mut self.record, Exists)).then_some("Backtrack")
    }

    /// Continue opens the next layer; FullAssign ends the last.
    fn go_on(&mut self) -> &'static str {
        let level = self.stack.len();
        if level + 1 >= self.formula.cnf.prefix.len() && self.formula.quantifier(level) == Exists {
            return self.enter(Mode::Success, "FullAssign");
        }
        self.stack.push(std::mem::take(&mut self.record));
        self.enter(Mode::Oracle, "Continue")
    }

    /// Goes back one layer, and gives the quantifier of the one that was left.
    fn leave_layer(&mut self) -> crate::circuit::Quantifier {
        let left = self.formula.quantifier(self.stack.len());
        self.record = self.stack.pop().unwrap_or_default();
        left
    }

    fn failure(&mut self) -> &'static str {
        match self.leave_layer() {
            Forall => self.append(Entry::Exhausted, "Failure∀"),
            Exists => "Failure∃",
        }
    }

    fn success(&mut self) -> &'static str {
        match self.leave_layer() {
            Forall => "Success∀",
            Exists if self.record.iter().any(|entry| matches!(entry, Entry::Decided(..))) => {
                self.append(Entry::Exhausted, "Success∃")
            }
            Exists => "Success∃'",
        }
    }

    /// `L ; S ; k ; Q`, inside the name of the action for a control state.
    fn spell(&self) -> String {
        let stack: Vec<String> = self.stack.iter().map(|record| self.formula.spell_record(record)).collect();
        let (level, stack) = (stack.len(), if stack.is_empty() { "∅".to_owned() } else { stack.join(" :: ") });
        let oracle = format!(
            "{} ; {stack} ; {level} ; {}",
            self.formula.spell_record(&self.record),
            symbol(self.formula.quantifier(level))
        );
        if self.mode == Mode::Oracle { oracle } else { format!("{:?}({oracle})", self.mode) }
    }
}
