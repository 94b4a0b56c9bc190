//! Checks `exists!` and `distinct`, which speak of two instances of their binders.

use super::binders::{Bound, Within, quantify};
use super::renaming::Renaming;
use super::scope::Checker;
use super::{Formula, Scope, Signature, SymbolRef, Term, TypedVariable};
use crate::connectives::Quantifier;
use crate::data::Comparison;
use crate::source::Span;
use crate::syntax::ast::{Binding, Expr};

/// A second instance of some binders.
struct Twin {
    bound: Vec<Bound>,
    renaming: Renaming,
    /// That it is the first.
    is_same: Formula,
}

impl Checker<'_, '_> {
    pub fn exactly_one(&mut self, binding: &Binding, span: Span) -> Option<Formula> {
        let within = self.within(binding, |checker| checker.formula(binding.body.as_ref()?))?;
        let (elements, Within { bound, condition, body }) = (within.elements(), within);
        let holds = Formula::all([condition, body]);
        if let Some(vars) = elements {
            let (count, one) = (Term::Sum(Scope::new(vars, holds, None, span)), self.vocabulary.universe.integer(1));
            return Some(Formula::compare(Comparison::Equal, count, Term::Const(one)));
        }
        let twin = self.twin(&bound, span);
        let is_only = Formula::any([!twin.renaming.formula(&holds), twin.is_same]);
        let is_only = quantify(Quantifier::Forall, twin.bound, is_only, span);
        Some(quantify(Quantifier::Exists, bound, Formula::all([holds, is_only]), span))
    }

    /// It becomes what one would write by hand: a sentence about each pair of instances.
    pub fn distinct(&mut self, binding: &Binding, span: Span) -> Option<Formula> {
        let Within { mut bound, condition, body: terms } = self.within(binding, |checker| match &binding.body {
            Some(body) => {
                let parts: Vec<Option<Term>> = body.as_tuple().iter().map(|part| Some(checker.term(part)?.0)).collect();
                parts.into_iter().collect::<Option<Vec<Term>>>()
            }
            None => checker.error(span, "`distinct` needs `:` and the term whose values differ"),
        })?;
        let twin = self.twin(&bound, span);
        let is_pair = match (bound.as_slice(), twin.bound.as_slice()) {
            ([Bound::Element(first)], [Bound::Element(second)]) => {
                Formula::compare(Comparison::Less, first.position(), second.position())
            }
            _ => !twin.is_same,
        };
        let differs = |own: &Term| !Formula::compare(Comparison::Equal, own.clone(), twin.renaming.term(own));
        let exceptions = [!is_pair, !twin.renaming.formula(&condition), !condition];
        let body = Formula::any(exceptions.into_iter().chain(terms.iter().map(differs)));
        bound.extend(twin.bound);
        Some(quantify(Quantifier::Forall, bound, body, span))
    }

    /// `distinct(a, b, c)`.
    pub fn distinct_terms(&mut self, args: &[Expr], span: Span) -> Option<Formula> {
        /// Each pair is written out, which binders need not be.
        const MOST_TERMS: usize = 500;
        if args.len() > MOST_TERMS {
            let message = format!("`distinct` takes at most {MOST_TERMS} terms");
            return self.error_with_help(span, message, "write `distinct{x :: T : f(x)}`");
        }
        let terms: Vec<Option<_>> = args.iter().map(|arg| self.term(arg)).collect();
        let (terms, mut pairs) = (terms.into_iter().collect::<Option<Vec<_>>>()?, Vec::new());
        for pair in (0..args.len()).flat_map(|second| (0..second).map(move |first| [first, second])) {
            let (terms, sides) = (pair.map(|at| terms[at].clone()), pair.map(|at| &args[at]));
            pairs.push(!self.compare_checked(Comparison::Equal, terms, sides, span)?);
        }
        Some(Formula::all(pairs))
    }

    fn twin(&mut self, bound: &[Bound], span: Span) -> Twin {
        let (mut copies, mut renaming, mut equations) = (Vec::new(), Renaming::default(), Vec::new());
        for one in bound {
            match one {
                Bound::Element(var) => {
                    let copy = TypedVariable { name: format!("{}'", var.name), slot: self.new_slot(), ..var.clone() };
                    equations.push(Formula::compare(Comparison::Equal, var.term(), copy.term()));
                    renaming.elements.push((var.slot, copy.clone()));
                    copies.push(Bound::Element(copy));
                }
                Bound::Symbol { name, slot, signature } => {
                    let (mut name, copy) = (name.clone(), self.new_slot());
                    name.text.push('\'');
                    self.signatures.insert(copy, signature.clone());
                    equations.push(self.same_symbols([*slot, copy].map(SymbolRef::Local), signature, span));
                    renaming.symbols.push((*slot, copy));
                    copies.push(Bound::Symbol { name, slot: copy, signature: signature.clone() });
                }
            }
        }
        Twin { bound: copies, renaming, is_same: Formula::all(equations) }
    }

    fn same_symbols(&mut self, symbols: [SymbolRef; 2], signature: &Signature, span: Span) -> Formula {
        let vars = self.fresh_variables(&signature.sort);
        let args = || vars.iter().map(TypedVariable::term).collect();
        let agree = if signature.result.is_some() {
            let [left, right] = symbols.map(|symbol| Term::Apply(symbol, args()));
            Formula::compare(Comparison::Equal, left, right)
        } else {
            let [left, right] = symbols.map(|symbol| Formula::atom(symbol, args(), span));
            Formula::all([Formula::any([!left.clone(), right.clone()]), Formula::any([left, !right])])
        };
        Formula::quantified(Quantifier::Forall, vars, agree, span)
    }
}
