//! Watches over a run: signals, the progress line, and an end for a phase that cannot look at its budget.

use std::io::IsTerminal;
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use soq::Budget;

const TICK: Duration = Duration::from_millis(20);
const QUIET_START: Duration = Duration::from_secs(1);
const GRACE: Duration = Duration::from_millis(300);

static PROGRESS: OnceLock<ProgressBar> = OnceLock::new();

/// What to print, and the exit code, if the run must be ended from outside. It is there only while nothing
/// has been printed.
static LAST_WORD: Mutex<Option<LastWord>> = Mutex::new(None);

pub struct LastWord {
    pub text: String,
    pub exit_code: u8,
}

impl LastWord {
    /// Prints nothing, and exits as an unknown answer does.
    pub const SILENT: LastWord = LastWord { text: String::new(), exit_code: super::UNKNOWN };
}

pub fn set_last_word(word: Option<LastWord>) {
    if let Ok(mut slot) = LAST_WORD.lock() {
        *slot = word;
    }
}

pub fn supervise(budget: &Budget) {
    super::signals::cancel_on_signals(budget);
    let budget = budget.clone();
    std::thread::spawn(move || {
        let (started, mut stopped_at, shows_progress) = (Instant::now(), None, std::io::stderr().is_terminal());
        loop {
            std::thread::sleep(TICK);
            super::output::release();
            if shows_progress && started.elapsed() > QUIET_START {
                let bar = PROGRESS.get_or_init(ProgressBar::new_spinner);
                if !bar.is_finished() {
                    bar.set_message(format!("{} s: {}", started.elapsed().as_secs(), budget.progress()));
                }
            }
            if let Some(stop) = budget.stopped()
                && stopped_at.get_or_insert_with(Instant::now).elapsed() > GRACE
                && let Ok(Some(LastWord { text, exit_code })) = LAST_WORD.lock().as_deref()
            {
                soq::abandon();
                hide_progress();
                super::note(format_args!("stopped: {stop}"));
                let _ = std::io::Write::write_all(&mut std::io::stdout(), text.as_bytes());
                std::process::exit((*exit_code).into());
            }
        }
    });
}

pub fn hide_progress() {
    PROGRESS.get_or_init(ProgressBar::hidden).finish_and_clear();
}

pub fn without_progress<T>(print: impl FnOnce() -> T) -> T {
    match PROGRESS.get() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}
