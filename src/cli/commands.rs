//! What each command asks of the library, and prints.

use std::io::Write;
use std::path::Path;
use std::time::Instant;

use clap::CommandFactory;
use soq::{Budget, Culprit, Error, Format, Formula, GroundOptions, Input, Problem, write_whole};

use super::answers::{OutputFormat, Printer};
use super::arguments::{Check, Cli, Decode, Files, Ground, Question, Resources, Trace};
use super::supervision::{LastWord, hide_progress, set_last_word};
use super::words::written_as;
use super::{FAILURE, Outcome, note, show};

pub fn load(input: &Input, budget: &Budget) -> Result<Problem, Error> {
    let problem = input.load(budget)?;
    show(problem.warnings());
    Ok(problem)
}

/// Reading cannot always look at the budget, so until the caller says otherwise the run may be ended from outside.
pub fn start(files: &Files, resources: &Resources) -> Result<Problem, Error> {
    set_last_word(Some(LastWord::SILENT));
    load(&files.input(Input::new(), resources), &resources.start())
}

pub fn ground_and_warn(problem: &Problem, options: GroundOptions) -> Result<Formula, Error> {
    let formula = problem.ground(options)?;
    show(formula.warnings());
    Ok(formula)
}

pub fn refuse_input(problem: &Problem, output: &Path) -> Result<(), Error> {
    if problem.reads(output) { Err(overwriting(output)) } else { Ok(()) }
}

pub fn overwriting(input: &Path) -> Error {
    Error::message(format!("{} is an input, and will not be written over", input.display()))
}

/// Writes to standard output for `-` or no path.
pub fn write_to(path: Option<&Path>, fill: impl FnOnce(&mut dyn Write) -> Result<(), Error>) -> Result<(), Error> {
    set_last_word(None);
    if let Some(path) = path.filter(|path| *path != Path::new("-")) {
        return write_whole(path, fill);
    }
    hide_progress();
    let mut out = std::io::stdout().lock();
    fill(&mut out)?;
    Ok(out.flush()?)
}

pub fn print(text: &str) -> Result<(), Error> {
    write_to(None, |out| Ok(out.write_all(text.as_bytes())?))
}

pub fn ground(arguments: &Ground) -> Outcome {
    let started = Instant::now();
    let problem = start(&arguments.files, &arguments.resources)?;
    if let Some(path) = &arguments.output {
        refuse_input(&problem, path)?;
    }
    let (reading, formula) = (started.elapsed(), ground_and_warn(&problem, arguments.files.ground_options())?);
    let (compression, format) = written_as(arguments.output.as_deref().unwrap_or(Path::new("-")));
    let (format, started) = (arguments.format.or(format).unwrap_or_default(), Instant::now());
    write_to(arguments.output.as_deref(), |out| {
        compression.write(out, |out| formula.write(format, !arguments.no_names, out))
    })?;
    if arguments.stats {
        note(format_args!(
            "reading    {:.3} s\n{}writing    {:.3} s",
            reading.as_secs_f64(),
            formula.statistics(),
            started.elapsed().as_secs_f64()
        ));
    }
    std::mem::forget((formula, problem));
    Ok(0)
}

fn list_culprits(heading: &str, culprits: &[Culprit]) -> Result<(), Error> {
    const MOST_INSTANCES: usize = 40;
    const MOST_FACTS: usize = 20;
    let mut text = format!("{heading}\n");
    for culprit in culprits {
        let label = culprit.label.as_ref().map_or(String::new(), |label| format!("{label}: "));
        text += &format!("{}: {label}{}\n", culprit.place, culprit.text);
        for instance in culprit.instances.iter().take(MOST_INSTANCES) {
            let mut remarks = Vec::new();
            if !instance.elements.is_empty() {
                remarks.push(format!("for {}", instance.elements));
            }
            if !instance.bindings.is_empty() {
                remarks.push(format!("where {}", instance.bindings));
            }
            if !instance.facts.is_empty() {
                let more = if instance.facts.len() > MOST_FACTS { ", …" } else { "" };
                remarks
                    .push(format!("given {}{more}", instance.facts[..instance.facts.len().min(MOST_FACTS)].join(", ")));
            }
            if !remarks.is_empty() {
                text += &format!("    {}\n", remarks.join("; "));
            }
            if let Some(counterexample) = &instance.counterexample {
                for (name, value) in counterexample.values() {
                    text += &format!("    counterexample: {name} = {value}\n");
                }
            }
        }
        if culprit.instances.len() > MOST_INSTANCES {
            text += &format!("    and {} more instances\n", culprit.instances.len() - MOST_INSTANCES);
        }
    }
    if culprits.is_empty() {
        text += "No sentence is at fault: an unknown function has arguments, but its result type is empty.\n";
    }
    print(&text)
}

fn start_solving(Question { files, solver, resources }: &Question) -> Result<(Problem, soq::SolveOptions), Error> {
    Ok((start(files, resources)?, solver.options(1)))
}

pub fn check(arguments: &Check) -> Outcome {
    let (problem, options) = start_solving(&arguments.question)?;
    let Some(model) = &arguments.model else { return print("No errors.\n").map(|()| 0) };
    match problem.check_model(model, &options)? {
        None => print("This is a model.\n").map(|()| 0),
        Some(culprits) => list_culprits("This is no model. It breaks:", &culprits).map(|()| FAILURE),
    }
}

pub fn explain(arguments: &Question) -> Outcome {
    let (problem, options) = start_solving(arguments)?;
    match problem.explain(arguments.files.ground_options(), &options)? {
        None => print("SATISFIABLE\nThere is no conflict to explain.\n")?,
        Some(culprits) => {
            list_culprits("UNSATISFIABLE\nThese cannot all hold, though any but one of them can:", &culprits)?
        }
    }
    Ok(0)
}

pub fn decode(Decode { formula, answer, reading }: &Decode) -> Outcome {
    set_last_word(Some(LastWord::SILENT));
    let decoded = soq::decode(formula, answer, reading.trust, &reading.resources.limits(), &reading.resources.start())?;
    Printer::new(reading.output_format.unwrap_or(OutputFormat::default_for(decoded.is_of_formula_file)))
        .decoded(decoded)
}

pub fn trace(arguments: &Trace) -> Outcome {
    let formula = ground_and_warn(&start(&arguments.files, &arguments.resources)?, arguments.files.ground_options())?;
    write_to(None, |out| formula.trace(arguments.system, arguments.format == Format::Dot, out).map(drop)).map(|()| 0)
}

pub fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "soq", &mut script);
    print(&String::from_utf8_lossy(&script)).map(|()| 0)
}

/// One page, with the options of every command.
pub fn manual() -> Outcome {
    let (mut page, mut command) = (Vec::new(), Cli::command());
    command.build();
    clap_mangen::Man::new(command.clone()).render(&mut page)?;
    for subcommand in command.get_subcommands().filter(|subcommand| subcommand.get_name() != "help") {
        let mut section = Vec::new();
        clap_mangen::Man::new(subcommand.clone()).render_options_section(&mut section)?;
        writeln!(
            page,
            ".SH \"SOQ {}\"\n{}",
            subcommand.get_name().to_uppercase(),
            subcommand.get_about().unwrap_or_default()
        )?;
        page.extend(String::from_utf8_lossy(&section).replace(".SH ", ".SS ").bytes());
    }
    print(&String::from_utf8_lossy(&page)).map(|()| 0)
}
