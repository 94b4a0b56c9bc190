//! Writes a formula, its parts and their manifest into a folder.

use std::path::Path;

use super::folder::{check_is_free, write_folder};
use super::manifest::{Manifest, Part};
use crate::budget::Budget;
use crate::circuit::{Lit, Var};
use crate::formats::{Fingerprint, Labels, Layout, Renumbered, Syntax, fingerprint};
use crate::report::Error;
use crate::solve::split_into_cubes;
use crate::source::Text;
use crate::translation::Translation;
use crate::whole_file::write_whole;

const PART_MARK: &str = "soq part";

/// The fingerprint of a formula file, if it is a part.
pub fn part_fingerprint(source: Text<'_>, syntax: Syntax) -> Option<String> {
    let is_mark = |line: &str| line.get(1..).is_some_and(|comment| comment.trim_start().starts_with(PART_MARK));
    source.lines().take(3).any(is_mark).then(|| fingerprint(source.text, syntax))
}

/// Parts keep the numbers that their variables have in the whole formula.
struct PartLabels<'l> {
    numbers: &'l [u32],
    mark: String,
}

impl Labels for PartLabels<'_> {
    fn own_number(&self, var: Var) -> Option<u32> {
        self.numbers.get(var as usize).copied().filter(|&number| number != 0)
    }

    fn heading(&self) -> Option<&str> {
        Some(&self.mark)
    }
}

/// Gives the fingerprint of what it has written.
fn save(layout: &Layout<'_>, labels: &dyn Labels, path: &Path, budget: &Budget) -> Result<String, Error> {
    let mut taken = String::new();
    write_whole(path, |out| {
        let mut out = Fingerprint::new(layout.syntax(), out);
        layout.write(labels, &mut out, budget).map_err(Error::from_write)?;
        taken = out.finish();
        Ok(())
    })?;
    Ok(taken)
}

/// With no `syntax`, the parts are in whichever loses no structure. Gives their number.
pub fn split_formula(
    translation: &Translation,
    most_parts: usize,
    syntax: Option<Syntax>,
    folder: &Path,
    budget: &Budget,
) -> Result<usize, Error> {
    check_is_free(folder)?;
    let Translation { qbf, naming, .. } = translation;
    let own_syntax = if qbf.circuit.size() == qbf.circuit.len() { Syntax::Qdimacs } else { Syntax::Qcir };
    let layout = Layout::new(qbf, own_syntax, naming, budget)?;
    let mut whole = layout.renumbered();
    // A dummy first block must not hide a universal one.
    whole.qbf.prefix = whole.qbf.prefix.restricted(&whole.qbf.used());
    budget.announce("splitting".to_owned());
    let block = whole.qbf.prefix.first().map_or(&[][..], |block| &block.vars);
    let cubes = split_into_cubes(&whole.qbf, block, most_parts, &translation.tuning, budget)?;

    write_folder(folder, |folder| {
        let formula = format!("whole.{}", own_syntax.ending());
        let fingerprint = save(&layout, naming, &folder.join(&formula), budget)?;
        let writer = PartWriter { whole, cubes: &cubes, syntax: syntax.unwrap_or(own_syntax), folder, budget };
        let parts = (0..cubes.len()).map(|at| writer.write(at)).collect::<Result<_, Error>>()?;
        Ok(Manifest { whole: formula, fingerprint, parts, question: None })
    })?;
    Ok(cubes.len())
}

struct PartWriter<'w> {
    whole: Renumbered,
    cubes: &'w [Vec<Lit>],
    syntax: Syntax,
    folder: &'w Path,
    budget: &'w Budget,
}

impl PartWriter<'_> {
    fn write(&self, at: usize) -> Result<Part, Error> {
        let (number, count, numbers) = (at + 1, self.cubes.len(), &self.whole.numbers);
        let part = Part::named(number, count, self.syntax.ending());
        let labels = PartLabels { numbers, mark: format!("{PART_MARK} {number} of {count}") };
        let qbf = self.whole.qbf.assigned(&self.cubes[at]);
        let layout = Layout::new(&qbf, self.syntax, &labels, self.budget)?;
        let signed = |lit: &Lit| i64::from(numbers[lit.index()]) * if lit.is_positive() { 1 } else { -1 };
        Ok(Part {
            cube: self.cubes[at].iter().map(signed).collect(),
            fingerprint: save(&layout, &labels, &self.folder.join(&part.file), self.budget)?,
            header: if let Layout::Qdimacs(layout) = &layout { Some(layout.counts().to_string()) } else { None },
            is_trivial: layout.numbering().is_empty(),
            ..part
        })
    }
}
