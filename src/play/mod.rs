//! A game in which the user takes the losing side.

mod blocks;
mod board;
mod moves;
mod positions;
mod questions;
mod spelling;

pub use blocks::BlockPlay;
pub use positions::{Mistake, PositionPlay};
pub use questions::Question;
