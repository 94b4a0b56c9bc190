//! How much memory the system gives the process, and how much of it is taken. All is in bytes.

use std::path::Path;
use std::sync::LazyLock;

use super::cgroups;

pub fn resident() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

fn kilobytes_at(key: &str, text: &str) -> Option<u64> {
    let kilobytes: u64 =
        text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes << 10)
}

struct Physical {
    installed: Option<u64>,
    /// What a control group allows, if that is less, but for a tenth that leaves time to stop.
    confined: Option<u64>,
}

static PHYSICAL: LazyLock<Physical> = LazyLock::new(|| {
    let installed = std::fs::read_to_string("/proc/meminfo").ok().and_then(|text| kilobytes_at("MemTotal:", &text));
    let confined = cgroups::memory_limit(Path::new("/")).filter(|&limit| installed.is_none_or(|all| limit < all));
    Physical { installed, confined: confined.map(|limit| limit / 10 * 9) }
});

/// The resident size that a run with no limit of its own can count on.
pub fn physical() -> u64 {
    const WHERE_UNKNOWN: u64 = 16 << 30;
    PHYSICAL.confined.or(PHYSICAL.installed).unwrap_or(WHERE_UNKNOWN)
}

/// Each limit of `ulimit`, with the key under which Linux says how much of it is taken.
#[cfg(unix)]
fn mapping_limits() -> impl Iterator<Item = (u64, &'static str)> {
    use rustix::process::{Resource, getrlimit};
    let limits = [(Resource::Data, "VmData:"), (Resource::As, "VmSize:")];
    limits.into_iter().filter_map(|(resource, key)| Some((getrlimit(resource).current?, key)))
}

#[cfg(not(unix))]
fn mapping_limits() -> impl Iterator<Item = (u64, &'static str)> {
    std::iter::empty()
}

/// Past this, the system refuses an allocation, which ends the process. Memory that is only reserved counts too.
pub fn address_space() -> Option<u64> {
    mapping_limits().map(|(limit, _)| limit).min()
}

/// Whether the system would end the process at some size below that of the machine's memory.
pub fn is_confined() -> bool {
    PHYSICAL.confined.is_some() || address_space().is_some()
}

/// Whether it may be about to. A table doubles only when it is full, and so resident: what is resident bounds
/// what the next allocations can ask for.
pub fn is_nearly_exhausted() -> bool {
    // The program's own code does not double, and a small run must not be stopped for the reserves of its threads.
    const SETTLED: u64 = 16 << 20;
    let resident = resident();
    if PHYSICAL.confined.is_some_and(|limit| resident > limit) {
        return true;
    }
    if resident <= SETTLED || address_space().is_none() {
        return false;
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    mapping_limits().any(|(limit, key)| kilobytes_at(key, &status).unwrap_or(resident) + resident - SETTLED > limit)
}
