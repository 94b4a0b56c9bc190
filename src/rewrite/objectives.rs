//! Walks an objective, and puts [hidden unknowns](super::named_extremes) in the place of its extremes.
//!
//! An extreme that stands in several places, and is [pulled](super::pulls) the same way in each, gets one unknown. The
//! objective is then still never the worse for moving that with the pull.

use super::copying::{Substitution, Workshop};
use super::empty_groups::IfEmpty;
use super::named_extremes::Naming;
use crate::logic::{Direction, Purpose, Sentence, Term};
use crate::source::deeper;
use crate::technique::Technique;

struct Named {
    extreme: Term,
    pull: Option<Direction>,
    replacement: Term,
}

struct Namer<'n, 'w> {
    workshop: &'n mut Workshop<'w>,
    named: Vec<Named>,
    if_empty: IfEmpty,
    sentences: Vec<Sentence>,
}

impl Workshop<'_> {
    /// Gives the sentences for the new unknowns.
    pub fn name_extremes_of_objective(&mut self, term: &mut Term, direction: Direction) -> Vec<Sentence> {
        let mut namer = Namer { workshop: self, named: Vec::new(), if_empty: IfEmpty::new(), sentences: Vec::new() };
        namer.walk(term, Some(direction));
        namer.sentences
    }
}

impl Namer<'_, '_> {
    fn walk(&mut self, term: &mut Term, pull: Option<Direction>) {
        self.name(term, pull);
        let pulls = self.workshop.pulls_on_children(term, pull);
        let (condition, weight) = match term {
            Term::Sum(scope) | Term::Extreme(_, scope) => (Some(&mut scope.body), scope.weight.as_mut()),
            Term::If(condition, _) | Term::Value(condition) => (Some(&mut **condition), None),
            _ => (None, None),
        };
        if let Some(condition) = condition {
            condition.walk_mut(&mut |_| {}, &mut |inner| self.name(inner, None));
        }
        if let Some(weight) = weight {
            deeper(|| self.walk(weight, pull));
        }
        for (at, child) in term.children_mut().iter_mut().enumerate() {
            deeper(|| self.walk(child, pulls.get(at).copied().flatten()));
        }
        if let Term::Sum(scope) = term
            && let Some(weight) = &mut scope.weight
            && let Some(linear) = self.workshop.linear_weight(weight, &self.if_empty, scope.site.span)
        {
            *weight = linear;
        }
    }

    fn name(&mut self, term: &mut Term, pull: Option<Direction>) {
        if !matches!(term, Term::Extreme(..)) {
            return;
        }
        if let Some(replacement) = self.earlier_replacement(term, pull) {
            Technique::SharedExtreme.note();
            *term = replacement;
            return;
        }
        let extreme = term.clone();
        if let Some(Naming { sentences, symbol, if_empty }) =
            self.workshop.naming(term, Purpose::NamingForObjective, pull)
        {
            self.sentences.extend(sentences);
            self.if_empty.extend(if_empty.map(|value| (symbol, value)));
            self.named.push(Named { extreme, pull, replacement: term.clone() });
        }
    }

    fn earlier_replacement(&mut self, extreme: &Term, pull: Option<Direction>) -> Option<Term> {
        self.workshop.spend(self.named.len());
        if self.workshop.is_exhausted() {
            return None;
        }
        let mut rivals = self.named.iter().filter(|named| named.pull == pull);
        let same = rivals.find(|named| self.workshop.is_same_term(&named.extreme, extreme))?;
        Some(self.workshop.copy_term(&same.replacement, Substitution::default()))
    }
}
