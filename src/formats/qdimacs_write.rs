//! Writes QDIMACS and DIMACS in the strict form that every solver reads.

use std::io::Write;
use std::sync::mpsc::{SyncSender, sync_channel};

use super::numbering::{Buffered, CHUNK, Labels, Numbering, WriteError};
use crate::budget::Budget;
use crate::circuit::{Clauses, Qbf, Quantifier, Var, to_cnf};

/// With `has_prefix` off, the formula must be purely existential.
pub fn write_qdimacs(
    qbf: &Qbf,
    labels: &dyn Labels,
    has_prefix: bool,
    out: &mut dyn Write,
    budget: &Budget,
) -> Result<Numbering, WriteError> {
    let cnf = to_cnf(qbf, budget)?;
    let mut out = Buffered::new(out);
    let is_false = cnf.clauses.iter().any(<[_]>::is_empty);
    if is_false || cnf.clauses.is_empty() {
        let numbering = Numbering::default();
        numbering.write_table(labels, "c ", &mut out)?;
        let parts = [
            if is_false { "p cnf 1 2\n" } else { "p cnf 1 1\n" },
            if has_prefix { "e 1 0\n" } else { "" },
            "1 0\n",
            if is_false { "-1 0\n" } else { "" },
        ];
        parts.iter().for_each(|part| out.text(part));
        out.drain()?;
        return Ok(numbering);
    }
    if !has_prefix && cnf.prefix.vars_of(Quantifier::Forall).next().is_some() {
        return Err(WriteError::Unsuitable(
            "this formula has universal variables, so it cannot be written as DIMACS; use QDIMACS or QCIR",
        ));
    }
    let mut numbering = Numbering::of_prefix(&cnf.prefix, cnf.nodes, labels);
    // The last block must be existential. A dummy keeps the universal variables for a counterexample.
    let dummy = cnf.prefix.last().filter(|block| !block.quantifier.is_exists()).map(|_| numbering.fresh());
    std::thread::scope(|scope| -> Result<(), WriteError> {
        // One core formats the clauses while the other writes the table and waits for the disk.
        let (sender, chunks) = sync_channel(32);
        scope.spawn(|| format_clauses(&cnf.clauses, &numbering, cnf.nodes, sender));
        numbering.write_table(labels, "c ", &mut out)?;
        out.text(&format!("p cnf {} {}\n", numbering.highest, cnf.clauses.len() + usize::from(dummy.is_some())));
        for block in cnf.prefix.iter().filter(|_| has_prefix) {
            out.text(if block.quantifier.is_exists() { "e " } else { "a " });
            for &var in &block.vars {
                out.integer(numbering.number(var));
                out.text(" ");
                out.spill()?;
            }
            out.text("0\n");
        }
        dummy.iter().for_each(|dummy| out.text(&format!("e {dummy} 0\n{dummy} 0\n")));
        let out = out.drain()?;
        chunks.into_iter().try_for_each(|chunk: Vec<u8>| {
            budget.check()?;
            Ok(out.write_all(&chunk)?)
        })
    })?;
    Ok(numbering)
}

/// Ten digits and a space, and in the last byte how many of them count.
type Spelling = [u8; 12];

fn format_clauses(clauses: &Clauses, numbering: &Numbering, nodes: usize, chunks: SyncSender<Vec<u8>>) {
    let spell = |var: Var| {
        let (mut spelling, mut digits) = ([b' '; 12], itoa::Buffer::new());
        let digits = digits.format(numbering.number(var)).as_bytes();
        spelling[..digits.len()].copy_from_slice(digits);
        spelling[11] = digits.len() as u8 + 1;
        spelling
    };
    let spellings: Vec<Spelling> = (0..nodes as Var).map(spell).collect();
    let (mut chunk, mut at) = (Vec::new(), 0);
    for clause in clauses.iter() {
        let most = (size_of::<Spelling>() + 1) * clause.len() + 2;
        if at + most > chunk.len() {
            chunk.truncate(std::mem::take(&mut at));
            if chunks.send(std::mem::replace(&mut chunk, vec![0; most.max(CHUNK)])).is_err() {
                return;
            }
        }
        for lit in clause {
            // Copying a fixed width and stepping back is faster than copying just the digits.
            chunk[at] = b'-';
            at += usize::from(!lit.is_positive());
            let spelling = &spellings[lit.index()];
            chunk[at..at + spelling.len()].copy_from_slice(spelling);
            at += usize::from(spelling[11]);
        }
        chunk[at..at + 2].copy_from_slice(b"0\n");
        at += 2;
    }
    chunk.truncate(at);
    // A writer that has hung up has an error of its own to report.
    let _ = chunks.send(chunk);
}
