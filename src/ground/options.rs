//! Choices that shape the ground formula without changing its models.

/// How the value of a function is spelt in Boolean variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FunctionEncoding {
    /// Binary under a quantifier and for large integer ranges, else one-hot.
    #[default]
    Auto,
    /// One variable for each value, and a constraint that exactly one is true.
    OneHot,
    /// A binary number, of which every assignment is a legal value.
    Binary,
}

/// How a cycle in an inductive definition over unknown relations is encoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum InductiveEncoding {
    /// Kept whole for the solver. In the literal translation, unrolled where that is small, else ranked.
    #[default]
    Auto,
    /// One copy of the cycle's gates for each of its atoms, and no new variables.
    Unrolled,
    /// Existential ranks, which must fall along each derivation.
    Ranked,
}

/// Settings for grounding a specification.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct GroundOptions {
    /// The encoding of unknown and quantified functions.
    pub functions: FunctionEncoding,
    /// The encoding of cycles in inductive definitions.
    pub inductive: InductiveEncoding,
    /// Whether to derive the tuples that are certainly true or false before grounding.
    pub bounds: bool,
    /// Whether `minimize` and `maximize` count. An exported formula has no use for them.
    pub objectives: bool,
    /// Whether to make the literal translation at once, and solve that: sums and recursion become plain gates.
    ///
    /// Writing, splitting, certifying and tracing always use that translation, as do an external solver and a named
    /// engine. They ground the problem again if this is not set.
    pub plain: bool,
}

impl Default for GroundOptions {
    fn default() -> Self {
        GroundOptions {
            functions: FunctionEncoding::Auto,
            inductive: InductiveEncoding::Auto,
            bounds: true,
            objectives: true,
            plain: false,
        }
    }
}
