//! Goes through a theory, and has the rules tried wherever they could apply.
//! A statement or definition in which none applies stays as it is.

use hashbrown::HashMap;

use super::chains::Chain;
use super::copying::{Slots, Substitution, Workshop, joined};
use super::definitions::DEEPEST_UNFOLDING;
use crate::connectives::{Connective, Sign};
use crate::data::Universe;
use crate::logic::{Call, Formula, Purpose, Term, Theory};
use crate::record::{Miss, Treatment};
use crate::source::{Span, deeper};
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
pub enum Place {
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

pub struct Walker<'w> {
    pub workshop: Workshop<'w>,
    /// How often a rule has applied.
    pub changes: usize,
    /// How many calls have been unfolded around the formula in hand.
    unfoldings: usize,
    /// Whether that is part of a recursive definition.
    pub is_in_recursion: bool,
    /// By definition, and the place of its call.
    versions: HashMap<(usize, Place), Version>,
    /// Of the statements, in order.
    pub starts: Vec<Span>,
    pub misses: Vec<(Span, Miss)>,
    pub treatments: Vec<Treatment>,
}

/// `checked` must not have been prepared for grounding, and the result has been.
pub fn rewrite(checked: &Theory, universe: &Universe, tuning: &Tuning) -> Rewritten {
    let workshop = Workshop { theory: checked.clone(), universe, tuning, slots: Slots::default(), effort: 0.into() };
    let sentences = checked.sentences.iter().map(|sentence| sentence.span);
    let mut starts: Vec<Span> = checked.definitions.iter().map(|definition| definition.span).chain(sentences).collect();
    starts.sort_unstable();
    let (versions, misses, treatments) = Default::default();
    let mut walker =
        Walker { workshop, changes: 0, unfoldings: 0, is_in_recursion: false, versions, starts, misses, treatments };
    walker.sentences();
    walker.objectives();
    let Walker { workshop: Workshop { theory, .. }, changes, treatments, misses, .. } = walker;
    Rewritten { theory: (changes > 0).then(|| theory.prepared(tuning)), treatments, misses }
}

impl Walker<'_> {
    fn sentences(&mut self) {
        let mut sentences = std::mem::take(&mut self.workshop.theory.sentences);
        // They will not be ground, so nothing may rest on them.
        for sentence in sentences.iter_mut().filter(|own| matches!(own.purpose, Purpose::Tightening { .. })) {
            sentence.formula = Formula::TRUE;
        }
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

    pub fn has_changed(&mut self, work: impl FnOnce(&mut Self)) -> bool {
        let before = self.changes;
        work(self);
        self.changes > before
    }

    /// No rule adds a free slot, so the lists of those in the binders above stay right, if too long.
    pub fn formula(&mut self, formula: &mut Formula, place: Place) {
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
            Formula::SecondOrder(..) => {
                // The original goes first, or nested quantifiers would hold a copy at each level.
                let chain = Chain::of(&std::mem::replace(formula, Formula::TRUE)).expect("it is one");
                *formula = self.chain(chain, place);
            }
        })
    }

    fn term(&mut self, term: &mut Term) {
        match term {
            Term::Sum(scope) | Term::Extreme(_, scope) => {
                self.formula(&mut scope.body, Place::Inner);
                if let Some(weight) = &mut scope.weight {
                    self.term(weight);
                }
            }
            // A call that does not lead is never unfolded, so it stays one.
            Term::If(formula, _) | Term::Value(formula) => self.formula(formula, Place::Inner),
            _ => {}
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
            let was_in_recursion = std::mem::replace(&mut self.is_in_recursion, copy.is_recursive);
            self.workshop.theory.definitions.push(copy);
            self.versions.extend([(key, Version::UnderWay(number)), ((number, key.1), Version::Unchanged)]);
            let (parameters, mut body) = self.workshop.body_of(number);
            let has_changed = self.has_changed(|walker| walker.formula(&mut body, key.1));
            self.is_in_recursion = was_in_recursion;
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
}
