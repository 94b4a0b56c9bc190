//! Fills a folder out of sight, and then puts its files in place.

use std::io;
use std::path::{Path, PathBuf};

use super::destination::behind_links;
use super::{folder_of, naming};
use crate::arrange::Arrange;
use crate::leftovers::{Leftover, Temporary};
use crate::report::Error;

/// `why` says what would go wrong if it had files already.
pub fn check_folder_is_free(folder: &Path, why: &str) -> Result<(), Error> {
    match std::fs::read_dir(folder).and_then(|mut entries| entries.next().transpose()) {
        Ok(Some(entry)) => {
            let (folder, name) = (folder.display(), entry.file_name());
            Err(Error::message(format!("{folder} is not empty (it has {}), and {why}", name.display())))
        }
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(naming(folder, error.into())),
        _ => Ok(()),
    }
}

/// `folder` must be new or empty. One that exists stays itself, with its mode and owner, and gets the file `last`
/// after all others, so that this file vouches for them.
pub fn write_whole_folder(
    folder: &Path,
    last: &str,
    fill: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<(), Error> {
    let write = || {
        // A slash at the end would have the system follow the link instead of reading it.
        let target = behind_links(&folder.components().collect::<PathBuf>())?;
        let exists = target.is_dir();
        let around = if exists { &target } else { folder_of(&target) };
        std::fs::create_dir_all(around)?;
        let (draft, temporary) = Temporary::make(|| {
            let draft = tempfile::Builder::new().prefix(".soq-").tempdir_in(around)?.keep();
            Ok((draft.clone(), Leftover::Folder(draft)))
        })?;
        fill(&draft)?;
        Ok(temporary
            .keep(|| if exists { move_files(&draft, &target, last) } else { std::fs::rename(&draft, &target) })?)
    };
    write().map_err(|error| naming(folder, error))
}

fn move_files(draft: &Path, target: &Path, last: &str) -> io::Result<()> {
    let mut names = std::fs::read_dir(draft)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    names.arrange_by_key(|name| name == last);
    for name in names {
        std::fs::rename(draft.join(&name), target.join(&name))?;
    }
    std::fs::remove_dir(draft)
}
