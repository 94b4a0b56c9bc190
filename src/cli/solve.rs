//! The `solve` command: models, a count or consequences.

use std::path::{Path, PathBuf};
use std::time::Instant;

use soq::{Error, Formula, Input, Problem, SolveOptions};

use super::answers::{Ending, OutputFormat, Printer, Summary, spell_objective};
use super::arguments::Solve;
use super::commands::{ground_and_warn, load, refuse_input, write_to};
use super::compression::Compression;
use super::supervision::set_last_word;
use super::{Outcome, note, show};

pub fn solve(arguments: &Solve) -> Outcome {
    let looks_like_formula =
        |path: &PathBuf| ["qdimacs", "cnf", "dimacs", "qcir"].contains(&Compression::by_ending(path).1.as_str());
    let mut printer = Printer::new(format_for(arguments, arguments.files.files.iter().all(looks_like_formula)));
    match answer(arguments, &mut printer) {
        Ok(ending) => printer.finish(&ending),
        Err(Error::Stopped(stop)) => {
            note(format_args!("stopped: {stop}"));
            printer.finish(&Ending::default())
        }
        Err(error) => Err(error),
    }
}

/// A count is no answer of a QBF solver, and does not take their exit codes unless it is asked to.
fn format_for(arguments: &Solve, is_formula_file: bool) -> OutputFormat {
    arguments.output_format.unwrap_or(OutputFormat::default_for(is_formula_file && !arguments.count))
}

/// Prints the models, and gives the rest.
fn answer(arguments: &Solve, printer: &mut Printer) -> Result<Ending, Error> {
    let (problem, formula) = prepare(arguments, printer)?;
    let (mut options, started) = (arguments.solver.options(arguments.models), Instant::now());
    options.ranked = arguments.ranked;
    let has_partial_answer = formula.has_objective() && !arguments.count && arguments.consequences.is_none();
    set_last_word((!has_partial_answer).then(|| printer.unknown()));
    let summary = if arguments.count {
        let count = formula.count(&options)?;
        show(count.warnings());
        Some(Summary::Count(count))
    } else if let Some(kind) = arguments.consequences {
        formula.consequences(kind, &options)?.map(Summary::Consequences)
    } else {
        let ending = list(arguments, &problem, &formula, &options, printer);
        // The process is about to end, and freeing a large formula can take longer than the search did.
        std::mem::forget((formula, problem));
        return ending;
    };
    if arguments.stats {
        note(format_args!("solving    {:.3} s", started.elapsed().as_secs_f64()));
    }
    Ok(Ending { is_complete: true, summary, ..Ending::default() })
}

fn prepare(arguments: &Solve, printer: &mut Printer) -> Result<(Problem, Formula), Error> {
    let (Solve { files, resources, .. }, started) = (arguments, Instant::now());
    set_last_word(Some(printer.unknown()));
    let problem = load(&files.input(Input::new(), resources), &resources.start())?;
    *printer = Printer::new(format_for(arguments, problem.is_formula_file()));
    printer.note_if_part(&problem);
    printer.lists_many = arguments.models != 1;
    printer.is_ranked = arguments.ranked;
    if let Some(path) = &arguments.certificate {
        refuse_input(&problem, path)?;
    }
    let mut options = files.ground_options();
    options.objectives = true;
    options.plain = arguments.plain || arguments.certificate.is_some() || arguments.solver.is_plain();
    let (reading, mut formula) = (started.elapsed(), ground_and_warn(&problem, options)?);
    if arguments.project {
        formula.project()?;
    }
    printer.counts = formula.counts();
    if arguments.stats {
        note(format_args!("reading    {:.3} s\n{}", reading.as_secs_f64(), formula.statistics().trim_end()));
    }
    Ok((problem, formula))
}

fn list(
    arguments: &Solve,
    problem: &Problem,
    formula: &Formula,
    options: &SolveOptions,
    printer: &mut Printer,
) -> Result<Ending, Error> {
    let started = Instant::now();
    if let Some(path) = &arguments.certificate {
        let without_objective = formula.has_objective().then(|| problem.ground(arguments.files.ground_options()));
        let answer = certify(without_objective.transpose()?.as_ref().unwrap_or(formula), options, path)?;
        if answer.truth == Some(false) || (arguments.models == 1 && !formula.has_objective()) {
            if let Some(model) = &answer.model {
                printer.model(model)?;
            }
            let is_complete = answer.truth == Some(false);
            return Ok(Ending { is_complete, counterexample: answer.counterexample, summary: None });
        }
    }
    let models = formula.solve(options)?.on_improvement(|model| {
        note(format_args!("found a model with objective {}", spell_objective(&model.objective_values())))
    });
    // Nor is the solver freed.
    let mut models = std::mem::ManuallyDrop::new(models);
    for model in models.by_ref() {
        printer.model(&model?)?;
    }
    set_last_word(None);
    if arguments.stats {
        note(format_args!("solving    {:.3} s, by {}", started.elapsed().as_secs_f64(), models.method()));
    }
    Ok(Ending { is_complete: models.is_complete(), counterexample: models.counterexample(), summary: None })
}

fn certify(formula: &Formula, options: &SolveOptions, path: &Path) -> Result<soq::Decoded, Error> {
    let (certificate, answer) = formula.certify(options)?;
    write_to(Some(path), |out| certificate.write(out))?;
    Ok(answer)
}
