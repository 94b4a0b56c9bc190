//! Puts a hidden unknown in the place of `min` or `max`, as one would by hand for the end of a schedule.
//!
//! It is a function of the extreme's free variables. No term goes beyond it, and one reaches it. Where the extreme is
//! undefined it is at the near end of its range. So it has exactly one value in each model.
//!
//! Where an objective [pulls](super::pulls) it toward that end, the search does without "one reaches it". Any other
//! value that it can then take is no better than the right one, so the same models are best, at the same cost.

use std::sync::Arc;

use super::copying::{Substitution, Workshop, terms_of};
use super::extremes::{is_threshold, is_wide_threshold};
use crate::connectives::Quantifier;
use crate::data::{Comparison, Domain, Sort, product};
use crate::logic::{
    Direction, Extreme, Formula, Purpose, Sentence, Signature, Symbol, SymbolRef, Term, TypedVariable, range_of,
};
use crate::source::Span;
use crate::technique::Technique;

/// The hidden unknown for one extreme.
struct Mark {
    symbol: usize,
    term: Term,
    /// The same, but undefined where the extreme is.
    extreme: Term,
    /// That no term need reach it, since there is none.
    is_excused: Formula,
    /// That `extreme` has a value only if there is some term.
    is_founded: Formula,
}

impl Workshop<'_> {
    /// Replaces `term` if it is an extreme that is worth it, and gives the sentences that define it and those within it.
    pub fn name_extreme(&mut self, term: &mut Term, purpose: Purpose, pull: Option<Direction>) -> Vec<Sentence> {
        self.named_extreme(term, purpose, pull).unwrap_or_default()
    }

    pub fn range(&self, term: &Term) -> (i64, i64) {
        range_of(term, &self.theory, &|slot| self.signature(SymbolRef::Local(slot)), self.universe)
    }

    fn named_extreme(&mut self, term: &mut Term, purpose: Purpose, pull: Option<Direction>) -> Option<Vec<Sentence>> {
        let Term::Extreme(extreme, scope) = &*term else { return None };
        let (direction, span) = (extreme.direction, scope.site.span);
        let free = scope.free_variables().filter(|free| free.len() == scope.site.free.len())?;
        let vars: Vec<TypedVariable> = free
            .iter()
            .map(|var| TypedVariable { name: "element".to_owned(), slot: var.slot, domain: var.domain.clone() })
            .collect();
        let sort: Sort = vars.iter().map(|var| var.domain.clone()).collect();
        if !self.is_worth_naming(term, &sort, purpose) {
            return None;
        }
        let mark = self.mark(term, &vars)?;
        Technique::ExtremeAsUnknown.note();

        let is_bound = !self.reaches(term, &mark.term, Comparison::Less);
        let is_reached = Formula::any([mark.is_excused, self.reaches(term, &mark.term, Comparison::AtMost)]);
        *term = mark.extreme;
        if pull != Some(direction.opposite()) {
            return Some(self.hidden_sentences(vars, Formula::all([is_bound, is_reached]), purpose, span));
        }
        let mut sentences =
            self.hidden_sentences(vars.clone(), Formula::all([is_bound, mark.is_founded]), purpose, span);
        sentences.extend(self.hidden_sentences(vars, is_reached, Purpose::Tightening { symbol: mark.symbol }, span));
        Some(sentences)
    }

    /// The data mostly settles whether an extreme is defined, which leaves a plain number. If that takes a quantifier over
    /// relations, a further value stands for "undefined" instead, so that only the sentences have one.
    fn mark(&mut self, extreme: &Term, vars: &[TypedVariable]) -> Option<Mark> {
        let Term::Extreme(Extreme { direction, .. }, scope) = extreme else { unreachable!("it is an extreme") };
        let (low, high) = self.range(extreme);
        // For other values of its variables than those that it is read at, a term that may overflow might do so.
        let (below, above) = low.checked_sub(1).zip(high.checked_add(1))?;
        let has_value = self.has_value(extreme);
        let has_further_value = has_value.has_second_order();
        let near_end = match (direction, has_further_value) {
            (Direction::Maximize, false) => low,
            (Direction::Maximize, true) => below,
            (Direction::Minimize, false) => high,
            (Direction::Minimize, true) => above,
        };
        let sort = vars.iter().map(|var| var.domain.clone()).collect();
        let result = Domain::range("Int", low.min(near_end), high.max(near_end));
        let symbol = self.hidden_function(*direction, sort, result, scope.site.span);
        let term = Term::Apply(SymbolRef::Global(symbol), terms_of(vars));
        let is_at_end =
            direction.reaches(Term::Const(self.universe.integer(near_end)), term.clone(), Comparison::AtMost);
        Some(if has_further_value {
            let extreme = Term::Within(Arc::new(Domain::range("Int", low, high)), Box::new(term.clone()));
            let is_founded = Formula::any([is_at_end.clone(), has_value]);
            Mark { symbol, term, extreme, is_excused: is_at_end, is_founded }
        } else {
            let extreme = Term::conditional(has_value.clone(), term.clone(), Term::undefined());
            let is_excused = Formula::all([!has_value, is_at_end]);
            Mark { symbol, term, extreme, is_excused, is_founded: Formula::TRUE }
        })
    }

    fn is_worth_naming(&self, extreme: &Term, sort: &Sort, purpose: Purpose) -> bool {
        const MOST_CELLS: u64 = 1_000_000;
        if is_wide_threshold(extreme) {
            return product(sort) <= MOST_CELLS;
        }
        let whole = Formula::defined(extreme.clone());
        let is_optimised = purpose == Purpose::NamingForObjective && sort.len() <= 1 && self.reads_unknown(&whole);
        (is_threshold(extreme) || is_optimised)
            && product(sort) <= self.tuning.most_named_extremes
            && !self.is_exhausted()
            && !self.theory.may_unfold_endlessly(&whole)
    }

    fn hidden_function(&mut self, direction: Direction, sort: Sort, result: Domain, span: Span) -> usize {
        let number = self.theory.symbols.len();
        let name = format!("{}@{number}", if direction == Direction::Maximize { "max" } else { "min" });
        let signature = Signature { sort, result: Some(Arc::new(result)) };
        self.theory.symbols.push(Symbol { name, span, signature, value: None });
        number
    }

    /// That `body` holds for all values of `vars`. Its quantifiers give no witnesses.
    fn hidden_sentences(
        &mut self,
        vars: Vec<TypedVariable>,
        mut body: Formula,
        purpose: Purpose,
        span: Span,
    ) -> Vec<Sentence> {
        self.quantify_extremes(&mut body);
        let (mut body, mut sentences) = (self.copy(&body, Substitution::default()), Vec::new());
        body.walk_mut(&mut |_| {}, &mut |term| {
            if is_threshold(term) {
                sentences.extend(self.name_extreme(term, purpose, None));
            }
        });
        let whole = Formula::quantified(Quantifier::Forall, vars, body, span);
        let (mut formula, frame_size) = self.in_own_frame(|workshop| workshop.copy(&whole, Substitution::default()));
        let mut hide = |part: &mut Formula| {
            if let Formula::SecondOrder(_, binder) = part {
                binder.is_reported = false;
            }
        };
        formula.walk_mut(&mut hide, &mut |_| {});
        sentences.push(Sentence { purpose, ..Sentence::new(formula, frame_size, span) });
        sentences
    }
}
