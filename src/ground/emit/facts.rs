//! Collects the known atoms and function values that grounding a formula reads.

use hashbrown::HashSet;

use super::Emitter;
use crate::circuit::Lit;
use crate::data::{Universe, Value, spell_application};
use crate::ground::encode::Operand;
use crate::ground::store::Instance;
use crate::source::Fallible;

#[derive(Default)]
pub struct FactLog {
    /// In the order in which they were first read.
    facts: Vec<String>,
    seen: HashSet<String>,
}

impl FactLog {
    #[cold]
    pub fn note_atom(&mut self, instance: &Instance, row: &[Value], lit: Lit, universe: &Universe) {
        let sign = if lit == Lit::TRUE { "" } else { "~" };
        self.note(instance, || {
            format!("{sign}{}", spell_application(&instance.name, row, &instance.signature.sort, universe))
        });
    }

    #[cold]
    pub fn note_cell(&mut self, instance: &Instance, row: &[Value], value: &Operand, universe: &Universe) {
        if let Operand::Known(value) = value {
            self.note(instance, || {
                let result = instance.signature.result.as_ref().expect("a cell is of a function");
                let applied = spell_application(&instance.name, row, &instance.signature.sort, universe);
                format!("{applied} = {}", result.spell(*value, universe))
            });
        }
    }

    fn note(&mut self, instance: &Instance, spell: impl FnOnce() -> String) {
        if (instance.is_known() || instance.is_sliced()) && !instance.name.is_empty() {
            let fact = spell();
            if self.seen.insert(fact.clone()) {
                self.facts.push(fact);
            }
        }
    }
}

impl Emitter<'_> {
    /// The facts that `work` reads. It starts with nothing remembered, so that it reads them all again.
    pub(super) fn facts_read_by(&mut self, work: impl FnOnce(&mut Self) -> Fallible<()>) -> Fallible<Vec<String>> {
        self.memos = Default::default();
        self.facts = Some(FactLog::default());
        let outcome = work(self);
        let log = self.facts.take().expect("it was put there above");
        outcome.map(|()| log.facts)
    }
}
