//! Reads the cells of `Int` and `Decimal` columns.
//!
//! All decimals of a specification are held as integers: their digits, when written with as many places as the
//! longest of them has. Adding and comparing them is then that of integers.

use std::sync::Arc;

use super::known::{Column, Declared, Placed};
use super::types::Numbers;
use super::vocabulary::Vocabulary;
use crate::data::readers::Facts;
use crate::data::{Decimal, Domain, Sort, Value, has_thousands};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Expr, Kind};

impl Vocabulary<'_> {
    pub fn as_decimal(&self, value: Value) -> Option<Decimal> {
        match self.universe.as_integer(value) {
            Some(integer) => Some(Decimal::new(integer, 0)),
            None => Decimal::parse(&self.universe.as_name(value)?, '.'),
        }
    }

    pub fn mentions_decimal(&self, expr: &Expr) -> bool {
        expr.contains(&|part| match &part.kind {
            Kind::Name(name) => self.decimal_consts.contains(&name.text),
            kind => matches!(kind, Kind::Decimal(_)),
        })
    }

    /// `least` is what the text needs.
    pub fn choose_places(&mut self, least: u32, symbols: &[Declared]) {
        let mut values: Vec<Value> =
            self.decimal_consts.iter().filter_map(|name| self.consts.get(name)).copied().collect();
        for symbol in symbols {
            let is_decimal = |&at: &usize| matches!(symbol.columns[at], Column::Occurring(Numbers::Decimals, _));
            for column in (0..symbol.columns.len()).filter(is_decimal) {
                let cells = symbol.rows.iter().flat_map(|facts| facts.cells.iter().skip(column).step_by(facts.arity));
                values.extend(cells.filter(|cell| cell.as_small().is_none()));
            }
        }
        let places =
            values.into_iter().filter_map(|value| self.as_decimal(value)).map(Decimal::places).fold(least, u32::max);
        self.decimals = Some(Arc::new(Domain::range("Decimal", i64::MIN, i64::MAX).with_places(Some(places))));
    }

    /// The value that a decimal is held as.
    pub fn held(&self, decimal: Decimal, places: u32) -> Result<Value, Diagnostic> {
        decimal.units_at(places).map(|units| self.universe.integer(units)).ok_or_else(|| {
            if decimal.places() > places {
                return Diagnostic::new(format!("`{decimal}` has more places than any decimal of the specification"));
            }
            Diagnostic::new(format!("`{decimal}` does not fit in 64 bits when it is written with {places} places"))
                .help("all decimals are held with as many places as the longest has, so round that one")
        })
    }

    /// A cell as an integer, or with `places` as a decimal.
    fn number_in(&self, cell: Value, places: Option<u32>) -> Result<Value, Diagnostic> {
        if places.is_none() && self.universe.as_integer(cell).is_some() {
            return Ok(cell);
        }
        let (text, decimal) = (self.universe.text(cell), self.as_decimal(cell));
        match (decimal, places) {
            (Some(decimal), Some(places)) => self.held(decimal, places),
            (Some(decimal), None) if decimal.places() == 0 && !has_thousands(&text, '.') => self.held(decimal, 0),
            (Some(_), None) => Err(Diagnostic::new(format!("expected an integer, found `{text}`"))
                .help("a column of type `Decimal` takes fractions")),
            (None, _) => Err(Diagnostic::new(format!("expected a number, found `{text}`"))),
        }
    }

    /// Puts the cells of a column in the form in which they are held.
    pub fn read_numbers(&mut self, facts: &mut Facts, column: usize, places: Option<u32>) -> Option<()> {
        for row in 0..facts.len() {
            let cell = &mut facts.cells[row * facts.arity + column];
            match self.number_in(*cell, places) {
                Ok(number) => *cell = number,
                Err(error) => return self.fail(error.placed(self.cell_place(facts.places[row], column, facts.arity))),
            }
        }
        Some(())
    }

    /// The same for all that a symbol has in that column.
    pub fn read_column(&mut self, symbol: &mut Declared, column: usize, places: Option<u32>) -> Option<()> {
        for facts in &mut symbol.rows {
            self.read_numbers(facts, column, places)?;
        }
        if let Some(Placed { value, span }) = symbol.otherwise.as_mut().filter(|_| column + 1 == symbol.columns.len()) {
            *value = self.number_in(*value, places).map_or_else(|error| self.fail(error.placed(*span)), Some)?;
        }
        Some(())
    }

    /// The type of an `Int` or `Decimal` column: the numbers that occur in it, ascending.
    pub fn occurring(
        &mut self,
        symbol: &mut Declared,
        column: usize,
        numbers: Numbers,
        span: Span,
    ) -> Option<Arc<Domain>> {
        let (name, places) = match numbers {
            Numbers::Integers => ("Int", None),
            Numbers::Decimals => ("Decimal", self.decimals.as_ref()?.places),
        };
        if !symbol.is_known() {
            let error =
                Diagnostic::at(span, format!("`{name}` is only for parameters of definitions, and for known symbols"));
            return self.fail(error.help("an unknown symbol needs a finite type, such as `{0..9}`"));
        }
        self.read_column(symbol, column, places)?;
        let cells = symbol.rows.iter().flat_map(|facts| facts.cells.iter().skip(column).step_by(facts.arity)).copied();
        let otherwise = symbol.otherwise.filter(|_| column + 1 == symbol.columns.len()).map(|own| own.value);
        let mut values: Vec<Value> = cells.chain(otherwise).collect();
        values.sort_unstable_by_key(|&value| self.universe.as_integer(value));
        values.dedup();
        let domain = Arc::new(Domain::list(name, values, self.universe).with_places(places));
        self.occurring_types.push(domain.clone());
        Some(domain)
    }

    /// Has the types of numbers that a set happens to have, and that no one has declared, treated as those of columns.
    pub fn note_occurring(&mut self, sort: &Sort) {
        let is_own = |domain: &&Arc<Domain>| domain.integers().is_some() && !self.is_declared(domain);
        let own: Vec<Arc<Domain>> = sort.iter().filter(is_own).cloned().collect();
        self.computed_types.extend(own);
    }

    /// Whether a number that is written beside it need not be one of its elements.
    pub fn is_occurring(&self, domain: &Arc<Domain>) -> bool {
        self.occurring_types.iter().chain(&self.computed_types).any(|own| Arc::ptr_eq(own, domain))
    }
}
