//! What the writers share: the numbers of variables in a file, and the variable table in its comments.

use std::io::Write;

use crate::budget::Stop;
use crate::circuit::{Lit, Prefix, Var};

pub const TABLE_START: &str = "soq table";
pub const TABLE_END: &str = "end of table";

#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error(transparent)]
    Stopped(#[from] Stop),
    #[error("{0}")]
    Unsuitable(&'static str),
}

/// How a front end names the variables of its formula.
pub trait Labels {
    /// The number that the variable had in the file that it came from.
    fn own_number(&self, var: Var) -> Option<u32>;

    /// A comment for the top of the file.
    fn heading(&self) -> Option<&str> {
        None
    }

    /// The least version of the format that has all the lines of its table.
    fn table_version(&self) -> u32 {
        1
    }

    /// A word for the kind of table, or nothing if there is none.
    fn table_kind(&self) -> Option<&'static str> {
        None
    }

    /// `number` gives a variable's number in the file, or 0. `line` takes the two parts of each line.
    fn write_table(&self, _number: &dyn Fn(Var) -> u32, _line: &mut dyn FnMut(&str, &str)) {}
}

pub struct Unlabelled;

impl Labels for Unlabelled {
    fn own_number(&self, _: Var) -> Option<u32> {
        None
    }
}

/// The number of each node in a written file; 0 if it is not there.
#[derive(Clone, Debug, Default)]
pub struct Numbering {
    numbers: Vec<u32>,
    pub highest: u32,
}

impl Numbering {
    /// Numbers the variables in the order of the prefix. Those with a number of their own keep it, unless
    /// the numbers are so sparse that a solver would waste its memory on the gaps.
    pub fn of_prefix(prefix: &Prefix, nodes: usize, labels: &dyn Labels) -> Numbering {
        let highest = (0..nodes as Var).filter_map(|var| labels.own_number(var)).max().unwrap_or(0);
        let keeps = highest as usize <= 100 * nodes + 1_000_000;
        let mut numbering = Numbering { numbers: vec![0; nodes], highest: if keeps { highest } else { 0 } };
        for var in prefix.vars() {
            numbering.numbers[var as usize] = match labels.own_number(var) {
                Some(own) if keeps => own,
                _ => numbering.fresh(),
            };
        }
        numbering
    }

    pub fn fresh(&mut self) -> u32 {
        self.highest += 1;
        self.highest
    }

    pub fn assign(&mut self, var: Var) {
        self.numbers[var as usize] = self.fresh();
    }

    #[inline]
    pub fn number(&self, var: Var) -> u32 {
        self.numbers.get(var as usize).copied().unwrap_or(0)
    }

    #[inline]
    pub fn signed(&self, lit: Lit) -> i64 {
        if lit.is_positive() { self.number(lit.var()).into() } else { -i64::from(self.number(lit.var())) }
    }

    /// Whether no node is in the file.
    pub fn is_empty(&self) -> bool {
        self.numbers.iter().all(|&number| number == 0)
    }

    /// The node for each number.
    pub fn inverse(&self) -> hashbrown::HashMap<u32, Var> {
        (0..).zip(&self.numbers).filter(|(_, number)| **number != 0).map(|(var, &number)| (number, var)).collect()
    }

    /// Writes any heading and the variable table as comments that begin with `marker`.
    pub fn write_comments(&self, labels: &dyn Labels, marker: &str, out: &mut Buffered<'_>) -> std::io::Result<()> {
        if let Some(heading) = labels.heading() {
            out.text(&format!("{marker}{heading}\n"));
        }
        let Some(kind) = labels.table_kind() else { return Ok(()) };
        let mut outcome = Ok(());
        let mut line = |first: &str, rest: &str| {
            for part in &[marker, first, " ", rest, "\n"] {
                out.text(part);
            }
            if outcome.is_ok() {
                outcome = out.spill();
            }
        };
        line(TABLE_START, &format!("{} {kind}", labels.table_version()));
        labels.write_table(&|var| self.number(var), &mut line);
        for part in &[marker, TABLE_END, "\n"] {
            out.text(part);
        }
        outcome
    }
}

/// Formats into memory, and writes in large pieces.
pub struct Buffered<'a> {
    buffer: Vec<u8>,
    out: &'a mut dyn Write,
}

pub const CHUNK: usize = 1 << 17;

impl<'a> Buffered<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Buffered { buffer: Vec::with_capacity(2 * CHUNK), out }
    }

    #[inline]
    pub fn text(&mut self, text: &str) {
        self.buffer.extend_from_slice(text.as_bytes());
    }

    #[inline]
    pub fn integer(&mut self, integer: impl itoa::Integer) {
        self.text(itoa::Buffer::new().format(integer));
    }

    /// Writes the buffer out if it is full.
    #[inline]
    pub fn spill(&mut self) -> std::io::Result<()> {
        if self.buffer.len() < CHUNK { Ok(()) } else { self.drain().map(drop) }
    }

    /// Writes the buffer out, and gives the writer behind it.
    pub fn drain(&mut self) -> std::io::Result<&mut dyn Write> {
        self.out.write_all(&self.buffer)?;
        self.buffer.clear();
        Ok(self.out)
    }
}
