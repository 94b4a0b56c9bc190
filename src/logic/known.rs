//! Gives known symbols their values, from value statements and data files, and open types their elements.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::rows::Shape;
use super::vocabulary::{Global, Vocabulary, counted};
use super::{Known, Signature};
use crate::data::readers::{Facts, read_table};
use crate::data::{Domain, KnownFunction, Numbered, Relation, Table, Tuple, TupleSet, Value, each_tuple, product};
use crate::source::{Diagnostic, FileId, Span, nearest};
use crate::syntax::ast::{Expr, Kind, Literal, Name};

/// A CSV or TSV file for one symbol or open type.
#[derive(Clone, Debug)]
pub struct TableFile {
    pub name: String,
    pub file: FileId,
    pub header: Option<bool>,
}

/// A value, and where it is written.
#[derive(Clone, Copy)]
pub struct Placed {
    value: Value,
    span: Span,
}

/// A symbol before open types have their elements.
#[derive(Default)]
pub struct Declared {
    /// The number of the type of each argument, and then of any result.
    pub columns: Vec<usize>,
    pub is_function: bool,
    pub is_given: bool,
    pub rows: Vec<Facts>,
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
                    return Some(Scanned::Rows(rows));
                }
                crate::syntax::parse_set(self.sources, span, self.limits)
                    .map_or_else(|error| self.fail(error), |expr| Some(Scanned::Expr(expr)))
            }
        }
    }

    /// Takes `name = value`. Gives it back as a sentence if the value is no literal.
    pub fn take_value(
        &mut self,
        declared: &mut [Declared],
        name: Name,
        value: Literal,
        otherwise: Option<Expr>,
        span: Span,
    ) -> Option<Expr> {
        let as_sentence = |value: Expr| {
            let sides = Box::new([Expr::new(Kind::Name(name.clone()), name.span), value]);
            Expr::new(Kind::Compare(crate::data::Comparison::Equal, sides), span)
        };
        let Some(&Global::Symbol(number)) = self.globals.get(&name.text) else {
            return match value {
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
            Scanned::Expr(value) => self.value_rows(&name, &value, shape),
        };
        let symbol = &mut declared[number];
        if let Some(first) = symbol.statement.replace(span) {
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
        let is_constant = |name: &str| matches!(self.globals.get(name), Some(&Global::Symbol(number)) if matches!(declared[number].shape(), Shape::Function(0)));
        match &value.kind {
            Kind::Name(Name { text, .. }) => {
                self.consts.contains_key(text)
                    || is_constant(text)
                    || (lone_name == LoneName::AnySymbol && self.globals.contains_key(text))
            }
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
            (Kind::Integer(_) | Kind::Text(_) | Kind::Name(_), Shape::Function(0)) => {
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

    /// Hands facts and tables to the `given` symbols. Returns, for each type, the facts that list its elements.
    pub fn take_data(
        &mut self,
        declared: &mut [Declared],
        is_open: &[bool],
        facts: Vec<Facts>,
        tables: &[TableFile],
    ) -> Vec<Vec<Facts>> {
        let mut listed = vec![Vec::new(); self.types.len()];
        let mut unused: Vec<Facts> = Vec::new();
        let read: Vec<Facts> = tables.iter().filter_map(|table| self.read_table(table, declared, is_open)).collect();
        for facts in facts.into_iter().chain(read) {
            let types = if facts.arity == 1 { self.open_types_named(&facts.name, is_open) } else { Vec::new() };
            for &number in &types {
                listed[number].push(facts.clone());
            }
            let is_taken = !types.is_empty();
            match self.given(&facts.name, declared) {
                // A symbol may have the name of a type, and then leaves the facts of another arity to that.
                Some(number) if is_taken && declared[number].columns.len() != facts.arity => {}
                Some(number) => self.give(&mut declared[number], facts),
                None if !is_taken && facts.len() > 0 && !self.doubtful.contains(&facts.name) => unused.push(facts),
                None => {}
            }
        }
        if let Some(first) = unused.first() {
            let mut names: Vec<String> =
                unused.iter().map(|facts| format!("`{}/{}`", facts.name, facts.arity)).collect();
            names.sort();
            names.dedup();
            let warning = Diagnostic::at(first.places[0], format!("no symbol takes the facts {}", names.join(", ")));
            self.report(warning.help("only `given` symbols and types with no elements take data").warning());
        }
        listed
    }

    fn open_types_named(&self, name: &str, is_open: &[bool]) -> Vec<usize> {
        let is_named =
            |&number: &usize| is_open[number] && self.types[number].name.to_lowercase() == name.to_lowercase();
        (0..self.types.len()).filter(is_named).collect()
    }

    fn given(&self, name: &str, declared: &[Declared]) -> Option<usize> {
        if let Some(&Global::Symbol(number)) = self.globals.get(name) {
            declared[number].is_given.then_some(number)
        } else {
            None
        }
    }

    fn give(&mut self, symbol: &mut Declared, facts: Facts) {
        let Some(&place) = facts.places.first() else { return };
        if facts.arity != symbol.columns.len() {
            let (found, wanted) = (counted(facts.arity, "argument"), symbol.columns.len());
            let message = format!("this fact has {found}, but facts for `{}` have {wanted}", facts.name);
            self.report(Diagnostic::at(place, message));
        } else if let Some(statement) = symbol.statement {
            let twice = Diagnostic::at(place, format!("`{}` is given a value twice", facts.name));
            self.report(twice.related(statement, "first given here"));
        } else {
            symbol.rows.push(facts);
        }
    }

    fn read_table(&mut self, table: &TableFile, declared: &[Declared], is_open: &[bool]) -> Option<Facts> {
        let name = &table.name;
        let columns: Vec<usize> = match self.given(name, declared) {
            Some(number) => declared[number].columns.clone(),
            None => self.open_types_named(name, is_open).into_iter().take(1).collect(),
        };
        if columns.is_empty() {
            let error = Diagnostic::new(format!(
                "`--data {name}=…` needs a `given` symbol with arguments, or an open type, called `{name}`"
            ));
            let names = self.theory.symbols.iter().map(|symbol| symbol.name.as_str());
            return self.fail(error.suggest(nearest(name, names)));
        }
        let columns: Vec<Option<Arc<Domain>>> =
            columns.iter().map(|&number| (!is_open[number]).then(|| self.types[number].clone())).collect();
        let rows = read_table(
            self.sources.text(table.file),
            name,
            &columns,
            table.header,
            self.universe,
            &mut self.diagnostics,
        );
        rows.map_or_else(|error| self.fail(error), Some)
    }

    /// Fills an open type from its own facts, then from every known symbol, in order of first appearance.
    pub fn close_type(&mut self, number: usize, listed: &[Facts], declared: &[Declared]) {
        struct Written<'d> {
            span: Span,
            row: &'d [Value],
            /// The number of the type of each value.
            types: &'d [usize],
        }
        let mut found = Vec::new();
        for symbol in declared.iter().filter(|symbol| symbol.columns.contains(&number)) {
            let types = symbol.columns.as_slice();
            for facts in &symbol.rows {
                found.extend((0..facts.len()).map(|at| Written { span: facts.places[at], row: facts.row(at), types }));
            }
            if let Some(Placed { value, span }) = &symbol.otherwise {
                found.push(Written { span: *span, row: std::slice::from_ref(value), types: &types[types.len() - 1..] });
            }
        }
        found.sort_by_key(|written| written.span);
        let typed_cells = found.iter().flat_map(|written| written.row.iter().zip(written.types));
        let cells = typed_cells.filter_map(|(cell, &its_type)| (its_type == number).then_some(cell));
        let values = listed.iter().flat_map(|facts| &facts.cells).chain(cells).copied();
        self.types[number] = Arc::new(Domain::list(&self.types[number].name, values, self.universe));
    }

    /// Checks the rows against the types and indexes them.
    pub fn known_value(&mut self, name: &str, signature: &Signature, symbol: Declared, span: Span) -> Option<Known> {
        let sort = signature.graph_sort();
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
        if let (Some(Placed { value, span: place }), Some(result)) = (symbol.otherwise, &signature.result)
            && !result.contains(value, self.universe)
        {
            self.report(self.not_in_type(value, result, place));
        }
        let rows_fit = errors == self.diagnostics.len();
        if symbol.is_function
            && let Some(listed) = self.listed_arguments(name, signature, &symbol)
            && rows_fit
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
        let graph = Relation::new(&sort, Table::new(sort.len(), cells, rows));
        // A join can do more with a table that has no `else`.
        let is_full = graph.len() as u64 == product(&signature.sort);
        let otherwise = if is_full { None } else { symbol.otherwise.map(|otherwise| otherwise.value) };
        Some(if symbol.is_function {
            Known::Function(Arc::new(KnownFunction { graph, otherwise }))
        } else {
            Known::Relation(graph)
        })
    }

    /// The arguments that a function has rows for. Nothing if it has two results for one of them.
    fn listed_arguments(&mut self, name: &str, signature: &Signature, symbol: &Declared) -> Option<TupleSet> {
        let (arity, universe) = (signature.sort.len(), self.universe);
        let applied = |args: &[Value]| universe.application(name, args);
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
        let has_rows = symbol.is_given || !symbol.rows.is_empty();
        if has_rows && symbol.otherwise.is_none() && (seen.len() as u64) < product(&signature.sort) {
            let gap = |args: &[Value]| {
                if seen.find(args).is_some() {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(Tuple::from_slice(args))
                }
            };
            let missing = each_tuple(&signature.sort, self.universe, gap).expect("there are fewer rows than tuples");
            let missing = self.universe.application(name, &missing);
            let help = if symbol.statement.is_some() {
                "list it, or end the value with `else` and a result"
            } else {
                "give it as a fact, with the result last"
            };
            self.report(
                Diagnostic::at(symbol.statement.unwrap_or(span), format!("`{missing}` has no value")).help(help),
            );
        }
    }

    /// Narrows the place of a row to one cell, where the text is simple enough to tell.
    fn cell_place(&self, row: Span, column: usize, width: usize) -> Span {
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
