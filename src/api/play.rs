//! A game in which the user takes the losing side.

use super::Formula;
use crate::load::Content;
use crate::play::{BlockPlay, Mistake, PositionPlay, Question};
use crate::report::Error;
use crate::solve::SolveOptions;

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
pub struct Game<'a>(Play<'a>);

enum Play<'a> {
    Blocks(Box<BlockPlay<'a>>),
    Positions(Box<PositionPlay<'a>>),
}

impl Formula {
    /// Decides the formula, and makes the winner's moves up to the user's first turn.
    ///
    /// A specification that is a recursive game with no unknown symbol is played position by position, unless it was
    /// ground [`plain`](crate::GroundOptions::plain) or the options name an engine or a solver.
    pub fn play(&self, options: &SolveOptions) -> Result<Game<'_>, Error> {
        if let Some(loaded) = self.literal.as_ref().map(|literal| literal.loaded())
            && let Content::Specification(theory) = &loaded.content
            && options.has_choice_of_method()
            && let Some(play) = PositionPlay::start(loaded, theory, options, &self.budget)?
        {
            return Ok(Game(Play::Positions(Box::new(play))));
        }
        Ok(Game(Play::Blocks(Box::new(BlockPlay::start(self.literal()?, options, &self.budget)?))))
    }
}

impl Game<'_> {
    /// The truth of the formula. If it is true, soq plays `exists` and the user `forall`.
    pub fn truth(&self) -> bool {
        match &self.0 {
            Play::Blocks(play) => play.winner().is_exists(),
            Play::Positions(play) => play.truth(),
        }
    }

    /// soq's moves since the user's last.
    pub fn replies(&self) -> &[String] {
        match &self.0 {
            Play::Blocks(play) => play.replies(),
            Play::Positions(play) => play.replies(),
        }
    }

    /// The arguments of the latest call, as lines for people to read. Empty unless it is played position by position.
    pub fn position(&self) -> &str {
        match &self.0 {
            Play::Blocks(_) => "",
            Play::Positions(play) => play.position(),
        }
    }

    /// What the user is to choose. Nothing once soq has won.
    pub fn question(&self) -> Option<Question> {
        match &self.0 {
            Play::Blocks(play) => play.question(),
            Play::Positions(play) => play.question(),
        }
    }

    /// Why the user's last move has lost on the spot, if it has and the game is played position by position.
    pub fn mistake(&self) -> Option<&Mistake> {
        match &self.0 {
            Play::Blocks(_) => None,
            Play::Positions(play) => play.mistake(),
        }
    }

    /// Makes the user's move, and soq's replies. After [`Error::Invalid`] the game is as it was.
    pub fn answer(&mut self, text: &str) -> Result<(), Error> {
        match &mut self.0 {
            Play::Blocks(play) => play.answer(text),
            Play::Positions(play) => play.answer(text),
        }
    }

    /// Takes back the user's last move and the replies to it. False if there is none.
    pub fn undo(&mut self) -> bool {
        match &mut self.0 {
            Play::Blocks(play) => play.undo(),
            Play::Positions(play) => play.undo(),
        }
    }
}
