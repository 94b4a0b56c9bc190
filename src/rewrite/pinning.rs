//! Sees that "P is closed, and nothing closed lacks a tuple of P" makes P the least fixpoint.
//!
//! Let the conjuncts beside the quantifier say of P all that its goal says of S, except that S lacks a tuple of P. Then
//! the least solution L lies within P, and passes the checks as P does. So there is such an S just if L is not P.
//! Once P is L, the conjuncts which say that P is closed, or that its tuples have reasons, say nothing more.

use super::chains::Chain;
use super::clauses::{Clause, Depth};
use super::copying::{Replacement, Substitution, Workshop};
use super::fixpoints::Solution;
use super::horn::{Forced, Reading, Rule};
use crate::connectives::{Quantifier, Sign};
use crate::data::Comparison;
use crate::logic::{Formula, SymbolRef, Term};

pub struct Pinned {
    /// How the quantifier was read.
    pub reading: Reading,
    /// For the relation that each quantified one was compared with.
    pub solutions: Vec<Solution>,
}

/// The clauses of one conjunct beside the quantifier, each with its cases.
struct Neighbour {
    position: usize,
    clauses: Vec<(Clause, Vec<Clause>)>,
}

impl Workshop<'_> {
    /// The chain and `context` together are the same as the solutions and what is left of `context`.
    pub fn pin(&mut self, chain: &Chain, context: &mut [Formula]) -> Option<Pinned> {
        let (symbols, span) = (chain.relations(), chain.binders[0].site.span);
        if chain.quantifier != Quantifier::Forall || symbols.len() != chain.binders.len() {
            return None;
        }
        for reading in self.readings(&chain.goal, &symbols, span).into_iter().filter(|own| own.obstacles.is_empty()) {
            for lack in 0..reading.checks.len() {
                let Some(rivals) = self.compared_with(&reading.checks[lack], &reading.forced) else { continue };
                if let Some(solutions) = self.pin_to(&rivals, &reading, lack, chain, context) {
                    return Some(Pinned { reading, solutions });
                }
            }
        }
        None
    }

    /// If the check says that some relation is short of another, in the direction in which it is forced: those others.
    pub fn compared_with(&mut self, check: &Clause, forced: &[Forced]) -> Option<Vec<SymbolRef>> {
        if let ([own], [], [only]) = (forced, check.vars.as_slice(), check.disjuncts.as_slice())
            && let Some(rival) = self.outnumbering(only, own)
        {
            return Some(vec![rival]);
        }
        let symbols: Vec<SymbolRef> = forced.iter().map(|own| own.symbol).collect();
        let inclusions = self.clauses(&!check.formula(), &symbols, Depth::Cases, check.span);
        if inclusions.len() != forced.len() {
            return None;
        }
        let mut rivals = Vec::new();
        for own in forced {
            let rival = inclusions.iter().find_map(|inclusion| self.included(inclusion, own))?;
            if rivals.contains(&rival) || symbols.contains(&rival) {
                return None;
            }
            rivals.push(rival);
        }
        Some(rivals)
    }

    /// The relation of which a comparison of sizes says that it has more forced tuples than `own`. For the least
    /// solution, which lies within that relation, this is the same as lacking one.
    fn outnumbering(&self, formula: &Formula, own: &Forced) -> Option<SymbolRef> {
        let [less, more] = match formula {
            Formula::Compare { sign: Sign::Positive, comparison: Comparison::Less, sides } => [&sides[0], &sides[1]],
            Formula::Compare { sign: Sign::Negative, comparison: Comparison::AtMost, sides } => [&sides[1], &sides[0]],
            _ => return None,
        };
        let counted = |term: &Term| {
            let Term::Sum(scope) = term else { return None };
            let Formula::Atom { sign: Sign::Positive, symbol, .. } = scope.body else { return None };
            let is_whole = self.distinct_variables(&scope.body, &scope.vars)?.len() == scope.vars.len();
            (is_whole && scope.weight.is_none()).then_some(symbol)
        };
        let (less, more) = (counted(less)?, counted(more)?);
        let (symbol, rival) = if own.sign.is_positive() { (less, more) } else { (more, less) };
        let is_alike = self.is_same_sort(&self.signature(symbol).sort, &self.signature(rival).sort);
        (symbol == own.symbol && rival != symbol && is_alike).then_some(rival)
    }

    /// The relation, of the same sort, of which the clause says that all its forced tuples are forced in `own` too.
    fn included(&self, clause: &Clause, own: &Forced) -> Option<SymbolRef> {
        let [first, second] = clause.disjuncts.as_slice() else { return None };
        let slots = |atom: &Formula| -> Option<Vec<_>> {
            Some(self.distinct_variables(atom, &clause.vars)?.iter().map(|var| var.slot).collect())
        };
        if slots(first)? != slots(second)? {
            return None;
        }
        [(first, second), (second, first)].into_iter().find_map(|pair| match pair {
            (Formula::Atom { sign, symbol, .. }, Formula::Atom { sign: opposite, symbol: rival, .. }) => {
                (*symbol == own.symbol && *sign == own.sign && sign != opposite).then_some(*rival)
            }
            _ => None,
        })
    }

    fn pin_to(
        &mut self,
        rivals: &[SymbolRef],
        reading: &Reading,
        lack: usize,
        chain: &Chain,
        context: &mut [Formula],
    ) -> Option<Vec<Solution>> {
        let renaming = reading.symbols().into_iter().zip(rivals.iter().map(|&rival| Replacement::Symbol(rival)));
        let renaming = Substitution::of_symbols(renaming);
        let neighbours = self.neighbours(context, rivals, chain);
        let stated: Vec<&Clause> =
            neighbours.iter().flat_map(|own| &own.clauses).flat_map(|(_, cases)| cases).collect();
        let checks = reading.checks.iter().enumerate().filter(|(at, _)| *at != lack).map(|(_, check)| (check, false));
        let rules: Vec<_> = reading.rules.iter().map(|rule| (&rule.clause, self.is_always_met(rule))).collect();
        let mut met = Vec::new();
        for (clause, is_always_met) in rules.into_iter().chain(checks) {
            let renamed = self.copy(&clause.formula(), renaming.clone());
            let cases = self.clauses(&renamed, rivals, Depth::Cases, clause.span);
            if !cases.iter().all(|case| self.follows(case, stated.iter().copied())) {
                return None;
            }
            if is_always_met {
                met.extend(cases);
            }
        }

        let solutions = self.solutions(reading, chain)?;
        let rules: Vec<Rule> = reading.rules.iter().map(|rule| self.renamed(rule, &renaming)).collect();
        let forced: Vec<Forced> =
            reading.forced.iter().zip(rivals).map(|(own, &symbol)| Forced { symbol, ..*own }).collect();
        for Neighbour { position, clauses } in neighbours {
            let (count, mut kept) = (clauses.len(), Vec::new());
            for (clause, cases) in clauses {
                let is_closure = cases.iter().all(|case| self.follows(case, met.iter()));
                if !is_closure && !self.is_given_by_rules(&clause, &rules, &forced) {
                    kept.push(clause.formula());
                }
            }
            if kept.len() < count {
                context[position] = Formula::all(kept);
            }
        }
        Some(solutions.into_iter().zip(rivals).map(|(own, &symbol)| Solution { symbol, ..own }).collect())
    }

    fn neighbours(&mut self, context: &[Formula], rivals: &[SymbolRef], chain: &Chain) -> Vec<Neighbour> {
        let mut neighbours = Vec::new();
        for (position, formula) in context.iter().enumerate() {
            if self.mentions(formula, rivals) && !self.theory.may_unfold_endlessly(formula) {
                let clauses = self.clauses(formula, rivals, Depth::Guards, chain.binders[0].site.span);
                let clauses = clauses.into_iter().map(|clause| (self.cases(&clause, rivals), clause));
                neighbours
                    .push(Neighbour { position, clauses: clauses.map(|(cases, clause)| (clause, cases)).collect() });
            }
        }
        neighbours
    }

    fn follows<'c>(&self, clause: &Clause, mut known: impl Iterator<Item = &'c Clause>) -> bool {
        self.is_tautology(clause) || known.any(|general| self.subsumes(general, clause))
    }

    fn renamed(&mut self, rule: &Rule, renaming: &Substitution) -> Rule {
        let disjuncts = rule.clause.disjuncts.iter().map(|disjunct| self.copy(disjunct, renaming.clone())).collect();
        Rule { clause: Clause { disjuncts, ..rule.clause.clone() }, ..*rule }
    }
}
