//! Writes a trace: one line for each step, or the tree of the records that it goes through.

use std::io::{BufWriter, Write};

use crate::budget::Budget;
use crate::formats::{WriteError, dot_string};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rendering {
    Lines,
    Dot,
}

/// An entry of a record, as it has been drawn.
struct Drawn {
    entry: String,
    node: usize,
}

pub struct Log<'a> {
    out: BufWriter<&'a mut dyn Write>,
    budget: &'a Budget,
    rendering: Rendering,
    /// The last record. Node 0 is the empty record.
    path: Vec<Drawn>,
    nodes: usize,
}

impl<'a> Log<'a> {
    pub fn new(rendering: Rendering, budget: &'a Budget, out: &'a mut dyn Write) -> Self {
        Log { out: BufWriter::new(out), budget, rendering, path: Vec::new(), nodes: 0 }
    }

    /// `record` is the whole assignment of the state that `rule` leads to.
    pub fn step(&mut self, rule: &str, state: &str, record: &[String]) -> Result<(), WriteError> {
        self.budget.check()?;
        if self.rendering == Rendering::Lines {
            return Ok(writeln!(self.out, "{rule:<12} ⟹ {state}")?);
        }
        if self.nodes == 0 {
            self.nodes = 1;
            writeln!(self.out, "digraph search {{\n  n0 [label=\"∅\"];")?;
        }
        let shared = self.path.iter().zip(record).take_while(|(old, new)| old.entry == **new).count();
        // A step that only returns to a shorter record draws nothing.
        for entry in &record[shared..] {
            self.path.truncate(shared);
            let parent = self.path.last().map_or(0, |last| last.node);
            writeln!(
                self.out,
                "  n{} [label={}];\n  n{parent} -> n{} [label={}];",
                self.nodes,
                dot_string(entry),
                self.nodes,
                dot_string(rule)
            )?;
            self.path.push(Drawn { entry: entry.clone(), node: self.nodes });
            self.nodes += 1;
        }
        Ok(())
    }

    pub fn end(&mut self, rule: &str, truth: bool) -> Result<bool, WriteError> {
        let state = if truth { "Valid" } else { "Unsat" };
        let record: Vec<String> = self.path.iter().map(|drawn| drawn.entry.clone()).chain([state.to_owned()]).collect();
        self.step(rule, state, &record).map(|()| truth)
    }

    pub fn finish(mut self) -> std::io::Result<()> {
        if self.rendering == Rendering::Dot {
            writeln!(self.out, "}}")?;
        }
        self.out.flush()
    }
}
