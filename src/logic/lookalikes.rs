//! Tells dates, times and amounts that are only text to us, but that a reader would compare by their size.

use crate::data::Decimal;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lookalike {
    Date,
    Time,
    Amount,
}

const MONTHS: &str = "january february march april may june july august september october november december";
const SIGNS: [char; 6] = ['$', '€', '£', '¥', '₹', '%'];

impl Lookalike {
    /// What most of the texts look like, with the position of the first that does. There is none if they are surely in
    /// ascending order as they stand.
    pub fn of_most(texts: &[String]) -> Option<(Lookalike, usize)> {
        let kinds: Vec<Option<Lookalike>> = texts.iter().map(|text| Lookalike::of(text)).collect();
        let is_most = |kind: &Lookalike| 2 * kinds.iter().filter(|own| **own == Some(*kind)).count() > kinds.len();
        let kind = [Lookalike::Date, Lookalike::Time, Lookalike::Amount].into_iter().find(is_most)?;
        let sizes: Option<Vec<(String, Vec<Decimal>)>> = texts.iter().map(|text| kind.size(text)).collect();
        let ascends = |sizes: Vec<(String, Vec<Decimal>)>| sizes.is_sorted_by(|a, b| a.0 == b.0 && a.1 <= b.1);
        let first = kinds.iter().position(|own| *own == Some(kind))?;
        (kinds.len() > 1 && !sizes.is_some_and(ascends)).then_some((kind, first))
    }

    pub fn of(text: &str) -> Option<Lookalike> {
        let first_digits = digit_groups(text).next()?.len();
        let outline = outline(text);
        let has_year = digit_groups(text).any(|group| group.len() == 4);
        let is_month = |word: &str| word.len() >= 3 && MONTHS.split(' ').any(|month| month.starts_with(word));
        if outline.starts_with("0/0/0")
            || (has_year && ["0.0.0", "0-0-0"].iter().any(|start| outline.starts_with(start)))
            || (outline == "0-0" && first_digits == 4 && text.len() == 7)
            || outline.split([' ', '-', '/', '.', ',']).any(is_month)
        {
            Some(Lookalike::Date)
        } else if matches!(outline.trim_end_matches([' ', 'a', 'p', 'm']), "0:0" | "0:0:0") {
            Some(Lookalike::Time)
        } else {
            amount(text).map(|_| Lookalike::Amount)
        }
    }

    /// Its unit and its numbers, of which the first counts most. There are none if the day may come first.
    fn size(self, text: &str) -> Option<(String, Vec<Decimal>)> {
        if self == Lookalike::Amount {
            let (number, unit) = amount(text)?;
            return Some((unit, vec![Decimal::parse(number, if number.contains(',') { ',' } else { '.' })?]));
        }
        let has_year_first = digit_groups(text).next()?.len() == 4;
        let is_clear = (self == Lookalike::Time || has_year_first) && !text.contains(char::is_alphabetic);
        let numbers = digit_groups(text).map(|group| Some(Decimal::new(group.parse().ok()?, 0)));
        Some((String::new(), numbers.collect::<Option<_>>().filter(|_| is_clear)?))
    }

    pub fn noun(self) -> &'static str {
        match self {
            Lookalike::Date => "a date",
            Lookalike::Time => "a time",
            Lookalike::Amount => "an amount",
        }
    }

    pub fn help(self) -> &'static str {
        match self {
            Lookalike::Date => "dates are in the order of time if they are written as `2024-03-09`",
            Lookalike::Time => "give times as numbers of minutes, or with their days, as `2024-03-09T14:30`",
            Lookalike::Amount => "give the numbers without their unit, in a column of type `Int` or `Decimal`",
        }
    }
}

fn digit_groups(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_digit()).filter(|group| !group.is_empty())
}

/// In lower case, with `0` for each group of digits.
fn outline(text: &str) -> String {
    let mut marks: Vec<char> = text.to_lowercase().chars().map(|c| if c.is_ascii_digit() { '0' } else { c }).collect();
    marks.dedup_by(|next, last| (*next, *last) == ('0', '0'));
    marks.into_iter().collect()
}

/// The number and the unit of `$3.10`, `12%` or `5 kg`. Without the space, as in `2b`, it is more likely a label.
fn amount(text: &str) -> Option<(&str, String)> {
    let number = match text.split_once(' ') {
        Some((number, unit)) if unit.len() <= 3 && unit.chars().all(char::is_alphabetic) => number,
        _ if text.contains(SIGNS) => text.trim_matches(SIGNS).trim(),
        _ => return None,
    };
    let is_number = number.chars().all(|c| c.is_ascii_digit() || "+-.,".contains(c));
    is_number.then(|| (number, text.replace(number, "")))
}
