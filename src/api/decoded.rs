//! An answer that was found elsewhere, in source terms.

use std::path::Path;

use super::Count;
use crate::budget::{Budget, Limits};
use crate::model::{Model, Style};
use crate::naming::Naming;
use crate::report::{Error, Report};
use crate::split::{Finding, Joined, SplitFolder};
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
    /// If the parts of a specification were counted. There is then no model.
    pub count: Option<Count>,
    /// Why it is unknown, or its model is not proved optimal.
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

    fn of_finding(finding: Finding, gaps: Vec<String>) -> Decoded {
        let unknown = Decoded { gaps, ..Decoded::default() };
        match finding {
            Finding::Unknown => unknown,
            Finding::NoModel => Decoded { truth: Some(false), ..unknown },
            Finding::Model(model) => Decoded { truth: Some(true), model: Some(model), ..unknown },
            Finding::Count { number, objective } => Decoded {
                truth: Some(number.bits() > 0),
                count: Some(Count { number, objective, warnings: Report::default() }),
                ..unknown
            },
        }
    }

    pub(super) fn finding(&self) -> Finding {
        match (self.count.clone(), self.model.clone()) {
            (Some(Count { number, objective, .. }), _) => Finding::Count { number, objective },
            (None, Some(model)) => Finding::Model(model),
            (None, None) if self.truth == Some(false) => Finding::NoModel,
            (None, None) => Finding::Unknown,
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

/// Combines the answers in a folder that [`Formula::split`](crate::Formula::split) or
/// [`Problem::split`](crate::Problem::split) wrote. For formulas, `trusts` is as for [`decode`].
pub fn join(folder: &Path, trusts: bool, limits: &Limits, budget: &Budget) -> Result<Decoded, Error> {
    let complete = if trusts { CompleteMove::Trusted } else { CompleteMove::Checked };
    Ok(match SplitFolder::open(folder, limits, budget)?.join(complete)? {
        Joined::Formula(whole, verdict) => Decoded::new(whole, verdict),
        Joined::Specification(finding, gaps) => Decoded::of_finding(finding, gaps),
    })
}
