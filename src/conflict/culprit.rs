//! What is at fault, in the user's terms.

use crate::model::Model;
use crate::source::Span;

/// A sentence, clause template or clause that is at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Culprit {
    /// `FILE:LINE:COLUMN`.
    pub place: String,
    /// Its text, on one line and cut short if it is long.
    pub text: String,
    /// The instances that matter.
    pub instances: Vec<Instance>,
    /// The label before a sentence, if it has one.
    pub label: Option<String>,
    pub(crate) span: Span,
}

/// One instance of a [`Culprit`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instance {
    /// Such as `x = a, y = b`, or a ground clause of a Bule program. Empty if there is only the one.
    pub elements: String,
    /// For a ground clause of a Bule program, the values of its template's variables, such as `X = 2`.
    pub bindings: String,
    /// The known atoms that it rests on.
    pub facts: Vec<String>,
    /// If it is a `forall` over relations or functions that is false by itself: values that make it so.
    pub counterexample: Option<Model>,
}
