//! SHA-256 of a formula file without its comments and spacing. Stored certificates depend on this staying as it is.

use std::io::Write;

use sha2::{Digest, Sha256};

use super::Syntax;

/// Takes the fingerprint of all that is written through it.
pub struct Fingerprint<W> {
    out: W,
    syntax: Syntax,
    hasher: Sha256,
    /// The start of a line whose end has not come yet.
    line: Vec<u8>,
}

impl<W: Write> Fingerprint<W> {
    pub fn new(syntax: Syntax, out: W) -> Self {
        Fingerprint { out, syntax, hasher: Sha256::new(), line: Vec::new() }
    }

    fn absorb(&mut self, line: &str) {
        let (comment, separator) = match self.syntax {
            Syntax::Qdimacs => ('c', " "),
            Syntax::Qcir => ('#', ""),
        };
        if !line.trim_start().starts_with(comment) {
            for word in line.split_whitespace() {
                self.hasher.update(word);
                self.hasher.update(separator);
            }
        }
    }

    fn end_line(&mut self) {
        let mut line = std::mem::take(&mut self.line);
        self.absorb(&String::from_utf8_lossy(&line));
        line.clear();
        self.line = line;
    }

    /// In hexadecimal.
    pub fn finish(mut self) -> String {
        self.end_line();
        hexadecimal(&self.hasher.finalize())
    }
}

impl<W: Write> Write for Fingerprint<W> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.out.write_all(bytes)?;
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.line.extend_from_slice(piece);
            if piece.ends_with(b"\n") {
                self.end_line();
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.out.flush()
    }
}

pub fn fingerprint(text: &str, syntax: Syntax) -> String {
    let mut fingerprint = Fingerprint::new(syntax, std::io::sink());
    for line in text.lines() {
        fingerprint.absorb(line);
    }
    fingerprint.finish()
}

/// Of all the bytes, in hexadecimal.
pub fn sha256(bytes: &[u8]) -> String {
    hexadecimal(&Sha256::digest(bytes))
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
