//! The one place where bytes become text: encodings, line ends and normal form.

use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::Diagnostic;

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
        return Err(Diagnostic::new(format!("{name} is not a text file")).help(
            "soq reads UTF-8, UTF-16 and Windows-1252, plain or packed by gzip, xz or bzip2; save a spreadsheet as CSV",
        ));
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

pub fn tidy(mut text: String) -> String {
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
