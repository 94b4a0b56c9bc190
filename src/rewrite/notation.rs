//! Writes out the definitions of terms, and turns `min` and `max` into quantifiers where that is what one would write.
//!
//! Both routes start from its result. What it leaves is still right as it stands, so it may stop at any point.

use super::copying::{Slots, Substitution, Workshop};
use super::extremes::{is_extreme, is_threshold, is_wide_threshold};
use crate::arrange::Arrange;
use crate::connectives::Sign;
use crate::data::Universe;
use crate::logic::{Argument, Call, Formula, Parameter, Purpose, Sentence, Term, Theory};
use crate::technique::Technique;
use crate::tuning::Tuning;

/// A theory that has been checked, ready for grounding.
pub fn expand(checked: Theory, universe: &Universe, tuning: &Tuning) -> Theory {
    let mut workshop = Workshop { theory: checked, universe, tuning, slots: Slots::default(), effort: 0.into() };
    workshop.expand_definitions();
    let mut sentences = std::mem::take(&mut workshop.theory.sentences);
    let mut added = Vec::new();
    for sentence in sentences.iter_mut().filter(|sentence| needs_expansion(&sentence.formula)) {
        let mut formula = workshop.expanded(&sentence.formula);
        formula.walk_mut(&mut |_| {}, &mut |term| added.extend(workshop.name_extreme(term, Purpose::Naming)));
        let (formula, frame_size) = workshop.in_own_frame(|workshop| workshop.copy(&formula, Substitution::default()));
        *sentence = Sentence { label: sentence.label.take(), ..Sentence::new(formula, frame_size, sentence.span) };
    }
    let mut objectives = std::mem::take(&mut workshop.theory.objectives);
    for objective in &mut objectives {
        let whole = Formula::defined(objective.term.clone());
        if needs_expansion(&whole) {
            let mut term = workshop.expanded(&whole).defined_term().expect("such a test stays one").clone();
            added.extend(workshop.name_extremes_of_objective(&mut term, objective.direction));
            (objective.term, objective.frame_size) =
                workshop.in_own_frame(|workshop| workshop.copy_term(&term, Substitution::default()));
        }
    }
    sentences.extend(added);
    Theory { sentences, objectives, ..workshop.theory }.prepared_with_copy(tuning)
}

fn needs_expansion(formula: &Formula) -> bool {
    let mut is_needed = false;
    formula.walk(&mut |_| {}, &mut |term| is_needed |= matches!(term, Term::Value(_)) || is_extreme(term));
    is_needed
}

impl Workshop<'_> {
    /// Callees come first, so that each call is replaced by a body that is finished.
    fn expand_definitions(&mut self) {
        let mut numbers: Vec<usize> = (0..self.theory.definitions.len()).collect();
        numbers.arrange_by_key(|&number| self.theory.definitions[number].component);
        for number in numbers {
            if needs_expansion(&self.theory.definitions[number].body) {
                let (parameters, body) = self.body_of(number);
                let body = self.expanded(&body);
                self.define(number, &parameters, &body);
            }
        }
    }

    fn expanded(&mut self, formula: &Formula) -> Formula {
        let mut copy = self.copy(formula, Substitution::default());
        copy.walk_mut(&mut |_| {}, &mut |term| self.inline(term));
        self.quantify_extremes(&mut copy);
        // The copy has the right lists of free slots again.
        self.copy(&copy, Substitution::default())
    }

    /// A call is its body with the arguments for the parameters, where all are defined and in their types.
    fn inline(&mut self, term: &mut Term) {
        while let Term::Value(call) = term
            && let Formula::Call(_, call) = &**call
            && let Some(body) = self.term_body(call)
        {
            Technique::InlinedTerm.note();
            *term = body;
        }
    }

    fn term_body(&mut self, call: &Call) -> Option<Term> {
        let definition = &self.theory.definitions[call.definition];
        // Where an argument is unknown, only its cases can end a recursion.
        if definition.is_recursive || self.is_exhausted() {
            return None;
        }
        let (mut has_threshold, mut is_needed) = (false, false);
        definition.body.walk(&mut |_| {}, &mut |term| {
            has_threshold |= is_threshold(term);
            is_needed |= is_wide_threshold(term);
        });
        // A large one is ground once for all its calls instead.
        let passed = Formula::Call(Sign::Positive, call.clone()).size();
        let is_large = definition.body.size() * passed > self.tuning.largest_inlined_term;
        if (definition.may_be_endless || is_large) && !is_needed {
            return None;
        }
        let (mut substitution, mut conditions) = (Substitution::of_symbol_arguments(call), Vec::new());
        for (slot, pair) in definition.parameters.iter().zip(&call.args).enumerate() {
            let (Parameter::Element(domain), Argument::Element(arg)) = pair else { continue };
            let (fits, mut checked) = (self.fits(arg, domain), arg.clone());
            if !fits && !domain.is_all_integers() {
                checked = Term::Within(domain.clone(), Box::new(checked));
            }
            conditions.extend((!fits).then(|| Formula::defined(checked.clone())));
            // A join reads the bare argument better, but the range of a threshold rests on the parameter's type.
            substitution.terms.insert(slot, if has_threshold { checked } else { arg.clone() });
        }
        let body = self.copy_term(&definition.term()?.clone(), substitution);
        Some(if conditions.is_empty() {
            body
        } else {
            Term::conditional(Formula::all(conditions), body, Term::undefined())
        })
    }
}
