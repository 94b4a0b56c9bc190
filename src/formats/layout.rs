//! A formula as it will stand in a file: its variables numbered and its matrix in the form of the format.

use std::io::Write;

use super::numbering::{Labels, Numbering, WriteError};
use super::qcir_write::QcirLayout;
use super::qdimacs_write::{Blocks, QdimacsLayout};
use crate::budget::{Budget, Stop};
use crate::circuit::{Lit, Prefix, Qbf, Quantifier, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Qdimacs,
    Qcir,
}

impl Syntax {
    pub fn ending(self) -> &'static str {
        match self {
            Syntax::Qdimacs => "qdimacs",
            Syntax::Qcir => "qcir",
        }
    }
}

pub enum Layout<'q> {
    Qdimacs(QdimacsLayout),
    Qcir(QcirLayout<'q>),
}

/// The formula that a file with some layout holds.
pub struct Renumbered {
    pub qbf: Qbf,
    /// By variable: its number in the file.
    pub numbers: Vec<u32>,
    /// By variable: the node that it stands for, unless it is a dummy.
    pub originals: Vec<Option<Var>>,
}

impl<'q> Layout<'q> {
    pub fn new(qbf: &'q Qbf, syntax: Syntax, labels: &dyn Labels, budget: &Budget) -> Result<Layout<'q>, Stop> {
        Ok(match syntax {
            Syntax::Qdimacs => Layout::Qdimacs(QdimacsLayout::new(qbf, labels, budget)?),
            Syntax::Qcir => Layout::Qcir(QcirLayout::new(qbf, labels)),
        })
    }

    pub fn write(&self, labels: &dyn Labels, out: &mut dyn Write, budget: &Budget) -> Result<(), WriteError> {
        match self {
            Layout::Qdimacs(layout) => layout.write(labels, Blocks::Written, out, budget),
            Layout::Qcir(layout) => layout.write(labels, out, budget),
        }
    }

    pub fn syntax(&self) -> Syntax {
        match self {
            Layout::Qdimacs(_) => Syntax::Qdimacs,
            Layout::Qcir(_) => Syntax::Qcir,
        }
    }

    pub fn numbering(&self) -> &Numbering {
        match self {
            Layout::Qdimacs(layout) => &layout.numbering,
            Layout::Qcir(layout) => &layout.numbering,
        }
    }

    pub fn renumbered(&self) -> Renumbered {
        match self {
            Layout::Qdimacs(layout) => layout.renumbered(),
            Layout::Qcir(layout) => layout.renumbered(),
        }
    }
}

impl Renumbered {
    pub(super) fn empty() -> Renumbered {
        Renumbered { qbf: Qbf::default(), numbers: vec![0], originals: vec![None] }
    }

    /// Variables come before all gates.
    pub(super) fn add_variable(&mut self, quantifier: Quantifier, number: u32, original: Option<Var>) -> Lit {
        let lit = self.qbf.circuit.variable(0);
        self.qbf.prefix.push(quantifier, [lit.var()]);
        self.numbers.push(number);
        self.originals.push(original);
        lit
    }

    /// Gives the image of each of `nodes` nodes that is in the prefix.
    pub(super) fn add_prefix(&mut self, prefix: &Prefix, numbering: &Numbering, nodes: usize) -> Vec<Lit> {
        let mut images = vec![Lit::TRUE; nodes];
        for block in prefix.iter() {
            for &var in &block.vars {
                images[var as usize] = self.add_variable(block.quantifier, numbering.number(var), Some(var));
            }
        }
        images
    }
}
