//! Play on a ground formula, block by block, with one call of the engines for each reply.

use hashbrown::{HashMap, HashSet};

use super::{Question, moves};
use crate::budget::Budget;
use crate::circuit::{Block, Lit, Qbf, Quantifier, Var};
use crate::naming::{Naming, interpret};
use crate::report::{Error, Rendered};
use crate::solve::{Answer, SolveOptions, decide};
use crate::translation::Translation;

pub struct BlockPlay<'a> {
    translation: &'a Translation,
    budget: &'a Budget,
    options: SolveOptions,
    names: Vec<String>,
    /// For a specification, the entry of each variable that has one.
    entries: HashMap<Var, usize>,
    winner: Quantifier,
    /// The position at each of the user's turns, the present one last.
    history: Vec<Position>,
}

struct Position {
    rest: Qbf,
    /// soq's moves since the user's last.
    replies: Vec<String>,
    /// The variables that the user chooses next; none once the game is over.
    turn: Vec<Var>,
}

impl<'a> BlockPlay<'a> {
    /// Decides the formula, and makes the winner's moves up to the user's first turn.
    pub fn start(
        translation: &'a Translation,
        options: &SolveOptions,
        budget: &'a Budget,
    ) -> Result<BlockPlay<'a>, Error> {
        let Translation { qbf, naming, sources, .. } = translation;
        let mut entries = HashMap::new();
        if let Naming::Symbols(legend) = naming {
            for (number, entry) in legend.entries.iter().enumerate() {
                entries.extend(entry.vars().into_iter().map(|var| (var, number)));
            }
        }
        let opening = decide(qbf, options, budget).rendered(sources)?;
        let (names, winner) = (naming.names(qbf), Quantifier::winner(opening.truth));
        let mut play =
            BlockPlay { translation, budget, options: options.clone(), names, entries, winner, history: Vec::new() };
        play.advance(Qbf::clone(qbf), Some(opening))?;
        Ok(play)
    }

    pub fn winner(&self) -> Quantifier {
        self.winner
    }

    fn now(&self) -> &Position {
        self.history.last().expect("the first position is never taken back")
    }

    pub fn replies(&self) -> &[String] {
        &self.now().replies
    }

    pub fn question(&self) -> Option<Question> {
        let turn = &self.now().turn;
        Some(match (self.entries.get(turn.first()?), &self.translation.naming) {
            (Some(&number), Naming::Symbols(legend)) => {
                let entry = &legend.entries[number];
                Question::about_symbol(&entry.name, &entry.signature, &legend.universe)
            }
            _ => Question::about_variables(turn, &self.names),
        })
    }

    pub fn answer(&mut self, text: &str) -> Result<(), Error> {
        let position = self.now();
        let first = position.turn.first().ok_or_else(|| Error::message("the game is over"))?;
        let moves = match (self.entries.get(first), &self.translation.naming) {
            (Some(&number), Naming::Symbols(legend)) => {
                moves::read_value(legend, number, text, &self.translation.limits, self.budget)?
            }
            _ => moves::read_literals(&position.turn, &self.names, text)?,
        };
        self.advance(position.rest.assigned(&moves), None)
    }

    pub fn undo(&mut self) -> bool {
        self.history.len() > 1 && self.history.pop().is_some()
    }

    /// Plays on until the user has a choice that matters. `known` is the answer for `rest`, if there is one already.
    fn advance(&mut self, mut rest: Qbf, mut known: Option<Answer>) -> Result<(), Error> {
        let mut replies = Vec::new();
        let turn = loop {
            let is_false = rest.clauses.iter().any(|clause| clause.iter().all(|&lit| lit == Lit::FALSE));
            let block = match rest.prefix.first() {
                Some(block) if !is_false && !rest.clauses.is_empty() => block,
                _ => break Vec::new(),
            };
            let used = rest.used();
            let live: Vec<Var> = block.vars.iter().copied().filter(|&var| used[var as usize]).collect();
            let answer = match known.take() {
                _ if live.is_empty() => Answer::default(),
                _ if block.quantifier != self.winner => break self.users_turn(block, live),
                Some(answer) => answer,
                None => decide(&rest, &self.options, self.budget).rendered(&self.translation.sources)?,
            };
            replies.extend(self.describe(&live, &answer));
            let moves: Vec<Lit> = block.vars.iter().map(|&var| answer.literal(var)).collect();
            rest = rest.assigned(&moves);
        };
        self.history.push(Position { rest, replies, turn });
        Ok(())
    }

    /// One symbol of the block. Helper variables are the user's only where the user's named choices have run out.
    fn users_turn(&self, block: &Block, live: Vec<Var>) -> Vec<Var> {
        match self.entries.get(&live[0]) {
            Some(entry) => block.vars.iter().copied().filter(|var| self.entries.get(var) == Some(entry)).collect(),
            None => live.into_iter().filter(|var| !self.entries.contains_key(var)).collect(),
        }
    }

    fn describe(&self, vars: &[Var], answer: &Answer) -> Vec<String> {
        match &self.translation.naming {
            _ if vars.is_empty() => Vec::new(),
            Naming::Atoms(_) => {
                vec![vars.iter().map(|&var| answer.literal(var).spelt(&self.names)).collect::<Vec<String>>().join(" ")]
            }
            Naming::Symbols(legend) => {
                let mut seen = HashSet::new();
                let numbers =
                    vars.iter().filter_map(|var| self.entries.get(var)).filter(|number| seen.insert(**number));
                numbers
                    .map(|&number| {
                        format!("{} = {}", legend.entries[number].name, interpret(legend, number, answer, &[]))
                    })
                    .collect()
            }
        }
    }
}
