//! Watches over a run: signals, the progress line, and an end for a phase that cannot look at its budget.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use soq::Budget;

const TICK: Duration = Duration::from_millis(20);
const QUIET_START: Duration = Duration::from_secs(1);
const GRACE: Duration = Duration::from_millis(300);

static PROGRESS: OnceLock<ProgressBar> = OnceLock::new();

/// What to print, and the exit code, if the run must be ended from outside. It is there only while nothing
/// has been printed, and no file or child process would be left behind.
static LAST_WORD: Mutex<Option<(String, u8)>> = Mutex::new(None);

pub fn set_last_word(word: Option<(String, u8)>) {
    LAST_WORD.lock().into_iter().for_each(|mut slot| *slot = word.clone());
}

/// Makes Ctrl-C and termination cancel the budget. A second signal ends the process at once.
pub fn supervise(budget: &Budget) {
    let (budget, is_signalled) = (budget.clone(), Arc::new(AtomicBool::new(false)));
    for &signal in signal_hook::consts::TERM_SIGNALS {
        // Without a handler the signal still ends the process, only less tidily.
        let _ = signal_hook::flag::register_conditional_default(signal, is_signalled.clone());
        let _ = signal_hook::flag::register(signal, is_signalled.clone());
    }
    std::thread::spawn(move || {
        let (started, mut stopped_at, shows_progress) = (Instant::now(), None, std::io::stderr().is_terminal());
        loop {
            std::thread::sleep(TICK);
            if is_signalled.load(Relaxed) {
                budget.cancel();
            }
            if shows_progress && started.elapsed() > QUIET_START {
                let bar = PROGRESS.get_or_init(ProgressBar::new_spinner);
                if !bar.is_finished() {
                    bar.set_message(format!("{} s: {}", started.elapsed().as_secs(), budget.progress()));
                }
            }
            if let Some(stop) =
                budget.stopped().filter(|_| stopped_at.get_or_insert_with(Instant::now).elapsed() > GRACE)
                && let Ok(Some((text, code))) = LAST_WORD.lock().as_deref()
            {
                hide_progress();
                super::note(format_args!("stopped: {stop}"));
                let _ = std::io::Write::write_all(&mut std::io::stdout(), text.as_bytes());
                std::process::exit((*code).into());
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
