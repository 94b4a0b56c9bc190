//! Formulas. Each is an atom or in brackets.

use super::binders::Binders;
use super::*;
use crate::oracles::meaning::COMPARISONS;

/// `is_at_most` and `is_at_least` say how the left side lies to the right.
fn holds(comparison: &str, is_at_most: bool, is_at_least: bool) -> bool {
    match comparison {
        "=" => is_at_most && is_at_least,
        "!=" => !(is_at_most && is_at_least),
        "<" => is_at_most && !is_at_least,
        "<=" => is_at_most,
        ">" => is_at_least && !is_at_most,
        _ => is_at_least,
    }
}

impl Writer<'_> {
    fn any_type(&mut self) -> Ty {
        self.pick(&[Ty::Number, Ty::Number, Ty::Number, Ty::Colour, Ty::Decimal])
    }

    pub(super) fn formula(&mut self, depth: usize) -> Made<bool> {
        let Some(inner) = depth.checked_sub(1) else {
            return if self.rng.bool() { self.comparison(0) } else { self.membership(0) };
        };
        match self.rng.u8(..14) {
            0 => {
                let (connective, left, right) =
                    (self.pick(&["&", "|", "=>", "<=>"]), self.formula(inner), self.formula(inner));
                made(format!("({left} {connective} {right})"), move |env| match connective {
                    "&" => left.at(env) && right.at(env),
                    "|" => left.at(env) || right.at(env),
                    "=>" => !left.at(env) || right.at(env),
                    _ => left.at(env) == right.at(env),
                })
            }
            1 => {
                let (condition, then, otherwise) = (self.formula(inner), self.formula(inner), self.formula(inner));
                let text = format!("(if {condition} then {then} else ~{otherwise})");
                made(text, move |env| if condition.at(env) { then.at(env) } else { !otherwise.at(env) })
            }
            2..=4 => self.quantified(inner),
            5 if self.rng.u8(..3) == 0 => self.distinct_terms(inner),
            5 => self.distinct(inner),
            6 => {
                let ty = self.any_type();
                let term = self.term(ty, depth);
                made(format!("defined({term})"), move |env| term.at(env).is_some())
            }
            7 => self.tuples_compared(inner),
            8 => self.membership(depth),
            9 => {
                let (arity, comparison) = (self.rng.usize(1..=2), self.pick(&COMPARISONS));
                let (left, right) = (self.unambiguous_set(arity, depth), self.unambiguous_set(arity, inner));
                made(format!("({left} {comparison} {right})"), move |env| {
                    let (left, right) = (left.at(env), right.at(env));
                    holds(comparison, left.is_subset(&right), left.is_superset(&right))
                })
            }
            _ => self.comparison(depth),
        }
    }

    fn comparison(&mut self, depth: usize) -> Made<bool> {
        let (ty, comparison) = (self.any_type(), self.pick(&COMPARISONS));
        let right_type = if ty == Ty::Decimal && self.rng.u8(..3) == 0 { Ty::Number } else { ty };
        let left = if depth > 0 && self.rng.u8(..3) == 0 { self.extreme(ty, depth) } else { self.term(ty, depth) };
        let (right, scale) = (self.term(right_type, depth.saturating_sub(1)), if right_type == ty { 1 } else { 100 });
        made(format!("({left} {comparison} {right})"), move |env| {
            left.at(env)
                .zip(right.at(env))
                .is_some_and(|(left, right)| holds(comparison, left <= scale * right, left >= scale * right))
        })
    }

    fn tuple(&mut self, types: &[Ty], depth: usize) -> Made<Option<Vec<i64>>> {
        let terms: Vec<Term> = types.iter().map(|&ty| self.term(ty, depth)).collect();
        let text = format!("({})", terms.iter().map(Term::to_string).collect::<Vec<String>>().join(", "));
        made(text, move |env| terms.iter().map(|term| term.at(env)).collect())
    }

    fn tuples_compared(&mut self, depth: usize) -> Made<bool> {
        let (types, is_equation) = ([self.any_type(), self.any_type()], self.rng.bool());
        let (left, right) = (self.tuple(&types, depth), self.tuple(&types, 0));
        made(format!("({left} {} {right})", if is_equation { "=" } else { "!=" }), move |env| {
            left.at(env).zip(right.at(env)).is_some_and(|(left, right)| (left == right) == is_equation)
        })
    }

    fn membership(&mut self, depth: usize) -> Made<bool> {
        let types = self.pick(&[&[Ty::Number][..], &[Ty::Number], &[Ty::Number, Ty::Number], &[Ty::Colour]]);
        let tuple = self.tuple(types, depth.saturating_sub(1));
        let set = if types == [Ty::Colour] { self.colours(0) } else { self.set_or_graph(types.len(), depth) };
        made(format!("({tuple} in {set})"), move |env| tuple.at(env).is_some_and(|row| set.at(env).contains(&row)))
    }

    fn quantified(&mut self, depth: usize) -> Made<bool> {
        let (word, Binders { list, names }) =
            (self.pick(&["forall", "exists", "exists!", "∃!"]), self.binders(true, depth));
        let body = self.within(&names, |own| own.formula(depth));
        made(format!("({word} {list} : {body})"), move |env| match word {
            "forall" => list.at(env).iter().all(|env| body.at(env)),
            "exists" => list.at(env).iter().any(|env| body.at(env)),
            _ => list.at(env).iter().filter(|env| body.at(env)).count() == 1,
        })
    }

    fn distinct_terms(&mut self, depth: usize) -> Made<bool> {
        let ty = self.any_type();
        let terms: Vec<Term> = (0..self.rng.usize(2..=3)).map(|_| self.term(ty, depth)).collect();
        made(
            format!("distinct({})", terms.iter().map(Term::to_string).collect::<Vec<String>>().join(", ")),
            move |env| {
                let values: Vec<i64> = terms.iter().filter_map(|term| term.at(env)).collect();
                BTreeSet::from_iter(&values).len() == values.len()
            },
        )
    }

    fn distinct(&mut self, depth: usize) -> Made<bool> {
        let (ty, Binders { list, names }) = (self.any_type(), self.binders(true, depth));
        let types = if self.rng.u8(..4) == 0 { vec![ty, Ty::Number] } else { vec![ty] };
        let term = self.within(&names, |own| own.tuple(&types, depth.min(2)));
        made(format!("distinct{{{list} : {term}}}"), move |env| {
            let values: Vec<Vec<i64>> = list.at(env).iter().filter_map(|env| term.at(env)).collect();
            BTreeSet::from_iter(&values).len() == values.len()
        })
    }
}
