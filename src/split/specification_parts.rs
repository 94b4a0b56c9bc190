//! Writes a specification, the sentences of each of its parts and their manifest into a folder.

use std::path::Path;

use super::cubes::{Cubes, cubes_of};
use super::folder::{check_is_free, write_folder};
use super::manifest::{Goal, Manifest, Part, Question};
use crate::budget::Budget;
use crate::formats::sha256;
use crate::ground::GroundOptions;
use crate::load::{Content, Loaded, SNAPSHOT, part_heading};
use crate::naming::Naming;
use crate::report::Error;
use crate::translation::Translation;
use crate::whole_file::write_text;

/// Gives the number of parts.
pub fn split_specification(
    loaded: &std::sync::Arc<Loaded>,
    most_parts: usize,
    is_count: bool,
    folder: &Path,
    budget: &Budget,
) -> Result<usize, Error> {
    let Content::Specification(theory) = &loaded.content else {
        return Err(Error::message("only a specification can be split into parts that are specifications"));
    };
    check_is_free(folder)?;
    let translation = Translation::of(loaded, GroundOptions::default(), budget)?;
    let Naming::Symbols(legend) = &translation.naming else { unreachable!("it is a specification") };
    budget.announce("splitting".to_owned());
    let Cubes { sentences, cubes } = cubes_of(&translation, legend, most_parts, budget)?;
    let goals = theory.objectives.iter().zip(&translation.scores).map(|(objective, score)| Goal {
        direction: objective.direction,
        bound: score.bound(&mut std::iter::repeat(0)),
        places: score.places,
    });
    let (question, count) = (Question { sentences, is_count, goals: goals.collect() }, cubes.len());
    write_folder(folder, |folder| {
        let snapshot = loaded.snapshot();
        write_text(&folder.join(SNAPSHOT), &snapshot)?;
        let (fingerprint, mut parts) = (sha256(snapshot.as_bytes()), Vec::new());
        for (number, cube) in (1..).zip(cubes) {
            budget.check()?;
            let mut text = part_heading(number, count, &fingerprint);
            for &literal in &cube {
                // In brackets, none is taken for a value or a directive.
                let sentence = &question.sentences[literal.unsigned_abs() as usize - 1];
                text += &format!("{}({sentence}).\n", if literal < 0 { "~" } else { "" });
            }
            let part = Part { cube, fingerprint: sha256(text.as_bytes()), ..Part::named(number, count, "soq") };
            write_text(&folder.join(&part.file), &text)?;
            parts.push(part);
        }
        Ok(Manifest { whole: SNAPSHOT.to_owned(), fingerprint, parts, question: Some(question) })
    })?;
    Ok(count)
}
