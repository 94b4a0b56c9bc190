//! Ids of nodes, with and without a sign.

use crate::connectives::Sign;

/// A node of a [`Circuit`](super::Circuit): a variable or a gate. Node 0 is the constant true.
pub type Var = u32;

/// A node or its complement.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Default)]
pub struct Lit(u32);

impl Lit {
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1);

    #[inline]
    pub fn new(var: Var, positive: bool) -> Lit {
        Lit(var << 1 | u32::from(!positive))
    }

    #[inline]
    pub fn positive(var: Var) -> Lit {
        Lit(var << 1)
    }

    #[inline]
    pub fn constant(value: bool) -> Lit {
        Lit::new(0, value)
    }

    #[inline]
    pub const fn from_code(code: usize) -> Lit {
        Lit(code as u32)
    }

    #[inline]
    pub fn var(self) -> Var {
        self.0 >> 1
    }

    /// The position of the node in a table over nodes.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// The position in a table over literals.
    #[inline]
    pub fn code(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline]
    pub fn is_constant(self) -> bool {
        self.0 < 2
    }

    /// Itself if `positive`, else its complement.
    #[inline]
    pub fn signed(self, positive: bool) -> Lit {
        Lit(self.0 ^ u32::from(!positive))
    }

    #[inline]
    pub fn under(self, sign: Sign) -> Lit {
        self.signed(sign.is_positive())
    }

    #[inline]
    pub fn sign(self) -> Sign {
        Sign::of(self.is_positive())
    }

    /// The name of its node, after `~` if it is negative.
    pub fn spelt(self, names: &[String]) -> String {
        format!("{}{}", if self.is_positive() { "" } else { "~" }, names[self.index()])
    }

    /// Its image under a map from nodes to literals.
    #[inline]
    pub fn mapped(self, images: &[Lit]) -> Lit {
        Lit(images[self.index()].0 ^ (self.0 & 1))
    }

    /// Its truth, given that of every node.
    #[inline]
    pub fn holds(self, values: &[bool]) -> bool {
        values[self.index()] == self.is_positive()
    }
}

impl std::ops::Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

impl std::fmt::Debug for Lit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", if self.is_positive() { "" } else { "-" }, self.var())
    }
}
