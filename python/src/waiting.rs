//! All work runs on other threads, while the caller's waits without the interpreter lock and looks out for Ctrl-C.
//!
//! A solver cannot leave the thread that made it, so one that outlives a call lives in a [`Worker`].

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use soq::{Budget, Error};

use crate::errors::{raised, stopped};

const TICK: Duration = Duration::from_millis(20);
/// For work that has been stopped to tidy up. It is left behind if it takes longer, as when it waits for a pipe or for
/// its turn.
const GRACE: Duration = Duration::from_millis(500);
const STACK: usize = 16 << 20;

pub fn spawn(work: impl FnOnce() + Send + 'static) -> PyResult<()> {
    std::thread::Builder::new().name("soq".to_owned()).stack_size(STACK).spawn(work)?;
    Ok(())
}

/// The next message. An exception from a signal handler cancels the budget.
pub fn wait<T: Send>(py: Python<'_>, messages: &mut Receiver<T>, budget: &Budget) -> PyResult<T> {
    let mut receive = |time: Duration| {
        let messages = &mut *messages;
        py.detach(move || messages.recv_timeout(time))
    };
    let mut stopped_at = None;
    loop {
        if let Err(interrupt) = py.check_signals() {
            budget.cancel();
            let _ = receive(GRACE);
            return Err(interrupt);
        }
        match (receive(TICK), budget.stopped()) {
            (Ok(message), _) => return Ok(message),
            (Err(RecvTimeoutError::Disconnected), _) => return Err(failure()),
            (_, Some(stop)) if stopped_at.get_or_insert_with(Instant::now).elapsed() > GRACE => {
                return Err(stopped(stop));
            }
            _ => {}
        }
    }
}

fn failure() -> PyErr {
    PyRuntimeError::new_err(
        "the thread that did this work has ended: by a fault in soq, or since the process has forked",
    )
}

/// Does one piece of work on a thread of its own.
pub fn aside<T: Send + 'static>(
    py: Python<'_>,
    budget: &Budget,
    work: impl FnOnce(&Budget) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let ((reply, mut replies), own) = (channel(), budget.clone());
    spawn(move || _ = reply.send(work(&own)))?;
    wait(py, &mut replies, budget)?.map_err(raised)
}

/// A thread that takes requests one by one, and ends when this is dropped.
pub struct Worker<R> {
    requests: Sender<R>,
    /// A child of a fork has none of its parent's threads.
    process: u32,
}

impl<R: Send + 'static> Worker<R> {
    pub fn start(serve: impl FnOnce(Receiver<R>) + Send + 'static) -> PyResult<Worker<R>> {
        let (requests, inbox) = channel();
        spawn(move || serve(inbox))?;
        Ok(Worker { requests, process: std::process::id() })
    }

    /// Gives the request back if the thread is gone.
    pub fn try_send(&self, request: R) -> Result<(), R> {
        if self.process == std::process::id() {
            self.requests.send(request).map_err(|error| error.0)
        } else {
            Err(request)
        }
    }

    pub fn send(&self, request: R) -> PyResult<()> {
        self.try_send(request).map_err(|_| failure())
    }
}
