//! Reads a file's bytes within the limits, through gzip, xz or bzip2 if its first bytes call for that.

use std::io::Read;

use super::{Diagnostic, Fallible};
use crate::budget::{Budget, Limits};

/// Spans are 32-bit offsets, whatever the limit says.
const LARGEST_FILE: u64 = u32::MAX as u64 - 1;

/// The name in small letters, without the ending of a compressed file.
pub fn uncompressed_name(name: &str) -> String {
    let name = name.to_lowercase();
    [".gz", ".xz", ".bz2"].iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(&name).to_owned()
}

pub fn read_bytes(name: &str, mut input: impl Read, limits: &Limits, budget: &Budget) -> Fallible<Vec<u8>> {
    let bytes = read_within(name, &mut input, limits, budget)?;
    let packed = bytes.as_slice();
    let mut unpacked: Box<dyn Read> = match packed {
        [0x1f, 0x8b, ..] => Box::new(flate2::read::MultiGzDecoder::new(packed)),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
            // A header may ask for a dictionary of gigabytes.
            let kilobytes = u32::try_from(budget.memory() >> 10).unwrap_or(u32::MAX);
            Box::new(lzma_rust2::XzReader::new_mem_limit(packed, true, kilobytes))
        }
        // After the level comes the mark of a block or of the end, so no name is taken for this.
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, 0x26, ..] | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, ..] => {
            Box::new(bzip2::read::MultiBzDecoder::new(packed))
        }
        _ => return Ok(bytes),
    };
    read_within(name, &mut unpacked, limits, budget)
}

fn read_within(name: &str, input: &mut dyn Read, limits: &Limits, budget: &Budget) -> Fallible<Vec<u8>> {
    const CHUNK: u64 = 4 << 20;
    let mut bytes = Vec::new();
    loop {
        budget.check()?;
        let read = Read::take(&mut *input, CHUNK).read_to_end(&mut bytes);
        let read = read.map_err(|error| Diagnostic::new(format!("cannot read {name}: {error}")))?;
        check_size(name, bytes.len(), limits)?;
        if (read as u64) < CHUNK {
            return Ok(bytes);
        }
    }
}

pub fn check_size(name: &str, bytes: usize, limits: &Limits) -> Result<(), Diagnostic> {
    let limit = limits.input.min(LARGEST_FILE);
    if bytes as u64 <= limit {
        return Ok(());
    }
    Err(Diagnostic::limit(format!("{name} is too large"), format!("{} MB", limit as f64 / 1e6), "--max-input"))
}
