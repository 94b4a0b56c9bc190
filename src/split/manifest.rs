//! The file that says what a split folder holds. `docs/clusters.md` describes it.

use std::path::Path;

use serde_json::{Value as Json, json};

use crate::budget::{Budget, Limits};
use crate::load::read_file;
use crate::logic::Direction;
use crate::report::Error;
use crate::whole_file::write_text;

pub const MANIFEST: &str = "manifest.json";

/// Formula parts need nothing of the later version, so every release can join them.
const FORMULA_VERSION: u64 = 1;
const SPECIFICATION_VERSION: u64 = 2;

pub struct Manifest {
    /// The name of the file with the whole formula or specification.
    pub whole: String,
    pub fingerprint: String,
    pub parts: Vec<Part>,
    /// Present if the parts are specifications.
    pub question: Option<Question>,
}

#[derive(Default)]
pub struct Part {
    pub file: String,
    /// The name of the file in which its answer is expected.
    pub answer: String,
    /// The literals that it fixes, by their numbers in the whole formula or among the sentences.
    pub cube: Vec<i64>,
    pub fingerprint: String,
    /// For QDIMACS, the two counts of its header.
    pub header: Option<String>,
    /// Whether it has no variable of the whole left.
    pub is_trivial: bool,
}

pub struct Question {
    /// Those that the cubes are made of.
    pub sentences: Vec<String>,
    pub is_count: bool,
    pub goals: Vec<Goal>,
}

/// An objective.
pub struct Goal {
    pub direction: Direction,
    /// What no model is better than.
    pub bound: Option<i64>,
    /// Present if its values are the digits of decimals.
    pub places: Option<u32>,
}

pub fn damaged(folder: &Path, why: impl std::fmt::Display) -> Error {
    Error::message(format!("cannot use {}: {why}", folder.join(MANIFEST).display()))
}

fn text(value: &Json) -> Option<String> {
    value.as_str().map(str::to_owned)
}

fn list<T>(value: &Json, item: impl Fn(&Json) -> Option<T>) -> Option<Vec<T>> {
    value.as_array()?.iter().map(item).collect()
}

impl Part {
    /// One that has nothing but its names. `number` counts from 1.
    pub fn named(number: usize, count: usize, ending: &str) -> Part {
        let file = format!("part-{number:0width$}.{ending}", width = count.to_string().len());
        Part { answer: format!("{file}.out"), file, ..Part::default() }
    }

    fn to_json(&self) -> Json {
        let Part { file, answer, cube, fingerprint, header, is_trivial } = self;
        json!({"file": file, "answer": answer, "cube": cube, "sha256": fingerprint, "header": header, "trivial": is_trivial})
    }

    fn from_json(part: &Json) -> Option<Part> {
        // A job writes to one of these, and must not be led out of its folder.
        let name = |key: &str| {
            text(&part[key]).filter(|name| Path::new(name).file_name().is_some_and(|own| own == name.as_str()))
        };
        Some(Part {
            file: name("file")?,
            answer: name("answer")?,
            cube: list(&part["cube"], Json::as_i64)?,
            fingerprint: text(&part["sha256"])?,
            header: text(&part["header"]),
            is_trivial: part["trivial"] == true,
        })
    }
}

impl Question {
    fn to_json(&self) -> Json {
        let goal = |Goal { direction, bound, places }: &Goal| json!({"maximize": *direction == Direction::Maximize, "bound": bound, "places": places});
        json!({"count": self.is_count, "objectives": self.goals.iter().map(goal).collect::<Json>(), "sentences": self.sentences})
    }

    fn from_json(question: &Json) -> Option<Question> {
        let goal = |goal: &Json| {
            let direction = if goal["maximize"].as_bool()? { Direction::Maximize } else { Direction::Minimize };
            let places = goal["places"].as_u64().map(u8::try_from).transpose().ok()?;
            Some(Goal { direction, bound: goal["bound"].as_i64(), places: places.map(u32::from) })
        };
        Some(Question {
            sentences: list(&question["sentences"], text)?,
            is_count: question["count"].as_bool()?,
            goals: list(&question["objectives"], goal)?,
        })
    }
}

impl Manifest {
    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        let Manifest { whole, fingerprint, .. } = self;
        let parts: Vec<Json> = self.parts.iter().map(Part::to_json).collect();
        let manifest = match &self.question {
            None => json!({"version": FORMULA_VERSION, "formula": whole, "sha256": fingerprint, "parts": parts}),
            Some(question) => json!({
                "version": SPECIFICATION_VERSION,
                "specification": whole,
                "sha256": fingerprint,
                "question": question.to_json(),
                "parts": parts,
            }),
        };
        write_text(&folder.join(MANIFEST), &format!("{manifest:#}\n"))
    }

    pub fn read(folder: &Path, limits: &Limits, budget: &Budget) -> Result<Manifest, Error> {
        let sources = read_file(&folder.join(MANIFEST), limits, budget)?;
        let json: Json = serde_json::from_str(sources.text(0).text).map_err(|error| damaged(folder, error))?;
        let incomplete = |what: &str| damaged(folder, format!("{what} is missing or incomplete"));
        let (whole, question) = match json["version"].as_u64() {
            Some(FORMULA_VERSION) => ("formula", None),
            Some(SPECIFICATION_VERSION) => (
                "specification",
                Some(Question::from_json(&json["question"]).ok_or_else(|| incomplete("its question"))?),
            ),
            _ => return Err(damaged(folder, "it was written by a newer version of soq, or is no manifest")),
        };
        let manifest = Manifest {
            whole: text(&json[whole]).ok_or_else(|| incomplete(&format!("its {whole}")))?,
            fingerprint: text(&json["sha256"]).ok_or_else(|| incomplete("its hash"))?,
            parts: list(&json["parts"], Part::from_json).ok_or_else(|| incomplete("the entry of a part"))?,
            question,
        };
        if !is_decision_tree(manifest.parts.iter().map(|part| part.cube.as_slice()).collect()) {
            return Err(damaged(folder, "its parts do not cover all cases, each once"));
        }
        Ok(manifest)
    }
}

/// Whether the cubes are the leaves of one.
fn is_decision_tree(cubes: Vec<&[i64]>) -> bool {
    let mut pending = vec![cubes];
    while let Some(cubes) = pending.pop() {
        let literal = match cubes[..] {
            [[]] => continue,
            [&[literal, ..], ..] if literal != 0 => literal,
            _ => return false,
        };
        let sides: [Vec<&[i64]>; 2] = [literal, literal.saturating_neg()]
            .map(|side| cubes.iter().filter_map(|cube| cube.strip_prefix(&[side])).collect());
        if sides[0].len() + sides[1].len() != cubes.len() {
            return false;
        }
        pending.extend(sides);
    }
    true
}
