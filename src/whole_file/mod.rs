//! Writes a file or a folder whole or not at all.

mod destination;
mod folder;

use std::io::{self, Write};
use std::path::Path;

pub use folder::{check_folder_is_free, write_whole_folder};

use crate::leftovers::Temporary;
use crate::report::Error;
use destination::Destination;

/// Lets `fill` write a temporary file beside `path`, which takes its place only if all goes well. A link is followed,
/// even if it leads to no file yet. A device, a pipe or an open descriptor such as `/dev/stdout` is written in place.
pub fn write_whole(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<(), Error>) -> Result<(), Error> {
    replace(path, fill).map_err(|error| naming(path, error))
}

pub fn write_text(path: &Path, text: &str) -> Result<(), Error> {
    write_whole(path, |out| Ok(out.write_all(text.as_bytes())?))
}

/// Says which file an error of the system is about. A closed pipe is no error to the user, and stays as it is.
fn naming(path: &Path, error: Error) -> Error {
    match error {
        Error::Io(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let cause = error.to_string();
            let cause = cause.split(" at path ").next().unwrap_or(&cause);
            Error::message(format!("cannot write {}: {cause}", path.display()))
        }
        other => other,
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<(), Error>) -> Result<(), Error> {
    let target = match Destination::of(path)? {
        Destination::InPlace(mut file) => return fill(&mut file),
        Destination::Replaced(target) => target,
    };
    // Made like any new file, so that it gets the user's usual permissions.
    let create = |path: &Path| std::fs::File::create_new(path);
    let ((mut file, draft), temporary) = Temporary::file(|| {
        tempfile::Builder::new().prefix(".soq-").suffix(".tmp").make_in(folder_of(&target), create)
    })?;
    fill(&mut file)?;
    if let Ok(existing) = std::fs::metadata(&target) {
        file.set_permissions(existing.permissions())?;
    }
    drop(file);
    Ok(temporary.keep(|| std::fs::rename(draft, target))?)
}
