//! To gringo `"a"` and `a` are two terms, and to soq one element. This finds a file that has both.

use hashbrown::HashMap;

use super::terms::Term;
use crate::data::{Universe, Value};
use crate::source::{Diagnostic, Span};

#[derive(Default)]
pub struct Quoting {
    /// For each element, whether it was first met as a string, and where.
    firsts: HashMap<Value, (bool, Span)>,
    /// Only the first clash is reported.
    pub clash: Option<Diagnostic>,
}

impl Quoting {
    pub fn note(&mut self, Term { value, is_string }: Term, place: Span, universe: &Universe) {
        let (was_string, first) = *self.firsts.entry(value).or_insert((is_string, place));
        if was_string != is_string && self.clash.is_none() {
            let text = universe.text(value);
            let warning =
                Diagnostic::at(place, format!("`\"{text}\"` and `{text}` are one element, though not to gringo"));
            self.clash = Some(warning.related(first, "written the other way here").warning());
        }
    }
}
