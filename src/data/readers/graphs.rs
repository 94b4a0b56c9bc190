//! Line-based graph files: ICCMA `.af` and the Trivial Graph Format, and graphs whose nodes are numbered.

use super::Facts;
use crate::budget::Limits;
use crate::data::{Universe, Value};
use crate::source::{Diagnostic, Text};

/// `arg` is 1..N, and each further line is an `att`.
pub fn read_af(source: Text<'_>, universe: &Universe, limits: &Limits) -> Result<Vec<Facts>, Diagnostic> {
    let mut graph = NumberedGraph::new(source, universe, "arg", "att");
    for line in source.lines().filter(|line| !line.starts_with('#')) {
        match *line.split_whitespace().take_while(|word| !word.starts_with('#')).collect::<Vec<&str>>() {
            ["p", "af", count] => graph.declare(line, count, limits)?,
            [from, to] => {
                let ends = graph.ends(from, to, "p af ARGUMENTS")?;
                graph.edges.push(&ends, source.span(line));
            }
            _ => return Err(source.error(line, "expected `p af ARGUMENTS` or an attack such as `1 2`")),
        }
    }
    graph.finish("p af ARGUMENTS")
}

/// An `arg` for each line before the `#` and an `att` for each after it. Labels are ignored.
pub fn read_tgf(source: Text<'_>, universe: &Universe) -> Result<Vec<Facts>, Diagnostic> {
    let (mut nodes, mut edges) = (Facts::new("arg", 1), Facts::new("att", 2));
    let mut declared = hashbrown::HashSet::new();
    let mut lines = source.lines();
    for line in lines.by_ref().take_while(|line| *line != "#") {
        let node = universe.element(line.split_whitespace().next().unwrap_or(line));
        if !declared.insert(node) && line.contains(char::is_whitespace) {
            return Err(source
                .error(line, "this node is declared twice")
                .help("a line with only `#` must come before the edges"));
        }
        nodes.push(&[node], source.span(line));
    }
    for line in lines {
        let node = |word: &str| {
            let node = Some(universe.element(word)).filter(|node| declared.contains(node));
            node.ok_or_else(|| source.error(word, format!("`{word}` is not among the nodes before the `#`")))
        };
        let [from, to, ..] = *line.split_whitespace().collect::<Vec<&str>>() else {
            return Err(source.error(line, "expected an edge such as `a b`"));
        };
        edges.push(&[node(from)?, node(to)?], source.span(line));
    }
    Ok(vec![nodes, edges])
}

pub struct NumberedGraph<'a> {
    source: Text<'a>,
    universe: &'a Universe,
    count: Option<i64>,
    nodes: Facts,
    pub edges: Facts,
}

impl<'a> NumberedGraph<'a> {
    pub fn new(source: Text<'a>, universe: &'a Universe, nodes: &str, edges: &str) -> Self {
        NumberedGraph { source, universe, count: None, nodes: Facts::new(nodes, 1), edges: Facts::new(edges, 2) }
    }

    pub fn declare(&mut self, line: &str, count: &str, limits: &Limits) -> Result<(), Diagnostic> {
        if self.count.is_some() {
            return Err(self.source.error(line, "a second `p` line"));
        }
        let number: u128 = count.parse().map_err(|_| self.source.error(count, "expected the number of nodes"))?;
        if number > u128::from(limits.domain) {
            return Err(
                Diagnostic::limit("too many nodes", limits.domain, "--max-domain").placed(self.source.span(count))
            );
        }
        self.count = Some(number as i64);
        for node in 1..=number as i64 {
            self.nodes.push(&[self.universe.integer(node)], self.source.span(line));
        }
        Ok(())
    }

    pub fn ends(&self, from: &str, to: &str, header: &str) -> Result<[Value; 2], Diagnostic> {
        let count =
            self.count.ok_or_else(|| self.source.error(from, format!("expected `{header}` before the first edge")))?;
        let node = |word: &str| match word.parse::<i64>() {
            Ok(node) if (1..=count).contains(&node) => Ok(self.universe.integer(node)),
            _ => Err(self.source.error(word, format!("expected a number from 1 to {count}, found `{word}`"))),
        };
        Ok([node(from)?, node(to)?])
    }

    pub fn finish(self, header: &str) -> Result<Vec<Facts>, Diagnostic> {
        match self.count {
            Some(_) => Ok(vec![self.nodes, self.edges]),
            None => Err(self.source.error(self.source.end(), format!("the line `{header}` is missing"))),
        }
    }
}
