//! Goes through a theory and applies the rules. A statement or definition in which none applies stays as it is.

use hashbrown::HashMap;

use super::chains::Chain;
use super::copying::{Slots, Substitution, Workshop, joined};
use super::definitions::{DEEPEST_UNFOLDING, has_symbol};
use super::fixpoints::{Solution, substituting};
use super::horn::Reading;
use super::pinning::Pinned;
use crate::connectives::{Connective, Quantifier, Sign};
use crate::data::Universe;
use crate::logic::{Call, Formula, Scope, SymbolRef, Term, Theory};
use crate::record::{Method, Miss, Treatment};
use crate::source::{Span, deeper};
use crate::technique::Technique;
use crate::tuning::Tuning;

#[derive(Default)]
pub struct Rewritten {
    /// Nothing if no rule applied.
    pub theory: Option<Theory>,
    pub treatments: Vec<Treatment>,
    /// With the place of the quantifier that each is about.
    pub misses: Vec<(Span, Miss)>,
}

/// Whether the symbol of a quantifier may be printed, as a witness or a counterexample.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    /// Only conjunctions, calls, `exists` over symbols and alternatives that the data decides lie above it.
    Leading,
    /// The same within a definition that was not unfolded, where it is not known what the parameters stand for.
    LeadingInCall,
    Inner,
}

/// What a definition has become, with the number of the new one.
#[derive(Clone, Copy)]
enum Version {
    Unchanged,
    UnderWay(usize),
    Changed(usize),
}

struct Walker<'w> {
    workshop: Workshop<'w>,
    /// How often a rule has applied.
    changes: usize,
    /// How many calls have been unfolded around the formula in hand.
    unfoldings: usize,
    /// By definition, and the place of its call.
    versions: HashMap<(usize, Place), Version>,
    /// Of the statements, in order.
    starts: Vec<Span>,
    misses: Vec<(Span, Miss)>,
    treatments: Vec<Treatment>,
}

/// `checked` must not have been prepared for grounding, and the result has been.
pub fn rewrite(checked: &Theory, universe: &Universe, tuning: &Tuning) -> Rewritten {
    let workshop = Workshop { theory: checked.clone(), universe, tuning, slots: Slots::default(), effort: 0.into() };
    let sentences = checked.sentences.iter().map(|sentence| sentence.span);
    let mut starts: Vec<Span> = checked.definitions.iter().map(|definition| definition.span).chain(sentences).collect();
    starts.sort_unstable();
    let (versions, misses, treatments) = Default::default();
    let mut walker = Walker { workshop, changes: 0, unfoldings: 0, versions, starts, misses, treatments };
    walker.sentences();
    walker.objectives();
    let Walker { workshop: Workshop { theory, .. }, changes, treatments, misses, .. } = walker;
    Rewritten { theory: (changes > 0).then(|| theory.prepared(tuning)), treatments, misses }
}

impl Walker<'_> {
    fn sentences(&mut self) {
        let mut sentences = std::mem::take(&mut self.workshop.theory.sentences);
        let copies = sentences.iter().map(|sentence| self.workshop.copy(&sentence.formula, Substitution::default()));
        let mut formulas: Vec<Formula> = copies.collect();
        self.workshop.effort.set(0);
        let is_pinned = self.pin_among(&mut formulas);
        for (sentence, mut formula) in sentences.iter_mut().zip(formulas) {
            if self.has_changed(|walker| walker.formula(&mut formula, Place::Leading)) || is_pinned {
                (sentence.formula, sentence.frame_size) =
                    self.workshop.in_own_frame(|workshop| workshop.copy(&formula, Substitution::default()));
                sentence.as_written = Formula::TRUE;
            }
        }
        self.workshop.theory.sentences = sentences;
    }

    fn objectives(&mut self) {
        let mut objectives = std::mem::take(&mut self.workshop.theory.objectives);
        for objective in &mut objectives {
            let mut term = self.workshop.copy_term(&objective.term, Substitution::default());
            if self.has_changed(|walker| walker.term(&mut term)) {
                (objective.term, objective.frame_size) =
                    self.workshop.in_own_frame(|workshop| workshop.copy_term(&term, Substitution::default()));
            }
        }
        self.workshop.theory.objectives = objectives;
    }

    fn has_changed(&mut self, work: impl FnOnce(&mut Self)) -> bool {
        let before = self.changes;
        work(self);
        self.changes > before
    }

    /// No rule adds a free slot, so the lists of those in the binders above stay right, if too long.
    fn formula(&mut self, formula: &mut Formula, place: Place) {
        if self.workshop.is_exhausted() || !self.workshop.is_second_order(formula) {
            return;
        }
        let operands = formula.operands_mut();
        for term in operands.terms {
            self.term(term);
        }
        for scope in operands.comprehensions {
            self.formula(&mut scope.body, Place::Inner);
        }
        deeper(|| match formula {
            Formula::Atom { .. } | Formula::Compare { .. } => {}
            Formula::Call(..) => self.call(formula, place),
            Formula::Junction(..) => self.junction(formula, place),
            Formula::Iff(sides) => sides.iter_mut().for_each(|side| self.formula(side, Place::Inner)),
            Formula::FirstOrder(quantifier, scope) => match self.regrouped(*quantifier, scope) {
                Some((chain, technique)) => {
                    technique.note();
                    self.changes += 1;
                    *formula = self.chain(chain, Place::Inner);
                }
                None => self.formula(&mut scope.body, Place::Inner),
            },
            Formula::SecondOrder(..) => *formula = self.chain(Chain::of(formula).expect("it is one"), place),
        })
    }

    fn term(&mut self, term: &mut Term) {
        if let Term::Sum(scope) = term {
            self.formula(&mut scope.body, Place::Inner);
            if let Some(weight) = &mut scope.weight {
                self.term(weight);
            }
        }
        for child in term.children_mut() {
            self.term(child);
        }
    }

    fn junction(&mut self, formula: &mut Formula, place: Place) {
        let Formula::Junction(connective, parts) = formula else { unreachable!("it is a junction") };
        let (connective, sign) = (*connective, Sign::of(*connective == Connective::And));
        let mut conjuncts: Vec<Formula> = std::mem::take(parts).into_iter().map(|part| part.under(sign)).collect();
        self.pin_among(&mut conjuncts);
        let mut parts: Vec<Formula> = conjuncts.into_iter().map(|part| part.under(sign)).collect();
        let is_open = |part: &&Formula| self.workshop.reads_unknown(part) || self.workshop.is_second_order(part);
        let is_alone = connective == Connective::And || parts.iter().filter(is_open).count() <= 1;
        for part in &mut parts {
            self.formula(part, if is_alone || place == Place::LeadingInCall { place } else { Place::Inner });
        }
        *formula = joined(connective, parts);
    }

    fn call(&mut self, formula: &mut Formula, place: Place) {
        let Formula::Call(sign, call) = formula else { unreachable!("it is a call") };
        let may_unfold = place == Place::Leading && self.unfoldings < DEEPEST_UNFOLDING;
        let unfolded = may_unfold.then(|| self.workshop.unfolded(call)).flatten();
        // An argument that may be outside its type puts a quantifier around the body, under which nothing leads.
        if let Some(body) = unfolded.filter(|body| !matches!(body, Formula::FirstOrder(..))) {
            let mut body = body.under(*sign);
            self.unfoldings += 1;
            if self.has_changed(|walker| walker.formula(&mut body, place)) {
                *formula = body;
            }
            self.unfoldings -= 1;
        } else if let Some(version) =
            self.version(call, if place == Place::Inner { place } else { Place::LeadingInCall })
        {
            call.definition = version;
        }
    }

    /// The calls in a recursive definition go to the new version, which is used if any rule applies on the way.
    fn version(&mut self, call: &Call, place: Place) -> Option<usize> {
        let original = &self.workshop.theory.definitions[call.definition];
        // The two versions of an inductive definition would be two fixpoints.
        let key = (call.definition, if original.is_inductive { Place::Inner } else { place });
        if !self.versions.contains_key(&key) {
            let (copy, number) = (original.clone(), self.workshop.theory.definitions.len());
            self.workshop.theory.definitions.push(copy);
            self.versions.extend([(key, Version::UnderWay(number)), ((number, key.1), Version::Unchanged)]);
            let (parameters, mut body) = self.workshop.body_of(number);
            let has_changed = self.has_changed(|walker| walker.formula(&mut body, key.1));
            if has_changed {
                self.workshop.define(number, &parameters, &body);
            }
            self.versions.insert(key, if has_changed { Version::Changed(number) } else { Version::Unchanged });
        }
        match self.versions[&key] {
            Version::Unchanged => None,
            Version::UnderWay(number) => Some(number),
            Version::Changed(number) => {
                self.changes += 1;
                Some(number)
            }
        }
    }

    /// One chain that says what a quantifier over elements does, and the rule that gave it.
    fn regrouped(&mut self, quantifier: Quantifier, scope: &Scope) -> Option<(Chain, Technique)> {
        if self.workshop.theory.may_unfold_endlessly(&scope.body) {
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

    fn chain(&mut self, mut chain: Chain, place: Place) -> Formula {
        if place == Place::Inner {
            for binder in &mut chain.binders {
                binder.is_reported = false;
            }
            self.pin_own_symbols(&mut chain);
        }
        let below = if chain.quantifier.is_exists() { place } else { Place::Inner };
        self.formula(&mut chain.goal, below);
        self.eliminate(&mut chain, place);
        let marked = (place == Place::Inner).then(|| self.workshop.for_each_instance(&chain)).flatten();
        self.changes += usize::from(marked.is_some());
        marked.unwrap_or_else(|| chain.formula())
    }

    /// Tries all relations of the chain together, and else each by itself.
    fn eliminate(&mut self, chain: &mut Chain, place: Place) {
        const MOST_SINGLES: usize = 8;
        let whole = chain.clone().formula();
        let is_closed = whole.free_slots().is_empty() && !self.workshop.reads_unknown(&whole);
        let is_printed = match place {
            Place::Inner => false,
            Place::Leading if is_closed => true,
            // A claim about unknowns has no counterexample to print.
            Place::Leading if chain.quantifier == Quantifier::Forall => false,
            Place::Leading | Place::LeadingInCall => return,
        };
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
        let mut readings = self.workshop.readings(&chain.goal, relations, span);
        if !readings[0].obstacles.is_empty() && relations.len() == chain.binders.len() {
            let misses = self.workshop.misses(&readings, &self.starts);
            self.misses.extend(misses.into_iter().map(|miss| (span, miss)));
        }
        let reading = readings.remove(0);
        if !reading.obstacles.is_empty() || (is_printed && !reading.is_recursive()) {
            return false;
        }
        let Some(solutions) = self.workshop.solutions(&reading, chain) else { return false };
        Technique::EliminatedQuantifier.note();
        self.note_solved(&reading, chain);
        chain.goal = self.workshop.checks_on(&solutions, &reading);
        if is_printed {
            chain.goal = Formula::all([self.workshop.ties(&solutions), chain.goal.clone()]);
        } else {
            chain.unbind(relations);
        }
        true
    }

    /// Says whether any conjunct has changed.
    fn pin_among(&mut self, conjuncts: &mut [Formula]) -> bool {
        self.has_changed(|walker| {
            for at in 0..conjuncts.len() {
                while let Some(solutions) = walker.pin_in(conjuncts, at) {
                    conjuncts[at] = Formula::all([conjuncts[at].clone(), walker.workshop.ties(&solutions)]);
                }
            }
        })
    }

    /// Where the goal pins relations of the chain itself, their solutions take their place.
    fn pin_own_symbols(&mut self, chain: &mut Chain) {
        while let Some(solutions) = self.pin_in(std::slice::from_mut(&mut chain.goal), 0) {
            let symbols: Vec<SymbolRef> = solutions.iter().map(|solution| solution.symbol).collect();
            let is_own = symbols.iter().all(|&symbol| chain.binder(symbol).is_some());
            if is_own && !solutions.iter().any(|solution| has_symbol(&solution.members.body, &symbols)) {
                chain.goal = self.workshop.copy(&chain.goal, substituting(&solutions));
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
            if part.free_slots().is_empty() && !self.workshop.reads_unknown(part) {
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
