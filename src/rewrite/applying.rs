//! Chooses among the rules at one quantifier or conjunction, and keeps the symbols that an answer has to print.

use super::chains::Chain;
use super::definitions::has_symbol;
use super::fixpoints::{Solution, substituting};
use super::horn::Reading;
use super::pinning::Pinned;
use super::walk::{Place, Walker};
use crate::connectives::Quantifier;
use crate::logic::{Formula, Scope, SymbolRef};
use crate::record::{Method, Treatment};
use crate::technique::Technique;

impl Walker<'_> {
    /// One chain that says what a quantifier over elements does, and the rule that gave it.
    pub fn regrouped(&mut self, quantifier: Quantifier, scope: &Scope) -> Option<(Chain, Technique)> {
        // Its guard would come under the chain, where no recursive call may stand.
        if self.is_in_recursion || self.workshop.theory.may_unfold_endlessly(&scope.body) {
            return None;
        }
        if let Some(chain) = self.workshop.as_proper_part(quantifier, scope) {
            return Some((chain, Technique::DeletionsAsSubsets));
        }
        let family = self.workshop.family(quantifier, scope)?;
        let merged = self.workshop.merged(&family)?;
        // A recursion for each element is better than a search for all, unless that is one for a smaller set.
        let is_recursion = |reading: &Reading| reading.obstacles.is_empty() && reading.is_recursive();
        let is_better_apart = self.readings(&family.chain).iter().any(is_recursion)
            && self
                .readings(&merged)
                .iter()
                .all(|own| !own.obstacles.is_empty() && self.workshop.strictness(own).is_none());
        (!is_better_apart).then_some((merged, Technique::MergedInstances))
    }

    /// None if the chain has a function.
    fn readings(&mut self, chain: &Chain) -> Vec<Reading> {
        let relations = chain.relations();
        if relations.len() < chain.binders.len() {
            return Vec::new();
        }
        self.workshop.readings(&chain.goal, &relations, chain.binders[0].site.span)
    }

    pub fn chain(&mut self, mut chain: Chain, place: Place) -> Formula {
        if place == Place::Inner {
            for binder in &mut chain.binders {
                binder.is_reported = false;
            }
        }
        self.pin_own_symbols(&mut chain, place);
        let below = if chain.quantifier.is_exists() && !chain.binders.is_empty() { place } else { Place::Inner };
        self.formula(&mut chain.goal, below);
        self.eliminate(&mut chain, place);
        let marked = (place == Place::Inner).then(|| self.workshop.for_each_instance(&chain)).flatten();
        self.changes += usize::from(marked.is_some());
        marked.unwrap_or_else(|| chain.formula())
    }

    fn is_about_data(&self, formula: &Formula) -> bool {
        formula.free_slots().is_empty() && !self.workshop.reads_unknown(formula)
    }

    /// A claim about unknowns has no counterexample to print.
    fn may_be_printed(&self, chain: &Chain, place: Place) -> bool {
        match place {
            Place::Inner => false,
            Place::Leading => chain.quantifier.is_exists() || self.is_about_data(&chain.clone().formula()),
            Place::LeadingInCall => true,
        }
    }

    /// Tries all relations of the chain together, and else each by itself.
    fn eliminate(&mut self, chain: &mut Chain, place: Place) {
        const MOST_SINGLES: usize = 8;
        let (whole, is_printed) = (chain.clone().formula(), self.may_be_printed(chain, place));
        // Its variables stay, and the search chooses those of an `exists` as well as it would a fixpoint over unknowns.
        if is_printed && (place == Place::LeadingInCall || !self.is_about_data(&whole)) {
            return;
        }
        let relations = chain.relations();
        if relations.is_empty() || self.workshop.theory.may_unfold_endlessly(&whole) {
            return;
        }
        if !self.solve_for(&relations, chain, is_printed) && (2..=MOST_SINGLES).contains(&relations.len()) {
            for &relation in relations.iter().rev().filter(|_| !is_printed) {
                self.solve_for(&[relation], chain, is_printed);
            }
        }
    }

    /// Says whether the relations have got their solutions. Those that are printed keep their quantifiers.
    fn solve_for(&mut self, relations: &[SymbolRef], chain: &mut Chain, is_printed: bool) -> bool {
        let span = chain.binders[0].site.span;
        let readings = self.workshop.readings(&chain.goal, relations, span);
        let Some(reading) = readings.first() else { return false };
        if !reading.obstacles.is_empty() && relations.len() == chain.binders.len() {
            let misses = self.workshop.misses(&readings, &self.starts);
            self.misses.extend(misses.into_iter().map(|miss| (span, miss)));
        }
        if !reading.obstacles.is_empty() || (is_printed && !reading.is_recursive()) {
            return false;
        }
        let Some(solutions) = self.workshop.solutions(reading, chain) else { return false };
        Technique::EliminatedQuantifier.note();
        self.note_solved(reading, chain);
        chain.goal = self.workshop.checks_on(&solutions, reading);
        if is_printed {
            chain.goal = Formula::all([self.workshop.ties(&solutions), chain.goal.clone()]);
        } else {
            chain.unbind(relations);
        }
        true
    }

    /// Says whether any conjunct has changed.
    pub fn pin_among(&mut self, conjuncts: &mut [Formula]) -> bool {
        self.has_changed(|walker| {
            for at in 0..conjuncts.len() {
                while let Some(solutions) = walker.pin_in(conjuncts, at) {
                    conjuncts[at] = Formula::all([conjuncts[at].clone(), walker.workshop.ties(&solutions)]);
                }
            }
        })
    }

    /// Where the goal pins relations of the chain itself, their solutions take their place.
    fn pin_own_symbols(&mut self, chain: &mut Chain, place: Place) {
        let is_printed = self.may_be_printed(chain, place);
        while let Some(solutions) = self.pin_in(std::slice::from_mut(&mut chain.goal), 0) {
            let symbols: Vec<SymbolRef> = solutions.iter().map(|solution| solution.symbol).collect();
            let is_own = symbols.iter().all(|&symbol| chain.binder(symbol).is_some());
            let is_replaced = is_own && !solutions.iter().any(|solution| has_symbol(&solution.members.body, &symbols));
            if is_replaced {
                chain.goal = self.workshop.copy(&chain.goal, substituting(&solutions));
            }
            if is_replaced && !is_printed {
                chain.unbind(&symbols);
            } else {
                chain.goal = Formula::all([chain.goal.clone(), self.workshop.ties(&solutions)]);
            }
        }
    }

    /// Takes a quantifier that pins some relations out of the conjunct at `at`, and gives their solutions.
    fn pin_in(&mut self, conjuncts: &mut [Formula], at: usize) -> Option<Vec<Solution>> {
        if self.workshop.is_exhausted() || !self.workshop.is_second_order(&conjuncts[at]) {
            return None;
        }
        let parts = self.workshop.opened(conjuncts[at].clone(), &|workshop, call| workshop.is_second_order(call));
        for (position, part) in parts.iter().enumerate() {
            let chain = match part {
                _ if self.workshop.theory.may_unfold_endlessly(part) => None,
                Formula::FirstOrder(Quantifier::Forall, scope) if self.workshop.is_second_order(part) => {
                    self.regrouped(Quantifier::Forall, scope).map(|(chain, _)| chain)
                }
                _ => Chain::of(part),
            };
            let Some(chain) = chain else { continue };
            // A claim about the data alone keeps its quantifier, for the counterexample.
            if self.is_about_data(part) {
                continue;
            }
            let others = Formula::all(parts[..position].iter().chain(&parts[position + 1..]).cloned());
            let whole = std::mem::replace(&mut conjuncts[at], others);
            if let Some(Pinned { reading, solutions }) = self.workshop.pin(&chain, conjuncts) {
                Technique::PinnedRelation.note();
                self.note_solved(&reading, &chain);
                return Some(solutions);
            }
            conjuncts[at] = whole;
        }
        None
    }

    fn note_solved(&mut self, reading: &Reading, chain: &Chain) {
        self.changes += 1;
        for own in &reading.forced {
            let binder = chain.binder(own.symbol).expect("it is bound");
            let rules = || reading.rules.iter().filter(|rule| rule.head().0 == own.symbol);
            let source = rules().find(|rule| rule.is_recursive).or(rules().next()).and_then(|rule| rule.clause.source);
            let source = source.map(|number| self.workshop.theory.definitions[number].name.clone());
            let method = Method::Fixpoint { sign: own.sign, is_recursive: reading.is_recursive(), source };
            self.treatments.push(Treatment { name: binder.name.clone(), span: binder.site.span, method });
        }
    }
}
