//! A game in which the user takes the losing side.

use super::Formula;
use crate::play::{Play, Question};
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

impl Formula {
    /// Decides the formula, and makes the winner's moves up to the user's first turn.
    pub fn play(&self, options: &SolveOptions) -> Result<Game<'_>, Error> {
        Play::start(self.literal()?, options, &self.budget).map(Game)
    }
}

impl Game<'_> {
    /// The truth of the formula. If it is true, soq plays `exists` and the user `forall`.
    pub fn truth(&self) -> bool {
        self.0.winner().is_exists()
    }

    /// soq's moves since the user's last.
    pub fn replies(&self) -> &[String] {
        self.0.replies()
    }

    /// What the user is to choose. Nothing once soq has won.
    pub fn question(&self) -> Option<Question> {
        self.0.question()
    }

    /// Makes the user's move, and soq's replies. After [`Error::Invalid`] the game is as it was.
    pub fn answer(&mut self, text: &str) -> Result<(), Error> {
        self.0.answer(text)
    }

    /// Takes back the user's last move and the replies to it. False if there is none.
    pub fn undo(&mut self) -> bool {
        self.0.undo()
    }
}
