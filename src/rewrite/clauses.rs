//! The normal form in which rules look at a formula: universally quantified disjunctions, with calls unfolded.

use super::copying::{Substitution, Workshop, joined, quantified, truth_of};
use super::definitions::has_symbol;
use crate::connectives::{Connective, Quantifier};
use crate::logic::{Formula, Scope, SymbolRef, TypedVariable};
use crate::source::{Span, deeper};

/// Past this many, a clause is not multiplied out any further.
const MOST_CASES: usize = 32;

/// No variable has an empty type.
#[derive(Clone)]
pub struct Clause {
    pub vars: Vec<TypedVariable>,
    pub disjuncts: Vec<Formula>,
    /// The innermost quantifier or call that it comes from.
    pub span: Span,
    /// The outermost definition that it comes from.
    pub source: Option<usize>,
}

/// How far a formula is taken apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Only where a single disjunct reads the symbols, so that the others are its guard.
    Guards,
    Cases,
}

impl Clause {
    pub fn of(formula: Formula, span: Span) -> Clause {
        Clause { vars: Vec::new(), disjuncts: vec![formula], span, source: None }
    }

    pub fn formula(&self) -> Formula {
        quantified(Quantifier::Forall, self.vars.clone(), joined(Connective::Or, self.disjuncts.clone()), self.span)
    }

    /// Its disjuncts but one.
    pub fn without(&self, at: usize) -> Formula {
        joined(Connective::Or, self.disjuncts[..at].iter().chain(&self.disjuncts[at + 1..]).cloned())
    }

    fn replacing(&self, at: usize, disjunct: Formula) -> Clause {
        let mut clause = self.clone();
        clause.disjuncts[at] = disjunct;
        clause
    }
}

impl Workshop<'_> {
    /// Clauses that together say what the formula does. What does not read `symbols` is left whole.
    pub fn clauses(&mut self, formula: &Formula, symbols: &[SymbolRef], depth: Depth, span: Span) -> Vec<Clause> {
        let mut clauses = Vec::new();
        for conjunct in formula.parts(Connective::And) {
            let (mut source, mut span) = (None, span);
            let mut note_call = |part: &Formula| match part {
                Formula::Call(_, call) if source.is_none() && has_symbol(part, symbols) => {
                    (source, span) = (Some(call.definition), call.span);
                }
                _ => {}
            };
            conjunct.walk(&mut note_call, &mut |_| {});
            let inlined = self.inlined(conjunct, symbols);
            // The copy solves the equations that unfolding has brought under quantifiers.
            let whole = Clause { source, ..Clause::of(self.copy(&inlined, Substitution::default()), span) };
            self.split(whole, symbols, depth, 1, &mut clauses);
        }
        clauses
    }

    /// The clause multiplied out. Its calls must have been unfolded.
    pub fn cases(&mut self, clause: &Clause, symbols: &[SymbolRef]) -> Vec<Clause> {
        let mut cases = Vec::new();
        self.split(clause.clone(), symbols, Depth::Cases, 1, &mut cases);
        cases
    }

    /// `copies` is how often its disjuncts have been repeated so far.
    fn split(&mut self, mut clause: Clause, symbols: &[SymbolRef], depth: Depth, copies: usize, out: &mut Vec<Clause>) {
        let flat = joined(Connective::Or, std::mem::take(&mut clause.disjuncts));
        if truth_of(&flat) == Some(true) {
            return;
        }
        clause.disjuncts = flat.parts(Connective::Or).to_vec();
        let reading: Vec<usize> =
            (0..clause.disjuncts.len()).filter(|&at| has_symbol(&clause.disjuncts[at], symbols)).collect();
        let is_alone = reading.len() == 1;
        let can_split = |&at: &usize| match &clause.disjuncts[at] {
            Formula::FirstOrder(Quantifier::Forall, _) => true,
            Formula::Junction(_, parts) => is_alone || copies * parts.len() <= MOST_CASES,
            Formula::Iff(_) => copies * 2 <= MOST_CASES,
            _ => false,
        };
        let chosen = reading.iter().copied().find(can_split).filter(|_| is_alone || depth == Depth::Cases);
        let Some(at) = chosen.filter(|_| !self.is_exhausted()) else { return out.push(clause) };
        let (cases, copies): (Vec<Formula>, usize) = match std::mem::replace(&mut clause.disjuncts[at], Formula::TRUE) {
            Formula::FirstOrder(_, scope) => {
                let Scope { vars, body, site, .. } = *scope;
                clause.vars.extend(vars);
                clause.span = site.span;
                (vec![body], copies)
            }
            Formula::Iff(sides) => {
                let [left, right] = *sides;
                (vec![Formula::any([!left.clone(), right.clone()]), Formula::any([left, !right])], copies * 2)
            }
            conjunction => {
                let parts = conjunction.parts(Connective::And);
                (parts.to_vec(), if is_alone { copies } else { copies * parts.len() })
            }
        };
        let size: usize = clause.disjuncts.iter().map(Formula::size).sum();
        for case in cases {
            self.spend(size);
            deeper(|| self.split(clause.replacing(at, case), symbols, depth, copies, out));
        }
    }
}
