//! The one place where bytes become text: compression, encodings, line ends and normal form.

use std::io::Read;

use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::{Diagnostic, Fallible};
use crate::budget::{Budget, Limits};

/// Spans are 32-bit offsets, whatever the limit says.
const LARGEST_FILE: u64 = u32::MAX as u64 - 1;

/// Reads all of `input`, through gzip if it is compressed.
pub fn read_bytes(name: &str, input: impl Read, limits: &Limits, budget: &Budget) -> Fallible<Vec<u8>> {
    let bytes = read_within(name, input, limits, budget)?;
    if bytes.starts_with(&[0x1f, 0x8b]) {
        return read_within(name, flate2::read::MultiGzDecoder::new(bytes.as_slice()), limits, budget);
    }
    Ok(bytes)
}

fn read_within(name: &str, mut input: impl Read, limits: &Limits, budget: &Budget) -> Fallible<Vec<u8>> {
    const CHUNK: u64 = 4 << 20;
    let limit = limits.input.min(LARGEST_FILE);
    let mut bytes = Vec::new();
    loop {
        budget.check()?;
        let read = input.by_ref().take(CHUNK).read_to_end(&mut bytes);
        let read = read.map_err(|error| Diagnostic::new(format!("cannot read {name}: {error}")))?;
        if bytes.len() as u64 > limit {
            let limit = format!("{} MB", limit as f64 / 1e6);
            return Err(Diagnostic::limit(format!("{name} is too large"), limit, "--max-input").into());
        }
        if (read as u64) < CHUNK {
            return Ok(bytes);
        }
    }
}

/// The text of a file, with LF line ends and composed accents, and a warning if its encoding was a guess.
pub fn decode(name: &str, bytes: Vec<u8>) -> Result<(String, Option<Diagnostic>), Diagnostic> {
    let mut warning = None;
    let text = if let Some((encoding, mark)) = marked_encoding(&bytes) {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
        let broken = || Diagnostic::new(format!("{name} starts as {} but is damaged or cut short", encoding.name()));
        text.ok_or_else(broken)?.into_owned()
    } else {
        match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(error) => {
                let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
                let line = valid.iter().filter(|&&byte| byte == b'\n').count() + 1;
                if error.as_bytes().utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
                    let mixed = format!("{name}:{line}:1: this line is not UTF-8, though other parts of the file are");
                    return Err(Diagnostic::new(mixed).help("save the whole file as UTF-8"));
                }
                let guess = Diagnostic::new(format!("{name}:{line}:1: not UTF-8, so the file is read as Windows-1252"));
                warning = Some(guess.help("if accents come out wrong, save the file as UTF-8").warning());
                encoding_rs::WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()
            }
        }
    };
    if text.contains('\0') {
        return Err(Diagnostic::new(format!("{name} is not a text file"))
            .help("soq reads UTF-8, UTF-16 and Windows-1252, plain or gzipped; save a spreadsheet as CSV"));
    }
    Ok((tidy(text), warning))
}

/// The encoding that a byte-order mark, or the zero bytes of UTF-16 without one, give away.
fn marked_encoding(bytes: &[u8]) -> Option<(&'static encoding_rs::Encoding, usize)> {
    encoding_rs::Encoding::for_bom(bytes).or(match bytes {
        [1..=255, 0, ..] => Some((encoding_rs::UTF_16LE, 0)),
        [0, 1..=255, ..] => Some((encoding_rs::UTF_16BE, 0)),
        _ => None,
    })
}

fn tidy(mut text: String) -> String {
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.ends_with('\u{1a}') {
        text.pop();
    }
    if text.is_ascii() {
        return text;
    }
    if is_nfc_quick(text.chars()) != IsNormalized::Yes {
        text = text.nfc().collect();
    }
    undo_typography(&text)
}

/// Outside straight quotes, gives text pasted from a paper its plain spaces, quotes and minus signs back.
fn undo_typography(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let (mut closing, mut escaped): (&[char], bool) = (&[], false);
    for c in text.chars() {
        if closing.is_empty() {
            match c {
                '"' => closing = &['"'],
                '“' | '”' | '„' => closing = &['”', '“', '"'],
                '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{ad}' => continue,
                _ => {}
            }
            plain.push(match c {
                '“' | '”' | '„' => '"',
                '−' => '-',
                '\u{2028}' | '\u{2029}' => '\n',
                c if !c.is_ascii() && c.is_whitespace() => ' ',
                c => c,
            });
        } else if c == '\n' || (closing.contains(&c) && !escaped) {
            closing = &[];
            plain.push(if c == '\n' { c } else { '"' });
        } else {
            plain.push(if c == '\u{a0}' || c == '\u{202f}' { ' ' } else { c });
        }
        escaped = c == '\\' && !escaped;
    }
    plain
}
