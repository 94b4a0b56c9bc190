//! The colours of a picture. Dark text can be read on each fill.

use super::figure::{Colour, Stroke};

pub const INK: Colour = "#1c1c1c";
pub const FAINT_INK: Colour = "#6b6b6b";
pub const RULE: Colour = "#c4c4c4";
pub const PAPER: Colour = "#ffffff";
pub const KNOWN_FILL: Colour = "#e4e4e4";

/// The first ones differ in lightness too, for those who see fewer hues.
pub const FILLS: [Colour; 12] = [
    "#8ecbf0", "#f5b24d", "#6fd0a8", "#f7f09a", "#e0a9cf", "#f08c6e", "#b7b2f0", "#cfe8b0", "#d2b48c", "#b5eeee",
    "#ffd6dc", "#a9b8a0",
];

const STROKES: [Colour; 6] = ["#0063b0", "#c84b00", "#007a55", "#9a3d8c", "#7a6200", "#1c1c1c"];
const KNOWN_STROKES: [Colour; 4] = ["#b4b4b4", "#dcb58c", "#9cc7ae", "#c3acd9"];

/// That of the relation with this number among the known ones, or among the others.
pub fn stroke(number: usize, is_known: bool) -> Stroke {
    let colours: &[Colour] = if is_known { &KNOWN_STROKES } else { &STROKES };
    let is_dashed = if is_known { number % 2 == 1 } else { number >= STROKES.len() };
    Stroke { colour: colours[number % colours.len()], is_known, is_dashed }
}

/// An element that is called `red` must not be drawn blue.
fn by_name(name: &str) -> Option<Colour> {
    Some(match name.to_lowercase().as_str() {
        "red" => "#f28b82",
        "green" => "#81d38f",
        "blue" => "#8ab8f8",
        "yellow" => "#fdec72",
        "orange" => "#fbb861",
        "purple" | "violet" => "#c79bf2",
        "pink" => "#fcc2e0",
        "brown" => "#c9a27e",
        "cyan" => "#8fe8f0",
        "grey" | "gray" => "#cfcfcf",
        "black" => "#969696",
        "white" => PAPER,
        _ => return None,
    })
}

/// Hands out fills, each once.
#[derive(Default)]
pub struct Fills {
    taken: usize,
}

impl Fills {
    /// One for each of some elements. Nothing if there are too few.
    pub fn for_each(&mut self, names: &[String]) -> Option<Vec<Colour>> {
        if let Some(named) = names.iter().map(|name| by_name(name)).collect() {
            // The others could be mistaken for them.
            self.taken = FILLS.len();
            return Some(named);
        }
        let fills = FILLS.get(self.taken..self.taken + names.len())?;
        self.taken += names.len();
        Some(fills.to_vec())
    }
}
