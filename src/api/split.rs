//! Cuts a formula into independent jobs, and combines their answers.

use std::path::Path;

use serde_json::{Value as Json, json};

use super::decoding::Exported;
use super::loading::Loader;
use super::{Decoded, Error, Format, Formula, Input, write_whole};
use crate::budget::{Budget, Limits};
use crate::circuit::{Lit, Qbf, Var};
use crate::formats::{Labels, digest, read_answer, write_qcir, write_qdimacs};
use crate::solve::split_into_cubes;

pub(super) const PART_MARK: &str = "soq part";
const MANIFEST: &str = "manifest.json";
const VERSION: u64 = 1;

/// Parts keep the numbers that their variables have in the whole formula.
struct SameNumbers(Vec<u32>);

impl Labels for SameNumbers {
    fn own_number(&self, var: Var) -> Option<u32> {
        self.0.get(var as usize).copied().filter(|&number| number != 0)
    }

    fn table_kind(&self) -> Option<&'static str> {
        None
    }

    fn write_table(&self, _: &dyn Fn(Var) -> u32, _: &mut dyn FnMut(&str, &str)) {}
}

fn save(path: &Path, text: &str) -> Result<(), Error> {
    write_whole(path, |out| Ok(out.write_all(text.as_bytes())?))
}

impl Formula {
    /// Writes at most `parts` formulas that together decide this one into `folder`, which must be new or empty.
    /// `format` is QDIMACS or QCIR; by default, whichever loses no structure. Gives the number of parts.
    pub fn split(&self, parts: usize, format: Option<Format>, folder: &Path) -> Result<usize, Error> {
        let is_clausal = self.qbf.circuit.size() == self.qbf.circuit.len();
        let is_qcir = format.map_or(!is_clausal, |format| format == Format::Qcir);
        if std::fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
            return Err(Error::message(format!(
                "{} is not empty, and answers in it could be taken for those of the new parts",
                folder.display()
            )));
        }
        let (name, mut whole) = (if is_clausal { "whole.qdimacs" } else { "whole.qcir" }, Vec::new());
        self.write(if is_clausal { Format::Qdimacs } else { Format::Qcir }, true, &mut whole)?;
        let whole = String::from_utf8_lossy(&whole);
        let Exported { formula, variables } =
            Exported::load(&Input::new().text(name, whole.as_ref()).limits(self.limits), &self.budget)?;
        let mut numbers = SameNumbers(vec![0; formula.qbf.circuit.len()]);
        variables.iter().for_each(|(name, &var)| numbers.0[var as usize] = name.parse().unwrap_or(0));
        self.budget.announce("splitting".to_owned());
        let cubes = split_into_cubes(
            &formula.qbf,
            formula.qbf.prefix.first().map_or(&[], |block| &block.vars),
            parts,
            &self.budget,
        )?;
        let parent = folder.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let unwritable = |error: std::io::Error| Error::message(format!("cannot write {}: {error}", folder.display()));
        std::fs::create_dir_all(parent).map_err(unwritable)?;
        // The folder appears whole or not at all.
        let staging = tempfile::Builder::new().prefix(".soq-").tempdir_in(parent).map_err(unwritable)?;
        save(&staging.path().join(name), &whole)?;
        let mut entries = Vec::new();
        for (at, cube) in cubes.iter().enumerate() {
            let (text, is_trivial) = self.part(
                &formula.qbf.assigned(cube),
                &numbers,
                is_qcir,
                &format!("{PART_MARK} {} of {}", at + 1, cubes.len()),
            )?;
            let file = format!(
                "part-{:0width$}.{}",
                at + 1,
                if is_qcir { "qcir" } else { "qdimacs" },
                width = cubes.len().to_string().len()
            );
            save(&staging.path().join(&file), &text)?;
            let cube: Vec<i64> = cube
                .iter()
                .map(|lit| i64::from(numbers.0[lit.index()]) * if lit.is_positive() { 1 } else { -1 })
                .collect();
            let header = text.lines().find_map(|line| line.strip_prefix("p cnf "));
            entries.push(json!({"file": file, "answer": format!("{file}.out"), "cube": cube, "sha256": digest(&text, is_qcir), "header": header, "trivial": is_trivial}));
        }
        let manifest =
            json!({"version": VERSION, "formula": name, "sha256": digest(&whole, !is_clausal), "parts": entries});
        save(&staging.path().join(MANIFEST), &format!("{manifest:#}\n"))?;
        std::fs::rename(staging.path(), folder).map_err(unwritable)?;
        Ok(cubes.len())
    }

    /// The text of a part, and whether it has no variable of the whole left.
    fn part(&self, qbf: &Qbf, numbers: &SameNumbers, is_qcir: bool, mark: &str) -> Result<(String, bool), Error> {
        let mut bytes = Vec::new();
        let written = if is_qcir {
            write_qcir(qbf, numbers, &mut bytes, &self.budget)
        } else {
            write_qdimacs(qbf, numbers, true, &mut bytes, &self.budget)
        };
        let (is_trivial, text) =
            (written.map_err(Error::from_write)?.inverse().is_empty(), String::from_utf8_lossy(&bytes));
        Ok((
            if is_qcir { text.replacen('\n', &format!("\n# {mark}\n"), 1) } else { format!("c {mark}\n{text}") },
            is_trivial,
        ))
    }
}

type Assignment = Vec<(String, bool)>;

/// The verdict of one part and the winner's literals by name, or why it has none.
fn read_part(folder: &Path, part: &Json, limits: &Limits, budget: &Budget) -> Result<(bool, Assignment), &'static str> {
    let mut loader = Loader::new(limits, budget);
    let path = folder.join(part["answer"].as_str().unwrap_or_default());
    let file = loader
        .read(&path)
        .map_err(|_| if path.exists() { "has an answer that cannot be read" } else { "has no answer" })?;
    let source = loader.sources.text(file);
    let printed = read_answer(source).map_err(|_| "has a damaged answer")?;
    let mark = source.lines().find_map(|line| line.strip_prefix("c part "));
    let counts = source.lines().find_map(|line| line.strip_prefix("s cnf ")?.split_once(' ')).map(|(_, counts)| counts);
    if !source.text.ends_with('\n')
        || printed.verdict.is_none()
        || (mark.is_some() && source.lines().last() != Some("c end"))
    {
        return Err("has an answer that is cut short");
    }
    // soq names the part that it solved. Other solvers can only be held to the header's counts.
    let truth = printed.verdict.flatten().ok_or("was not decided")?;
    match (mark, counts.zip(part["header"].as_str())) {
        (Some(mark), _) if Some(mark) != part["sha256"].as_str() => Err("has an answer to another formula"),
        (None, Some((counts, header))) if counts != header => Err("has an answer to another formula"),
        (None, None) => Err("has an answer that does not say which formula it is for"),
        _ => Ok((
            truth,
            printed
                .assignment
                .iter()
                .filter(|_| part["trivial"] != true)
                .map(|&(name, value)| (name.to_owned(), value))
                .collect(),
        )),
    }
}

/// Combines the answers in a folder that [`Formula::split`] wrote. `trusts` is as for [`decode`](crate::decode).
pub fn join(folder: &Path, trusts: bool, limits: &Limits, budget: &Budget) -> Result<Decoded, Error> {
    let path = folder.join(MANIFEST);
    let damaged = |why: &dyn std::fmt::Display| Error::message(format!("cannot use {}: {why}", path.display()));
    let mut loader = Loader::new(limits, budget);
    let file = loader.read(&path).map_err(|fault| Error::from_fault(fault, &loader.sources))?;
    let manifest: Json = serde_json::from_str(loader.sources.text(file).text).map_err(|error| damaged(&error))?;
    if manifest["version"] != VERSION {
        return Err(damaged(&"it was written by a newer version of soq, or is no manifest"));
    }
    let (name, parts) = manifest["formula"]
        .as_str()
        .zip(manifest["parts"].as_array())
        .ok_or_else(|| damaged(&"it names no formula and parts"))?;
    let exported = Exported::load(&Input::new().file(folder.join(name)).limits(*limits), budget)?;
    if manifest["sha256"] != digest(exported.formula.sources.text(0).text, name.ends_with(".qcir")) {
        return Err(damaged(&format!("{name} is not the formula that was split")));
    }
    let cube_of = |part: &Json| -> Option<Vec<Lit>> {
        let literal = |number: i64| {
            exported.variables.get(&number.unsigned_abs().to_string()).map(|&var| Lit::new(var, number > 0))
        };
        part["cube"].as_array()?.iter().map(|number| literal(number.as_i64()?)).collect()
    };
    let cubes: Vec<Vec<Lit>> = parts
        .iter()
        .map(cube_of)
        .collect::<Option<_>>()
        .ok_or_else(|| damaged(&"a cube is not over the formula's variables"))?;
    if !covers_all_cases(cubes.iter().map(Vec::as_slice).collect()) {
        return Err(damaged(&"its parts do not cover all cases"));
    }
    // One part is enough for the player who chooses among them; the other needs all.
    let (decisive, mut gaps) = (!exported.formula.is_led_by_forall(), Vec::new());
    for (part, cube) in parts.iter().zip(cubes) {
        match read_part(folder, part, limits, budget) {
            Ok((truth, assignment)) if truth == decisive => {
                let moves = assignment
                    .iter()
                    .filter_map(|(name, value)| Some(Lit::new(*exported.variables.get(name)?, *value)));
                return exported.decode(truth, &moves.chain(cube).collect::<Vec<Lit>>(), trusts);
            }
            Ok(_) => {}
            Err(why) => gaps.push(format!("{} {why}", part["file"].as_str().unwrap_or("a part"))),
        }
    }
    if gaps.is_empty() { exported.decode(!decisive, &[], trusts) } else { Ok(exported.formula.undecided(gaps)) }
}

/// Whether the cubes are the leaves of one decision tree.
fn covers_all_cases(cubes: Vec<&[Lit]>) -> bool {
    let mut pending = vec![cubes];
    while let Some(cubes) = pending.pop() {
        match cubes.first().map(|cube| cube.first()) {
            None => return false,
            Some(None) => {}
            Some(Some(&lit)) => pending
                .extend([lit, !lit].map(|side| cubes.iter().filter_map(|cube| cube.strip_prefix(&[side])).collect())),
        }
    }
    true
}
