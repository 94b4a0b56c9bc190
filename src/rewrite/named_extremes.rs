//! Puts a hidden unknown in the place of `min` or `max`, as one would by hand for the end of a schedule.
//!
//! It is a function of the extreme's free variables. No term goes beyond it, and one reaches it. Where the extreme is
//! undefined it has a fixed value: the near end of its range, or one that [suits a sum](super::empty_groups). So it has
//! exactly one value in each model.
//!
//! Where an objective [pulls](super::pulls) it toward the near end, the search does without "one reaches it". Any other
//! value that it can then take is no better than the right one, so the same models are best, at the same cost.

use std::sync::Arc;

use super::copying::{Substitution, Workshop, terms_of};
use super::empty_groups::is_near_zero;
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
    /// What the objective still relies on, where no term need reach it.
    is_founded: Formula,
    if_empty: Option<i64>,
}

pub struct Naming {
    /// Those that define the unknown, and the ones within it.
    pub sentences: Vec<Sentence>,
    pub symbol: usize,
    /// Present if the unknown is read under a condition, and sure to have this value where that fails.
    pub if_empty: Option<i64>,
}

impl Workshop<'_> {
    /// Replaces `term` if it is an extreme that is worth it, and gives the sentences that define it and those within it.
    pub fn name_extreme(&mut self, term: &mut Term, purpose: Purpose) -> Vec<Sentence> {
        self.naming(term, purpose, None).map_or_else(Vec::new, |naming| naming.sentences)
    }

    pub fn range(&self, term: &Term) -> (i64, i64) {
        range_of(term, &self.theory, &|slot| self.signature(SymbolRef::Local(slot)), self.universe)
    }

    /// The same for an extreme that may be pulled.
    pub fn naming(&mut self, term: &mut Term, purpose: Purpose, pull: Option<Direction>) -> Option<Naming> {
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
        let sentences = if pull == Some(direction.opposite()) {
            let mut sentences =
                self.hidden_sentences(vars.clone(), Formula::all([is_bound, mark.is_founded]), purpose, span);
            sentences.extend(self.hidden_sentences(
                vars,
                is_reached,
                Purpose::Tightening { symbol: mark.symbol },
                span,
            ));
            sentences
        } else {
            self.hidden_sentences(vars, Formula::all([is_bound, is_reached]), purpose, span)
        };
        Some(Naming { sentences, symbol: mark.symbol, if_empty: mark.if_empty })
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
        let (near_end, beyond, far_end) = match direction {
            Direction::Maximize => (low, below, high),
            Direction::Minimize => (high, above, low),
        };
        let if_empty = match has_further_value {
            true => beyond,
            false if !vars.is_empty() && is_near_zero(low, high) => 0,
            false => near_end,
        };
        let sort = vars.iter().map(|var| var.domain.clone()).collect();
        let result = Domain::range("Int", low.min(if_empty), high.max(if_empty));
        let symbol = self.hidden_function(*direction, sort, result, scope.site.span);
        let term = Term::Apply(SymbolRef::Global(symbol), terms_of(vars));
        let integer = |value: i64| Term::Const(self.universe.integer(value));
        let is_as_if_empty = Formula::compare(Comparison::Equal, term.clone(), integer(if_empty));
        if has_further_value {
            let extreme = Term::Within(Arc::new(Domain::range("Int", low, high)), Box::new(term.clone()));
            let is_founded = Formula::any([is_as_if_empty.clone(), has_value]);
            return Some(Mark { symbol, term, extreme, is_excused: is_as_if_empty, is_founded, if_empty: None });
        }
        let extreme = Term::conditional(has_value, term.clone(), Term::undefined());
        // Asked in this way, it is the very gate that the term has.
        let has_value = Formula::defined(extreme.clone());
        let is_excused = Formula::all([!has_value.clone(), is_as_if_empty.clone()]);
        if vars.is_empty() {
            return Some(Mark { symbol, term, extreme, is_excused, is_founded: Formula::TRUE, if_empty: None });
        }
        // The pulls rest on the range of the extreme, which `if_empty` may be beyond.
        let is_in_range = direction.reaches(integer(far_end), term.clone(), Comparison::AtMost);
        let is_founded =
            Formula::all([Formula::any([has_value.clone(), is_as_if_empty]), Formula::any([!has_value, is_in_range])]);
        Some(Mark { symbol, term, extreme, is_excused, is_founded, if_empty: Some(if_empty) })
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
                sentences.extend(self.name_extreme(term, purpose));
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
