//! Standard output for answers. A long listing is written in blocks, and yet no model waits to be seen.

use std::io::{BufWriter, Read, Seek, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::SpooledTempFile;

use super::supervision::without_progress;

const BLOCK: usize = 1 << 16;

static WAITING: Mutex<Waiting> = Mutex::new(Waiting { bytes: Vec::new(), failure: None });

struct Waiting {
    bytes: Vec<u8>,
    /// Of a write by the supervising thread, for the next caller to report.
    failure: Option<std::io::Error>,
}

fn waiting() -> MutexGuard<'static, Waiting> {
    WAITING.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Waiting {
    fn flush(&mut self) -> std::io::Result<()> {
        if let Some(failure) = self.failure.take() {
            return Err(failure);
        }
        let outcome = without_progress(|| {
            let mut out = std::io::stdout().lock();
            out.write_all(&self.bytes).and_then(|()| out.flush())
        });
        self.bytes.clear();
        outcome
    }
}

/// The text is seen at the latest on the next [`release`].
pub fn write(text: &[u8]) -> std::io::Result<()> {
    let mut waiting = waiting();
    waiting.bytes.extend_from_slice(text);
    if waiting.bytes.len() >= BLOCK || waiting.failure.is_some() { waiting.flush() } else { Ok(()) }
}

pub fn flush() -> std::io::Result<()> {
    waiting().flush()
}

/// Writes what is waiting, unless the main thread is at it.
pub fn release() {
    if let Ok(mut waiting) = WAITING.try_lock()
        && !waiting.bytes.is_empty()
    {
        waiting.failure = waiting.flush().err();
    }
}

/// A JSON list with an item for each model. It can only follow them all, so a long one waits in a file.
pub struct Column {
    key: &'static str,
    items: Option<BufWriter<SpooledTempFile>>,
}

impl Column {
    pub fn new(key: &'static str) -> Column {
        Column { key, items: None }
    }

    pub fn push(&mut self, item: &str) -> std::io::Result<()> {
        const MOST_IN_MEMORY: usize = 16 << 20;
        match &mut self.items {
            Some(items) => write!(items, ", {item}"),
            absent => {
                let items = absent.insert(BufWriter::new(SpooledTempFile::new(MOST_IN_MEMORY)));
                write!(items, ", \"{}\": [{item}", self.key)
            }
        }
    }

    pub fn print(&mut self) -> std::io::Result<()> {
        let Some(items) = self.items.take() else { return Ok(()) };
        let (mut items, mut block) = (items.into_inner()?, vec![0; 1 << 16]);
        items.rewind()?;
        loop {
            match items.read(&mut block)? {
                0 => return write(b"]"),
                length => write(&block[..length])?,
            }
        }
    }
}
