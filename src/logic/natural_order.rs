//! Finds the order of an open type whose elements are numbers or dates, which is not the order of their rows.

use std::sync::Arc;

use super::lookalikes::Lookalike;
use crate::arrange::Arrange;
use crate::data::{Decimal, Domain, Universe, Value, has_thousands};
use crate::source::{Diagnostic, Span};

#[derive(Clone)]
pub enum NaturalOrder {
    Sorted {
        /// The same elements, ascending.
        domain: Arc<Domain>,
        /// By position: that of the first element with the same value, as `1.5` is for `1.50`.
        ranks: Vec<u64>,
    },
    /// Most elements have one or seem to, but not all. This is the warning for a specification that orders them.
    Spoilt(Diagnostic),
}

/// `place` says where an element first occurs.
pub fn of(domain: &Domain, place: impl Fn(Value) -> Span, universe: &Universe) -> Option<NaturalOrder> {
    if domain.integers().is_some() {
        return None;
    }
    of_numbers_or_dates(domain, &place, universe).or_else(|| of_lookalikes(domain, &place, universe))
}

/// The order of a type that has no place in the data.
pub fn without_strays(domain: &Domain, universe: &Universe) -> Option<NaturalOrder> {
    of_numbers_or_dates(domain, |_| Span::default(), universe)
        .filter(|order| domain.integers().is_none() && matches!(order, NaturalOrder::Sorted { .. }))
}

pub fn is_date(text: &str) -> bool {
    date(text).is_some()
}

fn of_lookalikes(domain: &Domain, place: impl Fn(Value) -> Span, universe: &Universe) -> Option<NaturalOrder> {
    /// A type of a million names is not read through for a warning.
    const SAMPLE: usize = 20;
    let texts = || domain.values(universe).map(|value| universe.text(value));
    texts().take(SAMPLE).find_map(|text| Lookalike::of(&text))?;
    let (kind, at) = Lookalike::of_most(&texts().collect::<Vec<String>>())?;
    let value = domain.value(at as u64, universe);
    let (text, noun, name) = (universe.text(value), kind.noun(), &domain.name);
    let doubt = format!("`{text}` looks like {noun}, but is text, so `<` on `{name}` is the order of appearance");
    Some(NaturalOrder::Spoilt(Diagnostic::at(place(value), doubt).warning().help(kind.help())))
}

fn of_numbers_or_dates(domain: &Domain, place: impl Fn(Value) -> Span, universe: &Universe) -> Option<NaturalOrder> {
    let may_be_number = |value: &Value| {
        universe.as_name(*value).is_none_or(|name| name.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)))
    };
    let is_most = |count: usize| 2 * count as u64 > domain.len();
    if !is_most(domain.values(universe).filter(may_be_number).count()) {
        return None;
    }
    let values: Vec<Value> = domain.values(universe).collect();
    let texts: Vec<String> = values.iter().map(|&value| universe.text(value)).collect();
    let has_comma = texts.iter().any(|text| text.contains(',') && number(text, false).is_some());
    let numbers: Vec<Option<Decimal>> = texts.iter().map(|text| number(text, has_comma)).collect();
    let dates: Vec<Option<String>> = texts.iter().map(|text| date(text)).collect();
    let in_thousands = |at: &usize| has_thousands(&texts[*at], ',') || has_thousands(&texts[*at], '.');
    let (stray, kind) = match (numbers.iter().position(Option::is_none), dates.iter().position(Option::is_none)) {
        (None, _) => return Some(sorted(domain, values, &numbers, universe)),
        (_, None) => return Some(sorted(domain, values, &dates, universe)),
        (Some(at), _) if is_most((0..texts.len()).filter(|at| numbers[*at].is_some() || in_thousands(at)).count()) => {
            (at, "number")
        }
        (_, Some(at)) if is_most(dates.iter().flatten().count()) => (at, "date"),
        _ => return None,
    };
    let what = if in_thousands(&stray) { "may have a thousands separator".to_owned() } else { format!("is no {kind}") };
    let doubt = format!("`{}` {what}, so `<` on `{}` is the order of appearance", texts[stray], domain.name);
    let warning = Diagnostic::at(place(values[stray]), doubt).warning();
    Some(NaturalOrder::Spoilt(warning.help(format!("it is the order of {kind}s if all its elements are {kind}s"))))
}

fn sorted<K: Ord>(domain: &Domain, values: Vec<Value>, keys: &[K], universe: &Universe) -> NaturalOrder {
    let mut keyed: Vec<(&K, Value)> = keys.iter().zip(values).collect();
    keyed.arrange_by_key(|(key, _)| *key);
    let ranks = keyed.iter().map(|(key, _)| keyed.partition_point(|(other, _)| other < key) as u64).collect();
    let domain = Arc::new(Domain::list(&domain.name, keyed.iter().map(|(_, value)| *value), universe));
    NaturalOrder::Sorted { domain, ranks }
}

/// `1,200` is a decimal only beside others whose commas are surely decimal ones, and `1.200` only if there are none.
fn number(text: &str, has_comma: bool) -> Option<Decimal> {
    let point = if text.contains(',') { ',' } else { '.' };
    Decimal::parse(text, point).filter(|_| !has_thousands(text, point) || has_comma == (point == ','))
}

/// The digits of an ISO date, with those of any time of day, so that they sort as text.
fn date(text: &str) -> Option<String> {
    const FULL: &str = "0000-00-00T00:00:00";
    let text = if text.contains('T') { text.strip_suffix('Z').unwrap_or(text) } else { text };
    let fits = |(own, model): (u8, u8)| match model {
        b'0' => own.is_ascii_digit(),
        b'T' => own == b'T' || own == b' ',
        _ => own == model,
    };
    if !matches!(text.len(), 10 | 16 | 19) || !text.bytes().zip(FULL.bytes()).all(fits) {
        return None;
    }
    let is_day = ("01"..="12").contains(&&text[5..7]) && ("01"..="31").contains(&&text[8..10]);
    is_day.then(|| text.replace(' ', "T") + &FULL[text.len()..])
}
