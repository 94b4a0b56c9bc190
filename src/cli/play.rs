//! The dialogue of `soq play`.

use std::io::{BufRead, IsTerminal, Write};

use soq::{Error, Game, Input, Mistake};

use super::arguments::Question;
use super::commands::{ground_and_warn, load};
use super::{Outcome, show};

pub fn play(Question { files, solver, resources }: &Question) -> Outcome {
    let options = solver.options(1);
    // Ctrl-C must end a prompt, so it is only caught where a solver of the user's would be left behind.
    let budget = if options.external.is_empty() { resources.unsupervised() } else { resources.start() };
    super::supervision::hide_progress();
    let mut ground = files.ground_options();
    ground.plain = solver.is_plain();
    let formula = ground_and_warn(&load(&files.input(Input::new(), resources), &budget)?, ground)?;
    let mut game = formula.play(&options)?;
    let (mine, yours) = if game.truth() { ("exists", "forall") } else { ("forall", "exists") };
    let mut out = std::io::stdout();
    writeln!(
        out,
        "The formula is {}: soq plays `{mine}` and you play `{yours}`. You can also type `undo`, `help` or `quit`.",
        game.truth()
    )?;
    let is_finished = converse(&mut game)?;
    writeln!(out, "{}", if is_finished { "soq wins." } else { "The game is left unfinished." })?;
    Ok(0)
}

/// Whether the game came to its end.
fn converse(game: &mut Game<'_>) -> Result<bool, Error> {
    let mut out = std::io::stdout();
    let (mut has_moved, mut last_hint, mut last_position) = (true, String::new(), String::new());
    loop {
        if std::mem::take(&mut has_moved) {
            for reply in game.replies() {
                writeln!(out, "soq plays {reply}")?;
            }
        }
        if game.position() != last_position {
            game.position().clone_into(&mut last_position);
            write!(out, "{last_position}")?;
        }
        let Some(question) = game.question() else {
            let Some(Mistake { condition, place, .. }) = game.mistake() else { return Ok(true) };
            writeln!(out, "That move loses on the spot: it breaks `{condition}`, at {place}.")?;
            if !matches!(ask("Take it back? [Y/n] ")?.to_lowercase().as_str(), "" | "y" | "yes" | "undo") {
                return Ok(true);
            }
            take_back(game)?;
            continue;
        };
        if question.hint != last_hint {
            writeln!(out, "Choose {}.", question.hint)?;
        }
        last_hint = question.hint;
        match ask(&format!("{}> ", question.subject))?.as_str() {
            "quit" | "exit" => return Ok(false),
            "" | "help" | "?" => (last_hint, last_position) = Default::default(),
            "undo" => take_back(game)?,
            text => match game.answer(text) {
                Err(Error::Invalid(mistake)) => show(&mistake),
                outcome => has_moved = outcome.map(|()| true)?,
            },
        }
    }
}

fn take_back(game: &mut Game<'_>) -> std::io::Result<()> {
    let outcome = if game.undo() { "Your last move is taken back." } else { "There is no move to take back." };
    writeln!(std::io::stdout(), "{outcome}")
}

/// The end of the input counts as `quit`.
fn ask(prompt: &str) -> std::io::Result<String> {
    let (mut out, input) = (std::io::stdout(), std::io::stdin());
    write!(out, "{prompt}").and_then(|()| out.flush())?;
    let line = input.lock().split(b'\n').next().transpose()?;
    let line = line.map_or("quit".to_owned(), |line| String::from_utf8_lossy(&line).trim().to_owned());
    if !input.is_terminal() {
        writeln!(out, "{line}")?;
    }
    Ok(line)
}
