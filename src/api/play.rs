//! A game in which the user takes the losing side.

use hashbrown::{HashMap, HashSet};

use super::error::Rendered;
use super::moves::{read_literals, read_value};
use super::naming::{Naming, interpret};
use super::{Error, Formula};
use crate::circuit::{Lit, Qbf, Quantifier, Var};
use crate::solve::{Answer, Session, SolveOptions, Use};

/// What the user is to choose.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Question {
    /// The symbol and its type, or the variables of a block.
    pub subject: String,
    /// What an answer looks like, with the elements to choose from.
    pub hint: String,
}

/// One play of a formula. soq answers each of the user's moves with a winning one.
///
/// ```
/// let input = soq::Input::new().text("copy.soq", "forall p :: () : exists q :: () : p <=> q.");
/// let formula = input.load(&soq::Budget::default())?.ground(Default::default())?;
/// let mut game = formula.play(&Default::default())?;
/// assert!(game.truth());
/// game.answer("true")?;
/// assert_eq!(game.replies(), ["q = true"]);
/// assert_eq!(game.question(), None);
/// # Ok::<(), soq::Error>(())
/// ```
pub struct Game<'a> {
    formula: &'a Formula,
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

impl Formula {
    /// Decides the formula, and makes the winner's moves up to the user's first turn.
    pub fn play(&self, options: &SolveOptions) -> Result<Game<'_>, Error> {
        let entries = match &self.naming {
            Naming::Symbols(legend) => legend
                .entries
                .iter()
                .enumerate()
                .flat_map(|(number, entry)| entry.vars().into_iter().map(move |var| (var, number)))
                .collect(),
            Naming::Atoms(_) => HashMap::new(),
        };
        let mut game = Game {
            formula: self,
            options: options.clone(),
            names: self.naming.names(&self.qbf),
            entries,
            winner: Quantifier::Exists,
            history: Vec::new(),
        };
        let opening = game.solve(&self.qbf)?;
        game.winner = Quantifier::winner(opening.truth);
        let first = game.advance(self.qbf.clone(), Some(opening))?;
        game.history.push(first);
        Ok(game)
    }
}

impl Game<'_> {
    /// The truth of the formula. If it is true, soq plays `exists` and the user `forall`.
    pub fn truth(&self) -> bool {
        self.winner.is_exists()
    }

    fn now(&self) -> &Position {
        &self.history[self.history.len() - 1]
    }

    /// soq's moves since the user's last.
    pub fn replies(&self) -> &[String] {
        &self.now().replies
    }

    /// What the user is to choose. Nothing once soq has won.
    pub fn question(&self) -> Option<Question> {
        const MOST_LISTED: usize = 40;
        let turn = &self.now().turn;
        let list = |names: &mut dyn Iterator<Item = String>, count: u64| {
            names
                .take(MOST_LISTED)
                .chain((count > MOST_LISTED as u64).then(|| "…".to_owned()))
                .collect::<Vec<String>>()
                .join(" ")
        };
        let (Some(&number), Naming::Symbols(legend)) = (self.entries.get(turn.first()?), &self.formula.naming) else {
            let subject = list(&mut turn.iter().map(|&var| self.names[var as usize].clone()), turn.len() as u64);
            return Some(Question { subject, hint: "name those that are true, or `none`".to_owned() });
        };
        let (name, signature) = (&legend.entries[number].name, &legend.entries[number].signature);
        let mut hint = match (signature.sort.is_empty(), &signature.result) {
            (true, None) => "`true` or `false`",
            (true, Some(_)) => "one element",
            (false, None) => "a set such as `{}` or `{a; b}`, with `,` inside a tuple",
            (false, Some(_)) => "a function such as `{a -> b} else c`",
        }
        .to_owned();
        let mut types = signature.graph_sort();
        types.dedup_by(|a, b| a.name == b.name);
        for domain in types {
            hint += &format!(
                "; {} has {}",
                domain.name,
                list(&mut domain.values(&legend.universe).map(|value| legend.universe.literal(value)), domain.len())
            );
        }
        Some(Question { subject: format!("{name} :: {}", signature.to_string().trim_start_matches("() -> ")), hint })
    }

    /// Makes the user's move, and soq's replies. After [`Error::Invalid`] the game is as it was.
    pub fn answer(&mut self, text: &str) -> Result<(), Error> {
        let (formula, position) = (self.formula, self.now());
        let first = position.turn.first().ok_or_else(|| Error::message("the game is over"))?;
        let moves = match (self.entries.get(first), &formula.naming) {
            (Some(&number), Naming::Symbols(legend)) => {
                read_value(legend, number, text, &formula.limits, &formula.budget)?
            }
            _ => read_literals(&position.turn, &self.names, text)?,
        };
        let next = self.advance(position.rest.assigned(&moves), None)?;
        self.history.push(next);
        Ok(())
    }

    /// Takes back the user's last move and the replies to it. False if there is none.
    pub fn undo(&mut self) -> bool {
        self.history.len() > 1 && self.history.pop().is_some()
    }

    fn solve(&self, qbf: &Qbf) -> Result<Answer, Error> {
        Session::new(qbf, &qbf.prefix, &self.options, Use::Once, &self.formula.budget)
            .and_then(|mut session| session.solve(&[]))
            .rendered(&self.formula.sources)
    }

    /// Plays on until the user has a choice that matters. `known` is the answer for `rest`, if there is one already.
    fn advance(&self, mut rest: Qbf, mut known: Option<Answer>) -> Result<Position, Error> {
        let mut replies = Vec::new();
        loop {
            let (used, is_decided) = (
                rest.used(),
                rest.clauses.is_empty()
                    || rest.clauses.iter().any(|clause| clause.iter().all(|&lit| lit == Lit::FALSE)),
            );
            let Some(block) = rest.prefix.first().filter(|_| !is_decided) else {
                return Ok(Position { rest, replies, turn: Vec::new() });
            };
            let live: Vec<Var> = block.vars.iter().copied().filter(|&var| used[var as usize]).collect();
            let answer = match (live.first(), block.quantifier == self.winner) {
                (None, _) => Answer::default(),
                (Some(_), true) => known.take().map_or_else(|| self.solve(&rest), Ok)?,
                (Some(first), false) => {
                    let entry = self.entries.get(first);
                    // Helper variables are the user's only where the user's named choices have run out.
                    let turn = if entry.is_some() {
                        block.vars.iter().copied().filter(|var| self.entries.get(var) == entry).collect()
                    } else {
                        live.iter().copied().filter(|var| !self.entries.contains_key(var)).collect()
                    };
                    return Ok(Position { rest, replies, turn });
                }
            };
            replies.extend(self.describe(&live, &answer));
            (rest, known) = (
                rest.assigned(
                    &block.vars.iter().map(|&var| Lit::new(var, answer.chosen.contains(&var))).collect::<Vec<Lit>>(),
                ),
                None,
            );
        }
    }

    fn describe(&self, vars: &[Var], answer: &Answer) -> Vec<String> {
        let Naming::Symbols(legend) = &self.formula.naming else {
            let literals: Vec<String> = vars
                .iter()
                .map(|&var| {
                    format!("{}{}", if answer.chosen.contains(&var) { "" } else { "~" }, self.names[var as usize])
                })
                .collect();
            return (!literals.is_empty()).then(|| literals.join(" ")).into_iter().collect();
        };
        let mut seen = HashSet::new();
        let numbers = vars.iter().filter_map(|var| self.entries.get(var)).filter(|number| seen.insert(**number));
        numbers
            .map(|&number| format!("{} = {}", legend.entries[number].name, interpret(legend, number, answer, &[])))
            .collect()
    }
}
