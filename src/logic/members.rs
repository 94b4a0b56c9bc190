//! A checked relation, as the formula that says of some terms that they are one of its tuples.

use std::sync::Arc;

use super::choices::either;
use super::renaming::Renaming;
use super::{Argument, Formula, Signature, SymbolRef, Term, TypedVariable};
use crate::connectives::Quantifier;
use crate::data::{Comparison, Domain, Operator, Sort, Universe};
use crate::source::{Span, deeper};

pub struct TypedRelation {
    /// It has no tuple outside this.
    pub sort: Sort,
    pub members: Members,
    pub span: Span,
}

pub enum Members {
    Symbol(SymbolRef),
    /// The arguments of a function, each with its result.
    Graph(SymbolRef, Signature),
    /// With the arguments that come before the tuple.
    Definition(usize, Vec<Argument>),
    Satisfying(Vec<TypedVariable>, Formula),
    Rows(Vec<Vec<Entry>>),
    /// A union, an intersection or a difference, by the operator that stands for it.
    Combined(Operator, Box<[TypedRelation; 2]>),
    If(Formula, Box<[TypedRelation; 2]>),
}

/// What a row of a literal set has in one column.
pub enum Entry {
    Is(Term),
    Between(Term, Term),
}

impl Entry {
    pub fn holds_for(&self, term: Term) -> Formula {
        match self {
            Entry::Is(own) => Formula::compare(Comparison::Equal, term, own.clone()),
            Entry::Between(low, high) => {
                let term = match &term {
                    Term::Var(_, domain) if domain.integers().is_some() => term,
                    // A name has no place among the integers.
                    _ => Term::Within(Arc::new(Domain::range("Int", i64::MIN, i64::MAX)), Box::new(term)),
                };
                let is_above = Formula::compare(Comparison::AtMost, low.clone(), term.clone());
                Formula::all([is_above, Formula::compare(Comparison::AtMost, term, high.clone())])
            }
        }
    }
}

impl TypedRelation {
    pub fn of_symbol(symbol: SymbolRef, sort: &Sort, span: Span) -> TypedRelation {
        TypedRelation { sort: sort.clone(), members: Members::Symbol(symbol), span }
    }

    pub fn holds_for(&self, terms: Vec<Term>, universe: &Universe) -> Formula {
        let both = |sides: &[TypedRelation; 2]| {
            sides.each_ref().map(|side| deeper(|| side.holds_within(terms.clone(), universe)))
        };
        match &self.members {
            Members::Symbol(symbol) => Formula::atom(*symbol, terms, self.span),
            Members::Graph(symbol, signature) => {
                let (result, args) = terms.split_last().expect("a function has a result");
                Formula::compare(Comparison::Equal, Term::applied(*symbol, signature, args.to_vec()), result.clone())
            }
            Members::Definition(number, leading) => {
                let args = leading.iter().cloned().chain(terms.into_iter().map(Argument::Element));
                Formula::call(*number, args.collect(), self.span)
            }
            Members::Satisfying(vars, body) => {
                let matches =
                    vars.iter().zip(terms).map(|(var, term)| Formula::compare(Comparison::Equal, var.term(), term));
                Formula::quantified(
                    Quantifier::Exists,
                    vars.clone(),
                    Formula::all(matches.chain([body.clone()])),
                    self.span,
                )
            }
            Members::Rows(rows) => Formula::any(
                rows.iter()
                    .map(|row| Formula::all(row.iter().zip(&terms).map(|(entry, term)| entry.holds_for(term.clone())))),
            ),
            Members::Combined(operator, sides) => match (operator, both(sides)) {
                (Operator::Add, sides) => Formula::any(sides),
                (Operator::Multiply, sides) => Formula::all(sides),
                (_, [left, right]) => Formula::all([left, !right]),
            },
            Members::If(condition, branches) => {
                let [then, otherwise] = both(branches);
                if !terms.iter().any(|term| matches!(term, Term::Var(_, domain) if !domain.is_bounded())) {
                    return either(condition.clone(), then, otherwise);
                }
                // As two cases, each of which confines the terms.
                !either(condition.clone(), !then, !otherwise)
            }
        }
    }

    /// The same, but a comprehension gets variables of its types written into its body, as one would do by hand.
    pub fn holds_within(&self, terms: Vec<Term>, universe: &Universe) -> Formula {
        let variable = |(term, own): (&Term, &TypedVariable)| match term {
            Term::Var(slot, domain) if domain.is_subset(&own.domain, universe) => {
                Some(TypedVariable { name: own.name.clone(), slot: *slot, domain: domain.clone() })
            }
            _ => None,
        };
        if let Members::Satisfying(vars, body) = &self.members
            && let Some(passed) = terms.iter().zip(vars).map(variable).collect::<Option<Vec<TypedVariable>>>()
        {
            return Renaming::of_elements(vars, &passed).formula(body);
        }
        self.holds_for(terms, universe)
    }

    pub fn holds_of(&self, vars: &[TypedVariable], universe: &Universe) -> Formula {
        self.holds_within(vars.iter().map(TypedVariable::term).collect(), universe)
    }
}
