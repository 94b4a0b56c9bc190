//! What the name of an output leads to.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

use super::folder_of;

pub enum Destination {
    /// To replace it would cut off whoever else has it open.
    InPlace(File),
    /// A plain file, or none yet. Its path is no link.
    Replaced(PathBuf),
}

impl Destination {
    pub fn of(path: &Path) -> io::Result<Destination> {
        if let Some(stream) = standard_stream_to(path) {
            return Ok(Destination::InPlace(stream));
        }
        let target = behind_links(path)?;
        if let Some(number) = descriptor_number(&target) {
            // Opened anew it would have a position of its own, and the end is then the place that overwrites nothing.
            let file = duplicate(number).map_or_else(|| OpenOptions::new().append(true).open(&target), Ok);
            return file.map(Destination::InPlace);
        }
        // The system follows the links here, since one to another process's pipe is no path.
        if std::fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
            return OpenOptions::new().write(true).open(path).map(Destination::InPlace);
        }
        Ok(Destination::Replaced(target))
    }
}

/// Where a chain of links ends, whether or not anything is there. A descriptor ends it too.
pub fn behind_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match std::fs::read_link(&path) {
            Ok(next) if descriptor_number(&path).is_none() => path = folder_of(&path).join(next),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}

/// 3 for `/dev/fd/3`, under any of that folder's names.
fn descriptor_number(path: &Path) -> Option<i32> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    let folder = std::fs::canonicalize(folder_of(path)).ok()?;
    let is_folder = |name: &&str| std::fs::canonicalize(name).is_ok_and(|own| own == folder);
    ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"].iter().any(is_folder).then_some(number)
}

/// Standard output or error, if it is the file at `path`.
#[cfg(unix)]
fn standard_stream_to(path: &Path) -> Option<File> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;
    let named = std::fs::metadata(path).ok()?;
    let is_named = |file: &File| file.metadata().is_ok_and(|own| (own.dev(), own.ino()) == (named.dev(), named.ino()));
    let streams = [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    streams.into_iter().flatten().map(File::from).find(is_named)
}

#[cfg(not(unix))]
fn standard_stream_to(_: &Path) -> Option<File> {
    None
}

/// A copy that shares the position of the descriptor. This is the one way to it that needs no `unsafe`.
#[cfg(target_os = "linux")]
fn duplicate(number: i32) -> Option<File> {
    use rustix::process::{PidfdFlags, PidfdGetfdFlags, getpid, pidfd_getfd, pidfd_open};
    let process = pidfd_open(getpid(), PidfdFlags::empty()).ok()?;
    pidfd_getfd(process, number, PidfdGetfdFlags::empty()).ok().map(File::from)
}

/// On other systems, opening `/dev/fd/3` does that.
#[cfg(not(target_os = "linux"))]
fn duplicate(_: i32) -> Option<File> {
    None
}
