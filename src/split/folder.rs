//! A split folder and the answers in it. They are all its state, so a run that is resumed can be misled by no log.

use std::path::{Path, PathBuf};

use super::combining::{Report, Standing};
use super::formula_answers::{PartAnswer, Whole};
use super::manifest::{MANIFEST, Manifest, Part, Question};
use super::records::Finding;
use super::scripts::write_scripts;
use crate::budget::{Budget, Limits};
use crate::load::read_file;
use crate::report::Error;
use crate::translation::{CompleteMove, Translation, Verdict};
use crate::whole_file::{check_folder_is_free, write_text, write_whole_folder};

/// It has the number of a part that decides the whole, so that the other jobs need not read all answers. It is
/// believed only while that part's answer does.
const DECIDED: &str = "decided";

pub fn check_is_free(folder: &Path) -> Result<(), Error> {
    check_folder_is_free(folder, "answers in it could be taken for those of the new parts")
}

/// `fill` writes the whole and its parts.
pub fn write_folder(folder: &Path, fill: impl FnOnce(&Path) -> Result<Manifest, Error>) -> Result<(), Error> {
    write_whole_folder(folder, MANIFEST, |folder| {
        let manifest = fill(folder)?;
        write_scripts(folder, manifest.parts.len())?;
        manifest.write(folder)
    })
}

/// Parts are numbered from 0 here.
pub struct SplitFolder {
    path: PathBuf,
    parts: Vec<Part>,
    kind: Kind,
    limits: Limits,
    budget: Budget,
}

enum Kind {
    Formula(Box<Whole>),
    Specification(Question),
}

/// The answer for the whole.
pub enum Joined<'f> {
    Formula(&'f Translation, Verdict),
    /// With why each part that is still needed has no answer.
    Specification(Finding, Vec<String>),
}

impl SplitFolder {
    pub fn open(path: &Path, limits: &Limits, budget: &Budget) -> Result<SplitFolder, Error> {
        let mut manifest = Manifest::read(path, limits, budget)?;
        let kind = match manifest.question.take() {
            Some(question) => Kind::Specification(question),
            None => Kind::Formula(Box::new(Whole::read(path, &manifest, limits, budget)?)),
        };
        Ok(SplitFolder { path: path.to_owned(), parts: manifest.parts, kind, limits: *limits, budget: budget.clone() })
    }

    pub fn len(&self) -> usize {
        self.parts.len()
    }

    pub fn file_of(&self, number: usize) -> PathBuf {
        self.path.join(&self.parts[number].file)
    }

    pub fn asks_for_count(&self) -> bool {
        matches!(self.kind, Kind::Specification(Question { is_count: true, .. }))
    }

    /// Has `parse` read the text of a part's answer. An error says why it has none.
    fn answer<T>(&self, number: usize, parse: impl FnOnce(&str) -> Result<T, &'static str>) -> Result<T, &'static str> {
        let path = self.path.join(&self.parts[number].answer);
        let sources = read_file(&path, &self.limits, &self.budget)
            .map_err(|_| if path.exists() { "has an answer that cannot be read" } else { "has no answer" })?;
        parse(sources.text(0).text)
    }

    fn report(&self, number: usize) -> Report {
        self.answer(number, |text| Finding::read(text, &self.parts[number].fingerprint))
    }

    fn formula_answer(&self, whole: &Whole, number: usize) -> Result<PartAnswer, &'static str> {
        self.answer(number, |text| whole.read_answer(text, &self.parts[number], &self.file_of(number), &self.budget))
    }

    pub fn standing(&self, number: usize) -> Standing {
        match &self.kind {
            Kind::Specification(question) => question.standing(&self.report(number), question.is_count),
            Kind::Formula(whole) => match self.formula_answer(whole, number) {
                Ok(answer) if whole.is_decided_by(&answer) => Standing::Decisive,
                Ok(_) => Standing::Answered,
                Err(why) => Standing::Open(why),
            },
        }
    }

    pub fn gap(&self, number: usize, why: &str) -> String {
        format!("{} {why}", self.parts[number].file)
    }

    /// The parts that are still needed.
    pub fn pending(&self) -> Result<Vec<usize>, Error> {
        let standings: Vec<Standing> = (0..self.len()).map(|number| self.standing(number)).collect();
        self.budget.check()?;
        let is_needed = |&number: &usize| matches!(standings[number], Standing::Open(_));
        Ok(if standings.contains(&Standing::Decisive) {
            Vec::new()
        } else {
            (0..self.len()).filter(is_needed).collect()
        })
    }

    pub fn is_decided(&self) -> bool {
        let text = std::fs::read_to_string(self.path.join(DECIDED)).unwrap_or_default();
        let number = text.trim().parse::<usize>().ok().filter(|number| (1..=self.len()).contains(number));
        number.is_some_and(|number| self.standing(number - 1) == Standing::Decisive)
    }

    /// The standing of a part. If it decides the whole, the other jobs are told.
    pub fn announce(&self, number: usize) -> Result<Standing, Error> {
        let standing = self.standing(number);
        if standing == Standing::Decisive {
            write_text(&self.path.join(DECIDED), &format!("{}\n", number + 1))?;
        }
        Ok(standing)
    }

    /// An answer that leaves the part open does not replace one that says more.
    pub fn store(&self, number: usize, text: &str) -> Result<(), Error> {
        let part = &self.parts[number];
        let says_less = match (&self.kind, self.report(number), Finding::read(text, &part.fingerprint)) {
            _ if !matches!(self.standing(number), Standing::Open(_)) => true,
            (Kind::Specification(question), Ok(Finding::Model(old)), Ok(Finding::Model(new))) => {
                let by_bound = question.compare(&new.bound, &old.bound);
                !new.is_optimal() && question.compare(&old.objective, &new.objective).then(by_bound).is_le()
            }
            (_, Ok(Finding::Model(_)), Ok(Finding::Unknown)) => true,
            _ => false,
        };
        if says_less { Ok(()) } else { write_text(&self.path.join(&part.answer), text) }
    }

    pub fn join(&self, complete: CompleteMove) -> Result<Joined<'_>, Error> {
        match &self.kind {
            Kind::Formula(whole) => Ok(Joined::Formula(whole.translation(), self.join_formulas(whole, complete)?)),
            Kind::Specification(question) => self.join_findings(question),
        }
    }

    fn join_formulas(&self, whole: &Whole, complete: CompleteMove) -> Result<Verdict, Error> {
        let mut gaps = Vec::new();
        for (number, part) in self.parts.iter().enumerate() {
            match self.formula_answer(whole, number) {
                Ok(answer) if whole.is_decided_by(&answer) => {
                    return whole.won_in(part, answer, complete, &self.budget);
                }
                Ok(_) => {}
                Err(why) => gaps.push(self.gap(number, why)),
            }
        }
        if gaps.is_empty() { whole.lost_in_all(&self.budget) } else { Ok(Verdict::Unknown(gaps)) }
    }

    fn join_findings(&self, question: &Question) -> Result<Joined<'_>, Error> {
        let reports: Vec<Report> = (0..self.len()).map(|number| self.report(number)).collect();
        self.budget.check()?;
        let is_count = question.is_count || reports.iter().any(|report| matches!(report, Ok(Finding::Count { .. })));
        let mut gaps = Vec::new();
        for (number, report) in reports.iter().enumerate() {
            if let Standing::Open(why) = question.standing(report, is_count) {
                gaps.push(self.gap(number, why));
            }
        }
        let finding = match question.best_model(&reports).filter(|_| !is_count) {
            Some(model) if model.is_optimal() => return Ok(Joined::Specification(Finding::Model(model), Vec::new())),
            Some(model) => Finding::Model(model),
            None if !gaps.is_empty() => Finding::Unknown,
            None if is_count => question.total(&reports),
            None => Finding::NoModel,
        };
        Ok(Joined::Specification(finding, gaps))
    }
}
