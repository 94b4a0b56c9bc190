//! A problem, with the session that grounds it once for all its questions.

use std::path::PathBuf;
use std::sync::mpsc::channel;
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use soq::cli::words::{CONSEQUENCES, FORMATS, SYSTEMS, written_as};
use soq::{Error, Format, Formula, GroundOptions, Input, Session, SolveOptions, Verification, write_whole};

use crate::certificate::Certificate;
use crate::errors::{raised, refusal, warn};
use crate::game::Game;
use crate::listing::Listing;
use crate::model::{Fault, Model, Origin, Outcome};
use crate::options::{Call, Keywords, meaning};
use crate::table::{Table, quote, taken};
use crate::waiting::{Worker, aside, wait};

type Request = Box<dyn FnOnce(&mut Session) + Send>;

#[pyclass(frozen, module = "soq._native")]
pub struct Problem {
    problem: soq::Problem,
    ground: GroundOptions,
    /// It is started by the first question.
    session: Mutex<Option<Worker<Request>>>,
}

impl Problem {
    fn origin(&self) -> Origin {
        Origin::Problem(self.problem.clone())
    }

    fn send(&self, request: Request) -> PyResult<()> {
        let mut session = self.session.lock().unwrap_or_else(PoisonError::into_inner);
        let Err(request) = (match &*session {
            Some(worker) => worker.try_send(request),
            None => Err(request),
        }) else {
            return Ok(());
        };
        let (problem, ground) = (self.problem.clone(), self.ground);
        let worker = Worker::<Request>::start(move |requests| {
            let mut session = problem.session(ground);
            for request in requests {
                request(&mut session);
            }
        })?;
        session.insert(worker).send(request)
    }

    /// Calls from several threads take turns.
    fn in_session<T: Send + 'static>(
        &self,
        py: Python<'_>,
        call: &Call,
        work: impl FnOnce(&mut Session, &Call) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let ((reply, mut replies), own) = (channel(), call.clone());
        self.send(Box::new(move |session| {
            let outcome = own.budget.stopped().map_or_else(|| work(session, &own), |stop| Err(stop.into()));
            let _ = reply.send(outcome.map(|answer| (answer, session.warnings().clone())));
        }))?;
        let (answer, warnings) = wait(py, &mut replies, &call.budget)?.map_err(raised)?;
        warn(py, &warnings).map(|()| answer)
    }

    fn formula(&self, py: Python<'_>, assumptions: Vec<String>, project: bool, call: &Call) -> PyResult<Formula> {
        let formula = self.in_session(py, call, move |session, call| {
            let mut formula = session.formula(&assumptions, &call.options, &call.budget)?;
            if project {
                formula.project()?;
            }
            Ok(formula)
        })?;
        warn(py, formula.warnings()).map(|()| formula)
    }

    /// Asks the formula under some assumptions, which leaves the session free for other threads.
    fn of_formula<T: Send + 'static>(
        &self,
        assumptions: Vec<String>,
        project: bool,
        keywords: &Bound<'_, PyDict>,
        work: impl FnOnce(Formula, &SolveOptions) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let call = Call::of(keywords)?;
        let formula = self.formula(keywords.py(), assumptions, project, &call)?;
        aside(keywords.py(), &call.budget.clone(), move |_| work(formula, &call.options))
    }

    fn of_problem<T: Send + 'static>(
        &self,
        keywords: &Bound<'_, PyDict>,
        work: impl FnOnce(soq::Problem, &SolveOptions) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let Call { options, budget } = Call::of(keywords)?;
        let problem = self.problem.with_budget(&budget);
        aside(keywords.py(), &budget, move |_| work(problem, &options))
    }

    /// For the literal translation without the objectives, as the command line exports and certifies it.
    fn literal(&self) -> GroundOptions {
        let mut options = self.ground;
        (options.plain, options.objectives) = (true, false);
        options
    }

    fn refuse_input(&self, path: &std::path::Path) -> PyResult<()> {
        match self.problem.reads(path) {
            true => Err(refusal(format!("{} is an input, and will not be written over", path.display()))),
            false => Ok(()),
        }
    }
}

fn as_text(write: impl FnOnce(&mut Vec<u8>) -> Result<(), Error>) -> Result<String, Error> {
    let mut bytes = Vec::new();
    write(&mut bytes)?;
    Ok(String::from_utf8(bytes).expect("the formats are text"))
}

#[pymethods]
impl Problem {
    /// A source is a path, or a name with its text.
    #[new]
    fn new(
        sources: Vec<(PathBuf, Option<String>)>,
        files: Vec<(String, PathBuf)>,
        tables: Vec<(String, PyRefMut<'_, Table>)>,
        constants: Vec<(String, Bound<'_, PyAny>)>,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<Problem> {
        let (mut input, ground, budget) = Keywords::read(keywords, |keywords| {
            let input =
                keywords.take("header")?.into_iter().fold(Input::new().limits(keywords.limits()?), Input::header);
            Ok((input, keywords.ground()?, keywords.budget()?))
        })?;
        for (path, text) in sources {
            input = match text {
                Some(text) => input.text(path.to_string_lossy(), text),
                None => input.file(path),
            };
        }
        for (name, value) in constants {
            input = input.constant(name, quote(&value)?);
        }
        input = files.into_iter().fold(input, |input, (name, path)| input.table(name, path));
        input = taken(tables).into_iter().fold(input, |input, (name, columns)| input.columns(name, columns));
        let problem = aside(keywords.py(), &budget, move |budget| input.load(budget))?;
        warn(keywords.py(), problem.warnings())?;
        Ok(Problem { problem: problem.with_budget(&Default::default()), ground, session: Mutex::default() })
    }

    fn has_objective(&self) -> bool {
        self.problem.has_objective()
    }

    fn solve(&self, assumptions: Vec<String>, keywords: &Bound<'_, PyDict>) -> PyResult<Outcome> {
        let solve = move |session: &mut Session, call: &Call| session.solve(&assumptions, &call.options, &call.budget);
        Ok(self.origin().outcome(self.in_session(keywords.py(), &Call::of(keywords)?, solve)?))
    }

    fn blame(&self, assumptions: Vec<String>, keywords: &Bound<'_, PyDict>) -> PyResult<Option<(Vec<usize>, bool)>> {
        let blame = move |session: &mut Session, call: &Call| session.blame(&assumptions, &call.options, &call.budget);
        Ok(self.in_session(keywords.py(), &Call::of(keywords)?, blame)?.map(|own| (own.assumptions, own.is_minimal)))
    }

    /// A `limit` of 0 is none.
    fn listing(
        &self,
        assumptions: Vec<String>,
        limit: usize,
        ranked: bool,
        project: bool,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<Listing> {
        let mut call = Call::of(keywords)?;
        (call.options.models, call.options.ranked) = (limit, ranked);
        let formula = self.formula(keywords.py(), assumptions, project, &call)?;
        Listing::start(formula, call, self.origin())
    }

    fn count(&self, assumptions: Vec<String>, project: bool, keywords: &Bound<'_, PyDict>) -> PyResult<String> {
        let count = self.of_formula(assumptions, project, keywords, |formula, options| formula.count(options))?;
        warn(keywords.py(), count.warnings()).map(|()| count.to_string())
    }

    fn consequences(
        &self,
        kind: &str,
        assumptions: Vec<String>,
        project: bool,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<Option<Model>> {
        let kind = meaning(kind, CONSEQUENCES)?;
        let found = self
            .of_formula(assumptions, project, keywords, move |formula, options| formula.consequences(kind, options))?;
        Ok(found.map(|own| self.origin().model(own)))
    }

    fn statistics(&self, keywords: &Bound<'_, PyDict>) -> PyResult<String> {
        self.of_formula(Vec::new(), false, keywords, |formula, _| Ok(formula.statistics()))
    }

    fn play(&self, keywords: &Bound<'_, PyDict>) -> PyResult<Game> {
        let (call, mut ground) = (Call::of(keywords)?, self.ground);
        ground.objectives = false;
        let problem = self.problem.with_budget(&call.budget);
        Game::start(aside(keywords.py(), &call.budget, move |_| problem.ground(ground))?, call)
    }

    fn explain(&self, keywords: &Bound<'_, PyDict>) -> PyResult<Option<Vec<Fault>>> {
        let literal = self.literal();
        let culprits = self.of_problem(keywords, move |problem, options| problem.explain(literal, options))?;
        Ok(culprits.map(|own| self.origin().culprits(own)))
    }

    fn check(
        &self,
        values: Vec<(String, PyRefMut<'_, Table>)>,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<Option<Vec<Fault>>> {
        let values = taken(values);
        let culprits = self.of_problem(keywords, move |problem, options| problem.check_values(&values, options))?;
        Ok(culprits.map(|own| self.origin().culprits(own)))
    }

    fn check_file(&self, path: PathBuf, keywords: &Bound<'_, PyDict>) -> PyResult<Option<Vec<Fault>>> {
        let culprits = self.of_problem(keywords, move |problem, options| problem.check_model(&path, options))?;
        Ok(culprits.map(|own| self.origin().culprits(own)))
    }

    fn write(&self, path: PathBuf, format: Option<&str>, names: bool, keywords: &Bound<'_, PyDict>) -> PyResult<()> {
        self.refuse_input(&path)?;
        let ((compression, by_ending), literal) = (written_as(&path), self.literal());
        let format = format.map(|word| meaning(word, FORMATS)).transpose()?.or(by_ending).unwrap_or_default();
        self.of_problem(keywords, move |problem, _| {
            let formula = problem.ground(literal)?;
            write_whole(&path, |out| compression.write(out, |out| formula.write(format, names, out)))
        })
    }

    fn export(&self, format: &str, names: bool, keywords: &Bound<'_, PyDict>) -> PyResult<String> {
        let (format, literal) = (meaning(format, FORMATS)?, self.literal());
        self.of_problem(keywords, move |problem, _| as_text(|out| problem.ground(literal)?.write(format, names, out)))
    }

    fn trace(&self, system: &str, dot: bool, keywords: &Bound<'_, PyDict>) -> PyResult<String> {
        let (system, literal) = (meaning(system, SYSTEMS)?, self.literal());
        self.of_problem(keywords, move |problem, _| {
            as_text(|out| problem.ground(literal)?.trace(system, dot, out).map(drop))
        })
    }

    fn certify(&self, keywords: &Bound<'_, PyDict>) -> PyResult<Certificate> {
        let literal = self.literal();
        self.of_problem(keywords, move |problem, options| Ok(Certificate(problem.ground(literal)?.certify(options)?.0)))
    }

    /// What the strategy proves, or else the play that it loses.
    fn verify(
        &self,
        certificate: &Certificate,
        dimacs: Option<PathBuf>,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<(Option<bool>, Vec<String>)> {
        dimacs.iter().try_for_each(|path| self.refuse_input(path))?;
        let certificate = certificate.0.clone();
        self.of_problem(keywords, move |problem, _| {
            let formula = problem.ground(certificate.ground_options())?;
            if let Some(path) = dimacs {
                write_whole(&path, |out| formula.write_check(&certificate, out))?;
            }
            Ok(match formula.verify(&certificate)? {
                Verification::Proves(truth) => (Some(truth), Vec::new()),
                Verification::Beaten(play) => (None, play),
                _ => unreachable!("the library is of the same version"),
            })
        })
    }

    fn renew(&self, certificate: &Certificate, keywords: &Bound<'_, PyDict>) -> PyResult<Certificate> {
        let old = certificate.0.clone();
        self.of_problem(keywords, move |problem, options| {
            problem.ground(old.ground_options())?.renew(&old, options).map(Certificate)
        })
    }

    fn split(
        &self,
        parts: usize,
        folder: PathBuf,
        format: Option<&str>,
        count: bool,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<usize> {
        const PART_FORMATS: &[(&str, Option<Format>)] =
            &[("soq", None), ("qdimacs", Some(Format::Qdimacs)), ("qcir", Some(Format::Qcir))];
        let (format, literal) = (format.map(|word| meaning(word, PART_FORMATS)).transpose()?, self.literal());
        self.of_problem(keywords, move |problem, _| match (format, count) {
            (Some(Some(_)), true) => Err(Error::message("only parts in the format `soq` can be counted")),
            (_, true) => problem.split_for_count(parts, &folder),
            (Some(None), false) => problem.split(parts, &folder),
            (format, false) => problem.ground(literal)?.split(parts, format.flatten(), &folder),
        })
    }
}
