//! A specification with all that was read for it, as one file, and the parts that are solved together with that.
//!
//! Loading a snapshot repeats the first loading on the stored texts, under their old names, and touches no other file.

use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use super::{Loaded, Origin, Request, Rows};
use crate::budget::Budget;
use crate::data::readers::Facts;
use crate::data::{Universe, Value};
use crate::formats::sha256;
use crate::model::Element;
use crate::source::{Diagnostic, Fallible, FileId, read_bytes};

/// The name of the snapshot, which lies beside its parts.
pub const SNAPSHOT: &str = "whole.json";

const PART_MARK: &str = "# soq part ";

/// Where the texts of an input came from.
#[derive(Clone, Default)]
pub struct Provenance {
    /// Those that the request names, in its order.
    pub origins: Vec<Source>,
    /// All that were read by their paths.
    pub files: Vec<FileId>,
    pub tables: Vec<(String, FileId)>,
    pub facts: Vec<(String, Rows)>,
    /// What was taken of the columns that the request has.
    pub columns: Vec<StoredRows>,
    pub header: Option<bool>,
}

#[derive(Clone)]
pub struct StoredRows {
    name: String,
    rows: usize,
    cells: Vec<Value>,
}

impl StoredRows {
    pub fn of(facts: &Facts) -> StoredRows {
        StoredRows { name: facts.name.clone(), rows: facts.len(), cells: facts.cells.clone() }
    }

    fn spelt(&self, universe: &Universe) -> Json {
        let width = self.cells.len() / self.rows.max(1);
        let row = |number: usize| {
            self.cells[number * width..][..width].iter().map(|&cell| universe.text(cell)).collect::<Json>()
        };
        json!([self.name, (0..self.rows).map(row).collect::<Json>()])
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Library(FileId),
    Text(FileId),
}

impl Loaded {
    pub fn snapshot(&self) -> String {
        let Provenance { origins, files, tables, facts, columns, header } = &self.provenance;
        let (name, text) = (|file: FileId| &self.sources.file(file).name, |file: FileId| self.sources.text(file).text);
        let origin = |source: &Source| match *source {
            Source::Library(file) => json!({"name": name(file)}),
            Source::Text(file) => json!({"name": name(file), "text": text(file)}),
        };
        let others = files.iter().filter(|&&file| !origins.contains(&Source::Text(file)));
        let plain =
            |element: &Element| if let Element::Name(name) = element { name.clone() } else { element.to_string() };
        let spelt = |rows: &Rows| rows.iter().map(|row| row.iter().map(plain).collect::<Json>()).collect::<Json>();
        let rows = facts.iter().map(|(symbol, rows)| json!([symbol, spelt(rows)]));
        let snapshot = json!({
            "inputs": origins.iter().map(origin).collect::<Json>(),
            "files": others.map(|&file| json!([name(file), text(file)])).collect::<Json>(),
            "tables": tables.iter().map(|(symbol, file)| json!([symbol, name(*file)])).collect::<Json>(),
            "rows": columns.iter().map(|own| own.spelt(&self.universe)).chain(rows).collect::<Json>(),
            "constants": self.constants,
            "header": header,
        });
        format!("{snapshot:#}\n")
    }
}

fn restored(snapshot: &Json) -> Option<Request> {
    let text = |value: &Json| value.as_str().map(str::to_owned);
    let pairs =
        |key: &str| snapshot[key].as_array()?.iter().map(|pair| Some((text(&pair[0])?, text(&pair[1])?))).collect();
    let [files, tables, constants]: [Option<Vec<(String, String)>>; 3] = ["files", "tables", "constants"].map(pairs);
    let origin = |input: &Json| {
        let name = text(&input["name"])?;
        Some(match text(&input["text"]) {
            Some(text) => Origin::Text { name, text },
            None => Origin::File(name.into()),
        })
    };
    let row =
        |row: &Json| row.as_array()?.iter().map(|cell| text(cell).map(Element::Name)).collect::<Option<Vec<Element>>>();
    let rows = |pair: &Json| Some((text(&pair[0])?, pair[1].as_array()?.iter().map(row).collect::<Option<Rows>>()?));
    Some(Request {
        origins: snapshot["inputs"].as_array()?.iter().map(origin).collect::<Option<_>>()?,
        tables: tables?.into_iter().map(|(symbol, name)| (symbol, name.into())).collect(),
        facts: snapshot["rows"].as_array()?.iter().map(rows).collect::<Option<_>>()?,
        constants: constants?,
        header: snapshot["header"].as_bool(),
        stored_files: Some(files?.into_iter().collect::<HashMap<String, String>>()),
        ..Request::default()
    })
}

/// The first lines of a part. They name the snapshot by its hash, so the hash of a part stands for all of it.
pub fn part_heading(number: usize, count: usize, snapshot_hash: &str) -> String {
    format!(
        "{PART_MARK}{number} of {count} of {snapshot_hash}\n# These sentences are added to the specification in {SNAPSHOT}.\n"
    )
}

/// A request with the snapshot in it.
pub struct Part {
    pub request: Request,
    pub fingerprint: String,
    /// Of its two files.
    pub paths: Vec<PathBuf>,
}

/// Looking must take nothing from a pipe.
fn is_part(path: &Path) -> bool {
    let mut start = [0; PART_MARK.len()];
    path.extension().is_some_and(|ending| ending == "soq")
        && path.is_file()
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == PART_MARK.as_bytes()
}

impl Part {
    /// Nothing unless the only file of the request is a part.
    pub fn named_by(request: &Request, budget: &Budget) -> Fallible<Option<Part>> {
        let [Origin::File(path)] = &request.origins[..] else { return Ok(None) };
        if !is_part(path) {
            return Ok(None);
        }
        let read = |path: &Path| {
            let name = path.display().to_string();
            let file =
                std::fs::File::open(path).map_err(|error| Diagnostic::new(format!("cannot read {name}: {error}")))?;
            read_bytes(&name, file, &request.limits, budget)
        };
        let (name, text) = (path.display().to_string(), String::from_utf8_lossy(&read(path)?).into_owned());
        let heading: Vec<&str> = text.lines().next().unwrap_or_default()[PART_MARK.len()..].split(' ').collect();
        // A user's own comment may begin in the same way.
        let [_, "of", _, "of", hash] = heading[..] else { return Ok(None) };
        if hash.len() != 64 {
            return Ok(None);
        }
        if !(request.constants.is_empty()
            && request.tables.is_empty()
            && request.facts.is_empty()
            && request.columns.is_empty()
            && request.header.is_none())
        {
            return Err(Diagnostic::new(format!(
                "{name} is a part, whose data and constants were fixed by `soq split`"
            ))
            .into());
        }
        let beside = path.with_file_name(SNAPSHOT);
        let snapshot = Some(read(&beside)?).filter(|bytes| sha256(bytes) == hash);
        let Some(mut whole) = snapshot.and_then(|bytes| restored(&serde_json::from_slice(&bytes).ok()?)) else {
            return Err(Diagnostic::new(format!(
                "{} is not the specification that {name} is a part of",
                beside.display()
            ))
            .into());
        };
        let fingerprint = sha256(text.as_bytes());
        whole.origins.push(Origin::Text { name, text });
        let paths = [path, &beside].into_iter().flat_map(std::fs::canonicalize).collect();
        Ok(Some(Part {
            request: Request { limits: request.limits, tuning: request.tuning, ..whole },
            fingerprint,
            paths,
        }))
    }
}
