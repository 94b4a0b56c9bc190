//! Writes QDIMACS and DIMACS in the strict form that every solver reads.

use std::io::Write;
use std::sync::mpsc::{SyncSender, sync_channel};

use super::Counts;
use super::layout::Renumbered;
use super::numbering::{Buffered, CHUNK, Labels, Numbering, WriteError};
use crate::budget::{Budget, Stop};
use crate::circuit::{Clauses, Cnf, Lit, Qbf, Quantifier, Var, to_cnf};

/// Whether the quantifier blocks are written. DIMACS has none.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Blocks {
    Written,
    LeftOut,
}

pub struct QdimacsLayout {
    cnf: Cnf,
    pub numbering: Numbering,
    /// The number of an innermost existential variable with a unit clause. The last block must be existential, and a
    /// dummy keeps the universal variables for a counterexample. It is all that a constant formula has.
    dummy: Option<u32>,
    /// No clause may be empty, so a false formula also has the negation of its dummy.
    is_false: bool,
}

impl QdimacsLayout {
    pub fn new(qbf: &Qbf, labels: &dyn Labels, budget: &Budget) -> Result<Self, Stop> {
        let mut cnf = to_cnf(qbf, budget)?;
        let is_false = cnf.clauses.iter().any(<[_]>::is_empty);
        if is_false || cnf.clauses.is_empty() {
            cnf = Cnf::default();
        }
        let mut numbering = Numbering::of_prefix(&cnf.prefix, cnf.nodes, labels);
        let dummy = cnf.prefix.last().is_none_or(|block| !block.quantifier.is_exists()).then(|| numbering.fresh());
        Ok(QdimacsLayout { cnf, numbering, dummy, is_false })
    }

    pub fn counts(&self) -> Counts {
        let clauses = self.cnf.clauses.len() + usize::from(self.dummy.is_some()) + usize::from(self.is_false);
        Counts { variables: self.numbering.highest.into(), clauses: clauses as u64 }
    }

    pub fn is_existential(&self) -> bool {
        self.cnf.prefix.vars_of(Quantifier::Forall).next().is_none()
    }

    pub fn write_dimacs(&self, labels: &dyn Labels, out: &mut dyn Write, budget: &Budget) -> Result<(), WriteError> {
        if !self.is_existential() {
            return Err(WriteError::Unsuitable(
                "this formula has universal variables, so it cannot be written as DIMACS; use QDIMACS or QCIR",
            ));
        }
        self.write(labels, Blocks::LeftOut, out, budget)
    }

    pub fn write(
        &self,
        labels: &dyn Labels,
        blocks: Blocks,
        out: &mut dyn Write,
        budget: &Budget,
    ) -> Result<(), WriteError> {
        let mut out = Buffered::new(out);
        std::thread::scope(|scope| {
            // One core formats the clauses while the other writes the table and waits for the disk.
            let (sender, chunks) = sync_channel(32);
            scope.spawn(|| format_clauses(&self.cnf.clauses, &self.numbering, self.cnf.nodes, sender));
            self.numbering.write_comments(labels, "c ", &mut out)?;
            out.text(&format!("p cnf {}\n", self.counts()));
            if blocks == Blocks::Written {
                self.write_prefix(&mut out)?;
            }
            if let Some(dummy) = self.dummy {
                out.text(&format!("{dummy} 0\n"));
                if self.is_false {
                    out.text(&format!("-{dummy} 0\n"));
                }
            }
            let out = out.drain()?;
            for chunk in chunks {
                budget.check()?;
                out.write_all(&chunk)?;
            }
            Ok(())
        })
    }

    fn write_prefix(&self, out: &mut Buffered<'_>) -> std::io::Result<()> {
        for block in self.cnf.prefix.iter() {
            out.text(if block.quantifier.is_exists() { "e " } else { "a " });
            for &var in &block.vars {
                out.integer(self.numbering.number(var));
                out.text(" ");
                out.spill()?;
            }
            out.text("0\n");
        }
        if let Some(dummy) = self.dummy {
            out.text(&format!("e {dummy} 0\n"));
        }
        Ok(())
    }

    pub fn renumbered(&self) -> Renumbered {
        let mut file = Renumbered::empty();
        let images = file.add_prefix(&self.cnf.prefix, &self.numbering, self.cnf.nodes);
        if let Some(dummy) = self.dummy {
            let lit = file.add_variable(Quantifier::Exists, dummy, None);
            file.qbf.clauses.push(&[lit]);
            if self.is_false {
                file.qbf.clauses.push(&[!lit]);
            }
        }
        for clause in self.cnf.clauses.iter() {
            file.qbf.clauses.push(&clause.iter().map(|lit| lit.mapped(&images)).collect::<Vec<Lit>>());
        }
        file
    }
}

/// Ten digits and a space, and in the last byte how many of them count.
type Spelling = [u8; 12];

const FETCHED_AT_ONCE: usize = 1024;

/// The most bytes for that many literals, each with a sign and the end of a clause.
const LONGEST_BATCH: usize = FETCHED_AT_ONCE * (size_of::<Spelling>() + "-0\n".len());

/// No clause may be empty. It works through batches of literals, so a long clause needs no room of its own.
fn format_clauses(clauses: &Clauses, numbering: &Numbering, nodes: usize, chunks: SyncSender<Vec<u8>>) {
    let spell = |var: Var| {
        let (mut spelling, mut digits) = ([b' '; 12], itoa::Buffer::new());
        let digits = digits.format(numbering.number(var)).as_bytes();
        spelling[..digits.len()].copy_from_slice(digits);
        spelling[11] = digits.len() as u8 + 1;
        spelling
    };
    let spellings: Vec<Spelling> = (0..nodes as Var).map(spell).collect();
    let mut clause_ends = clauses.ends().peekable();
    let (mut chunk, mut at) = (vec![0; CHUNK], 0);
    let (mut fetched, mut lits_written) = (Vec::<Spelling>::new(), 0);
    for batch in clauses.lits().chunks(FETCHED_AT_ONCE) {
        // In a loop that does nothing else, the misses of the processor's cache overlap.
        fetched.clear();
        fetched.extend(batch.iter().map(|lit| spellings[lit.index()]));
        if at + LONGEST_BATCH > chunk.len() {
            chunk.truncate(std::mem::take(&mut at));
            if chunks.send(std::mem::replace(&mut chunk, vec![0; CHUNK])).is_err() {
                return;
            }
        }
        for (lit, spelling) in batch.iter().zip(&fetched) {
            // Copying a fixed width and stepping back is faster than copying just the digits.
            chunk[at] = b'-';
            at += usize::from(!lit.is_positive());
            chunk[at..at + spelling.len()].copy_from_slice(spelling);
            at += usize::from(spelling[11]);
            lits_written += 1;
            if clause_ends.next_if_eq(&lits_written).is_some() {
                chunk[at..at + 2].copy_from_slice(b"0\n");
                at += 2;
            }
        }
    }
    assert!(clause_ends.next().is_none(), "a formula with an empty clause is written as a constant");
    chunk.truncate(at);
    // A writer that has hung up has an error of its own to report.
    let _ = chunks.send(chunk);
}
