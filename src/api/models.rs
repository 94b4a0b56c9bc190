//! Solving a formula, model by model.

use std::cell::OnceCell;

use super::Formula;
use crate::circuit::{Prefix, Qbf, Quantifier, Var};
use crate::ground::{Choice, Role, Score};
use crate::model::Model;
use crate::naming::Naming;
use crate::report::{Error, Rendered};
use crate::solve::{Answer, Enumerator, Found, Session, SolveOptions, Use};
use crate::translation::Translation;

/// The different models of a formula, found as they are asked for; when optimising, the best ones.
///
/// It keeps its formula alive, so the lifetime is only that of the callback of [`on_improvement`](Self::on_improvement).
/// If the budget runs out while optimising, the best model so far comes before the error.
pub struct Models<'a> {
    formula: Formula,
    options: SolveOptions,
    prefix: Prefix,
    /// Whose moves are listed.
    player: Quantifier,
    enumerator: Enumerator,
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
        let Translation { qbf, tree, naming, .. } = &*self.translation;
        // Witnesses can only be read from the outermost block, which is worth an alternation.
        let prefix = match (tree, naming) {
            (Some(tree), Naming::Symbols(legend)) if legend.entries.iter().any(|entry| entry.role == Role::Witness) => {
                tree.shortest_prefix(|_| true)
            }
            _ => qbf.prefix.clone(),
        };
        self.list(qbf, prefix, Quantifier::Exists, options)
    }

    /// Lists the counterexamples of a Bule program or formula file whose outermost block is universal.
    pub fn counterexamples(&self, options: &SolveOptions) -> Result<Models<'static>, Error> {
        let Translation { qbf, naming, .. } = &*self.translation;
        if matches!(naming, Naming::Symbols(_)) {
            return Err(Error::message("only the counterexamples of Bule programs and formula files can be listed"));
        }
        self.list(&qbf.negated(), qbf.prefix.dual(), Quantifier::Forall, options)
    }

    fn list(
        &self,
        qbf: &Qbf,
        prefix: Prefix,
        player: Quantifier,
        options: &SolveOptions,
    ) -> Result<Models<'static>, Error> {
        let Translation { naming, scores, sources, .. } = &*self.translation;
        let usage = if options.models == 1 && scores.is_empty() { Use::Once } else { Use::Repeated };
        let session = Session::new(qbf, &prefix, options, usage, &self.budget).rendered(sources)?;
        let shown: Vec<Var> = match naming {
            Naming::Atoms(atoms) => atoms.shown(player),
            Naming::Symbols(legend) => {
                legend.entries.iter().filter(|entry| entry.role == Role::Shown).flat_map(|entry| entry.vars()).collect()
            }
        };
        Ok(Models {
            formula: self.clone(),
            options: options.clone(),
            prefix,
            player,
            enumerator: Enumerator::new(session, shown, &qbf.used(), scores.iter().flat_map(Score::lits).collect()),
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
        self.enumerator.session.method()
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
        match &translation.naming {
            Naming::Atoms(atoms) => atoms.model(self.player, answer),
            Naming::Symbols(_) => {
                translation.model(&self.prefix, answer, self.choices.get().map_or(&[], Vec::as_slice))
            }
        }
    }

    /// Gives nothing, or the best model so far, if the list ends.
    fn search(&mut self) -> Option<Model> {
        let mut best = None;
        loop {
            match self.enumerator.next().rendered(&self.formula.translation.sources) {
                Ok(Found::Improvement(answer)) => {
                    let model = Model { is_unproved: true, ..self.model(&answer) };
                    (self.on_improvement)(best.insert(model));
                }
                Ok(Found::Model(answer)) => {
                    let model = self.model(&answer);
                    self.last = Some(answer);
                    return Some(model);
                }
                Ok(Found::End(answer)) => {
                    self.state = State::Complete { refutation: (self.listed == 0).then_some(answer) };
                    return None;
                }
                Err(error) => {
                    self.state = State::Failing(error);
                    return best;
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
