//! A body as the search runs it: turns and their branches, with conditions and moves as operations on machine words.

mod assembly;
mod bits;
mod conditions;
mod patterns;
mod systems;
mod transfer;

pub use bits::{Bits, LANES, Lanes, Position, Reason};
pub use conditions::Conditions;
use transfer::Transfer;

use super::shapes::Shape;
use crate::circuit::Lit;

pub struct Code<const W: usize> {
    pub conditions: Conditions<W>,
    pub root: Turn<W>,
    /// The value of the body where the root holds.
    pub sense: bool,
    /// About how much memory it takes.
    pub bytes: usize,
}

/// It holds if its condition and all its branches do. A choice of the other player is the negation of one.
pub struct Turn<const W: usize> {
    pub condition: Lit,
    pub branches: Vec<Branch<W>>,
    /// The work of going through its own tests once.
    pub work: usize,
}

/// It holds if its guard does not, or if its demand does and its target has the wanted value.
pub struct Branch<const W: usize> {
    pub guard: Lit,
    pub demand: Lit,
    pub target: Target<W>,
    pub wanted: bool,
    /// Of its first call.
    pub label: u16,
}

pub enum Target<const W: usize> {
    Call(Shape, Transfer<W>),
    Turn(Box<Turn<W>>),
}
