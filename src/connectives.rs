//! Signs, connectives and quantifiers: the words in which every layer says "not", "and" and "for all".

/// Whether something stands as it is or negated. It also names the truth value that is asked of a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sign {
    Positive,
    Negative,
}

impl Sign {
    #[inline]
    pub fn of(truth: bool) -> Sign {
        if truth { Sign::Positive } else { Sign::Negative }
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self == Sign::Positive
    }

    /// The sign that results where this one stands under `outer`.
    #[inline]
    pub fn under(self, outer: Sign) -> Sign {
        Sign::of(self == outer)
    }
}

impl std::ops::Not for Sign {
    type Output = Sign;

    #[inline]
    fn not(self) -> Sign {
        self.under(Sign::Negative)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

impl Connective {
    /// Its value on no parts. One part with the other value decides it.
    #[inline]
    pub fn neutral(self) -> bool {
        self == Connective::And
    }

    #[inline]
    pub fn dual(self) -> Connective {
        if self == Connective::And { Connective::Or } else { Connective::And }
    }

    /// What it becomes when `sign` is moved inside it.
    #[inline]
    pub fn under(self, sign: Sign) -> Connective {
        if sign.is_positive() { self } else { self.dual() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Exists,
    Forall,
}

impl Quantifier {
    /// The player who wins a formula with this truth value.
    pub fn winner(truth: bool) -> Self {
        if truth { Quantifier::Exists } else { Quantifier::Forall }
    }

    pub fn is_exists(self) -> bool {
        self == Quantifier::Exists
    }

    pub fn opposite(self) -> Self {
        Quantifier::winner(!self.is_exists())
    }

    /// What it becomes when `sign` is moved inside it.
    #[inline]
    pub fn under(self, sign: Sign) -> Self {
        if sign.is_positive() { self } else { self.opposite() }
    }

    /// The value that its player wants the body to have.
    #[inline]
    pub fn goal(self) -> Sign {
        Sign::of(self.is_exists())
    }

    /// What joins its instances.
    #[inline]
    pub fn connective(self) -> Connective {
        if self.is_exists() { Connective::Or } else { Connective::And }
    }

    /// What joins its guard to the rest of its body.
    #[inline]
    pub fn guard_connective(self) -> Connective {
        self.connective().dual()
    }

    pub fn keyword(self) -> &'static str {
        if self.is_exists() { "exists" } else { "forall" }
    }
}
