//! To gringo `"a"` and `a` are two terms, and to soq one element. This finds a file that has both.

use hashbrown::HashMap;

use super::terms::Term;
use crate::data::{Universe, Value};
use crate::source::{Diagnostic, Span};

#[derive(Default)]
pub struct Quoting {
    /// For each run of 64 values, those met bare and those met as strings. Values are dense, so this stays in the cache.
    met: HashMap<u32, [u64; 2]>,
    /// Where each element was first met.
    firsts: Vec<(Value, Span)>,
    /// Only the first clash is reported.
    pub clash: Option<Diagnostic>,
}

impl Quoting {
    pub fn note(&mut self, Term { value, is_string }: Term, place: Span, universe: &Universe) {
        let (met, bit) = (self.met.entry(value.0 / u64::BITS).or_default(), 1 << (value.0 % u64::BITS));
        let (own, other) = (usize::from(is_string), usize::from(!is_string));
        if met[own] & bit != 0 {
            return;
        }
        met[own] |= bit;
        if met[other] & bit == 0 {
            self.firsts.push((value, place));
        } else if self.clash.is_none() {
            let (_, first) = *self.firsts.iter().find(|(earlier, _)| *earlier == value).expect("it has been met");
            let text = universe.text(value);
            let warning =
                Diagnostic::at(place, format!("`\"{text}\"` and `{text}` are one element, though not to gringo"));
            self.clash = Some(warning.related(first, "written the other way here").warning());
        }
    }
}
