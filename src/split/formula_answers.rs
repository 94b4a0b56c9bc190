//! Combines the answers to the parts of a split folder.

use std::path::Path;

use super::manifest::{Manifest, Part, damaged};
use crate::budget::{Budget, Limits};
use crate::circuit::{Lit, Quantifier};
use crate::formats::{PrintedVerdict, fingerprint, read_answer};
use crate::load::read_file;
use crate::report::Error;
use crate::translation::{CompleteMove, Exported, Verdict};

/// Gives the whole formula, and what its parts say of it.
pub fn join(
    folder: &Path,
    complete: CompleteMove,
    limits: &Limits,
    budget: &Budget,
) -> Result<(Exported, Verdict), Error> {
    let manifest = Manifest::read(folder, limits, budget)?;
    let whole = Exported::read(&folder.join(&manifest.formula), limits, budget)?;
    if manifest.fingerprint != fingerprint(whole.translation.sources.text(0).text, whole.syntax) {
        return Err(damaged(folder, format!("{} is not the formula that was split", manifest.formula)));
    }
    let literal = |&number: &i64| Some(Lit::new(*whole.variables.get(&number.unsigned_abs().to_string())?, number > 0));
    let cubes: Option<Vec<Vec<Lit>>> =
        manifest.parts.iter().map(|part| part.cube.iter().map(literal).collect()).collect();
    let cubes = cubes.ok_or_else(|| damaged(folder, "a cube is not over the formula's variables"))?;
    if !covers_all_cases(cubes.iter().map(Vec::as_slice).collect()) {
        return Err(damaged(folder, "its parts do not cover all cases"));
    }
    // One part is enough for the player who chooses among them; the other needs all.
    let chooser = whole.translation.qbf.prefix.first().map_or(Quantifier::Exists, |block| block.quantifier);
    let mut gaps = Vec::new();
    for (part, cube) in manifest.parts.iter().zip(cubes) {
        match read_part(folder, part, &whole, budget) {
            Ok(PartAnswer { winner, moves }) if winner == chooser => {
                let verdict = whole.decode(winner, &[moves, cube].concat(), complete, budget)?;
                return Ok((whole, verdict));
            }
            Ok(_) => {}
            Err(why) => gaps.push(format!("{} {why}", part.file)),
        }
    }
    let verdict =
        if gaps.is_empty() { whole.decode(chooser.opposite(), &[], complete, budget)? } else { Verdict::Unknown(gaps) };
    Ok((whole, verdict))
}

struct PartAnswer {
    winner: Quantifier,
    moves: Vec<Lit>,
}

/// An error says why the part has no answer.
fn read_part(folder: &Path, part: &Part, whole: &Exported, budget: &Budget) -> Result<PartAnswer, &'static str> {
    let path = folder.join(&part.answer);
    let sources = read_file(&path, &whole.translation.limits, budget)
        .map_err(|_| if path.exists() { "has an answer that cannot be read" } else { "has no answer" })?;
    let source = sources.text(0);
    let printed = read_answer(source).map_err(|_| "has a damaged answer")?;
    let mark = source.lines().find_map(|line| line.strip_prefix("c part "));
    let counts = source.lines().find_map(|line| line.strip_prefix("s cnf ")?.split_once(' ')).map(|(_, counts)| counts);
    let is_whole = source.text.ends_with('\n') && (mark.is_none() || source.lines().last() == Some("c end"));
    let truth = match printed.verdict {
        Some(PrintedVerdict::Decided(truth)) if is_whole => truth,
        Some(PrintedVerdict::Unknown) if is_whole => return Err("was not decided"),
        _ => return Err("has an answer that is cut short"),
    };
    // soq names the part that it solved. Other solvers can only be held to the header's counts.
    let is_for_part = match (mark, counts, &part.header) {
        (Some(mark), ..) => mark == part.fingerprint,
        (None, Some(counts), Some(header)) => counts == header,
        _ => return Err("has an answer that does not say which formula it is for"),
    };
    if !is_for_part {
        return Err("has an answer to another formula");
    }
    let mut moves = Vec::new();
    // The one variable of a trivial part is none of the whole's.
    if !part.is_trivial {
        for literal in &printed.assignment {
            moves.extend(whole.variables.get(literal.name).map(|&var| Lit::positive(var).under(literal.sign)));
        }
    }
    Ok(PartAnswer { winner: Quantifier::winner(truth), moves })
}

/// Whether the cubes are the leaves of one decision tree.
fn covers_all_cases(cubes: Vec<&[Lit]>) -> bool {
    let mut pending = vec![cubes];
    while let Some(cubes) = pending.pop() {
        let Some(first) = cubes.first() else { return false };
        if let Some(&lit) = first.first() {
            pending
                .extend([lit, !lit].map(|side| cubes.iter().filter_map(|cube| cube.strip_prefix(&[side])).collect()));
        }
    }
    true
}
