//! Reads a candidate model: what `solve` printed, or values that the user has written.

use std::path::Path;

use crate::budget::Budget;
use crate::bule::{self, GroundProgram};
use crate::circuit::Lit;
use crate::data::readers::{read_json, read_json_literals};
use crate::load::{Kind, Loaded, read_file};
use crate::logic::{Candidate, Theory, read_candidate};
use crate::report::{Error, Rendered, Report};
use crate::source::{FileId, Sources};

/// The sources of the input and, after them, the first model in the file at `path`.
fn with_first_model(path: &Path, loaded: &Loaded, budget: &Budget) -> Result<(Sources, FileId), Error> {
    let read = read_file(path, &loaded.limits, budget)?;
    let (mut sources, whole) = (loaded.sources.clone(), read.file(0));
    let first_model = whole.text.find("\n# model 2").map_or(whole.text.as_str(), |end| &whole.text[..end]);
    let file = sources.add(whole.name.clone(), first_model.to_owned());
    let source = sources.text(file);
    if let Some(verdict @ ("UNSATISFIABLE" | "UNKNOWN")) = source.lines().next() {
        return Err(source.error(verdict, "this answer has no model to check")).rendered(&sources);
    }
    Ok((sources, file))
}

pub fn literals_of(program: &GroundProgram, path: &Path, loaded: &Loaded, budget: &Budget) -> Result<Vec<Lit>, Error> {
    let (mut sources, mut file) = with_first_model(path, loaded, budget)?;
    if Kind::is_json(sources.text(file).text) {
        let literals = read_json_literals(sources.text(file)).rendered(&sources)?;
        file = sources.add(format!("<the model in {}>", sources.file(file).name), literals.join("\n"));
    }
    bule::read_candidate(sources.text(file), program).rendered(&sources)
}

/// The theory in which the symbols that the candidate has values for are known.
pub fn theory_with(theory: &Theory, path: &Path, loaded: &Loaded, budget: &Budget) -> Result<Theory, Error> {
    let Loaded { universe, limits, .. } = loaded;
    let (sources, file) = with_first_model(path, loaded, budget)?;
    let source = sources.text(file);
    let (values, mut errors) = if Kind::is_json(source.text) {
        let rows = read_json(source, &|_| Some(&[]), universe).rendered(&sources)?;
        (Candidate::Rows(rows, source.span(&source.text[..1])), Vec::new())
    } else {
        let parsed = crate::syntax::parse(&sources, file, theory.has_decimals(), universe, limits, budget)?;
        (Candidate::Statements(parsed.statements), parsed.errors)
    };
    let (candidate, misfits) = read_candidate(theory, values, &sources, universe, limits);
    errors.extend(misfits);
    if errors.is_empty() { Ok(candidate) } else { Err(Error::Invalid(Report::new(&errors, &sources))) }
}
