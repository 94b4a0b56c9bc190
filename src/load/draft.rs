//! Checks a file while it is being written: with the data that it includes and no other, and with no grounding.

use std::path::{Path, PathBuf};

use super::loader::{Editing, Loader, Read};
use super::{Kind, Origin, Request};
use crate::budget::{Budget, Stop};
use crate::logic;
use crate::source::{Diagnostic, Fault, FileId, Sources, with_stack_for};

/// What has been read, and what is wrong with it. The file itself is the first of the sources.
pub struct Draft {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    /// The specifications among them.
    pub units: Vec<FileId>,
    /// Those that are built in.
    pub libraries: Vec<FileId>,
}

/// `unsaved` are texts that stand in for files, and have been [tidied](crate::source::tidy).
pub fn check_draft(
    path: &Path,
    unsaved: Vec<(PathBuf, String)>,
    is_bule: bool,
    budget: &Budget,
) -> Result<Draft, Stop> {
    let request = Request { origins: vec![Origin::File(path.to_owned())], ..Request::default() };
    let mut loader = Loader::new(&request.limits, budget);
    let unsaved = unsaved.into_iter().map(|(path, text)| (loader.identity(&path), text)).collect();
    loader.editing = Some(Editing { unsaved, kind: if is_bule { Kind::Bule } else { Kind::Specification } });
    with_stack_for(request.limits.nesting, || {
        match loader.read_all(&request) {
            Err(Fault::Stopped(stop)) => return Err(stop),
            Err(Fault::Invalid(error)) => loader.diagnostics.push(*error),
            // The facts that a Bule program's warnings miss are in other files.
            Ok(Read::Checked(_)) => loader.diagnostics.retain(|diagnostic| !diagnostic.is_warning),
            Ok(Read::Specification(inputs)) => {
                let inputs = logic::Inputs { is_draft: true, ..*inputs };
                // A `const` that would have to be computed gets no value, and what depends on it is not checked.
                let analysed =
                    logic::analyse(inputs, &loader.sources, &loader.universe, loader.limits, &|_| Ok::<_, Stop>(None))?;
                loader.diagnostics.extend(analysed.diagnostics);
            }
        }
        Ok(())
    })?;
    let Loader { sources, diagnostics, units, libraries, .. } = loader;
    Ok(Draft { sources, diagnostics, units, libraries })
}
