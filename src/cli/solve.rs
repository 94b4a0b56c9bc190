//! The `solve` command: models, a count or consequences.

use std::path::{Path, PathBuf};
use std::time::Instant;

use soq::{Budget, Error, Formula, Input, Problem, Session, SolveOptions};

use super::answers::{OutputFormat, Printer, spell_objective};
use super::arguments::Solve;
use super::commands::{load, refuse_input, write_to};
use super::compression::Compression;
use super::ending::{Blamed, Ending, Summary};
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

/// A problem, ground under the assumptions.
struct Prepared {
    problem: Problem,
    session: Session,
    formula: Formula,
    options: SolveOptions,
    budget: Budget,
}

/// Prints the models, and gives the rest.
fn answer(arguments: &Solve, printer: &mut Printer) -> Result<Ending, Error> {
    // The process is about to end, and freeing a large formula can take longer than the search did.
    let mut prepared = std::mem::ManuallyDrop::new(prepare(arguments, printer)?);
    let Prepared { problem, session, formula, options, budget } = &mut *prepared;
    let has_partial_answer = formula.has_objective() && !arguments.count && arguments.consequences.is_none();
    set_last_word((!has_partial_answer).then(|| printer.unknown()));
    let mut ending = if arguments.count || arguments.consequences.is_some() {
        summarise(arguments, formula, options)?
    } else {
        list(arguments, problem, formula, options, printer)?
    };
    // A count is to be just the number.
    if !arguments.assume.is_empty() && !arguments.count && printer.truth(&ending) == Some(false) {
        set_last_word(None);
        ending.blame = session.blame(&arguments.assume, options, budget)?.map(|blame| Blamed {
            texts: blame.assumptions.iter().map(|&at| arguments.assume[at].clone()).collect(),
            is_minimal: blame.is_minimal,
        });
    }
    Ok(ending)
}

fn summarise(arguments: &Solve, formula: &Formula, options: &SolveOptions) -> Result<Ending, Error> {
    let started = Instant::now();
    let summary = match arguments.consequences {
        Some(kind) => formula.consequences(kind, options)?.map(Summary::Consequences),
        None => Some(Summary::Count(formula.count(options).inspect(|count| show(count.warnings()))?)),
    };
    if arguments.stats {
        note(format_args!("solving    {:.3} s", started.elapsed().as_secs_f64()));
    }
    Ok(Ending { is_complete: true, summary, ..Ending::default() })
}

fn prepare(arguments: &Solve, printer: &mut Printer) -> Result<Prepared, Error> {
    let (Solve { files, resources, assume, .. }, started) = (arguments, Instant::now());
    set_last_word(Some(printer.unknown()));
    let budget = resources.start();
    let problem = load(&files.input(Input::new(), resources), &budget)?;
    *printer = Printer::new(format_for(arguments, problem.is_formula_file()));
    printer.note_for_pictures(&problem);
    // Under assumptions it is no answer to a part, and `join` must not take it for one.
    if assume.is_empty() {
        printer.note_if_part(&problem);
    }
    printer.lists_many = arguments.models != 1;
    printer.is_ranked = arguments.ranked;
    if let Some(path) = &arguments.certificate {
        refuse_input(&problem, path)?;
    }
    let (mut ground, mut options) = (files.ground_options(), arguments.solver.options(arguments.models));
    (ground.objectives, ground.plain) = (true, arguments.plain || arguments.certificate.is_some());
    options.ranked = arguments.ranked;
    let (reading, mut session) = (started.elapsed(), problem.session(ground));
    let mut formula = session.formula(assume, &options, &budget)?;
    show(session.warnings());
    show(formula.warnings());
    if arguments.project {
        formula.project()?;
    }
    printer.counts = formula.counts();
    if arguments.stats {
        note(format_args!("reading    {:.3} s\n{}", reading.as_secs_f64(), formula.statistics().trim_end()));
    }
    Ok(Prepared { problem, session, formula, options, budget })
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
            return Ok(Ending { is_complete, counterexample: answer.counterexample, ..Ending::default() });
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
    Ok(Ending { is_complete: models.is_complete(), counterexample: models.counterexample(), ..Ending::default() })
}

fn certify(formula: &Formula, options: &SolveOptions, path: &Path) -> Result<soq::Decoded, Error> {
    let (certificate, answer) = formula.certify(options)?;
    write_to(Some(path), |out| certificate.write(out))?;
    Ok(answer)
}
