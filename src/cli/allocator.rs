//! glibc sets aside 64 MB of addresses for each thread that allocates. Under `ulimit -v` a few idle threads would
//! leave nothing for the run. Only the environment limits that, and it is read when a program starts.

use std::os::unix::process::CommandExt;

use rustix::process::{Resource, getrlimit};

const SETTING: &str = "MALLOC_ARENA_MAX";

/// The reserves then take an eighth of the limit at most.
const BYTES_PER_ARENA: u64 = 512 << 20;

/// Starts the program again in this process, if it needs that setting.
pub fn limit_arenas() {
    let (Some(allowed), None) = (getrlimit(Resource::As).current, std::env::var_os(SETTING)) else { return };
    let (Ok(program), mut arguments) = (std::env::current_exe(), std::env::args_os()) else { return };
    let mut again = std::process::Command::new(program);
    again.arg0(arguments.next().unwrap_or_default()).args(arguments);
    // If that fails, the run may fit as it is.
    let _ = again.env(SETTING, (allowed / BYTES_PER_ARENA).max(1).to_string()).exec();
}
