//! Users' text within markup, and how much room it takes.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// For XML and HTML, in text and in attributes. A character that those cannot hold comes as its picture, such as `␀`.
pub fn escaped(text: &str) -> String {
    const CONTROL_PICTURES: u32 = 0x2400;
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\r' => out.push_str("&#13;"),
            '\n' | '\t' => out.push(c),
            '\0'..='\u{1f}' => out.extend(char::from_u32(CONTROL_PICTURES + c as u32)),
            '\u{fffe}' | '\u{ffff}' => out.push(char::REPLACEMENT_CHARACTER),
            _ => out.push(c),
        }
    }
    out
}

/// Of a name in a node or a cell.
pub const NAME_COLUMNS: usize = 48;
/// Of a line that stands by itself.
pub const LINE_COLUMNS: usize = 160;

/// The lines of a text, cut with `…` where they are too long or too many.
pub fn lines(text: &str, most_columns: usize) -> Vec<String> {
    const MOST_LINES: usize = 6;
    let cut = |line: &str| {
        let mut used = 0;
        let end = line.char_indices().find(|(_, c)| {
            used += c.width().unwrap_or(1);
            used > most_columns
        });
        end.map_or_else(|| line.to_owned(), |(end, _)| format!("{}…", &line[..end]))
    };
    let mut lines: Vec<String> = text.split('\n').take(MOST_LINES + 1).map(cut).collect();
    if lines.len() > MOST_LINES {
        lines[MOST_LINES] = "…".to_owned();
    }
    lines
}

/// An estimate, since the font is the reader's. It errs on the wide side.
pub fn width(line: &str, font_size: f64) -> f64 {
    let wide =
        line.chars().filter(|c| c.is_uppercase() || matches!(c, 'm' | 'w' | '@' | '&' | '%' | '…' | '→')).count();
    font_size * (0.6 * line.width() as f64 + 0.25 * wide as f64)
}
