//! Finds whether a formula can only become true, or only false, as a relation grows. It errs on the side of neither.

use hashbrown::HashSet;

use super::copying::Workshop;
use crate::connectives::Sign;
use crate::data::{Comparison, Operator};
use crate::logic::{Argument, Call, Formula, SymbolRef, Term};
use crate::source::deeper;

/// The ways in which a formula may change as a relation grows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Trend {
    rises: bool,
    falls: bool,
}

impl Trend {
    const RISING: Trend = Trend { rises: true, falls: false };
    const ANY: Trend = Trend { rises: true, falls: true };

    /// Whether growing can make it true, for a positive sign, or shrinking can, for a negative one.
    pub fn is_helped_by(self, change: Sign) -> bool {
        if change.is_positive() { self.rises } else { self.falls }
    }

    fn under(self, sign: Sign) -> Trend {
        if sign.is_positive() { self } else { Trend { rises: self.falls, falls: self.rises } }
    }

    fn with(self, other: Trend) -> Trend {
        Trend { rises: self.rises || other.rises, falls: self.falls || other.falls }
    }

    /// That of a formula with this trend in a relation, where the relation has the trend `inner`.
    fn after(self, inner: Trend) -> Trend {
        let (direct, turned) = (if inner.rises { self } else { Trend::default() }, self.under(Sign::Negative));
        direct.with(if inner.falls { turned } else { Trend::default() })
    }
}

/// Collects the trends of the places at which one relation is read.
struct Survey<'s> {
    workshop: &'s Workshop<'s>,
    found: Trend,
    /// The parameters that have been followed into their definitions, with the trend of the call.
    followed: HashSet<(usize, SymbolRef, Trend)>,
}

impl Workshop<'_> {
    /// The relation must be a quantified one, so that no definition reads it unless it is passed.
    pub fn trend(&self, formula: &Formula, relation: SymbolRef) -> Trend {
        assert!(matches!(relation, SymbolRef::Local(_)), "definitions may read a declared symbol by its name");
        let mut survey = Survey { workshop: self, found: Trend::default(), followed: HashSet::new() };
        survey.formula(formula, relation, Trend::RISING);
        survey.found
    }
}

impl Survey<'_> {
    /// `place` is the trend of the whole in the truth of `formula`.
    fn formula(&mut self, formula: &Formula, relation: SymbolRef, place: Trend) {
        deeper(|| match formula {
            Formula::Atom { sign, symbol, args, .. } => {
                if *symbol == relation {
                    self.found = self.found.with(place.under(*sign));
                }
                for arg in args {
                    self.term(arg, relation, Trend::ANY);
                }
            }
            Formula::Call(sign, call) => self.call(call, relation, place.under(*sign)),
            Formula::Compare { sign, comparison, sides } => {
                let is_order = matches!(comparison, Comparison::Less | Comparison::AtMost);
                let right = if is_order { place.under(*sign) } else { Trend::ANY };
                self.term(&sides[0], relation, right.under(Sign::Negative));
                self.term(&sides[1], relation, right);
            }
            _ => {
                let place = if let Formula::Iff(_) = formula { Trend::ANY } else { place };
                for child in formula.children() {
                    self.formula(child, relation, place);
                }
            }
        })
    }

    fn call(&mut self, call: &Call, relation: SymbolRef, place: Trend) {
        let body = &self.workshop.theory.definitions[call.definition].body;
        for (slot, arg) in call.args.iter().enumerate() {
            let passed = match arg {
                Argument::Element(term) => {
                    self.term(term, relation, Trend::ANY);
                    continue;
                }
                Argument::Symbol(symbol) if *symbol == relation => Trend::RISING,
                Argument::Symbol(_) => continue,
                Argument::Comprehension(scope) => {
                    let (found, followed) = (std::mem::take(&mut self.found), std::mem::take(&mut self.followed));
                    // What is followed from here is about the comprehension, and not about the whole.
                    self.comprehension(&scope.body, relation);
                    self.followed = followed;
                    std::mem::replace(&mut self.found, found)
                }
            };
            let (parameter, place) = (SymbolRef::Local(slot), place.after(passed));
            if place != Trend::default() && self.followed.insert((call.definition, parameter, place)) {
                self.formula(body, parameter, place);
            }
        }
    }

    /// A call in it could lead back to the call that it is passed to, so the calls that read the relation count as any.
    fn comprehension(&mut self, body: &Formula, relation: SymbolRef) {
        let SymbolRef::Local(slot) = relation else { unreachable!("only slots are followed") };
        if body.contains(|part| matches!(part, Formula::Call(..)) && part.free_slots().contains(&slot)) {
            self.found = Trend::ANY;
        } else {
            self.formula(body, relation, Trend::RISING);
        }
    }

    /// `place` is the trend of the whole in the value of `term`. No change in a sum makes one of these undefined.
    fn term(&mut self, term: &Term, relation: SymbolRef, place: Trend) {
        deeper(|| match term {
            Term::Binary(Operator::Add, sides, _) => sides.iter().for_each(|side| self.term(side, relation, place)),
            Term::Binary(Operator::Subtract, sides, _) => {
                self.term(&sides[0], relation, place);
                self.term(&sides[1], relation, place.under(Sign::Negative));
            }
            Term::Sum(scope) => {
                let only_adds = scope.weight.as_ref().is_none_or(|weight| self.is_never_negative(weight));
                self.formula(&scope.body, relation, if only_adds { place } else { Trend::ANY });
                if let Some(weight) = &scope.weight {
                    self.term(weight, relation, Trend::ANY);
                }
            }
            _ => {
                if let Some(formula) = term.formula() {
                    self.formula(formula, relation, Trend::ANY);
                }
                for inner in term.children().iter().chain(term.scope().and_then(|scope| scope.weight.as_ref())) {
                    self.term(inner, relation, Trend::ANY);
                }
            }
        })
    }

    fn is_never_negative(&self, term: &Term) -> bool {
        let least = match term {
            Term::Const(value) => self.workshop.universe.as_integer(*value),
            Term::Var(_, domain) => domain.integers().map(|(least, _)| least),
            Term::Apply(SymbolRef::Global(number), _) => {
                let result = self.workshop.theory.symbols[*number].signature.result.as_ref();
                result.and_then(|result| result.integers()).map(|(least, _)| least)
            }
            _ => None,
        };
        least.is_some_and(|least| least >= 0)
    }
}
