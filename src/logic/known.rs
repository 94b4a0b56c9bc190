//! Gives known symbols their values, from value statements and from the rows of the data.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::named::Named;
use super::rows::Shape;
use super::statements::ValueText;
use super::types::Numbers;
use super::vocabulary::{Global, Vocabulary};
use super::{Known, Signature};
use crate::data::readers::Facts;
use crate::data::{
    KnownFunction, Numbered, Relation, Table, Tuple, TupleSet, Value, each_tuple, product, spell_application,
};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Expr, Kind, Literal, Name};

/// A value, and where it is written.
#[derive(Clone, Copy)]
pub struct Placed {
    pub value: Value,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Column {
    /// With its number.
    Type(usize),
    /// `Int` or `Decimal`, with where that is written.
    Occurring(Numbers, Span),
}

impl Column {
    pub fn type_number(&self) -> Option<usize> {
        if let Column::Type(number) = self { Some(*number) } else { None }
    }
}

/// A symbol before open types have their elements.
#[derive(Clone, Default)]
pub struct Declared {
    /// That of each argument, and then that of any result.
    pub columns: Vec<Column>,
    /// Their names in a table, if they have any.
    pub headings: Vec<String>,
    pub is_function: bool,
    pub is_partial: bool,
    pub is_given: bool,
    pub rows: Vec<Facts>,
    /// Whether a data file has rows for it, or says that it has none.
    pub has_data: bool,
    /// Whether its data is in error.
    pub is_spoilt: bool,
    /// The `else` of its declaration, until that has been read.
    pub default: Option<Expr>,
    pub otherwise: Option<Placed>,
    /// The value statement, if there is one.
    pub statement: Option<Span>,
}

/// A literal as rows, or as an expression where it needs the grammar's closer look.
pub enum Scanned {
    Rows(Facts),
    Expr(Expr),
}

/// What a lone name on the right of `=` may stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LoneName {
    AnySymbol,
    Term,
}

impl Declared {
    pub fn is_known(&self) -> bool {
        self.is_given || self.statement.is_some()
    }

    pub fn without_rows(&self) -> Declared {
        let (columns, headings, default) = (self.columns.clone(), self.headings.clone(), self.default.clone());
        Declared { columns, headings, default, rows: Vec::new(), ..*self }
    }

    pub fn take_rows(&mut self) -> Declared {
        Declared { rows: std::mem::take(&mut self.rows), ..self.without_rows() }
    }

    fn shape(&self) -> Shape {
        if self.is_function { Shape::Function(self.columns.len() - 1) } else { Shape::Relation(self.columns.len()) }
    }
}

impl Vocabulary<'_> {
    pub fn scanned_rows(&mut self, literal: Literal, shape: Shape) -> Option<Scanned> {
        match literal {
            Literal::Parsed(expr) => Some(Scanned::Expr(expr)),
            Literal::Scanned { rows, has_arrows, span } => {
                let special: hashbrown::HashSet<Value> =
                    self.consts.keys().chain(self.globals.keys()).map(|name| self.universe.name(name)).collect();
                let is_plain = rows.cells.iter().all(|cell| cell.as_small().is_some() || !special.contains(cell));
                if is_plain && rows.arity == shape.width() && has_arrows == matches!(shape, Shape::Function(_)) {
                    self.mentioned.extend(rows.cells.iter().filter(|cell| cell.as_small().is_none()));
                    return Some(Scanned::Rows(rows));
                }
                self.parsed_set(span).map(Scanned::Expr)
            }
        }
    }

    fn parsed_set(&mut self, span: Span) -> Option<Expr> {
        crate::syntax::parse_set(self.sources, span, self.limits).map_or_else(|error| self.fail(error), Some)
    }

    /// Takes `name = value`. Gives it back as a sentence if the value is no literal.
    pub fn take_value(&mut self, declared: &mut [Declared], text: ValueText) -> Option<Expr> {
        let ValueText { name, value, otherwise, span } = text;
        let as_sentence = |value: Expr| {
            let sides = Box::new([Expr::new(Kind::Name(name.clone()), name.span), value]);
            Expr::new(Kind::Compare(crate::data::Comparison::Equal, sides), span)
        };
        let Some(&Global::Symbol(number)) = self.globals.get(&name.text) else {
            let has_value = matches!(self.globals.get(&name.text), Some(&Global::Definition(number))
                if self.headings[number].named != Named::Formula && otherwise.is_none());
            return match value {
                Literal::Parsed(value) if has_value => Some(as_sentence(value)),
                Literal::Scanned { span, .. } if has_value => self.parsed_set(span).map(as_sentence),
                Literal::Parsed(value @ Expr { kind: Kind::Name(_), .. })
                    if self.names_something(&value, declared, LoneName::AnySymbol) =>
                {
                    Some(as_sentence(value))
                }
                _ if self.consts.contains_key(&name.text) || self.globals.contains_key(&name.text) => self.fail(
                    Diagnostic::at(name.span, format!("`{}` cannot be given a value here", name.text))
                        .help("to state an equality, put it in brackets"),
                ),
                _ => self.undeclared(&name, "symbol", self.globals.keys().cloned().collect()),
            };
        };
        let shape = declared[number].shape();
        let lone_name = if let Shape::Function(0) = shape { LoneName::Term } else { LoneName::AnySymbol };
        let rows = match self.scanned_rows(value, shape)? {
            Scanned::Rows(rows) => Some(rows),
            Scanned::Expr(value) if otherwise.is_none() && self.names_something(&value, declared, lone_name) => {
                return Some(as_sentence(value));
            }
            Scanned::Expr(Expr { kind: Kind::Set(groups), .. }) if groups.is_empty() && declared[number].is_partial => {
                None
            }
            Scanned::Expr(value) => self.value_rows(&name, &value, shape),
        };
        let symbol = &mut declared[number];
        if let Some(first) =
            symbol.statement.replace(span).or(symbol.rows.first().and_then(|facts| facts.places.first().copied()))
        {
            return self.fail(
                Diagnostic::at(name.span, format!("`{}` is given a value twice", name.text))
                    .related(first, "first given here"),
            );
        }
        match (&otherwise, symbol.is_function) {
            (Some(otherwise), false) => {
                self.report(Diagnostic::at(otherwise.span, "only the value of a function has `else`"))
            }
            (Some(otherwise), true) => {
                symbol.otherwise = self.literal(otherwise).map(|value| Placed { value, span: otherwise.span })
            }
            (None, _) => {}
        }
        symbol.rows.extend(rows);
        None
    }

    /// Whether `value` depends on a symbol or is a `const`.
    fn names_something(&self, value: &Expr, declared: &[Declared], lone_name: LoneName) -> bool {
        let is_constant = |name: &str| self.is_constant(name, declared);
        match &value.kind {
            Kind::Name(Name { text, .. }) => {
                let may_be_set = self.globals.contains_key(text) || self.type_numbers.contains_key(text);
                self.consts.contains_key(text) || is_constant(text) || (lone_name == LoneName::AnySymbol && may_be_set)
            }
            Kind::If(_) | Kind::Size(_) | Kind::Count(_) | Kind::Sum(_) | Kind::Extreme(..) => true,
            Kind::Apply(name, _) if matches!(name.text.as_str(), "count" | "sum") => true,
            Kind::Apply(name, _) => {
                self.globals.contains_key(&name.text) || value.children().iter().any(|arg| arg.mentions(&is_constant))
            }
            _ => value.children().iter().any(|child| match &child.kind {
                Kind::Name(name) => is_constant(&name.text),
                _ => self.names_something(child, declared, LoneName::Term),
            }),
        }
    }

    fn value_rows(&mut self, name: &Name, value: &Expr, shape: Shape) -> Option<Facts> {
        let mut facts = Facts::new(&name.text, shape.width());
        match (&value.kind, shape) {
            (Kind::Set(groups), Shape::Relation(_) | Shape::Function(1..)) => {
                let rows = self.rows(groups, shape)?;
                return self.expand(&name.text, &rows, shape.width());
            }
            (Kind::Truth(true), Shape::Relation(0)) => facts.push(&[], value.span),
            (Kind::Truth(false), Shape::Relation(0)) => {}
            (Kind::Integer(_) | Kind::Decimal(_) | Kind::Text(_) | Kind::Name(_), Shape::Function(0)) => {
                facts.push(&[self.literal(value)?], value.span)
            }
            (Kind::Name(other), _) => return self.undeclared(other, "symbol", self.globals.keys().cloned().collect()),
            (_, Shape::Relation(0)) => {
                return self
                    .error(value.span, format!("`{}` is a proposition: its value is `true` or `false`", name.text));
            }
            (_, Shape::Function(0)) => {
                return self.error(value.span, format!("`{}` is a constant: its value is one element", name.text));
            }
            _ => return self.error(value.span, format!("the value of `{}` is a set in braces", name.text)),
        }
        Some(facts)
    }

    /// Checks the rows against the types and indexes them.
    pub fn known_value(&mut self, name: &str, signature: &Signature, symbol: Declared, span: Span) -> Option<Known> {
        let sort: Vec<_> =
            signature.graph_sort().iter().map(|own| own.proper.as_ref().unwrap_or(own).clone()).collect();
        let errors = self.diagnostics.len();
        for facts in &symbol.rows {
            let columns = (0..facts.cells.len()).zip((0..sort.len()).cycle());
            for (at, column) in
                columns.filter(|&(at, column)| !sort[column].contains(facts.cells[at], self.universe)).take(10)
            {
                let place = self.cell_place(facts.places[at / sort.len()], column, sort.len());
                self.report(self.not_in_type(facts.cells[at], &sort[column], place));
            }
        }
        if let (Some(Placed { value, span: place }), Some(result)) = (symbol.otherwise, sort.last())
            && !result.contains(value, self.universe)
        {
            self.report(self.not_in_type(value, result, place));
        }
        let rows_fit = errors == self.diagnostics.len();
        if symbol.is_function
            && let Some(listed) = self.listed_arguments(name, signature, &symbol)
            && rows_fit
            && !symbol.is_partial
        {
            self.check_total(name, signature, &symbol, &listed, span);
        }
        let rows = symbol.rows.iter().map(Facts::len).sum();
        let cells = symbol
            .rows
            .into_iter()
            .map(|facts| facts.cells)
            .reduce(|all, more| [all, more].concat())
            .unwrap_or_default();
        let graph = Relation::new(&signature.graph_sort(), Table::new(sort.len(), cells, rows));
        // A join can do more with a table that has no `else`.
        let is_full = graph.len() as u64 == product(&signature.sort);
        let absent = signature.result.as_ref().and_then(|result| result.absent(self.universe));
        let mut otherwise = symbol.otherwise.map(|otherwise| otherwise.value).or(absent).filter(|_| !is_full);
        let graph = match otherwise {
            // Joins take the `else` of a partial function for no value.
            Some(value) if symbol.is_partial && otherwise != absent => {
                otherwise = None;
                self.filled(&KnownFunction { graph, otherwise: Some(value) }, signature, span)?
            }
            _ => graph,
        };
        Some(if symbol.is_function {
            Known::Function(Arc::new(KnownFunction { graph, otherwise }))
        } else {
            Known::Relation(graph)
        })
    }

    /// Its graph, with a row for all arguments.
    fn filled(&mut self, function: &KnownFunction, signature: &Signature, span: Span) -> Option<Arc<Relation>> {
        let (rows, mut cells) = (product(&signature.sort), Vec::new());
        if rows > self.limits.domain {
            let what = "`else` gives this partial function too many results";
            return self.fail(Diagnostic::limit(what, self.limits.domain, "--max-domain").placed(span));
        }
        each_tuple::<()>(&signature.sort, self.universe, |args| {
            cells.extend(args.iter().copied().chain(function.apply(args, self.universe)));
            ControlFlow::Continue(())
        });
        Some(Relation::new(&function.graph.sort, Table::new(function.graph.arity, cells, rows as usize)))
    }

    /// The arguments that a function has rows for. Nothing if it has two results for one of them.
    fn listed_arguments(&mut self, name: &str, signature: &Signature, symbol: &Declared) -> Option<TupleSet> {
        let (arity, universe) = (signature.sort.len(), self.universe);
        let applied = |args: &[Value]| spell_application(name, args, &signature.sort, universe);
        let (mut seen, mut results) = (TupleSet::default(), Vec::new());
        for (row, place) in
            symbol.rows.iter().flat_map(|facts| (0..facts.len()).map(|row| (facts.row(row), facts.places[row])))
        {
            match seen.insert(&row[..arity]) {
                Numbered { is_new: true, .. } => results.push(Placed { value: row[arity], span: place }),
                Numbered { number, .. } if results[number].value != row[arity] => {
                    let error = Diagnostic::at(place, format!("`{}` has two results", applied(&row[..arity])));
                    return self.fail(error.related(results[number].span, "the other is here"));
                }
                _ => {}
            }
        }
        Some(seen)
    }

    fn check_total(&mut self, name: &str, signature: &Signature, symbol: &Declared, seen: &TupleSet, span: Span) {
        let has_rows = symbol.is_given || symbol.has_data || !symbol.rows.is_empty();
        let awaits_rows = self.is_draft && symbol.is_given && symbol.statement.is_none();
        if has_rows && !awaits_rows && symbol.otherwise.is_none() && (seen.len() as u64) < product(&signature.sort) {
            let gap = |args: &[Value]| {
                if seen.find(args).is_some() {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(Tuple::from_slice(args))
                }
            };
            let missing = each_tuple(&signature.sort, self.universe, gap).expect("there are fewer rows than tuples");
            let missing = spell_application(name, &missing, &signature.sort, self.universe);
            let help = if symbol.statement.is_some() {
                "list it, or end the value with `else` and a result"
            } else {
                "give it as a fact, with the result last; or declare the function with `else` and a result, or as `partial`"
            };
            self.report(
                Diagnostic::at(symbol.statement.unwrap_or(span), format!("`{missing}` has no value")).help(help),
            );
        }
    }

    /// Narrows the place of a row to one cell, where the text is simple enough to tell.
    pub fn cell_place(&self, row: Span, column: usize, width: usize) -> Span {
        let text = self.sources.snippet(row);
        let inside = text.split_once('(').map_or(text, |(_, inside)| inside);
        let cells: Vec<&str> = inside.split([',', '→']).flat_map(|cell| cell.split("->")).collect();
        if cells.len() == width {
            self.sources.text(row.file).span(cells[column].trim_matches([' ', '\n', ')']))
        } else {
            row
        }
    }
}
