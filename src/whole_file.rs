//! Writes a file whole or not at all.

use std::io::Write;
use std::path::Path;

use crate::report::Error;

/// Lets `fill` write a temporary file beside `path`, which takes its place only if all goes well. A device or a
/// pipe is written directly, and a link is followed.
pub fn write_whole(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<(), Error>) -> Result<(), Error> {
    replace(path, fill).map_err(|error| match error {
        Error::Io(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            let cause = error.to_string();
            Error::message(format!(
                "cannot write {}: {}",
                path.display(),
                cause.split(" at path ").next().unwrap_or(&cause)
            ))
        }
        other => other,
    })
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<(), Error>) -> Result<(), Error> {
    let existing = std::fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return fill(&mut std::fs::OpenOptions::new().write(true).open(path)?);
    }
    let target = std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made like any new file, so that it gets the user's usual permissions.
    let create = |path: &Path| std::fs::OpenOptions::new().write(true).create_new(true).open(path);
    let mut file = tempfile::Builder::new().prefix(".soq-").suffix(".tmp").make_in(folder, create)?;
    fill(file.as_file_mut())?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.persist(target).map_err(|failure| failure.error)?;
    Ok(())
}
