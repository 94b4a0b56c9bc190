//! Packs an output file as its ending says.

use std::io::Write;
use std::path::Path;

use soq::Error;

#[derive(Clone, Copy)]
pub enum Compression {
    None,
    Gzip,
    Xz,
    Bzip2,
}

impl Compression {
    /// That of a file, and the ending before its own, in small letters.
    pub fn by_ending(path: &Path) -> (Compression, String) {
        let ending = |path: &Path| path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let compression = match ending(path).as_str() {
            "gz" => Compression::Gzip,
            "xz" => Compression::Xz,
            "bz2" => Compression::Bzip2,
            _ => return (Compression::None, ending(path)),
        };
        (compression, ending(&path.with_extension("")))
    }

    /// Each is at its fastest level, so that packing does not take far longer than grounding.
    pub fn write(
        self,
        out: &mut dyn Write,
        fill: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
    ) -> Result<(), Error> {
        match self {
            Compression::None => fill(out)?,
            Compression::Gzip => {
                let mut packed = flate2::write::GzEncoder::new(out, flate2::Compression::fast());
                fill(&mut packed)?;
                packed.finish()?;
            }
            Compression::Xz => {
                let mut packed = lzma_rust2::XzWriter::new(out, lzma_rust2::XzOptions::with_preset(1))?;
                fill(&mut packed)?;
                packed.finish()?;
            }
            Compression::Bzip2 => {
                let mut packed = bzip2::write::BzEncoder::new(out, bzip2::Compression::fast());
                fill(&mut packed)?;
                packed.finish()?;
            }
        }
        Ok(())
    }
}
