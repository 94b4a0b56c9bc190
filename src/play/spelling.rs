//! Spells a formula in the notation of a specification. A part of a normal form has no text of its own to quote.

use crate::connectives::{Connective, Sign};
use crate::data::{Comparison, Operator};
use crate::load::Loaded;
use crate::logic::{Argument, Formula, Scope, SymbolRef, Term, Theory};

pub struct Speller<'s> {
    pub theory: &'s Theory,
    pub loaded: &'s Loaded,
    /// By slot.
    pub names: Vec<String>,
}

fn applied(name: &str, args: &[String]) -> String {
    if args.is_empty() { name.to_owned() } else { format!("{name}({})", args.join(", ")) }
}

impl Speller<'_> {
    pub fn formula(&mut self, formula: &Formula) -> String {
        let not = |sign: &Sign| if sign.is_positive() { "" } else { "~" };
        if let (Formula::Compare { sign, .. }, Some(term)) = (formula, formula.defined_term()) {
            return format!("{}defined({})", not(sign), self.term(term));
        }
        match formula {
            Formula::Atom { sign, symbol, args, .. } => format!("{}{}", not(sign), self.application(*symbol, args)),
            Formula::Call(sign, call) => {
                let args: Vec<String> = call.args.iter().map(|arg| self.argument(arg)).collect();
                format!("{}{}", not(sign), applied(&self.theory.definitions[call.definition].name, &args))
            }
            Formula::Compare { sign, comparison, sides } => self.comparison(*sign, *comparison, sides),
            Formula::Junction(connective, parts) if parts.is_empty() => connective.neutral().to_string(),
            Formula::Junction(Connective::And, parts) => self.joined(parts, " & "),
            Formula::Junction(Connective::Or, parts) => self.joined(parts, " | "),
            Formula::Iff(sides) => self.joined(&**sides, " <=> "),
            Formula::FirstOrder(quantifier, scope) => format!("{} {}", quantifier.keyword(), self.scope(scope, " : ")),
            Formula::SecondOrder(quantifier, binder) => {
                binder.name.clone_into(&mut self.names[binder.slot]);
                format!(
                    "{} {} :: {} : {}",
                    quantifier.keyword(),
                    binder.name,
                    binder.signature,
                    self.formula(&binder.body)
                )
            }
        }
    }

    fn joined(&mut self, parts: &[Formula], connective: &str) -> String {
        let part = |part: &Formula| match part {
            Formula::Atom { .. } | Formula::Call(..) | Formula::Compare { .. } => self.formula(part),
            _ => format!("({})", self.formula(part)),
        };
        parts.iter().map(part).collect::<Vec<String>>().join(connective)
    }

    fn comparison(&mut self, sign: Sign, comparison: Comparison, [left, right]: &[Term; 2]) -> String {
        // A number reads best on the right, where `k > 0` had it.
        let is_turned = matches!(left, Term::Const(_));
        let sides = if is_turned { [right, left] } else { [left, right] }.map(|side| self.term(side));
        let symbol = match (comparison, is_turned) {
            (Comparison::Equal, _) => "=",
            (Comparison::Unequal, _) => "!=",
            (Comparison::Less, false) => "<",
            (Comparison::Less, true) => ">",
            (Comparison::AtMost, false) => "<=",
            (Comparison::AtMost, true) => ">=",
        };
        let text = sides.join(&format!(" {symbol} "));
        if sign.is_positive() { text } else { format!("~({text})") }
    }

    fn scope(&mut self, scope: &Scope, before_body: &str) -> String {
        let mut binders = Vec::new();
        for var in &scope.vars {
            self.names[var.slot] = if var.name.is_empty() { format!("x{}", var.slot) } else { var.name.clone() };
            binders.push(format!("{} :: {}", self.names[var.slot], var.domain.name));
        }
        format!("{}{before_body}{}", binders.join(", "), self.formula(&scope.body))
    }

    fn argument(&mut self, argument: &Argument) -> String {
        match argument {
            Argument::Element(term) => self.term(term),
            Argument::Symbol(symbol) => self.application(*symbol, &[]),
            Argument::Comprehension(scope) => format!("{{{}}}", self.scope(scope, " : ")),
        }
    }

    fn application(&mut self, symbol: SymbolRef, args: &[Term]) -> String {
        let args: Vec<String> = args.iter().map(|arg| self.term(arg)).collect();
        let global = match symbol {
            SymbolRef::Local(slot) => return applied(&self.names[slot], &args),
            SymbolRef::Global(number) => &self.theory.symbols[number],
        };
        match args.as_slice() {
            _ if !global.name.is_empty() => applied(&global.name, &args),
            [] => self.loaded.sources.excerpt(global.span),
            _ => format!("({}) in {}", args.join(", "), self.loaded.sources.excerpt(global.span)),
        }
    }

    fn term(&mut self, term: &Term) -> String {
        match term {
            Term::Const(value) => self.loaded.universe.literal(*value),
            Term::Var(slot, _) => self.names[*slot].clone(),
            Term::Apply(symbol, args) => self.application(*symbol, args),
            Term::Binary(operator @ (Operator::Min | Operator::Max), sides, _) => applied(
                if *operator == Operator::Min { "min" } else { "max" },
                &sides.each_ref().map(|side| self.term(side)),
            ),
            Term::Binary(operator, sides, _) => {
                let side = |side: &Term| match side {
                    Term::Binary(..) => format!("({})", self.term(side)),
                    _ => self.term(side),
                };
                sides.each_ref().map(side).join(match operator {
                    Operator::Add => " + ",
                    Operator::Subtract => " - ",
                    Operator::Multiply => " * ",
                    Operator::Divide => " / ",
                    Operator::Modulo => " mod ",
                    _ => unreachable!("only Bule has the others"),
                })
            }
            Term::Abs(inner, _) => format!("abs({})", self.term(inner)),
            Term::Rank(_, inner) | Term::Within(_, inner) => self.term(inner),
            Term::Value(call) => self.formula(call),
            Term::If(condition, branches) => {
                let [then, otherwise] = branches.each_ref().map(|branch| self.term(branch));
                format!("(if {} then {then} else {otherwise})", self.formula(condition))
            }
            Term::Extreme(_, scope) => self.loaded.sources.excerpt(scope.site.span),
            Term::Sum(scope) => match &scope.weight {
                Some(weight) => format!("sum{{{} : {}}}", self.scope(scope, " where "), self.term(weight)),
                None => format!("count{{{}}}", self.scope(scope, " : ")),
            },
        }
    }
}
