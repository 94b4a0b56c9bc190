//! Finds the unknown functions whose values are only ordered and added to, as the times of a schedule are.
//!
//! It is their bounds that matter, and never one value or another. This only chooses an encoding, so it cannot be wrong.

use super::{Argument, Formula, SymbolRef, Term, Theory};
use crate::data::{Comparison, Operator};

/// For each symbol, how often it is used at all, and how often as a part of a linear term that is ordered.
#[derive(Clone, Copy, Default)]
struct Uses {
    all: usize,
    linear: usize,
}

impl Theory {
    /// By symbol. An equation of three terms can be stated by their values if two of them have at most `most_pairs`.
    pub fn magnitudes(&self, most_pairs: u64) -> Vec<bool> {
        let (mut formulas, mut terms) = (Vec::new(), Vec::new());
        let bodies = self.definitions.iter().map(|definition| &definition.body);
        for root in self.sentences.iter().map(|sentence| &sentence.formula).chain(bodies) {
            root.walk(&mut |formula| formulas.push(formula), &mut |term| terms.push(term));
        }
        let (mut uses, mut equations) = (vec![Uses::default(); self.symbols.len()], Vec::new());
        for objective in &self.objectives {
            objective.term.walk(&mut |formula| formulas.push(formula), &mut |term| terms.push(term));
            self.each_linear_part(&objective.term, &mut |symbol| uses[symbol].linear += 1);
        }
        for term in terms {
            if let Term::Apply(SymbolRef::Global(symbol), _) = term {
                uses[*symbol].all += 1;
            }
        }
        for formula in formulas {
            if let Some(term) = formula.defined_term() {
                self.each_linear_part(term, &mut |symbol| uses[symbol].linear += 1);
            }
            match formula {
                Formula::Compare { comparison, sides, .. } if is_about_size(*comparison, sides) => {
                    for side in sides.iter() {
                        self.each_linear_part(linear_core(*comparison, side), &mut |symbol| uses[symbol].linear += 1);
                    }
                    equations.extend((*comparison == Comparison::Equal).then(|| self.equated(sides)).flatten());
                }
                Formula::Call(_, call) => {
                    for argument in &call.args {
                        if let Argument::Symbol(SymbolRef::Global(symbol)) = argument {
                            uses[*symbol].all += 1;
                        }
                    }
                }
                _ => {}
            }
        }
        let mut magnitudes: Vec<bool> = uses.iter().map(|uses| uses.linear > 0 && uses.linear == uses.all).collect();
        for symbols in equations {
            self.list_alike(&symbols, most_pairs, &mut magnitudes);
        }
        magnitudes
    }

    /// The unknown functions in an equation such as `a(x) = b(x) - b(y)` or `a(x) = b(x) + 1`.
    fn equated(&self, sides: &[Term; 2]) -> Option<Vec<usize>> {
        let ([one @ Term::Apply(..), Term::Binary(_, parts, _)] | [Term::Binary(_, parts, _), one @ Term::Apply(..)]) =
            sides
        else {
            return None;
        };
        let unknown = [one, &parts[0], &parts[1]].into_iter().filter(|term| !self.is_known_term(term));
        unknown
            .map(|term| if let Term::Apply(SymbolRef::Global(symbol), _) = term { Some(*symbol) } else { None })
            .collect()
    }

    /// Where the single values of one term matter, so do those of a term of like size that is equated with it. Bounds
    /// would not pass them on.
    fn list_alike(&self, equated: &[usize], most_pairs: u64, magnitudes: &mut [bool]) {
        /// A difference of two terms has up to twice the values of either.
        const LIKE_SIZE: u64 = 2;
        let values = |&symbol: &usize| self.symbols[symbol].signature.result.as_ref().expect("it is a function").len();
        let listed = equated.iter().filter(|&&symbol| !magnitudes[symbol]);
        let Some(largest_listed) = listed.map(values).max() else { return };
        let is_alike = |count: u64| count <= largest_listed.saturating_mul(LIKE_SIZE);
        let fits_a_table = |count: u64| count.saturating_mul(count) <= most_pairs;
        if equated.iter().map(values).all(|count| is_alike(count) && fits_a_table(count)) {
            for &symbol in equated {
                magnitudes[symbol] = false;
            }
        }
    }

    fn each_linear_part(&self, term: &Term, visit: &mut impl FnMut(usize)) {
        match term {
            Term::Apply(SymbolRef::Global(symbol), args) if args.iter().all(|arg| self.is_known_term(arg)) => {
                visit(*symbol);
            }
            Term::Binary(operator, sides, _) => {
                let is_scaled = *operator == Operator::Multiply && sides.iter().any(|side| self.is_known_term(side));
                if is_scaled || matches!(operator, Operator::Add | Operator::Subtract | Operator::Min | Operator::Max) {
                    for side in sides.iter() {
                        self.each_linear_part(side, visit);
                    }
                }
            }
            Term::Sum(scope) if !scope.body.is_known(&self.symbols) => {}
            Term::Sum(scope) | Term::Extreme(_, scope) => {
                if let Some(weight) = &scope.weight {
                    self.each_linear_part(weight, visit);
                }
            }
            Term::If(..) | Term::Within(..) => {
                for inner in term.children() {
                    self.each_linear_part(inner, visit);
                }
            }
            _ => {}
        }
    }

    fn is_known_term(&self, term: &Term) -> bool {
        !term.may_be_unknown(&self.symbols)
    }
}

/// An equation counts if it fixes a value or defines it by a sum.
fn is_about_size(comparison: Comparison, sides: &[Term; 2]) -> bool {
    match comparison {
        Comparison::Less | Comparison::AtMost => true,
        Comparison::Equal => {
            sides.iter().any(|side| matches!(side, Term::Const(_) | Term::Binary(..)) || side.formula().is_some())
        }
        Comparison::Unequal => false,
    }
}

/// An order on an absolute value is a linear one for each sign.
fn linear_core(comparison: Comparison, side: &Term) -> &Term {
    match side {
        Term::Abs(inner, _) if comparison != Comparison::Equal => inner,
        _ => side,
    }
}
