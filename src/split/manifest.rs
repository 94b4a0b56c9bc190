//! The file that says what a split folder holds. `docs/clusters.md` describes it.

use std::path::Path;

use serde_json::{Value as Json, json};

use crate::budget::{Budget, Limits};
use crate::load::read_file;
use crate::report::Error;
use crate::whole_file::write_whole;

const NAME: &str = "manifest.json";
const VERSION: u64 = 1;

pub struct Manifest {
    /// The name of the file with the whole formula.
    pub formula: String,
    pub fingerprint: String,
    pub parts: Vec<Part>,
}

pub struct Part {
    pub file: String,
    /// The name of the file in which its answer is expected.
    pub answer: String,
    /// The literals that it fixes, by their numbers in the whole formula.
    pub cube: Vec<i64>,
    pub fingerprint: String,
    /// For QDIMACS, the two counts of its header.
    pub header: Option<String>,
    /// Whether it has no variable of the whole left.
    pub is_trivial: bool,
}

pub fn damaged(folder: &Path, why: impl std::fmt::Display) -> Error {
    Error::message(format!("cannot use {}: {why}", folder.join(NAME).display()))
}

impl Part {
    fn to_json(&self) -> Json {
        let Part { file, answer, cube, fingerprint, header, is_trivial } = self;
        json!({"file": file, "answer": answer, "cube": cube, "sha256": fingerprint, "header": header, "trivial": is_trivial})
    }

    fn from_json(part: &Json) -> Option<Part> {
        let text = |key: &str| part[key].as_str().map(str::to_owned);
        Some(Part {
            file: text("file")?,
            answer: text("answer")?,
            cube: part["cube"].as_array()?.iter().map(Json::as_i64).collect::<Option<_>>()?,
            fingerprint: text("sha256")?,
            header: text("header"),
            is_trivial: part["trivial"] == true,
        })
    }
}

impl Manifest {
    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        let parts: Vec<Json> = self.parts.iter().map(Part::to_json).collect();
        let manifest = json!({"version": VERSION, "formula": self.formula, "sha256": self.fingerprint, "parts": parts});
        write_whole(&folder.join(NAME), |out| Ok(out.write_all(format!("{manifest:#}\n").as_bytes())?))
    }

    pub fn read(folder: &Path, limits: &Limits, budget: &Budget) -> Result<Manifest, Error> {
        let sources = read_file(&folder.join(NAME), limits, budget)?;
        let manifest: Json = serde_json::from_str(sources.text(0).text).map_err(|error| damaged(folder, error))?;
        if manifest["version"] != VERSION {
            return Err(damaged(folder, "it was written by a newer version of soq, or is no manifest"));
        }
        let (Some(formula), Some(fingerprint), Some(parts)) =
            (manifest["formula"].as_str(), manifest["sha256"].as_str(), manifest["parts"].as_array())
        else {
            return Err(damaged(folder, "it names no formula and parts"));
        };
        let parts = parts.iter().map(Part::from_json).collect::<Option<_>>();
        let parts = parts.ok_or_else(|| damaged(folder, "the entry of a part is incomplete"))?;
        Ok(Manifest { formula: formula.to_owned(), fingerprint: fingerprint.to_owned(), parts })
    }
}
