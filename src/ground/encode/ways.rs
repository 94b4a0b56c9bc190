//! A disjunction over the cases of a term.

use super::Encoder;
use crate::circuit::{Exclusion, Lit, Provided};

/// Conditions that exclude each other, each with what must then hold.
#[derive(Default)]
pub struct Ways(Vec<Provided<Lit>>);

impl Encoder<'_> {
    pub fn add_way(&mut self, ways: &mut Ways, when: Lit, value: Lit) {
        ways.0.push(match self.setting.options.plain {
            true => Provided { when: self.circuit.and(when, value), value: Lit::TRUE },
            false => Provided { when, value },
        });
    }

    /// That one of the ways holds.
    pub fn some_way(&mut self, ways: Ways, exclusion: Exclusion) -> Lit {
        if self.setting.options.plain {
            return self.circuit.any(ways.0.iter().map(|way| way.when));
        }
        self.circuit.select(ways.0, exclusion)
    }
}
