//! Evaluates the plain `const` declarations, and the expressions in literal sets.

use hashbrown::HashMap;

use super::Theory;
use super::declarations::Agenda;
use super::known::Declared;
use super::named::Named;
use super::natural_order::is_date;
use super::stages::{Dependencies, Group};
use super::statements::ConstText;
use super::vocabulary::{Global, Vocabulary};
use crate::data::{Decimal, Miss, Operator, Value};
use crate::source::{Diagnostic, nearest};
use crate::syntax::ast::{Expr, Kind, Literal, Name};

/// Gives the value of the one objective of a theory with no sentences, which is `None` if that is undefined. It gives
/// no answer if there are errors elsewhere.
pub type Evaluate<'e, E> = &'e dyn Fn(Theory) -> Result<Option<Option<i64>>, E>;

const NAME_IT: &str = "a `const` can name any term over known symbols, and be used here";

impl Vocabulary<'_> {
    /// `overrides` come from the command line.
    pub fn override_consts(
        &mut self,
        agenda: &mut Agenda,
        overrides: &[(String, String)],
        data_constants: &[String],
        has_decimals: bool,
    ) {
        let (declared, mut firsts) = (&agenda.parts.consts, HashMap::new());
        for ConstText { name, .. } in declared {
            let first = *firsts.entry(name.text.as_str()).or_insert(name.span);
            if first != name.span {
                self.declared_twice(name, first);
            }
        }
        for (name, text) in overrides {
            let own = declared.iter().find(|own| own.name.text == *name);
            if own.is_none() && data_constants.contains(name) {
                continue;
            }
            if let (None, Some(&Global::Symbol(number))) = (own, self.globals.get(name)) {
                let message = format!("`--const {name}=…` overrides nothing: `{name}` is a symbol, and no `const`");
                let help = format!("declare it with a default value, as in `const {name} = 0`");
                self.report(Diagnostic::at(self.theory.symbols[number].span, message).help(help));
                agenda.symbols[number].is_spoilt = true;
                continue;
            }
            if own.is_none() && !self.doubtful.contains(name) {
                let error =
                    Diagnostic::new(format!("`--const {name}=…` overrides nothing: there is no `const {name}`"));
                self.report(error.suggest(nearest(name, declared.iter().map(|own| own.name.text.as_str()))));
            }
            let unquoted = crate::data::unquote(text).map_or_else(|| text.trim().to_owned(), |(text, _)| text);
            let is_decimal = text.contains('.') || own.is_some_and(|own| matches!(own.value.kind, Kind::Decimal(_)));
            if has_decimals && is_decimal && Decimal::parse(text.trim(), '.').is_some() {
                self.decimal_consts.insert(name.clone());
            }
            self.consts.insert(name.clone(), self.universe.element(&unquoted));
        }
    }

    /// Whether it is an element, a number, or arithmetic on integers, provided that the `const`s in it are.
    pub fn is_plain(&self, expr: &Expr, symbols: &[Declared]) -> bool {
        match &expr.kind {
            Kind::Integer(_) | Kind::Decimal(_) | Kind::Text(_) => true,
            Kind::Name(name) => !self.is_constant(&name.text, symbols),
            Kind::Apply(name, _) if name.text != "abs" => false,
            Kind::Apply(..) | Kind::Arithmetic(..) => {
                let is_integer = |part: &&Expr| !matches!(part.kind, Kind::Decimal(_)) && self.is_plain(part, symbols);
                expr.children().iter().all(is_integer)
            }
            _ => false,
        }
    }

    /// Whether the name alone is a term that is neither an element nor a `const`.
    pub fn is_constant(&self, name: &str, symbols: &[Declared]) -> bool {
        match self.globals.get(name) {
            Some(&Global::Symbol(number)) => symbols[number].is_function && symbols[number].columns.len() == 1,
            Some(&Global::Definition(number)) => {
                self.headings.get(number).is_some_and(|own| own.named == Named::Term && own.parameters.is_empty())
            }
            None => false,
        }
    }

    /// Gives the numbers of the others, each after those that it needs.
    pub fn define_plain_consts(&mut self, agenda: &Agenda, dependencies: &Dependencies) -> Vec<usize> {
        let (declared, mut computed) = (&agenda.parts.consts, Vec::new());
        for Group { consts, circle } in dependencies.groups(agenda, self) {
            let ConstText { name, value } = &declared[consts[0]];
            if let Some(circle) = circle {
                self.report(circle);
                self.doubtful.extend(consts.iter().map(|&number| declared[number].name.text.clone()));
            } else if self.is_const(&name.text) {
                continue;
            } else if !self.is_plain(value, &agenda.symbols)
                || self.mentions_awaited(value)
                || (!value.children().is_empty() && self.mentions_decimal(value))
            {
                self.awaited_consts.insert(name.text.clone());
                computed.push(consts[0]);
            } else if let Some(own) = self.literal(value) {
                self.consts.insert(name.text.clone(), own);
                self.decimal_consts.extend(self.mentions_decimal(value).then(|| name.text.clone()));
            } else {
                self.doubtful.insert(name.text.clone());
            }
        }
        computed
    }

    pub fn is_const(&self, name: &str) -> bool {
        self.consts.contains_key(name) || self.awaited_consts.contains(name)
    }

    pub fn mentions_awaited(&self, expr: &Expr) -> bool {
        !self.awaited_consts.is_empty() && expr.mentions(&|name| self.awaited_consts.contains(name))
    }

    pub fn awaits_const(&self, literal: &Literal, otherwise: Option<&Expr>) -> bool {
        let in_literal = match literal {
            Literal::Parsed(expr) => self.mentions_awaited(expr),
            Literal::Scanned { rows, .. } => {
                self.awaited_consts.iter().any(|name| rows.cells.contains(&self.universe.name(name)))
            }
        };
        in_literal || otherwise.is_some_and(|otherwise| self.mentions_awaited(otherwise))
    }

    pub fn check_consts(&mut self, consts: &[ConstText]) {
        for ConstText { name, value: text } in consts {
            let Some(&value) = self.consts.get(&name.text) else { continue };
            let is_number = self.universe.as_integer(value).is_some() || self.decimal_consts.contains(&name.text);
            let needs_type = !is_number && !is_date(&self.universe.text(value));
            if self.element(&name.text).is_some() {
                self.report(Diagnostic::at(name.span, format!("`{}` is both a `const` and an element", name.text)));
            } else if needs_type
                && self.type_with(&[value]).is_none()
                && !self.has_broken_type()
                && !self.awaits_elements()
            {
                let element = Name { text: self.universe.text(value), span: text.span };
                self.undeclared::<()>(&element, "element", self.element_names(&self.types));
            }
        }
    }

    /// The element that `expr` stands for. A name that is no `const` stands for itself.
    pub fn literal(&mut self, expr: &Expr) -> Option<Value> {
        let value = match &expr.kind {
            Kind::Text(text) => self.universe.element(text),
            Kind::Decimal(decimal) => self.universe.element(&decimal.to_string()),
            Kind::Name(name) if self.doubtful.contains(&name.text) => return None,
            Kind::Name(name) => self.consts.get(&name.text).copied().unwrap_or_else(|| self.universe.name(&name.text)),
            _ => return Some(self.universe.integer(self.integer(expr)?)),
        };
        self.mentioned.insert(value);
        Some(value)
    }

    pub fn integer(&mut self, expr: &Expr) -> Option<i64> {
        let outcome = match &expr.kind {
            Kind::Integer(integer) => Ok(*integer),
            Kind::Name(name) if !self.is_const(&name.text) && self.globals.contains_key(&name.text) => {
                let error = Diagnostic::at(name.span, format!("expected a `const`, but `{}` is none", name.text));
                return self.fail(error.help(NAME_IT));
            }
            Kind::Name(name) if !self.consts.contains_key(&name.text) => {
                return self.undeclared(name, "`const`", self.consts.keys().cloned().collect());
            }
            _ if expr.children().is_empty() && self.mentions_decimal(expr) => {
                return self.error(expr.span, "expected an integer, but this is a decimal");
            }
            Kind::Name(_) | Kind::Text(_) => {
                let value = self.literal(expr)?;
                let found = format!("expected an integer, but this is `{}`", self.universe.literal(value));
                return self.universe.as_integer(value).or_else(|| self.error(expr.span, found));
            }
            Kind::Arithmetic(operator, sides) => operator.apply(self.integer(&sides[0])?, self.integer(&sides[1])?),
            Kind::Apply(name, args) if name.text == "abs" && args.len() == 1 => {
                self.integer(&args[0])?.checked_abs().ok_or(Miss::Overflow)
            }
            Kind::Apply(name, args) if matches!(name.text.as_str(), "min" | "max") && args.len() == 2 => {
                let operator = if name.text == "min" { Operator::Min } else { Operator::Max };
                operator.apply(self.integer(&args[0])?, self.integer(&args[1])?)
            }
            _ => {
                let error = Diagnostic::at(expr.span, "expected an element or an integer expression");
                return self.fail(error.help(NAME_IT));
            }
        };
        match outcome {
            Ok(integer) => Some(integer),
            Err(Miss::Overflow) => self.error(expr.span, "arithmetic overflow: integers have 64 bits"),
            Err(_) => self.error(expr.span, "division by zero"),
        }
    }
}
