//! One play against the solver.

use std::sync::mpsc::{Sender, channel};

use pyo3::prelude::*;
use soq::{Budget, Error, Formula};

use crate::errors::raised;
use crate::options::Call;
use crate::waiting::{Worker, wait};

enum Step {
    Look,
    Answer(String),
    Undo,
}

/// A dictionary.
#[derive(IntoPyObject)]
pub struct Standing {
    truth: bool,
    replies: Vec<String>,
    position: String,
    question: Option<String>,
    hint: Option<String>,
    mistake: Option<String>,
}

type Reply = Sender<Result<Standing, Error>>;

#[pyclass(frozen, module = "soq._native")]
pub struct Game {
    worker: Worker<(Step, Reply)>,
    budget: Budget,
}

fn take(step: Step, game: &mut soq::Game<'_>) -> Result<Standing, Error> {
    match step {
        Step::Look => {}
        Step::Answer(text) => game.answer(&text)?,
        Step::Undo if game.undo() => {}
        Step::Undo => return Err(Error::message("there is no move to take back")),
    }
    let (question, hint) = game.question().map(|own| (own.subject, own.hint)).unzip();
    let mistake = game.mistake().map(|own| format!("it breaks `{}`, at {}", own.condition, own.place));
    Ok(Standing {
        truth: game.truth(),
        replies: game.replies().to_vec(),
        position: game.position().to_owned(),
        question,
        hint,
        mistake,
    })
}

impl Game {
    pub fn start(formula: Formula, Call { options, budget }: Call) -> PyResult<Game> {
        let worker = Worker::<(Step, Reply)>::start(move |steps| match formula.play(&options) {
            Ok(mut game) => {
                for (step, reply) in steps {
                    let _ = reply.send(take(step, &mut game));
                }
            }
            Err(error) => {
                if let Ok((_, reply)) = steps.recv() {
                    let _ = reply.send(Err(error));
                }
            }
        })?;
        Ok(Game { worker, budget })
    }

    fn ask(&self, py: Python<'_>, step: Step) -> PyResult<Standing> {
        let (reply, mut replies) = channel();
        self.worker.send((step, reply))?;
        wait(py, &mut replies, &self.budget)?.map_err(raised)
    }
}

#[pymethods]
impl Game {
    fn look(&self, py: Python<'_>) -> PyResult<Standing> {
        self.ask(py, Step::Look)
    }

    fn answer(&self, py: Python<'_>, text: String) -> PyResult<Standing> {
        self.ask(py, Step::Answer(text))
    }

    fn undo(&self, py: Python<'_>) -> PyResult<Standing> {
        self.ask(py, Step::Undo)
    }
}
