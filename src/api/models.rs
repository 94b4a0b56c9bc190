//! Solving a formula, model by model.

use std::cell::OnceCell;
use std::sync::Arc;

use super::Formula;
use crate::circuit::{Prefix, Quantifier};
use crate::ground::{Choice, Role};
use crate::model::Model;
use crate::naming::Naming;
use crate::report::{Error, Rendered};
use crate::solve::{Answer, Enumerator, Found, Ranking, Shown, SolveOptions, Space};
use crate::source::Fallible;
use crate::translation::Translation;

/// The different models of a formula, found as they are asked for; when optimising, the best ones, or all
/// [by rank](SolveOptions::ranked).
///
/// It keeps its formula alive, so the lifetime is only that of the callback of [`on_improvement`](Self::on_improvement).
/// If the budget runs out while optimising, the best model so far comes before the error.
pub struct Models<'a> {
    formula: Formula,
    options: SolveOptions,
    prefix: Prefix,
    witnesses: Vec<usize>,
    /// Whose moves are listed.
    player: Quantifier,
    enumerator: Enumerator,
    /// The enumerator's space, if its symmetry is to be broken unless a short search answers without that.
    unbroken: Option<Space>,
    /// The last answer, and the values that it gives to atoms without a variable.
    last: Option<Answer>,
    choices: OnceCell<Vec<Choice>>,
    listed: usize,
    state: State,
    on_improvement: Box<dyn FnMut(&Model) + 'a>,
}

enum State {
    Listing,
    /// There is no further model. If there was none at all, this is the answer that says so.
    Complete {
        refutation: Option<Answer>,
    },
    /// The error comes after the model in hand.
    Failing(Error),
    Failed,
}

impl Formula {
    /// Starts the search for models. There are none if the formula is false.
    pub fn solve(&self, options: &SolveOptions) -> Result<Models<'static>, Error> {
        let formula = self.solved_with(options)?;
        let mut space = formula.translation.space(options, &self.budget);
        let is_symmetric = options.models == 1 && formula.translation.has_symmetry(&space);
        // Breaking symmetry helps to refute. Where models are many, it may hide those that are easy to find.
        let unbroken = (is_symmetric && space.is_single_question()).then(|| space.clone());
        if is_symmetric && unbroken.is_none() {
            formula.translation.break_symmetry(&mut space);
        }
        Ok(Models { unbroken, ..formula.list(space, Quantifier::Exists)? })
    }

    /// Lists the counterexamples of a Bule program or formula file whose outermost block is universal.
    pub fn counterexamples(&self, options: &SolveOptions) -> Result<Models<'static>, Error> {
        let Translation { qbf, naming, .. } = &*self.translation;
        if matches!(naming, Naming::Symbols(_)) {
            return Err(Error::message("only the counterexamples of Bule programs and formula files can be listed"));
        }
        let space = self.translation.space(options, &self.budget);
        self.list(Space { qbf: Arc::new(qbf.negated()), prefix: qbf.prefix.dual(), ..space }, Quantifier::Forall)
    }

    fn list(&self, space: Space, player: Quantifier) -> Result<Models<'static>, Error> {
        let Translation { naming, sources, .. } = &*self.translation;
        let ranking = match naming {
            _ if !space.options.ranked => Ranking::None,
            Naming::Symbols(legend) if legend.entries.iter().all(|entry| entry.role != Role::Hidden) => {
                Ranking::ByCosts
            }
            _ => Ranking::ByBestCosts,
        };
        let shown = Shown::new(naming.shown(player), &space);
        Ok(Models {
            formula: self.clone(),
            options: space.options.clone(),
            prefix: space.prefix.clone(),
            witnesses: self.translation.witnesses(&space.prefix),
            player,
            enumerator: Enumerator::new(space, shown, ranking, self.translation.slack()).rendered(sources)?,
            unbroken: None,
            last: None,
            choices: OnceCell::new(),
            listed: 0,
            state: State::Listing,
            on_improvement: Box::new(|_| {}),
        })
    }
}

impl<'a> Models<'a> {
    /// Calls `report` with each better model on the way to the best.
    pub fn on_improvement(mut self, report: impl FnMut(&Model) + 'a) -> Self {
        self.on_improvement = Box::new(report);
        self
    }

    /// Whether it is known that there is no model besides those that were given.
    pub fn is_complete(&self) -> bool {
        match self.state {
            State::Complete { .. } => true,
            State::Listing => self.enumerator.is_exhausted() && self.choices().iter().all(Choice::is_last),
            State::Failing(_) | State::Failed => false,
        }
    }

    /// Once the formula has turned out false: values of a leading `forall` that make it so, if there are such.
    pub fn counterexample(&self) -> Option<Model> {
        match &self.state {
            State::Complete { refutation: Some(answer) } if self.player.is_exists() => {
                self.formula.translation.counterexample(&self.prefix, answer, &self.options, &self.formula.budget)
            }
            _ => None,
        }
    }

    /// What gave the last answer, in words.
    pub fn method(&self) -> String {
        match (self.formula.translation.game_method(), self.enumerator.method()) {
            (Some(games), rest) if rest.is_empty() => games.to_owned(),
            (Some(games), rest) => format!("{games}, and then {rest}"),
            (None, all) => all,
        }
    }

    fn choices(&self) -> &[Choice] {
        self.choices.get_or_init(|| match &self.formula.translation.naming {
            Naming::Symbols(legend) => legend.free_choices(),
            Naming::Atoms(_) => Vec::new(),
        })
    }

    /// Counts the atoms without a variable on to their next values. False when they are back at their first.
    fn turn_choices(&mut self) -> bool {
        self.choices();
        self.choices.get_mut().expect("they were just listed").iter_mut().any(Choice::turn)
    }

    fn model(&self, answer: &Answer) -> Model {
        let translation = &self.formula.translation;
        let model = match &translation.naming {
            Naming::Atoms(atoms) => atoms.model(self.player, answer),
            Naming::Symbols(_) => {
                translation.model(&self.witnesses, answer, self.choices.get().map_or(&[], Vec::as_slice))
            }
        };
        if self.enumerator.optimum.is_some() { self.unproved(model) } else { model }
    }

    /// The model with the bound that is known now.
    fn unproved(&self, model: Model) -> Model {
        let (scores, mut least_costs) = (&self.formula.translation.scores, self.enumerator.bounds().into_iter());
        Model { is_unproved: true, bound: scores.iter().map(|score| score.bound(&mut least_costs)).collect(), ..model }
    }

    fn next_found(&mut self) -> Fallible<Found> {
        if let Some(mut space) = self.unbroken.take()
            && !self.enumerator.answers_within(self.options.tuning.work_before_breaking)?
        {
            let translation = &self.formula.translation;
            translation.break_symmetry(&mut space);
            let shown = Shown::new(translation.naming.shown(self.player), &space);
            self.enumerator = Enumerator::new(space, shown, Ranking::None, None)?;
        }
        self.enumerator.next()
    }

    /// Gives nothing, or the best model so far, if the list ends.
    fn search(&mut self) -> Option<Model> {
        let mut best = None;
        loop {
            match self.next_found().rendered(&self.formula.translation.sources) {
                Ok(Found::Improvement(answer)) => {
                    let model = self.unproved(self.model(&answer));
                    (self.on_improvement)(best.insert(model));
                }
                Ok(Found::Model(answer)) => {
                    let model = self.model(&answer);
                    self.last = Some(answer);
                    return Some(model);
                }
                Ok(Found::End(answer)) => {
                    self.formula.refutation.note_if(self.listed == 0 && self.player.is_exists());
                    self.state = State::Complete { refutation: (self.listed == 0).then_some(answer) };
                    return None;
                }
                Err(error) => {
                    self.state = State::Failing(error);
                    return best.map(|best| self.unproved(best));
                }
            }
        }
    }

    fn next_model(&mut self) -> Option<Model> {
        if let Some(stop) = self.formula.budget.stopped() {
            self.state = State::Failing(stop.into());
            None
        } else if self.last.is_some() && self.turn_choices() {
            self.last.as_ref().map(|last| self.model(last))
        } else {
            self.search()
        }
    }
}

impl Iterator for Models<'_> {
    type Item = Result<Model, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let wants_more = self.options.models == 0 || self.listed < self.options.models;
        if matches!(self.state, State::Listing)
            && wants_more
            && let Some(model) = self.next_model()
        {
            self.listed += 1;
            return Some(Ok(model));
        }
        match std::mem::replace(&mut self.state, State::Failed) {
            State::Failing(error) => Some(Err(error)),
            other => {
                self.state = other;
                None
            }
        }
    }
}
