//! The answers to parts that are formulas, and what they say of the whole formula.

use std::path::Path;

use super::manifest::{Manifest, Part, damaged};
use crate::budget::{Budget, Limits};
use crate::circuit::{Lit, Quantifier};
use crate::formats::{PrintedVerdict, fingerprint, read_answer};
use crate::load::read_file;
use crate::model::{Interpretation, Model};
use crate::report::Error;
use crate::source::Text;
use crate::translation::{CompleteMove, Exported, Translation, Verdict};

/// The formula that was split.
pub struct Whole {
    formula: Exported,
    /// One part is enough for the player who chooses among them; the other needs all.
    chooser: Quantifier,
}

pub struct PartAnswer {
    winner: Quantifier,
    moves: Vec<Lit>,
}

/// A job's record of an answer, in the form in which `solve` prints one. `moves` are those of the winner.
pub fn formula_answer(part_fingerprint: &str, truth: Option<bool>, moves: Option<&Model>) -> String {
    let mut text = format!("c part {part_fingerprint}\ns cnf {}\n", truth.map_or(-1, i32::from));
    for (name, value) in moves.iter().flat_map(|moves| moves.values()) {
        text += &format!("V {}{name} 0\n", if *value == Interpretation::Truth(true) { "" } else { "-" });
    }
    text + "c end\n"
}

impl Whole {
    pub fn read(folder: &Path, manifest: &Manifest, limits: &Limits, budget: &Budget) -> Result<Whole, Error> {
        let formula = Exported::read(&folder.join(&manifest.whole), limits, budget)?;
        if manifest.fingerprint != fingerprint(formula.translation.sources.text(0).text, formula.syntax) {
            return Err(damaged(folder, format!("{} is not the formula that was split", manifest.whole)));
        }
        let chooser = formula.translation.qbf.prefix.first().map_or(Quantifier::Exists, |block| block.quantifier);
        let whole = Whole { formula, chooser };
        if manifest.parts.iter().any(|part| whole.cube_of(part).is_none()) {
            return Err(damaged(folder, "a cube is not over the formula's variables"));
        }
        Ok(whole)
    }

    pub fn translation(&self) -> &Translation {
        &self.formula.translation
    }

    fn cube_of(&self, part: &Part) -> Option<Vec<Lit>> {
        let variable = |number: i64| self.formula.variables.get(&number.unsigned_abs().to_string());
        part.cube.iter().map(|&number| Some(Lit::new(*variable(number)?, number > 0))).collect()
    }

    pub fn is_decided_by(&self, answer: &PartAnswer) -> bool {
        answer.winner == self.chooser
    }

    pub fn won_in(
        &self,
        part: &Part,
        answer: PartAnswer,
        complete: CompleteMove,
        budget: &Budget,
    ) -> Result<Verdict, Error> {
        let cube = self.cube_of(part).expect("the cubes were checked when it was read");
        self.formula.decode(self.chooser, &[answer.moves, cube].concat(), complete, budget)
    }

    pub fn lost_in_all(&self, budget: &Budget) -> Result<Verdict, Error> {
        self.formula.decode(self.chooser.opposite(), &[], CompleteMove::Checked, budget)
    }

    /// `file` is that of the part. An error says why `text` is no answer to it.
    pub fn read_answer(
        &self,
        text: &str,
        part: &Part,
        file: &Path,
        budget: &Budget,
    ) -> Result<PartAnswer, &'static str> {
        let source = Text { file: 0, text };
        let printed = read_answer(source).map_err(|_| "has a damaged answer")?;
        let mark = source.lines().find_map(|line| line.strip_prefix("c part "));
        let counts =
            source.lines().find_map(|line| line.strip_prefix("s cnf ")?.split_once(' ')).map(|(_, counts)| counts);
        let is_whole = text.ends_with('\n') && (mark.is_none() || source.lines().last() == Some("c end"));
        let truth = match printed.verdict {
            Some(PrintedVerdict::Decided(truth)) if is_whole => truth,
            Some(PrintedVerdict::Unknown) if is_whole => return Err("was not decided"),
            _ => return Err("has an answer that is cut short"),
        };
        // soq names the part that it solved. Other solvers can only be held to the counts that they print.
        let is_for_part = match (mark, counts, &part.header) {
            (Some(mark), ..) => mark == part.fingerprint,
            (None, Some(counts), Some(header)) => {
                counts == header || self.counts_in_use(file, budget).as_deref() == Some(counts)
            }
            _ => {
                return Err("has an answer that does not say which formula it is for; `soq job --solver` records that");
            }
        };
        if !is_for_part {
            return Err("has an answer to another formula");
        }
        let mut moves = Vec::new();
        // The one variable of a trivial part is none of the whole's.
        if !part.is_trivial {
            for literal in &printed.assignment {
                moves.extend(
                    self.formula.variables.get(literal.name).map(|&var| Lit::positive(var).under(literal.sign)),
                );
            }
        }
        Ok(PartAnswer { winner: Quantifier::winner(truth), moves })
    }

    /// The highest variable that occurs in a QDIMACS part and its number of clauses, which is what DepQBF prints.
    /// A part keeps the numbers of the whole, so its header may count more.
    fn counts_in_use(&self, file: &Path, budget: &Budget) -> Option<String> {
        let sources = read_file(file, &self.translation().limits, budget).ok()?;
        let lines = || sources.text(0).lines().filter(|line| !line.starts_with(['c', 'p']));
        let variables =
            lines().flat_map(str::split_whitespace).filter_map(|word| word.trim_start_matches('-').parse::<u64>().ok());
        Some(format!("{} {}", variables.max()?, lines().filter(|line| !line.starts_with(['e', 'a'])).count()))
    }
}
