//! Writes QCIR in its cleansed prenex form.

use std::io::Write;

use super::layout::Renumbered;
use super::numbering::{Buffered, Labels, Numbering, WriteError};
use crate::budget::Budget;
use crate::circuit::{Circuit, Clauses, Lit, Prefix, Qbf, Quantifier, Var, normalise};

pub struct QcirLayout<'q> {
    circuit: &'q Circuit,
    units: Vec<Lit>,
    clauses: Clauses,
    /// By node.
    used: Vec<bool>,
    prefix: Prefix,
    pub numbering: Numbering,
    /// The number of a first existential variable. Some solvers refuse a formula that does not start with one.
    dummy: Option<u32>,
}

impl<'q> QcirLayout<'q> {
    pub fn new(qbf: &'q Qbf, labels: &dyn Labels) -> Self {
        let (circuit, (units, clauses)) = (&qbf.circuit, split_matrix(&qbf.clauses));
        let used = circuit.reachable(units.iter().chain(clauses.lits()).copied());
        let prefix = qbf.prefix.restricted(&used);
        let mut numbering = Numbering::of_prefix(&prefix, circuit.len(), labels);
        let dummy = prefix.leading(Quantifier::Exists).is_empty().then(|| numbering.fresh());
        for gate in circuit.gates_among(&used) {
            numbering.assign(gate);
        }
        QcirLayout { circuit, units, clauses, used, prefix, numbering, dummy }
    }

    pub fn write(&self, labels: &dyn Labels, out: &mut dyn Write, budget: &Budget) -> Result<(), WriteError> {
        let QcirLayout { circuit, units, clauses, numbering, .. } = self;
        let first_clause = i64::from(numbering.highest) + 1;
        let output = first_clause + clauses.len() as i64;
        let (number, signed) = (|var: Var| i64::from(numbering.number(var)), |&lit: &Lit| numbering.signed(lit));
        let mut out = Buffered::new(out);
        out.text(&format!("#QCIR-G14 {output}\n"));
        numbering.write_comments(labels, "# ", &mut out)?;
        if let Some(dummy) = self.dummy {
            write_list(&mut out, "exists", [dummy.into()])?;
        }
        for block in self.prefix.iter() {
            write_list(&mut out, block.quantifier.keyword(), block.vars.iter().copied().map(number))?;
        }
        write_list(&mut out, "output", [output])?;
        let mut gate = |number: i64, kind: &str, inputs: &mut dyn Iterator<Item = i64>| -> Result<(), WriteError> {
            budget.check()?;
            out.integer(number);
            Ok(write_list(&mut out, kind, inputs)?)
        };
        for var in circuit.gates_among(&self.used) {
            gate(number(var), " = and", &mut circuit.inputs(var).iter().map(signed))?;
        }
        for (number, clause) in (first_clause..).zip(clauses.iter()) {
            gate(number, " = or", &mut clause.iter().map(signed))?;
        }
        gate(output, " = and", &mut units.iter().map(signed).chain(first_clause..output))?;
        out.drain()?;
        Ok(())
    }

    /// Each input of the output gate is one unit clause.
    pub fn renumbered(&self) -> Renumbered {
        let mut file = Renumbered::empty();
        if let Some(dummy) = self.dummy {
            file.add_variable(Quantifier::Exists, dummy, None);
        }
        let mut images = file.add_prefix(&self.prefix, &self.numbering, self.circuit.len());
        let Qbf { circuit, clauses, .. } = &mut file.qbf;
        circuit.import(self.circuit, &self.used, &mut images);
        for unit in &self.units {
            clauses.push(&[unit.mapped(&images)]);
        }
        for clause in self.clauses.iter() {
            clauses.push(&[circuit.any(clause.iter().map(|lit| lit.mapped(&images)))]);
        }
        file
    }
}

/// The unit clauses and the others, with no constant and no literal beside its complement.
fn split_matrix(matrix: &Clauses) -> (Vec<Lit>, Clauses) {
    let (mut units, mut clauses, mut clause) = (Vec::new(), Clauses::default(), Vec::new());
    for lits in matrix.iter() {
        clause.clear();
        clause.extend_from_slice(lits);
        match (normalise(&mut clause), clause.as_slice()) {
            (false, _) => {}
            (true, []) => units.push(Lit::FALSE),
            (true, [unit]) => units.push(*unit),
            (true, _) => clauses.push(&clause),
        }
    }
    units.sort_unstable();
    units.dedup();
    if units.first() == Some(&Lit::FALSE) || units.windows(2).any(|pair| pair[0] == !pair[1]) {
        return (Vec::new(), [[]].into_iter().collect());
    }
    (units, clauses)
}

fn write_list(out: &mut Buffered<'_>, head: &str, numbers: impl IntoIterator<Item = i64>) -> std::io::Result<()> {
    out.text(head);
    out.text("(");
    for (at, number) in numbers.into_iter().enumerate() {
        out.text(if at == 0 { "" } else { ", " });
        out.integer(number);
        out.spill()?;
    }
    out.text(")\n");
    Ok(())
}
