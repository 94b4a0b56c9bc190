//! An answer that was found elsewhere, in source terms.

use std::path::Path;

use crate::budget::{Budget, Limits};
use crate::model::{Model, Style};
use crate::naming::Naming;
use crate::report::Error;
use crate::translation::{CompleteMove, Exported, Translation, Verdict};

/// One answer, as solving would give it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Decoded {
    /// Absent if it is unknown.
    pub truth: Option<bool>,
    /// If it is true.
    pub model: Option<Model>,
    /// If it is false because of a leading `forall`.
    pub counterexample: Option<Model>,
    /// Why it is unknown.
    pub gaps: Vec<String>,
    /// The formula's number of variables and of clauses.
    pub counts: (u64, u64),
    /// Whether the answer is in the terms of a plain formula file.
    pub is_of_formula_file: bool,
}

impl Decoded {
    pub(super) fn new(translation: &Translation, verdict: Verdict) -> Decoded {
        let unknown = Decoded {
            counts: (translation.counts.variables, translation.counts.clauses),
            is_of_formula_file: matches!(&translation.naming, Naming::Atoms(atoms) if atoms.style == Style::Formula),
            ..Decoded::default()
        };
        match verdict {
            Verdict::True(model) => Decoded { truth: Some(true), model: Some(model), ..unknown },
            Verdict::False(counterexample) => Decoded { truth: Some(false), counterexample, ..unknown },
            Verdict::Unknown(gaps) => Decoded { gaps, ..unknown },
        }
    }
}

/// Reads what a solver printed about an exported formula. Its assignment is checked and completed by the built-in
/// solver, unless it is complete and `trusts` is set. A verdict that comes with no first move is taken on trust.
pub fn decode(formula: &Path, answer: &Path, trusts: bool, limits: &Limits, budget: &Budget) -> Result<Decoded, Error> {
    let complete = if trusts { CompleteMove::Trusted } else { CompleteMove::Checked };
    let exported = Exported::read(formula, limits, budget)?;
    Ok(Decoded::new(&exported.translation, exported.decode_file(answer, complete, budget)?))
}

/// Combines the answers in a folder that [`Formula::split`](crate::Formula::split) wrote. `trusts` is as for [`decode`].
pub fn join(folder: &Path, trusts: bool, limits: &Limits, budget: &Budget) -> Result<Decoded, Error> {
    let complete = if trusts { CompleteMove::Trusted } else { CompleteMove::Checked };
    let (whole, verdict) = crate::split::join(folder, complete, limits, budget)?;
    Ok(Decoded::new(&whole.translation, verdict))
}
