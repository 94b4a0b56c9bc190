//! Solving a formula, model by model.

use std::cell::OnceCell;

use super::error::Rendered;
use super::naming::{Naming, model_of, settled_first};
use super::{Error, Formula, Model};
use crate::circuit::{Group, Lit, Prefix, Qbf, Quantifier, Var};
use crate::ground::{Choice, Legend, Role};
use crate::solve::{Answer, Enumerator, Found, Session, SolveOptions, Use};

/// The different models of a formula, found as they are asked for; when optimising, the best ones.
///
/// If the budget runs out while optimising, the best model so far comes before the error.
pub struct Models<'a> {
    formula: &'a Formula,
    options: SolveOptions,
    prefix: Prefix,
    /// Whose moves are listed.
    player: Quantifier,
    enumerator: Enumerator,
    /// The last answer, and the values that it gives to atoms without a variable.
    last: Option<Answer>,
    choices: OnceCell<Vec<Choice>>,
    listed: usize,
    refutation: Option<Answer>,
    is_complete: bool,
    /// What ends the list after the model in hand.
    end: Option<Option<Error>>,
    on_improvement: Box<dyn FnMut(&Model) + 'a>,
}

impl Formula {
    /// Starts the search for models. There are none if the formula is false.
    pub fn solve(&self, options: &SolveOptions) -> Result<Models<'_>, Error> {
        // Witnesses can only be read from the outermost block, which is worth an alternation.
        let prefix = match (&self.tree, &self.naming) {
            (Some(tree), Naming::Symbols(legend)) if legend.entries.iter().any(|entry| entry.role == Role::Witness) => {
                tree.shortest_prefix(|_| true)
            }
            _ => self.qbf.prefix.clone(),
        };
        self.list(&self.qbf, prefix, Quantifier::Exists, options)
    }

    /// Lists the counterexamples of a Bule program or formula file whose outermost block is universal.
    pub fn counterexamples(&self, options: &SolveOptions) -> Result<Models<'_>, Error> {
        if matches!(self.naming, Naming::Symbols(_)) {
            return Err(Error::message("only the counterexamples of Bule programs and formula files can be listed"));
        }
        self.list(&self.qbf.negated(), self.qbf.prefix.dual(), Quantifier::Forall, options)
    }

    fn list(&self, qbf: &Qbf, prefix: Prefix, player: Quantifier, options: &SolveOptions) -> Result<Models<'_>, Error> {
        let usage = if options.models == 1 && self.scores.is_empty() { Use::Once } else { Use::Repeated };
        let session = Session::new(qbf, &prefix, options, usage, &self.budget).rendered(&self.sources)?;
        let shown: Vec<Var> = match &self.naming {
            Naming::Atoms(atoms) => atoms.shown(player),
            Naming::Symbols(legend) => {
                legend.entries.iter().filter(|entry| entry.role == Role::Shown).flat_map(|entry| entry.vars()).collect()
            }
        };
        let penalties = self.scores.iter().flat_map(|score| &score.penalties).map(|penalty| penalty.0).collect();
        Ok(Models {
            formula: self,
            options: options.clone(),
            prefix,
            player,
            enumerator: Enumerator::new(session, shown, &qbf.used(), penalties),
            last: None,
            choices: OnceCell::new(),
            listed: 0,
            refutation: None,
            is_complete: false,
            end: None,
            on_improvement: Box::new(|_| {}),
        })
    }

    /// The model that a winning first move of the existential player stands for.
    pub(super) fn model(&self, prefix: &Prefix, answer: &Answer, choices: &[Choice]) -> Model {
        let legend = match &self.naming {
            Naming::Atoms(atoms) => return atoms.model(Quantifier::Exists, answer),
            Naming::Symbols(legend) => legend,
        };
        let [shown, witnesses] =
            [Role::Shown, Role::Witness].map(|role| settled_first(legend, role, prefix, Quantifier::Exists));
        Model {
            witnesses: (!witnesses.is_empty()).then(|| Box::new(model_of(legend, &witnesses, answer, &[]))),
            objective: self.scores.iter().map(|score| score.value(|lit| answer.holds(lit))).collect(),
            ..model_of(legend, &shown, answer, choices)
        }
    }

    /// What a winning first move of the universal player stands for, if the user has names for it.
    pub(super) fn refutation(&self, prefix: &Prefix, answer: &Answer) -> Option<Model> {
        match &self.naming {
            Naming::Atoms(atoms) => {
                atoms.is_led_by(Quantifier::Forall).then(|| atoms.model(Quantifier::Forall, answer))
            }
            Naming::Symbols(legend) => {
                let entries = settled_first(legend, Role::Counterexample, prefix, Quantifier::Forall);
                (!entries.is_empty() && !prefix.leading(Quantifier::Forall).is_empty())
                    .then(|| model_of(legend, &entries, answer, &[]))
            }
        }
    }

    /// Values that break one sentence whatever the unknown symbols are, if it starts with `forall` and there are such.
    fn refute_claim(
        &self,
        legend: &Legend,
        (clause, groups): &(usize, Vec<Group>),
        options: &SolveOptions,
    ) -> Option<Model> {
        let entries: Vec<usize> = (0..legend.entries.len())
            .filter(|&number| {
                legend.entries[number].role == Role::Counterexample && groups.contains(&legend.entries[number].group)
            })
            .collect();
        let own: hashbrown::HashSet<Var> = entries.iter().flat_map(|&number| legend.entries[number].vars()).collect();
        let claim = Qbf { clauses: [self.qbf.clauses.get(*clause)].into_iter().collect(), ..self.qbf.clone() };
        let used = claim.used();
        if self
            .tree
            .iter()
            .flat_map(|tree| &tree.binders)
            .any(|binder| binder.is_free && binder.vars.iter().any(|&var| used[var as usize]))
        {
            return None;
        }
        let mut prefix = Prefix::default();
        prefix.push(Quantifier::Forall, claim.prefix.vars().filter(|var| own.contains(var)));
        claim.prefix.iter().for_each(|block| {
            prefix.push(block.quantifier, block.vars.iter().copied().filter(|var| !own.contains(var)))
        });
        let answer = Session::new(&claim, &prefix, options, Use::Once, &self.budget).ok()?.solve(&[]).ok()?;
        let printable = settled_first(legend, Role::Counterexample, &Prefix::default(), Quantifier::Forall);
        (!answer.truth && entries.iter().all(|number| printable.contains(number)))
            .then(|| model_of(legend, &entries, &answer, &[]))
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
        let is_last = |choice: &Choice| choice.chosen + 1 == choice.values;
        self.is_complete || (self.end.is_none() && self.enumerator.is_exhausted() && self.choices().iter().all(is_last))
    }

    /// Once the formula has turned out false: values of a leading `forall` that make it so, if there are such.
    pub fn counterexample(&self) -> Option<Model> {
        let (formula, answer) = (self.formula, self.refutation.as_ref().filter(|_| self.player.is_exists())?);
        match &formula.naming {
            Naming::Atoms(_) => formula.refutation(&self.prefix, answer),
            Naming::Symbols(legend) => {
                let is_only_sentence = formula.qbf.clauses.len() == 1 && formula.qbf.clauses.lits() != [Lit::FALSE];
                let known = formula.refutation(&self.prefix, answer).filter(|_| is_only_sentence);
                known.or_else(|| {
                    formula.claims.iter().find_map(|claim| formula.refute_claim(legend, claim, &self.options))
                })
            }
        }
    }

    /// What gave the last answer, in words.
    pub fn method(&self) -> String {
        self.enumerator.session.method()
    }

    fn choices(&self) -> &[Choice] {
        self.choices.get_or_init(|| {
            if let Naming::Symbols(legend) = &self.formula.naming { legend.free_choices() } else { Vec::new() }
        })
    }

    /// Counts the atoms without a variable on to their next values. False when they are back at their first.
    fn turn_choices(&mut self) -> bool {
        self.choices();
        self.choices.get_mut().into_iter().flatten().any(|choice| {
            choice.chosen = (choice.chosen + 1) % choice.values;
            choice.chosen > 0
        })
    }

    fn model(&self, answer: &Answer) -> Model {
        match &self.formula.naming {
            Naming::Atoms(atoms) => atoms.model(self.player, answer),
            Naming::Symbols(_) => {
                self.formula.model(&self.prefix, answer, self.choices.get().map_or(&[], Vec::as_slice))
            }
        }
    }

    fn search(&mut self) -> Option<Result<Model, Error>> {
        let mut best = None;
        loop {
            match self.enumerator.next().rendered(&self.formula.sources) {
                Ok(Found::Improvement(answer)) => {
                    let model = Model { is_unproved: true, ..self.model(&answer) };
                    (self.on_improvement)(best.insert(model));
                }
                Ok(Found::Model(answer)) => {
                    let model = self.model(&answer);
                    self.last = Some(answer);
                    return Some(Ok(model));
                }
                Ok(Found::End(answer)) => {
                    (self.refutation, self.is_complete, self.end) =
                        ((self.listed == 0).then_some(answer), true, Some(None));
                    return None;
                }
                Err(error) => {
                    self.end = Some(Some(error));
                    return best.map(Ok).or_else(|| self.next());
                }
            }
        }
    }
}

impl Iterator for Models<'_> {
    type Item = Result<Model, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(end) = &mut self.end {
            return end.take().map(Err);
        }
        if self.listed == self.options.models && self.listed > 0 {
            return None;
        }
        if let Some(stop) = self.formula.budget.stopped() {
            self.end = Some(None);
            return Some(Err(stop.into()));
        }
        let next = if self.last.is_some() && self.turn_choices() {
            self.last.as_ref().map(|last| Ok(self.model(last)))
        } else {
            self.search()
        };
        self.listed += usize::from(matches!(next, Some(Ok(_))));
        next
    }
}
