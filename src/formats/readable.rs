//! Output for people: the ground formula with source names, and the picture of its quantifiers.

use std::io::{BufWriter, Write};

use super::numbering::WriteError;
use crate::budget::Budget;
use crate::circuit::{Lit, Qbf, Quantifier, Var};

/// `names` has the name of each variable, by node.
pub fn write_text(qbf: &Qbf, names: &[String], out: &mut dyn Write, budget: &Budget) -> Result<(), WriteError> {
    let (circuit, used, mut out) = (&qbf.circuit, qbf.used(), BufWriter::new(out));
    let gates: Vec<Var> =
        (1..circuit.len() as Var).filter(|&var| used[var as usize] && circuit.inputs(var).len() > 1).collect();
    let spell = |mut lit: Lit| {
        while let [only] = circuit.inputs(lit.var()) {
            lit = only.signed(lit.is_positive());
        }
        let sign = if lit.is_positive() { "" } else { "~" };
        match gates.binary_search(&lit.var()) {
            _ if lit.is_constant() => (lit == Lit::TRUE).to_string(),
            Ok(number) => format!("{sign}${}", number + 1),
            Err(_) => format!("{sign}{}", names[lit.index()]),
        }
    };
    let list =
        |lits: &mut dyn Iterator<Item = Lit>, separator: &str| lits.map(spell).collect::<Vec<String>>().join(separator);
    for block in qbf.prefix.restricted(&used).iter() {
        writeln!(
            out,
            "{} {}",
            block.quantifier.keyword(),
            list(&mut block.vars.iter().map(|&var| Lit::positive(var)), " ")
        )?;
    }
    for &gate in &gates {
        budget.check()?;
        writeln!(out, "{} := {}", spell(Lit::positive(gate)), list(&mut circuit.inputs(gate).iter().copied(), " & "))?;
    }
    for clause in qbf.clauses.iter() {
        budget.check()?;
        writeln!(out, "{}.", list(&mut if clause.is_empty() { &[Lit::FALSE] } else { clause }.iter().copied(), " | "))?;
    }
    if qbf.clauses.is_empty() {
        writeln!(out, "true.")?;
    }
    Ok(out.flush()?)
}

pub struct QuantifierNode {
    pub quantifier: Quantifier,
    pub label: String,
    /// The earlier node that it must follow.
    pub parent: Option<usize>,
}

pub fn write_dot(nodes: &[QuantifierNode], out: &mut dyn Write) -> std::io::Result<()> {
    let mut out = BufWriter::new(out);
    writeln!(
        out,
        "digraph quantifiers {{\n  node [shape=box, style=filled];\n  root [label=\"formula\", shape=plaintext, style=solid];"
    )?;
    for (number, QuantifierNode { quantifier, label, parent }) in nodes.iter().enumerate() {
        let colour = if quantifier.is_exists() { "lightyellow" } else { "lightsalmon" };
        writeln!(
            out,
            "  q{number} [label={}, fillcolor={colour}];",
            dot_string(&format!("{} {label}", quantifier.keyword()))
        )?;
        writeln!(out, "  {} -> q{number};", parent.map_or("root".to_owned(), |parent| format!("q{parent}")))?;
    }
    writeln!(out, "}}")?;
    out.flush()
}

/// Graphviz reads backslashes and entities even inside quotes.
pub fn dot_string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n"))
}
