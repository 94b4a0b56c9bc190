//! Runs another solver on a temporary file. Only its exit code is trusted; its assignment is checked and completed.

use std::io::{Read, Seek};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use hashbrown::HashMap;

use super::strategy::Strategy;
use super::{ExternalFormat, SolveOptions};
use crate::arrange::Arrange;
use crate::budget::{Budget, Stop};
use crate::circuit::{Lit, Qbf, Quantifier, Var};
use crate::formats::{Layout, PrintedVerdict, Syntax, Unlabelled, WriteError, read_answer};
use crate::leftovers::{Leftover, Temporary};
use crate::source::{Diagnostic, Fallible, Fault, Text};

pub struct External {
    qbf: Qbf,
    command: Vec<String>,
    format: ExternalFormat,
    budget: Budget,
}

/// What the solver has said of a formula.
struct Reply {
    truth: bool,
    /// The values that it has printed.
    hints: HashMap<Var, bool>,
}

/// A run of the solver that has come to its end.
struct Finished {
    status: ExitStatus,
    output: String,
    errors: String,
}

/// Takes the solver, and whatever it started, down with it.
struct Running {
    child: Child,
    group: Option<Temporary>,
}

impl Running {
    fn start(command: &mut Command) -> std::io::Result<Running> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let (child, group) = Temporary::make(|| {
            let child = command.spawn()?;
            let group = Leftover::ProcessGroup(child.id());
            Ok((child, group))
        })?;
        Ok(Running { child, group: Some(group) })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        drop(self.group.take());
        // These fail only if the process has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl External {
    pub fn new(qbf: Qbf, options: &SolveOptions, budget: &Budget) -> External {
        External { qbf, command: options.external.clone(), format: options.external_format, budget: budget.clone() }
    }

    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.qbf.clauses.push(clause);
    }

    pub fn solve(&self, assumptions: &[Lit]) -> Fallible<Strategy> {
        let mut qbf = self.qbf.clone();
        for &lit in assumptions {
            qbf.clauses.push(&[lit]);
        }
        let Reply { truth, hints } = self.call(&qbf)?;
        let winner = Quantifier::winner(truth);
        Ok(Strategy::first_move(winner, self.winning_move(&qbf, winner, hints)?))
    }

    /// Tries the solver's values with false for the rest. Where that loses, finds the first wrong value by bisection.
    fn winning_move(&self, qbf: &Qbf, winner: Quantifier, mut hints: HashMap<Var, bool>) -> Fallible<Vec<Lit>> {
        let (mut opening, mut settled): (Vec<Lit>, usize) =
            (qbf.prefix.leading(winner).iter().map(|&var| Lit::positive(var)).collect(), 0);
        while !opening.is_empty() {
            for lit in &mut opening[settled..] {
                *lit = Lit::new(lit.var(), hints.get(&lit.var()) == Some(&true));
            }
            opening[settled..].arrange_by_key(|lit| !hints.contains_key(&lit.var()));
            let mut wins = |count: usize| -> Fallible<bool> {
                let rest = qbf.assigned(&opening[..count]);
                if rest.clauses.is_empty() || rest.clauses.iter().any(<[Lit]>::is_empty) {
                    return Ok(rest.clauses.is_empty() == winner.is_exists());
                }
                let reply = self.call(&rest)?;
                let does_win = reply.truth == winner.is_exists();
                if does_win {
                    hints.extend(reply.hints);
                }
                Ok(does_win)
            };
            let mut losing = opening.len();
            if wins(losing)? {
                break;
            }
            if settled == losing {
                return Err(
                    self.failure("contradicts itself: no value of the outermost variables bears out its answer", "")
                );
            }
            while settled + 1 < losing {
                let middle = settled.midpoint(losing);
                if wins(middle)? { settled = middle } else { losing = middle }
            }
            opening[settled] = !opening[settled];
            settled += 1;
        }
        Ok(opening)
    }

    fn failure(&self, what: &str, output: &str) -> Fault {
        let error = Diagnostic::new(format!("the solver `{}` {what}", self.command[0]));
        let lines: Vec<String> = output
            .lines()
            .rev()
            .filter(|line| !line.trim().is_empty())
            .take(3)
            .map(|line| line.chars().take(200).collect())
            .collect();
        lines.iter().rev().fold(error, |error, line| error.help(format!("it printed: {line}"))).into()
    }

    fn call(&self, qbf: &Qbf) -> Fallible<Reply> {
        let unwritable = |error: &dyn std::fmt::Display| {
            Fault::from(Diagnostic::new(format!("cannot write the formula for the solver: {error}")))
        };
        let syntax = if self.format == ExternalFormat::Qcir { Syntax::Qcir } else { Syntax::Qdimacs };
        let is_dimacs = self.format == ExternalFormat::Dimacs;
        let suffix = format!(".{}", if is_dimacs { "cnf" } else { syntax.ending() });
        let ((mut file, path), _temporary) =
            Temporary::file(|| tempfile::Builder::new().prefix("soq-").suffix(&suffix).tempfile())
                .map_err(|error| unwritable(&error))?;
        let layout = Layout::new(qbf, syntax, &Unlabelled, &self.budget)?;
        let written = match &layout {
            Layout::Qdimacs(layout) if is_dimacs || (layout.is_existential() && self.is_sat_solver()) => {
                layout.write_dimacs(&Unlabelled, &mut file, &self.budget)
            }
            _ => layout.write(&Unlabelled, &mut file, &self.budget),
        };
        written
            .map_err(|error| if let WriteError::Stopped(stop) = error { stop.into() } else { unwritable(&error) })?;
        let run = self.run(&path).map_err(|error| self.failure(&format!("cannot be run: {error}"), ""))?;
        let Some(Finished { status, output, errors }) = run else {
            return Err(self.budget.stopped().expect("only the budget cuts a run short").into());
        };
        let printed = read_answer(Text { file: 0, text: &output })
            .map_err(|error| self.failure(&format!("printed a damaged answer: {}", error.message), &output))?;
        let is_silent = output.lines().all(|line| line.trim().is_empty() || line.starts_with(['c', 'v', 'V']));
        let truth = match (status.code(), printed.verdict) {
            (Some(code @ (10 | 20)), verdict)
                if verdict == Some(PrintedVerdict::Decided(code == 10)) || (verdict.is_none() && is_silent) =>
            {
                code == 10
            }
            (Some(10 | 20), None) => return Err(self.failure("printed no answer that soq can read", &output)),
            (Some(10 | 20), _) => return Err(self.failure("printed another answer than its exit code gives", &output)),
            (Some(_), Some(PrintedVerdict::Unknown)) => return Err(Stop::GaveUp.into()),
            _ => {
                return Err(self.failure(
                    &format!("gave no answer ({status}); only the exit codes 10 and 20 are answers"),
                    &(output.clone() + &errors),
                ));
            }
        };
        let (nodes, mut hints) = (layout.numbering().inverse(), HashMap::new());
        for literal in &printed.assignment {
            let Ok(number) = literal.name.parse::<u32>() else {
                return Err(self.failure("printed an assignment that is not made of numbers", &output));
            };
            if let Some(&var) = nodes.get(&number) {
                hints.insert(var, literal.sign.is_positive());
            }
        }
        Ok(Reply { truth, hints })
    }

    /// These get DIMACS without being asked, where there is nothing to quantify.
    fn is_sat_solver(&self) -> bool {
        let program =
            std::path::Path::new(&self.command[0]).file_name().and_then(|name| name.to_str()).unwrap_or_default();
        ["cadical", "kissat", "minisat", "glucose", "cryptominisat", "picosat", "lingeling"]
            .iter()
            .any(|known| program.starts_with(known))
    }

    /// Nothing if the budget has run out first.
    fn run(&self, path: &std::path::Path) -> std::io::Result<Option<Finished>> {
        const LONGEST_OUTPUT: u64 = 1 << 30;
        let mut outputs = [tempfile::tempfile()?, tempfile::tempfile()?];
        let mut command = Command::new(&self.command[0]);
        command
            .args(&self.command[1..])
            .arg(path)
            .stdin(Stdio::null())
            .stdout(outputs[0].try_clone()?)
            .stderr(outputs[1].try_clone()?);
        let (mut running, mut pause) = (Running::start(&mut command)?, Duration::from_micros(200));
        let status = loop {
            if let Some(status) = running.child.try_wait()? {
                break status;
            }
            if self.budget.stopped().is_some() {
                return Ok(None);
            }
            if outputs[0].metadata()?.len() + outputs[1].metadata()?.len() > LONGEST_OUTPUT {
                return Err(std::io::Error::other("it prints without end"));
            }
            std::thread::sleep(pause);
            pause = (2 * pause).min(Duration::from_millis(10));
        };
        let [output, errors] = outputs.each_mut().map(|file| {
            let mut bytes = Vec::new();
            file.rewind()
                .and_then(|()| file.read_to_end(&mut bytes))
                .map(|_| String::from_utf8_lossy(&bytes).into_owned())
        });
        Ok(Some(Finished { status, output: output?, errors: errors? }))
    }
}
