//! A search for models, which goes on only as they are asked for.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, TryLockError};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use soq::{Budget, Error, Formula, SolveOptions};

use crate::errors::raised;
use crate::model::{Model, Origin};
use crate::options::Call;
use crate::waiting::{Worker, wait};

/// Waking a thread takes longer than finding a model often does. So it finds one in advance for every this many that
/// have been taken, up to a limit.
const TAKEN_PER_SPARE: usize = 16;
const MOST_SPARE: usize = 1024;

enum Event {
    Improvement(soq::Model),
    Model(soq::Model),
    /// With any counterexample.
    End(Option<soq::Model>),
    Failure(Error),
}

#[pyclass(frozen, module = "soq._native")]
pub struct Listing {
    /// A request is for this many more models.
    worker: Worker<usize>,
    progress: Mutex<Progress>,
    origin: Origin,
    budget: Budget,
}

struct Progress {
    events: Receiver<Event>,
    taken: usize,
    ordered: usize,
}

fn serve(
    formula: &Formula,
    options: &SolveOptions,
    orders: Receiver<usize>,
    events: &Sender<Event>,
) -> Result<(), Error> {
    let tell = |event: Event| _ = events.send(event);
    let mut models = formula.solve(options)?.on_improvement(|model| tell(Event::Improvement(model.clone())));
    for _ in orders.into_iter().flat_map(|count| 0..count) {
        let Some(model) = models.next() else {
            tell(Event::End(models.counterexample()));
            break;
        };
        tell(Event::Model(model?));
    }
    Ok(())
}

impl Listing {
    pub fn start(formula: Formula, Call { options, budget }: Call, origin: Origin) -> PyResult<Listing> {
        let (sender, events) = channel();
        let worker = Worker::start(move |orders| {
            if let Err(error) = serve(&formula, &options, orders, &sender) {
                let _ = sender.send(Event::Failure(error));
            }
        })?;
        Ok(Listing { worker, progress: Mutex::new(Progress { events, taken: 0, ordered: 0 }), origin, budget })
    }
}

#[pymethods]
impl Listing {
    /// The kind of the next event, and its model. After `end` or an exception there is no other.
    fn next(&self, py: Python<'_>) -> PyResult<(&'static str, Option<Model>)> {
        let mut progress = match self.progress.try_lock() {
            Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
            outcome => outcome.map_err(|_| PyValueError::new_err("another thread is waiting for these models"))?,
        };
        if progress.ordered == progress.taken {
            let count = 1 + (progress.taken / TAKEN_PER_SPARE).min(MOST_SPARE);
            progress.ordered += count;
            // If the search is over, its last event is waiting.
            let _ = self.worker.try_send(count);
        }
        let (kind, model) = match wait(py, &mut progress.events, &self.budget)? {
            Event::Improvement(model) => ("improvement", Some(model)),
            Event::Model(model) => {
                progress.taken += 1;
                ("model", Some(model))
            }
            Event::End(counterexample) => ("end", counterexample),
            Event::Failure(error) => return Err(raised(error)),
        };
        Ok((kind, model.map(|model| self.origin.model(model))))
    }

    fn close(&self) {
        self.budget.cancel();
    }
}

impl Drop for Listing {
    fn drop(&mut self) {
        self.close();
    }
}
