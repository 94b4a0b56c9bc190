//! The dialogue of `soq play`.

use std::io::{BufRead, IsTerminal, Write};

use soq::{Error, Input};

use super::arguments::Question;
use super::commands::{ground_and_warn, load};
use super::{Outcome, show};

pub fn play(Question { files, solver, resources }: &Question) -> Outcome {
    let options = solver.options(1);
    // Ctrl-C must end a prompt, so it is only caught where a solver of the user's would be left behind.
    let budget = if options.external.is_empty() { resources.unsupervised() } else { resources.start() };
    super::supervision::hide_progress();
    let formula = ground_and_warn(&load(&files.input(Input::new(), resources), &budget)?, files.ground_options())?;
    let (mut game, mut out, mut lines) =
        (formula.play(&options)?, std::io::stdout(), std::io::stdin().lock().split(b'\n'));
    let (mine, yours) = if game.truth() { ("exists", "forall") } else { ("forall", "exists") };
    writeln!(
        out,
        "The formula is {}: soq plays `{mine}` and you play `{yours}`. You can also type `undo`, `help` or `quit`.",
        game.truth()
    )?;
    let (mut has_moved, mut last_hint) = (true, String::new());
    loop {
        if has_moved {
            for reply in game.replies() {
                writeln!(out, "soq plays {reply}")?;
            }
        }
        let Some(question) = game.question() else { return Ok(writeln!(out, "soq wins.").map(|()| 0)?) };
        if question.hint != last_hint {
            writeln!(out, "Choose {}.", question.hint)?;
        }
        write!(out, "{}> ", question.subject).and_then(|()| out.flush())?;
        let line = lines
            .next()
            .transpose()?
            .map_or("quit".to_owned(), |line| String::from_utf8_lossy(&line).trim().to_owned());
        if !std::io::stdin().is_terminal() {
            writeln!(out, "{line}")?;
        }
        (has_moved, last_hint) = (false, question.hint);
        match line.as_str() {
            "quit" | "exit" => return Ok(writeln!(out, "The game is left unfinished.").map(|()| 0)?),
            "" | "help" | "?" => last_hint.clear(),
            "undo" => writeln!(
                out,
                "{}",
                if game.undo() { "Your last move is taken back." } else { "There is no move to take back." }
            )?,
            text => match game.answer(text) {
                Err(Error::Invalid(mistake)) => show(&mistake),
                outcome => has_moved = outcome.map(|()| true)?,
            },
        }
    }
}
