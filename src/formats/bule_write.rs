//! Writes prenex clauses as a ground Bule program.

use std::io::Write;

use super::numbering::{Buffered, WriteError};
use crate::budget::Budget;
use crate::circuit::{Clauses, Prefix};

/// `names` has the atom of each variable, by node. `extra` lines follow the prefix.
pub fn write_bule(
    prefix: &Prefix,
    clauses: &Clauses,
    names: &[String],
    extra: &[String],
    out: &mut dyn Write,
    budget: &Budget,
) -> Result<(), WriteError> {
    let mut out = Buffered::new(out);
    for (level, block) in prefix.iter().enumerate() {
        let atoms: Vec<&str> = block.vars.iter().map(|&var| names[var as usize].as_str()).collect();
        out.text(&format!("#{}[{level}] {}.\n", block.quantifier.keyword(), atoms.join(", ")));
    }
    for line in extra {
        out.text(&format!("{line}\n"));
    }
    for clause in clauses.iter() {
        budget.check()?;
        for (at, lit) in clause.iter().enumerate() {
            for part in
                &[if at == 0 { "" } else { " | " }, if lit.is_positive() { "" } else { "~" }, &names[lit.index()]]
            {
                out.text(part);
            }
        }
        out.text(".\n");
        out.spill()?;
    }
    out.drain()?;
    Ok(())
}
