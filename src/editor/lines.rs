//! Between an editor's lines and columns, which count UTF-16 in the text as it was typed, and offsets into the tidied text
//! that soq reads. Tidying composes accents and drops invisible characters, so the two differ in more than their units.

use crate::source::tidy;

/// Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

pub struct Lines {
    /// Without their ends. There is at least one.
    typed: Vec<String>,
    pub tidied: String,
    /// Of each line in that.
    starts: Vec<usize>,
}

impl Lines {
    pub fn of(text: &str) -> Lines {
        let typed: Vec<String> = text.replace("\r\n", "\n").split(['\n', '\r']).map(str::to_owned).collect();
        let (mut tidied, mut starts) = (String::new(), Vec::new());
        for line in &typed {
            tidied += if starts.is_empty() { "" } else { "\n" };
            starts.push(tidied.len());
            tidied += &tidy(line.clone());
        }
        Lines { typed, tidied, starts }
    }

    /// A position beyond its line or the text means the end of that.
    pub fn offset(&self, Position { line, column }: Position) -> usize {
        let Some(typed) = self.typed.get(line as usize) else { return self.tidied.len() };
        let mut units = 0;
        let before = typed.chars().take_while(|c| {
            units += c.len_utf16();
            units <= column as usize
        });
        self.tidied.floor_char_boundary(self.starts[line as usize] + tidy(before.collect()).len())
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let (typed, wanted) = (&self.typed[line], offset - self.starts[line]);
        let end = if typed.is_ascii() {
            wanted.min(typed.len())
        } else {
            // The longest beginning of the line that comes to no more than that.
            let ends: Vec<usize> = typed.char_indices().map(|(at, _)| at).chain([typed.len()]).collect();
            ends[ends.partition_point(|&end| tidy(typed[..end].to_owned()).len() <= wanted) - 1]
        };
        Position { line: line as u32, column: typed[..end].encode_utf16().count() as u32 }
    }
}
