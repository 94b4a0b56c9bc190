//! Arguments and printing. Everything else is the library's.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod allocator;
mod answers;
mod arguments;
mod bule;
mod commands;
mod compression;
mod ending;
mod jobs;
mod lsp;
mod output;
mod pictures;
mod play;
mod signals;
mod solve;
mod supervision;
mod verify;
pub mod words;

use std::ffi::OsString;

use clap::Parser;
use soq::{Error, Report};

use arguments::{Cli, Command};

const FAILURE: u8 = 1;
const UNKNOWN: u8 = 3;

/// An exit code, or an error that is still to be reported.
type Outcome = Result<u8, Error>;

/// The whole program, for the binary and for the Python package. It may end the process, and else gives the exit code.
pub fn main(mut arguments: Vec<OsString>) -> u8 {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    allocator::limit_arenas();
    if arguments
        .first()
        .is_some_and(|program| std::path::Path::new(program).file_stem().is_some_and(|name| name == "bule"))
    {
        arguments.insert(1, "bule".into());
    }
    let outcome = match Cli::parse_from(arguments).command {
        Command::Solve(arguments) => solve::solve(&arguments),
        Command::Ground(arguments) => commands::ground(&arguments),
        Command::Check(arguments) => commands::check(&arguments),
        Command::Decode(arguments) => commands::decode(&arguments),
        Command::Verify(arguments) => verify::verify(&arguments),
        Command::Explain(arguments) => commands::explain(&arguments),
        Command::Play(arguments) => play::play(&arguments),
        Command::Trace(arguments) => commands::trace(&arguments),
        Command::Split(arguments) => jobs::split(&arguments),
        Command::Job(arguments) => jobs::job(&arguments),
        Command::Join(arguments) => jobs::join(&arguments),
        Command::Bule(arguments) => bule::run(&arguments),
        Command::Lsp { .. } => lsp::serve(),
        Command::Completions { shell } => commands::completions(shell),
        Command::Man => commands::manual(),
    };
    supervision::hide_progress();
    // Models that came before an error are still printed.
    let _ = output::flush();
    outcome.unwrap_or_else(report_error)
}

fn report_error(error: Error) -> u8 {
    match error {
        Error::Io(error) if error.kind() == std::io::ErrorKind::BrokenPipe => return 0,
        Error::Stopped(stop) => {
            note(format_args!("stopped: {stop}"));
            return UNKNOWN;
        }
        Error::Invalid(report) => show(&report),
        other => note(format_args!("error: cannot write the output: {other}")),
    }
    FAILURE
}

/// Writes a line to standard error. If that is closed, there is nobody to tell.
fn note(line: impl std::fmt::Display) {
    supervision::without_progress(|| _ = std::io::Write::write_fmt(&mut anstream::stderr(), format_args!("{line}\n")));
}

/// Prints errors or warnings, in colour where the terminal and `NO_COLOR` allow.
fn show(report: &Report) {
    if !report.is_empty() {
        note(report.coloured());
    }
}
