//! The cases of a specification, as sentences about what it shows.
//!
//! Each cube takes a sentence or its negation at every node of one tree. A sentence about an undefined value is false,
//! so each model is in exactly one cube. Two models that show the same are in the same one, so counts add up.

use hashbrown::HashMap;

use crate::budget::Budget;
use crate::data::{Domain, Universe, Value, quote};
use crate::ground::{Cell, Contents, Entry, Legend};
use crate::model::Element;
use crate::report::Error;
use crate::solve::{Place, Question, SolveOptions, Step, cut_into_cases};
use crate::technique::Technique;
use crate::translation::Translation;

pub struct Cubes {
    pub sentences: Vec<String>,
    /// Each lists the numbers of sentences, from 1, with a minus for a negated one.
    pub cubes: Vec<Vec<i64>>,
}

/// A shown atom, or a cell of a shown function.
struct Row<'l> {
    entry: &'l Entry,
    number: usize,
    universe: &'l Universe,
}

pub fn cubes_of(translation: &Translation, legend: &Legend, most: usize, budget: &Budget) -> Result<Cubes, Error> {
    let universe = &*legend.universe;
    let rows =
        legend.shown().flat_map(|(_, entry)| (0..entry.len()).map(move |number| Row { entry, number, universe }));
    let (rows, places): (Vec<Row<'_>>, Vec<Place>) =
        rows.filter_map(|row| row.place().map(|place| (row, place))).unzip();
    let options = SolveOptions { tuning: translation.tuning, ..SolveOptions::default() };
    let cases = cut_into_cases(&translation.space(&options, budget), &places, most)?;
    let (mut sentences, mut numbers) = (Vec::new(), HashMap::new());
    let mut number = |Step { place, question, answer }: &Step| {
        let number = *numbers.entry(rows[*place].sentence(question)).or_insert_with_key(|sentence: &String| {
            sentences.push(sentence.clone());
            sentences.len() as i64
        });
        if *answer { number } else { -number }
    };
    let cubes = cases.iter().map(|steps| steps.iter().map(&mut number).collect()).collect();
    Ok(Cubes { sentences, cubes })
}

impl Row<'_> {
    fn cell(&self) -> Option<(&Cell, &Domain)> {
        let Contents::Cells { cells, .. } = &self.entry.contents else { return None };
        Some((&cells[self.number], self.entry.signature.result.as_deref()?))
    }

    /// The positions of the values of a one-hot cell. "Undefined", which has no name, comes last.
    fn options(&self, cell: &Cell, result: &Domain) -> Vec<u64> {
        let absent = result.absent(self.universe).and_then(|absent| cell.position(absent, result, self.universe));
        (0..cell.lits.len() as u64).filter(|&at| Some(at) != absent).chain(absent).collect()
    }

    /// Nothing if it is known, or no sentence could halve its values.
    fn place(&self) -> Option<Place> {
        let lits = self.entry.row_lits(self.number);
        if lits.iter().all(|lit| lit.is_constant()) {
            return None;
        }
        match self.cell() {
            None => Some(Place::Options(vec![lits[0], !lits[0]])),
            Some((_, result)) if self.entry.is_binary() => result.integers().map(|_| Place::Digits(lits.to_vec())),
            Some((cell, result)) => {
                Some(Place::Options(self.options(cell, result).iter().map(|&at| lits[at as usize]).collect()))
            }
        }
    }

    /// Every name is in quotes, so that none is read as a word of the language or a symbol.
    fn spell(&self, value: Value, domain: &Domain) -> String {
        let mut text = String::new();
        match Element::of(value, domain, self.universe) {
            Element::Name(name) => quote(&name, &mut text),
            number => text = number.to_string(),
        }
        text
    }

    fn sentence(&self, question: &Question) -> String {
        let Entry { name, signature, .. } = self.entry;
        let arguments: Vec<String> = self
            .entry
            .row(self.number)
            .iter()
            .zip(&signature.sort)
            .map(|(&own, domain)| self.spell(own, domain))
            .collect();
        let application = if arguments.is_empty() { name.clone() } else { format!("{name}({})", arguments.join(", ")) };
        let Some((cell, result)) = self.cell() else {
            Technique::CubeOfAtom.note();
            return application;
        };
        let candidate = |position: u64| cell.candidate(position, result, self.universe);
        match question {
            Question::IsAmong(chosen) => {
                Technique::CubeOfValues.note();
                let options = self.options(cell, result);
                let values: Vec<String> = chosen.iter().map(|&at| self.spell(candidate(options[at]), result)).collect();
                format!("{application} in {{{}}}", values.join("; "))
            }
            &Question::IsBelow(position) => {
                Technique::CubeOfNumber.note();
                // Spare codes and "undefined" are no values to compare with, but one of two neighbours is.
                let position = position.min((cell.count(result) - 1) as u64);
                let is_absent = Some(candidate(position)) == result.absent(self.universe);
                let (comparison, position) = if is_absent { ("<=", position - 1) } else { ("<", position) };
                format!("{application} {comparison} {}", self.spell(candidate(position), result))
            }
        }
    }
}
