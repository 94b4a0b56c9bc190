//! The command line of Bule 4.1. As there, the verdict goes to standard output and the models to standard error.

use std::io::Write;
use std::path::PathBuf;

use soq::{DefaultShow, Format, Formula, GroundOptions, Input, Interpretation, Model, SolveOptions};

use super::arguments::{Resources, Words, choice, words};
use super::commands::{ground_and_warn, load};
use super::supervision::{LastWord, hide_progress, set_last_word};
use super::{Outcome, note};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Mode {
    Ground,
    Solve,
    Enumerate,
}

#[derive(clap::Args)]
#[command(version, args_override_self = true)]
pub struct Arguments {
    /// Bule programs, fact files and `std/bule/NAME` libraries; `-` is standard input
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The format of the ground program
    #[arg(long, default_value = "bule", value_parser = choice(&[("bule", Format::Bule), ("dimacs", Format::Dimacs), ("qdimacs", Format::Qdimacs)]))]
    output: Format,
    /// What to do with the program
    #[arg(long, default_value = "ground", overrides_with = "solve")]
    mode: Mode,
    /// The same as `--mode enumerate`
    #[arg(long, overrides_with = "mode")]
    solve: bool,
    /// How many models to enumerate; 0 for all
    #[arg(long, value_name = "N", default_value_t = 1)]
    models: usize,
    /// An external solver. `quantor` and `minisat`, which Bule has built in, mean soq's own
    #[arg(long, value_name = "COMMAND", value_parser = words)]
    solver: Option<Words>,
    /// Print the facts to standard error when grounding
    #[arg(long)]
    facts: bool,
    /// Which literals are shown where the program does not say
    #[arg(long = "default_show", alias = "default-show", default_value = "positive", value_parser = choice(&[("all", DefaultShow::All), ("positive", DefaultShow::Positive), ("none", DefaultShow::None)]))]
    default_show: DefaultShow,
    /// Accepted and ignored
    #[arg(long, hide = true)]
    grounder: Option<String>,
    /// Accepted and ignored
    #[arg(long, hide = true)]
    display_comments: Option<String>,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(arguments: &Arguments) -> Outcome {
    set_last_word(Some(LastWord::SILENT));
    let input =
        arguments.files.iter().fold(Input::new().limits(arguments.resources.limits()).assume_bule(), Input::file);
    let problem = load(&input, &arguments.resources.start())?;
    let mut formula = ground_and_warn(&problem, GroundOptions::default())?;
    formula.show_by_default(arguments.default_show);
    set_last_word(None);
    let mode = if arguments.solve { Mode::Enumerate } else { arguments.mode };
    if mode != Mode::Ground {
        return solve(&formula, arguments, mode);
    }
    hide_progress();
    if arguments.facts {
        for fact in &problem.facts() {
            note(format_args!("#ground {fact}."));
        }
    }
    let mut out = std::io::stdout().lock();
    formula.write(arguments.output, true, &mut out)?;
    Ok(out.flush().map(|()| 0)?)
}

/// A true literal has a space where a false one has its sign.
fn spell(model: &Model) -> String {
    let literal = |(name, value): (&str, &Interpretation)| {
        format!("{}{name}", if *value == Interpretation::Truth(true) { ' ' } else { '~' })
    };
    model.values().map(literal).collect::<Vec<String>>().join(" ")
}

fn solve(formula: &Formula, arguments: &Arguments, mode: Mode) -> Outcome {
    let models = if mode == Mode::Solve { 1 } else { arguments.models };
    let external = arguments
        .solver
        .clone()
        .map(|words| words.0)
        .filter(|words| !matches!(words.as_slice(), [own] if own == "quantor" || own == "minisat"))
        .unwrap_or_default();
    let options = SolveOptions { models, external, ..SolveOptions::default() };
    let (mut models, [some, none, noun]) = match formula.is_led_by_forall() {
        true => (formula.counterexamples(&options)?, ["INVALID", "VALID", "Counterexample"]),
        false => (formula.solve(&options)?, ["SAT", "UNSAT", "Model"]),
    };
    let say = |verdict: &str| super::supervision::without_progress(|| writeln!(std::io::stdout(), "{verdict}"));
    let mut count = 0;
    for model in models.by_ref() {
        let model = spell(&model?);
        count += 1;
        if count == 1 {
            say(some)?;
        }
        note(if mode == Mode::Solve { model } else { format!("{noun} {count}: {model}") });
    }
    let noun = noun.to_lowercase();
    match count {
        0 => say(none)?,
        _ if mode == Mode::Solve => {}
        _ if models.is_complete() => {
            note(format_args!("No more {noun}s. Total: {count} displayed {noun}s out of {count} {noun}s."))
        }
        _ => note(format_args!("Total: {count} displayed {noun}s out of at least {count} {noun}s.")),
    }
    Ok(0)
}
