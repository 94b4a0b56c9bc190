//! Decides the quantifiers that read no variable from outside, each by itself.
//!
//! The instances of one quantifier that share its variables are asked of one solver. That has their common conjuncts as
//! facts, and a variable for the rest of each, so one model can answer many.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::consequences::possibilities;
use super::nested::Symbols;
use super::{SolveOptions, Space};
use crate::budget::{Budget, Limits};
use crate::circuit::{Circuit, Clauses, Closed, Extraction, Lit, Node, Qbf, QuantifierTree, Var};
use crate::source::Fallible;
use crate::technique::Technique;

/// What a part of a formula is solved with.
#[derive(Clone, Copy)]
pub struct Means<'m> {
    pub symbols: &'m Symbols,
    pub options: &'m SolveOptions,
    pub limits: &'m Limits,
    pub budget: &'m Budget,
}

impl Means<'_> {
    /// The models of some clauses over an extraction, in which the variables that no gate binds are outermost.
    pub fn space(&self, Extraction { mut circuit, images }: Extraction, mut clauses: Clauses) -> Fallible<Space> {
        let tree = QuantifierTree::lift(&mut circuit, &mut clauses, self.limits, self.budget)?;
        let prefix = tree.shortest_prefix(|_| true);
        Ok(Space {
            qbf: Arc::new(Qbf { circuit, clauses, prefix: prefix.clone() }),
            prefix,
            costs: Vec::new(),
            symbols: Some(Arc::new(self.symbols.extracted(&images))),
            is_plain: false,
            options: self.options.clone(),
            budget: self.budget.clone(),
        })
    }
}

/// The truth of each, as a constant, by its stand-in.
pub fn decide_closed(circuit: &Circuit, closed: &[Closed], means: Means<'_>) -> Fallible<HashMap<Var, Lit>> {
    let mut known: HashMap<Var, Lit> = HashMap::new();
    for alike in closed.chunk_by(|one, other| (one.round, one.group) == (other.round, other.group)) {
        Technique::ClosedPart.note();
        let truths = decide_alike(circuit, alike, &known, means)?;
        known.extend(alike.iter().map(|own| own.stand_in).zip(truths.into_iter().map(Lit::constant)));
    }
    Ok(known)
}

fn decide_alike(
    source: &Circuit,
    alike: &[Closed],
    known: &HashMap<Var, Lit>,
    means: Means<'_>,
) -> Fallible<Vec<bool>> {
    let bodies: Vec<Vec<Lit>> = alike.iter().map(|own| conjuncts(source, own.body)).collect();
    let mut counts: HashMap<Lit, usize> = HashMap::new();
    for &conjunct in bodies.iter().flatten() {
        *counts.entry(conjunct).or_default() += 1;
    }
    let mut copy = Extraction::of(source, &bodies.concat(), |var| known.get(&var).map(|&truth| truth == Lit::TRUE));
    let is_common = |conjunct: &&Lit| counts[*conjunct] == bodies.len();
    let mut clauses: Clauses = bodies[0].iter().filter(is_common).map(|&conjunct| [copy.image(conjunct)]).collect();
    let (quantified, mut questions) = (copy.circuit.quantified(), Vec::new());
    for body in &bodies {
        let own: Vec<Lit> = body.iter().filter(|conjunct| !is_common(conjunct)).map(|&lit| copy.image(lit)).collect();
        let is_plain = own.iter().all(|lit| !quantified[lit.index()]);
        let (question, holds) = (copy.circuit.variable(0), copy.circuit.all(own));
        clauses.push(&[!question, holds]);
        if is_plain {
            clauses.push(&[question, !holds]);
        }
        questions.push(question);
    }
    let found = possibilities(&means.space(copy, clauses)?, &questions, &[])?;
    Ok(questions.into_iter().map(|question| found.as_ref().is_some_and(|found| found.has(question))).collect())
}

/// Only the gate that is the body is opened, so that a common conjunct stays one literal. The existential quantifiers
/// among its inputs are opened likewise, each group once, since two gates mean different variables by it.
fn conjuncts(circuit: &Circuit, body: Lit) -> Vec<Lit> {
    let (mut found, mut opened, mut bodies) = (Vec::new(), HashSet::new(), vec![body]);
    while let Some(body) = bodies.pop() {
        let is_conjunction = body.is_positive() && circuit.node(body.var()) == Node::And;
        for &part in if is_conjunction { circuit.inputs(body.var()) } else { std::slice::from_ref(&body) } {
            match circuit.node(part.var()) {
                Node::Exists(group) if part.is_positive() && opened.insert(group) => {
                    bodies.push(circuit.inputs(part.var())[0])
                }
                _ => found.push(part),
            }
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}
