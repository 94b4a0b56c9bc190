//! The first signal cancels the run, which then says what it has found. A second one ends the process at once.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use soq::Budget;

const TICK: Duration = Duration::from_millis(10);

/// GNU `timeout` sends its signal to the process and again to its group, which is still one request.
const ECHO: Duration = Duration::from_millis(100);

pub fn cancel_on_signals(budget: &Budget) {
    let (budget, latest) = (budget.clone(), Arc::new(AtomicUsize::new(0)));
    for signal in ending_signals() {
        // Without a handler the signal still ends the process, only less tidily.
        let _ = signal_hook::flag::register_usize(signal, latest.clone(), signal as usize);
    }
    // With any handler, a file that outgrows `ulimit -f` is an error of the write, as on a full disk.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    let next_signal = |latest: &AtomicUsize| loop {
        match latest.load(Relaxed) {
            0 => std::thread::sleep(TICK),
            signal => return signal as c_int,
        }
    };
    // It prints nothing, and so a full pipe cannot hold it up.
    std::thread::spawn(move || {
        next_signal(&latest);
        budget.cancel();
        std::thread::sleep(ECHO);
        latest.store(0, Relaxed);
        let signal = next_signal(&latest);
        soq::abandon();
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    });
}

/// Schedulers warn of a limit by USR1, USR2 or XCPU.
#[cfg(unix)]
fn ending_signals() -> Vec<c_int> {
    use signal_hook::consts::{SIGALRM, SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU, TERM_SIGNALS};
    // A signal that the caller has had ignored, as `nohup` does, must stay so. Where the system does not tell
    // which those are, `nohup` shows in that it takes the terminal away.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    let is_heeded = |&signal: &c_int| match mask {
        Some(mask) => mask >> (signal - 1) & 1 == 0,
        None => signal != SIGHUP || std::io::IsTerminal::is_terminal(&std::io::stdout()),
    };
    let others = [SIGHUP, SIGXCPU, SIGUSR1, SIGUSR2, SIGALRM].into_iter().filter(is_heeded);
    TERM_SIGNALS.iter().copied().chain(others).collect()
}

#[cfg(not(unix))]
fn ending_signals() -> Vec<c_int> {
    signal_hook::consts::TERM_SIGNALS.to_vec()
}
