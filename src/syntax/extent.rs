//! Finds where a statement may end, and how deeply it nests, before the grammar sees it.

use crate::data::unquote;

/// The text after any spaces and comments.
pub fn skip_blank(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches([' ', '\t', '\n', '\u{b}', '\u{c}']);
        if !text.starts_with(['#', '%']) {
            return text;
        }
        text = &text[text.find('\n').unwrap_or(text.len())..];
    }
}

pub fn first_word(text: &str) -> &str {
    &text[..text.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'').unwrap_or(text.len())]
}

/// Whether `text` begins with something that no statement begins with, so that the last line goes on.
pub fn continues_statement(text: &str) -> bool {
    let starts = ['&', '|', '=', '<', '>', '+', '*', '/', '.', ',', ':', '∧', '∨', '⇒', '⇐', '⇔', '→', '∪', '∩', '∖'];
    let word = first_word(text);
    let is_else = word == "else" && !skip_blank(&text[4..]).starts_with([':', '(', '=', '.', ',']);
    text.starts_with(starts) || text.starts_with("->") || is_else || ["and", "or", "mod"].contains(&word)
}

/// A place where a statement may end.
#[derive(Clone, Copy)]
pub struct End {
    pub offset: usize,
    /// Whether it cannot go on past it.
    pub is_final: bool,
}

/// Whether the point at `at` stands between the digits of a number.
pub fn is_decimal_point(text: &str, at: usize) -> bool {
    let before = text[..at].trim_end_matches(|c: char| c.is_ascii_digit());
    before.len() < at
        && !before.ends_with(|c: char| c.is_alphanumeric() || c == '_' || c == '\'')
        && text[at + 1..].starts_with(|c: char| c.is_ascii_digit())
}

/// Walks a statement from one possible end to the next.
pub struct Extent<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
    /// Guards of quantifiers nest without brackets, so they count as well.
    guards: usize,
    /// So does what stands between `if` and `else`.
    conditions: usize,
    has_decimals: bool,
    pub deepest: usize,
    /// The line ends so far that have been passed only since a `|` follows, which may also begin the size of a set.
    pub before_bars: Vec<usize>,
}

impl<'a> Extent<'a> {
    pub fn new(text: &'a str, has_decimals: bool) -> Self {
        Extent { text, at: 0, depth: 0, guards: 0, conditions: 0, has_decimals, deepest: 0, before_bars: Vec::new() }
    }

    /// Whether the byte that has just been passed begins this word.
    fn begins(&self, word: &str) -> bool {
        let (before, rest) = self.text.split_at(self.at - 1);
        rest.starts_with(word)
            && first_word(rest) == word
            && !before.ends_with(|c: char| c.is_alphanumeric() || c == '_')
    }

    /// Whether the word `if` is in it so far.
    pub fn has_if(&self) -> bool {
        self.text[..self.at].split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == "if")
    }

    /// The next line end outside brackets, or the dot or the end of the file, which are final.
    pub fn next_end(&mut self) -> End {
        let bytes = self.text.as_bytes();
        while let Some(&byte) = bytes.get(self.at) {
            let rest = &bytes[self.at..];
            self.at += 1;
            match byte {
                b'(' | b'[' | b'{' => self.depth += 1,
                b')' | b']' | b'}' => self.depth = self.depth.saturating_sub(1),
                b'w' if rest.starts_with(b"where") && first_word(&self.text[self.at - 1..]) == "where" => {
                    self.guards += 1
                }
                b'i' if self.begins("if") => self.conditions += 1,
                b'e' if self.begins("else") => self.conditions = self.conditions.saturating_sub(1),
                b':' if rest.starts_with(b"::") => self.at += 1,
                b':' => self.guards = self.guards.saturating_sub(1),
                b'"' => self.skip_string(),
                b'.' if rest.starts_with(b"..") => self.at += 1,
                b'.' if self.has_decimals && is_decimal_point(self.text, self.at - 1) => {}
                b'.' => return End { offset: self.at, is_final: true },
                b'#' | b'%' | b'\n' => {
                    let end = self.at - 1;
                    let next = skip_blank(&self.text[end..]);
                    self.at = self.text.len() - next.len();
                    if self.depth == 0 && !next.is_empty() && !continues_statement(next) {
                        return End { offset: end, is_final: false };
                    }
                    if self.depth == 0 && next.starts_with('|') {
                        self.before_bars.push(end);
                    }
                }
                _ => {}
            }
            self.deepest = self.deepest.max(self.depth + self.guards + self.conditions);
        }
        End { offset: self.text.len(), is_final: true }
    }

    pub fn final_end(&mut self) -> usize {
        loop {
            if let End { offset, is_final: true } = self.next_end() {
                return offset;
            }
        }
    }

    fn skip_string(&mut self) {
        let bytes = self.text.as_bytes();
        while let Some(&byte) = bytes.get(self.at).filter(|&&byte| byte != b'\n') {
            self.at +=
                1 + usize::from(byte == b'\\' && bytes.get(self.at + 1).is_some_and(|next| b"\"\\".contains(next)));
            if byte == b'"' {
                return;
            }
        }
    }
}

/// Where the first comment of a line begins, or a string that is not closed.
pub fn code_end(line: &str) -> Option<usize> {
    let mut at = 0;
    loop {
        at += line[at..].find(['#', '%', '"'])?;
        match unquote(&line[at..]) {
            Some((_, length)) => at += length,
            None => return Some(at),
        }
    }
}

pub fn comment_start(line: &str) -> Option<usize> {
    code_end(line).filter(|&at| !line[at..].starts_with('"'))
}
