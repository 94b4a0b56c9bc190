//! Decides the quantifiers that read no variable from outside, each by itself.
//!
//! The instances of one quantifier that share its variables are asked of one solver. That has their common conjuncts as
//! facts, and a variable for the rest of each, so one model can answer many.

use hashbrown::{HashMap, HashSet};

use super::consequences::possibilities;
use super::space::Means;
use crate::circuit::{Circuit, Clauses, Closed, Extraction, Lit, Node, Qbf, Var};
use crate::source::Fallible;
use crate::technique::Technique;

/// Puts its truth in the place of each stand-in that matters.
pub fn decide_closed(qbf: &mut Qbf, closed: &[Closed], means: Means<'_>) -> Fallible<()> {
    /// The nodes that may be looked at in all, to see which stand-ins have ceased to matter.
    const MOST_REVIEWED: usize = 20_000_000;
    let batches: Vec<&[Closed]> =
        closed.chunk_by(|one, other| (one.round, one.group) == (other.round, other.group)).collect();
    let between_reviews = 1 + batches.len() * qbf.circuit.len() / MOST_REVIEWED;
    let is_read_by_others = qbf.circuit.reachable(closed.iter().map(|own| own.body));
    let (mut known, mut matters) = (HashMap::new(), qbf.used());
    for (number, alike) in (1..).zip(batches) {
        if !alike.iter().any(|own| matters[own.stand_in as usize] || is_read_by_others[own.stand_in as usize]) {
            Technique::SkippedPart.note();
            continue;
        }
        Technique::ClosedPart.note();
        let truths = decide_alike(&qbf.circuit, alike, &known, means)?;
        known.extend(alike.iter().map(|own| own.stand_in).zip(truths.into_iter().map(Lit::constant)));
        if number % between_reviews == 0 {
            qbf.replace(&known);
            if qbf.clauses.iter().any(|clause| clause.iter().all(|&lit| lit == Lit::FALSE)) {
                return Ok(());
            }
            let open = qbf.clauses.iter().filter(|clause| !clause.contains(&Lit::TRUE));
            matters = qbf.circuit.reachable(open.flatten().copied());
        }
    }
    qbf.replace(&known);
    Ok(())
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
