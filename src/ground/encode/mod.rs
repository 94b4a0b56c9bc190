//! Turns operations on terms into gates. It knows nothing of formulas or symbols, and only adds to the circuit.

mod arithmetic;
mod choices;
mod comparisons;
mod conversions;
mod fixpoint;
mod injections;
mod objectives;
mod operand;
mod sides;
mod tables;
mod ways;

pub use comparisons::common_options;
pub use fixpoint::Recursion;
pub use injections::Distinctions;
pub use objectives::{Score, Spelling};
pub use operand::{Case, Cases, Operand, Operands, WeightedSum};
pub use sides::Side;
pub use tables::PairTables;
pub use ways::Ways;

use super::Setting;
use crate::circuit::Circuit;
use crate::data::Value;
use crate::source::Fallible;

pub struct Encoder<'e> {
    circuit: &'e mut Circuit,
    tables: &'e mut PairTables,
    setting: &'e Setting<'e>,
    /// The literals of the formula's clauses, which count toward the limit on its size.
    size_elsewhere: u64,
}

impl<'e> Encoder<'e> {
    #[inline]
    pub fn new(
        circuit: &'e mut Circuit,
        tables: &'e mut PairTables,
        setting: &'e Setting<'e>,
        size_elsewhere: u64,
    ) -> Self {
        Encoder { circuit, tables, setting, size_elsewhere }
    }

    fn expect_size(&self, more: u64) -> Fallible<()> {
        self.setting.expect_size(self.circuit.size() as u64 + self.size_elsewhere, more)
    }

    fn integer(&self, value: Value) -> i128 {
        self.setting.integer(value).into()
    }

    fn is_integer(&self, value: Value) -> bool {
        self.setting.universe.as_integer(value).is_some()
    }
}
