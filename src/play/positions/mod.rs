//! Play by the evaluator. soq claims a value for a formula, and each move leads to a smaller claim that is still true.

mod claims;
mod walk;

use std::sync::Arc;

use claims::{Claim, Symbol, symbols_of};
use walk::{Step, Walk};

use super::spelling::Speller;
use super::{Question as Prompt, moves};
use crate::budget::{Budget, Stop};
use crate::connectives::Sign;
use crate::evaluate::{Binding, Chain, Evaluator, Halting, Resources, Rules};
use crate::load::Loaded;
use crate::logic::Theory;
use crate::report::Error;
use crate::solve::SolveOptions;
use crate::source::{Place, with_stack_for};

/// Why a move loses on the spot.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mistake {
    /// The condition that it breaks, in the specification's notation.
    pub condition: String,
    /// Where that stands, or else the statement that it is in.
    pub place: Place,
}

pub struct PositionPlay<'a> {
    loaded: &'a Loaded,
    theory: &'a Theory,
    budget: &'a Budget,
    evaluator: Evaluator<'a>,
    truth: bool,
    /// At each of the user's turns, the present one last.
    history: Vec<State<'a>>,
}

struct State<'a> {
    /// soq's moves since the user's last.
    replies: Vec<String>,
    position: String,
    turn: Turn<'a>,
}

enum Turn<'a> {
    /// The user chooses for a quantifier, of whose symbols this many have their values.
    Symbol(Claim<'a>, usize),
    /// The user chooses which of these to doubt.
    Part(Vec<Claim<'a>>),
    Over(Option<Mistake>),
}

impl<'a> PositionPlay<'a> {
    /// Decides the theory, and makes the winner's moves up to the user's first turn. Nothing unless it is a game with no
    /// unknown symbol, and one that the evaluator can decide.
    pub fn start(
        loaded: &'a Loaded,
        theory: &'a Theory,
        options: &SolveOptions,
        budget: &'a Budget,
    ) -> Result<Option<PositionPlay<'a>>, Error> {
        let is_fit = |rules: &Rules| theory.sentences.iter().all(|own| rules.has_self_contained_calls(&own.formula));
        let has_unknown = theory.symbols.iter().any(|symbol| symbol.value.is_none());
        let Some(rules) = Rules::of(theory).filter(|rules| !has_unknown && is_fit(rules)) else { return Ok(None) };
        let resources = Resources::within(budget, &loaded.limits, &loaded.tuning, options.thread_count());
        let evaluator = Evaluator::new(Arc::new(rules), &loaded.universe, resources);
        let mut play = PositionPlay { loaded, theory, budget, evaluator, truth: true, history: Vec::new() };
        budget.announce("solving".to_owned());
        match play.walk(String::new(), |walk| walk.open()) {
            Ok((truth, state)) => {
                play.truth = truth;
                play.history.push(state);
                Ok(Some(play))
            }
            Err(Stop::GaveUp) => Ok(None),
            Err(stop) => Err(stop.into()),
        }
    }

    fn walk<T>(&self, position: String, work: impl FnOnce(Walk<'_, 'a>) -> Halting<T>) -> Result<T, Stop> {
        let walk = Walk::new(self, position);
        with_stack_for(self.loaded.limits.nesting, || work(walk))
            .map_err(|_| self.budget.stopped().unwrap_or(Stop::GaveUp))
    }

    pub fn truth(&self) -> bool {
        self.truth
    }

    fn now(&self) -> &State<'a> {
        self.history.last().expect("the first position is never taken back")
    }

    pub fn replies(&self) -> &[String] {
        &self.now().replies
    }

    pub fn position(&self) -> &str {
        &self.now().position
    }

    pub fn mistake(&self) -> Option<&Mistake> {
        if let (Turn::Over(mistake), 2..) = (&self.now().turn, self.history.len()) { mistake.as_ref() } else { None }
    }

    pub fn question(&self) -> Option<Prompt> {
        match &self.now().turn {
            Turn::Symbol(claim, chosen) => {
                let Symbol { name, signature, .. } = &symbols_of(claim.question.formula).0[*chosen];
                Some(Prompt::about_symbol(name, signature, &self.loaded.universe))
            }
            Turn::Part(claims) => Some(Prompt::about_parts(claims.iter().map(|claim| self.denial(claim)))),
            Turn::Over(_) => None,
        }
    }

    /// What the user would need to be true.
    fn denial(&self, claim: &Claim<'_>) -> String {
        let denial = claim.question.formula.clone().under(Sign::of(!claim.value));
        Speller { theory: self.theory, loaded: self.loaded, names: claim.names.clone() }.formula(&denial)
    }

    pub fn answer(&mut self, text: &str) -> Result<(), Error> {
        let State { position, turn, .. } = self.now();
        let Loaded { universe, limits, .. } = self.loaded;
        let state = match turn {
            Turn::Symbol(claim, chosen) => {
                let (Symbol { name, slot, signature }, mut claim) =
                    (&symbols_of(claim.question.formula).0[*chosen], claim.clone());
                let value = moves::read_known(name, signature, text, universe, limits, self.budget)?;
                claim.question.frame[*slot] = Binding::of(&value, signature, universe);
                self.walk(position.clone(), |mut walk| {
                    let step = walk.users_move(claim, chosen + 1)?;
                    walk.finish(step)
                })?
            }
            Turn::Part(claims) => {
                let claim = claims[moves::read_number(text, claims.len())?].clone();
                self.walk(position.clone(), |walk| walk.finish(Step::To(claim)))?
            }
            Turn::Over(_) => return Err(Error::message("the game is over")),
        };
        self.history.push(state);
        Ok(())
    }

    /// A move of several symbols is taken back whole.
    pub fn undo(&mut self) -> bool {
        let before = self.history[..self.history.len() - 1].iter().rposition(|state| !self.is_within_move(state));
        before.inspect(|before| self.history.truncate(before + 1)).is_some()
    }

    fn is_within_move(&self, state: &State<'_>) -> bool {
        let Turn::Symbol(claim, chosen) = &state.turn else { return false };
        let chain = Chain::of(claim.question.formula);
        chain.is_some_and(|chain| (0..*chosen).any(|link| !chain.is_fixed_by_earlier(link)))
    }
}
