//! Many questions about one problem, each under its own assumptions.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::formula::Refutation;
use super::{Decoded, Formula, Problem};
use crate::assume::{Memory, Question, narrow};
use crate::budget::Budget;
use crate::ground::GroundOptions;
use crate::report::{Error, Report};
use crate::solve::SolveOptions;
use crate::translation::{Literal, Verdict};

/// Grounds a problem once, and answers many questions about it. It stays on the thread that made it.
///
/// An assumption is a sentence, or for a Bule program or formula file literals of its outermost existential variables.
/// One that only fixes atoms or cells needs no new grounding. A call that is stopped leaves the session usable.
///
/// ```
/// let text = "type T = {1..3}\nf :: T -> T\ndistinct{x :: T : f(x)}.";
/// let (options, budget) = (soq::SolveOptions::default(), soq::Budget::default());
/// let mut session = soq::Input::new().text("f.soq", text).load(&budget)?.session(Default::default());
///
/// let model = session.solve(&["f(1) = 3", "f(2) = 1"], &options, &budget)?.model.expect("there is one");
/// assert_eq!(model.to_string(), "f = {1 -> 3; 2 -> 1; 3 -> 2}\n");
/// assert_eq!(session.formula(&["f(1) < f(2)"], &options, &budget)?.count(&options)?.to_u128(), Some(3));
///
/// let blame = session.blame(&["f(1) = 2", "f(2) = 1", "f(3) = 2"], &options, &budget)?.expect("there is no model");
/// assert_eq!(blame.assumptions, [0, 2]);
/// # Ok::<(), soq::Error>(())
/// ```
pub struct Session {
    memory: Memory,
    has_objective: bool,
    last: Option<Call>,
}

/// It is remembered so that blame need not refute the assumptions again.
struct Call {
    texts: Vec<String>,
    started: Instant,
    refutation: Refutation,
}

impl Call {
    fn with(assumptions: &[impl AsRef<str>]) -> Call {
        let texts = assumptions.iter().map(|text| text.as_ref().to_owned()).collect();
        Call { texts, started: Instant::now(), refutation: Refutation::default() }
    }
}

/// Assumptions that have no model together.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Blame {
    /// Their positions, from 0. There are none if the problem has no model at all.
    pub assumptions: Vec<usize>,
    /// Whether it has been shown that there is a model with any one of them left out.
    pub is_minimal: bool,
}

impl Problem {
    /// Nothing is ground before the first question.
    pub fn session(&self, options: GroundOptions) -> Session {
        Session { memory: Memory::new(self.loaded.clone(), options), has_objective: self.has_objective(), last: None }
    }
}

impl Session {
    /// The formula whose models are those in which the assumptions hold, for any question that a formula takes.
    pub fn formula(
        &mut self,
        assumptions: &[impl AsRef<str>],
        options: &SolveOptions,
        budget: &Budget,
    ) -> Result<Formula, Error> {
        self.ask(Call::with(assumptions), options, budget, |memory, question, call| {
            let (translation, ground) = (memory.translation(question)?, memory.ground_options(options));
            let stated = if ground.plain { None } else { memory.stated(question) };
            let literal = stated.map(|loaded| Arc::new(Literal::of(loaded, ground)));
            Ok(Formula { translation, literal, budget: budget.clone(), refutation: call.refutation.clone() })
        })
    }

    /// One model, or that there is none. The solver keeps what it learns for the next call, unless there is an objective.
    /// The model is then a best one, or the best so far if the budget runs out.
    pub fn solve(
        &mut self,
        assumptions: &[impl AsRef<str>],
        options: &SolveOptions,
        budget: &Budget,
    ) -> Result<Decoded, Error> {
        if self.has_objective || assumptions.is_empty() {
            let formula = self.formula(assumptions, options, budget)?;
            let mut models = formula.solve(&SolveOptions { models: 1, ranked: false, ..options.clone() })?;
            let verdict =
                models.next().transpose()?.map_or_else(|| Verdict::False(models.counterexample()), Verdict::True);
            return Ok(Decoded::new(&formula.translation, verdict));
        }
        self.ask(Call::with(assumptions), options, budget, |memory, question, call| {
            let (translation, verdict) = memory.verdict(question)?;
            call.refutation.note_if(matches!(verdict, Verdict::False(_)));
            Ok(Decoded::new(&translation, verdict))
        })
    }

    /// Some of the assumptions that have no model together; nothing if all of them have one.
    ///
    /// It narrows them until each is needed. That can be far harder than refuting all of them, so it settles for less
    /// when the budget runs out, or when it has taken two seconds longer than that did.
    pub fn blame(
        &mut self,
        assumptions: &[impl AsRef<str>],
        options: &SolveOptions,
        budget: &Budget,
    ) -> Result<Option<Blame>, Error> {
        const EXTRA_TIME: Duration = Duration::from_secs(2);
        let new = Call::with(assumptions);
        let call = self.last.take_if(|last| last.texts == new.texts && last.refutation.time().is_some()).unwrap_or(new);
        self.ask(call, options, budget, |memory, question, Call { started, refutation, .. }| {
            refutation.note_if(refutation.time().is_none() && !memory.has_model(question)?);
            let Some(refuted) = refutation.time() else { return Ok(None) };
            let (assumptions, is_minimal) = narrow(memory, question, refuted - *started + EXTRA_TIME)?;
            Ok(Some(Blame { assumptions, is_minimal }))
        })
    }

    /// What looked wrong in the assumptions of the last call, but has a meaning.
    pub fn warnings(&self) -> &Report {
        &self.memory.warnings
    }

    fn ask<T>(
        &mut self,
        call: Call,
        options: &SolveOptions,
        budget: &Budget,
        answer: impl FnOnce(&mut Memory, Question<'_>, &Call) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let call = self.last.insert(call);
        let (assumptions, all) = (self.memory.read(&call.texts, options, budget)?, Vec::from_iter(0..call.texts.len()));
        answer(&mut self.memory, Question { assumptions: &assumptions, chosen: &all, options, budget }, call)
    }
}
