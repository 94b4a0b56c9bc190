//! The temporary files and child processes of the run, for an end that runs no destructor.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

pub enum Leftover {
    File(PathBuf),
    Folder(PathBuf),
    /// By the id of the process that leads it.
    ProcessGroup(u32),
}

struct Register {
    leftovers: BTreeMap<u64, Leftover>,
    next_number: u64,
    is_abandoned: bool,
}

static REGISTER: Mutex<Register> =
    Mutex::new(Register { leftovers: BTreeMap::new(), next_number: 0, is_abandoned: false });

fn register() -> MutexGuard<'static, Register> {
    REGISTER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes its leftover when it is dropped, unless [`abandon`] has done so.
pub struct Temporary(u64);

impl Temporary {
    /// `make` runs under the lock, so nothing is made after [`abandon`] or missed by it.
    pub fn make<T>(make: impl FnOnce() -> io::Result<(T, Leftover)>) -> io::Result<(T, Temporary)> {
        let mut register = register();
        if register.is_abandoned {
            return Err(io::Error::other("the process is ending"));
        }
        let ((made, leftover), number) = (make()?, register.next_number);
        register.leftovers.insert(number, leftover);
        register.next_number += 1;
        Ok((made, Temporary(number)))
    }

    pub fn file(create: impl FnOnce() -> io::Result<NamedTempFile>) -> io::Result<((File, PathBuf), Temporary)> {
        Temporary::make(|| {
            let (file, path) = create()?.keep()?;
            Ok(((file, path.clone()), Leftover::File(path)))
        })
    }

    /// Lets `put_in_place` make it permanent, which [`abandon`] does not interrupt.
    pub fn keep(self, put_in_place: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
        let mut register = register();
        put_in_place()?;
        register.leftovers.remove(&self.0);
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut register = register();
        if let Some(leftover) = register.leftovers.remove(&self.0) {
            leftover.remove();
        }
    }
}

impl Leftover {
    /// A failure means that it is gone already, or that nothing can be done.
    fn remove(self) {
        match self {
            Leftover::File(path) => _ = std::fs::remove_file(path),
            Leftover::Folder(path) => _ = std::fs::remove_dir_all(path),
            Leftover::ProcessGroup(leader) => kill_group(leader),
        }
    }
}

#[cfg(unix)]
fn kill_group(leader: u32) {
    use rustix::process::{Pid, Signal, kill_process_group};
    if let Some(leader) = i32::try_from(leader).ok().and_then(Pid::from_raw) {
        let _ = kill_process_group(leader, Signal::KILL);
    }
}

/// The console sends its Ctrl-C to the child too.
#[cfg(not(unix))]
fn kill_group(_: u32) {}

/// Kills every external solver and removes every temporary file, for a process that is about to end at once. Calls
/// that need either fail from then on. A run that ends by its [`Budget`](crate::Budget) leaves nothing anyway.
pub fn abandon() {
    let mut register = register();
    register.is_abandoned = true;
    while let Some((_, leftover)) = register.leftovers.pop_last() {
        leftover.remove();
    }
}

/// One test, since nothing can be made in this process after it.
#[test]
#[cfg(unix)]
fn abandoning_removes_all_that_is_not_kept() {
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    let folder = tempfile::tempdir().unwrap();
    let file = || Temporary::file(|| NamedTempFile::new_in(&folder));
    let (((_, kept), temporary), ((_, left), _held)) = (file().unwrap(), file().unwrap());
    temporary.keep(|| Ok(())).unwrap();
    let mut child = std::process::Command::new("sleep").arg("600").process_group(0).spawn().unwrap();
    let _group = Temporary::make(|| Ok(((), Leftover::ProcessGroup(child.id())))).unwrap();
    abandon();
    assert_eq!((kept.exists(), left.exists(), child.wait().unwrap().signal()), (true, false, Some(9)));
    assert!(file().is_err());
}
