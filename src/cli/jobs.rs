//! The commands for a run in parts: `split`, `job` and `join`.

use std::time::Duration;

use soq::{Budget, Error, Jobs};

use super::answers::{OutputFormat, Printer};
use super::arguments::{Job, Join, PartFormat, Split};
use super::commands::{ground_and_warn, print, start};
use super::supervision::{LastWord, hide_progress, set_last_word};
use super::{Outcome, UNKNOWN, note};

pub fn split(Split { files, parts: most, output, format, count, resources }: &Split) -> Outcome {
    let (problem, most) = (start(files, resources)?, *most as usize);
    let parts = match (*format, count) {
        (Some(PartFormat::Formula(_)), true) => {
            return Err(Error::message("only parts with `--format soq` can be counted"));
        }
        (_, true) => problem.split_for_count(most, output)?,
        (Some(PartFormat::Specification), false) => problem.split(most, output)?,
        (formula, false) => {
            if problem.has_objective() {
                note(
                    "warning: formula parts leave out the objective, so `join` will give any model; `--format soq` keeps it",
                );
            }
            let format = if let Some(PartFormat::Formula(format)) = formula { Some(format) } else { None };
            ground_and_warn(&problem, files.ground_options())?.split(most, format, output)?
        }
    };
    set_last_word(None);
    let shortfall = if parts < most { ", since nothing else is left to split on" } else { "" };
    note(format_args!("wrote {parts} part{} to {}{shortfall}", if parts == 1 { "" } else { "s" }, output.display()));
    let quoted = |name: &str| shell_words::quote(&output.join(name).to_string_lossy()).into_owned();
    note(format_args!("run `{}` or `sbatch {}`, and then `soq join`", quoted("parallel.sh"), quoted("slurm.sh")));
    Ok(0)
}

pub fn job(Job { folder, part, solver, resources }: &Job) -> Outcome {
    /// All jobs ask, perhaps over a network.
    const LOOK_EVERY: Duration = Duration::from_millis(500);
    // The folder must still be read and written when the limits of the search are reached.
    let jobs = std::sync::Arc::new(Jobs::open(folder, &resources.limits(), &Budget::default())?);
    let (budget, watched) = (resources.start(), jobs.clone());
    hide_progress();
    std::thread::spawn(move || {
        while !watched.is_decided() {
            std::thread::sleep(LOOK_EVERY);
        }
        soq::abandon();
        std::process::exit(0);
    });
    let mut options = solver.options(1);
    options.threads = solver.threads.unwrap_or(1);
    match jobs.run(*part, &options, &budget) {
        _ if jobs.is_decided() => Ok(0),
        Ok(None) => Ok(0),
        Ok(Some(gap)) => {
            note(budget.stopped().map_or(gap.clone(), |stop| format!("{gap}: {stop}")));
            Ok(UNKNOWN)
        }
        Err(error) => Err(error),
    }
}

pub fn join(Join { folder, pending, reading }: &Join) -> Outcome {
    set_last_word(Some(LastWord::SILENT));
    let (limits, budget) = (reading.resources.limits(), reading.resources.start());
    if *pending {
        let parts = Jobs::open(folder, &limits, &budget)?.pending()?;
        return print(&parts.iter().map(|part| format!("{part}\n")).collect::<String>()).map(|()| 0);
    }
    let decoded = soq::join(folder, reading.trust, &limits, &budget)?;
    Printer::new(reading.output_format.unwrap_or(OutputFormat::default_for(decoded.is_of_formula_file)))
        .decoded(decoded)
}
