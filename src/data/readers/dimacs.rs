//! Graphs in the formats of the DIMACS challenges: as text, or as a preamble and a matrix of bits.

use std::fmt::Write;

use super::Facts;
use super::graphs::NumberedGraph;
use crate::budget::Limits;
use crate::data::Universe;
use crate::source::{Diagnostic, Text, check_size};

const HEADER: &str = "p edge NODES EDGES";

/// `node` is 1..N. `edge` holds both ways for an `e` line, and one way for an `a` line.
pub fn read_col(
    source: Text<'_>,
    universe: &Universe,
    limits: &Limits,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Facts>, Diagnostic> {
    let mut graph = NumberedGraph::new(source, universe, "node", "edge");
    let mut promised: Option<(&str, usize)> = None;
    let (mut listed, mut loops) = (0, Vec::new());
    for line in source.lines().filter(|line| !line.starts_with(['c', '%', '#'])) {
        match *line.split_whitespace().collect::<Vec<&str>>() {
            ["p", _, nodes, edges] => {
                graph.declare(line, nodes, limits)?;
                promised = edges.parse().ok().map(|count| (edges, count));
            }
            [kind @ ("e" | "a"), from, to, ref weights @ ..]
                if weights.iter().all(|own| own.parse::<f64>().is_ok()) =>
            {
                let [from, to] = graph.ends(from, to, HEADER)?;
                graph.edges.push(&[from, to], source.span(line));
                if kind == "e" {
                    graph.edges.push(&[to, from], source.span(line));
                    loops.extend((from == to).then_some(line));
                }
                listed += 1;
            }
            // The weights of nodes, their geometry and the parameters of a generator play no part in the graph.
            ["n" | "d" | "v" | "x", _, ..] => {}
            _ => return Err(source.error(line, format!("expected `{HEADER}` or an edge such as `e 1 2`"))),
        }
    }
    if let Some(first) = loops.first() {
        let others = if loops.len() > 1 { format!(", as do {} more lines", loops.len() - 1) } else { String::new() };
        let warning = source.error(first, format!("this edge joins a node to itself{others}"));
        warnings.push(
            warning.help("a graph with a loop has no colouring, unless the sentence says `where x != y`").warning(),
        );
    }
    // Public files count an edge once or twice, so only another number is suspect.
    if let Some((place, count)) = promised.filter(|&(_, count)| count > listed && count != 2 * listed) {
        let message = format!("{count} edges are announced but {listed} follow; is the file cut short?");
        warnings.push(source.error(place, message).warning());
    }
    graph.finish(HEADER)
}

/// The text form of a binary graph. That has the length of its preamble on a line, the preamble, and then for each
/// node a row of whole bytes with a bit for each node up to itself, the highest bit first.
pub fn binary_graph_as_text(name: &str, bytes: &[u8], limits: &Limits) -> Result<Vec<u8>, Diagnostic> {
    let damaged = || Diagnostic::new(format!("{name} is no binary DIMACS graph, or is cut short"));
    let (preamble, mut matrix) = split_preamble(bytes).ok_or_else(damaged)?;
    let mut text = String::from_utf8_lossy(preamble).into_owned() + "\n";
    let header = text.lines().find(|line| line.starts_with("p "));
    let nodes: usize = header.and_then(|line| line.split_whitespace().nth(2)?.parse().ok()).ok_or_else(damaged)?;
    for node in 0..nodes {
        let row = matrix.split_off(..=node / 8).ok_or_else(damaged)?;
        for other in (0..=node).filter(|other| row[other / 8] & (0x80 >> (other % 8)) != 0) {
            writeln!(text, "e {} {}", node + 1, other + 1).expect("a string takes any text");
        }
        check_size(name, text.len(), limits)?;
    }
    if matrix.is_empty() { Ok(text.into_bytes()) } else { Err(damaged()) }
}

fn split_preamble(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let end = bytes.iter().position(|&byte| byte == b'\n')?;
    let length: usize = std::str::from_utf8(&bytes[..end]).ok()?.trim().parse().ok()?;
    bytes[end + 1..].split_at_checked(length)
}
