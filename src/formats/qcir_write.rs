//! Writes QCIR in its cleansed prenex form.

use std::io::Write;

use super::numbering::{Buffered, Labels, Numbering, WriteError};
use crate::budget::Budget;
use crate::circuit::{Clauses, Lit, Qbf, Quantifier, Var, normalise};

pub fn write_qcir(
    qbf: &Qbf,
    labels: &dyn Labels,
    out: &mut dyn Write,
    budget: &Budget,
) -> Result<Numbering, WriteError> {
    let circuit = &qbf.circuit;
    let (units, clauses) = split_matrix(&qbf.clauses);
    let used = circuit.reachable(units.iter().chain(clauses.lits()).copied());
    let prefix = qbf.prefix.restricted(&used);
    let mut numbering = Numbering::of_prefix(&prefix, circuit.len(), labels);
    // Some solvers refuse a formula that does not start with `exists`.
    let dummy = prefix.leading(Quantifier::Exists).is_empty().then(|| numbering.fresh());
    let gates = || (1..circuit.len() as Var).filter(|&var| used[var as usize] && !circuit.is_variable(var));
    gates().for_each(|gate| numbering.assign(gate));
    let first_clause = i64::from(numbering.highest) + 1;
    let output = first_clause + clauses.len() as i64;
    let mut out = Buffered::new(out);
    out.text(&format!("#QCIR-G14 {output}\n"));
    numbering.write_table(labels, "# ", &mut out)?;
    dummy.iter().for_each(|dummy| out.text(&format!("exists({dummy})\n")));
    for block in prefix.iter() {
        write_list(&mut out, block.quantifier.keyword(), block.vars.iter().map(|&var| numbering.number(var).into()))?;
    }
    write_list(&mut out, "output", [output])?;
    let mut gate = |number: i64, kind: &str, inputs: &mut dyn Iterator<Item = i64>| -> Result<(), WriteError> {
        budget.check()?;
        out.integer(number);
        Ok(write_list(&mut out, kind, inputs)?)
    };
    for var in gates() {
        gate(
            numbering.number(var).into(),
            " = and",
            &mut circuit.inputs(var).iter().map(|&lit| numbering.signed(lit)),
        )?;
    }
    for (number, clause) in (first_clause..).zip(clauses.iter()) {
        gate(number, " = or", &mut clause.iter().map(|&lit| numbering.signed(lit)))?;
    }
    gate(output, " = and", &mut units.iter().map(|&lit| numbering.signed(lit)).chain(first_clause..output))?;
    out.drain()?;
    Ok(numbering)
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
