//! Puts a hidden unknown in the place of `min` or `max`, as one would by hand for the end of a schedule.
//!
//! It is a function of the extreme's free variables. One sentence says that no term goes beyond it, and that one reaches
//! it. Where the extreme is undefined it is at the near end of its range. So it has exactly one value in each model.

use std::sync::Arc;

use super::copying::{Substitution, Workshop, terms_of};
use super::extremes::{is_threshold, is_wide_threshold};
use crate::connectives::Quantifier;
use crate::data::{Comparison, Domain, Sort, product};
use crate::logic::{
    Direction, Formula, Purpose, Sentence, Signature, Symbol, SymbolRef, Term, TypedVariable, range_of,
};
use crate::source::Span;
use crate::technique::Technique;

impl Workshop<'_> {
    /// Replaces `term` if it is an extreme that is worth it, and gives the sentences that define it and those within it.
    pub fn name_extreme(&mut self, term: &mut Term, purpose: Purpose) -> Vec<Sentence> {
        self.named_extreme(term, purpose).unwrap_or_default()
    }

    fn named_extreme(&mut self, term: &mut Term, purpose: Purpose) -> Option<Vec<Sentence>> {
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
        let (low, high) = range_of(term, &self.theory, &|slot| self.signature(SymbolRef::Local(slot)), self.universe);
        // For other values of its variables than those that it is read at, a term that may overflow might do so.
        let (below, above) = low.checked_sub(1).zip(high.checked_add(1))?;
        Technique::ExtremeAsUnknown.note();

        // The data mostly settles whether it is defined, which leaves a plain number. If that takes a quantifier over
        // relations, a further value stands for "undefined" instead, so that only the sentence has one.
        let has_value = Some(self.has_value(term)).filter(|has_value| !has_value.has_second_order());
        let near_end = match (direction, &has_value) {
            (Direction::Maximize, Some(_)) => low,
            (Direction::Maximize, None) => below,
            (Direction::Minimize, Some(_)) => high,
            (Direction::Minimize, None) => above,
        };
        let result = Domain::range("Int", low.min(near_end), high.max(near_end));
        let mark = Term::Apply(self.hidden_function(direction, sort, result, span), terms_of(&vars));
        let is_at_end =
            direction.reaches(Term::Const(self.universe.integer(near_end)), mark.clone(), Comparison::AtMost);
        let is_excused = Formula::all(has_value.clone().map(|has_value| !has_value).into_iter().chain([is_at_end]));
        let is_reached = Formula::any([is_excused, self.reaches(term, &mark, Comparison::AtMost)]);
        let definition = Formula::all([!self.reaches(term, &mark, Comparison::Less), is_reached]);
        *term = match has_value {
            Some(has_value) => Term::conditional(has_value, mark, Term::undefined()),
            None => Term::Within(Arc::new(Domain::range("Int", low, high)), Box::new(mark)),
        };
        Some(self.hidden_sentences(vars, definition, purpose, span))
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

    fn hidden_function(&mut self, direction: Direction, sort: Sort, result: Domain, span: Span) -> SymbolRef {
        let number = self.theory.symbols.len();
        let name = format!("{}@{number}", if direction == Direction::Maximize { "max" } else { "min" });
        let signature = Signature { sort, result: Some(Arc::new(result)) };
        self.theory.symbols.push(Symbol { name, span, signature, value: None });
        SymbolRef::Global(number)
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
