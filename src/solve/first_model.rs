//! Finds a first model without the adders of an objective that is spelt in digits, and only then computes the digits.
//!
//! The clauses that mention a digit are set aside. If the others have no model, neither has the whole. If they have one
//! and read no digit, it stays one under any digits, so it is enough that these satisfy the clauses set aside.

use hashbrown::HashSet;

use super::Answer;
use super::searcher::Searcher;
use super::session::Use;
use super::space::Space;
use crate::circuit::{Clauses, Lit, Qbf, Quantifier, Var};
use crate::source::Fallible;
use crate::technique::Technique;

/// The answer for the whole space, and what gave it. Nothing unless the digits follow from the outermost variables.
pub fn first_model(space: &Space) -> Fallible<Option<(Answer, String)>> {
    let Space { qbf, prefix, costs, .. } = space;
    if costs.is_empty() || !space.has_choice_of_method() {
        return Ok(None);
    }
    let digits: HashSet<Var> = space.cost_lits().map(Lit::var).collect();
    let (mut sentences, mut ties) = (Clauses::default(), Clauses::default());
    for clause in qbf.clauses.iter() {
        let part = if clause.iter().any(|lit| digits.contains(&lit.var())) { &mut ties } else { &mut sentences };
        part.push(clause);
    }
    let [sentences, ties] =
        [sentences, ties].map(|clauses| Qbf { circuit: qbf.circuit.clone(), clauses, prefix: prefix.clone() });
    let (in_sentences, in_ties) = (sentences.used(), ties.used());
    let outermost = prefix.leading(Quantifier::Exists);
    let mut inner = prefix.vars().skip(outermost.len());
    if digits.iter().any(|&digit| in_sentences[digit as usize]) || inner.any(|var| in_ties[var as usize]) {
        return Ok(None);
    }

    let mut searcher = Searcher::new(&Space { qbf: sentences.into(), costs: Vec::new(), ..space.clone() }, Use::Once)?;
    let mut answer = searcher.solve(&[], &[])?;
    if answer.truth {
        let moves: Vec<Lit> =
            outermost.iter().filter(|&var| !digits.contains(var)).map(|&var| answer.literal(var)).collect();
        let left = ties.assigned(&moves).clauses;
        for clause in left.iter() {
            match clause {
                [lit] if digits.contains(&lit.var()) => answer.chosen.set(lit.var(), lit.is_positive()),
                _ => return Ok(None),
            }
        }
        // Two of those units may contradict each other.
        if !left.lits().iter().all(|&lit| answer.holds(lit)) {
            return Ok(None);
        }
        Technique::DigitsAfterModel.note();
    }
    Ok(Some((answer, searcher.method())))
}
