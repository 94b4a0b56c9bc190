//! The abstract solvers of Brochenin and Maratea, run one rule at a time. They are for teaching, and not fast.

mod expansion;
mod layered;
mod log;
mod record;
mod single;

use std::io::Write;

use crate::budget::{Budget, Limits};
use crate::circuit::Cnf;
use crate::formats::WriteError;
use log::Log;
pub use log::Rendering;

/// A transition system that decides quantified Boolean formulas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum System {
    /// Q-DPLL on one record of literals.
    #[default]
    Single,
    /// Q-DPLL with one layer for each block, and oracle and control states.
    Layered,
    /// Expansion of every universal variable, followed by DPLL.
    Expansion,
}

/// `names` has the name of each variable, by node; gates have none. Gives the truth of the formula.
pub fn trace(
    mut cnf: Cnf,
    mut names: Vec<String>,
    system: System,
    rendering: Rendering,
    limits: &Limits,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<bool, WriteError> {
    let gates: Vec<u32> = cnf.prefix.vars().filter(|&var| names[var as usize].is_empty()).collect();
    for (number, gate) in (1..).zip(gates) {
        names[gate as usize] = format!("${number}");
    }
    let mut log = Log::new(rendering, budget, out);
    if system == System::Expansion {
        expansion::expand_all(&mut cnf, &mut names, limits, &mut log)?;
    }
    let formula = record::Matrix::new(&cnf, &names);
    let truth =
        if system == System::Layered { layered::run(&formula, &mut log)? } else { single::run(&formula, &mut log)? };
    log.finish()?;
    Ok(truth)
}
