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
    /// By symbol.
    pub fn magnitudes(&self) -> Vec<bool> {
        let (mut formulas, mut terms) = (Vec::new(), Vec::new());
        let bodies = self.definitions.iter().map(|definition| &definition.body);
        for root in self.sentences.iter().map(|sentence| &sentence.formula).chain(bodies) {
            root.walk(&mut |formula| formulas.push(formula), &mut |term| terms.push(term));
        }
        let mut uses = vec![Uses::default(); self.symbols.len()];
        for objective in &self.objectives {
            objective.term.walk(&mut |formula| formulas.push(formula), &mut |term| terms.push(term));
            self.note_linear_parts(&objective.term, &mut uses);
        }
        for term in terms {
            if let Term::Apply(SymbolRef::Global(symbol), _) = term {
                uses[*symbol].all += 1;
            }
        }
        for formula in formulas {
            match formula {
                Formula::Compare { comparison, sides, .. } if is_about_size(*comparison, sides) => {
                    for side in sides.iter() {
                        self.note_linear_parts(linear_core(*comparison, side), &mut uses);
                    }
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
        uses.iter().map(|uses| uses.linear > 0 && uses.linear == uses.all).collect()
    }

    fn note_linear_parts(&self, term: &Term, uses: &mut [Uses]) {
        match term {
            Term::Apply(SymbolRef::Global(symbol), args) if args.iter().all(|arg| self.is_known_term(arg)) => {
                uses[*symbol].linear += 1;
            }
            Term::Binary(operator, sides, _) => {
                let is_scaled = *operator == Operator::Multiply && sides.iter().any(|side| self.is_known_term(side));
                if is_scaled || matches!(operator, Operator::Add | Operator::Subtract) {
                    for side in sides.iter() {
                        self.note_linear_parts(side, uses);
                    }
                }
            }
            Term::Sum(scope) if scope.body.is_known(&self.symbols) => {
                if let Some(weight) = &scope.weight {
                    self.note_linear_parts(weight, uses);
                }
            }
            _ => {}
        }
    }

    fn is_known_term(&self, term: &Term) -> bool {
        match term {
            Term::Const(_) | Term::Var(..) => true,
            Term::Apply(SymbolRef::Global(symbol), args) => {
                self.symbols[*symbol].value.is_some() && args.iter().all(|arg| self.is_known_term(arg))
            }
            Term::Binary(_, sides, _) => sides.iter().all(|side| self.is_known_term(side)),
            Term::Abs(inner, _) | Term::Rank(_, inner) => self.is_known_term(inner),
            Term::Apply(SymbolRef::Local(_), _) | Term::Sum(_) => false,
        }
    }
}

/// An equation counts if it fixes a value or defines it by a sum.
fn is_about_size(comparison: Comparison, sides: &[Term; 2]) -> bool {
    match comparison {
        Comparison::Less | Comparison::AtMost => true,
        Comparison::Equal => sides.iter().any(|side| matches!(side, Term::Const(_) | Term::Binary(..) | Term::Sum(_))),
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
