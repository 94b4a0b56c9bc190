//! Reads a candidate model: what `solve` printed, or values that the user has written.

use std::path::Path;

use crate::budget::Budget;
use crate::bule::{self, GroundProgram};
use crate::circuit::Lit;
use crate::data::readers::{read_json, read_json_literals};
use crate::load::{Columns, Kind, Loaded, Wanted, read_file};
use crate::logic::{Candidate, Theory, read_candidate};
use crate::report::{Error, Rendered, Report};
use crate::source::{FileId, Sources, Span};

#[derive(Clone, Copy)]
pub enum Offer<'o> {
    /// The first model in it.
    File(&'o Path),
    /// By symbol, or by variable of a Bule program.
    Values(&'o [(String, Columns)]),
}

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

pub fn literals_of(
    program: &GroundProgram,
    offer: Offer<'_>,
    loaded: &Loaded,
    budget: &Budget,
) -> Result<Vec<Lit>, Error> {
    let (sources, file) = match offer {
        Offer::File(path) => {
            let (mut sources, mut file) = with_first_model(path, loaded, budget)?;
            if Kind::is_json(sources.text(file).text) {
                let literals = read_json_literals(sources.text(file)).rendered(&sources)?;
                file = sources.add(format!("<the model in {}>", sources.file(file).name), literals.join("\n"));
            }
            (sources, file)
        }
        Offer::Values(values) => {
            let line =
                |(name, truth): &(String, Columns)| format!("{}{name}\n", if truth.rows == 0 { "~" } else { "" });
            let mut sources = loaded.sources.clone();
            let file = sources.add("<model>".to_owned(), values.iter().map(line).collect());
            (sources, file)
        }
    };
    bule::read_candidate(sources.text(file), program).rendered(&sources)
}

/// The theory in which the symbols that the candidate has values for are known.
pub fn theory_with(theory: &Theory, offer: Offer<'_>, loaded: &Loaded, budget: &Budget) -> Result<Theory, Error> {
    let Loaded { universe, limits, .. } = loaded;
    let (mut sources, mut errors) = (loaded.sources.clone(), Vec::new());
    let values = match offer {
        Offer::File(path) => {
            let file;
            (sources, file) = with_first_model(path, loaded, budget)?;
            let source = sources.text(file);
            if Kind::is_json(source.text) {
                let rows = read_json(source, &|_| Some(&[]), universe).rendered(&sources)?;
                Candidate::Rows(rows, source.span(&source.text[..1]))
            } else {
                let parsed = crate::syntax::parse(&sources, file, theory.has_decimals(), universe, limits, budget)?;
                errors = parsed.errors;
                Candidate::Statements(parsed.statements)
            }
        }
        Offer::Values(values) => {
            let (whole, mut rows) = (sources.add("<model>".to_owned(), String::new()), Vec::new());
            for (name, columns) in values {
                let file = sources.add(format!("<value of {name}>"), String::new());
                rows.push(columns.facts(name, &Wanted::default(), file, &mut sources, universe).rendered(&sources)?);
            }
            Candidate::Rows(rows, Span::new(whole, 0, 0))
        }
    };
    let (candidate, misfits) = read_candidate(theory, values, &sources, universe, limits);
    errors.extend(misfits);
    if errors.is_empty() { Ok(candidate) } else { Err(Error::Invalid(Report::new(&errors, &sources))) }
}
